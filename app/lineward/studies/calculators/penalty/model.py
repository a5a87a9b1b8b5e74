"""Unavailability penalties and the test interval of a line's protection.

After Pereira, Prada, de Melo, Rodrigues and da Guia, "Optimization of penalties associated with
unavailabilities of transmission lines". The model's month has 30 days.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from lineward.analysis.lifetimes.weibull import Z_95
from lineward.support.clock import DAY_MIN
from lineward.support.errors import InputError

MONTH_HOURS = 720
LONGEST_MONTHS = 12_000
"""A thousand years. A loss that is still falling there is taken never to turn."""
_LARGEST_EXPONENT = 200
"""Keeps a frequency finite at intervals that are far too long to be chosen."""


@dataclass(frozen=True)
class Tariff:
    """A month's penalty is its share of the payment for the weighted minutes out (eq. 1).

        penalty = P · Σ weight / (1440·D)

    P is the monthly payment and D the days in the month. A minute weighs `forced_factor` in the
    first `forced_minutes` of a forced outage, and `scheduled_factor` otherwise.
    """

    monthly_payment: float
    scheduled_factor: float
    forced_factor: float
    forced_minutes: float

    def weight(self, minutes: np.ndarray | float, planned: np.ndarray | bool) -> np.ndarray:
        """Return the weighted minutes of outages, which are the paper's g or h."""
        first = np.where(planned, 0, np.minimum(minutes, self.forced_minutes))
        return self.forced_factor * first + self.scheduled_factor * (minutes - first)

    def penalty(
        self, weighted_minutes: np.ndarray | float, days: np.ndarray | float = 30
    ) -> np.ndarray:
        return np.asarray(self.monthly_payment * weighted_minutes / (DAY_MIN * days))


@dataclass(frozen=True)
class Mode:
    """A way of failing, with a frequency of F₀·exp(k·T) a month (eqs. 8-9).

    F₀ is `initial_per_month`, k the `growth`, and T the months between tests.
    """

    initial_per_month: float
    growth: float

    def per_month(self, interval_months: np.ndarray | float) -> np.ndarray:
        return self.initial_per_month * np.exp(
            np.minimum(self.growth * interval_months, _LARGEST_EXPONENT)
        )


@dataclass(frozen=True)
class Protection:
    """A line's protection, tested every T months (`interval`). Tests and failures take it out.

        hours out a month = t/T + r·F(T)

    t and r are the mean hours of a test and of a repair, and F the failures a month of both modes.
    """

    tariff: Tariff
    test_hours: float
    repair_hours: float
    inadvertent: Mode
    stuck: Mode

    def failures_per_month(self, interval: np.ndarray | float) -> np.ndarray:
        """Return F₅, the observed frequency of both modes."""
        return self.inadvertent.per_month(interval) + self.stuck.per_month(interval)

    def availability(self, interval: np.ndarray | float) -> np.ndarray:
        """Return P₁. With eq. 2 put into eq. 5, it is what tests and repairs leave of the month."""
        return 1 - self.downtime(interval) / MONTH_HOURS

    def hidden_rate_per_month(self, interval: float) -> float:
        """Return λ_f, the failure rate in normal operation, from observed frequencies (eq. 2)."""
        return float(self.failures_per_month(interval) / self.availability(interval))

    def states(self, interval: float, *, merged: bool) -> np.ndarray:
        """Return the Markov chain's steady state: normal, test, then each mode, or both as one."""
        failures = [self.inadvertent.per_month(interval), self.stuck.per_month(interval)]
        if merged:
            failures = [self.failures_per_month(interval)]
        entering = np.array([1 / interval, *failures]) / self.availability(interval)
        hours = np.array([self.test_hours] + [self.repair_hours] * len(failures))
        # Each state leads only back to normal, so the balance equations solve one by one.
        relative = np.append(1, entering * hours / MONTH_HOURS)
        return relative / relative.sum()

    def _expected(self, interval: np.ndarray | float, forced_weight: float) -> np.ndarray:
        tests = self.tariff.weight(60 * self.test_hours, True) / interval
        return self.tariff.penalty(tests + self.failures_per_month(interval) * forced_weight)

    def approximate_penalty(self, interval: np.ndarray | float) -> np.ndarray:
        """Return a month's penalty if every outage lasted just the mean (eqs. 10-13)."""
        return self._expected(interval, float(self.tariff.weight(60 * self.repair_hours, False)))

    def exact_penalty(self, interval: np.ndarray | float) -> np.ndarray:
        """Return a month's expected penalty with exponential durations (eq. 25)."""
        tariff, mean = self.tariff, 60 * self.repair_hours
        late = math.exp(-tariff.forced_minutes / mean)
        return self._expected(
            interval, mean * (tariff.forced_factor * (1 - late) + tariff.scheduled_factor * late)
        )

    def simulated_penalty(self, interval: float, months: int, seed: int) -> tuple[float, float]:
        """Return the mean penalty of seeded months, and the half-width of its 95% interval."""
        random, weighted = np.random.default_rng(seed), np.zeros(months)
        kinds = (
            (1 / interval, self.test_hours, True),
            (float(self.failures_per_month(interval)), self.repair_hours, False),
        )
        for per_month, hours, planned in kinds:
            month = random.integers(months, size=random.poisson(per_month * months))
            minutes = random.exponential(60 * hours, len(month))
            weighted += np.bincount(month, self.tariff.weight(minutes, planned), months)
        penalties = self.tariff.penalty(weighted)
        return float(penalties.mean()), Z_95 * float(penalties.std(ddof=1)) / math.sqrt(months)

    def best_interval(self, loss: Callable[[np.ndarray | float], np.ndarray]) -> float | None:
        """Return the interval in months of least `loss`, or None if it is best never to test.

        Both losses are convex. An optimum with tests or repairs filling the month is refused.
        """
        shortest = self.test_hours / MONTH_HOURS
        grid = np.geomspace(shortest, LONGEST_MONTHS, 600)
        if self.availability(grid).max() <= 0:
            raise InputError(
                "At any interval, tests and repairs would fill the whole month. Check test_hours, "
                "repair_hours, and each initial_per_month and growth.",
                "test_hours",
            )
        losses = loss(grid)
        if losses[-1] <= losses.min():
            return None
        at = int(losses.argmin())
        best = optimize.minimize_scalar(
            loss, bounds=grid[[max(at - 1, 0), at + 1]], method="bounded", options={"xatol": 1e-10}
        ).x
        if self.availability(best) <= 0:
            raise InputError(
                "The best interval would leave no time in service, which is outside the model. "
                "Check test_hours, scheduled_factor and each growth.",
                "test_hours",
            )
        return float(best)

    def downtime(self, interval: np.ndarray | float) -> np.ndarray:
        """Return the hours a month in test or repair, which are least where availability peaks."""
        return self.test_hours / interval + self.repair_hours * self.failures_per_month(interval)
