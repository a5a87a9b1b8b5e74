"""Private. The Map page."""
