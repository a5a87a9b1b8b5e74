"""Private. The dialogs: entering an interruption, importing, printing and editing records.

Start at `base`, whose `FormDialog` makes a whole dialog from some `Field`s and a function that
saves them. `entry` is the dispatcher's form.
"""
