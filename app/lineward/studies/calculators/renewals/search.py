"""The best whole number of renewals for each component of a line: Sarchiz et al., section 6."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lineward.planning.choice import Options, cheapest_of_each, choose, nearest
from lineward.planning.renewals.outcomes import Outcomes, evenly, outcomes
from lineward.planning.renewals.renewal_study import BEST, MOST_RELIABLE, Part, RenewalStudy
from lineward.studies.calculators.renewals.spacing import best_days
from lineward.support.errors import InputError, Progress, no_progress

_MOST_POINTS = 80


@dataclass(frozen=True)
class LinePlan:
    """One choice for every component. `costs` follows `outcomes.COSTS`."""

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
class Solution:
    """When no choice meets the limits, `plan` is the nearest and `missed` names those it breaks."""

    plan: LinePlan
    missed: list[str]

    @property
    def feasible(self) -> bool:
        return not self.missed


class Alternatives:
    """Every option of every component of a study."""

    def __init__(self, study: RenewalStudy, progress: Progress = no_progress) -> None:
        self.study = study
        self.parts = []
        for index, part in enumerate(study.parts):
            progress(index / len(study.parts), "Weighing the renewals")
            self.parts.append(_options(study, part))
        self.owner = np.repeat(np.arange(len(self.parts)), [len(p.risk) for p in self.parts])
        self._first = np.searchsorted(self.owner, np.arange(len(self.parts)))
        self.risk, self.failures = self._all("risk"), self._all("failures")
        self.cost = self._all("total_cost")
        self.burden = self.cost + self._all("carried")

    def _all(self, name: str) -> np.ndarray:
        return np.concatenate([getattr(part, name) for part in self.parts])

    def plan(self, picked: np.ndarray) -> LinePlan:
        rows = list(zip(self.parts, picked - self._first, strict=True))
        downtime = sum(part.downtime_days[row] for part, row in rows)
        return LinePlan(
            [part.days[row][np.isfinite(part.days[row])].tolist() for part, row in rows],
            np.exp(-self.risk[picked]).tolist(),
            self.failures[picked].tolist(),
            self.cost[picked].tolist(),
            np.sum([part.costs[:, row] for part, row in rows], axis=0).tolist(),
            max(float(1 - downtime / self.study.days), 0.0),
            (self.burden - self.cost)[picked].tolist(),
        )

    def solve(self) -> Solution:
        study = self.study
        rows: dict[str, tuple[np.ndarray, float]] = {}
        if study.min_reliability:
            rows["min_reliability"] = self.risk, -math.log(study.min_reliability)
        if study.max_failures is not None:
            rows["max_failures"] = self.failures, study.max_failures
        if study.max_total_cost is not None:
            rows["max_total_cost"] = self.cost, study.max_total_cost
        if study.min_availability:
            allowed = (1 - study.min_availability) * study.days
            rows["min_availability"] = self._all("downtime_days"), allowed
        usage = np.array([row for row, _ in rows.values()]).reshape(len(rows), len(self.owner))
        limits = np.array([limit for _, limit in rows.values()])
        goal = self.risk if study.goal == MOST_RELIABLE else self.burden
        options = Options(self.owner, goal, usage, limits)
        choice = choose(options)
        if choice is None:
            least = np.array([row[cheapest_of_each(self.owner, row)].sum() for row in usage])
            scale = np.where(limits > 1e-6 * least, limits, least)
            picked = nearest(options, np.maximum(scale, 1e-12))
            over = usage[:, picked].sum(axis=1) > limits
            return Solution(
                self.plan(picked), [key for key, o in zip(rows, over, strict=True) if o]
            )
        if study.goal == MOST_RELIABLE:
            # Of equally reliable choices, which rounding alone tells apart, take the cheapest.
            reached = self.risk[choice.picked].sum()
            tied = Options(
                self.owner, self.burden, np.r_[usage, [self.risk]], np.r_[limits, reached]
            )
            choice = choose(tied) or choice
        return Solution(self.plan(choice.picked), [])

    def trade_off(self, harm: np.ndarray) -> list[LinePlan]:
        """Plans from the cheapest to the one with least `harm`; each is the cheapest for its harm.

        For one component this is every such plan; for several, those on their convex hull.
        """
        order = np.lexsort((harm, self.burden, self.owner))
        fronts = []
        for item in range(len(self.parts)):
            own = order[self.owner[order] == item]
            best = np.minimum.accumulate(harm[own])
            fronts.append(own[np.r_[True, harm[own][1:] < best[:-1] * (1 - 1e-9)]])
        picks = fronts[0][:, None]
        if len(fronts) > 1:
            slopes = np.unique(
                np.concatenate([-np.diff(self.burden[f]) / np.diff(harm[f]) for f in fronts])
            )
            tolls = np.r_[0, slopes * (1 + 1e-9)][:, None]
            picks = np.array(
                [f[(self.burden[f] + tolls * harm[f]).argmin(axis=1)] for f in fronts]
            ).T
            picks = picks[np.r_[True, np.diff(picks, axis=0).any(axis=1)]]
        shown = np.unique(np.linspace(0, len(picks) - 1, _MOST_POINTS).round().astype(int))
        return [self.plan(picks[index]) for index in shown]


def _options(study: RenewalStudy, part: Part) -> Outcomes:
    fixed = part.renewals is not None
    counts = np.array([part.renewals]) if fixed else np.arange(part.max_renewals + 1)
    days = [evenly(counts, study.days)]
    with np.errstate(all="ignore"):
        if study.spacing == BEST and counts.any():
            days.append(best_days(study, part, counts, lambda o: o.total_cost + o.carried))
            days.append(best_days(study, part, counts, lambda o: o.risk))
        found = outcomes(study, part, np.concatenate(days))
    if not np.abs(np.r_[found.risk, found.total_cost, found.carried]).max() < 1e30:
        raise InputError(
            f'The alpha and beta of "{part.name}" give absurdly many failures. Alpha is for time '
            "in days; check both, and the rate change.",
            "alpha",
        )
    return found


def influence(study: RenewalStudy, counts: np.ndarray, horizon_days: np.ndarray) -> np.ndarray:
    """Each component's reliability with `counts` even renewals by `horizon_days`: eq. 33."""
    plain = replace(study, value_end_age=False, discount_rate=0.0, inflation_rate=0.0)
    days = evenly(counts, horizon_days)
    return np.exp([-outcomes(plain, part, days, horizon_days).risk for part in study.parts])
