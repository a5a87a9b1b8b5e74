"""One reading of the whole database, in the shape that analysis and planning take."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.findings import Findings
from lineward.analysis.failures.gaps import STALE_DAYS
from lineward.analysis.failures.history import WHOLE_LINE, Events, History
from lineward.analysis.failures.observation import first_days
from lineward.analysis.failures.odd_records import OddRecords
from lineward.analysis.failures.recorded import RecordedMeans
from lineward.analysis.network.tree import Network
from lineward.domain.notes.codes import Basis
from lineward.domain.notes.note import Note
from lineward.domain.register.lines import Cause, Component, Consumer, Costs, Line
from lineward.domain.register.network import ListedZone, Section
from lineward.domain.register.selection import Selection
from lineward.domain.register.whole_register import Register, first_given
from lineward.support import clock
from lineward.support.memory import Edition, Memory

GIVEN, TODAY, STALE = "given", "today", "stale"
"""How the end of observation was chosen."""
_KWH_PER_MWH = 1000


class SupplyLosses(NamedTuple):
    """What a line's lost supply costs, beyond the repair."""

    energy_per_hour: float
    consumers_per_hour: float
    per_interruption: float

    @property
    def per_hour(self) -> float:
        return self.energy_per_hour + self.consumers_per_hour


class PlannedRecord(NamedTuple):
    """Planned work that was begun before the as-of day, on the line numbered `line`."""

    line: int
    day: float
    action: str
    share: float
    cause_id: int
    renewal: bool
    zones: tuple[str, ...] = ()


class Estimated(NamedTuple):
    """A record with `figures` that the register suggested: their keys, with spaces between."""

    line: int
    day: float
    figures: str


@dataclass(frozen=True)
class Fleet:
    """Lines are numbered by their place in `lines`, and components by `component_names`.

    Observation runs up to the start of the day `as_of`; `basis` says how that was chosen.
    `components` is keyed by line number and component code, and `consumers` by line number.

    Nothing here depends on a later record, but the numbers are the same for every `as_of`. So a
    line that only later records name keeps its number: it is among the `later_lines`, and is
    observed for no time. `findings` say where the records overruled the dates, and
    `odd_records` are those that cannot be right.

    `devices` has the names of those that tripped, by line number and code. The `network` is as it
    stood on the as-of day, and `fitted` has its sections that got their device on a known day.

    `memory` is that of its workspace. A fleet never changes, so it has one `edition`.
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
    findings: Findings
    later_lines: frozenset[int]
    odd_records: OddRecords
    estimates: list[Estimated] = field(default_factory=list)
    devices: dict[tuple[int, int], str] = field(default_factory=dict)
    listed_zones: Sequence[ListedZone] = ()
    network: Network | None = None
    fitted: Sequence[Section] = ()
    memory: Memory = field(default_factory=Memory, compare=False)
    edition: Edition = field(default_factory=Edition, compare=False, init=False)

    @cached_property
    def number(self) -> dict[int, int]:
        """Return the number of each line, by its id."""
        return {line.id: number for number, line in enumerate(self.lines)}

    @cached_property
    def failures(self) -> Events:
        return self.history.failures()

    @cached_property
    def known_start_day(self) -> np.ndarray:
        """Return the day from which each line is observed, or NaN if a failure suggested it.

        A typed day is the user's own word, unless it is just the day of the first failure.
        """
        history = self.history
        typed = (line.typed_from for line in self.lines)
        typed_day = np.array([day and clock.day_number(day) for day in typed], float)
        is_given = (history.start_day == typed_day) | (
            history.start_day == history.commissioned_day
        )
        is_before = first_days(self.failures, len(self.lines)) >= history.start_day + 1
        return np.where(is_given & is_before, history.start_day, np.nan)

    @cached_property
    def recorded_hours(self) -> RecordedMeans:
        return RecordedMeans(self.failures, self.failures.duration_min / 60, self.history.group)

    @cached_property
    def recorded_cost(self) -> RecordedMeans:
        return RecordedMeans(self.failures, self.failures.cost, self.history.group)

    @cached_property
    def recorded_energy_kwh(self) -> RecordedMeans:
        return RecordedMeans(self.failures, self.failures.energy_kwh, self.history.group)

    @property
    def repair_hours(self) -> np.ndarray:
        """Return each line's mean repair time."""
        return self.recorded_hours.by_line

    @cached_property
    def customers(self) -> np.ndarray:
        """Return each line's customers by the register, or NaN where it has none."""
        return np.array([line.customers for line in self.lines], float)

    @property
    def currency(self) -> str:
        return self.register.settings.currency

    def of_causes(self, chosen: Callable[[Cause], bool]) -> np.ndarray:
        """Mark the `failures` whose cause passes a test."""
        ids = [key for key, cause in self.register.causes_by_id.items() if chosen(cause)]
        return np.isin(self.failures.cause, ids)

    def selected(self, selection: Selection) -> np.ndarray:
        """Mark the `lines` that are in a selection."""
        return np.array([line.id in selection for line in self.lines], bool)

    def in_service(self) -> list[int]:
        """Return the lines that are not retired, and have been observed."""
        history = self.history
        return np.flatnonzero(
            (history.end_day >= history.as_of) & (history.observed_days > 0)
        ).tolist()

    def costs(self, number: int, fallback: Costs | None = None) -> Costs:
        """Return each cost from the line, or its voltage level, the `fallback` or all lines."""
        line, levels = self.lines[number], self.register.levels
        return first_given(line, levels.get(line.voltage_kv), fallback, levels.get(None))

    def repair_cost(self, number: int, costs: Costs, component: int = WHOLE_LINE) -> float | None:
        """Return the component's own cost, or else the line's `costs`, or else the log's mean."""
        own = self.components.get((number, component))
        given = costs.failure_cost if own is None or own.failure_cost is None else own.failure_cost
        return self.recorded_cost.of(number, component) if given is None else given

    def energy_from_log_kwh(self, number: int, component: int = WHOLE_LINE) -> float | None:
        """Return the mean energy that a failure loses, if the register lacks the line's power."""
        if self.lines[number].power_mw is not None:
            return None
        return self.recorded_energy_kwh.of(number, component)

    def power_mw(self, number: int) -> float:
        """Return the line's average power, or else what its mean energy and repair time imply."""
        energy_kwh, hours = self.energy_from_log_kwh(number), float(self.repair_hours[number])
        if energy_kwh and hours:
            return energy_kwh / _KWH_PER_MWH / hours
        return self.lines[number].power_mw or 0.0

    def energy_cost(self, number: int, price: float, component: int = WHOLE_LINE) -> float:
        """Return what the energy that one failure loses is worth, at a `price` per MWh."""
        if price and (energy_kwh := self.energy_from_log_kwh(number, component)) is not None:
            return energy_kwh / _KWH_PER_MWH * price
        return (self.recorded_hours.of(number, component) or 0) * self.power_mw(number) * price

    def losses(self, number: int, costs: Costs) -> SupplyLosses:
        consumers = self.consumers.get(number, ())
        return SupplyLosses(
            energy_per_hour=self.power_mw(number) * (costs.energy_price or 0),
            consumers_per_hour=sum(one.power_mw * one.loss_per_mwh for one in consumers),
            per_interruption=sum(consumer.loss_per_interruption for consumer in consumers),
        )

    def component_name(self, code: int) -> str:
        if code >= 0:
            return self.component_names[code]
        return "" if code == WHOLE_LINE else "No component named"

    @property
    def last_day(self) -> date:
        return self.as_of - timedelta(days=1)

    def observation_note(self) -> Note:
        codes = {
            GIVEN: Basis.UNTIL_CHOSEN_DAY,
            TODAY: Basis.UNTIL_TODAY,
            STALE: Basis.UNTIL_NEWEST_RECORD,
        }
        return Note(codes[self.basis], day=self.last_day, stale_days=STALE_DAYS)
