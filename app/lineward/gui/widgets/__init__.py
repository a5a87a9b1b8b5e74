"""Private. Parts that several pages share."""
