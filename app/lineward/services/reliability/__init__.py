"""Private. Assessing and forecasting lines, and measuring past work. Start at `assessing`."""
