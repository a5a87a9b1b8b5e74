"""Reading an MBTiles file: an SQLite database of square pictures of the map's sheet."""

import sqlite3
import time
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from lineward.support.disk import databases
from lineward.support.errors import LinewardError

_LONGEST_QUERY_S = 10
_PICTURES = (b"\x89PNG", b"\xff\xd8", b"RIFF")
"""How PNG, JPEG and WebP begin."""


def _rows(path: Path, query: str, values: Sequence[int] = ()) -> list[Any]:
    deadline = time.monotonic() + _LONGEST_QUERY_S
    try:
        uri = databases.uri(path, "mode=ro&immutable=1")
        with closing(sqlite3.connect(uri, uri=True)) as connection:
            connection.set_progress_handler(lambda: time.monotonic() > deadline, 100_000)
            return connection.execute(query, values).fetchall()
    except sqlite3.Error as error:
        raise LinewardError(
            f"{path.name} cannot be read as MBTiles ({error}). Check that it is still there, or "
            "export it again."
        ) from error


def survey(path: Path) -> tuple[range, str]:
    """Return the file's levels of zoom and the credit that it asks for. Refuse vector tiles."""
    first = _rows(path, "SELECT CAST(tile_data AS BLOB) FROM tiles LIMIT 1")
    if not first or not (first[0][0] or b"").startswith(_PICTURES):
        raise LinewardError(
            f"{path.name} has {'vector tiles' if first else 'no tiles'}, and Lineward draws only "
            "tiles that are pictures. Export it as PNG or JPEG tiles, or choose a vector layer."
        )
    least, most = (
        _rows(path, f"SELECT CAST({end}(zoom_level) AS INTEGER) FROM tiles")[0][0] or 0
        for end in ("min", "max")
    )
    credit = _rows(path, "SELECT CAST(value AS TEXT) FROM metadata WHERE name = 'attribution'")
    return range(least, most + 1), (credit[0][0] or "") if credit else ""


def tiles(path: Path, zoom: int, columns: range, rows: range) -> list[tuple[int, int, bytes]]:
    """Return the column, row and picture of each tile there is. Rows count from the north."""
    last = 2**zoom - 1
    found = _rows(
        path,
        "SELECT tile_column, ? - tile_row, CAST(tile_data AS BLOB) FROM tiles WHERE zoom_level = ? "
        "AND tile_column BETWEEN ? AND ? AND tile_row BETWEEN ? AND ?",
        (last, zoom, columns.start, columns.stop - 1, last - rows.stop + 1, last - rows.start),
    )
    return [tile for tile in found if (tile[2] or b"").startswith(_PICTURES)]
