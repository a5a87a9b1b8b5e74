"""Private. From models and costs to decisions."""
