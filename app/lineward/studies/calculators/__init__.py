"""Private. One module for each study, with its sums, its wording and its inputs side by side.

Every module here must have a `KIND`; the catalogue finds it, with no list to edit. A study that
outgrows one file becomes a folder, as `penalty` and `renewals` have. Start at `maintenance_rate`.
docs/architecture.md shows how to add one.
"""
