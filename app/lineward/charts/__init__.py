"""Private. Each chart drawn once, for screen and paper.

Start at `drawing`, which draws a document's `Chart` with pyqtgraph. `one_line` paints a `Diagram`
and `map_painting` a `Map`, both on a `canvas` and with `symbols`. `paper` turns each into a vector
PDF, and `axes`, `theme` and `fonts` hold the ticks, line styles and typeface. Qt starts in this
layer. It knows nothing of lines or plans, and imports only `support`.
"""
