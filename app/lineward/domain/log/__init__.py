"""Private. Interruptions and their rules. Start at `interruptions`."""
