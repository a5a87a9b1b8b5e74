"""What the command line prints: readable text or strict JSON, with progress on standard error."""

import ctypes
import json
import math
import os
import re
import sys
import textwrap
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import Any

from lineward.support.document import (
    Block,
    Facts,
    Figures,
    Table,
    Text,
    cell_writers,
    numeric_columns,
    unfolded,
)

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _safe(text: str) -> str:
    """Replace control characters, so that users' text cannot drive the terminal."""
    return _CONTROL.sub("?", text)


def tell(message: str) -> None:
    print(_safe(message), file=sys.stderr)


def print_json(values: dict[str, Any]) -> None:
    def strict(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: strict(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [strict(item) for item in value]
        if isinstance(value, date):
            return value.isoformat()
        value = value.item() if hasattr(value, "item") else value
        return None if isinstance(value, float) and not math.isfinite(value) else value

    print(json.dumps(strict(values), allow_nan=False, indent=2))


def print_blocks(blocks: Sequence[Block]) -> None:
    """Print the blocks as text, passing over charts, which are for screen and paper."""
    pieces = []
    for block in unfolded(blocks):
        if isinstance(block, Text):
            text = f"Caution: {block.text}" if block.style == "caution" else block.text
            pieces.append(textwrap.fill(text, 100, break_on_hyphens=False))
        elif isinstance(block, Facts):
            pieces.append(_columns([list(row) for row in block.rows], [False, False]))
        elif isinstance(block, Figures):
            rows = [[one.label, one.value, one.note] for one in block.figures]
            pieces.append(_columns(rows, [False] * 3))
        elif isinstance(block, Table):
            table = block.flat()
            writers = cell_writers(table)
            rows = [[write(c) for write, c in zip(writers, r, strict=True)] for r in table.rows]
            grid = _columns([list(table.columns), *rows], numeric_columns(table))
            pieces.append(f"{block.title}\n{grid}" if block.title else grid)
    print(_safe("\n\n".join(pieces)))


def _columns(rows: list[list[str]], numeric: list[bool]) -> str:
    rows = [[" ".join(cell.splitlines()) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, numeric, strict=True)
        ).rstrip()
        for row in rows
    )


class ProgressLine:
    """Reports long work every two seconds, and says nothing about quick work."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def __call__(self, share: float, step: str) -> None:
        if share and time.monotonic() - self._last > 2:
            self._last = time.monotonic()
            tell(f"{step}: {share:.0%}")


@contextmanager
def solver_silenced() -> Iterator[None]:
    """Keep HiGHS from writing straight to standard output, which would spoil the JSON."""
    try:
        kept = os.dup(1)
    except OSError:  # A windowed program has no standard output.
        yield
        return
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)
