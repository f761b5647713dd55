"""A plan for every row of an item table. Start reading at `planning`."""
