"""A near-best policy, where every open order is part of the state. Start at `answers`."""
