"""What the user has given for an order list, and the questions about it."""
