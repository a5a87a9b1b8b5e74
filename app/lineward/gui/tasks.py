"""Background work. Nothing that reads the database or computes runs on the GUI thread."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import shiboken6
from PySide6.QtCore import QObject, Qt, Signal

from lineward.support.errors import CancelledError, LinewardError, Progress

QUICK, LONG, WRITE, DRAFT = "quick", "long", "write", "draft"
"""Short reads never queue behind a fit, writes keep their order, and drafts wait for no lock."""

Work = Callable[[Progress], Any]
Done = Callable[[Any], object]
Failed = Callable[[LinewardError], object]


def ignore(outcome: object) -> None:
    """Ignore a result or a failure that needs no answer."""


class StoppedError(LinewardError):
    """The user cancelled the work."""


@dataclass(eq=False)
class BackgroundTask:
    """A `dropped` task has been overtaken by a newer one, and reports nothing."""

    owner: QObject
    done: Done
    failed: Failed
    lane: str
    share: float = 0.0
    step: str = ""
    dropped: bool = False
    stop: threading.Event = field(default_factory=threading.Event)

    def progress(self, share: float, step: str) -> None:
        if self.stop.is_set():
            raise CancelledError
        self.share, self.step = share, step


class Runner(QObject):
    """Runs free functions on threads, and hands their results back on the GUI thread."""

    _finished = Signal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.running: list[BackgroundTask] = []
        self._pools = {
            lane: ThreadPoolExecutor(size)
            for lane, size in ((QUICK, 3), (LONG, 2), (WRITE, 1), (DRAFT, 1))
        }
        self._latest: dict[tuple[int, str], BackgroundTask] = {}
        self._closed = False
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def start(
        self,
        owner: QObject,
        work: Work,
        done: Done,
        failed: Failed,
        lane: str = LONG,
        purpose: str = "",
    ) -> None:
        """Start a task, dropping any older one of the same owner and `purpose`."""
        if self._closed:
            return
        task = BackgroundTask(owner, done, failed, lane)
        if purpose:
            self.drop(owner, purpose)
            self._latest[id(owner), purpose] = task
        self.running.append(task)
        self._pools[lane].submit(self._work, task, work)

    def drop(self, owner: QObject, purpose: str) -> None:
        if older := self._latest.pop((id(owner), purpose), None):
            older.dropped = True
            older.stop.set()

    def cancel(self, owner: QObject | None = None) -> None:
        """Stop the work that shows progress: all of it, or one owner's."""
        for task in self.running:
            if task.owner is owner or (owner is None and (task.lane == LONG or task.step)):
                task.stop.set()

    def close(self) -> None:
        """Stop reading and computing, and let the writes finish."""
        self._closed = True
        for task in self.running:
            task.dropped = True
            if task.lane not in (WRITE, DRAFT) or task.step:
                task.stop.set()
        for pool in self._pools.values():
            pool.shutdown()

    def _work(self, task: BackgroundTask, work: Work) -> None:
        try:
            task.progress(0.0, "")
            result = work(task.progress)
        except BaseException as error:
            self._finished.emit(task, None, error)
        else:
            self._finished.emit(task, result, None)

    def _deliver(self, task: BackgroundTask, result: Any, error: BaseException | None) -> None:
        self.running.remove(task)
        self._latest = {key: other for key, other in self._latest.items() if other is not task}
        if task.dropped or not shiboken6.isValid(task.owner):
            return
        if error is None:
            task.done(result)
        elif isinstance(error, CancelledError):
            task.failed(StoppedError("Cancelled. Nothing was changed; F5 starts again."))
        elif isinstance(error, LinewardError):
            task.failed(error)
        else:
            task.failed(LinewardError("Something unexpected went wrong. Try again."))
            raise error
