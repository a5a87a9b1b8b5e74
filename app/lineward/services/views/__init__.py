"""Private. Results put into sentences, tables and charts, for screen, paper and terminal."""
