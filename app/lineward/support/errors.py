"""Problems that a user can mend. Each message names the cause and the next step."""

from collections.abc import Callable, Sequence
from typing import Any


class LinewardError(Exception):
    """An expected problem, shown as its message and never as a traceback."""


class InputError(LinewardError):
    """A value that cannot be accepted. `key` names the field to show the message beside."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


class SeveralInputsError(InputError):
    """All that is wrong with a form. Its `key` is that of the first."""

    def __init__(self, each: Sequence[InputError]) -> None:
        super().__init__(" ".join(map(str, each)), each[0].key)
        self.each = each


class NoEstimateError(LinewardError):
    """The data cannot support the figure that was asked for."""


class StoreError(LinewardError):
    """The database could not be opened, read or written."""


class ConflictError(LinewardError):
    """Someone else changed a record first. `theirs` is the record as it is stored now."""

    def __init__(self, message: str, theirs: Any = None) -> None:
        super().__init__(message)
        self.theirs = theirs


class CancelledError(Exception):
    """Raised by a progress callback to stop long work."""


Progress = Callable[[float, str], None]
"""Takes the share done and the current step, and may raise `CancelledError`."""


def no_progress(share: float, step: str) -> None:
    """Ignore progress, for callers that neither watch nor cancel."""
