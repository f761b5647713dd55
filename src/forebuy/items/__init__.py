"""One item among many, and what they share: a base scenario, its files and the sales panel."""
