"""The renewals of a plan by the standard method: what they cost, and what they come to.

Days are counted from the start of the plan. "By line" means in the order of the models.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.lifetimes.empirical import INCREASING
from lineward.analysis.model.forecast import Expected, Forecast
from lineward.analysis.model.line import LineModel, is_too_short, with_units
from lineward.analysis.wear.ageing import padded
from lineward.analysis.wear.candidate_models import STEADY
from lineward.analysis.wear.models import (
    UNNAMED,
    Unit,
    ageing_of,
    assuming,
    observed_failures,
    record_days,
)
from lineward.domain.notes.note import Note
from lineward.domain.plans.plan import LineOutlook, PlannedJob, PlanRequest, Practice, Totals
from lineward.domain.register.lines import USUAL_RENEWAL_CREW_DAYS
from lineward.planning.doubt import Uncertainty
from lineward.planning.limits import BUDGET_DAYS
from lineward.planning.pricing import Prices
from lineward.planning.reasons import renewal_reason
from lineward.planning.renewals import notes
from lineward.planning.renewals.curve_doubt import doubt_across_curves
from lineward.planning.renewals.interval import Economics
from lineward.planning.renewals.job_worth import job_worths
from lineward.support.floats import TINY

Days = Sequence[Sequence[float]]
"""A course of renewals: for each unit, the rising days on which it is renewed."""

_FORM_SPREAD = 0.07
"""About how far the best of the rivals is out on simulated fleets that follow none of them."""
_GOLDEN_SHARE = 0.618034
"""The golden ratio less one."""


class _Run(NamedTuple):
    """By unit: its preventable failures within the horizon, and its age at the end."""

    failures: np.ndarray
    end_age_days: np.ndarray


class RenewalPlanner:
    """Holds the units of all lines in one list, in the order of the models.

    `line_of_unit` gives each unit's line, as a position in `models`. In `economics`, the failures
    of a unit that is not `renewable` cost nothing, so that renewing it never pays.
    """

    def __init__(
        self,
        fleet: Fleet,
        models: Sequence[LineModel],
        priced: Mapping[int, Prices],
        request: PlanRequest,
        decay: float,
    ) -> None:
        self.fleet = fleet
        self.priced = priced
        self.request = request
        self.models = list(models)
        self.units = [unit for model in models for unit in model.units]
        if request.beta is not None or request.effectiveness is not None:
            self.units = assuming(self.units, request.beta, request.effectiveness)
            self.models = with_units(models, self.units)
        self.line_of_unit = np.repeat(
            np.arange(len(models)), [len(model.units) for model in models]
        )
        # Failures that name no component have no job that could prevent them.
        self.renewable = np.array(
            [unit.component != UNNAMED and priced[unit.line].renewable for unit in self.units]
        )
        self.line_failure_cost = np.array([priced[model.line].failure() for model in models])
        self._cost_without_minutes = [priced[one.line].failure_without_minutes() for one in models]
        self.unit_failure_cost = np.array(
            [priced[unit.line].failure(unit.component) for unit in self.units], float
        )
        renewal_cost = [priced[unit.line].renewal(unit.component) for unit in self.units]
        self.economics = Economics(
            ageing=ageing_of(self.units),
            failure_cost=np.where(self.renewable, self.unit_failure_cost, 0.0),
            renewal_cost=np.array(renewal_cost, float),
            decay_per_day=decay,
        )
        given = [priced[unit.line].given_crew_days(unit.component) for unit in self.units]
        self.has_crew_days = np.array([days is not None for days in given])
        self.crew_days = [days or USUAL_RENEWAL_CREW_DAYS for days in given]
        # Each `Economics` searches for its best ages once, so equal ones are shared.
        self._economics_by_left = {np.ones(len(models)).tobytes(): self.economics}

    @property
    def no_renewals(self) -> Days:
        return [()] * len(self.units)

    def _repeat_days(self, left: np.ndarray) -> np.ndarray:
        """Each unit's best interval; NaN also where work lasts, and so is done only once."""
        return np.where(self.economics.ageing.lasts, np.nan, self.after_actions(left).interval_days)

    def after_actions(self, left: np.ndarray) -> Economics:
        """The economics where actions leave only this share of each line's failures to prevent."""
        if (key := left.tobytes()) not in self._economics_by_left:
            failure_cost = self.economics.failure_cost * left[self.line_of_unit]
            self._economics_by_left[key] = replace(self.economics, failure_cost=failure_cost)
        return self._economics_by_left[key]

    def title(self, unit: int) -> str:
        one = self.units[unit]
        component, line = self.fleet.component_name(one.component), self.fleet.lines[one.line]
        return f"Renewing {component} on {line.name}" if component else f"Renewing {line.name}"

    def _run(self, days: Days) -> _Run:
        horizon_days = np.array([float(self.request.days)])
        failures, end_age_days = self.economics.ageing.run(padded(days), horizon_days)
        return _Run(failures[:, 0], end_age_days)

    def _worth_of_age_left(self, days: Days) -> float:
        worth = self.economics.worth_of_age(self._run(days).end_age_days[:, None]).sum()
        return float(worth * self.economics.present_worth(self.request.days))

    def _failure_cost(self, expected: Expected) -> np.ndarray:
        """By line, the whole cost of these failures, as if none named a component."""
        minutes_cost = expected.customer_minutes.sum(axis=1) * (
            self.request.customer_minute_cost or 0
        )
        return np.asarray(expected.failures.sum(axis=1) * self._cost_without_minutes + minutes_cost)

    def totals(self, practice: Practice, days: Days, outlook: Forecast) -> Totals:
        """The totals of a course of renewals, given the forecast under it."""
        # All failures count at their line's cost; a component's own then add what they cost more.
        extra_cost = self.unit_failure_cost - self.line_failure_cost[self.line_of_unit]
        failure_cost = (
            self._failure_cost(outlook.by_kind).sum() + self._run(days).failures @ extra_cost
        )
        renewals = np.array([len(unit_days) for unit_days in days])
        return Totals(
            practice=practice,
            renewals=int(renewals.sum()),
            spend=float(renewals @ self.economics.renewal_cost),
            failures=outlook.total.expected,
            low=outlook.total.low,
            high=outlook.total.high,
            failure_cost=float(failure_cost),
            carried=self._worth_of_age_left(days) - self._worth_of_age_left(self.no_renewals),
            customer_minutes=float(outlook.customer_minutes.sum()) or None,
        )

    def relative_rates(self, edges: np.ndarray, days: Days | None) -> np.ndarray:
        """The rate of preventable failures over its average on record, by line and period.

        The periods lie between the days `edges`. After the horizon a rate stays where it is, or
        falls to what renewing on time gives. With no `days`, renewals are taken to come on time
        from the start.
        """
        edges_in_plan = edges[edges <= self.request.days]
        if days is None:
            days = self.no_renewals
            on_time = slice(0, None)
        else:
            on_time = slice(len(edges_in_plan) - 1, None)
        failures_by_edge, _ = self.economics.ageing.run(padded(days), edges_in_plan)
        rate_per_day = np.diff(failures_by_edge) / np.diff(edges_in_plan)
        periods_after_plan = len(edges) - len(edges_in_plan)
        rate_per_day = np.pad(rate_per_day, ((0, 0), (0, periods_after_plan)), mode="edge")
        # This is NaN where renewing does not pay, which fmin passes over.
        on_time_per_day = self.economics.failures_per_day(self.economics.interval_days)
        rate_per_day[:, on_time] = np.fmin(rate_per_day[:, on_time], on_time_per_day[:, None])

        first_unit_of_line = np.flatnonzero(np.diff(self.line_of_unit, prepend=-1))
        line_rate_per_day = np.add.reduceat(rate_per_day, first_unit_of_line)
        unit_average_per_day = observed_failures(self.units) / record_days(self.units)
        average_per_day = np.bincount(self.line_of_unit, unit_average_per_day)
        return np.asarray(line_rate_per_day / np.maximum(average_per_day, TINY)[:, None])

    def savings(self, economics: Economics, days: Days) -> np.ndarray:
        """The present worth of each unit's renewals, after their cost, against none."""
        cost_without = economics.present_cost(padded([()] * len(days)), self.request.days)
        return cost_without - economics.present_cost(padded(days), self.request.days)

    def fixed_cycle(self) -> Days:
        """Every unit at the same interval from its last renewal; overdue ones spread evenly."""
        cycle_days = self.request.cycle_years * BUDGET_DAYS
        days: list[list[float]] = []
        for index, unit in enumerate(self.units):
            if not self.renewable[index]:
                days.append([])
                continue
            first_day = unit.past.last_renewal_day + cycle_days - self.fleet.history.as_of
            if first_day < 0:
                first_day = _evenly_spread_share(index) * cycle_days
            days.append(np.arange(first_day, self.request.days, cycle_days).tolist())
        return days

    def jobs(
        self, days: Days, due_days: Mapping[tuple[int, float], float], left: np.ndarray
    ) -> dict[tuple[int, float], PlannedJob]:
        """By unit and day, a job for each renewal. `due_days` says when each fell due.

        `left` is the share of each line's preventable failures that past actions leave.
        """
        jobs, observed_days = {}, self.fleet.history.observed_days
        repeat_days = self._repeat_days(left)
        for worth in job_worths(self.economics, days, left[self.line_of_unit], due_days):
            unit = self.units[worth.unit]
            line = self.fleet.lines[unit.line]
            minutes = self.priced[unit.line].customer_minutes
            minutes_avoided = float(worth.failures_avoided * minutes) if minutes else None
            last_renewal_day = unit.past.last_renewal_day
            if worth.previous_day is not None:
                last_renewal_day = self.fleet.history.as_of + worth.previous_day
            interval_days, place = repeat_days[worth.unit], self.line_of_unit[worth.unit]
            per_year = worth.failures_next_year * left[place]
            jobs[worth.unit, worth.day] = PlannedJob(
                line_id=line.id,
                line=line.name,
                component=self.fleet.component_name(unit.component),
                due=self.fleet.as_of + timedelta(days=worth.day),
                cost=float(self.economics.renewal_cost[worth.unit]),
                failures_avoided=worth.failures_avoided,
                benefit=worth.benefit,
                crew_days=self.crew_days[worth.unit],
                customer_minutes_avoided=minutes_avoided,
                payback_years=worth.payback_years,
                reason=renewal_reason(
                    unit,
                    observed_days[unit.line],
                    None if is_too_short([self.models[place]]) else per_year,
                    last_renewal_day,
                    interval_days,
                ),
            )
        return jobs

    def outlooks(
        self, jobs: Sequence[PlannedJob], expected: Expected, baseline: Expected, left: np.ndarray
    ) -> tuple[LineOutlook, ...]:
        """The lines are `expected` to fail so with the plan, and at the `baseline` with no work.

        A line whose components are planned apart shows the shortest of their intervals.
        """
        interval_days = np.full(len(self.models), np.nan)
        np.fmin.at(interval_days, self.line_of_unit, self._repeat_days(left))
        dates_by_line_id: dict[int, list[date]] = {}
        for job in jobs:
            if not job.action:
                dates_by_line_id.setdefault(job.line_id, []).append(job.due)
        failures, idle = expected.failures.sum(axis=1), baseline.failures.sum(axis=1)
        idle_cost, outlooks = self._failure_cost(baseline), []
        for index, model in enumerate(self.models):
            line = self.fleet.lines[model.line]
            prices = self.priced[model.line]
            verdicts = {unit.wear.verdict for unit in model.units}
            pays = not np.isnan(interval_days[index])
            outlook = LineOutlook(
                line_id=line.id,
                line=line.name,
                dates=tuple(dates_by_line_id.get(line.id, ())),
                expected_failures=float(failures[index]),
                idle_failures=float(idle[index]),
                idle_cost=float(idle_cost[index]),
                interval_days=float(interval_days[index]) if pays else None,
                failure_cost=float(self.line_failure_cost[index]),
                renewal_cost=prices.renewal() if prices.renewable else None,
                # Of the other two verdicts, "decreasing" sorts before "no-evidence".
                wear=INCREASING if INCREASING in verdicts else min(verdicts),
                curve=max(model.units, key=_importance).wear.form,
                tested=not all(unit.wear.untested_because for unit in model.units),
            )
            outlooks.append(outlook)
        return tuple(outlooks)

    def doubt(self, economics: Economics, days: Days) -> Uncertainty:
        """How far the saving may be off, through the lines' rates and across the rivals."""
        renewed = [index for index, unit_days in enumerate(days) if unit_days]
        if not renewed:
            return Uncertainty(0.0, 0.0)
        economics = economics[renewed]
        days = [days[index] for index in renewed]
        savings = self.savings(economics, days)
        spend = economics.renewal_cost * [len(unit_days) for unit_days in days]
        through_rates = self._doubt_through_rates(renewed, benefit=savings + spend)
        units = [self.units[index] for index in renewed]
        return through_rates + doubt_across_curves(units, economics, days, self.request.days)

    def _doubt_through_rates(self, units: list[int], benefit: np.ndarray) -> Uncertainty:
        """A line's benefit b, before the renewals' cost, is in proportion to its rate.

        The rate has an error of its own, s, and one that lines share, y, from how usual the years
        on record were. Both are coefficients of variation. No rival is quite the truth, which adds
        another, f. The variance is Σ(b·s)² + (Σ b·y)² + (Σ b·f)².
        """
        line_benefit = np.bincount(self.line_of_unit[units], benefit, minlength=len(self.models))
        own_errors = line_benefit * [model.level_spread for model in self.models]
        shared_error = line_benefit @ [model.group.shared_spread for model in self.models]
        variance = own_errors @ own_errors + shared_error**2 + (_FORM_SPREAD * benefit.sum()) ** 2
        return Uncertainty.lognormal(float(benefit.sum()), float(variance))

    def unseen_beta(self) -> float | None:
        return notes.unseen_beta(self.units, self.request)

    def cautions(self, days: Days, slot_days: np.ndarray) -> list[Note]:
        renewed = [unit for unit, unit_days in zip(self.units, days, strict=True) if unit_days]
        return [
            *notes.effectiveness_cautions(self.units, renewed, self.request),
            *notes.slot_cautions(self.economics.interval_days, slot_days),
        ]

    def assumptions(self) -> list[Note]:
        return notes.assumptions(self.models, self.request)


def _importance(unit: Unit) -> tuple[bool, bool, int]:
    return unit.wear.verdict == INCREASING, unit.wear.form != STEADY, unit.wear.failures


def _evenly_spread_share(index: int) -> float:
    """A share from 0 to 1. Those of 0, 1, 2 and so on spread evenly, however many there are."""
    return index * _GOLDEN_SHARE % 1
