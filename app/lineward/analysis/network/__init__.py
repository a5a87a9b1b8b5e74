"""Private. A radial network of sections, and what a fault in each costs its customers."""
