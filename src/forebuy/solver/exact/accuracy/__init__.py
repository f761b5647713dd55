"""Choosing the grids, and estimating the error that they leave."""
