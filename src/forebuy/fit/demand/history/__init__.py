"""Rows of sales as the demand of each period."""
