"""Private. The network of sections, and the zones of lines. Start at `sections`."""
