"""Private. Each chart drawn once, for screen and paper."""
