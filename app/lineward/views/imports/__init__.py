"""Private. An import in words."""
