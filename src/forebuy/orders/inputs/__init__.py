"""The exports, joined into a line for each item. Start reading at `exports`."""
