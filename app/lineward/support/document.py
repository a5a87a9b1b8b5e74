"""A result as sentences, tables and charts. The window, the PDF and the terminal all show these.

Every string here is plain text, never markup.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any, Literal

from lineward.support.text import formats

Cell = str | int | float | date | None


@dataclass(frozen=True)
class Text:
    """A paragraph. Tests and pages ask for a problem by its `name`."""

    text: str
    style: Literal["answer", "body", "caution", "heading", "note"] = "body"
    name: str = ""


@dataclass(frozen=True)
class Facts:
    """Labelled values."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Figures:
    """A few large figures side by side."""

    figures: Sequence[Figure]
    name: str = ""


@dataclass(frozen=True)
class Table:
    """`keys` identify the rows to the page; `digits` is the precision of its numbers.

    With `reasons`, each row has a sentence of its own under it. With `widths`, paper shows a
    ruled form to write on, whose columns have those proportions.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    keys: Sequence[Any] = ()
    digits: int = 3
    name: str = ""
    reasons: Sequence[str] = ()
    widths: Sequence[float] = ()

    @classmethod
    def of_columns(cls, title: str, columns: Mapping[str, Sequence[Cell]], **rest: Any) -> "Table":
        """From the cells under each heading. Columns that are wholly blank are left out."""
        used = {
            heading: cells
            for heading, cells in columns.items()
            if any(cell not in (None, "") for cell in cells)
        }
        return cls(title, list(used), list(zip(*used.values(), strict=True)), **rest)

    def flat(self) -> "Table":
        """The same, with any reasons as a last column."""
        if not self.reasons:
            return self
        rows = [(*row, reason) for row, reason in zip(self.rows, self.reasons, strict=True)]
        return replace(self, columns=(*self.columns, "Why"), rows=rows, reasons=())


@dataclass(frozen=True)
class Series:
    """A band, or each of some spans, runs from `y` to `upper`.

    `keys` make points that the user can pick.
    """

    label: str
    x: Any
    y: Any
    style: Literal["line", "steps", "points", "bars", "band", "spans", "mark", "events"] = "line"
    upper: Any = None
    keys: Sequence[Any] = ()


@dataclass(frozen=True)
class Chart:
    """With `dates`, x counts days from 1970. With `categories`, x indexes them."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    dates: bool = False
    log_x: bool = False
    log_y: bool = False
    categories: Sequence[str] = ()
    name: str = ""


@dataclass(frozen=True)
class Fold:
    """Detail that the window keeps folded away and paper prints in full."""

    title: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class PageBreak:
    """Starts a new sheet of paper."""


Block = Text | Facts | Figures | Table | Chart | Fold | PageBreak


@dataclass(frozen=True)
class Document:
    """`data`, `method` and `assumed` make the closing block of a report.

    The pages of one that is `for_site` are handed out singly, so it has no title or closing block.
    """

    title: str
    blocks: Sequence[Block]
    period: str = ""
    data: str = ""
    method: str = ""
    assumed: Sequence[str] = field(default_factory=tuple)
    landscape: bool = False
    for_site: bool = False


def unfolded(blocks: Sequence[Block]) -> list[Block]:
    """The blocks with each fold opened under its title."""
    flat: list[Block] = []
    for block in blocks:
        if isinstance(block, Fold):
            flat += [Text(block.title, "heading"), *unfolded(block.blocks)]
        else:
            flat.append(block)
    return flat


def cell_text(cell: Cell, digits: int = 3) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, datetime):
        return formats.moment(cell)
    return formats.day(cell) if isinstance(cell, date) else formats.number(cell, digits)


def numeric_columns(table: Table) -> list[bool]:
    """Which columns hold numbers, and so align to the right."""
    return [
        any(isinstance(row[index], int | float) for row in table.rows[:200])
        for index in range(len(table.columns))
    ]
