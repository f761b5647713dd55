"""A solution put to use: answers at any state, the rule, and storage."""
