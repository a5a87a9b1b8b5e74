"""Private. Turning a file, or pasted text, into sheets of cells. Start at `sheets`."""
