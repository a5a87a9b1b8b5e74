"""Private. Widgets that pages and dialogs share, none of which touches a database.

Start at `form`, which edits `Field`s, and `document`, which shows a result's blocks through
`table`, `chart` and `cards`. `basics` has the labels, buttons and layouts, all in plain text.
"""
