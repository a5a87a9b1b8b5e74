"""An import's bad rows as a table, to be mended and imported again."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from lineward.exchange.rows.joining import parts_of
from lineward.exchange.rows.reader import Reading
from lineward.support.text.names import name_key


def rejected_table(reading: Reading) -> tuple[list[str], Any]:
    """Return the headers, and the bad rows with their reasons. Each table keeps its headers."""
    parts = [part for part in parts_of(reading) if part.rejected]
    several = len(parts_of(reading)) > 1
    headers: dict[str, str] = {}
    for name in (name for part in parts for name in _headers(part)):
        headers.setdefault(name_key(name), name)

    def rows() -> Iterator[list[Any]]:
        for part in parts:
            why, own = {bad.row: bad for bad in part.rejected}, list(map(name_key, _headers(part)))
            line = [part.options.line_name] if len(own) > len(part.layout.header.names) else []
            for number, row in enumerate(part.layout.sheet.rows(), 1):
                if bad := why.get(number):
                    cells = line + [c if isinstance(c, str | float | date) else str(c) for c in row]
                    by_header = dict(zip(own, cells, strict=False))
                    lead = [number, bad.column, bad.reason]
                    if several:
                        lead.insert(0, bad.source)
                    yield [*lead, *(by_header.get(key, "") for key in headers), *cells[len(own) :]]

    leading = ["Bad row", "Bad column", "Why refused"]
    if several:
        leading.insert(0, "Bad table")
    return [*leading, *headers.values()], rows()


def _headers(part: Reading) -> list[str]:
    """Return a table's headers, with one for the line if it had no such column."""
    names = part.layout.header.names
    unnamed = bool(part.options.line_name) and "line" not in map(name_key, names)
    return ["Line", *names] if unnamed else names
