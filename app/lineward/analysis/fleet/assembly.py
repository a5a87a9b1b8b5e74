"""Building a `Fleet` from the register and the log's columns, as they stood on the as-of day.

As of an earlier day, a line, a component or a records-from date that came with a log is known from
its first record. Whatever a form or a register gave is always known, as are a line's voltage and
length.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from lineward.analysis.failures.gaps import STALE_DAYS
from lineward.analysis.failures.history import WHOLE_LINE, Events, History, share_before
from lineward.analysis.failures.observation import Dates, observe, start_of_added_line
from lineward.analysis.failures.odd_records import Logged, OddRecords, odd_records
from lineward.analysis.fleet.snapshot import GIVEN, STALE, TODAY, Estimated, Fleet, PlannedRecord
from lineward.analysis.network.tree import Network
from lineward.domain.register.lines import Component, Consumer, Line
from lineward.domain.register.network import ListedZone, Section, zone_names
from lineward.domain.register.whole_register import Register
from lineward.support import clock
from lineward.support.memory import Memory
from lineward.support.text.names import name_code, name_key

LOG_COLUMNS = (
    "line_id",
    "start",
    "duration_min",
    "component_id",
    "cause_id",
    "cost",
    "minutes_lost",
    "energy_kwh",
    "planned",
    "renewal",
    "customers",
    "place",
    "share",
    "device",
)


@dataclass(frozen=True)
class StoredFleet:
    """What the database holds, still under its own ids.

    `log` has an array for each of `LOG_COLUMNS`, with NaN for a blank and the start in seconds.
    A row of `planned_work` is the line's id, start, action, share, cause's id, renewal flag and
    zones.
    One of `estimates` is the line's id, the start, and the keys of the estimated figures.
    `device_names` has the name behind each number in the log's column `device`. The `network`
    is that of the as-of day.
    """

    register: Register
    components: Sequence[Component]
    consumers: Sequence[Consumer]
    log: Mapping[str, np.ndarray]
    planned_work: Sequence[Sequence[Any]]
    simulated: bool
    estimates: Sequence[tuple[int, int, str]] = ()
    device_names: Mapping[int, str] = field(default_factory=dict)
    listed_zones: Sequence[ListedZone] = ()
    network: Network | None = None
    fitted: Sequence[Section] = ()


class _Records(NamedTuple):
    """Each kind is sorted by line and then by time."""

    forced: Events
    planned: Events
    renewals: Events


def assemble_fleet(
    stored: StoredFleet, as_of: date | None, today: date, memory: Memory | None = None
) -> Fleet:
    """Number the lines in the order of their names, and observe them until `as_of` begins."""
    register, basis = stored.register, GIVEN
    if as_of is None:
        as_of, basis = default_as_of(stored.log["start"], today)
    end_day = float(clock.day_number(as_of))
    # An old log ends with its newest record, but how long that outage lasted is known.
    known_day = clock.day_number(today) + 1.0 if basis == STALE else end_day

    lines = sorted(register.lines.values(), key=lambda line: name_key(line.name))
    line_numbers = {line.id: number for number, line in enumerate(lines)}
    component_codes = _component_codes(stored)
    is_known = stored.log["start"] < end_day * clock.DAY_S
    later_ids = _only_later(stored.log["line_id"], is_known)
    later_lines = [line_numbers[key] for key in later_ids if register.lines[key].from_log]
    later_parts = _only_later(stored.log["component_id"], is_known)
    components = {
        (line_numbers[part.line_id], component_codes[part.id]): part
        for part in stored.components
        if not (part.from_log and part.id in later_parts)
    }
    events = _cut_off(_events(stored, line_numbers, component_codes), known_day)
    records = _known_records(events, stored, is_known)
    group_names = sorted({line.group for line in lines}, key=name_key)
    history = _history(lines, group_names, records, end_day, register.settings.momentary_min)
    history.length_km[later_lines] = np.nan
    families = {key: cause.belongs_to for key, cause in register.causes_by_id.items()}
    history = replace(history, parts=_installed_days(components), family_of_cause=families)
    dates = _dates(lines, later_ids, end_day, records.forced)
    history, findings = observe(history, dates, clock.day_number(today))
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
        findings=findings,
        later_lines=frozenset(later_lines),
        odd_records=_odd(stored, events, lines, end_day, None if basis == GIVEN else today),
        estimates=[
            Estimated(line_numbers[line_id], start_s / clock.DAY_S, figures)
            for line_id, start_s, figures in stored.estimates
            if start_s < end_day * clock.DAY_S
        ],
        devices=_devices(stored, events.line, is_known),
        listed_zones=stored.listed_zones,
        network=stored.network,
        fitted=stored.fitted,
        memory=memory or Memory(),
    )


def _devices(
    stored: StoredFleet, line: np.ndarray, is_known: np.ndarray
) -> dict[tuple[int, int], str]:
    """Return each device's name, by its line and its code, as the first such record spells it."""
    names, rows = stored.device_names, np.flatnonzero(is_known & (stored.log["device"] > 0))
    if not names:
        return {}
    codes = stored.log["device"][rows].astype(np.int64)
    _, firsts = np.unique((line[rows] << 32) + codes.astype(np.uint32), return_index=True)
    found = zip(line[rows[firsts]].tolist(), codes[firsts].tolist(), strict=True)
    return {(number, name_code(names[code])): names[code] for number, code in found}


def _odd(
    stored: StoredFleet, events: Events, lines: Sequence[Line], end_day: float, today: date | None
) -> OddRecords:
    """Find the odd records.

    There is no `today` as of a chosen day, when the end of an outage still on is unknown.
    """
    log = stored.log
    duration_min = log["duration_min"] if today else events.duration_min
    logged = Logged(events, duration_min, log["planned"] > 0, log["customers"])
    customers = np.array([line.customers for line in lines], float)
    if network := stored.network:  # A line may also feed the customers of another.
        fed = [network.customers_below[network.sections_of(one.id)].max(initial=0) for one in lines]
        customers = np.maximum(customers, fed)
    return odd_records(logged, customers, end_day, clock.day_number(today) if today else None)


def _history(
    lines: Sequence[Line],
    group_names: list[str],
    records: _Records,
    end_day: float,
    momentary_min: float,
) -> History:
    """Build a history in which no line is observed yet: `observe` finds the starts."""
    group_numbers = {name: number for number, name in enumerate(group_names)}
    return History(
        as_of=end_day,
        start_day=np.full(len(lines), end_day),
        end_day=np.fmin(_day_numbers([line.retired_on for line in lines]) + 1, end_day),
        commissioned_day=_day_numbers([line.commissioned for line in lines]),
        length_km=np.array([line.length_km for line in lines], float),
        group=np.array([group_numbers[line.group] for line in lines], int),
        forced=records.forced,
        planned=records.planned,
        renewal_records=records.renewals,
        momentary_min=momentary_min,
        retired_day={
            number: clock.day_number(line.retired_on) + 1.0
            for number, line in enumerate(lines)
            if line.retired_on
        },
    )


def _only_later(ids: np.ndarray, is_known: np.ndarray) -> set[int]:
    """Return the ids that later records name, and no known one does."""
    if is_known.all():
        return set()
    whole_ids = np.fmax(ids, 0).astype(int)
    named_later = np.bincount(whole_ids) > 0
    named_later[whole_ids[is_known]] = False
    return set(np.flatnonzero(named_later).tolist())


def _cut_off(events: Events, known_day: float) -> Events:
    """Cut the outages that are still on down to what they have lasted, and lost, so far."""
    share = share_before(events.day, events.duration_min, known_day)
    return replace(
        events,
        duration_min=events.duration_min * share,
        customer_minutes=events.customer_minutes * share,
        energy_kwh=events.energy_kwh * share,
    )


def _dates(lines: Sequence[Line], later_ids: set[int], end_day: float, forced: Events) -> Dates:
    """Return the lines' dates. One that came with a log is known only once the line has a record.

    Until then, a line that nothing else names starts no earlier than `end_day`.
    """
    typed_day = _day_numbers([line.typed_from for line in lines])
    found_day = _day_numbers([line.records_from for line in lines])
    for number, line in enumerate(lines):
        came_with_log = line.records_from in (None, line.found_from, line.stated_from)
        if line.id in later_ids and (came_with_log or line.from_log):
            typed_day[number] = np.fmax(end_day, found_day[number]) if line.from_log else np.nan
            found_day[number] = np.nan
        if line.added_on and np.isnan(typed_day[number]):
            added_day = clock.day_number(line.added_on)
            if not found_day[number] <= added_day:  # Unless a log covers the time before.
                typed_day[number] = start_of_added_line(added_day, forced.of_line(number).day)
    return Dates(typed_day, np.where(np.isnan(typed_day), found_day, np.nan))


def _component_codes(stored: StoredFleet) -> dict[int, int]:
    """Return each component's code, by its id. Those of one name share a code on all lines."""
    by_key = {name_key(name): code for code, name in enumerate(stored.register.component_names)}
    by_name = {name: by_key[name_key(name)] for name in {part.name for part in stored.components}}
    return {part.id: by_name[part.name] for part in stored.components}


def _events(
    stored: StoredFleet, line_numbers: dict[int, int], component_codes: dict[int, int]
) -> Events:
    """Return every record, still in the order of the log."""
    log = stored.log
    preventable = {cause.id: int(cause.preventable) for cause in stored.register.causes}
    return Events(
        line=_lookup(line_numbers, log["line_id"], missing=0),
        day=log["start"] / clock.DAY_S,
        duration_min=log["duration_min"],
        component=_lookup(component_codes, log["component_id"], missing=WHOLE_LINE),
        cause=np.nan_to_num(log["cause_id"]).astype(int),
        preventable=_lookup(preventable, log["cause_id"], missing=1).astype(bool),
        cost=log["cost"],
        customer_minutes=log["minutes_lost"],
        energy_kwh=log["energy_kwh"],
        place=log["place"].astype(np.uint32),
        share=np.nan_to_num(log["share"], nan=1).astype(np.float32),
        customers=(log["customers"] - log["momentary_customers"]).astype(np.float32),
        device=log["device"].astype(np.int64).astype(np.uint32),
    )


def _known_records(events: Events, stored: StoredFleet, is_known: np.ndarray) -> _Records:
    """Sort the known records. Of those that begin together, the longest always comes first."""
    log = stored.log
    # numpy sorts small types of integer several times as fast.
    order = np.lexsort(
        (events.day, events.line.astype(np.min_scalar_type(events.line.max(initial=0))))
    )
    ties = np.flatnonzero((np.diff(events.day[order]) == 0) & (np.diff(events.line[order]) == 0))
    ties = np.union1d(ties, ties + 1)
    tied, causes = events[order[ties]], stored.register.causes_by_id
    cause_names = np.array([causes[cause].name for cause in tied.cause.tolist()], str)
    keys = tied.device, tied.place, tied.component, cause_names, -tied.customer_minutes
    order[ties] = order[ties][np.lexsort((*keys, -tied.duration_min, tied.day, tied.line))]
    is_planned = log["planned"] > 0
    kinds = (~is_planned, is_planned, log["renewal"] > 0)
    return _Records(*(events[order[(kind & is_known)[order]]] for kind in kinds))


def _lookup(values: dict[int, int], ids: np.ndarray, missing: int) -> np.ndarray:
    """Return the value for each id. A blank id counts as zero, which no row has."""
    whole_ids = np.nan_to_num(ids).astype(int)
    largest_id = max(whole_ids.max(initial=0), max(values, default=0))
    table = np.full(largest_id + 1, missing)
    table[list(values)] = list(values.values())
    return table[whole_ids]


def _day_numbers(dates: Sequence[date | None]) -> np.ndarray:
    return np.array([clock.day_number(day) if day else np.nan for day in dates], float)


def default_as_of(start_s: np.ndarray, today: date) -> tuple[date, str]:
    """Return tomorrow, or the day after an old log's newest record, with the reason.

    The silence after an old log is no evidence.
    """
    record_days = start_s / clock.DAY_S
    past_days = record_days[record_days < clock.day_number(today) + 1]
    if len(past_days):
        newest = clock.from_day_number(past_days.max())
        if (today - newest).days > STALE_DAYS:
            return newest + timedelta(days=1), STALE
    return today + timedelta(days=1), TODAY


def _installed_days(
    components: Mapping[tuple[int, int], Component],
) -> dict[int, dict[int, float]]:
    """Return the day of installation by component code and line, or NaN where none is given."""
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
            zones=zone_names(zones) if zones else (),
        )
        for line_id, start_s, action, share, cause_id, renewal, zones in rows
        if start_s < end_day * clock.DAY_S
    ]
