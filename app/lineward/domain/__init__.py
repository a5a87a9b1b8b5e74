"""Private. The subject: lines, interruptions, causes, actions and plans, and their rules.

These are plain frozen records, with the `Field`s that check them. Start at `register` for a line
and at `log` for an interruption. `plans` has what a planner asks for and gets back, and `jobs` the
crews' calendar. The package imports only `support`.
"""
