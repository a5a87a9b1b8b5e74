"""Private. Keeping and checking the log of interruptions. Start at `log`."""
