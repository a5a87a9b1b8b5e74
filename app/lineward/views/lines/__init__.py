"""Private. The register, and the report on one line."""
