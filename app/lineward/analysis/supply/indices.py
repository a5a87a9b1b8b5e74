"""Supply indices after excerpts of IEEE 1366, with no claim of certified conformance.

    SAIFI  sustained customer interruptions / customers served
    SAIDI  sustained customer-minutes / customers served, in minutes
    CAIDI  SAIDI / SAIFI, in minutes
    ASAI   1 − SAIDI / the minutes in the period
    MAIFI  momentary customer interruptions / customers served

See "Supply indices" in docs/methods.md.
"""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.history import share_before
from lineward.support.clock import DAY_MIN

_MAJOR_DAY_SDS = 2.5
"""The standard's multiple of the standard deviation, which it calls beta."""
_BASIS_DAYS = 1826
"""Five years, with a leap day."""
_LEAST_BASIS_DAYS = 2
"""A standard deviation takes two values."""
_ROUNDING_MARGIN = 1e-12
"""A day that equals the threshold must not pass it by the rounding of exp(ln x)."""


@dataclass(frozen=True)
class Records:
    """Parallel arrays of every record, on the day that it began. An unknown figure is NaN."""

    line: np.ndarray
    cause: np.ndarray
    day: np.ndarray
    duration_min: np.ndarray
    planned: np.ndarray
    customers: np.ndarray
    given_customer_minutes: np.ndarray
    energy_kwh: np.ndarray

    def __getitem__(self, which: np.ndarray) -> "Records":
        return Records(*(getattr(self, column.name)[which] for column in fields(self)))

    def between(self, first_day: float, end_day: float) -> "Records":
        return self[(self.day >= first_day) & (self.day < end_day)]

    def known_before(self, end_day: float) -> "Records":
        """Those that had begun. One that is still on has lasted, and lost, only so much."""
        begun = self.between(-np.inf, end_day)
        share = share_before(begun.day, begun.duration_min, end_day)
        return replace(
            begun,
            duration_min=begun.duration_min * share,
            given_customer_minutes=begun.given_customer_minutes * share,
            energy_kwh=begun.energy_kwh * share,
        )

    def is_momentary(self, momentary_min: float) -> np.ndarray:
        """Exactly the threshold is momentary. A record with no known end is sustained."""
        return self.duration_min <= momentary_min

    @property
    def customer_minutes(self) -> np.ndarray:
        """A record's own figure where given, since supply often comes back in steps."""
        given = self.given_customer_minutes
        return np.where(np.isnan(given), self.customers * self.duration_min, given)


@dataclass(frozen=True)
class SupplyIndices:
    """An index is none where it has records and none of them gives what it needs.

    The `without_` fields count the records that lack a figure, and so are left out of its sum.
    """

    records: int
    saifi: float | None
    saidi_min: float | None
    caidi_min: float | None
    asai: float | None
    maifi: float | None
    energy_kwh: float | None
    without_customers: int
    without_minutes: int
    without_energy: int


NOT_OBSERVED = SupplyIndices(0, None, None, None, None, None, None, 0, 0, 0)
"""Of a period that the log does not cover."""


class MajorEventDays(NamedTuple):
    """The days, and the customer-minutes above which a day is one; none with too few records."""

    days: np.ndarray
    threshold_customer_minutes: float | None


def supply_indices(
    records: Records, served: float | None, days: float, momentary_min: float
) -> SupplyIndices:
    """The indices of a period of `days`, in which `served` customers were served."""
    is_momentary = records.is_momentary(momentary_min)
    sustained = records[~is_momentary]
    customers_interrupted = _known_total(sustained.customers)
    customer_minutes = _known_total(sustained.customer_minutes)
    saidi_min = _quotient(customer_minutes, served)
    return SupplyIndices(
        records=len(records.day),
        saifi=_quotient(customers_interrupted, served),
        saidi_min=saidi_min,
        caidi_min=_quotient(customer_minutes, customers_interrupted),
        asai=None if saidi_min is None else 1 - saidi_min / (days * DAY_MIN),
        maifi=_quotient(_known_total(records.customers[is_momentary]), served),
        energy_kwh=_known_total(records.energy_kwh),
        without_customers=int(np.isnan(records.customers).sum()),
        without_minutes=int(np.isnan(sustained.customer_minutes).sum()),
        without_energy=int(np.isnan(records.energy_kwh).sum()),
    )


def _known_total(values: np.ndarray) -> float | None:
    """The sum of the known values; none if there are values and all are unknown."""
    if len(values) and np.isnan(values).all():
        return None
    return float(np.nansum(values))


def _quotient(total: float | None, divisor: float | None) -> float | None:
    if total is None or not divisor:
        return None
    return total / divisor


def major_event_days(
    unplanned: Records, first_day: float, end_day: float, momentary_min: float
) -> MajorEventDays:
    """The major event days of the year from `first_day` up to `end_day`.

    The threshold is exp(mean + 2.5·sd) of the logarithms of the daily customer-minutes over the
    five years before, or all there are, leaving out days of zero. With under two earlier days, the
    year's own serve. Dividing by the customers served, as daily SAIDI does, would pick the same.
    """
    sustained = unplanned[~unplanned.is_momentary(momentary_min)]
    days, day_of_record = np.unique(np.floor(sustained.day), return_inverse=True)
    minutes_by_day = np.bincount(
        day_of_record, np.nan_to_num(sustained.customer_minutes), len(days)
    )
    in_year = (days >= first_day) & (days < end_day)
    in_years_before = (days >= first_day - _BASIS_DAYS) & (days < first_day)

    basis = minutes_by_day[in_years_before & (minutes_by_day > 0)]
    if len(basis) < _LEAST_BASIS_DAYS:
        basis = minutes_by_day[in_year & (minutes_by_day > 0)]
    if len(basis) < _LEAST_BASIS_DAYS:
        return MajorEventDays(np.zeros(0), None)
    log_basis = np.log(basis)
    threshold = float(np.exp(log_basis.mean() + _MAJOR_DAY_SDS * log_basis.std(ddof=1)))
    is_major = in_year & (minutes_by_day > threshold * (1 + _ROUNDING_MARGIN))
    return MajorEventDays(days[is_major], threshold)
