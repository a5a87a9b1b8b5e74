"""The best whole number of renewals for each component of a line.

The goals and limits are those of section 6 of Sarchiz, Dulau, Bucur and Georgescu, "Reliability
Centered Maintenance Optimization of Electric Distribution Systems" (2011). With the components in
series, the line's reliability R is the product of theirs (eq. 34). So the risk, −ln R, adds up over
the components, as cost, failures and downtime do, and every goal and limit is a plain sum.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lineward.planning.published.outcomes import Outcomes, evenly, outcomes
from lineward.planning.published.renewal_study import BEST, MOST_RELIABLE, Part, RenewalStudy
from lineward.planning.solver.choice import choose, nearest
from lineward.planning.solver.options import Options, cheapest_of_each
from lineward.studies.calculators.renewals.spacing import best_days
from lineward.support.errors import InputError, Progress, no_progress

_MOST_POINTS = 80
"""A trade-off with more plans than this is thinned out for its chart."""

_ROUNDING_SHARE = 1e-9
"""Figures closer than this share may differ by rounding alone."""

_NEGLIGIBLE_LIMIT_SHARE = 1e-6
"""A limit below this share of the least that can be reached is too small to measure a miss by."""

_LEAST_SCALE = 1e-12
"""Saves dividing by zero where both a limit and the least that can be reached are zero."""

_ABSURD = 1e30
"""A risk or a cost of this size is taken for a mistake in the inputs."""


@dataclass(frozen=True)
class LinePlan:
    """One choice for every component.

    `days` and the `part_` lists are by component. `costs` are the whole line's, in the order of
    `outcomes.COSTS`. What is carried is the change in the worth of age over the horizon.
    """

    days: list[list[float]]
    part_reliability: list[float]
    part_failures: list[float]
    part_cost: list[float]
    costs: list[float]
    availability: float
    part_carried: list[float]

    @property
    def renewals(self) -> list[int]:
        return [len(days) for days in self.days]

    @property
    def reliability(self) -> float:
        return math.prod(self.part_reliability)

    @property
    def expected_failures(self) -> float:
        return sum(self.part_failures)

    @property
    def total_cost(self) -> float:
        return sum(self.costs)

    @property
    def carried(self) -> float:
        return sum(self.part_carried)


@dataclass(frozen=True)
class BestRenewals:
    """When no choice meets the limits, `plan` is the nearest and `missed` names those it breaks."""

    plan: LinePlan
    missed: list[str]

    @property
    def feasible(self) -> bool:
        return not self.missed


class _Limit(NamedTuple):
    """A limit by its name in the study: what each option uses of it, and the most allowed."""

    name: str
    usage: np.ndarray
    most: float


class Alternatives:
    """Every option of every component of a study. An option is one list of renewal days.

    `parts` holds each component's options. The arrays are by option, one component after another,
    and `owner` gives each option's component. `burden` is the cost with the worth of the age left.
    """

    def __init__(self, study: RenewalStudy, progress: Progress = no_progress) -> None:
        self.study = study
        self.parts: list[Outcomes] = []
        for index, part in enumerate(study.parts):
            progress(index / len(study.parts), "Weighing the renewals")
            self.parts.append(_options_of(study, part))
        components = np.arange(len(self.parts))
        self.owner = np.repeat(components, [len(part.risk) for part in self.parts])
        self._first_option = np.searchsorted(self.owner, components)
        self.risk = np.concatenate([part.risk for part in self.parts])
        self.failures = np.concatenate([part.failures for part in self.parts])
        self.downtime_days = np.concatenate([part.downtime_days for part in self.parts])
        self.cost = np.concatenate([part.total_cost for part in self.parts])
        self.burden = self.cost + np.concatenate([part.carried for part in self.parts])

    def plan(self, picked: np.ndarray) -> LinePlan:
        """Return the plan that takes these options, one for each component."""
        days, costs = [], []
        for part, option in zip(self.parts, picked - self._first_option, strict=True):
            padded_days = part.days[option]
            days.append(padded_days[np.isfinite(padded_days)].tolist())
            costs.append(part.costs[:, option])
        downtime_days = sum(self.downtime_days[picked])
        return LinePlan(
            days=days,
            part_reliability=np.exp(-self.risk[picked]).tolist(),
            part_failures=self.failures[picked].tolist(),
            part_cost=self.cost[picked].tolist(),
            costs=np.sum(costs, axis=0).tolist(),
            availability=max(float(1 - downtime_days / self.study.days), 0.0),
            part_carried=(self.burden - self.cost)[picked].tolist(),
        )

    def solve(self) -> BestRenewals:
        """Return the best plan for the study's goal within its limits, or else the nearest."""
        limits = self._limits()
        most_reliable = self.study.goal == MOST_RELIABLE
        options = self._problem(self.risk if most_reliable else self.burden, limits)
        choice = choose(options)
        if choice is None:
            picked = nearest(options, _scales_of_misses(options))
            totals = zip(limits, options.usage_of(picked), strict=True)
            missed = [limit.name for limit, total in totals if total > limit.most]
            return BestRenewals(self.plan(picked), missed)
        if most_reliable:
            # Of equally reliable choices, which rounding alone tells apart, take the cheapest.
            as_reliable = _Limit("min_reliability", self.risk, self.risk[choice.picked].sum())
            choice = choose(self._problem(self.burden, [*limits, as_reliable])) or choice
        return BestRenewals(self.plan(choice.picked), missed=[])

    def _limits(self) -> list[_Limit]:
        study = self.study
        limits = []
        if study.min_reliability:
            limits.append(_Limit("min_reliability", self.risk, -math.log(study.min_reliability)))
        if study.max_failures is not None:
            limits.append(_Limit("max_failures", self.failures, study.max_failures))
        if study.max_total_cost is not None:
            limits.append(_Limit("max_total_cost", self.cost, study.max_total_cost))
        if study.min_availability:
            most_downtime_days = (1 - study.min_availability) * study.days
            limits.append(_Limit("min_availability", self.downtime_days, most_downtime_days))
        return limits

    def _problem(self, to_minimise: np.ndarray, limits: list[_Limit]) -> Options:
        usage = np.array([limit.usage for limit in limits])
        return Options(
            owner=self.owner,
            cost=to_minimise,
            usage=usage.reshape(len(limits), len(self.owner)),
            limits=np.array([limit.most for limit in limits]),
        )

    def trade_off(self, harm: np.ndarray) -> list[LinePlan]:
        """Return plans from the cheapest to that of least `harm`, each the cheapest for its harm.

        `harm` is by option, such as the risk or the failures. For one component this is every such
        plan; for several, those on their convex hull.
        """
        fronts = [self._front(component, harm) for component in range(len(self.parts))]
        # By plan and component.
        picks = fronts[0][:, None] if len(fronts) == 1 else self._convex_hull(fronts, harm)
        shown = np.unique(np.linspace(0, len(picks) - 1, _MOST_POINTS).round().astype(int))
        return [self.plan(picks[index]) for index in shown]

    def _front(self, component: int, harm: np.ndarray) -> np.ndarray:
        """Return a component's options that do less harm than every cheaper one, cheapest first."""
        options = np.flatnonzero(self.owner == component)
        options = options[np.lexsort((harm[options], self.burden[options]))]
        least_harm_so_far = np.minimum.accumulate(harm[options])
        improves = np.ones(len(options), bool)
        improves[1:] = harm[options[1:]] < least_harm_so_far[:-1] * (1 - _ROUNDING_SHARE)
        return options[improves]

    def _convex_hull(self, fronts: list[np.ndarray], harm: np.ndarray) -> np.ndarray:
        """Return options of least burden + price·harm as the price rises, by plan and component.

        The prices tried are zero, and those just past the price at which two neighbours on a front
        cost the same.
        """
        break_even = [-np.diff(self.burden[front]) / np.diff(harm[front]) for front in fronts]
        just_past = np.unique(np.concatenate(break_even)) * (1 + _ROUNDING_SHARE)
        prices = np.concatenate([[0], just_past])
        picks = np.zeros((len(prices), len(fronts)), int)
        for component, front in enumerate(fronts):
            by_price_and_option = self.burden[front] + prices[:, None] * harm[front]
            picks[:, component] = front[by_price_and_option.argmin(axis=1)]
        is_new = np.ones(len(picks), bool)
        is_new[1:] = (picks[1:] != picks[:-1]).any(axis=1)
        return picks[is_new]


def _scales_of_misses(options: Options) -> np.ndarray:
    """Return the scale on which each limit's miss is measured, so that unlike limits compare.

    That is the limit itself or, if it is next to nothing, the least that any plan uses of it.
    """
    least_usage = np.array(
        [usage[cheapest_of_each(options.owner, usage)].sum() for usage in options.usage]
    )
    has_size = options.limits > _NEGLIGIBLE_LIMIT_SHARE * least_usage
    return np.maximum(np.where(has_size, options.limits, least_usage), _LEAST_SCALE)


def _options_of(study: RenewalStudy, part: Part) -> Outcomes:
    """Evaluate each count of renewals, spaced evenly and, if asked, for least cost and risk."""
    if part.renewals is None:
        counts = np.arange(part.max_renewals + 1)
    else:
        counts = np.array([part.renewals])
    days = [evenly(counts, study.days)]
    with np.errstate(all="ignore"):
        if study.spacing == BEST and counts.any():
            days.append(
                best_days(study, part, counts, lambda tried: tried.total_cost + tried.carried)
            )
            days.append(best_days(study, part, counts, lambda tried: tried.risk))
        options = outcomes(study, part, np.concatenate(days))
    figures = np.concatenate([options.risk, options.total_cost, options.carried])
    if np.isnan(figures).any() or np.abs(figures).max() >= _ABSURD:
        raise InputError(
            f'The alpha and beta of "{part.name}" give absurdly many failures. Alpha is for time '
            "in days; check both, and the rate change.",
            "alpha",
        )
    return options


def influence(study: RenewalStudy, counts: np.ndarray, horizon_days: np.ndarray) -> np.ndarray:
    """Return each component's reliability with `counts` even renewals by `horizon_days` (eq. 33).

    The two arrays go in pairs. The result is by component and pair.
    """
    # Reliability needs neither a discount nor the worth of age.
    undiscounted = replace(study, value_end_age=False, discount_rate=0.0, inflation_rate=0.0)
    days = evenly(counts, horizon_days)
    risks = [outcomes(undiscounted, part, days, horizon_days).risk for part in study.parts]
    return np.exp(-np.array(risks))
