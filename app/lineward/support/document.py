"""A result as sentences, tables and charts. The window, the PDF and the terminal all show these.

Every string here is plain text, never markup.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import partial
from statistics import median
from typing import Any, Literal, NamedTuple, Self, TypeGuard

from lineward.support.palette import Tone
from lineward.support.text import formats
from lineward.support.text.advice import Advised, advised

Cell = str | int | float | date | None
_MOST_DECIMALS = 8
_WRITTEN_NUMBER = re.compile(r"0[.,]\d{4,}|[-−+]?[\d.,]+%")


class Badge(str):
    """A state in words, which screen and paper set on its tone's colour. Commas part several."""

    tones: Sequence[Tone]

    def __new__(cls, text: str, *tones: Tone) -> Self:
        made = super().__new__(cls, text)
        made.tones = tones
        return made

    @property
    def words(self) -> list[tuple[str, Tone]]:
        parts = self.split(", ") if len(self.tones) > 1 else [str(self)]
        return list(zip(parts, self.tones or ("",), strict=False))


class LineHeading(str):
    """The heading of a column of lines' names. On screen, each of its cells leads to its line."""


LINE_HEADING = LineHeading("Line")


class Slice(NamedTuple):
    """`width` is a share of the widest bar."""

    label: str
    width: float
    colour: str


class Stack(str):
    """A bar of coloured slices in a cell. Its text says the same, for export and for grey print."""

    slices: Sequence[Slice]

    def __new__(cls, text: str, slices: Sequence[Slice] = ()) -> Self:
        made = super().__new__(cls, text)
        made.slices = slices
        return made


@dataclass(frozen=True)
class Text:
    """A paragraph. Tests and pages ask for a problem by its `name`.

    If the `text` is `Advised`, its remedy is for the window and the terminal, and not for paper.
    """

    text: str
    style: Literal["answer", "body", "caution", "heading", "note"] = "body"
    name: str = ""


@dataclass(frozen=True)
class Facts:
    """Labelled values."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Figure:
    """`leads_to` is what a click shows: a filter of the log, or the name of a command."""

    label: str
    value: str
    note: str = ""
    tone: Tone = ""
    note_tone: Tone = ""
    leads_to: Any = None


@dataclass(frozen=True)
class Figures:
    """A few large figures side by side."""

    figures: Sequence[Figure]
    name: str = ""


@dataclass(frozen=True)
class Table:
    """`keys` identify the rows to the page; `digits` is the precision of its numbers.

    With `reasons`, each row has a sentence of its own under it. With `widths`, paper shows a
    ruled form to write on, whose columns have those proportions. `links` gives, for a column's
    heading, what each of its cells leads to. Those under a `LineHeading` need none.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    keys: Sequence[Any] = ()
    digits: int = 3
    name: str = ""
    reasons: Sequence[str] = ()
    widths: Sequence[float] = ()
    links: Mapping[str, Sequence[Any]] = field(default_factory=dict)

    @classmethod
    def of_columns(cls, title: str, columns: Mapping[str, Sequence[Cell]], **rest: Any) -> "Table":
        """Build a table from the cells under each heading, leaving out wholly blank columns."""
        used = {
            heading: cells
            for heading, cells in columns.items()
            if any(cell not in (None, "") for cell in cells)
        }
        return cls(title, list(used), list(zip(*used.values(), strict=True)), **rest)

    def flat(self) -> "Table":
        """Return the table with its reasons, if it has any, as a last column."""
        if not self.reasons:
            return self
        rows = [(*row, reason) for row, reason in zip(self.rows, self.reasons, strict=True)]
        return replace(self, columns=(*self.columns, "Why"), rows=rows, reasons=())


@dataclass(frozen=True)
class Series:
    """A band, or each of some spans, runs from `y` to `upper`.

    `keys` make points that the user can pick; a filter of the log leads to its records.
    `colours` has one for the series, or one for each bar. With no `label` it is not in the legend.
    `notes` are written at the ends of the bars of a chart with categories.
    """

    label: str
    x: Any
    y: Any
    style: Literal["line", "steps", "points", "bars", "band", "spans", "mark", "events"] = "line"
    upper: Any = None
    keys: Sequence[Any] = ()
    colours: Sequence[str] = ()
    look: int | None = None
    """Which of the theme's colours and dashes it takes, if not those of its place in the chart."""
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Chart:
    """With `dates`, x counts days from 1970. With `categories`, x indexes them.

    The bars of categories run from the `base`, either way.
    """

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    dates: bool = False
    log_x: bool = False
    log_y: bool = False
    categories: Sequence[str] = ()
    name: str = ""
    base: float = 0.0


@dataclass(frozen=True)
class Fold:
    """Detail that the window keeps folded away and paper prints in full."""

    title: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class PageBreak:
    """Starts a new sheet of paper. With `one_sheet`, all up to the next break is fitted on it."""

    one_sheet: bool = False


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
    """Return the blocks with each fold opened under its title."""
    flat: list[Block] = []
    for block in blocks:
        if isinstance(block, Fold):
            flat += [Text(block.title, "heading"), *unfolded(block.blocks)]
        else:
            flat.append(block)
    return flat


def is_caution(block: object) -> TypeGuard[Text]:
    return isinstance(block, Text) and block.style == "caution"


def ranked_cautions(blocks: Sequence[Block]) -> list[Advised]:
    """Return the cautions among the blocks. Those that can change the result most come first."""
    cautions = [advised(block.text) for block in blocks if is_caution(block)]
    return sorted(cautions, key=lambda caution: -caution.rank)


def cell_text(cell: Cell, digits: int = 3) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, datetime):
        return formats.moment(cell)
    return formats.day(cell) if isinstance(cell, date) else formats.number(cell, digits)


def cell_writers(table: Table) -> list[Callable[[Cell], str]]:
    """Return a formatter for each column, which gives all its numbers the same decimals."""
    rows = table.rows[:: len(table.rows) // 500 + 1]
    return [
        partial(_in_column, _decimals([row[index] for row in rows], table.digits), table.digits)
        for index in range(len(table.columns))
    ]


def _decimals(cells: Sequence[Cell], digits: int) -> int | None:
    """Return the decimals that show `digits` digits of a usual value and one of the smallest.

    Decimals that are 0 in every cell are dropped. None means that no fixed number will do.
    """
    sizes = [abs(c) for c in cells if isinstance(c, int | float) and c and math.isfinite(c)]
    if not sizes:
        return 0
    usual = digits - 1 - math.floor(math.log10(median(sizes)))
    decimals = max(usual, min(-math.floor(math.log10(min(sizes))), usual + 2), 0)
    if decimals > _MOST_DECIMALS or max(sizes) >= 1e15:
        return None
    while decimals and all(round(size, decimals) == round(size, decimals - 1) for size in sizes):
        decimals -= 1
    return decimals


def _in_column(decimals: int | None, digits: int, cell: Cell) -> str:
    if decimals is None or not isinstance(cell, int | float) or not math.isfinite(cell):
        return cell_text(cell, digits)
    if cell and not round(cell, decimals):  # Too small for the column, it must not read as zero.
        return cell_text(cell, digits)
    return formats.fixed(cell, decimals)


def legend_of(table: Table) -> dict[str, str]:
    """Return the colour of each slice in the table's bars, by its label; the largest first."""
    widths, colours = Counter[str](), {}
    for row in table.rows[:500]:
        for part in (part for cell in row if isinstance(cell, Stack) for part in cell.slices):
            widths[part.label] += math.ceil(1000 * part.width)
            colours[part.label] = part.colour
    return {label: colours[label] for label, _ in widths.most_common()}


def words_in(blocks: Sequence[Block]) -> Iterator[str]:
    """Yield the sentences, labels and headings, and the first cell of each row."""
    for block in unfolded(blocks):
        if isinstance(block, Text):
            yield block.text
        elif isinstance(block, Facts):
            yield from (label for label, _ in block.rows)
        elif isinstance(block, Figures):
            yield from (figure.label for figure in block.figures)
        elif isinstance(block, Table):
            yield from (block.title, *block.columns, *(str(row[0]) for row in block.rows[:30]))
        elif isinstance(block, Chart):
            yield from (block.title, block.x_label, block.y_label)


def numeric_columns(table: Table) -> list[bool]:
    """Return whether each column aligns to the right: it holds numbers, perhaps as text."""
    columns = list(zip(*table.rows[:200], strict=False)) or [()] * len(table.columns)
    return [any(map(_is_number, cells)) for cells in columns]


def _is_number(cell: Cell) -> bool:
    is_written = isinstance(cell, str) and _WRITTEN_NUMBER.fullmatch(cell)
    return bool(is_written) or isinstance(cell, int | float)
