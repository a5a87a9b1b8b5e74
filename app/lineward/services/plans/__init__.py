"""Private. Making plans, and keeping the list of actions. Start at `planning`."""
