"""Failures to expect, with 90% intervals on the count, and a check of them on the past."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from lineward.analysis.failures.history import History
from lineward.analysis.failures.months import month_edges, month_number
from lineward.analysis.wear.ageing import padded
from lineward.analysis.wear.pooled import LineModel, ageing_of, fit_fleet, run_past
from lineward.support.errors import NoEstimateError, Progress, no_progress

Renewals = Mapping[tuple[int, int], Sequence[float]]
"""Days from now on which each (line, component code) is renewed."""


@dataclass(frozen=True)
class Count:
    expected: float
    low: int
    high: int


@dataclass(frozen=True)
class Forecast:
    """Arrays follow the order of the models that were given."""

    expected: np.ndarray
    low: np.ndarray
    high: np.ndarray
    total: Count


def _seasoned(models: Sequence[LineModel], edges: np.ndarray, wearing: np.ndarray) -> np.ndarray:
    """Each line's failures between the edges: its units' and the external ones, with the season."""
    month = month_number(edges[:-1]) % 12
    seasons = np.array([unit.wear.season for model in models for unit in model.units])
    failures = np.diff(wearing) * seasons[:, month]
    external = np.array([m.external_rate_per_day * m.group.external_season for m in models])
    firsts = np.cumsum([0] + [len(model.units) for model in models[:-1]])
    return np.add.reduceat(failures, firsts) + external[:, month] * np.diff(edges)


def expected_by_month(
    models: Sequence[LineModel], as_of: float, days: float, renewals: Renewals | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The month edges of the horizon, and each line's expected failures between them."""
    edges = month_edges(as_of, as_of + days)
    units = [unit for model in models for unit in model.units]
    dates = padded([(renewals or {}).get((unit.line, unit.component), ()) for unit in units])
    return edges, _seasoned(models, edges, ageing_of(units).run(dates, edges - as_of)[0])


def fitted_past(model: LineModel) -> tuple[np.ndarray, np.ndarray]:
    """Days over a line's observed time, and the model's cumulative failures by each."""
    past = model.units[0].past
    renewals = [day for unit in model.units for day in unit.past.renewals if day > past.start]
    edges = np.union1d(month_edges(past.start, past.end), renewals)
    failures = _seasoned([model], edges, run_past(model.units, edges)[0])
    return edges, np.r_[0, np.cumsum(failures)]


def forecast(
    models: Sequence[LineModel], as_of: float, days: float, renewals: Renewals | None = None
) -> Forecast:
    """The count is negative binomial: chance, clustering, doubt about the rate, and the year."""
    mean = expected_by_month(models, as_of, days, renewals)[1].sum(axis=1)
    rows = [
        (m.level_spread, m.group.clustering, m.group.storminess, m.group.year_spread)
        for m in models
    ]
    level, clustering, storminess, year = np.array(rows).T
    low, high = count_interval(mean, clustering * mean + (level**2 + year**2) * mean**2)
    # Storms and bad years strike all lines together, so their parts add before squaring.
    groups = np.unique([id(model.group) for model in models], return_inverse=True)[1]
    share = np.bincount(groups)[groups] / np.array([model.group.lines for model in models])
    shared = np.sqrt(np.bincount(groups, (storminess - clustering) * share * mean)).sum() ** 2
    counted = np.array([max(model.group.failures, 0.5) for model in models])
    doubt = np.bincount(groups, mean * np.sqrt(storminess / counted)) ** 2
    doubt = np.maximum(doubt, np.bincount(groups, (level * mean) ** 2)).sum()
    variance = clustering @ mean + shared + doubt + (year @ mean) ** 2
    lows, highs = count_interval(mean.sum(keepdims=True), np.array([variance]))
    return Forecast(mean, low, high, Count(float(mean.sum()), int(lows[0]), int(highs[0])))


def count_interval(mean: np.ndarray, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The 5% and 95% points of negative binomial counts."""
    mean = np.clip(mean, 1e-12, 1e12)
    chance = np.clip(mean / np.maximum(variance, 1e-12), 1e-15, 1 - 1e-6)
    size = mean * chance / (1 - chance)

    def quantile(share: float) -> np.ndarray:
        low, high = np.full(len(mean), -1.0), np.ceil(mean / (1 - share))
        while (high - low > 1).any():
            middle = np.ceil((low + high) / 2)
            enough = special.betainc(size, middle + 1, chance) >= share
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return high.astype(int)

    return quantile(0.05), quantile(0.95)


def poisson_deviance(actual: np.ndarray, expected: np.ndarray) -> float:
    """The mean over lines; lower is better."""
    return float(2 * special.kl_div(actual, expected).mean())


@dataclass(frozen=True)
class Backtest:
    """The last 365 days, forecast from what came before, beside repeating the year before."""

    lines: np.ndarray
    actual: np.ndarray
    forecast: Forecast
    repeated: np.ndarray

    @property
    def coverage(self) -> float:
        inside = (self.forecast.low <= self.actual) & (self.actual <= self.forecast.high)
        return float(inside.mean())

    def errors(self, guess: np.ndarray) -> tuple[float, float]:
        """Mean absolute error and Poisson deviance. A guess of none counts as half a failure."""
        deviance = poisson_deviance(self.actual, np.where(guess > 0, guess, 0.5))
        return float(np.abs(self.actual - guess).mean()), deviance


def backtest(history: History, progress: Progress = no_progress) -> Backtest:
    """Hide the last year and forecast it. Renewals in it are known, as planned work would be."""
    cut = history.as_of - 365
    lines = np.flatnonzero((history.start <= cut - 300) & (history.end >= history.as_of))
    if not len(lines):
        raise NoEstimateError(
            "Checking the forecast takes about two years of records: one to learn from and one "
            "to hide. Import an earlier year, or check again later."
        )
    fitted = fit_fleet(history.between(-np.inf, cut), progress)
    models = [fitted[line] for line in lines.tolist()]
    renewals = {}
    for code in {unit.component for model in models for unit in model.units}:
        done = history.renewals_of(code)
        for line in np.intersect1d(done.line[done.day >= cut], lines).tolist():
            days = done.of_line(line).day
            renewals[line, code] = (days[days >= cut] - cut).tolist()
    failures = history.failures()

    def counts(first: float, last: float) -> np.ndarray:
        within = (failures.day >= first) & (failures.day < last)
        return np.bincount(failures.line[within], minlength=len(history.start))[lines]

    repeated = counts(cut - 365, cut) * 365 / np.minimum(cut - history.start[lines], 365)
    return Backtest(lines, counts(cut, np.inf), forecast(models, cut, 365, renewals), repeated)
