"""Forward quotes as a scenario's expected cost.

path (the buyer's own cost in each period) -> tables (the [cost] table)
"""
