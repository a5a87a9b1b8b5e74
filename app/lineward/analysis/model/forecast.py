"""The model's formula, evaluated: the failures and customer-minutes to expect, with intervals.

The variances are Lineward's own: see "Forecasts" in docs/methods.md.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lineward.analysis.failures.history import History
from lineward.analysis.failures.months import SEASON_DAYS, YEAR_MONTHS, month_edges, month_number
from lineward.analysis.model.kinds import Prevention, left_by_work
from lineward.analysis.model.line import FAILURES_IF_NONE, Group, LineModel
from lineward.analysis.model.zone_work import first_zones, has_zone_work, left_in_zones
from lineward.analysis.model.zones import CUSTOMERS, FAILURES, MINUTES
from lineward.analysis.wear.ageing import padded
from lineward.analysis.wear.models import ageing_of, run_past

YEAR_AHEAD_DAYS = 365
Renewals = Mapping[tuple[int, int], Sequence[float]]
"""Days from now on which each (line, component code) is renewed."""

# The share of counts that lies below each end of a 90% interval.
_LOW_SHARE = 0.05
_HIGH_SHARE = 0.95
# These keep a negative binomial law defined, and its counts exact as floats. Its mean over its
# variance must lie strictly between 0 and 1; at the upper limit it is as good as Poisson's.
_MEAN_LIMITS = (1e-12, 1e12)
_LEAST_VARIANCE = 1e-12
_MEAN_OVER_VARIANCE_LIMITS = (1e-15, 1 - 1e-6)

# Half a year's rate is taken to be within about 25% of the whole year's, a month's within 95%, and
# a week's within a factor of three. These are relative variances.
_UNSEEN_SEASON_VARIANCE = 0.1
_MOST_SEASON_VARIANCE = 4.0


@dataclass(frozen=True)
class Expected:
    """`failures` and `customer_minutes` are by line, in the order of the models, and by kind.

    The next three are sums over the lines, by kind and by period between the `edge_days`.
    `by_zone` has, for the place of each line whose zones were worked out, its failures,
    customer-minutes and customers interrupted by zone.
    """

    edge_days: np.ndarray
    failures: np.ndarray
    customer_minutes: np.ndarray
    failures_by_period: np.ndarray
    minutes_by_period: np.ndarray
    customers_by_period: np.ndarray
    by_zone: Mapping[int, np.ndarray] = field(default_factory=dict)

    def with_periods_of(self, other: "Expected") -> "Expected":
        """Return it with other lines added to its sums by period. Both have the same edges."""
        names = ("failures_by_period", "minutes_by_period", "customers_by_period")
        return replace(self, **{name: getattr(self, name) + getattr(other, name) for name in names})

    def within(self, by_period: np.ndarray, first_day: float, end_day: float) -> float:
        """Return the sum of one of the tables by period, between two days from its start."""
        so_far = np.append(0, by_period.sum(axis=0).cumsum())
        before, after = np.interp([first_day, end_day], self.edge_days - self.edge_days[0], so_far)
        return float(after - before)


@dataclass(frozen=True)
class Count:
    """A number of failures to expect, and its 90% interval."""

    expected: float
    low: int
    high: int


@dataclass(frozen=True)
class Forecast:
    """The fields of `Count` by line, in the order of the models that were given, and the total."""

    by_kind: Expected
    expected: np.ndarray
    variance: np.ndarray
    total: Count

    @cached_property
    def low(self) -> np.ndarray:
        return _count_quantile(self.expected, self.variance, _LOW_SHARE)

    @cached_property
    def high(self) -> np.ndarray:
        return _count_quantile(self.expected, self.variance, _HIGH_SHARE)

    @cached_property
    def customer_minutes(self) -> np.ndarray:
        return self.by_kind.customer_minutes.sum(axis=1)


def by_group(models: Sequence[LineModel]) -> Iterator[tuple[Group, list[int]]]:
    """Yield each group, with the places of its lines among the models."""
    places = defaultdict(list)
    for place, model in enumerate(models):
        places[id(model.group)].append(place)
    return ((models[rows[0]].group, rows) for rows in places.values())


def _expected(
    models: Sequence[LineModel],
    edge_days: np.ndarray,
    unit_failures: np.ndarray,
    days: np.ndarray,
    jobs: Sequence[Prevention] | None,
    *,
    all_zones: bool = False,
) -> Expected:
    """Evaluate the formula in periods that each lie within one month.

    `unit_failures` are those so far by unit and edge, and `days` those that count by line and
    period. With no list of `jobs` the periods are past ones, and so have their calendar.
    Zones are worked out where work has set them apart, unless `all_zones` are wanted.
    """
    first_units = np.cumsum([0] + [len(model.units) for model in models[:-1]])
    worn = np.add.reduceat(np.diff(unit_failures), first_units) * days / np.diff(edge_days)
    lines, external, mix, size, reach = (
        np.array([getattr(model, name) for model in models])
        for name in ("line", "external_per_day", "wear_mix", "customer_minutes", "customers")
    )
    months = month_number(edge_days[:-1])
    failures, minutes = np.zeros((2, *mix.shape))
    by_period = np.zeros((3, mix.shape[1], len(months)))
    by_zone: dict[int, np.ndarray] = {}
    for group, rows in by_group(models):
        place = np.clip(months - group.first_month, 0, len(group.size_calendar) - 1)
        place = place if jobs is None else np.full(len(months), -1)
        factors = group.season[:, months % YEAR_MONTHS] * group.calendar[:, place]
        own_worn, own_days, growth = worn[rows], days[rows], group.size_calendar[place]
        work, own = group.work_with(jobs or ()), [models[row] for row in rows]
        left = left_by_work(work, group.kinds, lines[rows], edge_days)
        zoned = np.flatnonzero(
            [bool(one.zones) for one in own] if all_zones else has_zone_work(own, work)
        )
        own = [own[row] for row in zoned.tolist()]
        in_zones, firsts = left_in_zones(own, work, edge_days), first_zones(own)
        owner = zoned.repeat([len(one.zones or ()) for one in own])
        zone_sums = np.zeros((3, len(owner)))
        for kind, factor in enumerate(factors):
            idle = external[rows, kind, None] * own_days + mix[rows, kind, None] * own_worn
            tables = [idle * (factor * left[kind])] * 3  # These are by measure.
            if own:
                terms, tables = next(in_zones) * (idle * factor)[owner], list(np.array(tables))
                for table, sums in zip(tables, np.add.reduceat(terms, firsts, axis=1), strict=True):
                    table[zoned] = sums
                each = np.array([np.ones(len(rows)), size[rows, kind], reach[rows, kind]])
                zone_sums += terms.sum(axis=2) * each[:, owner]
            failures[rows, kind] = tables[FAILURES].sum(axis=1)
            minutes[rows, kind] = tables[MINUTES] @ growth * size[rows, kind]
            lost = size[rows, kind] @ tables[MINUTES] * growth
            interrupted = reach[rows, kind] @ tables[CUSTOMERS]
            by_period[:, kind] += tables[FAILURES].sum(axis=0), lost, interrupted
        by_zone |= zip(
            np.take(rows, zoned).tolist(), np.hsplit(zone_sums, firsts[1:]), strict=False
        )
    return Expected(edge_days, failures, minutes, by_period[0], by_period[1], by_period[2], by_zone)


def period_edges(as_of: float, days: float, cut_days: ArrayLike = ()) -> np.ndarray:
    """Return the edges of months, cut also at each whole year and at some days from `as_of`."""
    cuts = np.append(np.arange(0, days, YEAR_AHEAD_DAYS), cut_days).clip(max=days)
    return np.union1d(month_edges(as_of, as_of + days), as_of + cuts)


def expected_ahead(
    models: Sequence[LineModel],
    as_of: float,
    days: float,
    renewals: Renewals | None = None,
    jobs: Sequence[Prevention] = (),
    cut_days: ArrayLike = (),
    *,
    all_zones: bool = False,
) -> Expected:
    """Return what the `days` after `as_of` will bring, with these renewals and jobs of actions.

    A line counts until it is retired.
    """
    edge_days = period_edges(as_of, days, cut_days)
    units = [unit for model in models for unit in model.units]
    renewal_days = padded([(renewals or {}).get((unit.line, unit.component), ()) for unit in units])
    run = ageing_of(units).run(renewal_days, edge_days - as_of)
    retired_day = np.array([[model.retired_day] for model in models])
    serving_days = np.diff(np.minimum(edge_days, retired_day))
    return _expected(models, edge_days, run.failures, serving_days, jobs, all_zones=all_zones)


def expected_by_zone(
    models: Sequence[LineModel], as_of: float, days: float
) -> list[np.ndarray | None]:
    """Return each line's losses by measure and zone, or None if it has no zones."""
    by_zone = expected_ahead(models, as_of, days, all_zones=True).by_zone
    return [by_zone.get(place) for place in range(len(models))]


def expected_past(
    models: Sequence[LineModel], edge_days: np.ndarray, history: History
) -> Iterator[Expected]:
    """Yield what the model makes of past periods: of their observed time, and then of all of it."""
    lines = np.array([[model.line] for model in models])
    run = run_past([unit for model in models for unit in model.units], edge_days)
    observed_days = history.days_observed(lines, edge_days[:-1], edge_days[1:])
    for days in (observed_days, np.tile(np.diff(edge_days), (len(models), 1))):
        yield _expected(models, edge_days, run.failures, days, None)


def fitted_past(model: LineModel, history: History) -> tuple[np.ndarray, np.ndarray]:
    """Return days over a line's observed time, and the model's cumulative failures by each."""
    past = model.units[0].past
    renewal_days = [
        day for unit in model.units for day in unit.past.renewal_days if day > past.start_day
    ]
    edge_days = np.union1d(month_edges(past.start_day, past.end_day), renewal_days)
    failures = next(expected_past([model], edge_days, history)).failures_by_period.sum(axis=0)
    return edge_days, np.append(0, np.cumsum(failures))


def share_left(
    models: Sequence[LineModel], as_of: float, days: float, without: Sequence[str] = ()
) -> np.ndarray:
    """Return, by line and kind, the share that past work leaves over the `days` after `as_of`.

    The actions whose keys are given in `without` do not count.
    """
    shares = np.ones((len(models), len(models[0].wear_mix)))
    for group, rows in by_group(models):
        if work := [one for one in group.work if one.key not in without]:
            lines, edges = np.array([models[row].line for row in rows]), as_of + np.array([0, days])
            shares[rows] = np.hstack(left_by_work(work, group.kinds, lines, edges))
    return shares


def has_past_work(models: Sequence[LineModel], as_of: float) -> np.ndarray:
    """Return, by line, whether an action that was done there still prevents failures."""
    return np.asarray((share_left(models, as_of, YEAR_AHEAD_DAYS) < 1).any(axis=1))


def net_of_work(models: Sequence[LineModel], as_of: float) -> list[LineModel]:
    """Return the models with the rates that past work leaves next year, for use as plain curves."""
    if not any(model.group.work for model in models):
        return list(models)
    shares = zip(models, share_left(models, as_of, YEAR_AHEAD_DAYS), strict=True)
    return [model.scaled(float(left @ model.wear_mix), left) for model, left in shares]


def forecast(
    models: Sequence[LineModel],
    as_of: float,
    days: float,
    renewals: Renewals | None = None,
    jobs: Sequence[Prevention] = (),
    cut_days: ArrayLike = (),
) -> Forecast:
    """Return `expected_ahead` with its intervals, by line and in all.

    A line's count is negative binomial, with a mean of m failures and a variance of

        clustering·m + (level_spread² + year_spread²)·m²

    for chance and clusters, for the uncertainty of its rate, and for good and bad years.
    """
    by_kind = expected_ahead(models, as_of, days, renewals, jobs, cut_days)
    mean = by_kind.failures.sum(axis=1)
    clustering = np.array([model.group.spreads.clustering for model in models])
    level_spread = np.array([model.level_spread for model in models])
    year_spread = np.array([_spread_ahead(model.group) for model in models])
    variance = clustering * mean + (level_spread**2 + year_spread**2) * mean**2

    # Storms and bad years strike all lines together, so their parts add before squaring.
    total_variance, storm_sd = clustering @ mean + (year_spread @ mean) ** 2, 0.0
    for group, rows in by_group(models):
        spreads, total = group.spreads, mean[rows].sum()
        excess = (spreads.storminess - spreads.clustering) * len(rows) / group.lines
        storm_sd += math.sqrt(excess * total)
        # The variance of the rates is the group's, or that of its lines, whichever is more.
        of_group = total**2 * spreads.storminess / max(group.failures, FAILURES_IF_NONE)
        total_variance += max(of_group, ((level_spread * mean)[rows] ** 2).sum())
    (low,), (high,) = count_interval(
        np.array([mean.sum()]), np.array([total_variance + storm_sd**2])
    )
    return Forecast(by_kind, mean, variance, Count(float(mean.sum()), int(low), int(high)))


def _spread_ahead(group: Group) -> float:
    """Return the spread between years and, for records under a year, between unseen seasons."""
    unseen = _UNSEEN_SEASON_VARIANCE * max(SEASON_DAYS / group.span_days - 1, 0)
    return math.sqrt(group.spreads.years**2 + min(unseen, _MOST_SEASON_VARIANCE))


def count_interval(mean: np.ndarray, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the 5% and 95% points of negative binomial counts."""
    return _count_quantile(mean, variance, _LOW_SHARE), _count_quantile(mean, variance, _HIGH_SHARE)


def _count_quantile(mean: np.ndarray, variance: np.ndarray, share: float) -> np.ndarray:
    """Find by bisection the least n for which the chance of n failures or fewer reaches `share`.

    That chance is the incomplete beta function I(r, n + 1) at p, where p = mean/variance and
    r = mean·p/(1 − p).
    """
    mean = np.clip(mean, *_MEAN_LIMITS)
    p = np.clip(mean / np.maximum(variance, _LEAST_VARIANCE), *_MEAN_OVER_VARIANCE_LIMITS)
    r = mean * p / (1 - p)

    too_few = np.full(len(mean), -1.0)
    enough = np.ceil(mean / (1 - share))  # By Markov's inequality.
    while (enough - too_few > 1).any():
        middle = np.ceil((too_few + enough) / 2)
        reached = special.betainc(r, middle + 1, p) >= share
        too_few = np.where(reached, too_few, middle)
        enough = np.where(reached, middle, enough)
    return enough.astype(int)
