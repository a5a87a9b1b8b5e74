"""Private. The window.

Start at `window`, then `workbench` (an open database on screen) and `session` (what its pages
share). `menus` lists the commands and `commands` carries them out. Pages and dialogs compute
nothing: they hand a service or a view to the `Runner` in `tasks`, and show what comes back. It may
import every layer but `cli` and `store`.

A "Fig." in this package is a screen of the tool in Sarchiz, Dulau, Bucur and Georgescu,
"Reliability Centered Maintenance Optimization of Electric Distribution Systems".
"""
