"""Private. Importing a log or a register. Start at `importing`."""
