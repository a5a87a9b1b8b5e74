"""What some schedules come to over the plan: in all, and for each line."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lineward.analysis.effects.past_jobs import PastJobs
from lineward.analysis.lifetimes.empirical import INCREASING
from lineward.analysis.model.forecast import YEAR_AHEAD_DAYS, Count, Expected, Forecast, forecast
from lineward.analysis.model.line import LineModel
from lineward.analysis.model.zones import Resizing
from lineward.analysis.wear.candidate_models import STEADY
from lineward.analysis.wear.models import Unit
from lineward.domain.plans.budget_years import BudgetYears
from lineward.domain.plans.goals import Losses, YearOutlook
from lineward.domain.plans.plan import LineOutlook, PlannedJob, Practice, Totals
from lineward.planning.candidates.offers import Offers
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.planning.valuing.price_list import PriceList
from lineward.planning.valuing.rates import RENEWAL, RateModel
from lineward.planning.valuing.schedules import WHOLE, Schedules
from lineward.planning.valuing.value import Value


def forecast_of(
    planned: PlannedFleet, jobs: Schedules, days: int, cut_days: ArrayLike = ()
) -> Forecast:
    """Return what the fitted model expects over so many days, with these jobs done."""
    model, action = planned.model, planned.model.action_of_work[jobs.work]
    renewals = defaultdict(list)
    for work, day in zip(jobs.work[action == RENEWAL], jobs.day[action == RENEWAL], strict=True):
        renewals[planned.units[work].line, planned.units[work].component].append(day)
    numbers = np.array([line.line for line in model.lines])[jobs.line[jobs.schedule]]
    within = jobs.share / model.scopes.extent(jobs.scope)
    rows = np.column_stack([numbers, model.as_of + jobs.day, within])
    scopes, done = model.scopes, []
    for number in np.unique(action[action != RENEWAL]).tolist():
        if not planned.actions[number].device:
            own = np.flatnonzero(action == number)
            names = map(scopes.zone_names, jobs.line[jobs.schedule[own]], jobs.scope[own])
            done.append(planned.basis.prevention[number].of(PastJobs.of(rows[own], list(names))))
    return forecast(_with_devices(model, jobs), model.as_of, days, renewals, done, cut_days)


def _with_devices(model: RateModel, jobs: Schedules) -> list[LineModel]:
    """Return the lines, with the days on which new devices change the size of their faults."""
    scopes, lines, turns = model.scopes, list(model.lines), []
    for schedule in np.unique(jobs.schedule[jobs.scope != WHOLE]).tolist():
        own = jobs.schedule == schedule
        epochs = scopes.epochs(jobs.scope[own].tolist(), jobs.day[own].tolist())[1:]
        turns += [(int(jobs.line[schedule]), epoch) for epoch in epochs]
    resizings = defaultdict(list)
    times = scopes.times((line, epoch.scopes) for line, epoch in turns)
    for (line, epoch), own_times in zip(turns, times, strict=True):
        resizings[line].append(Resizing(model.as_of + epoch.day, own_times))
    for line, its in resizings.items():
        lines[line] = replace(lines[line], zones=replace(scopes.zones[line], resizings=tuple(its)))
    return lines


def _cost_of(expected: Expected, model: RateModel, prices: PriceList) -> np.ndarray:
    """Return each line's cost of failures. Work on zones and new devices change their mean size."""
    minutes, failures = model.customer_minutes, expected.failures
    by_size = np.divide(expected.customer_minutes, minutes, out=failures.copy(), where=minutes > 0)
    cost = failures * prices.failure_cost + (by_size - failures) * prices.supply_cost
    return np.asarray(cost.sum(axis=1))


def totals_of(
    practice: Practice,
    jobs: Schedules,
    value: Value,
    outlook: Forecast,
    outage_saved: np.ndarray | float = 0.0,
    *,
    offers: Offers,
    parts: Sequence[Sequence[int]] = (),
) -> list[Totals]:
    """Return the totals of a schedule for every line, given its value and the forecast under it.

    After those of all lines come those of each of the `parts`, which list some of the lines.
    """
    model, prices, needs = (
        offers.model,
        offers.prices,
        offers.needs(jobs.work, jobs.share, jobs.scope),
    )
    is_renewal = needs.action == RENEWAL
    # All failures count at their line's cost. A component's own then add what they cost more.
    failure_cost = _cost_of(outlook.by_kind, model, prices)
    if prices.extra_cost.any():
        wear = model.wear(jobs)
        within_plan = wear.failures[:, : len(model.timeline.plan_edge_days) - 1].sum(axis=1)
        failure_cost += np.add.reduceat(within_plan * prices.extra_cost, wear.first_row)
    by_line = {
        "spend": jobs.total(needs.price - outage_saved * is_renewal),
        "action_spend": jobs.total(needs.price * ~is_renewal),
        "failures": outlook.expected,
        "failure_cost": failure_cost,
        "carried": 0.0 - jobs.total(value.later),
        "saving": jobs.total(value.worth - value.cost),
    }
    renewals, action_jobs = jobs.total(is_renewal), jobs.total(needs.crews * ~is_renewal)

    def total(lines: Any, count: Count | None = None) -> Totals:
        sums: dict[str, Any] = {key: float(each[lines].sum()) for key, each in by_line.items()}
        return Totals(
            practice=practice,
            renewals=int(renewals[lines].sum()),
            action_jobs=int(action_jobs[lines].sum()),
            low=count.low if count else None,
            high=count.high if count else None,
            customer_minutes=float(outlook.customer_minutes[lines].sum()) or None,
            **sums,
        )

    return [total(slice(None), outlook.total), *map(total, parts)]


def year_outlooks(
    years: BudgetYears, own: Expected, planned: Expected, baseline: Expected
) -> tuple[YearOutlook, ...]:
    """Return each budget year. The forecasts run on to 365 days after the last one begins.

    The first is of the plan's `own` lines, and the others include those that have no costs.
    """

    def losses(expected: Expected, day: int) -> Losses:
        tables = expected.minutes_by_period, expected.customers_by_period
        return Losses(*(expected.within(one, day, day + YEAR_AHEAD_DAYS) for one in tables))

    edge_days = years.start_day(range(years.count + 1)).clip(max=years.days).tolist()
    return tuple(
        YearOutlook(
            first_day=years.first + timedelta(days=day),
            failures=own.within(own.failures_by_period, day, end_day),
            planned=losses(planned, day),
            baseline=losses(baseline, day),
        )
        for day, end_day in pairwise(edge_days)
    )


def main_family(planned: PlannedFleet, baseline: Expected, expected: Expected) -> str:
    """Return the family of over half the failures that are avoided within the plan, or blank."""
    by_family: dict[str, float] = defaultdict(float)
    by_kind = (baseline.failures - expected.failures).sum(axis=0)
    for kind, avoided in zip(planned.model.lines[0].group.kinds, by_kind, strict=True):
        by_family[kind.family] += avoided
    half = sum(by_family.values()) / 2
    return next((family for family, avoided in by_family.items() if avoided > half), "")


def line_outlooks(
    offers: Offers, jobs: Sequence[PlannedJob], expected: Expected, baseline: Expected
) -> tuple[LineOutlook, ...]:
    """Return what each line is `expected` to do with the plan, and at the `baseline` with no work.

    A line whose components are planned apart shows the shortest of their intervals.
    """
    planned, model, prices = offers.planned, offers.model, offers.prices
    dates: dict[int, tuple[date, ...]] = defaultdict(tuple)
    for job in jobs:
        if not job.action:
            dates[job.line_id] += (job.due,)
    columns = (
        expected.failures.sum(axis=1),
        baseline.failures.sum(axis=1),
        _cost_of(baseline, model, prices),
        prices.repair_cost,
        np.fmin.reduceat(offers.best_days[model.work_of(RENEWAL)], model.idle_wear.first_row),
    )
    outlooks = []
    for line, fitted, own, (failures, idle, idle_cost, repair_cost, interval_days) in zip(
        planned.registered,
        model.lines,
        planned.line_prices,
        np.transpose(columns).tolist(),
        strict=True,
    ):
        verdicts = {unit.wear.verdict for unit in fitted.units}
        outlook = LineOutlook(
            line_id=line.id,
            line=line.name,
            dates=dates[line.id],
            expected_failures=failures,
            idle_failures=idle,
            idle_cost=idle_cost,
            interval_days=None if math.isnan(interval_days) else interval_days,
            failure_cost=repair_cost + own.minutes_cost,
            renewal_cost=own.renewal() if own.renewable else None,
            # Of the other two verdicts, "decreasing" sorts before "no-evidence".
            wear=INCREASING if INCREASING in verdicts else min(verdicts),
            curve=max(fitted.units, key=_importance).wear.form,
            tested=not all(unit.wear.untested_because for unit in fitted.units),
        )
        outlooks.append(outlook)
    return tuple(outlooks)


def _importance(unit: Unit) -> tuple[bool, bool, int]:
    return unit.wear.verdict == INCREASING, unit.wear.form != STEADY, unit.wear.failures
