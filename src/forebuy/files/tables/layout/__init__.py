"""A grid to named columns: the header, the body, groups and wide tables."""
