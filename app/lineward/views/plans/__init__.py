"""Private. A plan in words, tables and charts. Start at `plan_summary`."""
