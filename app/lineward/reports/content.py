"""A document as the plain data that the report template takes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from lineward.support.document import (
    Block,
    Chart,
    Facts,
    Figures,
    Table,
    Text,
    cell_text,
    numeric_columns,
)

Item = dict[str, Any]
PART_ROWS = 4_000
_LONG_WORD = re.compile(r"\S{28}(?=\S{4})")
_BREAKS = re.compile(r" (?!\d\d:\d\d)|[\n\u200b]")
"""Where a cell should wrap: a date keeps its time beside it."""
_TALL_CHARACTERS = 1_200
_RULED_SIZE_PT = 9


def _breakable(text: str) -> str:
    """A word too long for its column may break, rather than run over its neighbour."""
    return _LONG_WORD.sub("\\g<0>\u200b", text) if len(text) > 31 else text


def chart_rows(blocks: Sequence[Block]) -> Iterator[Block | list[Chart]]:
    """The blocks, with neighbouring charts paired side by side."""
    for are_charts, group in groupby(blocks, lambda block: isinstance(block, Chart)):
        run: list[Any] = list(group)
        yield from (run[i : i + 2] for i in range(0, len(run), 2)) if are_charts else run


def items(
    blocks: Sequence[Block], files: Mapping[int, str], page_characters: int
) -> Iterator[Item]:
    """`files` names the drawing of each chart, by its `id`."""
    for block in chart_rows(blocks):
        if isinstance(block, list):
            yield {"type": "charts", "files": [files[id(chart)] for chart in block]}
        elif isinstance(block, Text):
            yield {"type": "text", "style": block.style, "text": block.text}
        elif isinstance(block, Facts):
            yield {
                "type": "facts",
                "rows": [[label, _breakable(value)] for label, value in block.rows],
            }
        elif isinstance(block, Figures):
            yield {"type": "figures", "figures": [vars(figure) for figure in block.figures]}
        elif isinstance(block, Table):
            yield from _table(block, page_characters)
        else:
            yield {"type": "break"}


def _table(table: Table, page_characters: int) -> Iterator[Item]:
    """A long table comes in parts, all with the same column widths."""

    def texts(rows: Sequence[Sequence[Any]]) -> list[list[str]]:
        return [[_breakable(cell_text(cell, table.digits)) for cell in row] for row in rows]

    sample = texts(table.rows[:: len(table.rows) // 2_000 + 1])
    least, wanted = [], []
    for index, name in enumerate(table.columns):
        cells = [row[index] for row in sample]
        words = {word for cell in set(cells) for word in _BREAKS.split(cell)}
        lengths = sorted(map(len, cells)) or [0]
        least.append(
            max([1.15 * len(word) for word in name.split()] + list(map(len, words)) + [2]) + 1.5
        )
        wanted.append(max(least[-1], min(lengths[len(lengths) * 95 // 100], 48) + 1.5))
    # Columns shrink from what they want towards their longest word; only then does the type shrink.
    squeeze = min(max(page_characters - sum(least), 0) / max(sum(wanted) - sum(least), 1), 1)
    widths = [low + squeeze * (high - low) for low, high in zip(least, wanted, strict=True)]
    form = table.name == "form"
    size = 8 * min(page_characters / sum(widths), 1)
    if table.widths:
        widths, size = list(table.widths), _RULED_SIZE_PT
    elif form:
        widths = [1, *[2] * (len(widths) - 1)]
    for first in range(0, max(len(table.rows), 1), PART_ROWS):
        rows = texts(table.rows[first : first + PART_ROWS])
        yield {
            "type": "table",
            "title": "" if first else table.title,
            "columns": list(table.columns),
            "rows": rows,
            "reasons": [_breakable(text) for text in table.reasons[first : first + PART_ROWS]],
            "widths": widths,
            "numeric": numeric_columns(table),
            "size": size,
            "form": form,
            "ruled": bool(table.widths),
            "long": sum(len(cell) for row in rows[:11] for cell in row) > _TALL_CHARACTERS,
            # A row taller than a page must split, or its end would be lost.
            "tall": any(
                len(c) + 40 * c.count("\n") > _TALL_CHARACTERS for row in rows for c in row
            ),
        }


def parts(all_items: Iterator[Item]) -> list[list[Item]]:
    """The items in lots that are each quick to typeset, so that a long report can be cancelled."""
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
