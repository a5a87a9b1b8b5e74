"""Private. The map's colours, marks and figures, and the small maps of reports. See `scene`."""
