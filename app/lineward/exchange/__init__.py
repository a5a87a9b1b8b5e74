"""Private. Reading and writing logs, tables, studies and calendars."""
