"""Private. The window.

Start at `shell`, which has the main window and its commands, and at `session`, which the pages
share. Each page has a folder with its dialogs. Pages and dialogs compute nothing: they hand a
service or a view to the `Runner` in `tasks`, and show what comes back. The package may import every
layer but `cli` and `store`.

A "Fig." in this package is a screen of the tool in Sarchiz, Dulau, Bucur and Georgescu,
"Reliability Centered Maintenance Optimization of Electric Distribution Systems".
"""

import builtins
from importlib import import_module


def _load_qt() -> None:
    """Load PySide6 without its hook on `import`, which reads the source of every later module.

    The hook only serves `from __feature__ import`, which Lineward does not use.
    """
    usual = builtins.__import__
    import_module("PySide6")
    builtins.__import__ = usual


_load_qt()
