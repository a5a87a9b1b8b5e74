"""Private. One short function for each thing that a user does: load, call, save.

Start at `workspace`, the open database with its undo steps and remembered results. With
`readings`, it reads only what changed. `log.save` is a typical write, and `planning.plan` a typical
calculation. Sums belong in `analysis` or `planning`, and wording in `views`. This is the only layer
that may import `store`. It has no Qt, so every function may run off the window's thread.
"""
