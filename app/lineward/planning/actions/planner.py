"""The actions of a plan: which jobs are open on each line, and what the chosen ones come to.

A plan takes an `ActionPlanner` through four steps: `candidates` gives the programme the
jobs worth weighing, `jobs_taken` reads its choice, `scheduled` credits each job with the failures
that it avoids once the crews have given it a day, and `planned_jobs` writes them out for the user.

A job's benefit is the cost of those failures, discounted to the job's own day:

    benefit = exp(δ·t) · Σ over kinds s and cells k of λ_s · ΔL_sk · D_k · C_s

    t       the job's day, from the plan's start
    δ       ln(1 + the yearly discount rate) / 365.25, per day
    λ_s     the line's failures a day of that kind, with no work in effect. It is drawn towards the
            rate of like lines, so that a line's bad luck is not taken for a promise.
    ΔL_sk   the share of that rate that the job takes away in the cell. For a line's only work, with
            no wear, it is the action's reduction · the share of the line treated · the strength
            left. worth.py gives it in full.
    D_k     the cell's days, discounted to the plan's start
    C_s     one failure's repair, lost energy and consumers' losses, plus its customer-minutes at
            their price

Renewals take their credit first, through the wear that they leave. Then a line's jobs take theirs
by date, each from the failures that the earlier ones leave. dating.py says how the season and a
delay bear on that. The job's own cost is not taken off its benefit, but off the plan's saving, to
which the job adds

    exp(−δ·t) · (benefit − price − outage cost)

Example. A line has 6 tree faults a year. Each costs 1,000 to repair, and 6,000 customer-minutes at
0.1, so C is 1,600. Trimming costs 1,500, and prevents half of them for 4 years without fading. At
5%, those 4 years are worth 3.634 on the day of the job, so

    benefit   = 6 · 0.5 · 3.634 · 1,600     ≈ 17,440, for 12 failures avoided
    payback   = 1,500 / (6 · 0.5 · 1,600)   ≈ 0.31 years, which is never discounted

On the plan's first day the job saves 17,440 − 1,500 = 15,940. A year later its benefit is the same,
but it saves 15,940 / 1.05 ≈ 15,180.

The method is Lineward's own: see "Actions" in docs/methods.md.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from datetime import timedelta
from functools import cached_property

import numpy as np

from lineward.analysis.effects.past_jobs import PastJobs
from lineward.analysis.failures.months import month_number
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.model.forecast import share_left
from lineward.analysis.model.kinds import Prevention
from lineward.analysis.model.line import LineModel, is_too_short
from lineward.domain.plans.plan import PlannedJob, PlanRequest
from lineward.planning.actions.basis import ActionBasis
from lineward.planning.actions.benefit_doubt import benefit_doubt
from lineward.planning.actions.booking import Booked, Scheduled, book_jobs, on_their_days
from lineward.planning.actions.cycles import on_their_cycles
from lineward.planning.actions.gains import first_job_gains
from lineward.planning.actions.losses import Losses, wear_factor
from lineward.planning.actions.offers import PlanScope, Terms, terms_of
from lineward.planning.actions.schedules import ActionCandidates
from lineward.planning.actions.timeline import Timeline
from lineward.planning.actions.worst_first import last_years_loss, worst_lines_in_turn
from lineward.planning.actions.worth import Worth
from lineward.planning.crews.workdays import Workdays
from lineward.planning.doubt import Uncertainty
from lineward.planning.marks import Marks
from lineward.planning.pricing import Prices
from lineward.planning.programme import Programme
from lineward.planning.reasons import Evidence, action_reason
from lineward.support.clock import YEAR_DAYS
from lineward.support.floats import TINY


class ActionPlanner:
    """Lines are counted in the order of the models. `taken` is by action, line and slot.

    `wear_between` takes the edges of the cells, in days, and gives `Worth.wear` as it stands before
    any renewal is chosen. `budgets` is by year.
    """

    def __init__(
        self,
        *,
        fleet: Fleet,
        models: Sequence[LineModel],
        priced: Mapping[int, Prices],
        request: PlanRequest,
        budgets: np.ndarray,
        basis: ActionBasis,
        wear_between: Callable[[np.ndarray], np.ndarray],
        decay_per_day: float,
        workdays: Workdays,
    ) -> None:
        self.fleet = fleet
        self.models = models
        self.request = request
        self.budgets = budgets
        self.basis = basis
        prices = [priced[model.line] for model in models]
        self.kinds = models[0].group.kinds
        weighed = [one.key for one in basis.prevention]
        left = share_left(models, fleet.history.as_of, request.days, without=weighed)
        self.losses = Losses.of(models, prices, left)
        lasts_days = [past.action.lasts_days for past in basis.past]
        timeline = Timeline.of(fleet.history.as_of, request.days, lasts_days, decay_per_day)
        wear = wear_between(timeline.edge_days)
        self.scope = PlanScope(
            fleet=fleet,
            prices=prices,
            length_km=self._length_km(),
            timeline=timeline,
            marks=Marks(fleet, request, workdays, timeline.slot_days),
        )
        self.terms = self._terms_by_action(wear)
        self.allowed = np.array([terms.allowed & terms.fits for terms in self.terms])
        self.gap_days = np.array([terms.gap_days for terms in self.terms])
        self.worth = Worth(
            timeline=timeline,
            offers=[terms.offer for terms in self.terms],
            losses=self.losses,
            in_service=self._in_service(timeline),
            wear=wear,
        )

    @cached_property
    def paying(self) -> np.ndarray:
        """By action, line and slot, whether a job is needed, and would pay as the only one."""
        gains = first_job_gains(self.worth, self.losses.every_line, self.no_jobs())
        return np.asarray((gains > 0) & [terms.needed for terms in self.terms])

    @cached_property
    def _affordable(self) -> np.ndarray:
        """A job that no budget could hold would only distort the budget's price for the others."""
        budgets = self.budgets[self.worth.timeline.budget_year]
        return np.array([offer.price <= budgets for offer in self.worth.offers])

    @property
    def choosable(self) -> np.ndarray:
        """By action, line and slot, the jobs that are worth weighing."""
        return np.asarray(self.allowed & self.paying & self._affordable)

    def too_long(self) -> list[tuple[str, int]]:
        """The title and length of each job that would be weighed, but fits no open stretch."""
        wanted = self.paying & self._affordable & [terms.allowed for terms in self.terms]
        found = []
        for action, line in np.argwhere(wanted.any(axis=2) & ~self.choosable.any(axis=2)).tolist():
            length = self.worth.offers[action].crew_days[line, wanted[action, line].argmax()]
            found.append((self.title(action, line), int(length)))
        return found

    def title(self, action: int, line: int) -> str:
        registered = self.fleet.lines[self.losses.line_numbers[line]]
        return f"{self.basis.past[action].action.name} on {registered.name}"

    def _length_km(self) -> np.ndarray:
        """By line, its length or else the request's stand-in; NaN with neither."""
        length_km = self.fleet.history.length_km[self.losses.line_numbers]
        return np.where(np.isnan(length_km), self.request.stand_in_length_km or np.nan, length_km)

    def _terms_by_action(self, wear: np.ndarray) -> list[Terms]:
        """The cycles of fading work are set on each line's mean wear within the plan."""
        slot_count = len(self.scope.timeline.slot_days)
        mean_wear = wear[:, :slot_count].mean(axis=1, keepdims=True)
        loss_per_day = self.losses.loss_per_day * wear_factor(mean_wear, self.losses.preventable)
        return [
            terms_of(past, prevention.by_kind(self.kinds), loss_per_day, self.scope)
            for past, prevention in zip(self.basis.past, self.basis.prevention, strict=True)
        ]

    def _in_service(self, timeline: Timeline) -> np.ndarray:
        """By line and cell, the share of the cell that comes before the line's retirement."""
        end_day = np.array([model.retired_day for model in self.models])
        days_left = end_day[:, None] - self.fleet.history.as_of - timeline.start_days
        return np.asarray(np.clip(days_left / timeline.cell_days, 0, 1))

    def with_wear(self, wear: np.ndarray) -> "ActionPlanner":
        """The same jobs, valued on the wear that a course of renewals leaves."""
        planner = copy(self)
        planner.worth = replace(self.worth, wear=wear)
        vars(planner).pop("paying", None)
        return planner

    # Choosing the jobs

    def no_jobs(self) -> np.ndarray:
        return self.worth.no_jobs(len(self.models))

    def candidates(self, *, by_month: bool) -> tuple[ActionCandidates, int]:
        """The jobs worth weighing, and how many more would pay but exceed the whole budget."""
        year = self.worth.timeline.budget_year
        # Slots draw on the same limits all year, unless the jobs in a month are limited too.
        period = np.arange(len(year)) if by_month else year
        pinned = np.array([terms.pinned for terms in self.terms])
        is_open = self.choosable | pinned
        lines = np.flatnonzero(is_open.any(axis=(0, 2)))
        candidates = ActionCandidates(
            worth=self.worth,
            lines=lines,
            allowed=is_open[:, lines],
            pinned=pinned[:, lines],
            gap_days=self.gap_days[:, lines],
            period=period,
        )
        over_budget = (self.allowed & self.paying).any(axis=2) & ~is_open.any(axis=2)
        return candidates, int(over_budget.sum())

    def jobs_taken(self, candidates: ActionCandidates, programme: Programme) -> np.ndarray:
        """The jobs that the programme chose of these candidates, kept on their cycles."""
        months = month_number(self.fleet.history.as_of + candidates.slot_days)
        chosen = candidates.taken(programme.action_schedules)
        taken = self.no_jobs()
        taken[:, candidates.lines] = on_their_cycles(
            candidates, chosen, programme.spare, month=months - months[0]
        )
        return taken

    def worst_lines(self, booked: Booked) -> np.ndarray:
        """The jobs of treating last year's worst lines in turn, for what these spend each year."""
        year_of_job = self.worth.timeline.budget_year[booked.slot]
        return worst_lines_in_turn(
            self.worth,
            allowed=self.allowed,
            gap_days=self.gap_days,
            loss=last_years_loss(self.fleet, self.models, self.losses),
            money_by_year=np.bincount(year_of_job, weights=booked.price).tolist(),
        )

    # What a set of jobs comes to

    def left_to_renewals(self, taken: np.ndarray, until_days: np.ndarray) -> np.ndarray:
        """By line, the share of its preventable failures that the actions leave until its day.

        It is a discounted mean over that time.
        """
        timeline = self.worth.timeline
        counted = timeline.start_days < until_days[:, None]
        weight = np.where(counted, timeline.discounted_cell_days, 0)
        without_wear = replace(self.worth, wear=np.ones(self.worth.wear.shape))
        left = without_wear.share_left(self.losses.every_line, taken)
        mean_left = ((left * weight).sum(axis=2) / weight.sum(axis=1)).T
        return np.asarray((self.losses.left_to_renewals * mean_left).sum(axis=1).round(12))

    def as_work(self, taken: np.ndarray) -> list[Prevention]:
        """Return the jobs as the model takes them."""
        work = []
        for action in np.flatnonzero(taken.any(axis=(1, 2))).tolist():
            line, slot = np.nonzero(taken[action])
            days = self.worth.first_days(line=line, action=np.array(action), slot=slot)
            share = self.worth.offers[action].share[line, slot]
            columns = self.losses.line_numbers[line], self.fleet.history.as_of + days, share
            work.append(self.basis.prevention[action].of(PastJobs.of(zip(*columns, strict=True))))
        return work

    def prices(self, taken: np.ndarray) -> np.ndarray:
        """By job, what it takes from the budget."""
        return np.asarray(np.array([offer.price for offer in self.worth.offers])[taken])

    def saving(self, taken: np.ndarray) -> float:
        """The present worth of the jobs against none, after their cost."""
        lines = np.flatnonzero(taken.any(axis=(0, 2)))
        cost_without_jobs = self.worth.present_cost(lines, self.worth.no_jobs(len(lines)))
        cost_with_jobs = self.worth.present_cost(lines, taken[:, lines])
        return float((cost_without_jobs - cost_with_jobs).sum())

    def scheduled(self, jobs: Scheduled) -> tuple["ActionPlanner", np.ndarray, Booked]:
        """The planner with these jobs on their own days, their `taken`, and their credit."""
        planner = copy(self)
        planner.worth, taken = on_their_days(self.worth, jobs)
        return planner, taken, book_jobs(planner.worth, jobs)

    def doubt(self, booked: Booked) -> Uncertainty:
        return benefit_doubt(booked, losses=self.losses, basis=self.basis, models=self.models)

    def storm_benefit(self, booked: Booked) -> float:
        return float(booked.credit.present_worth[:, self.models[0].group.is_storm].sum())

    # Writing the jobs out

    def planned_jobs(self, booked: Booked) -> list[PlannedJob]:
        """The booked jobs as the user sees them, each with its figures and its reason."""
        # By action and line. Each planned job is in turn the last work before the next.
        last_done_day = np.array([self.scope.last_day(past.treatment) for past in self.basis.past])
        jobs = []
        for job, (action, line) in enumerate(zip(booked.action, booked.line, strict=True)):
            jobs.append(self._planned_job(booked, job, last_done_day[action, line]))
            last_done_day[action, line] = self.fleet.history.as_of + booked.day[job]
        return jobs

    def _planned_job(self, booked: Booked, job: int, last_done_day: float) -> PlannedJob:
        line = int(booked.line[job])
        slot = int(booked.slot[job])
        terms = self.terms[booked.action[job]]
        action = self.basis.past[booked.action[job]].action
        registered_line = self.fleet.lines[self.losses.line_numbers[line]]
        share = float(terms.offer.share[line, slot])
        treated_km = _none_if_nan(self.scope.length_km[line] * share)
        failures_avoided = booked.credit.failures[job]
        minutes_per_failure = self.losses.customer_minutes[line]
        minutes_avoided = None
        if minutes_per_failure.any():
            minutes_avoided = float(failures_avoided @ minutes_per_failure)
        evidence = self._evidence(booked.action[job], line, slot)
        return PlannedJob(
            line_id=registered_line.id,
            line=registered_line.name,
            component="",
            due=self.fleet.as_of + timedelta(days=int(booked.day[job])),
            cost=float(booked.price[job]),
            failures_avoided=float(failures_avoided.sum()),
            benefit=float(booked.credit.present_worth[job].sum() / booked.discount[job]),
            action=action.name,
            share=share,
            length_km=treated_km,
            crew_days=action.crew_days(treated_km) or float(terms.offer.crew_days[line, slot]),
            outage_cost=float(booked.outage_cost[job]),
            customer_minutes_avoided=minutes_avoided,
            payback_years=_none_if_nan(booked.credit.payback_days[job] / YEAR_DAYS),
            reason=action_reason(evidence, last_done_day, terms.cycle_days[line], share),
        )

    def _evidence(self, action: int, line: int, slot: int) -> Evidence:
        """The line's record of the action's kinds, and what to expect of them at that slot."""
        model, losses, prevention = self.models[line], self.losses, self.basis.prevention[action]
        is_acted_on = np.array([kind.causes[0] in prevention.causes for kind in self.kinds])
        wear = wear_factor(self.worth.wear[line, slot], losses.preventable[line])
        per_year = is_acted_on * losses.failures_per_day[line] * wear * YEAR_DAYS
        counts = np.bincount(model.kind_of_failure, minlength=len(self.kinds))
        failures_by_family: dict[str, int] = defaultdict(int)
        for kind in sorted(np.flatnonzero(is_acted_on).tolist(), key=lambda kind: -per_year[kind]):
            failures_by_family[self.kinds[kind].family] += int(counts[kind])
        recorded = self.fleet.failures.of_line(model.line).customer_minutes
        return Evidence(
            failures=failures_by_family,
            of_any_cause=len(recorded),
            observed_days=float(self._observed_days[model.line]),
            recorded_minutes=float(np.nansum(recorded[is_acted_on[model.kind_of_failure]])),
            per_year=None if is_too_short([model]) else float(per_year.sum()),
            customer_minutes=float(per_year @ model.customer_minutes / max(per_year.sum(), TINY)),
            was_treated=bool(self._was_treated[action, line]),
        )

    @cached_property
    def _observed_days(self) -> np.ndarray:
        return self.fleet.history.observed_days

    @cached_property
    def _was_treated(self) -> np.ndarray:
        """By action and line, whether the line has had any work against the action's causes."""
        every, lines = self.basis.prevention, self.losses.line_numbers
        has_work = np.array([np.isin(lines, one.treatment.work.line) for one in every])
        overlaps = np.array([[bool(one.causes & other.causes) for other in every] for one in every])
        return np.asarray(overlaps @ has_work)


def _none_if_nan(value: float) -> float | None:
    return None if np.isnan(value) else float(value)
