"""Forward quotes: a pasted table of deliveries and prices."""
