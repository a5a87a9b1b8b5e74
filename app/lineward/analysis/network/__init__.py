"""Private. A radial network of sections, and what its faults cost. Start at `faults`."""
