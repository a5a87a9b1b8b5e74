"""Private. Zones, the indices of a network, and its diagram."""
