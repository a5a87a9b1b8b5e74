"""Private. What dialogs share, and the two that any page may open: printing and the audit trail.

Start at `base`, whose `FormDialog` makes a whole dialog from some `Field`s and a function that
saves them.
"""
