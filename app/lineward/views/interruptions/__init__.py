"""Private. The log, its findings, and what a dispatcher reads."""
