"""What a result has to say, as data. Start at `note`; `codes` lists all that can be said."""
