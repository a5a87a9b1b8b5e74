"""Private. Tables, queries, transactions and backups."""
