"""The fleet's plan by the standard method: renewals and actions, out of one budget and one staff.

courses.py chooses the jobs by month, scheduling.py gives them days and crews, and this module adds
up the result and sets it beside the usual practices.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from lineward.analysis.model.forecast import YEAR_AHEAD_DAYS, Expected
from lineward.analysis.model.years import years_ahead
from lineward.domain.plans.plan import BUDGET, CREWS, CrewUse, Plan, PlanRequest, Practice, Totals
from lineward.domain.plans.years import Year
from lineward.planning import crew_notes
from lineward.planning.courses import CoursePlanner
from lineward.planning.crews.usage import crew_use
from lineward.planning.doubt import Uncertainty
from lineward.planning.limits import LEAST_BUDGET_PRICE
from lineward.planning.scheduling import Schedule
from lineward.support.errors import InputError, Progress

Planners = Callable[[PlanRequest], CoursePlanner]
"""Gives the planner of the same lines for a request that has its settings filled in."""


def best_schedule(planner: CoursePlanner, progress: Progress) -> Schedule:
    return Schedule(planner, planner.solve(progress), progress)


def standard_plan(
    planners: Planners, request: PlanRequest, progress: Progress
) -> tuple[Plan, tuple[Year, ...], tuple[Year, ...]]:
    """Return the plan, and its whole years without its jobs and with them."""
    planner = planners(request)
    schedule = best_schedule(planner, progress)
    with_more = _with_one_more_crew(schedule, planners, progress)
    progress(0.9, "Adding up")
    renewals, solution, course = planner.renewals, schedule.solution, schedule.course
    any_renewable = renewals.renewable.any()
    jobs = schedule.jobs()
    totals, expected = planner.totals(Practice.PLANNED, course, schedule.actions)
    totals = replace(totals, spend=totals.spend - schedule.renewal_outages_saved)
    if totals.saving is not None or schedule.renewal_outages_saved:
        totals = replace(totals, saving=schedule.saving)
    idle, baseline = planner.totals(Practice.BASELINE, planner.renewals_only(renewals.no_renewals))
    actions, booked = schedule.actions, schedule.booked
    slot_days = solution.openings.marks.slot_days
    plan = Plan(
        request=request,
        as_of=renewals.fleet.as_of,
        currency=renewals.fleet.currency,
        jobs=tuple(jobs),
        lines=renewals.outlooks(jobs, expected, baseline, planner.left_by_past_work),
        planned=totals,
        baseline=idle,
        alternatives=tuple(_usual_practices(schedule)),
        gap=solution.programme.gap,
        exhaustive=solution.programme.exhaustive,
        budget_prices=tuple(solution.programme.budget_prices.tolist()),
        unseen_beta=renewals.unseen_beta() if any_renewable else None,
        cautions=(
            *renewals.cautions(course.renewal_days, slot_days),
            *crew_notes.cautions(schedule),
        ),
        assumed=(
            *(renewals.assumptions() if any_renewable else ()),
            *crew_notes.assumptions(schedule),
        ),
        actions=tuple(actions.basis.used) if actions else (),
        discount_rate=request.discount_rate or 0.0,
        over_budget=solution.over_budget,
        main_family=_main_family(planner, baseline, expected) if actions else "",
        storm_benefit=actions.storm_benefit(booked) if actions and booked else 0.0,
        kept=tuple(schedule.kept.jobs),
        calendar=planner.workdays.calendar,
        crew_use=_crew_use(schedule, with_more),
        binding=_binding(schedule, with_more),
    )
    plan = replace(plan, saving_range=_doubt(schedule).around(plan.saving))
    if request.days < YEAR_AHEAD_DAYS:
        baseline, expected = (
            planner.forecast(its, actions, YEAR_AHEAD_DAYS).by_kind
            for its in (planner.renewals_only(renewals.no_renewals), course)
        )
    return plan, years_ahead(baseline, renewals.models), years_ahead(expected, renewals.models)


def _main_family(planner: CoursePlanner, baseline: Expected, expected: Expected) -> str:
    """The family of over half the failures that the jobs avoid within the plan, or blank."""
    by_family: dict[str, float] = defaultdict(float)
    by_kind = (baseline.failures - expected.failures).sum(axis=0)
    for kind, avoided in zip(planner.renewals.models[0].group.kinds, by_kind, strict=True):
        by_family[kind.family] += avoided
    half = sum(by_family.values()) / 2
    return next((family for family, avoided in by_family.items() if avoided > half), "")


def _with_one_more_crew(
    schedule: Schedule, planners: Planners, progress: Progress
) -> Schedule | None:
    """Where crew time did not limit the choice of jobs, the same ones are only scheduled again."""
    request, solution = schedule.planner.request, schedule.solution
    if request.crews is None:
        return None
    try:
        planner = planners(replace(request, crews=request.crews + 1))
        if solution.programme.crew_day_price > 0:
            solution = planner.solve(progress)
        return Schedule(planner, solution, progress)
    except InputError:  # Pins may name that crew, and clash on it.
        return None


def _crew_use(schedule: Schedule, with_more: Schedule | None) -> CrewUse:
    more = None if with_more is None else max(with_more.saving - schedule.saving, 0.0)
    return replace(crew_use(schedule.board), one_more_saves=more)


def _binding(schedule: Schedule, with_more: Schedule | None) -> tuple[str, ...]:
    """The crews bind too where their days would do in all, but the jobs do not fit them."""
    solution, programme = schedule.solution, schedule.solution.programme
    lacks_room = with_more is not None and with_more.left_out < schedule.left_out
    crews_bind = programme.crew_day_price > 0 or lacks_room
    only_too_dear = solution.over_budget and not crews_bind and not schedule.board.limits_jobs
    budget_binds = programme.budget_prices.max(initial=0) > LEAST_BUDGET_PRICE or only_too_dear
    return tuple(limit for limit, binds in ((BUDGET, budget_binds), (CREWS, crews_bind)) if binds)


def _doubt(schedule: Schedule) -> Uncertainty:
    planner = schedule.planner
    economics = planner.renewals.after_actions(planner.left_by_past_work)
    doubt = planner.renewals.doubt(economics, schedule.course.renewal_days)
    if schedule.actions and schedule.booked and len(schedule.booked.line):
        return doubt + schedule.actions.doubt(schedule.booked)
    return doubt


def _usual_practices(schedule: Schedule) -> list[Totals]:
    """The totals to compare the plan with: a fixed cycle, and the worst lines in turn."""
    planner, practices = schedule.planner, []
    if planner.renewals.renewable.any():
        cycle = planner.renewals_only(planner.renewals.fixed_cycle())
        totals, _ = planner.totals(Practice.FIXED_CYCLE, cycle)
        practices.append(totals)
    if worst_lines := schedule.worst_lines():
        course, actions, saving = worst_lines
        totals, _ = planner.totals(Practice.WORST_LINES, course, actions)
        spend = totals.spend - schedule.renewal_outages_saved
        practices.append(replace(totals, spend=spend, saving=saving))
    return practices
