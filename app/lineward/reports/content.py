"""A document as the plain data that the report template takes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from lineward.support.diagram import Diagram
from lineward.support.document import (
    Badge,
    Block,
    Cell,
    Chart,
    Facts,
    Figure,
    Figures,
    PageBreak,
    Stack,
    Table,
    Text,
    cell_writers,
    is_caution,
    legend_of,
    numeric_columns,
    ranked_cautions,
)
from lineward.support.maps import Map
from lineward.support.text.advice import advised

Item = dict[str, Any]
PART_ROWS = 4_000
_LONG_WORD = re.compile(r"\S{28}(?=\S{4})")
_BREAKS = re.compile(r" (?!\d\d:\d\d)|[\n\u200b]")
"""Where a cell should wrap: a date keeps its time beside it."""
_TALL_CHARACTERS = 1_200
_RULED_SIZE_PT = 9
_BULK_ROWS = 100
_NUMBER = re.compile(r"[-−–—]?[\d.,\s]*%?")
_PADDING, _INDENT, _BAR = 2.0, 1.4, 36
"""In characters: the room beside a cell, the more after a number, and a bar's least width."""
_CAPITAL = 0.25
"""How much wider than the usual character a capital is."""
_SIGNED = "approval"
"""The name of a table of signatures. All that comes before it is set on its sheet."""


def _breakable(text: str) -> str:
    """Let a word that is too long for its column break, rather than run over its neighbour."""
    return _LONG_WORD.sub("\\g<0>\u200b", text) if len(text) > 31 else text


def chart_rows(blocks: Sequence[Block]) -> Iterator[Block | list[Chart]]:
    """Yield the blocks, with neighbouring charts paired side by side. Others stand alone."""
    for kind, group in groupby(blocks, type):
        run: list[Any] = list(group)
        step = {Chart: 2, Diagram: 1, Map: 1}.get(kind)
        yield from (run[i : i + step] for i in range(0, len(run), step)) if step else run


def items(
    blocks: Sequence[Block], files: Mapping[int, str], page_characters: int
) -> Iterator[Item]:
    """Yield the blocks as the template's items. Paper states facts, and no remedies.

    `files` names the drawing of each chart, by its `id`.
    """
    for are_cautions, run in groupby(blocks, is_caution):
        if not are_cautions:
            yield from _items(list(run), files, page_characters)
        elif facts := [one.fact for one in ranked_cautions(list(run)) if one.fact]:
            yield {"type": "cautions", "facts": facts}


def _items(
    blocks: Sequence[Block], files: Mapping[int, str], page_characters: int
) -> Iterator[Item]:
    for block in chart_rows(blocks):
        if isinstance(block, Figures) and not block.figures:
            continue
        if isinstance(block, list):
            yield {"type": "charts", "files": [files[id(chart)] for chart in block]}
        elif isinstance(block, Text):
            if fact := advised(block.text).fact:
                yield {"type": "text", "style": block.style, "text": fact}
        elif isinstance(block, Facts):
            yield {
                "type": "facts",
                "rows": [[label, _breakable(value)] for label, value in block.rows],
            }
        elif isinstance(block, Figures):
            yield {"type": "figures", "figures": list(map(_figure, block.figures))}
        elif isinstance(block, Table):
            yield from _table(block, page_characters)
        else:
            yield {"type": "break", "one_sheet": isinstance(block, PageBreak) and block.one_sheet}


def _figure(figure: Figure) -> Item:
    return vars(figure) | {"note": advised(figure.note).fact, "leads_to": None}


def _cell(cell: Cell, text: str) -> str | Item:
    if isinstance(cell, Stack):
        return {"text": text, "slices": [(part.width, part.colour) for part in cell.slices]}
    if isinstance(cell, Badge) and cell:
        return {"badges": cell.words}
    return text


def _length(text: str) -> float:
    return len(text) + _CAPITAL * sum(map(str.isupper, text))


def _room(name: str, cells: Sequence[Cell], texts: Sequence[str]) -> tuple[float, float]:
    """Return the characters that a column needs for its longest word, and those it would like."""
    words = {word for text in set(texts) for word in _BREAKS.split(text)}
    least = max([*(1.05 * _length(word) for word in name.split()), *map(_length, words), 2])
    if any(isinstance(cell, Stack) for cell in cells):
        least = _BAR
    elif badges := [cell for cell in cells if isinstance(cell, Badge)]:
        least = max(least, *(_length(word) + 2 for badge in badges for word, _ in badge.words))
    lengths = sorted(map(_length, texts)) or [0]
    return least, max(least, min(lengths[len(lengths) * 95 // 100], 48 if name else 90))


def _between(narrow: Sequence[float], wide: Sequence[float], room: float) -> list[float]:
    """Return widths as near to the wide ones as the room allows."""
    share = min(max(room - sum(narrow), 0) / max(sum(wide) - sum(narrow), 1), 1)
    return [low + share * (high - low) for low, high in zip(narrow, wide, strict=True)]


def _layout(table: Table, page_characters: int) -> Item:
    """Return the columns' widths and sides, and the size of the type."""
    sample = table.rows[:: len(table.rows) // 2_000 + 1]
    numeric, least, wanted, ample = numeric_columns(table), [], [], []
    indented: list[bool] = []
    for index, (name, write) in enumerate(zip(table.columns, cell_writers(table), strict=True)):
        cells = [row[index] for row in sample]
        texts = [_breakable(write(cell)) for cell in cells]
        if index and any(texts) and all(map(_NUMBER.fullmatch, texts)):
            numeric[index] = True
        indented.append(index > 0 and numeric[index - 1] and not numeric[index])
        low, high = _room(name, cells, texts)
        padding = _PADDING + (_INDENT if indented[-1] else 0)
        least.append(low + padding)
        wanted.append(high + padding)
        ample.append(max(high, 1.05 * _length(name)) + padding)
    # Headings wrap first, then cells as far as their longest word; only then does the type shrink.
    widths = _between(_between(least, wanted, page_characters), ample, page_characters)
    size = 8 * min(page_characters / max(sum(widths), 1), 1)
    if table.widths:
        widths, size = list(table.widths), _RULED_SIZE_PT
    return {"widths": widths, "size": size, "numeric": numeric, "indented": indented}


def _table(table: Table, page_characters: int) -> Iterator[Item]:
    """Yield a table as one item or, if it is long, as several with the same column widths."""
    layout, writers = _layout(table, page_characters), cell_writers(table)
    for first in range(0, max(len(table.rows), 1), PART_ROWS):
        rows = table.rows[first : first + PART_ROWS]
        texts = [
            [_breakable(write(cell)) for write, cell in zip(writers, row, strict=True)]
            for row in rows
        ]
        is_last = first + PART_ROWS >= len(table.rows)
        yield layout | {
            "type": "table",
            "name": table.name,
            "title": "" if first else table.title,
            "columns": list(table.columns),
            "rows": [list(map(_cell, *pair)) for pair in zip(rows, texts, strict=True)],
            "reasons": [
                _breakable(advised(text).fact) for text in table.reasons[first : first + PART_ROWS]
            ],
            "legend": list(legend_of(table).items()) if is_last else [],
            "bulk": len(table.rows) > _BULK_ROWS
            and not any(isinstance(cell, Badge | Stack) for row in rows for cell in row),
            "ruled": bool(table.widths),
            "long": sum(len(cell) for row in texts[:11] for cell in row) > _TALL_CHARACTERS,
            # A row taller than a page must split, or its end would be lost.
            "tall": any(
                len(c) + 40 * c.count("\n") > _TALL_CHARACTERS for row in texts for c in row
            ),
        }


def signed_count(lot: Sequence[Item]) -> int:
    """Count the first items, which share a sheet with the signatures. Without those it is 0."""
    for index, item in enumerate(lot, 1):
        if item["type"] == "break":
            break
        if item.get("name") == _SIGNED:
            return index
    return 0


def parts(all_items: Iterator[Item]) -> list[list[Item]]:
    """Split the items into lots that are quick to typeset, so that a report can be cancelled."""
    lots: list[list[Item]] = [[]]
    weight = 0
    for item in all_items:
        rows = len(item.get("rows", ())) + 1
        if (
            weight > PART_ROWS // 2
            and weight + rows > PART_ROWS
            and item["type"] in ("table", "break")
            and not item.get("ruled")  # A lot begins a page, which would cut a form in two.
        ):
            lots.append([])
            weight = 0
        lots[-1].append(item)
        weight += rows
    return lots
