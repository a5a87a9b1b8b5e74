"""The fleet's plan by the standard method: its solution, added up and set beside usual practice."""

from dataclasses import replace
from functools import partial

import numpy as np

from lineward.analysis.fleet.served import served_by
from lineward.analysis.model.forecast import YEAR_AHEAD_DAYS, expected_ahead
from lineward.analysis.model.years import years_ahead
from lineward.domain.plans.goals import WorstLines
from lineward.domain.plans.plan import BUDGET, CREWS, DistrictTotals, Plan, Practice, Totals
from lineward.domain.plans.years import Year
from lineward.planning.binding import binding_limits
from lineward.planning.candidates import practices
from lineward.planning.crews.usage import crew_use
from lineward.planning.notes import crew_notes, renewal_notes
from lineward.planning.planned_jobs import planned_jobs
from lineward.planning.sensitivity import sensitivity
from lineward.planning.solution import Solution, solve
from lineward.planning.totals import (
    forecast_of,
    line_outlooks,
    main_family,
    totals_of,
    year_outlooks,
)
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.planning.valuing.rates import RENEWAL
from lineward.planning.valuing.schedules import WHOLE, Schedules
from lineward.planning.valuing.uncertainty import uncertainty_of
from lineward.planning.valuing.value import value
from lineward.support.errors import Progress


def standard_plan(
    solution: Solution, progress: Progress
) -> tuple[Plan, tuple[Year, ...], tuple[Year, ...]]:
    """Return the plan, and its whole years without its jobs and with them."""
    planned, request, table = solution.planned, solution.request, solution.timetable
    model, offers = planned.model, solution.search.offers
    use = crew_use(table.board)
    if request.crews is not None and not request.target:
        same_jobs = not (solution.shadow_prices(CREWS).any() or len(solution.search.too_long))
        if with_more := solution.with_one_more_crew(progress, same_jobs=same_jobs):
            more = max(with_more.value.saving - solution.value.saving, 0.0)
            use = replace(use, one_more_saves=more)

    binding = binding_limits(solution, use.one_more_saves, progress)
    budget_binds = BUDGET in binding and not request.target

    progress(0.9, "Adding up")
    jobs, no_jobs = planned_jobs(solution), Schedules.empty(table.jobs.line)
    expected, baseline = (forecast_of(planned, one, request.days) for one in (table.jobs, no_jobs))
    no_value = value(no_jobs, model, planned.prices)
    is_action = ~model.is_renewal[table.jobs.work]
    renewed = [planned.units[work] for work in np.unique(table.jobs.work[~is_action])]
    parts = planned.fleet.register.by_district([line.id for line in planned.registered])
    totals = partial(totals_of, offers=offers, parts=list(parts.values()))
    with_jobs, *own = totals(
        Practice.PLANNED, table.jobs, solution.value, expected, table.outage_saved
    )
    with_none, *idle = totals(Practice.BASELINE, no_jobs, no_value, baseline)
    plan = Plan(
        request=request,
        as_of=planned.fleet.as_of,
        currency=planned.fleet.currency,
        jobs=tuple(jobs),
        lines=line_outlooks(offers, jobs, expected.by_kind, baseline.by_kind),
        planned=with_jobs,
        baseline=with_none,
        districts=tuple(map(partial(_district, planned), parts.items(), own, idle)),
        target_loss=solution.goals.allowed if request.target else None,
        worst=_required_lines(solution, progress) if len(solution.goals.worst) else None,
        alternatives=tuple(_usual_practices(solution)),
        saving_range=uncertainty_of(planned, table.jobs, solution.value).around(
            solution.value.saving
        ),
        gap=solution.gap,
        budget_prices=tuple(np.where(budget_binds, solution.shadow_prices(BUDGET), 0).tolist()),
        unseen_beta=renewal_notes.unseen_beta(planned.units, request)
        if planned.has_renewals
        else None,
        cautions=(
            *renewal_notes.effectiveness_cautions(planned.units, renewed, request),
            *renewal_notes.slot_cautions(planned.prices.economics.interval_days, offers.slot_days),
            *crew_notes.cautions(solution),
        ),
        assumed=(
            *(renewal_notes.assumptions(model.lines, request) if planned.has_renewals else ()),
            *crew_notes.assumptions(solution),
        ),
        actions=tuple(planned.basis.used),
        discount_rate=request.discount_rate or 0.0,
        over_budget=int(solution.search.too_large[0]) if budget_binds else 0,
        main_family=main_family(planned, baseline.by_kind, expected.by_kind)
        if planned.actions
        else "",
        storm_benefit=float(
            solution.value.prevented[is_action][:, model.lines[0].group.is_storm].sum()
        ),
        sensitivity=sensitivity(solution),
        kept=tuple(solution.kept.jobs),
        calendar=offers.workdays.calendar,
        crew_use=use,
        binding=binding,
        financial_year=request.financial_year or "",
    )
    years = offers.workdays.budget_years
    first_days = years.start_days
    days = max(years.last_start_day + YEAR_AHEAD_DAYS, request.days)
    cuts = np.append(first_days, first_days + YEAR_AHEAD_DAYS) if years.financial_year else ()
    if request.days < days or years.financial_year:
        expected, baseline = (
            forecast_of(planned, one, days, cuts) for one in (table.jobs, no_jobs)
        )
    with_work, with_no_work = expected.by_kind, baseline.by_kind
    if planned.uncosted:
        rest = expected_ahead(planned.uncosted, model.as_of, days, cut_days=cuts)
        with_work, with_no_work = (one.with_periods_of(rest) for one in (with_work, with_no_work))
        plan = replace(
            plan,
            uncosted_failures=rest.within(rest.failures_by_period, 0, request.days),
            uncosted_minutes=rest.within(rest.minutes_by_period, 0, request.days),
        )
    return (
        replace(plan, by_year=year_outlooks(years, expected.by_kind, with_work, with_no_work)),
        years_ahead(with_no_work, model.lines),
        years_ahead(with_work, model.lines),
    )


def _district(
    planned: PlannedFleet, part: tuple[str, list[int]], own: Totals, idle: Totals
) -> DistrictTotals:
    (name, lines), fleet, as_of = part, planned.fleet, planned.model.as_of
    ids = fleet.register.districts.get(name) or [planned.registered[line].id for line in lines]
    served = served_by(fleet, [fleet.number[line_id] for line_id in ids], None)
    period = as_of, as_of + planned.model.timeline.horizon_days
    has_uncosted = any(fleet.lines[one.line].id in ids for one in planned.uncosted)
    is_unknown = has_uncosted or served.lacks_count(*period).any()
    return DistrictTotals(
        name=name,
        line_ids=tuple(sorted(ids)),
        planned=own,
        baseline=idle,
        customers_served=None if is_unknown else served.mean(*period),
    )


def _required_lines(solution: Solution, progress: Progress) -> WorstLines:
    """Return the worst lines, with the price of requiring work on them."""
    planned, goals, request = solution.planned, solution.goals, solution.request
    free = solution.without_demands or solution
    if solution.without_demands and request.district_floors:
        free = solve(planned, replace(request, worst_lines=None), solution.standing, progress)
    price = free.value.saving - solution.value.saving
    if request.target:
        price = solution.spend - free.spend
    has_job = solution.timetable.jobs.job_count > 0
    return WorstLines(
        lines=tuple(planned.registered[line].name for line in goals.worst),
        without_work=tuple(
            planned.registered[line].name
            for line in goals.lacking_work(solution.kept)
            if not has_job[line]
        ),
        by_minutes=goals.by_minutes,
        price=max(price, 0.0),
    )


def _usual_practices(solution: Solution) -> list[Totals]:
    """Return the totals to compare the plan with: a fixed cycle, and the worst lines in turn."""
    planned, offers, request = solution.planned, solution.search.offers, solution.request
    compared = []
    if planned.has_renewals:
        cycle = practices.fixed_cycle(offers, request.cycle_years)
        compared.append((Practice.FIXED_CYCLE, cycle, cycle.day, np.zeros(len(cycle.day))))
    if not planned.model.is_renewal[solution.timetable.jobs.work].all():
        compared.append((Practice.WORST_LINES, *_worst_lines(solution)))
    return [
        totals_of(
            practice,
            jobs,
            value(jobs, planned.model, planned.prices, on_time_day, outage_saved),
            forecast_of(planned, jobs, request.days),
            outage_saved,
            offers=offers,
        )[0]
        for practice, jobs, on_time_day, outage_saved in compared
    ]


def _worst_lines(solution: Solution) -> tuple[Schedules, np.ndarray, np.ndarray]:
    """Return the plan with its actions' money given to the worst lines, and two figures by job.

    Those are the day due and the outage saved. The plan's renewals stay, and so does a job that the
    practice has too in the same year. The other jobs wait for no crew.
    """
    offers, table, own = solution.search.offers, solution.timetable, solution.timetable.jobs
    needs, years = offers.needs(own.work, own.share, own.scope), offers.workdays.years
    year_of = offers.workdays.budget_years.of_day
    is_renewal, year = needs.action == RENEWAL, year_of(own.day)
    turns = practices.worst_lines_in_turn(offers, np.bincount(year, needs.price * ~is_renewal))
    own_key, key = own.work * years + year, turns.work * years + year_of(turns.day)
    own_key = np.where(own.scope == WHOLE, own_key, -1)  # The practice treats whole lines.
    is_first_in_year = np.diff(own_key, prepend=-1) != 0
    stays = is_renewal | (np.isin(own_key, key) & is_first_in_year)
    new = turns.keeping(~np.isin(key, own_key))
    jobs = own.keeping(stays).adding(new.schedule, new.work, new.day, new.share)
    is_own = np.isin(jobs.work * years + year_of(jobs.day), own_key)
    on_time_day, outage_saved = jobs.day.copy(), np.zeros(len(jobs.day))
    on_time_day[is_own], outage_saved[is_own] = (
        table.on_time_day[stays],
        (table.outage_saved * is_renewal)[stays],
    )
    return jobs, on_time_day, outage_saved
