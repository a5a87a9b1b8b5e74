"""Private. The Studies page. Start at `page`."""
