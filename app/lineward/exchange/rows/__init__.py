"""Private. Reading a table's rows as checked records. Start at `reader`, and then `log_reader`."""
