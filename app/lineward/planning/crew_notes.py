"""What a plan warns of, and what it assumed, about its crews and days. Both are saved with it."""

from lineward.domain.notes.codes import Assumption, Caution, Item
from lineward.domain.notes.note import Note
from lineward.domain.register.lines import USUAL_RENEWAL_CREW_DAYS
from lineward.planning.request import yearly_budgets
from lineward.planning.scheduling import Schedule
from lineward.support.text.advice import ALL, SOME


def too_long(schedule: Schedule) -> list[tuple[str, int]]:
    """The title and length of each job that would pay, but fits no open stretch."""
    actions = schedule.planner.actions
    return schedule.solution.openings.too_long() + (actions.too_long() if actions else [])


def cautions(schedule: Schedule) -> list[Note]:
    planner, notes = schedule.planner, list(schedule.kept.cautions)
    if not planner.workdays.open_by_year(planner.workdays.open_months).any():
        return [Note(Caution.NO_OPEN_DAY, ALL)]
    if long_jobs := too_long(schedule):
        jobs = [Note(Item.JOB_WITH_LENGTH, job=title, days=length) for title, length in long_jobs]
        notes.append(Note(Caution.JOBS_TOO_LONG, SOME, jobs=jobs))
    notes += _running_on(schedule)
    kept_money, _ = planner.commitments.by_year()
    if over := (kept_money > yearly_budgets(planner.request)).nonzero()[0].tolist():
        cost, unit = kept_money[over[0]], planner.renewals.fleet.currency
        notes.append(
            Note(Caution.KEPT_OVER_BUDGET, ALL, cost=cost, currency=unit, year=over[0] + 1)
        )
    return notes


def _running_on(schedule: Schedule) -> list[Note]:
    workdays, jobs = schedule.planner.workdays, []
    for task, place in schedule.board.places.items():
        for part, start in task.parts_from(place.start):
            if part.key is not None and start + part.length > workdays.count:
                end = workdays.last_date(start, part.length)
                jobs.append(Note(Item.JOB_WITH_END, job=part.title, end=end))
    return [Note(Caution.RUNS_PAST_THE_PLAN, SOME, jobs=jobs)] if jobs else []


def assumptions(schedule: Schedule) -> list[Note]:
    renewals, notes = schedule.planner.renewals, []
    if unstated := sum(
        len(days)
        for days, is_given in zip(schedule.course.renewal_days, renewals.has_crew_days, strict=True)
        if not is_given
    ):
        usual = USUAL_RENEWAL_CREW_DAYS
        notes.append(Note(Assumption.RENEWAL_CREW_DAYS, crew_days=usual, jobs=unstated))
    if schedule.actions and schedule.booked:
        used = [schedule.actions.basis.past[n].action for n in sorted(set(schedule.booked.action))]
        if names := [action.name for action in used if not action.crew_days(length_km=1)]:
            notes.append(Note(Assumption.ONE_DAY_JOBS, actions=names))
    return notes
