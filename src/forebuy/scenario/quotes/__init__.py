"""Forward quotes as a scenario's expected cost. Start reading at `tables`."""
