"""A solution put to use: decisions at any state, the rule, and service targets."""
