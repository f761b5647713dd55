"""Columns to a dated series."""
