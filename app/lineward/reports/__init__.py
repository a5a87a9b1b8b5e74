"""Private. From documents to PDF."""
