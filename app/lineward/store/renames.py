"""Reading from the audit trail what has become of a name since it was written down.

Nothing is rewritten by a rename or a merge, so undoing one needs no more than the journal does.
"""

import math
from collections import defaultdict
from functools import cached_property
from typing import Any, NamedTuple

import sqlalchemy as sa

from lineward.domain.plans.saved import SavedPlan
from lineward.store import journal
from lineward.store import tables as t
from lineward.support.text.names import name_key

_Name = tuple[int | None, str]
"""A component's line, or none for an action, and the key of the name."""


class _Tenure(NamedTuple):
    """The `row`, as it is now, bore a name from the change `since` until the change `until`."""

    row: sa.Row[Any]
    since: int
    until: float


class TrailRenames:
    """The `Renames` of `domain/renames.py`, for names as they were after the change `named_in`."""

    def __init__(self, connection: sa.Connection, named_in: int) -> None:
        self._connection, self._named_in = connection, named_in

    def line(self, line_id: int) -> tuple[int, str] | None:
        row = self._lines.get(line_id)
        if row and row.state == t.LIVE:
            return row.id, row.name
        return self.line(row.merged_into) if row and row.merged_into else None

    def action(self, name: str) -> str | None:
        tenure = _bearer(self._actions[None, name_key(name)], self._named_in)
        if tenure is None:
            return name
        return tenure.row.name if tenure.row.state == t.LIVE else None

    def component(self, line_id: int, name: str) -> tuple[int, str] | None:
        tenure = _bearer(self._components[line_id, name_key(name)], self._named_in)
        if tenure is None:
            return line_id, name
        while tenure and tenure.row.state != t.LIVE:
            tenure = self._twin(tenure.row)
        return (tenure.row.line_id, tenure.row.name) if tenure else None

    def _twin(self, part: sa.Row[Any]) -> _Tenure | None:
        """Return the remaining line's component of the same name, if a merge deleted this one."""
        heir = self._lines[part.line_id].merged_into
        merged_in = heir and _last_edit(self._connection, t.lines, part.line_id)
        if not heir or merged_in != _last_edit(self._connection, t.components, part.id):
            return None
        return _bearer(self._components[heir, part.key], merged_in)

    @cached_property
    def _lines(self) -> dict[int, sa.Row[Any]]:
        query = sa.select(*t.lines.c["id", "name", "state", "merged_into"])
        return {row.id: row for row in self._connection.execute(query)}

    @cached_property
    def _actions(self) -> dict[_Name, list[_Tenure]]:
        return _tenures(self._connection, t.actions)

    @cached_property
    def _components(self) -> dict[_Name, list[_Tenure]]:
        return _tenures(self._connection, t.components)


def _tenures(connection: sa.Connection, table: sa.Table) -> dict[_Name, list[_Tenure]]:
    """Map each name to the records that ever bore it, by walking their edits back from now."""
    trail = sa.select(*t.audit.c["row_id", "change_id", "before"]).filter_by(table_name=table.name)
    edits = defaultdict(list)
    for row_id, change_id, before in connection.execute(trail.order_by(t.audit.c.id.desc())):
        edits[row_id].append((change_id, before))
    wanted = ("id", "name", "key", "state", "created_in", "line_id")
    found = defaultdict(list)
    for row in connection.execute(sa.select(*(c for c in table.c if c.name in wanted))):
        values, until = row._asdict(), math.inf
        for since, before in (*edits[row.id], (row.created_in, {})):
            if values["state"] != t.DELETED:
                found[values.get("line_id"), values["key"]].append(_Tenure(row, since, until))
            values, until = values | before, since
    return found


def _bearer(tenures: list[_Tenure], change_id: int) -> _Tenure | None:
    """Find who bore the name then, or else the last before, or else the first after."""

    def nearness(one: _Tenure) -> tuple[float, bool, int]:
        return min(one.until, change_id + 1), one.row.state != t.WITHDRAWN, one.since

    if earlier := [one for one in tenures if one.since <= change_id]:
        return max(earlier, key=nearness)
    return min(tenures, key=lambda one: (one.row.state == t.WITHDRAWN, one.since), default=None)


def _last_edit(connection: sa.Connection, table: sa.Table, row_id: int, *only: Any) -> int:
    """Return the latest change to a row that meets the conditions, or zero if there is none."""
    query = sa.select(sa.func.max(t.audit.c.change_id)).join(t.changes)
    of_row = (t.audit.c.table_name == table.name, t.audit.c.row_id == row_id)
    return connection.scalar(query.where(*of_row, *only)) or 0


def latest_change(connection: sa.Connection) -> int:
    return connection.scalar(sa.select(sa.func.max(t.changes.c.id))) or 0


def since_plan(connection: sa.Connection, saved: SavedPlan) -> TrailRenames:
    """Return the renames since a plan was made or, if it does not know when, since it was saved."""
    saved_in = sa.select(t.plans.c.created_in).filter_by(id=saved.id)
    return TrailRenames(connection, saved.plan.named_in or connection.scalar(saved_in) or 0)


def setting_written_in(connection: sa.Connection, key: str) -> int:
    """Return the change that gave a setting its value, passing over those that were undone."""
    query = sa.select(*t.settings.c["id", "created_in"]).filter_by(key=key, state=t.LIVE)
    row = connection.execute(query).one()
    stands = (~t.changes.c.undone, t.changes.c.action.not_in((journal.UNDO, journal.REDO)))
    return _last_edit(connection, t.settings, row.id, *stands) or int(row.created_in)
