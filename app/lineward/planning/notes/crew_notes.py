"""What a plan warns of, and what it assumed, about its crews and days."""

import numpy as np

from lineward.domain.notes.codes import Assumption, Caution, Item
from lineward.domain.notes.note import Note
from lineward.domain.register.lines import USUAL_RENEWAL_CREW_DAYS
from lineward.planning.request import yearly_budgets
from lineward.planning.solution import Solution
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.planning.valuing.rates import RENEWAL
from lineward.planning.workdays import ALL_MONTHS
from lineward.support.text.advice import ALL, SOME


def cautions(solution: Solution) -> list[Note]:
    planned, offers, notes = solution.planned, solution.search.offers, list(solution.kept.cautions)
    workdays = offers.workdays
    if not workdays.open_days(ALL_MONTHS).any():
        return [Note(Caution.NO_OPEN_DAY, ALL)]
    if len(too_long := solution.search.too_long):
        needs = offers.needs(too_long, offers.share(too_long).min(axis=1))
        jobs = [
            Note(Item.JOB_WITH_LENGTH, job=_named(planned, work), days=length)
            for work, length in zip(too_long.tolist(), needs.working_days, strict=True)
        ]
        notes.append(Note(Caution.JOBS_TOO_LONG, SOME, jobs=jobs))
    if jobs := [
        Note(
            Item.JOB_WITH_END,
            job=_named(planned, one.key.work),
            end=workdays.last_date(one.start, one.length),
        )
        for one in solution.timetable.placed
        if one.start + one.length > workdays.count
    ]:
        notes.append(Note(Caution.RUNS_PAST_THE_PLAN, SOME, jobs=jobs))
    budgets = yearly_budgets(solution.request, workdays.budget_years)
    over = np.flatnonzero(solution.kept.money > budgets).tolist()
    if over and not solution.request.financial_year:  # Otherwise `budget_notes` says so.
        cost, unit = solution.kept.money[over[0]], planned.fleet.currency
        notes.append(
            Note(Caution.KEPT_OVER_BUDGET, ALL, cost=cost, currency=unit, year=over[0] + 1)
        )
    return notes


def assumptions(solution: Solution) -> list[Note]:
    planned, table, notes = solution.planned, solution.timetable, []
    action = planned.model.action_of_work[table.jobs.work]
    renewed = table.jobs.work[action == RENEWAL].tolist()
    if unstated := sum(planned.renewal_crew_days[unit] is None for unit in renewed):
        usual = USUAL_RENEWAL_CREW_DAYS
        notes.append(Note(Assumption.RENEWAL_CREW_DAYS, crew_days=usual, jobs=unstated))
    used = [planned.actions[number] for number in np.unique(action[action != RENEWAL])]
    if names := [
        one.name for one in used if not (one.crew_days(length_km=1) or one.crew_days_each)
    ]:
        notes.append(Note(Assumption.ONE_DAY_JOBS, actions=names))
    if shared := [_named(planned, one.key.work) for one in table.placed if one.parts > 1]:
        notes.append(Note(Assumption.SHARED_JOBS, jobs=shared))
    if rebuilds := [
        one.name
        for number, one in enumerate(planned.actions)
        if one.is_rebuild and (one in used or len(planned.past_work(number).work))
    ]:
        notes.append(Note(Assumption.REBUILDS, actions=rebuilds))
    return notes


def _named(planned: PlannedFleet, work: int) -> Note:
    line = planned.registered[planned.model.line_of_work[work]].name
    if (action := planned.model.action_of_work[work]) == RENEWAL:
        return Note(Item.RENEWAL_JOB, component=planned.component(work), line=line)
    return Note(Item.JOB, title=planned.actions[action].name, line=line)
