"""Private. Files and folders.

Start at `files`, which writes a file whole or not at all. `databases` tells a database from any
other file, since only SQLite may open one. `folders` finds the shipped files and the user's own,
and `faults` writes the log of unexpected errors.
"""
