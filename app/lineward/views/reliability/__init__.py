"""Private. Verdicts, forecasts, supply indices and the yearly report. Start at `verdict`."""
