"""Private. The jobs on the crews' calendar, and their rules. Start at `stored`."""
