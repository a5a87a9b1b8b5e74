"""Private. Reading what the map needs. Start at `atlas`."""
