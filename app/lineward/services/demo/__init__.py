"""Private. The demo database, which is simulated. Start at `building`."""
