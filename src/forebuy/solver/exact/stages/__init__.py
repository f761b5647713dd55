"""A problem as arrays: the stock grid, cost levels, noise and the menu of prices."""
