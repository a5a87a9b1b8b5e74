"""The power law against the calendar, for lines that cannot be set against one another.

One line, or lines of one age that were seldom renewed, can show only a trend. It is tested by
likelihood ratio on the failures by month: twice the gain over a steady rate, divided by the
clustering that is left, is referred to the F law. A trend may be wear, or fuller reporting, so no
renewal is planned on it. See "A trend of unknown cause" in docs/methods.md.
"""

import math

import numpy as np
from scipy import special

from lineward.analysis.failures.clustering import Dispersion, dispersion
from lineward.analysis.failures.months import YEAR_MONTHS, month_edges, month_number
from lineward.analysis.lifetimes.empirical import DECREASING, INCREASING
from lineward.analysis.wear.candidate_models import BETA_BOUNDS, Curve, start_age_years
from lineward.analysis.wear.cells import UnitFailures
from lineward.analysis.wear.findings import TREND, Estimate, Wear
from lineward.analysis.wear.sampling import quantiles
from lineward.support.clock import YEAR_DAYS
from lineward.support.floats import TINY

SIGNIFICANCE = {INCREASING: 0.02, DECREASING: 0.005}
"""The p-value that each verdict needs."""
_LEAST_CHANGE_IN_A_GROUP = 2.5
"""Reporting changes for many lines at once, so theirs must change by this factor from the first
year to the last. A lesser trend is left to calendar.py."""
_STEP_MARGIN = 2
"""On one line, a step must gain this much more than the power law to win. In a group, where a step
in reporting is common, it is the power law that must."""

_LOG_BETAS = np.log(np.geomspace(*BETA_BOUNDS, 341))
_START_AGES = 12
_NEW_CHANCE = 0.5
"""A trend cannot tell the age, so the power law keeps its usual reading as far as it can: that the
line was new as its records began."""
# Poisson's variance is known, not estimated. So much freedom makes an F test a chi-squared one.
_POISSON = Dispersion(ratio=1.0, freedom=10**6)
_BLOCK_MONTHS = (1, 3, 12)


def fit_trend(records: UnitFailures, source: str) -> Wear:
    """Fit a trend. With no verdict, the result has only its `trial_beta`."""
    edge_days, season = month_edges(records.first_day, records.end_day), records.season
    line_days = records.history.days_observed(records.lines[:, None], edge_days[:-1], edge_days[1:])
    observed = np.histogram(records.failures.day, edge_days)[0].astype(float)
    # Lines that join or leave weigh about as much as they fail.
    counts = np.bincount(records.failures.line, minlength=records.lines[-1] + 1)[records.lines]
    steady = (counts + counts.mean()) / (line_days.sum(axis=1) + YEAR_DAYS) @ line_days
    steady = steady * season[month_number(edge_days[:-1]) % YEAR_MONTHS]

    ages_years, age_chances = _start_ages(records)
    rates = _mean_rates(ages_years, (edge_days - edge_days[0]) / YEAR_DAYS)
    gains = np.log(rates) @ observed - observed.sum() * np.log(rates @ steady / steady.sum())
    best = np.unravel_index(gains.argmax(), gains.shape)
    clustering = _clustering(observed, steady * rates[best], has_season=bool(np.ptp(season) > TINY))
    p_value = float(
        special.fdtrc(1, clustering.freedom, 2 * max(gains[best], 0) / clustering.ratio)
    )

    weights = np.exp((gains - gains[best]) / clustering.ratio - _LOG_BETAS[:, None] ** 2 / 2)
    weights *= age_chances
    beta = _estimate(np.exp(_LOG_BETAS), weights.sum(axis=1), source)
    verdict = INCREASING if _LOG_BETAS[best[0]] > 0 else DECREASING
    margin = _STEP_MARGIN if len(records.lines) == 1 else -_STEP_MARGIN
    step_wins = _best_step_gain(observed, steady) > gains[best] + margin * clustering.ratio
    change = abs(math.log(rates[best][-YEAR_MONTHS:].mean() / rates[best][:YEAR_MONTHS].mean()))
    too_small = len(records.lines) > 1 and change < math.log(_LEAST_CHANGE_IN_A_GROUP)
    if p_value >= SIGNIFICANCE[verdict] or step_wins or too_small:
        return Wear(trial_beta=beta)

    age_days = _estimate(ages_years * YEAR_DAYS, weights.sum(axis=0), source)
    # β is read at the age that is followed, since the two trade off.
    followed_age = np.abs(ages_years * YEAR_DAYS - age_days.value).argmin()
    followed_beta = _estimate(np.exp(_LOG_BETAS), weights[:, followed_age], source).value
    beta = Estimate(followed_beta, source, beta.low, beta.high)
    return Wear(
        verdict=verdict,
        beta=beta,
        start_age_days=Estimate(
            ages_years[followed_age] * YEAR_DAYS, source, age_days.low, age_days.high
        ),
        trial_beta=beta,
        curve=Curve(TREND, beta.value, effectiveness=0.0, start_age_years=ages_years[followed_age]),
        is_sure=True,
        p_steady=p_value,
    )


def _start_ages(records: UnitFailures) -> tuple[np.ndarray, np.ndarray]:
    """Return the ages to try as the records begin, and their prior chances."""
    known_days = [records.first_day - p.origin_day for p in records.pasts if not p.origin_unknown]
    if len(known_days) > len(records.pasts) / 2:
        return np.array([max(np.median(known_days), 0) / YEAR_DAYS]), np.ones(1)
    ages_years = np.unique(start_age_years(special.ndtri(np.linspace(0, 1, _START_AGES + 1))))
    chances = np.full(len(ages_years), (1 - _NEW_CHANCE) / (len(ages_years) - 1))
    chances[0] = _NEW_CHANCE
    return ages_years, chances


def _mean_rates(start_ages_years: np.ndarray, edge_years: np.ndarray) -> np.ndarray:
    """Return the mean of β·v^(β−1), by β, starting age and month."""
    ages_years = start_ages_years[:, None] + edge_years
    return np.diff(ages_years ** np.exp(_LOG_BETAS)[:, None, None]) / np.diff(edge_years)


def _estimate(values: np.ndarray, weights: np.ndarray, source: str) -> Estimate:
    low, high = quantiles(values, weights, [0.025, 0.975])
    median = values[np.searchsorted(np.cumsum(weights), weights.sum() / 2)]
    return Estimate(float(median), source, low, high)


def _clustering(observed: np.ndarray, shape: np.ndarray, *, has_season: bool) -> Dispersion:
    """Return the greatest dispersion by month, quarter or year: bad years can pass for a trend."""
    expected = shape * observed.sum() / shape.sum()
    found = [_POISSON]
    for months in _BLOCK_MONTHS:
        block = np.arange(len(observed)) // months
        season_terms = min(6, YEAR_MONTHS // months - 1) if has_season else 0
        counts = np.bincount(block, observed), np.bincount(block, expected)
        found.append(dispersion(*counts, fitted=2 + season_terms))
    return max(found)


def _best_step_gain(observed: np.ndarray, steady: np.ndarray) -> float:
    """Return the most that one step, at any month, gains in log-likelihood on a single level."""
    before = np.cumsum(observed)[:-1]
    share = np.clip(np.cumsum(steady)[:-1] / steady.sum(), 1e-9, 1 - 1e-9)
    total = observed.sum()
    gains = special.rel_entr(before, total * share)
    gains += special.rel_entr(total - before, total * (1 - share))
    return float(gains.max())
