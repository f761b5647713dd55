"""One line on one of the catalogue's workers: its scenario, then its advice."""
