"""The observed time of a group's units, cut into cells by calendar period and by renewal.

A spell runs from one renewal of a unit to the next, and a cell is the part of a spell that lies in
one period, such as a month. A curve gives each cell the rate of the age in its middle.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.history import Events, History
from lineward.analysis.failures.months import YEAR_MONTHS, month_edges, month_number, month_start
from lineward.analysis.wear.ageing import renewed_age
from lineward.analysis.wear.candidate_models import LASTS, Curve
from lineward.support.clock import YEAR_DAYS

# Longer than any log. Moving each unit's days on by this much lays all units end to end on one
# time axis, so that one search serves them all.
_UNIT_STRIDE_DAYS = 1e6


@dataclass(frozen=True)
class Past:
    """The days between which a unit was observed, and on which it was renewed.

    Its age is counted from `origin_day`. It was new then, unless its `origin_unknown`: that day is
    then the first of its group's records. It `began_renewed` if a renewal made it new on that day.
    `partial_shares` gives, by day, the share of the unit that a renewal had, if it was not all.
    """

    start_day: float
    end_day: float
    origin_day: float
    renewal_days: tuple[float, ...] = ()
    origin_unknown: bool = False
    began_renewed: bool = False
    partial_shares: Mapping[float, float] = field(default_factory=dict)

    @property
    def renewal_shares(self) -> list[float]:
        return [self.partial_shares.get(day, 1.0) for day in self.renewal_days]

    @property
    def last_renewal_day(self) -> float:
        """Return the day of the last renewal of most of the unit."""
        days = (day for day in self.renewal_days if self.partial_shares.get(day, 1) >= 0.5)
        return max(days, default=-math.inf)


@dataclass(frozen=True)
class UnitFailures:
    """Like units and their failures. `lines`, which rises, and `pasts` are by unit.

    `season` is by month from January.
    """

    history: History
    lines: np.ndarray
    pasts: Sequence[Past]
    failures: Events
    season: np.ndarray

    def of_units(self, units: np.ndarray) -> "UnitFailures":
        lines = self.lines[units]
        failures = self.failures[np.isin(self.failures.line, lines)]
        pasts = [self.pasts[unit] for unit in units.tolist()]
        return replace(self, lines=lines, pasts=pasts, failures=failures)

    @cached_property
    def first_day(self) -> float:
        return float(self.history.start_day[self.lines].min())

    @cached_property
    def end_day(self) -> float:
        return float(self.history.end_day[self.lines].max())

    @cached_property
    def span_days(self) -> float:
        """Return the longest time for which any of the lines was observed."""
        return float(self.history.observed_days[self.lines].max())

    @cached_property
    def renewal_count(self) -> int:
        """Count the renewals within the records."""
        return sum(day >= past.start_day for past in self.pasts for day in past.renewal_days)

    @cached_property
    def spells(self) -> "_Spells":
        return _spells_of(self.pasts)

    @cached_property
    def log_length(self) -> np.ndarray:
        """Return each unit's ln(length / the median length), or zero if its length is unknown."""
        length_km = self.history.length_km[self.lines]
        known_km = length_km[~np.isnan(length_km)]
        median_km = np.median(known_km) if len(known_km) else 1
        return np.nan_to_num(np.log(length_km / median_km))


class _Spells(NamedTuple):
    """Arrays by spell, sorted by unit and then by time."""

    unit: np.ndarray
    renewals_before: np.ndarray
    begin_day: np.ndarray
    end_day: np.ndarray
    begins_at_unknown_age: np.ndarray
    renewed_share: np.ndarray
    untreated_share: np.ndarray


def _spells_of(pasts: Sequence[Past]) -> _Spells:
    begin_day = [day for past in pasts for day in (past.origin_day, *past.renewal_days)]
    end_day = [day for past in pasts for day in (*past.renewal_days, past.end_day)]
    unit, renewals_before = numbered(np.array([len(past.renewal_days) + 1 for past in pasts]))
    is_first = renewals_before == 0
    share = np.array(
        [one for past in pasts for one in (past.began_renewed, *past.renewal_shares)], float
    )
    treated = share.cumsum()
    treated -= (treated - share)[is_first][unit]
    return _Spells(
        unit=unit,
        renewals_before=renewals_before,
        begin_day=np.array(begin_day, float),
        end_day=np.array(end_day, float),
        begins_at_unknown_age=is_first & np.array([past.origin_unknown for past in pasts])[unit],
        renewed_share=share,
        untreated_share=np.maximum(1 - treated, 0),
    )


def numbered(sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Lay sets of these sizes end to end, and return each member's set and its place in it.

    Sizes 2 and 3 give the sets [0, 0, 1, 1, 1] and the places [0, 1, 0, 1, 2].
    """
    sets = np.repeat(np.arange(len(sizes)), sizes)
    first_member = np.cumsum(sizes) - sizes
    return sets, np.arange(len(sets)) - first_member[sets]


class Cells:
    """The cells of some records, in periods of so many `months`, up to `end_day` if one is given.

    By cell: its `unit` and `spell`; the `month` that begins its period, counted from January 1970;
    its `whole_days`, and of those the `days` that were observed. In periods of a year, days count
    for more in the bad season, since a renewal may cut the year into unlike parts.
    """

    def __init__(self, records: UnitFailures, months: int, end_day: float = np.inf) -> None:
        history, self.spells = records.history, records.spells
        self.unit_count = len(records.lines)
        self.renewal_count = records.renewal_count
        self.months = months
        self._lines = records.lines
        self._end_day = end_day
        spell_line = records.lines[self.spells.unit]
        from_day = np.maximum(self.spells.begin_day, history.start_day[spell_line])
        until_day = np.minimum(self.spells.end_day, end_day)

        # The periods' edges are worked out once, and then looked up for their many cells.
        first_period, last_period = month_number(np.array([records.first_day, records.end_day]))
        periods = np.arange(first_period // months, last_period // months + 2)
        edge_days = month_start(periods * months)
        first = np.searchsorted(edge_days, from_day, side="right") - 1
        last = np.searchsorted(edge_days, until_day, side="left") - 1
        self.spell, later = numbered(np.where(until_day > from_day, last - first + 1, 0))
        period = first[self.spell] + later
        self.month = periods[period] * months
        self.unit = self.spells.unit[self.spell]

        self._open_day = np.maximum(edge_days[period], from_day[self.spell])
        close_day = np.minimum(edge_days[period + 1], until_day[self.spell])
        self.whole_days = close_day - self._open_day
        self.days = history.days_observed(spell_line[self.spell], self._open_day, close_day)
        if months == YEAR_MONTHS:
            self.days *= _mean_season(records, self._open_day, close_day)
        middle_day = (self._open_day + close_day) / 2
        self.years_into_spell = (middle_day - self.spells.begin_day[self.spell]) / YEAR_DAYS

    def __len__(self) -> int:
        return len(self.spell)

    def count(self, failures: Events) -> np.ndarray:
        """Count the failures in each cell. One at the very moment of a renewal came before it."""
        counted = failures.day < self._end_day
        unit = np.searchsorted(self._lines, failures.line[counted])
        open_times = self.unit * _UNIT_STRIDE_DAYS + self._open_day
        failure_times = unit * _UNIT_STRIDE_DAYS + failures.day[counted]
        cell = np.searchsorted(open_times, failure_times, side="right") - 1
        follows_renewal = np.append(False, (np.diff(self.unit) == 0) & (np.diff(self.spell) > 0))
        cell -= follows_renewal[cell] & (open_times[cell] == failure_times)
        return np.bincount(cell, minlength=len(self)).astype(float)

    def ages_years(self, curve: Curve, relative_start_age: np.ndarray | None = None) -> np.ndarray:
        """Return the ages by cell and curve.

        `relative_start_age` gives each unit its own multiple of the curve's.

        After a spell of Δ years that began at the age v, the next begins at (1 − ρ·x)·(v + Δ),
        where x is the share of the unit that was renewed.
        """
        spells = self.spells
        multiple = np.where(spells.begins_at_unknown_age, 1.0, 0.0)
        if relative_start_age is not None:
            multiple *= relative_start_age[spells.unit]
        start_years, effectiveness = np.broadcast_arrays(
            np.atleast_1d(curve.start_age_years), curve.effectiveness
        )
        begin_years = np.outer(multiple, start_years)
        spell_years = (spells.end_day - spells.begin_day)[:, None] / YEAR_DAYS
        for renewals in range(1, spells.renewals_before.max() + 1):
            later = np.flatnonzero(spells.renewals_before == renewals)
            begin_years[later] = renewed_age(
                begin_years[later - 1] + spell_years[later - 1],
                effectiveness,
                spells.renewed_share[later, None],
                curve.level_from_years,
                year=1,
            )
        return begin_years[self.spell] + self.years_into_spell[:, None]

    def wear(self, curve: Curve, relative_start_age: np.ndarray | None = None) -> np.ndarray:
        """Return the part of the curve that lies above its floor, by cell and curve."""
        if curve.form == LASTS:
            return np.outer(self.spells.untreated_share[self.spell], 1 - curve.floor)
        # This is the inner loop of the fit, so each step writes over the last.
        values = self.ages_years(curve, relative_start_age)
        np.minimum(values, curve.level_from_years, out=values)
        np.log(values, out=values)
        values -= np.log(curve.reference_years)
        values = values * (curve.beta - 1)
        np.exp(values, out=values)
        values *= 1 - curve.floor
        return values

    def rates(self, curve: Curve) -> np.ndarray:
        """Return the rates by cell and curve, with a mean of 1 over the observed time."""
        values = self.wear(curve)
        values += curve.floor
        values /= self.days @ values / self.days.sum()
        return values

    def sum_by_unit(self, by_cell: np.ndarray) -> np.ndarray:
        return np.bincount(self.unit, by_cell, minlength=self.unit_count)


def _mean_season(records: UnitFailures, first_day: np.ndarray, end_day: np.ndarray) -> np.ndarray:
    edge_days = month_edges(records.first_day, records.end_day)
    pace = records.season[month_number(edge_days[:-1]) % YEAR_MONTHS]
    clock = np.append(0, np.cumsum(pace * np.diff(edge_days)))
    passed = np.interp(end_day, edge_days, clock) - np.interp(first_day, edge_days, clock)
    return passed / (end_day - first_day)
