"""The routes. A row holds all of a line's spans, since they are only ever read or replaced whole.

`points` is longitude and latitude in turn, in ten-millionths of a degree, and `sizes` is the number
of points in each span. Both are little-endian integers of 32 bits, in base 64. `sections` has a
line of text for each span.
"""

import base64
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import sqlalchemy as sa

from lineward.domain.register.routes import Route, Routes
from lineward.store import tables as t
from lineward.store.journal import Edit
from lineward.store.log import among
from lineward.support.geo import Polylines

_STEPS_TO_A_DEGREE = 10**7
_COLUMNS = ("line_id", "sections", "sizes", "points", "length_km")
_LIVE = sa.select(*t.routes.c[("id", *_COLUMNS)]).filter_by(state=t.LIVE).order_by(t.routes.c.id)


def _packed(numbers: np.ndarray) -> str:
    return base64.b64encode(numbers.astype("<i4").tobytes()).decode()


def _unpacked(text: str) -> np.ndarray:
    return np.frombuffer(base64.b64decode(text), "<i4").astype(int)


def _row(route: Route) -> tuple[Any, ...]:
    points = _packed(np.rint(route.spans.points * _STEPS_TO_A_DEGREE))
    sections = "\n".join(route.sections)
    return route.line_id, sections, _packed(route.spans.sizes), points, route.length_km


def load(connection: sa.Connection, line_ids: Collection[int] | None = None) -> Routes | None:
    """Return the routes of these lines or of all, or None if none has one."""
    found, query = [], _LIVE
    if line_ids is not None:
        query = query.where(among(t.routes.c.line_id, line_ids))
    for row in connection.execute(query):
        points = _unpacked(row.points).reshape(-1, 2) / _STEPS_TO_A_DEGREE
        spans = Polylines(points, _unpacked(row.sizes))
        found.append(Route(row.line_id, spans, row.sections.split("\n"), row.length_km))
    return Routes.of(found) if found else None


def exist(connection: sa.Connection) -> bool:
    return bool(connection.scalar(sa.select(sa.exists().where(t.routes.c.state == t.LIVE))))


def lengths_km(connection: sa.Connection) -> dict[int, float]:
    """Return the length of each line's route. A line that others were merged into has several."""
    query = sa.select(t.routes.c.line_id, sa.func.sum(t.routes.c.length_km)).filter_by(state=t.LIVE)
    return {row[0]: row[1] for row in connection.execute(query.group_by(t.routes.c.line_id))}


def replace(edit: Edit, routes: Sequence[Route]) -> set[int]:
    """Put these in the place of their lines' routes. Return the lines whose route then differs."""
    rows = {route.line_id: _row(route) for route in routes}
    stored = edit.connection.execute(_LIVE.where(among(t.routes.c.line_id, rows))).all()
    same = {row.id: row.line_id for row in stored if tuple(row[1:]) == rows[row.line_id]}
    outdated = {row.id: row.line_id for row in stored if row.id not in same}
    edit.update(t.routes, {row_id: {"state": t.DELETED} for row_id in outdated})
    added = sorted(rows.keys() - same.values())
    edit.insert_raw(t.routes, _COLUMNS, [rows[line_id] for line_id in added])
    return {*added, *outdated.values()}
