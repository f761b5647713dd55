"""Speed and memory, measured as ratios in one run. Each module's `run` yields measurements."""
