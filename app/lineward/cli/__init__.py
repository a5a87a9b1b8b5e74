"""Private. The command line, whose commands, flags and JSON keys never change.

Start at `arguments`, which lists each command and report with its function, and `main`, which runs
one. `flags` and `json_results` hold the names that scripts rely on. With no command it opens the
window. It reaches the database only through `services`.
"""
