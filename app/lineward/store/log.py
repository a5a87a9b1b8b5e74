"""Queries on the interruptions, which may number millions."""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, replace
from datetime import datetime, timedelta
from functools import cache, lru_cache
from typing import Any

import numpy as np
import sqlalchemy as sa

from lineward.domain.log.interruptions import Interruption, LogFilter, LogTotals
from lineward.domain.log.steps import steps_from
from lineward.domain.register.settings import Settings
from lineward.store import tables as t
from lineward.store.database import batches, is_sqlite, raw_batches
from lineward.store.records import load_settings
from lineward.support.clock import furthest, midnight
from lineward.support.text.names import name_code, name_key

_log = t.interruptions
_NAMED = {"line": t.lines, "component": t.components, "cause": t.causes}
_FIELDS = [*(field.name for field in fields(Interruption)), "start_fold"]
_MOST_LINES = 10**8
"""A start times this, plus a line's id, is one number for the pair."""
_LONGEST_WORK = timedelta(days=30)
_KINDS = {
    "forced": ~_log.c.planned,
    "planned": _log.c.planned,
    "renewal": _log.c.renewal,
    "action": _log.c.action != "",
    "open": _log.c.duration_min.is_(None),
    "no-cause": ~_log.c.planned & _log.c.cause_id.is_(None),
}
_SEARCHED = [_log.c[key] for key in ("notes", "reference", "action", "location", "device")]
_HAS_STEPS = _log.c.steps != ""
_MINUTES_LOST = sa.func.coalesce(_log.c.customer_minutes, _log.c.customers * _log.c.duration_min)
_TRIPPED = sa.case((_log.c.planned, sa.literal_column("''")), else_=_log.c.device)
_RECORDS = sa.select(
    *(sa.func.coalesce(_NAMED[key].c.name, "") if key in _NAMED else _log.c[key] for key in _FIELDS)
).select_from(
    _log.join(t.lines, t.lines.c.id == _log.c.line_id)
    .outerjoin(t.components, t.components.c.id == _log.c.component_id)
    .outerjoin(t.causes, t.causes.c.id == _log.c.cause_id)
)


def _records(connection: sa.Connection, query: sa.Select[Any]) -> list[Interruption]:
    found = []
    for row in connection.execute(query):
        values = dict(zip(_FIELDS, row, strict=True))
        if values.pop("start_fold"):
            values["start"] = values["start"].replace(fold=1)
        values["steps"] = steps_from(values["steps"]) if values["steps"] else ()
        values["estimated"] = tuple(values["estimated"].split())
        found.append(Interruption(**values))
    return found


def among(column: Any, numbers: Iterable[int]) -> Any:
    """Return the condition on a list of whole numbers, which may be too long for parameters."""
    return column.in_(sa.bindparam(None, list(numbers), sa.BigInteger, literal_execute=True))


def _listed(wanted: LogFilter) -> list[Any]:
    found = []
    if wanted.line_ids:
        found.append(among(_log.c.line_id, wanted.line_ids))
    if wanted.cause_ids:
        found.append(among(sa.func.coalesce(_log.c.cause_id, 0), wanted.cause_ids))
    if wanted.starts:
        start = sa.type_coerce(_log.c.start, sa.BigInteger)
        pairs = (start_s * _MOST_LINES + line_id for line_id, start_s in wanted.starts)
        found.append(among(start, {start_s for _, start_s in wanted.starts}))
        found.append(among(start * _MOST_LINES + _log.c.line_id, pairs))
    return found


def _conditions(connection: sa.Connection, wanted: LogFilter) -> list[Any]:
    found: list[Any] = [_log.c.state == (t.DELETED if wanted.deleted else t.LIVE)]
    if wanted.line_id is not None:
        found.append(_log.c.line_id == wanted.line_id)
    if wanted.district:
        lines = connection.execute(sa.select(t.lines.c.id, t.lines.c.district))
        ids = [key for key, name in lines if name_key(name) == name_key(wanted.district)]
        found += _listed(LogFilter(line_ids=tuple(ids))) or [sa.false()]
    if wanted.first_day:
        found.append(_log.c.start >= midnight(wanted.first_day))
    if wanted.last_day:
        found.append(_log.c.start < midnight(wanted.last_day + timedelta(days=1)))
    if wanted.kind == "sustained":
        momentary_min = _momentary_rule(connection).momentary_min
        found += [_KINDS["forced"], _KINDS["open"] | (_log.c.duration_min > momentary_min)]
    elif wanted.kind:
        found.append(_KINDS[wanted.kind])
    found += _listed(wanted)
    if wanted.within:
        found += _conditions(connection, replace(wanted.within, deleted=wanted.deleted))

    def named(key: str, condition: Any) -> Any:
        return _log.c[f"{key}_id"].in_(sa.select(_NAMED[key].c.id).where(condition))

    for key, name in (("component", wanted.component), ("cause", wanted.cause)):
        if name:
            found.append(named(key, _NAMED[key].c.key == name_key(name)))
    for word in wanted.search.split():
        # SQLite ignores the case of ASCII letters only; `fold` is slower, but knows the rest.
        slow = is_sqlite(connection) and not word.isascii()
        found.append(
            sa.or_(
                *(
                    named(key, table.c.key.contains(name_key(word), autoescape=True))
                    for key, table in _NAMED.items()
                ),
                *(
                    sa.func.fold(text).contains(word.casefold(), autoescape=True)
                    if slow
                    else text.icontains(word, autoescape=True)
                    for text in _SEARCHED
                ),
            )
        )
    return found


def matching_ids(connection: sa.Connection, wanted: LogFilter) -> np.ndarray:
    """Return the ids of the records that pass the filter, in its order."""
    query = sa.select(_log.c.id).where(*_conditions(connection, wanted))
    order: list[Any] = [_log.c.start, _log.c.id]
    if (table := _NAMED.get(wanted.sort)) is not None:
        query = query.outerjoin(table, table.c.id == _log.c[f"{wanted.sort}_id"])
        order.insert(0, table.c.key)
    elif wanted.sort != "start":
        order.insert(0, _log.c[wanted.sort])
    order = [column.desc() if wanted.descending else column.asc() for column in order]
    if wanted.sort != "start":
        order[0] = order[0].nulls_last()
    rows = raw_batches(connection, query.order_by(*order))
    return np.fromiter((row[0] for batch in rows for row in batch), np.int64)


def _momentary_rule(connection: sa.Connection) -> Settings:
    """Return the settings that decide what is momentary."""
    stored = load_settings(connection)
    return Settings(**{key: stored[key] for key in ("momentary_min", "time_zone") if key in stored})


def totals(connection: sa.Connection, wanted: LogFilter, now: datetime) -> LogTotals:
    conditions, settings = _conditions(connection, wanted), _momentary_rule(connection)
    sums = [sa.func.sum(_log.c[key]) for key in ("duration_min", "customers", "energy_kwh", "cost")]
    query = sa.select(sa.func.count(), sa.func.count() - sa.func.count(_log.c.duration_min), *sums)
    is_momentary = _log.c.duration_min <= settings.momentary_min
    query = query.add_columns(
        sa.func.count().filter(_log.c.end > now),
        sa.func.coalesce(sa.func.sum(_log.c.customers).filter(is_momentary & ~_HAS_STEPS), 0),
        sa.func.count().filter(_HAS_STEPS),
    )
    row: Any = connection.execute(query.where(*conditions)).one()
    *figures, momentary, any_steps = row
    for record in (
        _records(connection, _RECORDS.where(_HAS_STEPS, *conditions)) if any_steps else ()
    ):
        momentary += record.momentary_customers(settings.momentary_min, settings.zone)
    return replace(LogTotals(*figures), momentary_customers=momentary)


def filled_fields(connection: sa.Connection, keys: Sequence[str]) -> set[str]:
    """Return those of these fields of `Interruption` that any record, live or deleted, fills."""

    def is_filled(key: str) -> Any:
        column = _log.c[f"{key}_id" if key in _NAMED else key]
        return column != "" if isinstance(column.type, sa.String) else column.is_not(None)

    query = sa.select(*(sa.func.count().filter(is_filled(key)) for key in keys))
    counts = connection.execute(query.where(_log.c.state.in_((t.LIVE, t.DELETED)))).one()
    return {key for key, records in zip(keys, counts, strict=True) if records}


def live_count(connection: sa.Connection) -> int:
    return connection.execute(sa.select(sa.func.count()).where(_log.c.state == t.LIVE)).scalar_one()


def by_ids(connection: sa.Connection, ids: Sequence[int] | np.ndarray) -> Iterator[Interruption]:
    """Yield the records, in the order of the ids."""
    for batch in batches(np.asarray(ids).tolist(), 2_000):
        found = {r.id: r for r in _records(connection, _RECORDS.where(_log.c.id.in_(batch)))}
        yield from (found[record_id] for record_id in batch if record_id in found)


def still_out(connection: sa.Connection, now: datetime, limit: int) -> list[Interruption]:
    """Return the begun records with no end, longest first; at most the newest `limit` of them.

    A trip has begun even if it came from a file, or a computer, whose clock is ahead.
    """
    is_early_trip = _KINDS["forced"] & (_log.c.start <= now + timedelta(days=1))
    begun = (_log.c.start <= furthest(now)) | is_early_trip
    query = _RECORDS.where(_KINDS["open"], _log.c.state == t.LIVE, begun)
    newest = query.order_by(_log.c.start.desc(), _log.c.id.desc()).limit(limit)
    return _records(connection, newest)[::-1]


def planned_during(
    connection: sa.Connection, since: datetime, until: datetime
) -> list[Interruption]:
    """Return planned work that was logged ahead, and begins or is to end between the two times."""
    query = _RECORDS.where(
        _log.c.planned,
        _log.c.state == t.LIVE,
        _log.c.start.between(since - _LONGEST_WORK, until),
        (_log.c.start > since) | (_log.c.end > since),
    )
    return _records(connection, query.order_by(_log.c.start, _log.c.id))


def placed_trips(connection: sa.Connection, line_id: int) -> list[tuple[str, datetime, str]]:
    """Return the place, start and cause of each unplanned record of a line that has a place."""
    query = (
        sa.select(_log.c.location, _log.c.start, sa.func.coalesce(t.causes.c.name, ""))
        .outerjoin(t.causes, t.causes.c.id == _log.c.cause_id)
        .where(_log.c.line_id == line_id, _log.c.state == t.LIVE, _KINDS["forced"])
        .where(_log.c.location != "")
    )
    return [tuple(row) for row in connection.execute(query.order_by(_log.c.start))]


def first_start(connection: sa.Connection, line_id: int) -> datetime | None:
    query = sa.select(_log.c.start).where(_log.c.line_id == line_id, _log.c.state == t.LIVE)
    return connection.scalar(query.where(_KINDS["forced"]).order_by(_log.c.start).limit(1))


def estimates(connection: sa.Connection) -> list[tuple[int, int, str]]:
    """Return the line's id, the start in seconds and the estimated figures of records with any."""
    query = sa.select(_log.c.line_id, _log.c.start, _log.c.estimated)
    query = query.where(sa.text("estimated <> ''"), _log.c.state == t.LIVE)
    return [row for batch in raw_batches(connection, query) for row in batch]


def during(connection: sa.Connection, since: datetime, until: datetime) -> list[Interruption]:
    """Return the records that were running at any moment between the two times, oldest first."""
    running = _log.c.end.is_(None) | (_log.c.end >= since)
    query = _RECORDS.where(_log.c.state == t.LIVE, _log.c.start <= furthest(until), running)
    return _records(connection, query.order_by(_log.c.start, _log.c.id))


def around(connection: sa.Connection, record: Interruption) -> list[Interruption]:
    """Return the line's records that are open, or could overlap this one."""
    query = _RECORDS.where(
        _log.c.line_id == record.line_id,
        _log.c.state == t.LIVE,
        _log.c.end.is_(None) | (_log.c.end >= record.start - timedelta(hours=1)),
    )
    return _records(connection, query.order_by(_log.c.start).limit(200))


def columns(
    connection: sa.Connection, names: Sequence[str], ids: Sequence[int] | None = None
) -> dict[str, np.ndarray]:
    """Return numeric columns of the live log, or of those of its records that have these `ids`.

    Rows come by rising id. Times are in seconds, and blanks are NaN. `minutes_lost` is a record's
    own customer-minutes, or else its customers times its duration. `place` is the `name_code` of
    its location, and `device` the `device_code` of the device that tripped.
    """
    worked_out = {"minutes_lost": _MINUTES_LOST, "place": _log.c.location, "device": _TRIPPED}
    chosen = (worked_out[name] if name in worked_out else _log.c[name] for name in names)
    query = _live(sa.select(*chosen), ids).order_by(_log.c.id)
    parts = []
    for batch in raw_batches(connection, query):
        part = np.array(batch, dtype=object)
        for name, code_of in (("place", name_code), ("device", device_code)):
            if name in names:
                at = names.index(name)
                part[:, at] = list(map(code_of, part[:, at]))
        parts.append(part.astype(float))
    return {
        name: np.concatenate([np.zeros(0), *(part[:, index] for part in parts)])
        for index, name in enumerate(names)
    }


@lru_cache(maxsize=100_000)
def device_code(device: str) -> int:
    """Return a number for this very spelling. Its lowest 32 bits are the `name_code`."""
    return name_code(device) + (zlib.crc32(device.encode()[::-1]) % 2**20 << 32)


def device_names(connection: sa.Connection) -> dict[int, str]:
    """Return the devices that the live log names as tripped, by their codes."""
    return {
        device_code(one): one
        for one in connection.scalars(_live(sa.select(_TRIPPED), None).distinct())
    }


def planned_work(
    connection: sa.Connection, ids: Sequence[int] | None = None
) -> dict[int, tuple[Any, ...]]:
    """Map ids to each planned record's line id, start (s), action, and so on."""
    names = ("id", "line_id", "start", "action", "share", "cause_id", "renewal", "device")
    query = _live(sa.select(*(_log.c[name] for name in names)), ids).where(_log.c.planned)
    return {row[0]: row[1:] for batch in raw_batches(connection, query) for row in batch}


def with_steps(
    connection: sa.Connection, ids: Sequence[int] | None = None
) -> dict[int, Interruption]:
    """Return the records whose supply came back in steps, by id."""
    return {one.id: one for one in _records(connection, _live(_RECORDS, ids).where(_HAS_STEPS))}


def located(
    connection: sa.Connection, ids: Sequence[int] | None = None
) -> dict[int, tuple[Any, ...]]:
    """Map the ids of the trips that have coordinates to their rows of `routes.POSITION`."""
    columns = _log.c["id", "line_id", "start", "location", "device", "longitude", "latitude"]
    query = _live(sa.select(*columns), ids).where(_KINDS["forced"])
    query = query.where(_log.c.latitude.is_not(None), _log.c.longitude.is_not(None))
    code = cache(name_code)
    return {
        row_id: (line_id, start_s, code(place), code(device), (longitude, latitude))
        for batch in raw_batches(connection, query)
        for row_id, line_id, start_s, place, device, longitude, latitude in batch
    }


def _live(query: sa.Select[Any], ids: Sequence[int] | None) -> sa.Select[Any]:
    query = query.where(_log.c.state == t.LIVE)
    return query if ids is None else query.where(_log.c.id.in_(ids))


def ids_by_action(connection: sa.Connection, table: sa.Table, name: str) -> list[int]:
    """Return the ids of the records, or of the jobs, that name this action in any spelling."""
    query = sa.select(table.c.id, table.c.action).where(table.c.action != "")
    return [row.id for row in connection.execute(query) if name_key(row.action) == name_key(name)]
