"""The renewals of a plan by the standard method: which are open, and what they come to."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.lifetimes.empirical import INCREASING, NO_EVIDENCE
from lineward.analysis.wear.ageing import padded
from lineward.analysis.wear.fit import ASSUMED, Wear
from lineward.analysis.wear.forecast import forecast
from lineward.analysis.wear.pooled import (
    UNNAMED,
    LineModel,
    Unit,
    ageing_of,
    assuming,
    observed_failures,
    shared_spread,
    with_units,
    with_wear,
)
from lineward.domain.plans import LineOutlook, Mark, PlannedJob, PlanRequest, Totals
from lineward.planning import programme
from lineward.planning.doubt import Doubt
from lineward.planning.marks import Marks
from lineward.planning.pricing import Prices
from lineward.planning.reasons import renewal_reason
from lineward.planning.renewals.interval import LEAST_EFFECTIVENESS, Economics
from lineward.planning.renewals.schedules import Candidates
from lineward.support import clock
from lineward.support.text import formats
from lineward.support.text.names import name_key

Days = Sequence[Sequence[float]]


_GOLDEN_SHARE = 0.618034
"""Its multiples, less their whole parts, spread evenly however many there are."""


class RenewalPlanner:
    """Holds the units of all lines in one list, in the order of the models."""

    def __init__(
        self,
        fleet: Fleet,
        models: Sequence[LineModel],
        priced: Mapping[int, Prices],
        request: PlanRequest,
        decay: float,
    ) -> None:
        self.fleet, self.priced, self.request = fleet, priced, request
        self.units = [unit for model in models for unit in model.units]
        self.models = list(models)
        if request.beta is not None or request.effectiveness is not None:
            wears = {id(u.wear): u.wear for u in self.units}
            wears = {k: assuming(w, request.beta, request.effectiveness) for k, w in wears.items()}
            self.units = with_wear(self.units, [wears[id(unit.wear)] for unit in self.units])
            self.models = with_units(models, self.units)
        # Failures that name no component have no job that could prevent them.
        self.renewable = np.array(
            [unit.component != UNNAMED and priced[unit.line].renewable for unit in self.units]
        )
        failure = np.array([priced[u.line].failure(u.component) for u in self.units], float)
        renewal = np.array([priced[u.line].renewal(u.component) for u in self.units], float)
        self.unit_failure_cost = failure
        self.economics = Economics(ageing_of(self.units), failure * self.renewable, renewal, decay)
        self.line_failure_cost = np.array([priced[model.line].failure() for model in models])
        self.owner = np.repeat(np.arange(len(models)), [len(model.units) for model in models])

    @property
    def nothing(self) -> Days:
        return [()] * len(self.units)

    def after_actions(self, left: np.ndarray) -> Economics:
        """The economics where actions leave only this share of each line's failures to prevent."""
        return replace(self.economics, failure_cost=self.economics.failure_cost * left[self.owner])

    def candidates(self, economics: Economics) -> tuple[np.ndarray, Candidates]:
        """The units worth weighing, and the slots open to each."""
        request, as_of, pays = self.request, self.fleet.history.as_of, economics.pays
        shortest = economics.interval_days[pays].min(initial=np.inf)
        slots = programme.slot_days(as_of, request.days, shortest)
        marks = Marks(self.fleet, request, slots)
        allowed, pinned = pays[:, None] & marks.open_slot, np.zeros((len(pays), len(slots)), bool)
        since = as_of - np.array([unit.past.last_renewal for unit in self.units])
        allowed &= since[:, None] + slots >= economics.least_gap_days[:, None]
        for mark in request.excluded:
            allowed[np.ix_(np.array(self._marked(mark), int), marks.same_year(mark))] = False
        for mark in request.pinned:
            if not mark.action:
                units = self._marked(mark)
                pinned[units, marks.pinned_slot(mark, planned=bool(units))] = True
        chosen = np.flatnonzero((allowed | pinned).any(axis=1))
        open_to = (allowed | pinned)[chosen]
        return chosen, Candidates(economics[chosen], request.days, slots, open_to, pinned[chosen])

    def _marked(self, mark: Mark) -> list[int]:
        """The units that a mark means. With no component named, it means the whole line."""
        line, key = self.fleet.number.get(mark.line_id), name_key(mark.component)
        return [
            index
            for index, unit in enumerate(self.units)
            if unit.line == line and self.renewable[index] and not mark.action
            if key in ("", name_key(self.fleet.component_name(unit.component)))
        ]

    def _worn(self, days: Days) -> tuple[np.ndarray, np.ndarray]:
        """Each unit's preventable failures within the horizon, and its age at the end."""
        horizon = np.array([float(self.request.days)])
        failures, age = self.economics.ageing.run(padded(days), horizon)
        return failures[:, 0], age

    def _wear_left(self, days: Days) -> float:
        worth = self.economics.worth_of_age(self._worn(days)[1][:, None]).sum()
        return float(worth * np.exp(-self.economics.decay * self.request.days))

    def totals(self, name: str, days: Days) -> tuple[Totals, np.ndarray]:
        """The totals of a course of renewals, and each line's expected failures under it."""
        dates = {(u.line, u.component): its for u, its in zip(self.units, days, strict=True) if its}
        found = forecast(self.models, self.fleet.history.as_of, self.request.days, dates)
        dearer = self.unit_failure_cost - self.line_failure_cost[self.owner]
        counts = np.array([len(its) for its in days])
        minutes = self.fleet.minutes_per_failure[[model.line for model in self.models]]
        totals = Totals(
            name=name,
            renewals=int(counts.sum()),
            spend=float(counts @ self.economics.renewal_cost),
            failures=found.total.expected,
            low=found.total.low,
            high=found.total.high,
            failure_cost=float(
                found.expected @ self.line_failure_cost + self._worn(days)[0] @ dearer
            ),
            carried=self._wear_left(days) - self._wear_left(self.nothing),
            customer_minutes=float(found.expected @ minutes) if minutes.any() else None,
        )
        return totals, found.expected

    def wear(self, edges: np.ndarray, days: Days | None) -> np.ndarray:
        """Each line's preventable failures between these edges, over the average of its records.

        After the horizon a rate stays where it is, or falls to what renewing on time gives. With
        no `days`, renewals are taken to come on time from the start.
        """
        within = edges[edges <= self.request.days]
        course = padded(self.nothing if days is None else days)
        per_day = np.diff(self.economics.ageing.run(course, within)[0]) / np.diff(within)
        per_day = np.pad(per_day, ((0, 0), (0, len(edges) - len(within))), "edge")
        on_time = self.economics.failures_per_day(self.economics.interval_days)
        later = slice(0 if days is None else len(within) - 1, None)
        per_day[:, later] = np.fmin(per_day[:, later], on_time[:, None])
        observed_days = self.fleet.history.observed_days[[model.line for model in self.models]]
        usual = np.bincount(self.owner, observed_failures(self.units)) / observed_days
        by_line = np.add.reduceat(per_day, np.flatnonzero(np.diff(self.owner, prepend=-1)))
        return np.asarray(by_line / np.maximum(usual, 1e-300)[:, None])

    def season(self, days: Days, expected: np.ndarray) -> np.ndarray:
        """The factor that the horizon's months put on each line's `expected` failures."""
        external = [model.external_rate_per_day * self.request.days for model in self.models]
        unseasoned = np.bincount(self.owner, self._worn(days)[0]) + external
        return np.asarray(expected / np.maximum(unseasoned, 1e-300))

    def savings(self, economics: Economics, days: Days) -> np.ndarray:
        """The present worth of each unit's renewals, after their cost, against none."""
        idle, renewed = (padded(course) for course in ([()] * len(days), days))
        horizon = self.request.days
        return economics.present_cost(idle, horizon) - economics.present_cost(renewed, horizon)

    def fixed_cycle(self) -> Days:
        """Every unit at the same interval from its last renewal; overdue ones spread evenly."""
        cycle, days = self.request.cycle_years * 365, []
        for index, unit in enumerate(self.units):
            first = unit.past.last_renewal + cycle - self.fleet.history.as_of
            first = first if first >= 0 else index * _GOLDEN_SHARE % 1 * cycle
            days.append(np.arange(first, self.request.days * self.renewable[index], cycle).tolist())
        return days

    def jobs(self, days: Days, pins: set[tuple[int, float]], left: np.ndarray) -> list[PlannedJob]:
        """`left` is the share of each line's preventable failures that past actions leave."""
        listed = [
            (unit, its[:rank], day) for unit, its in enumerate(days) for rank, day in enumerate(its)
        ]
        if not listed:
            return []
        units, earlier, due = (list(column) for column in zip(*listed, strict=True))
        theirs, share = self.economics[units], left[self.owner[units]]
        age = theirs.ageing.run(padded(earlier), np.array(due)[:, None])[1]
        avoided = theirs.undiscounted().failures_avoided(age) * share
        benefit = theirs.failures_avoided(age) * share * theirs.failure_cost
        payback_years = self.after_actions(left)[units].payback_days(age) / clock.YEAR_DAYS
        next_year = np.full((len(age), 1), clock.YEAR_DAYS)
        per_year = theirs.undiscounted().present_failures(age[:, None], next_year)[:, 0]
        jobs = []
        for row, (index, before, day) in enumerate(listed):
            unit = self.units[index]
            line, minutes = self.fleet.lines[unit.line], self.fleet.minutes_per_failure[unit.line]
            last = self.fleet.history.as_of + before[-1] if before else unit.past.last_renewal
            job = PlannedJob(
                line_id=line.id,
                line=line.name,
                component=self.fleet.component_name(unit.component),
                due=self.fleet.as_of + timedelta(days=day),
                cost=float(theirs.renewal_cost[row]),
                failures_avoided=float(avoided[row]),
                benefit=float(benefit[row]),
                pinned=(index, day) in pins,
                customer_minutes_avoided=float(avoided[row] * minutes) if minutes else None,
                payback_years=None if np.isnan(payback_years[row]) else float(payback_years[row]),
                reason=renewal_reason(unit, per_year[row], last, theirs.interval_days[row]),
            )
            jobs.append(job)
        return jobs

    def outlooks(
        self, jobs: Sequence[PlannedJob], failures: np.ndarray, idle: np.ndarray
    ) -> tuple[LineOutlook, ...]:
        """A line whose components are planned apart shows the shortest of their intervals."""
        interval = np.full(len(self.models), np.nan)
        np.fmin.at(interval, self.owner, self.economics.interval_days)
        dates: dict[int, list] = {}
        for job in jobs:
            if not job.action:
                dates.setdefault(job.line_id, []).append(job.due)
        found = []
        for index, model in enumerate(self.models):
            line, verdicts = self.fleet.lines[model.line], {u.wear.verdict for u in model.units}
            prices = self.priced[model.line]
            wear = INCREASING if INCREASING in verdicts else min(verdicts)
            found.append(
                LineOutlook(
                    line_id=line.id,
                    line=line.name,
                    dates=tuple(dates.get(line.id, ())),
                    expected_failures=float(failures[index]),
                    idle_failures=float(idle[index]),
                    interval_days=None if np.isnan(interval[index]) else float(interval[index]),
                    failure_cost=float(self.line_failure_cost[index]),
                    renewal_cost=prices.renewal() if prices.renewable else None,
                    wear=wear,
                    tested=not all(unit.wear.too_thin for unit in model.units),
                )
            )
        return tuple(found)

    def doubt(self, economics: Economics, days: Days) -> Doubt:
        """How far the saving may be off, through the lines' rates and through β."""
        used = [index for index, its in enumerate(days) if its]
        if not used:
            return Doubt(0.0, 0.0)
        units, theirs, course = (
            [self.units[i] for i in used],
            economics[used],
            [days[i] for i in used],
        )
        saved = self.savings(theirs, course)
        gross = saved + theirs.renewal_cost * [len(its) for its in course]
        by_line = np.bincount(self.owner[used], gross, len(self.models))
        own = by_line * [model.level_spread for model in self.models]
        shared = by_line @ [shared_spread(model) for model in self.models]
        by_level = Doubt.lognormal(float(gross.sum()), float(own @ own + shared**2))
        shifts = [0.0]
        for end in ("low", "high"):
            wears = {id(unit.wear): unit.wear for unit in units}
            wears = {k: assuming(w, getattr(w.beta, end), None) for k, w in wears.items()}
            moved = with_wear(units, [wears[id(unit.wear)] for unit in units])
            other = self.savings(replace(theirs, ageing=ageing_of(moved)), course)
            shifts.append(float((other - saved).sum()))
        return by_level + Doubt.from_95(-min(shifts), max(shifts))

    def unseen_beta(self) -> float | None:
        trials = (u.wear.trial_beta for u in self.units if u.wear.verdict == NO_EVIDENCE)
        most = max((trial.high or 0 for trial in trials if trial), default=0)
        return most if most > 1 and self.request.beta is None else None

    def _lines_where(self, units: Sequence[Unit]) -> str:
        return formats.count(len({unit.line for unit in units}), "line")

    def cautions(self, days: Days, slot_days: np.ndarray) -> list[str]:
        found = []
        renewed = [unit for unit, its in zip(self.units, days, strict=True) if its]
        unproven = [u for u in renewed if u.wear.effectiveness.source == ASSUMED]
        if unproven and self.request.effectiveness is None:
            found.append(
                "The log does not show what a renewal achieves on "
                f"{self._lines_where(unproven)} in this plan, so its effect there is assumed."
            )
        if doubted := [u for u in renewed if _may_not_help(u.wear)]:
            found.append(
                f"On {self._lines_where(doubted)} in this plan, past renewals may not have helped."
            )
        weekly = np.diff(slot_days).max(initial=0) < 28
        if (self.economics.interval_days < (7 if weekly else 31)).any():
            found.append(
                "Some lines would pay for renewal more often than "
                f"{'weekly' if weekly else 'monthly'}, which is more than this programme "
                "schedules. Check their costs"
                + ("." if weekly else ", or plan for two years or less.")
            )
        return found

    def assumptions(self) -> list[str]:
        request, found = self.request, []
        if request.beta is not None:
            found.append(f"Wear β = {formats.number(request.beta)} is the planner's assumption.")
        elif plain := [
            m.units[0] for m in self.models if all(u.wear.verdict == NO_EVIDENCE for u in m.units)
        ]:
            found.append(f"β = 1 (no wear) on {self._lines_where(plain)}, for lack of evidence.")
        if unseen := self.unseen_beta():
            found.append(
                f"Where none shows, wear of up to β = {formats.number(unseen)} may be real."
            )
        wearing = [unit for unit in self.units if unit.wear.beta.value > 1]
        if assumed := [u for u in wearing if u.wear.effectiveness.source == ASSUMED]:
            share = formats.percent(assumed[0].wear.effectiveness.value)
            found.append(
                f"A renewal takes away {share} of the age on {self._lines_where(assumed)}."
            )
        if request.beta is not None and any(np.isnan(u.past.origin) for u in self.units):
            found.append(
                "Lines with no commissioning date or fitted age were new when records began."
            )
        return found


def _may_not_help(wear: Wear) -> bool:
    return wear.effectiveness.low is not None and wear.effectiveness.low < LEAST_EFFECTIVENESS
