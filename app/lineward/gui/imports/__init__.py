"""Private. The import wizard. Start at `importing`."""
