"""A heuristic policy, for where every open order is part of the state. Start at `policy`."""
