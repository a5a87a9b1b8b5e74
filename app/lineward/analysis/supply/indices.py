"""Supply indices after excerpts of IEEE 1366, with no claim of certified conformance."""

from dataclasses import dataclass, fields

import numpy as np

from lineward.support.clock import DAY_MIN

_BETAS = 2.5
_YEARS_BEFORE_DAYS = 1826


@dataclass(frozen=True)
class Records:
    """Every record, on the day that it began. A figure that is not known is NaN."""

    line: np.ndarray
    cause: np.ndarray
    day: np.ndarray
    minutes: np.ndarray
    planned: np.ndarray
    customers: np.ndarray
    given_customer_minutes: np.ndarray
    energy_kwh: np.ndarray

    def __getitem__(self, which: np.ndarray) -> "Records":
        return Records(*(getattr(self, column.name)[which] for column in fields(self)))

    def between(self, first_day: float, end_day: float) -> "Records":
        return self[(self.day >= first_day) & (self.day < end_day)]

    @property
    def customer_minutes(self) -> np.ndarray:
        """A record's own figure where given, since supply often comes back in steps."""
        given = self.given_customer_minutes
        return np.where(np.isnan(given), self.customers * self.minutes, given)


@dataclass(frozen=True)
class SupplyIndices:
    """An index is none where it has records and none of them gives what it needs."""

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


def _total(values: np.ndarray, per: float | None = 1.0) -> float | None:
    unknown = len(values) and np.isnan(values).all()
    return None if unknown or not per else float(np.nansum(values)) / per


def supply_indices(
    records: Records, served: float | None, days: float, momentary_min: float
) -> SupplyIndices:
    momentary = records.minutes <= momentary_min
    sustained = records[~momentary]
    saifi, saidi = _total(sustained.customers, served), _total(sustained.customer_minutes, served)
    return SupplyIndices(
        records=len(records.day),
        saifi=saifi,
        saidi_min=saidi,
        caidi_min=_total(sustained.customer_minutes, _total(sustained.customers)),
        asai=None if saidi is None else 1 - saidi / (days * DAY_MIN),
        maifi=_total(records.customers[momentary], served),
        energy_kwh=_total(records.energy_kwh),
        without_customers=int(np.isnan(records.customers).sum()),
        without_minutes=int(np.isnan(sustained.customer_minutes).sum()),
        without_energy=int(np.isnan(records.energy_kwh).sum()),
    )


def major_event_days(
    unplanned: Records, first_day: float, end_day: float, momentary_min: float
) -> tuple[np.ndarray, float | None]:
    """The major event days of a year, and the daily customer-minutes above which a day is one.

    The threshold is exp(mean + 2.5·sd) of the logarithms over the five years before, or all there
    are, leaving out days of zero. With no earlier days the year's own serve.
    """
    sustained = unplanned[~(unplanned.minutes <= momentary_min)]
    days, index = np.unique(np.floor(sustained.day), return_inverse=True)
    daily = np.bincount(index, np.nan_to_num(sustained.customer_minutes), len(days))
    within = (days >= first_day) & (days < end_day)
    basis = daily[(days >= first_day - _YEARS_BEFORE_DAYS) & (days < first_day) & (daily > 0)]
    basis = np.log(basis if len(basis) > 1 else daily[within & (daily > 0)])
    if len(basis) < 2:
        return days[:0], None
    threshold = float(np.exp(basis.mean() + _BETAS * basis.std(ddof=1)))
    return days[within & (daily > threshold * (1 + 1e-12))], threshold
