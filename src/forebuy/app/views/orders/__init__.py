"""The pages of the order list."""
