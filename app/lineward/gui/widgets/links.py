"""Following a link from any widget. The workbench that holds it knows the way."""

from dataclasses import dataclass
from typing import Any

from PySide6.QtWidgets import QWidget


@dataclass(frozen=True)
class ToLine:
    name: str


@dataclass(frozen=True)
class ToJob:
    job_id: int


def _guide(widget: QWidget | None) -> Any:
    """Find the widget that follows links. A dialog has none, as it would cover the page."""
    while widget is not None and not hasattr(widget, "go_to_target"):
        widget = None if widget.isWindow() else widget.parentWidget()
    return widget


def can_follow(widget: QWidget) -> bool:
    return _guide(widget) is not None


def follow(widget: QWidget, target: Any) -> None:
    """Follow a link to a `ToLine`, a `ToJob`, a filter of the log, or the name of a command."""
    if guide := _guide(widget):
        guide.go_to_target(target)
