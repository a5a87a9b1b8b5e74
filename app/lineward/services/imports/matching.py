"""Telling which imported rows are new, which are duplicates, and which update a record."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any

import sqlalchemy as sa

from lineward.domain.log.interruptions import ESTIMABLE, device_text
from lineward.exchange.rows.dispatch_columns import whole_name
from lineward.exchange.values.cells import hint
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
    "location",
    "steps",
    "crew",
    "expected_end",
    "estimated",
    "device",
    "latitude",
    "longitude",
)
_LINE, _START, _REFERENCE, _END = map(COLUMNS.index, ("line_id", "start", "reference", "end"))
_WORK = ("action", "share")
_WHERE = ("location", "device", "latitude", "longitude")
_PLACE, _DEVICE, *_POSITION = map(COLUMNS.index, _WHERE)
_BLANK = ("", None)
_TIMES = ("start", "end", "expected_end")
_SAME_OUTAGE_S = 31 * clock.DAY_S
"""Some systems reuse their ids. A start further off than this is another outage."""
_FEW_LINES = 500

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
    candidates = _Candidates(_stored(connection, rows), imported, rows)
    fresh = candidates.unknown(rows)
    found = Matches(duplicates=len(rows) - len(fresh))
    sharing = Counter((row[_LINE], row[_REFERENCE]) for row in fresh if row[_REFERENCE])
    moved_s: Counter[int] = Counter()
    if not (candidates.without_action or candidates.unplaced or candidates.by_reference):
        found.new, fresh = fresh, []
    for row in fresh:
        if twin := candidates.take_without_action(row):
            record_id, old = twin
            found.updates[record_id] = {"planned": True} | _changes(old, row, (*_WORK, *_WHERE))
        elif twin := candidates.take_unplaced(row):
            record_id, old = twin
            opened = (*(at for at in (_PLACE, _DEVICE) if not old[at]), *_POSITION)
            if added := {
                COLUMNS[at]: row[at] for at in opened if row[at] not in (*_BLANK, old[at])
            }:
                found.updates[record_id] = added
            else:
                found.duplicates += 1
        elif same := candidates.take_by_reference(row, sharing):
            record_id, old = same
            if changes := _changes(old, row, imported):
                found.updates[record_id] = changes
                moved_s[row[_START] - old[_START]] += 1
            else:
                found.duplicates += 1
        else:
            found.new.append(row)
    found.notes = _notes(sharing, moved_s)
    return found


class _Candidates:
    """The records that rows could match, looked up in four ways. Each is updated at most once."""

    def __init__(
        self,
        records: list[tuple[int, bool, list[Row]]],
        imported: Sequence[str],
        rows: Sequence[Row],
    ) -> None:
        self.imported = imported
        self.compared = itemgetter(*(COLUMNS.index(name) for name in imported))
        unplaced = [name for name in imported if name not in _WHERE]
        self.where = [COLUMNS.index(name) for name in _WHERE if name in imported]
        has_devices = records and "device" in imported
        self.devices = {(row[_LINE], row[_DEVICE]) for row in rows} if has_devices else set()
        self.apart_from_place = itemgetter(*map(COLUMNS.index, unplaced))
        self.apart_from_work = itemgetter(*(COLUMNS.index(n) for n in unplaced if n not in _WORK))
        self.unplaced: dict[Row, list[tuple[int, Row, Row]]] = defaultdict(list)
        self.known: dict[Row, int] = {}
        self.without_action: dict[Row, tuple[int, Row]] = {}
        self.by_reference: dict[tuple[int, str], list[tuple[int, Row]]] = defaultdict(list)
        self.matched: set[int] = set()
        # A row with no device equals the last of those alike, which should never have named one.
        for record_id, may_update, states in sorted(
            records, key=lambda one: not any(map(self._moved, one[2]))
        ):
            now = states[0]
            self.known |= {self.compared(state): record_id for state in states}
            if {*_WORK} & {*imported} and not now[COLUMNS.index("action")]:
                self.without_action[self.apart_from_work(now)] = record_id, now
            for state in states if self.where else ():
                for seen in self._open_readings(state):
                    self.unplaced[self.apart_from_place(state)].append((record_id, seen, now))
            if may_update and hint(now[_REFERENCE]) != "blank" and now[_REFERENCE] != "0":
                self.by_reference[now[_LINE], now[_REFERENCE]].append((record_id, now))

    def _open_readings(self, state: Row) -> Iterator[Row]:
        """Yield each way to see a record in which a row could say more of where it was."""
        if moved := self._moved(state):
            yield moved
        is_open = any(not state[at] or at in _POSITION for at in self.where)
        if is_open and (not moved or _PLACE in self.where):
            yield state

    def _moved(self, state: Row) -> Row | None:
        """Return a record with its place as its device, if the file has a device of that name.

        Before records had a device, a column of devices was read as the place.
        """
        if not self.devices or state[_DEVICE] or not state[_PLACE]:
            return None
        name = device_text(whole_name(state[_PLACE]), state[COLUMNS.index("planned")])
        if (state[_LINE], name) not in self.devices:
            return None
        return tuple({_PLACE: "", _DEVICE: name}.get(at, value) for at, value in enumerate(state))

    def unknown(self, rows: Sequence[Row]) -> list[Row]:
        """Return the rows that equal no record and no earlier row."""
        fresh: dict[Row, Row] = {}
        for row in rows:
            key = self.compared(row)
            if key in self.known:
                self.matched.add(self.known[key])
            else:
                fresh.setdefault(key, row)
        return list(fresh.values())

    def take_without_action(self, row: Row) -> tuple[int, Row] | None:
        """Take the record to which a row only adds its action or share, if there is one."""
        if not self.without_action or not any(row[COLUMNS.index(name)] for name in _WORK):
            return None
        return self._taken(self.without_action.pop(self.apart_from_work(row), None))

    def take_unplaced(self, row: Row) -> tuple[int, Row] | None:
        """Take the record to which, as it is or once was, a row only adds where it was.

        Other coordinates correct a record's, unless another row of the file has those.
        """
        fitting = [
            (sum(seen[at] == row[at] not in _BLANK for at in self.where), record_id, now)
            for record_id, seen, now in self.unplaced.get(self.apart_from_place(row), ())
            if record_id not in self.matched
            if all(seen[at] in ("", row[at]) or at in _POSITION for at in self.where)
        ]
        return self._taken(max(fitting, key=itemgetter(0))[1:] if fitting else None)

    def _taken(self, twin: tuple[int, Row] | None) -> tuple[int, Row] | None:
        if twin is None or twin[0] in self.matched:
            return None
        self.matched.add(twin[0])
        return twin

    def take_by_reference(
        self, row: Row, sharing: Counter[tuple[int, str]]
    ) -> tuple[int, Row] | None:
        """Take the record with the row's reference, if just one fits.

        `sharing` counts the file's rows with each line and reference.
        """
        key = row[_LINE], row[_REFERENCE]
        if key not in self.by_reference:
            return None
        near = [
            (record_id, old)
            for record_id, old in self.by_reference[key]
            if record_id not in self.matched and abs(old[_START] - row[_START]) <= _SAME_OUTAGE_S
        ]
        # A reference that is not compared only numbers the rows, and proves little by itself.
        if len(near) > 1 or sharing[key] > 1 or "reference" not in self.imported:
            near = [(record_id, old) for record_id, old in near if old[_START] == row[_START]]
        if len(near) != 1:
            return None
        self.matched.add(near[0][0])
        return near[0]


def _notes(sharing: Counter[tuple[int, str]], moved_s: Counter[int]) -> list[str]:
    notes = []
    if repeated := sum(count for count in sharing.values() if count > 1):
        notes.append(
            f"{repeated:,} rows share a line and a reference with another row, and differ from it. "
            "They are kept as separate records."
        )
    del moved_s[0]
    for shift_s, count in moved_s.most_common(3):
        notes.append(
            f"The start of {formats.count(count, 'updated record')} moves by "
            f"{shift_s / 3600:+.4g} hours. If this file is on another clock, such as UTC, or "
            "reuses its ids, undo the import."
        )
    return notes


def _changes(old: Row, row: Row, imported: Sequence[str]) -> dict[str, Any]:
    """Return what the row changes. A blank cell erases nothing, so it cannot reopen a record."""
    names = {*imported, *(("end", "duration_min") if {"end", "duration_min"} & {*imported} else ())}
    changes = {
        name: new
        for name, was, new in zip(COLUMNS, old, row, strict=True)
        if name in names and new not in (None, "") and new != was
    }
    changes |= {flag: bool(changes[flag]) for flag in ("planned", "renewal") if flag in changes}
    if changes.get("planned") is False:
        changes |= {"renewal": False, "action": "", "share": None}
    given = changes.keys() & ESTIMABLE.keys()
    if given and "estimated" not in changes:
        estimated = old[COLUMNS.index("estimated")].split()
        changes["estimated"] = " ".join(key for key in estimated if key not in given)
    if "start" in changes and row[_END] is None and old[_END] is not None:
        changes["end"] = old[_END] + row[_START] - old[_START]
    return changes | {k: clock.from_seconds(changes[k]) for k in _TIMES if k in changes}


def _stored(connection: sa.Connection, rows: Sequence[Row]) -> list[tuple[int, bool, list[Row]]]:
    """Return each record that a row could match: its id, if it may be updated, and its states."""
    log, lines = t.interruptions, {row[_LINE] for row in rows}
    starts = [row[_START] for row in rows]
    first, last = min(starts) - _SAME_OUTAGE_S, max(starts) + _SAME_OUTAGE_S
    within = log.c.start.between(clock.from_seconds(first), clock.from_seconds(last))
    imports = sa.select(t.changes.c.id).where(t.changes.c.action == journal.IMPORT)
    may_update = (log.c.state == t.LIVE) & log.c.created_in.in_(imports)
    query = sa.select(log.c.id, may_update, *(log.c[name] for name in COLUMNS))
    query = query.where(log.c.state != t.WITHDRAWN, within | (log.c.version > 1))
    if len(lines) <= _FEW_LINES:  # So a table for each line does not load all the others' records.
        query = query.where(log.c.line_id.in_(lines) | (log.c.version > 1))
    earlier = trail.earlier_values(connection, log)
    found = []
    for batch in raw_batches(connection, query):
        for record_id, flag, *values in batch:
            states = [tuple(values)]
            for before in earlier.get(record_id, ()):
                was = dict(zip(COLUMNS, states[-1], strict=True)) | before
                was |= {k: clock.to_seconds(before[k]) for k in _TIMES if before.get(k)}
                states.append(tuple(was[name] for name in COLUMNS))
            # After a merge, the file's old line name leads to the line that the record has now.
            states += [(values[0], *state[1:]) for state in states[1:]]
            if any(state[_LINE] in lines for state in states):
                found.append((record_id, bool(flag), states))
    return found
