"""What must be known of a workbook's sheet, and calamine does not tell.

It hands over an error cell, and a formula with no stored value, as a blank. It also lays a sheet
out as one rectangle, which one cell in a far corner makes too large for any memory. So each format
is looked through first (`survey_xml`, `survey_xls`), and far cells are cut from a copy in memory.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

NO_VALUE = "#UNCALCULATED!"
"""Stands for a formula whose value was never stored."""
OTHER_ERROR = "#VALUE!"
"""Stands for an error that the file does not name."""

_SMALL_AREA = 2_000_000
_SPARSEST = 30
"""A larger rectangle may have this many cells for each one that is filled."""
_ROW_GAP, _COLUMN_GAP = 1_000, 50
_MOST_STRAYS = 20


class Block(NamedTuple):
    """A rectangle of cells, counted from 0, and the bytes of the file that describe it."""

    top: int
    left: int
    height: int = 1
    width: int = 1
    begins: int = 0
    ends: int = 0

    @property
    def name(self) -> str:
        """Name the first cell as a spreadsheet does, such as C12."""
        letters, number = "", self.left + 1
        while number:
            number, letter = divmod(number - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.top + 1}"


@dataclass
class Survey:
    """`errors` pairs cells with their text. `far` holds the cells that were cut out."""

    errors: list[tuple[Block, str]] = field(default_factory=list)
    merged: list[Block] = field(default_factory=list)
    far: list[Block] = field(default_factory=list)

    @property
    def only_strays(self) -> bool:
        """Return whether the far cells are few, and each alone in its row, so none is a record."""
        size = sum(block.height * block.width for block in self.far)
        return size == len({block.top for block in self.far}) <= _MOST_STRAYS


def fits(height: int, width: int, filled: int) -> bool:
    return height * width <= max(_SMALL_AREA, _SPARSEST * filled)


def far_blocks(filled: Sequence[Block]) -> list[Block]:
    """Return the cells beyond a wide gap, if they make the sheet too large.

    Return all the cells if it is too large even without those.
    """
    if _all_fit(filled):
        return []
    bottom = _before_gap(((b.top, b.height) for b in filled), _ROW_GAP)
    right = _before_gap(((b.left, b.width) for b in filled), _COLUMN_GAP)
    if not _all_fit([block for block in filled if block.top < bottom and block.left < right]):
        return list(filled)
    return [block for block in filled if block.top >= bottom or block.left >= right]


def _all_fit(filled: Sequence[Block]) -> bool:
    return fits(
        max((block.top + block.height for block in filled), default=0),
        max((block.left + block.width for block in filled), default=0),
        sum(block.height * block.width for block in filled),
    )


def _before_gap(spans: Iterable[tuple[int, int]], gap: int) -> int:
    """Return the first row, or column, of the first empty stretch that is longer than `gap`."""
    reached = 0
    for first, size in sorted(set(spans)):
        if first - reached > gap:
            break
        reached = max(reached, first + size)
    return reached
