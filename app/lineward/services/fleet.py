"""One reading of the whole database, in the shape that analysis and planning take."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineward.analysis.history import WHOLE_LINE, Events, History
from lineward.domain import clock, formats
from lineward.domain.names import name_key
from lineward.domain.register import Cause, Component, Consumer, Costs, Line
from lineward.services.register import Register, first_given, read_register
from lineward.services.workspace import Workspace, now
from lineward.store import log, records

GIVEN, TODAY, STALE = "given", "today", "stale"
STALE_DAYS = 90
_COLUMNS = (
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


class PlannedRecord(NamedTuple):
    """Planned work that was begun before the as-of day, on the line numbered `line`."""

    line: int
    day: float
    action: str
    share: float
    cause_id: int
    renewal: bool


@dataclass(frozen=True)
class Fleet:
    """Lines are numbered by their place in `lines`, and components by `component_names`.

    Observation runs up to the start of the day `as_of`; `basis` says how that was chosen.
    """

    register: Register
    lines: list[Line]
    history: History
    as_of: date
    basis: str
    component_names: list[str]
    components: dict[tuple[int, int], Component]
    consumers: dict[int, list[Consumer]]
    group_names: list[str]
    simulated: bool
    today: date
    planned_work: list[PlannedRecord]

    @cached_property
    def number(self) -> dict[int, int]:
        """The number of each line, by its id."""
        return {line.id: number for number, line in enumerate(self.lines)}

    @cached_property
    def failures(self) -> Events:
        return self.history.failures()

    @cached_property
    def repair_hours(self) -> np.ndarray:
        """Each line's mean repair time, leaning on its group's as if on three more failures."""
        known = self.failures[~np.isnan(self.failures.minutes)]
        group = self.history.group
        total = np.bincount(known.line, known.minutes / 60, len(self.lines))
        count = np.bincount(known.line, minlength=len(self.lines))
        overall = total.sum() / max(count.sum(), 1)
        usual = (np.bincount(group, total) + overall) / (np.bincount(group, count) + 1)
        return (total + 3 * usual[group]) / (count + 3)

    @cached_property
    def customers(self) -> np.ndarray:
        """Each line's, by the register; NaN where it has none."""
        return np.array([line.customers for line in self.lines], float)

    @cached_property
    def minutes_per_failure(self) -> np.ndarray:
        """Each line's customer-minutes in a failure; zero where its group has none on record."""
        # It needs scipy, which would add half a second to the window's start.
        from lineward.analysis.severity import fit_severity

        any_cause = np.zeros(len(self.failures), int)
        found = fit_severity(self.history, self.failures, any_cause, 1, self.customers)
        return found.customer_minutes[:, 0]

    @property
    def currency(self) -> str:
        return self.register.settings.currency

    def of_causes(self, chosen: Callable[[Cause], bool]) -> np.ndarray:
        """Which of the `failures` have a cause that passes a test."""
        ids = [key for key, cause in self.register.causes_by_id.items() if chosen(cause)]
        return np.isin(self.failures.cause, ids)

    def in_service(self) -> list[int]:
        """The lines that are not retired, and have been observed."""
        history = self.history
        return np.flatnonzero((history.end >= history.as_of) & (history.observed_days > 0)).tolist()

    def costs(self, number: int, fallback: Costs | None = None) -> Costs:
        line, levels = self.lines[number], self.register.levels
        return first_given(line, levels.get(line.voltage_kv), fallback, levels.get(None))

    def losses(self, number: int, costs: Costs) -> tuple[float, float, float]:
        """Undelivered energy per hour, consumers' loss per hour, and theirs per interruption."""
        consumers = self.consumers.get(number, ())
        return (
            (self.lines[number].power_mw or 0) * (costs.energy_price or 0),
            sum(consumer.power_mw * consumer.loss_per_mwh for consumer in consumers),
            sum(consumer.loss_per_interruption for consumer in consumers),
        )

    def component_name(self, code: int) -> str:
        if code >= 0:
            return self.component_names[code]
        return "" if code == WHOLE_LINE else "No component named"

    @property
    def last_day(self) -> date:
        return self.as_of - timedelta(days=1)

    def observation_note(self) -> str:
        why = {
            GIVEN: "as chosen",
            TODAY: "which is today",
            STALE: f"the day of the newest record, since the log is over {STALE_DAYS} days old",
        }
        return f"Observation ends with {formats.day(self.last_day)}, {why[self.basis]}."


def load_fleet(workspace: Workspace, as_of: date | None = None) -> Fleet:
    today = now(workspace).date()
    return workspace.remembered(("fleet", as_of, today), lambda: _read(workspace, as_of, today))


def _days(dates: Sequence[date | None]) -> np.ndarray:
    return np.array([clock.day_number(day) if day else np.nan for day in dates], float)


def _lookup(values: dict[int, int], ids: np.ndarray, missing: int) -> np.ndarray:
    """The value for each id; a blank id counts as zero, which no row has."""
    whole = np.nan_to_num(ids).astype(int)
    table = np.full(max(whole.max(initial=0), max(values, default=0)) + 1, missing)
    table[list(values)] = list(values.values())
    return table[whole]


def _read(workspace: Workspace, as_of: date | None, today: date) -> Fleet:
    with workspace.database.read() as connection:
        register = read_register(connection)
        parts, consumers = (records.load(connection, Component), records.load(connection, Consumer))
        columns, planned_work = log.columns(connection, _COLUMNS), log.planned_work(connection)
    lines = sorted(register.lines.values(), key=lambda line: name_key(line.name))
    number = {line.id: index for index, line in enumerate(lines)}
    codes = {name_key(name): code for code, name in enumerate(register.component_names)}
    by_name = {name: codes[name_key(name)] for name in {part.name for part in parts}}
    preventable = {cause.id: int(cause.preventable) for cause in register.causes}
    events = Events(
        _lookup(number, columns["line_id"], 0),
        columns["start"] / clock.DAY_S,
        columns["duration_min"],
        _lookup(
            {part.id: by_name[part.name] for part in parts}, columns["component_id"], WHOLE_LINE
        ),
        np.nan_to_num(columns["cause_id"]).astype(int),
        _lookup(preventable, columns["cause_id"], 1).astype(bool),
        columns["cost"],
        columns["minutes_lost"],
    )
    order = np.lexsort((events.day, events.line))
    events, planned, renewal = (
        events[order],
        columns["planned"][order] > 0,
        columns["renewal"][order] > 0,
    )
    basis = GIVEN
    if as_of is None:
        as_of, basis = _default_as_of(events.day, today)
    end = float(clock.day_number(as_of))
    commissioned = _days([line.commissioned for line in lines])
    groups = sorted({line.group for line in lines}, key=name_key)
    installed: dict[int, dict[int, float]] = defaultdict(dict)
    for part, day in zip(parts, _days([part.installed for part in parts]).tolist(), strict=True):
        installed[by_name[part.name]][number[part.line_id]] = day
    served = defaultdict(list)
    for consumer in consumers:
        served[number[consumer.line_id]].append(consumer)
    history = History(
        as_of=end,
        start=_observed_from(
            lines, events, planned, commissioned, min(end, clock.day_number(today))
        ),
        end=np.fmin(_days([line.retired_on for line in lines]) + 1, end),
        commissioned=commissioned,
        length_km=np.array([line.length_km for line in lines], float),
        group=np.array([groups.index(line.group) for line in lines], int),
        forced=events[~planned],
        planned=events[planned],
        renewal_records=events[renewal],
        momentary_min=register.settings.momentary_min,
        parts=installed,
    )
    components = {(number[part.line_id], by_name[part.name]): part for part in parts}
    names = register.component_names
    return Fleet(
        register,
        lines,
        history,
        as_of,
        basis,
        names,
        components,
        served,
        groups,
        workspace.is_demo,
        today,
        [
            PlannedRecord(
                number[line_id],
                start_s / clock.DAY_S,
                action,
                1.0 if share is None else share,
                cause_id or 0,
                bool(renewed),
            )
            for line_id, start_s, action, share, cause_id, renewed in planned_work
            if start_s < end * clock.DAY_S
        ],
    )


def _default_as_of(days: np.ndarray, today: date) -> tuple[date, str]:
    past = days[days < clock.day_number(today) + 1]
    if len(past) and (today - (newest := clock.from_day_number(past.max()))).days > STALE_DAYS:
        return newest + timedelta(days=1), STALE
    return today + timedelta(days=1), TODAY


def _observed_from(
    lines: Sequence[Line],
    events: Events,
    planned: np.ndarray,
    commissioned: np.ndarray,
    latest: float,
) -> np.ndarray:
    """Lines with no records-from date came in by hand, and share the dispatcher's own log."""
    start = _days([line.records_from for line in lines])
    theirs = np.isnan(start)[events.line]
    days = events.day[theirs & ~planned] if (theirs & ~planned).any() else events.day[theirs]
    start[np.isnan(start)] = np.floor(days.min(initial=latest))
    first = np.full(len(lines), np.inf)
    np.minimum.at(first, events.line[~planned], events.day[~planned])
    # A line is not observed before it was built, unless its own records show that it was.
    return np.where((commissioned > start) & (commissioned <= first), commissioned, start)
