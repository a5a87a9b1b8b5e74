"""Private. From event times to fitted models, indices and forecasts."""
