"""Telling which imported rows are new, which are duplicates, and which update a record."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any

import sqlalchemy as sa

from lineward.exchange.cells import hint
from lineward.store import journal, trail
from lineward.store import tables as t
from lineward.store.database import raw_batches
from lineward.support import clock
from lineward.support.text import formats

COLUMNS = (
    "line_id",
    "start",
    "reference",
    "end",
    "duration_min",
    "planned",
    "renewal",
    "component_id",
    "cause_id",
    "notes",
    "customers",
    "customer_minutes",
    "energy_kwh",
    "cost",
    "action",
    "share",
)
_WORK = ("action", "share")
_SAME_OUTAGE_S = 31 * clock.DAY_S
"""Some systems reuse their ids. A start further off than this is another outage."""

Row = tuple[Any, ...]


@dataclass
class Matches:
    new: list[Row] = field(default_factory=list)
    updates: dict[int, dict[str, Any]] = field(default_factory=dict)
    duplicates: int = 0
    notes: list[str] = field(default_factory=list)


def match(connection: sa.Connection, rows: Sequence[Row], imported: Sequence[str]) -> Matches:
    """Sort rows of `COLUMNS`, comparing only the `imported` ones.

    A row also counts as a duplicate of what a record once was, so importing an old file again
    neither undoes a correction nor brings back a deleted record.
    """
    compared = itemgetter(*(COLUMNS.index(name) for name in imported))
    apart_from_work = itemgetter(*(COLUMNS.index(n) for n in imported if n not in _WORK))
    found = Matches()
    unnamed: dict[Row, tuple[int, Row]] = {}
    known: dict[Row, int] = {}
    updatable: dict[tuple[int, str], list[tuple[int, Row]]] = defaultdict(list)
    for record_id, may_update, states in _stored(connection, rows):
        known |= {compared(state): record_id for state in states}
        if "action" in imported and not states[0][COLUMNS.index("action")]:
            unnamed[apart_from_work(states[0])] = record_id, states[0]
        if may_update and hint(states[0][2]) != "blank" and states[0][2] != "0":
            updatable[states[0][0], states[0][2]].append((record_id, states[0]))
    fresh: dict[Row, Row] = {}
    matched = set()
    for row in rows:
        key = compared(row)
        if key in known:
            matched.add(known[key])
        else:
            fresh.setdefault(key, row)
    found.duplicates = len(rows) - len(fresh)
    sharing = Counter((row[0], row[2]) for row in fresh.values() if row[2])
    if repeated := sum(count for count in sharing.values() if count > 1):
        found.notes.append(
            f"{repeated:,} rows share a line and a reference with another row, and differ from it. "
            "They are kept as separate records."
        )
    moved: Counter[int] = Counter()
    for row in fresh.values():
        # A row that only adds its action to a record names that record's work.
        twin = unnamed.pop(apart_from_work(row), None) if unnamed else None
        if twin and twin[0] not in matched:
            matched.add(twin[0])
            found.updates[twin[0]] = {"planned": True} | _changes(twin[1], row, _WORK)
            continue
        if not updatable:
            found.new.append(row)
            continue
        near = [
            (record_id, old)
            for record_id, old in updatable.get((row[0], row[2]), ())
            if record_id not in matched and abs(old[1] - row[1]) <= _SAME_OUTAGE_S
        ]
        # A reference that is not compared only numbers the rows, and proves little by itself.
        if len(near) > 1 or sharing[row[0], row[2]] > 1 or "reference" not in imported:
            near = [(record_id, old) for record_id, old in near if old[1] == row[1]]
        if len(near) != 1:
            found.new.append(row)
            continue
        record_id, old = near[0]
        matched.add(record_id)
        if changes := _changes(old, row, imported):
            found.updates[record_id] = changes
            moved[row[1] - old[1]] += 1
        else:
            found.duplicates += 1
    del moved[0]
    for shift, count in moved.most_common(3):
        found.notes.append(
            f"The start of {formats.count(count, 'updated record')} moves by "
            f"{shift / 3600:+.4g} hours. If this file is on another clock, such as UTC, or "
            "reuses its ids, undo the import."
        )
    return found


def _changes(old: Row, row: Row, imported: Sequence[str]) -> dict[str, Any]:
    """What the row changes. A blank cell erases nothing, so it cannot reopen a closed record."""
    names = {*imported, *(("end", "duration_min") if {"end", "duration_min"} & {*imported} else ())}
    changes = {
        name: new
        for name, was, new in zip(COLUMNS, old, row, strict=True)
        if name in names and new not in (None, "") and new != was
    }
    changes |= {flag: bool(changes[flag]) for flag in ("planned", "renewal") if flag in changes}
    if changes.get("planned") is False:
        changes |= {"renewal": False, "action": "", "share": None}
    if "start" in changes and row[3] is None and old[3] is not None:
        changes["end"] = old[3] + row[1] - old[1]
    return changes | {k: clock.from_seconds(changes[k]) for k in ("start", "end") if k in changes}


def _stored(connection: sa.Connection, rows: Sequence[Row]) -> list[tuple[int, bool, list[Row]]]:
    """Each record that a row could match: its id, if an import may update it, and its states."""
    log, lines = t.interruptions, {row[0] for row in rows}
    starts = [row[1] for row in rows]
    first, last = min(starts) - _SAME_OUTAGE_S, max(starts) + _SAME_OUTAGE_S
    within = log.c.start.between(clock.from_seconds(first), clock.from_seconds(last))
    imports = sa.select(t.changes.c.id).where(t.changes.c.action == journal.IMPORT)
    may_update = (log.c.state == t.LIVE) & log.c.created_in.in_(imports)
    query = sa.select(log.c.id, may_update, *(log.c[name] for name in COLUMNS))
    query = query.where(log.c.state != t.WITHDRAWN, within | (log.c.version > 1))
    earlier = trail.earlier_values(connection, log)
    found = []
    for batch in raw_batches(connection, query):
        for record_id, flag, *values in batch:
            states = [tuple(values)]
            for before in earlier.get(record_id, ()):
                was = dict(zip(COLUMNS, states[-1], strict=True)) | before
                was |= {k: clock.to_seconds(before[k]) for k in ("start", "end") if before.get(k)}
                states.append(tuple(was[name] for name in COLUMNS))
            # After a merge, the file's old line name leads to the line that the record has now.
            states += [(values[0], *state[1:]) for state in states[1:]]
            if any(state[0] in lines for state in states):
                found.append((record_id, bool(flag), states))
    return found
