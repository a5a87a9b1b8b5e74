"""Following a link from any widget. The workbench that holds it knows the way."""

from dataclasses import dataclass
from typing import Any

from PySide6.QtWidgets import QWidget


@dataclass(frozen=True)
class ToLine:
    name: str


def _guide(widget: QWidget | None) -> Any:
    """A dialog has none: it would stay in front of the page that was asked for."""
    while widget is not None and not hasattr(widget, "go_to_target"):
        widget = None if widget.isWindow() else widget.parentWidget()
    return widget


def can_follow(widget: QWidget) -> bool:
    return _guide(widget) is not None


def follow(widget: QWidget, target: Any) -> None:
    """`target` is a `ToLine`, a filter of the log, or the name of a command."""
    if guide := _guide(widget):
        guide.go_to_target(target)
