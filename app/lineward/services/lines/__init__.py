"""Private. Keeping the register of lines. Start at `register`."""
