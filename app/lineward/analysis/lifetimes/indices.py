"""Reliability indices of a repairable line.

    MTBF  the mean time between failures, in days; the failure rate λ is 1/MTBF, a day
    MTTR  the mean time to repair, in days; the repair rate μ is 1/MTTR, a day

The equation numbers are those of Sarchiz, Dulau, Bucur and Georgescu, "Reliability Centered
Maintenance Optimization of Electric Distribution Systems". `standard` departs from them: see "From
records to failures" in docs/methods.md.
"""

from dataclasses import dataclass

import numpy as np

from lineward.analysis.failures.history import Events, History, days_out, joined, merged
from lineward.analysis.lifetimes.sample import Sample
from lineward.support.clock import DAY_MIN

_SHORTEST_STRETCH_DAYS = 1e-9
"""A stretch of service that is no longer than this is rounding error."""


@dataclass(frozen=True)
class Indices:
    """An index is none where the records cannot give it. Repairs that overlap count once in the
    time out of service, which is the `outage_share` of their sum.
    """

    failures: int
    mtbf_days: float | None
    mttr_days: float | None
    outage_share: float = 1.0

    @property
    def failure_rate_per_day(self) -> float | None:
        return 1 / self.mtbf_days if self.mtbf_days else None

    @property
    def repair_rate_per_day(self) -> float | None:
        return 1 / self.mttr_days if self.mttr_days else None

    @property
    def availability(self) -> float | None:
        """Return P = μ/(λ + μ), eq. 21."""
        if not self.failures:
            return 1.0
        if self.mtbf_days is None or not self.mttr_days:
            return None
        return self.mtbf_days / (self.mtbf_days + self.mttr_days * self.outage_share)


def standard(history: History, failures: Events) -> Indices:
    """Return MTBF, the time in service over the failures, and MTTR, the mean known repair time."""
    if not len(failures):
        return Indices(failures=0, mtbf_days=None, mttr_days=None)
    out_of_service_days = days_out(joined(failures, history.planned), history)
    in_service_days = max(float(history.observed_days.sum() - out_of_service_days), 0)
    repairs_days = repair_days(failures)
    return Indices(
        failures=len(failures),
        mtbf_days=in_service_days / len(failures),
        mttr_days=float(repairs_days.mean()) if len(repairs_days) else None,
        outage_share=float(repair_days(merged(failures)).sum() / (repairs_days.sum() or 1)),
    )


def published(days: np.ndarray, repairs_days: np.ndarray) -> Indices:
    """Return the indices as printed: MTBF = tₙ/n (eq. 17) and MTTR = Σtr/(n − 1) (eq. 19).

    `days` are the moments of failure from the start of records, and tₙ is the last. `repairs_days`
    are the known repair times tr. In each formula, n is how many there are.
    """
    failure_count, repair_count = len(days), len(repairs_days)
    return Indices(
        failures=failure_count,
        mtbf_days=float(days.max()) / failure_count if failure_count else None,
        mttr_days=float(repairs_days.sum()) / (repair_count - 1) if repair_count > 1 else None,
    )


def repair_days(failures: Events) -> np.ndarray:
    """Return the repair time of each failure that has a known end."""
    return failures.duration_min[~np.isnan(failures.duration_min)] / DAY_MIN


def operating_days(
    history: History, failures: Events, start_day: np.ndarray, earlier: Events | None = None
) -> Sample:
    """Return each stretch of service between failures. Stretches of no length are left out.

    A line's first stretch begins after the last of its `earlier` failures, from before the observed
    time, or else on its `start_day`, and is entered late if that was not observed. Its last is
    still running. A gap ends a stretch with no failure.

    A day that was only inferred from a failure begins no stretch: a `start_day` that is NaN, or
    the end of a gap.
    """
    first_service_day = start_day
    if earlier is not None:
        first_service_day = _last_restored_day(earlier, otherwise=start_day)
    last_service_day = _last_restored_day(failures, otherwise=first_service_day)

    # One stretch ends in each failure. After those comes each line's last.
    begin_day = np.concatenate([_in_service_since(failures, first_service_day), last_service_day])
    end_day = np.concatenate([failures.day, history.end_day])
    line = np.concatenate([failures.line, np.arange(len(history.end_day))])
    failed = np.arange(len(end_day)) < len(failures)
    for gap in sorted(history.gaps, key=lambda gap: gap.first_day):
        cut = np.flatnonzero(
            gap.lines[line] & (begin_day < gap.end_day) & (end_day > gap.first_day)
        )
        line = np.append(line, line[cut])
        begin_day = np.append(begin_day, begin_day[cut])
        end_day = np.append(end_day, np.full(len(cut), gap.first_day))
        failed = np.append(failed, np.zeros(len(cut), bool))
        begin_day[cut] = np.nan

    length_days = end_day - begin_day
    entry_days = np.maximum(history.start_day[line] - begin_day, 0)
    kept = length_days - entry_days > _SHORTEST_STRETCH_DAYS
    return Sample(times=length_days[kept], failed=failed[kept], entry=entry_days[kept])


def _restored_day(failures: Events) -> np.ndarray:
    """Return when each failure ended. One with no known end is taken to have had no length."""
    return failures.day + np.nan_to_num(failures.duration_min) / DAY_MIN


def _last_restored_day(failures: Events, otherwise: np.ndarray) -> np.ndarray:
    """Return when each line's last failure ended, or its day in `otherwise` if it had none."""
    latest_day = np.full(len(otherwise), -np.inf)
    np.maximum.at(latest_day, failures.line, _restored_day(failures))
    return np.where(np.isfinite(latest_day), latest_day, otherwise)


def _in_service_since(failures: Events, first_service_day: np.ndarray) -> np.ndarray:
    """Return for each failure the end of the one before on its line, or the line's first day."""
    since_day = first_service_day[failures.line].astype(float)
    follows_on_same_line = failures.line[1:] == failures.line[:-1]
    since_day[1:] = np.where(follows_on_same_line, _restored_day(failures)[:-1], since_day[1:])
    return since_day


def availability_at(days: np.ndarray, failure_rate: float, repair_rate: float) -> np.ndarray:
    """Return the chance that a line is in service t days after it was known to be (eq. 26):

        A(t) = μ/(λ + μ) + λ/(λ + μ)·exp(−(λ + μ)t)

    Both rates are a day. Eq. 27 is one minus it.
    """
    sum_of_rates = failure_rate + repair_rate
    return (repair_rate + failure_rate * np.exp(-sum_of_rates * days)) / sum_of_rates


def maintainability(days: np.ndarray | float, repair_rate: float) -> np.ndarray:
    """Return M(t′) = 1 − exp(−μt′), the chance of a repair within t′ days, with μ a day."""
    return -np.expm1(-repair_rate * np.asarray(days))


def mission_availability(reliability: np.ndarray, maintainable: np.ndarray) -> np.ndarray:
    """Return A(t) = R(t) + (1 − R(t))·M(t′), eq. 1: no failure in t, or a repair within t′."""
    return reliability + (1 - reliability) * maintainable
