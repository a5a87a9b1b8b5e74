"""Reliability indices of a repairable line: eqs. 1 and 17-27 of Sarchiz et al."""

from dataclasses import dataclass

import numpy as np

from lineward.analysis.failures.history import Events, History, days_out, joined
from lineward.analysis.lifetimes.sample import Sample
from lineward.support.clock import DAY_MIN


@dataclass(frozen=True)
class Indices:
    """An index is none where the records cannot give it."""

    failures: int
    mtbf_days: float | None
    mttr_days: float | None

    @property
    def failure_rate_per_day(self) -> float | None:
        return 1 / self.mtbf_days if self.mtbf_days else None

    @property
    def repair_rate_per_day(self) -> float | None:
        return 1 / self.mttr_days if self.mttr_days else None

    @property
    def availability(self) -> float | None:
        """P = μ/(λ + μ), eq. 21."""
        if not self.failures:
            return 1.0
        if self.mtbf_days is None or not self.mttr_days:
            return None
        return self.mtbf_days / (self.mtbf_days + self.mttr_days)


def standard(history: History, failures: Events) -> Indices:
    """MTBF is time in service over n; MTTR is the mean of the known repair times."""
    if not len(failures):
        return Indices(0, None, None)
    in_service = history.observed_days.sum() - days_out(joined(failures, history.planned), history)
    repairs = repair_days(failures)
    mttr = float(repairs.mean()) if len(repairs) else None
    return Indices(len(failures), max(float(in_service), 0) / len(failures), mttr)


def published(days: np.ndarray, repairs_days: np.ndarray) -> Indices:
    """As printed: MTBF = tₙ/n (eq. 17) and MTTR = Σtr/(n − 1) (eq. 19)."""
    mtbf = float(days.max()) / len(days) if len(days) else None
    mttr = float(repairs_days.sum()) / (len(repairs_days) - 1) if len(repairs_days) > 1 else None
    return Indices(len(days), mtbf, mttr)


def repair_days(failures: Events) -> np.ndarray:
    return failures.minutes[~np.isnan(failures.minutes)] / DAY_MIN


def operating_days(history: History, failures: Events, earlier: Events | None = None) -> Sample:
    """Each stretch of service between failures. Stretches of no length are left out.

    A line's last stretch is still running. Its first is entered late if it began after one of the
    `earlier` failures, from before the observed time.
    """

    def back_in_service(events: Events, otherwise: np.ndarray) -> np.ndarray:
        latest = np.full(len(otherwise), -np.inf)
        np.maximum.at(latest, events.line, events.day + np.nan_to_num(events.minutes) / DAY_MIN)
        return np.where(np.isfinite(latest), latest, otherwise)

    first = history.start if earlier is None else back_in_service(earlier, history.start)
    back = failures.day + np.nan_to_num(failures.minutes) / DAY_MIN
    follows = np.r_[False, failures.line[1:] == failures.line[:-1]][: len(failures)]
    since = np.r_[
        np.where(follows, np.roll(back, 1), first[failures.line]), back_in_service(failures, first)
    ]
    times = np.r_[failures.day, history.end] - since
    entry = np.maximum(np.r_[history.start[failures.line], history.start] - since, 0)
    kept = times - entry > 1e-9
    return Sample(times[kept], (np.arange(len(times)) < len(failures))[kept], entry[kept])


def availability_at(days: np.ndarray, failure_rate: float, repair_rate: float) -> np.ndarray:
    """A(t) = μ/(λ + μ) + λ/(λ + μ)·exp(−(λ + μ)t), eq. 26. Eq. 27 is one minus it."""
    both = failure_rate + repair_rate
    return (repair_rate + failure_rate * np.exp(-both * days)) / both


def maintainability(days: np.ndarray | float, repair_rate: float) -> np.ndarray:
    """M(t′) = 1 − exp(−μt′): the chance that a repair is done within t′."""
    return -np.expm1(-repair_rate * np.asarray(days))


def mission_availability(reliability: np.ndarray, maintainable: np.ndarray) -> np.ndarray:
    """A(t) = R(t) + (1 − R(t))·M(t′), eq. 1."""
    return reliability + (1 - reliability) * maintainable
