"""Starting the window."""

import ctypes
import gc
import sys
from importlib import import_module
from types import TracebackType

from PySide6.QtCore import QLocale, QTimer
from PySide6.QtWidgets import QApplication

from lineward.gui.shell.theme import apply_theme, chosen_theme
from lineward.gui.shell.window import MainWindow
from lineward.gui.widgets import files
from lineward.gui.widgets.basics import tell
from lineward.support.disk.faults import record_fault
from lineward.support.errors import LinewardError
from lineward.support.text import formats

_M_ARENA_MAX = -8
_FEW_OBJECTS, _QUIET_TICKS = 200, 50


def prepare(application: QApplication) -> QTimer:
    """Apply the settings of the whole process, and return the timer that collects garbage."""
    application.setApplicationName("Lineward")
    application.setDesktopFileName("lineward")
    application.setStyle("Fusion")
    apply_theme(chosen_theme())
    # A collection on a worker thread could destroy a Qt object there, so only this thread collects.
    gc.disable()
    collector = _Collector(application)
    # Painting calls into Python for every cell, and each call waits for a busy worker this long.
    sys.setswitchinterval(0.0002)
    # glibc gives each thread a heap of its own, and each would keep a copy's worth of the log.
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "mallopt"):
        libc.mallopt(_M_ARENA_MAX, 1)
    return collector


class _Collector(QTimer):
    """Collects often, so that each collection is short.

    What outlived those takes longer, and so waits for a quiet spell.
    """

    def __init__(self, parent: QApplication) -> None:
        super().__init__(parent, interval=100)
        self._quiet_ticks = self._last_count = 0
        self.timeout.connect(self._collect)
        self.start()

    def _collect(self) -> None:
        new_objects, young_collections, _ = gc.get_count()
        is_quiet = abs(new_objects - self._last_count) < _FEW_OBJECTS
        self._quiet_ticks = self._quiet_ticks + 1 if is_quiet else 0
        if young_collections and self._quiet_ticks >= _QUIET_TICKS:
            gc.collect(1)
        elif new_objects > 10 * _FEW_OBJECTS:
            gc.collect(0)
        self._last_count = gc.get_count()[0]


def start(location: str | None, *, demo: bool = False) -> MainWindow:
    """Show the window on the demo, the given database, the last one used, or the user's own."""
    window = MainWindow()
    window.show()
    if demo:
        window.demo()
    elif location is not None:
        window.open_location(location, create=True)
    else:
        from lineward.services.workspace import default_location

        default = default_location()
        last = next(iter(files.recent_databases()), default)
        window.open_location(last, create=last == default)
    # The pages and their charts load while another thread checks the file for damage.
    import_module("lineward.gui.shell.commands")
    return window


def run(location: str | None, *, demo: bool = False) -> int:
    application = QApplication(sys.argv[:1])
    formats.use_locale(QLocale.system().name())
    prepare(application)
    window = start(location, demo=demo)
    gc.freeze()  # What is loaded by now stays for good, and would only slow the first collection.
    shown: set[str] = set()

    def handle(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        if isinstance(error, KeyboardInterrupt):
            window.close()
            return
        message = str(error) if isinstance(error, LinewardError) else record_fault(error)
        if message not in shown:  # A fault in painting would otherwise open boxes without end.
            shown.add(message)
            tell(window, message).finished.connect(lambda: shown.discard(message))

    sys.excepthook = handle
    return application.exec()
