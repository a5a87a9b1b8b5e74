"""Reading where each fault of a log was. Coordinates that cannot be read never lose a record."""

from typing import Any

import numpy as np

from lineward.exchange.rows.reader import Reader
from lineward.exchange.values import cells, positions
from lineward.support.fields import LARGEST, Field
from lineward.support.geo import are_degrees, position_text
from lineward.support.text.advice import advice

_KEYS = ("longitude", "latitude")


def read_coordinates(reader: Reader) -> dict[str, list[Any]]:
    """Return each row's latitude and longitude, both or neither."""
    blank = {key: [None] * reader.size for key in _KEYS}
    given = [f'"{reader.layout.columns[key]}"' for key in _KEYS if key in reader.cells]
    if len(given) == 1:
        reader.note(f"{given[0]} is left out, since a position needs a latitude and a longitude.")
    if len(given) < 2 and "coordinates" not in reader.cells:
        return blank
    named = reader.options.projection
    projection = positions.named_projection(named) if named else None
    refused = dict(reader.problems)
    points = _points(reader, is_projected=bool(projection and projection.is_projected))
    is_unread = np.isin(np.arange(reader.size), list(reader.problems.keys() - refused.keys()))
    reader.problems = refused
    points[(points == 0).all(axis=1)] = np.nan  # Many systems write 0, 0 for none.
    is_given = ~np.isnan(points).all(axis=1)
    if (
        projection
        and projection.is_projected
        and is_given.any()
        and are_degrees(points[is_given]).all()
    ):
        reader.note(
            f"The coordinates are read as degrees, since they are too small for {projection.name}."
        )
        projection = None
    found = positions.to_positions(points, projection) if projection else points
    is_placed = are_degrees(found)
    if 2 * is_placed.sum() < is_given.sum():
        reader.note(_why_left_out(" and ".join(given), points[is_given], bool(projection)))
        return blank
    lost = np.flatnonzero((is_given | is_unread) & ~is_placed).tolist()
    reader.note_rows(lost, "The coordinates are unreadable or incomplete, and are left out")
    if projection and is_placed.any():
        middle = position_text(np.median(found[is_placed], axis=0), 2)
        words = positions.projection_words(projection)
        reader.note(f"The coordinates are read in {words}. The records lie around {middle}.")
        found = found.round(7)
    columns = np.where(is_placed[:, None], found, None).T.tolist()  # type: ignore[call-overload]
    return dict(zip(_KEYS, columns, strict=True))


def _points(reader: Reader, *, is_projected: bool) -> np.ndarray:
    def column(key: str, letters: str) -> list[Any]:
        if is_projected:
            return reader.amounts(Field(key, key.capitalize(), low=-LARGEST))
        return reader.column(
            key, lambda c: None if cells.hint(c) == "blank" else positions.read_degrees(c, letters)
        )

    def both(cell: Any) -> tuple[float, float]:
        is_blank = cells.hint(cell) == "blank"
        return (np.nan, np.nan) if is_blank else positions.read_position(cells.text_of(cell))

    if all(key in reader.cells for key in _KEYS):
        return np.array([column("longitude", "EW"), column("latitude", "NS")], float).T
    return np.array(reader.column("coordinates", both, (np.nan, np.nan)), float).reshape(-1, 2)


def _why_left_out(headers: str, points: np.ndarray, is_named: bool) -> str:
    if 2 * are_degrees(points[:, ::-1]).sum() > len(points):
        how = advice(window="in step 2", command="with --map")
        return f"{headers} are left out, since they seem to be swapped. Exchange them {how}."
    why = "lie nowhere on Earth in that projection" if is_named else "are not degrees"
    return (
        f"{headers} are left out, since they {why}. To place the records on the map, name their "
        f"projection {positions.name_projection()}."
    )
