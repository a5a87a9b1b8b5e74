"""Private. Reading and writing logs, registers, lists of actions, studies and calendars.

An import runs from `sheets` (a file as cells) through `layout` (which column means what) to
`reader` (cells as checked rows); read them in that order. `tables` and `joining` do the same for
several sheets or files at once. `writers`, `calendars` and `study_files` write files. It stores
nothing: it imports `domain` and `support`, and knows no database.
"""
