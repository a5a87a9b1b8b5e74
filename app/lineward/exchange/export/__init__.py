"""Private. Writing tables, calendars and study files."""
