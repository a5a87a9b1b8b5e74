"""Private. Backing up, restoring and sharing a database."""
