"""A message's next step, in the words of the window or of the command line, whichever is in use."""

_in_window = False


def use_window_words(in_window: bool) -> None:
    global _in_window
    _in_window = in_window


def advice(*, window: str, command: str) -> str:
    """Only `command` may name a flag."""
    return window if _in_window else command
