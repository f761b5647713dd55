"""Lines share money: a budget, and their suppliers' minimums and freight."""
