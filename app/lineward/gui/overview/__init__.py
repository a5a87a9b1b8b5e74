"""Private. The Overview page."""
