"""Private. What-if calculators, all served by the one mechanism in `kinds`."""
