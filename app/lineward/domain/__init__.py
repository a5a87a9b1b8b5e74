"""Private. The subject: lines, interruptions, causes, actions and plans, and their rules.

These are plain frozen records, with the `Field`s that check them. Start at `register` for a line
and at `interruptions` for a record of the log; `plans` has what a planner asks for and gets back.
`whole_register` is all the lines, causes and settings as one reading. It imports only `support`.
"""
