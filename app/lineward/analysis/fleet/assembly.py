"""Building a `Fleet` from the register and the log's columns, and deciding what was observed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np

from lineward.analysis.failures.history import WHOLE_LINE, Events, History
from lineward.analysis.fleet.snapshot import GIVEN, STALE, STALE_DAYS, TODAY, Fleet, PlannedRecord
from lineward.domain.register import Component, Consumer, Line
from lineward.domain.whole_register import Register
from lineward.support import clock
from lineward.support.text.names import name_key

LOG_COLUMNS = (
    "line_id",
    "start",
    "duration_min",
    "component_id",
    "cause_id",
    "cost",
    "minutes_lost",
    "planned",
    "renewal",
)


@dataclass(frozen=True)
class StoredFleet:
    """What the database holds, still under its own ids.

    `log` has an array for each of `LOG_COLUMNS`, with NaN for a blank and the start in seconds.
    A row of `planned_work` is the line's id, start, action, share, cause's id and renewal flag.
    """

    register: Register
    components: Sequence[Component]
    consumers: Sequence[Consumer]
    log: Mapping[str, np.ndarray]
    planned_work: Sequence[Sequence[Any]]
    simulated: bool


def assemble_fleet(stored: StoredFleet, as_of: date | None, today: date) -> Fleet:
    """Number the lines in the order of their names, and observe them until `as_of` begins."""
    register = stored.register
    lines = sorted(register.lines.values(), key=lambda line: name_key(line.name))
    line_numbers = {line.id: number for number, line in enumerate(lines)}
    component_codes = _component_codes(stored)
    events, is_planned, is_renewal = _events(stored, line_numbers, component_codes)

    basis = GIVEN
    if as_of is None:
        as_of, basis = _default_as_of(events.day, today)
    end_day = float(clock.day_number(as_of))
    latest_start_day = min(end_day, clock.day_number(today))

    components = {
        (line_numbers[part.line_id], component_codes[part.id]): part for part in stored.components
    }
    group_names = sorted({line.group for line in lines}, key=name_key)
    history = History(
        as_of=end_day,
        start_day=_observed_from(lines, events, is_planned, latest_start_day),
        end_day=np.fmin(_day_numbers([line.retired_on for line in lines]) + 1, end_day),
        commissioned_day=_day_numbers([line.commissioned for line in lines]),
        length_km=np.array([line.length_km for line in lines], float),
        group=np.array([group_names.index(line.group) for line in lines], int),
        forced=events[~is_planned],
        planned=events[is_planned],
        renewal_records=events[is_renewal],
        momentary_min=register.settings.momentary_min,
        parts=_installed_days(components),
    )
    return Fleet(
        register=register,
        lines=lines,
        history=history,
        as_of=as_of,
        basis=basis,
        component_names=register.component_names,
        components=components,
        consumers=_consumers_by_line(stored.consumers, line_numbers),
        group_names=group_names,
        simulated=stored.simulated,
        today=today,
        planned_work=_planned_work(stored.planned_work, line_numbers, end_day),
    )


def _component_codes(stored: StoredFleet) -> dict[int, int]:
    """The code of each component, by its id. Components of one name share a code on all lines."""
    by_key = {name_key(name): code for code, name in enumerate(stored.register.component_names)}
    by_name = {name: by_key[name_key(name)] for name in {part.name for part in stored.components}}
    return {part.id: by_name[part.name] for part in stored.components}


def _events(
    stored: StoredFleet, line_numbers: dict[int, int], component_codes: dict[int, int]
) -> tuple[Events, np.ndarray, np.ndarray]:
    """Every record, by line and then by time, with which are planned and which are renewals."""
    log = stored.log
    preventable = {cause.id: int(cause.preventable) for cause in stored.register.causes}
    events = Events(
        line=_lookup(line_numbers, log["line_id"], missing=0),
        day=log["start"] / clock.DAY_S,
        duration_min=log["duration_min"],
        component=_lookup(component_codes, log["component_id"], missing=WHOLE_LINE),
        cause=np.nan_to_num(log["cause_id"]).astype(int),
        preventable=_lookup(preventable, log["cause_id"], missing=1).astype(bool),
        cost=log["cost"],
        customer_minutes=log["minutes_lost"],
    )
    # numpy sorts small types of integer several times as fast.
    order = np.lexsort((events.day, events.line.astype(np.min_scalar_type(len(line_numbers)))))
    return events[order], log["planned"][order] > 0, log["renewal"][order] > 0


def _lookup(values: dict[int, int], ids: np.ndarray, missing: int) -> np.ndarray:
    """The value for each id; a blank id counts as zero, which no row has."""
    whole_ids = np.nan_to_num(ids).astype(int)
    largest_id = max(whole_ids.max(initial=0), max(values, default=0))
    table = np.full(largest_id + 1, missing)
    table[list(values)] = list(values.values())
    return table[whole_ids]


def _day_numbers(dates: Sequence[date | None]) -> np.ndarray:
    return np.array([clock.day_number(day) if day else np.nan for day in dates], float)


def _default_as_of(record_days: np.ndarray, today: date) -> tuple[date, str]:
    """Tomorrow; but an old log ends with its newest record, since silence is then no evidence."""
    past_days = record_days[record_days < clock.day_number(today) + 1]
    if len(past_days):
        newest = clock.from_day_number(past_days.max())
        if (today - newest).days > STALE_DAYS:
            return newest + timedelta(days=1), STALE
    return today + timedelta(days=1), TODAY


def _observed_from(
    lines: Sequence[Line], events: Events, is_planned: np.ndarray, latest_start_day: float
) -> np.ndarray:
    """The day on which the observation of each line begins.

    Lines with no records-from date came in by hand, and share the dispatcher's own log. That
    begins with its first unplanned record or, if it has none, its first planned one.
    """
    start_day = _day_numbers([line.records_from for line in lines])
    undated = np.isnan(start_day)
    in_own_log = undated[events.line]
    if (in_own_log & ~is_planned).any():
        in_own_log &= ~is_planned
    start_day[undated] = np.floor(events.day[in_own_log].min(initial=latest_start_day))

    # A line is not observed before it was built, unless its own records show that it was.
    first_forced_day = np.full(len(lines), np.inf)
    np.minimum.at(first_forced_day, events.line[~is_planned], events.day[~is_planned])
    built_day = _day_numbers([line.commissioned for line in lines])
    return np.where((built_day > start_day) & (built_day <= first_forced_day), built_day, start_day)


def _installed_days(
    components: Mapping[tuple[int, int], Component],
) -> dict[int, dict[int, float]]:
    """By component code and then by line, the day of installation; NaN where none is given."""
    days = _day_numbers([part.installed for part in components.values()]).tolist()
    installed: dict[int, dict[int, float]] = defaultdict(dict)
    for (line, code), day in zip(components, days, strict=True):
        installed[code][line] = day
    return installed


def _consumers_by_line(
    consumers: Sequence[Consumer], line_numbers: dict[int, int]
) -> dict[int, list[Consumer]]:
    by_line = defaultdict(list)
    for consumer in consumers:
        by_line[line_numbers[consumer.line_id]].append(consumer)
    return by_line


def _planned_work(
    rows: Sequence[Sequence[Any]], line_numbers: dict[int, int], end_day: float
) -> list[PlannedRecord]:
    return [
        PlannedRecord(
            line=line_numbers[line_id],
            day=start_s / clock.DAY_S,
            action=action,
            share=1.0 if share is None else share,
            cause_id=cause_id or 0,
            renewal=bool(renewal),
        )
        for line_id, start_s, action, share, cause_id, renewal in rows
        if start_s < end_day * clock.DAY_S
    ]
