"""The observed time of a group's units, cut into cells by month and by renewal.

A stretch runs from one renewal of a unit to the next, and a cell is the observed part of a stretch
that lies in one calendar month. A unit's exposure over a cell is

    v₁^β − v₀^β

where v₀ and v₁ are its virtual ages at the two edges of the cell. Ages are in years here. Expected
failures are in proportion to exposure: see ageing.py.
"""

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np
from scipy import sparse

from lineward.analysis.failures.months import month_number, month_start
from lineward.analysis.wear.parameters import start_age_days, start_age_slope_years
from lineward.support.clock import YEAR_DAYS

# Half a day is added to every age, so that a failure at the age of zero has a finite logarithm.
_YOUNGEST_YEARS = 0.5 / YEAR_DAYS
# Longer than any log. Moving each unit's days on by this much lays all units end to end on one
# time axis, so that one search serves them all.
_UNIT_STRIDE_DAYS = 1e6

Quantity = TypeVar("Quantity", float, np.ndarray)


@dataclass(frozen=True)
class Past:
    """The days between which a unit was observed, and on which it was renewed.

    `origin_day` is the day on which it was new, or NaN if that is unknown.
    """

    start_day: float
    end_day: float
    origin_day: float
    renewal_days: tuple[float, ...]

    @property
    def origin_unknown(self) -> bool:
        return math.isnan(self.origin_day)

    @property
    def ageing_from(self) -> float:
        """The day that its age is counted from."""
        return self.start_day if self.origin_unknown else self.origin_day

    @property
    def last_renewal_day(self) -> float:
        return max(self.renewal_days, default=-math.inf)


class StretchAges(NamedTuple):
    """By stretch, the virtual age as it begins, and the slopes of that in two parameters."""

    years: np.ndarray
    by_effectiveness: np.ndarray
    by_start_age: np.ndarray


class WithSlopes(NamedTuple, Generic[Quantity]):
    """A quantity, and its slope in each of the three parameters of wear."""

    value: Quantity
    by_log_beta: Quantity
    by_effectiveness: Quantity
    by_start_age: Quantity


class _Stretches(NamedTuple):
    """Arrays by stretch, sorted by unit and then by time."""

    unit: np.ndarray
    renewals_before: np.ndarray
    begin_day: np.ndarray
    end_day: np.ndarray
    observed_from_day: np.ndarray
    begins_at_unknown_age: np.ndarray


def _stretches_of(pasts: Sequence[Past]) -> _Stretches:
    begin_day = np.array(
        [day for past in pasts for day in (past.ageing_from, *past.renewal_days)], float
    )
    end_day = np.array([day for past in pasts for day in (*past.renewal_days, past.end_day)], float)
    stretches_per_unit = np.array([len(past.renewal_days) + 1 for past in pasts])
    unit, renewals_before = _numbered(stretches_per_unit)
    records_from_day = np.array([past.start_day for past in pasts], float)[unit]
    origin_unknown = np.array([past.origin_unknown for past in pasts])[unit]
    return _Stretches(
        unit=unit,
        renewals_before=renewals_before,
        begin_day=begin_day,
        end_day=end_day,
        observed_from_day=np.minimum(np.maximum(begin_day, records_from_day), end_day),
        begins_at_unknown_age=origin_unknown & (renewals_before == 0),
    )


def _numbered(sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For sets of these sizes laid end to end, the set of each member and its place in that set.

    Sizes 2 and 3 give the sets [0, 0, 1, 1, 1] and the places [0, 1, 0, 1, 2].
    """
    sets = np.repeat(np.arange(len(sizes)), sizes)
    first_member = np.cumsum(sizes) - sizes
    return sets, np.arange(len(sets)) - first_member[sets]


class Cells:
    """The cells of some units, and where among them each failure falls.

    By cell: `unit`, `stretch`, and `month` counted from January 1970.
    By failure: `failure_stretch` and `failure_cell`.
    """

    def __init__(
        self, pasts: Sequence[Past], failure_unit: np.ndarray, failure_day: np.ndarray
    ) -> None:
        stretches = _stretches_of(pasts)
        self.unit_count = len(pasts)
        self.stretch_count = len(stretches.unit)
        self._stretch_unit = stretches.unit
        self._stretch_years = (stretches.end_day - stretches.begin_day) / YEAR_DAYS
        # By stretch, how many times the group's starting age it begins with, before any renewal.
        self._start_age_multiple = np.where(stretches.begins_at_unknown_age, 1.0, 0.0)
        # The stretches that follow a first renewal, then those that follow a second, and so on.
        self._after_each_renewal = [
            np.flatnonzero(stretches.renewals_before == count)
            for count in range(1, stretches.renewals_before.max() + 1)
        ]

        first_month = month_number(stretches.observed_from_day)
        months_spanned = month_number(stretches.end_day) - first_month + 1
        observed = stretches.end_day > stretches.observed_from_day
        cells_per_stretch = np.where(observed, months_spanned, 0)
        self.stretch, months_into_stretch = _numbered(cells_per_stretch)
        self.month = first_month[self.stretch] + months_into_stretch
        self.unit = stretches.unit[self.stretch]
        self._edge_years = _cell_edge_years(stretches, self.stretch, self.month)

        self.failure_stretch = _stretch_of_each(stretches, failure_unit, failure_day)
        self._failure_years = (failure_day - stretches.begin_day[self.failure_stretch]) / YEAR_DAYS
        first_cell = np.cumsum(cells_per_stretch) - cells_per_stretch
        months_to_failure = month_number(failure_day) - first_month[self.failure_stretch]
        self.failure_cell = first_cell[self.failure_stretch] + months_to_failure

    def aged(self, relative_age: np.ndarray) -> Self:
        """These cells, with each unit's unknown starting age at its own multiple of the group's."""
        cells = copy.copy(self)
        cells._start_age_multiple = self._start_age_multiple * relative_age[self._stretch_unit]
        return cells

    def ages(self, effectiveness: float, start_age: float) -> StretchAges:
        """The ages under these two fields of `Parameters`.

        After a stretch of Δ years that began at the age v, the next begins at (1 − ρ)·(v + Δ).
        """
        years = start_age_days(start_age) / YEAR_DAYS * self._start_age_multiple
        by_effectiveness = np.zeros(self.stretch_count)
        by_start_years = self._start_age_multiple.copy()
        share_left = 1 - effectiveness
        for later in self._after_each_renewal:
            earlier = later - 1
            years_at_renewal = years[earlier] + self._stretch_years[earlier]
            years[later] = share_left * years_at_renewal
            by_effectiveness[later] = share_left * by_effectiveness[earlier] - years_at_renewal
            by_start_years[later] = share_left * by_start_years[earlier]
        return StretchAges(
            years=years,
            by_effectiveness=by_effectiveness,
            by_start_age=by_start_years * start_age_slope_years(start_age),
        )

    def failure_ages_years(self, ages: StretchAges) -> np.ndarray:
        """The virtual age at each failure."""
        return self._failure_years + ages.years[self.failure_stretch] + _YOUNGEST_YEARS

    def _edge_ages_years(self, ages: StretchAges) -> np.ndarray:
        """By cell, v₀ in the first row and v₁ in the second."""
        return self._edge_years + (ages.years + _YOUNGEST_YEARS)[self.stretch]

    def exposure(self, beta: float, ages: StretchAges) -> np.ndarray:
        """By cell."""
        return _change_over_cell(np.exp(beta * np.log(self._edge_ages_years(ages))))

    def exposure_with_slopes(self, beta: float, ages: StretchAges) -> WithSlopes[np.ndarray]:
        """By cell. The slope of v^β is β·v^β·ln v in ln β, and β·v^β/v in v."""
        age_years = self._edge_ages_years(ages)
        log_age = np.log(age_years)
        power = np.exp(beta * log_age)
        by_age = beta * _change_over_cell(power / age_years)
        return WithSlopes(
            value=_change_over_cell(power),
            by_log_beta=beta * _change_over_cell(power * log_age),
            by_effectiveness=by_age * ages.by_effectiveness[self.stretch],
            by_start_age=by_age * ages.by_start_age[self.stretch],
        )

    def weighted_exposure(
        self, weight: np.ndarray
    ) -> Callable[[np.ndarray, StretchAges], np.ndarray]:
        """A quick function from many betas, and the ages, to Σ weight·exposure by unit and β.

        `weight` is by cell. The sum is taken over edges instead of cells. Neighbours share an edge,
        whose v^β then counts once, with the difference of their weights: often not at all.
        """
        has_next = np.append(np.diff(self.stretch) == 0, False)
        has_previous = np.roll(has_next, 1)
        opening_weight = np.where(has_previous, 0.0, -weight)
        closing_weight = weight - np.where(has_next, np.roll(weight, -1), 0.0)
        edge_weight = np.concatenate([opening_weight, closing_weight])

        needed = np.flatnonzero(edge_weight)
        edge_stretch = np.tile(self.stretch, 2)[needed]
        edge_years = self._edge_years.ravel()[needed] + _YOUNGEST_YEARS
        rows, columns = self._stretch_unit[edge_stretch], np.arange(len(needed))
        weight_by_unit_and_edge = sparse.csr_array(
            (edge_weight[needed], (rows, columns)), shape=(self.unit_count, len(needed))
        )

        def exposure(betas: np.ndarray, ages: StretchAges) -> np.ndarray:
            log_age = np.log(edge_years + ages.years[edge_stretch])
            return weight_by_unit_and_edge @ np.exp(np.outer(log_age, betas))

        return exposure


def _change_over_cell(at_edges: np.ndarray) -> np.ndarray:
    at_opening, at_closing = at_edges
    return at_closing - at_opening


def _cell_edge_years(stretches: _Stretches, stretch: np.ndarray, month: np.ndarray) -> np.ndarray:
    """By cell, how far into its stretch it opens (the first row) and closes (the second)."""
    # Each month's start is worked out once, and then looked up for its many cells.
    first_month = month_number(stretches.observed_from_day).min()
    last_month = month_number(stretches.end_day).max()
    start_days = month_start(np.arange(first_month, last_month + 2))
    month_index = month - first_month
    edge_days = np.stack([start_days[month_index], start_days[month_index + 1]])
    edge_days = np.clip(edge_days, stretches.observed_from_day[stretch], stretches.end_day[stretch])
    return (edge_days - stretches.begin_day[stretch]) / YEAR_DAYS


def _stretch_of_each(stretches: _Stretches, unit: np.ndarray, day: np.ndarray) -> np.ndarray:
    """The stretch of each failure. One at the very moment of a renewal came before it."""
    stretch_times = stretches.unit * _UNIT_STRIDE_DAYS + stretches.begin_day
    failure_times = unit * _UNIT_STRIDE_DAYS + day
    last_begun = np.searchsorted(stretch_times, failure_times) - 1
    first_of_unit = np.searchsorted(stretches.unit, unit)
    return np.maximum(last_begun, first_of_unit)
