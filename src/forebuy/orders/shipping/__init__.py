"""How often a supplier with a freight gets an order, and whether today is the day."""
