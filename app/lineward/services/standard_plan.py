"""The fleet's plan by the standard method."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from lineward.analysis.ageing import padded
from lineward.analysis.empirical import INCREASING, NO_EVIDENCE
from lineward.analysis.forecast import forecast
from lineward.analysis.months import month_number
from lineward.analysis.pooled import (
    UNNAMED,
    LineModel,
    Unit,
    ageing_of,
    assuming,
    with_units,
    with_wear,
)
from lineward.analysis.wear import ASSUMED, Wear
from lineward.domain import clock, formats
from lineward.domain.errors import InputError, Progress
from lineward.domain.names import name_key
from lineward.domain.plans import LineOutlook, Mark, Plan, PlannedJob, PlanRequest, Totals
from lineward.planning import programme
from lineward.planning.interval import LEAST_EFFECTIVENESS, Economics
from lineward.planning.schedules import Candidates
from lineward.services.fleet import Fleet
from lineward.services.pricing import Prices

Days = Sequence[Sequence[float]]


def standard_plan(
    fleet: Fleet,
    models: Sequence[LineModel],
    priced: Mapping[int, Prices],
    request: PlanRequest,
    budgets: np.ndarray,
    progress: Progress,
) -> Plan:
    planner = _Planner(fleet, models, priced, request)
    chosen, candidates = planner.candidates()
    limits = programme.Limits(budgets, request.jobs_per_month)
    found = programme.plan(candidates, limits, fleet.history.as_of, progress)
    days: list[list[float]] = [[] for _ in planner.units]
    pins = set()
    for row, (unit, its) in enumerate(zip(chosen.tolist(), found.renewal_days, strict=True)):
        days[unit] = its
        pins |= {(unit, day) for day in candidates.slot_days[candidates.pinned[row]].tolist()}
    progress(0.9, "Adding up")
    planned, failures = planner.totals("This plan", days)
    idle, idle_failures = planner.totals("Doing nothing", [()] * len(days))
    cycle = f"A {formats.number(request.cycle_years)}-year cycle"
    jobs = planner.jobs(days, pins)
    return Plan(
        request=request,
        as_of=fleet.as_of,
        currency=fleet.currency,
        jobs=jobs,
        lines=planner.outlooks(jobs, failures, idle_failures),
        totals=(planned, idle, planner.totals(cycle, planner.fixed_cycle())[0]),
        gap=found.gap,
        exhaustive=found.exhaustive,
        budget_prices=tuple(found.budget_prices.tolist()),
        saving_range=planner.saving_range(days),
        unseen_beta=planner.unseen_beta(),
        cautions=tuple(planner.cautions(days, candidates.slot_days)),
        assumed=tuple(planner.assumptions()),
    )


class _Planner:
    """Holds the units of all lines in one list, in the order of the models."""

    def __init__(
        self,
        fleet: Fleet,
        models: Sequence[LineModel],
        priced: Mapping[int, Prices],
        request: PlanRequest,
    ) -> None:
        self.fleet, self.priced, self.request = fleet, priced, request
        self.units = [unit for model in models for unit in model.units]
        self.models = list(models)
        if request.beta is not None or request.effectiveness is not None:
            wears = {id(u.wear): u.wear for u in self.units}
            wears = {k: assuming(w, request.beta, request.effectiveness) for k, w in wears.items()}
            self.units = with_wear(self.units, [wears[id(unit.wear)] for unit in self.units])
            self.models = with_units(models, self.units)
        self.renewable = np.array([unit.component != UNNAMED for unit in self.units])
        failure = np.array([priced[u.line].failure(u.component) for u in self.units], float)
        renewal = np.array([priced[u.line].renewal(u.component) for u in self.units], float)
        self.unit_failure_cost = failure
        # Failures that name no component have no job that could prevent them.
        self.economics = Economics(ageing_of(self.units), failure * self.renewable, renewal)
        self.line_failure_cost = np.array([priced[model.line].failure() for model in models])
        self.owner = np.repeat(np.arange(len(models)), [len(model.units) for model in models])

    def candidates(self) -> tuple[np.ndarray, Candidates]:
        """The units worth weighing, and the slots open to each."""
        request, as_of, pays = self.request, self.fleet.history.as_of, self.economics.pays
        shortest = self.economics.interval_days[pays].min(initial=np.inf)
        slots = programme.slot_days(as_of, request.days, shortest)
        months = month_number(as_of + slots)
        open_slot = ~np.isin(months % 12 + 1, request.closed_months)
        allowed, pinned = pays[:, None] & open_slot, np.zeros((len(pays), len(slots)), bool)
        since = as_of - np.array([unit.past.last_renewal for unit in self.units])
        allowed &= since[:, None] + slots >= self.economics.least_gap_days[:, None]
        for mark in request.excluded:
            year = (clock.day_number(mark.day) - as_of) // programme.BUDGET_DAYS
            allowed[np.ix_(self._marked(mark), slots // programme.BUDGET_DAYS == year)] = False
        for mark in request.pinned:
            day, units = clock.day_number(mark.day), self._marked(mark)
            fits = open_slot & (months == month_number(np.array([day])))
            if not units or not fits.any():
                raise self._bad_pin(mark, planned=bool(units))
            pinned[units, np.where(fits, np.abs(as_of + slots - day), np.inf).argmin()] = True
        chosen = np.flatnonzero((allowed | pinned).any(axis=1))
        open_to = (allowed | pinned)[chosen]
        return chosen, Candidates(
            self.economics[chosen], request.days, slots, open_to, pinned[chosen]
        )

    def _bad_pin(self, mark: Mark, *, planned: bool) -> InputError:
        line = self.fleet.register.lines.get(mark.line_id)
        why = "falls outside the horizon. Change the horizon"
        if not planned:
            why = "is for a line or component that this plan leaves out. Check its costs"
        elif mark.day.month in self.request.closed_months:
            why = "falls in a closed month. Open the month"
        return InputError(
            f"The job pinned on {line.name if line else 'a removed line'} for "
            f"{formats.day(mark.day)} {why}, or release the pin.",
            "pinned",
        )

    def _marked(self, mark: Mark) -> list[int]:
        """The units that a mark means. With no component named, it means the whole line."""
        line, key = self.fleet.number.get(mark.line_id), name_key(mark.component)
        return [
            index
            for index, unit in enumerate(self.units)
            if unit.line == line and self.renewable[index]
            if key in ("", name_key(self.fleet.component_name(unit.component)))
        ]

    def _run(self, economics: Economics, days: Days) -> tuple[np.ndarray, float]:
        """Each unit's preventable failures, and the worth of all the age that is left."""
        failures, age = economics.ageing.run(padded(days), np.array([float(self.request.days)]))
        return failures[:, 0], float(economics.worth_of_age(age[:, None]).sum())

    def totals(self, name: str, days: Days) -> tuple[Totals, np.ndarray]:
        """The totals of a course of action, and each line's expected failures under it."""
        dates = {(u.line, u.component): its for u, its in zip(self.units, days, strict=True) if its}
        found = forecast(self.models, self.fleet.history.as_of, self.request.days, dates)
        worn, left = self._run(self.economics, days)
        dearer = self.unit_failure_cost - self.line_failure_cost[self.owner]
        counts = np.array([len(its) for its in days])
        totals = Totals(
            name=name,
            renewals=int(counts.sum()),
            spend=float(counts @ self.economics.renewal_cost),
            failures=found.total.expected,
            low=found.total.low,
            high=found.total.high,
            failure_cost=float(found.expected @ self.line_failure_cost + worn @ dearer),
            carried=left - self._run(self.economics, [()] * len(days))[1],
        )
        return totals, found.expected

    def fixed_cycle(self) -> Days:
        """Every unit at the same interval from its last renewal; overdue ones spread evenly."""
        cycle, days = self.request.cycle_years * 365, []
        for index, unit in enumerate(self.units):
            first = unit.past.last_renewal + cycle - self.fleet.history.as_of
            first = first if first >= 0 else index * 0.618034 % 1 * cycle
            days.append(np.arange(first, self.request.days * self.renewable[index], cycle).tolist())
        return days

    def jobs(self, days: Days, pins: set[tuple[int, float]]) -> tuple[PlannedJob, ...]:
        listed = [
            (unit, its[:rank], day) for unit, its in enumerate(days) for rank, day in enumerate(its)
        ]
        if not listed:
            return ()
        units, earlier, due = zip(*listed, strict=True)
        theirs = self.economics[list(units)]
        avoided = theirs.failures_avoided(
            theirs.ageing.run(padded(earlier), np.array(due)[:, None])[1]
        )
        jobs = [
            PlannedJob(
                line_id=self.fleet.lines[self.units[unit].line].id,
                line=self.fleet.lines[self.units[unit].line].name,
                component=self.fleet.component_name(self.units[unit].component),
                due=self.fleet.as_of + timedelta(days=day),
                cost=float(theirs.renewal_cost[row]),
                failures_avoided=float(avoided[row]),
                benefit=float(avoided[row] * theirs.failure_cost[row]),
                pinned=(unit, day) in pins,
            )
            for row, (unit, _, day) in enumerate(listed)
        ]
        return tuple(sorted(jobs, key=lambda job: job.due))

    def outlooks(
        self, jobs: Sequence[PlannedJob], failures: np.ndarray, idle: np.ndarray
    ) -> tuple[LineOutlook, ...]:
        """A line whose components are planned apart shows the shortest of their intervals."""
        interval = np.full(len(self.models), np.nan)
        np.fmin.at(interval, self.owner, self.economics.interval_days)
        dates: dict[int, list] = {}
        for job in jobs:
            dates.setdefault(job.line_id, []).append(job.due)
        found = []
        for index, model in enumerate(self.models):
            line, verdicts = self.fleet.lines[model.line], {u.wear.verdict for u in model.units}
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
                    renewal_cost=self.priced[model.line].renewal(),
                    wear=wear,
                    tested=not all(unit.wear.too_thin for unit in model.units),
                )
            )
        return tuple(found)

    def saving_range(self, days: Days) -> tuple[float, ...]:
        """The saving of these jobs if β were at either end of its interval."""
        used = [index for index, its in enumerate(days) if its]
        units = [self.units[index] for index in used]
        if all(unit.wear.beta.source == ASSUMED for unit in units):
            return ()
        savings = []
        for end in ("low", "high"):
            wears = {id(unit.wear): unit.wear for unit in units}
            wears = {k: assuming(w, getattr(w.beta, end), None) for k, w in wears.items()}
            moved = with_wear(units, [wears[id(unit.wear)] for unit in units])
            economics = replace(self.economics[used], ageing=ageing_of(moved))
            costs = []
            for course in ([()] * len(used), [days[index] for index in used]):
                worn, left = self._run(economics, course)
                spend = economics.renewal_cost @ [len(its) for its in course]
                costs.append(float(worn @ economics.failure_cost + left + spend))
            savings.append(costs[0] - costs[1])
        return tuple(sorted(savings))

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
