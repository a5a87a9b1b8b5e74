"""Private. Where lines, zones, faults and work lie on the map. Start at `atlas`."""
