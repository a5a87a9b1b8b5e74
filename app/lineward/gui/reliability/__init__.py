"""Private. The Reliability page."""
