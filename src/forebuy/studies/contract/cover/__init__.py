"""Cover against the cost's moves: how much to fix for a safe budget, and what that costs."""
