"""Forward quotes as a scenario's expected cost.

curve (a price for each period) -> path (the buyer's own cost) -> tables (the [cost] table)
"""
