"""The exact solver: dynamic programming on grids. Start at `recursion`."""
