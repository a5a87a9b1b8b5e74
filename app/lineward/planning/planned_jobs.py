"""The timetable's jobs as the user sees them, each with its figures, its reason and its site."""

import math
from typing import Any

import numpy as np

from lineward.domain.plans.plan import PlannedJob
from lineward.domain.register.sites import Site, renewal_site, work_site
from lineward.planning.crews.timetable import Placed
from lineward.planning.job_zones import job_zones
from lineward.planning.notes.reasons import Reasons
from lineward.planning.solution import Solution
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.planning.valuing.rates import RENEWAL
from lineward.support.clock import YEAR_DAYS


def planned_jobs(solution: Solution) -> list[PlannedJob]:
    """Return the jobs by first day, then by crew, and then with the best return first.

    A job that crews share is listed once for each crew, with an equal part of the line and of all
    its figures.
    """
    planned, offers, table = solution.planned, solution.search.offers, solution.timetable
    model, jobs, workdays = planned.model, table.jobs, offers.workdays
    value, reasons = solution.value, Reasons(offers, jobs)
    payback_days, failures_next_year = _payback_and_next_year(solution)
    has_minutes = model.customer_minutes[jobs.schedule].any(axis=1)
    minutes_avoided = np.where(has_minutes, value.minutes.sum(axis=1), np.nan)
    is_renewal = model.is_renewal[jobs.work]
    devices = [model.scopes.each[scope].device for scope in jobs.scope.tolist()]
    is_device = np.array(list(map(bool, devices)), bool)
    length_km = planned.length_km[jobs.schedule] * jobs.share
    outage_cost = planned.prices.outage_cost[jobs.work] * jobs.share - table.outage_saved
    amounts = {
        "share": np.where(is_device, 1, jobs.share),
        "length_km": np.where(is_renewal | is_device, np.nan, length_km),
        "crew_days": np.where(days := offers.crew_days(jobs.work, jobs.share, jobs.scope), days, 1),
        "cost": planned.prices.price(jobs.work, jobs.share) - table.outage_saved * is_renewal,
        "outage_cost": outage_cost.clip(0),
        "benefit": value.worth / model.timeline.discount(jobs.day),
        "failures_avoided": np.where(is_device, 0, value.failures.sum(axis=1)),
        "customer_minutes_avoided": minutes_avoided,
    }
    by_part = np.transpose([*amounts.values()]) / np.reshape(
        [one.parts for one in table.placed], (-1, 1)
    )

    listed = []
    for job, (one, row) in enumerate(zip(table.placed, by_part.tolist(), strict=True)):
        line, action = planned.registered[jobs.schedule[job]], model.action_of_work[one.key.work]
        name = "" if action == RENEWAL else planned.actions[action].name
        component = planned.component(one.key.work)
        zones = job_zones(offers.items, one.key.work, one.key.scope, solution.network)
        reason = reasons.of(job, failures_next_year[job], zones)
        listed += [
            PlannedJob(
                line_id=line.id,
                line=line.name,
                component=component,
                action=name,
                due=workdays.date_of(one.start),
                end=workdays.last_date(one.start, one.length),
                crew=crew,
                part=part if one.parts > 1 else 0,
                pinned=one.pin is not None,
                pinned_on=one.pin.day if one.pin else None,
                shares_outage=one.shares_outage,
                payback_years=_known(payback_days[job] / YEAR_DAYS),
                reason=reason,
                zones=zones,
                device=devices[job],
                site=site_of(planned, line.id, component, action),
                **dict(zip(amounts, map(_known, row), strict=True)),
            )
            for part, crew in enumerate(_crew_numbers(one), 1)
        ]
    return sorted(listed, key=lambda job: (job.due, job.crew or 0, -(job.benefit or 0) / job.cost))


def _crew_numbers(placed: Placed) -> list[int | None]:
    """Return the crew of each part, from 1. Where crews are not limited, only a pin names one."""
    if placed.crews:
        return [crew + 1 for crew in placed.crews]
    return [placed.pin.crew if placed.pin and not part else None for part in range(placed.parts)]


def site_of(
    planned: PlannedFleet, line_id: int, component: str = "", action: int = RENEWAL
) -> Site:
    """Return what a job's sheet needs from the register. The plan keeps it, to print as saved."""
    fleet = planned.fleet
    line = fleet.register.lines[line_id]
    consumers = [one.name for one in fleet.consumers.get(fleet.number[line_id], ())]
    if action == RENEWAL:
        return renewal_site(line, consumers, component, fleet.register)
    return work_site(line, consumers, planned.actions[action].outage_hours)


def _payback_and_next_year(solution: Solution) -> tuple[np.ndarray, np.ndarray]:
    """Return, by job, its payback time, and the failures of a year if a renewal were not done.

    A renewal's payback runs past the plan, so it comes from its unit's age. Like an action, it
    earns nothing there for the wear that its delay let build up.
    """
    model, prices, jobs = solution.planned.model, solution.planned.prices, solution.timetable.jobs
    is_renewal = model.is_renewal[jobs.work]
    renewals = jobs.keeping(is_renewal)
    economics, left = prices.economics[renewals.work], prices.left_by_past[renewals.work]
    days = renewals.days_by_work()[np.cumsum(~renewals.is_repeat) - 1]
    earlier_days = np.where(days < renewals.day[:, None], days, np.inf)
    age_days, first_age_days = (
        economics.ageing.run(earlier_days, day[:, None]).age_days
        for day in (renewals.day, renewals.previous_day.clip(0))
    )
    age_days = np.minimum(age_days, np.maximum(economics.best_age_days[:, 0], first_age_days))
    payback_days, next_year = solution.value.payback_days.copy(), np.zeros(len(jobs.day))
    payback_days[is_renewal] = economics.payback_days(age_days)
    next_year[is_renewal] = economics.failures(age_days[:, None], np.array(YEAR_DAYS))[:, 0] * left
    return payback_days, next_year


def _known(figure: float) -> Any:
    return None if math.isnan(figure) else float(figure)
