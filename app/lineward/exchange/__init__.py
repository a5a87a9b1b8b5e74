"""Private. Reading and writing logs, registers, lists of actions, studies and calendars.

An import runs from `files` (a file as cells) through `layout` (which column means what) to `rows`
(cells as checked records), and each of them reads single cells with `values`. `export` writes
files. Nothing is stored here: the package imports `domain` and `support`, and knows no database.
"""
