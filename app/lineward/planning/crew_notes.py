"""What a plan warns of, and what it assumed, about its crews and days. Both are saved with it."""

from lineward.domain.register.lines import USUAL_RENEWAL_CREW_DAYS
from lineward.planning.request import yearly_budgets
from lineward.planning.scheduling import Schedule
from lineward.support.text.advice import ALL, SOME, Advised, plan_input
from lineward.support.text.formats import count, day, money, some_of


def too_long(schedule: Schedule) -> list[tuple[str, int]]:
    """The title and length of each job that would pay, but fits no open stretch."""
    actions = schedule.planner.actions
    return schedule.solution.openings.too_long() + (actions.too_long() if actions else [])


def cautions(schedule: Schedule) -> list[str]:
    planner, notes = schedule.planner, list(schedule.kept.cautions)
    if not planner.workdays.open_by_year(planner.workdays.open_months).any():
        remedy = "Lengthen the horizon, open a month, or change the working days."
        return [
            Advised(
                "No working day in this plan is open to work.", remedy, plan_input("years"), ALL
            )
        ]
    if long_jobs := too_long(schedule):
        named = [f"{title} ({count(length, 'day')})" for title, length in long_jobs]
        fact = (
            f"Left out, though {'it' if len(named) == 1 else 'they'} would pay, for taking one "
            f"crew longer than any open stretch: {some_of(named, 2)}."
        )
        remedy = "Lengthen the horizon, or open more months."
        notes.append(Advised(fact, remedy, plan_input("years"), SOME))
    notes += _running_on(schedule)
    kept_money, _ = planner.commitments.by_year()
    if over := (kept_money > yearly_budgets(planner.request)).nonzero()[0].tolist():
        cost = money(kept_money[over[0]], planner.renewals.fleet.currency)
        fact = (
            f"The open jobs that this plan keeps cost {cost} in year {over[0] + 1}, which is more "
            "than its budget."
        )
        remedy = "Raise the budget, or drop or put off some of them."
        notes.append(Advised(fact, remedy, "page_work", ALL))
    return notes


def _running_on(schedule: Schedule) -> list[str]:
    workdays, titles = schedule.planner.workdays, []
    for task, place in schedule.board.places.items():
        for part, start in task.parts_from(place.start):
            if part.key is not None and start + part.length > workdays.count:
                titles.append(f"{part.title} (until {day(workdays.last_date(start, part.length))})")
    if not titles:
        return []
    fact = (
        f"One crew would need until after this plan for {some_of(titles, 2)}. The plan counts such "
        "work in full from its first day."
    )
    remedy = (
        "Give it several crews. With the number of crews given, every job must end within the plan."
    )
    return [Advised(fact, remedy, plan_input("crews"), SOME)]


def assumptions(schedule: Schedule) -> list[str]:
    renewals, notes = schedule.planner.renewals, []
    if unstated := sum(
        len(days)
        for days, is_given in zip(schedule.course.renewal_days, renewals.has_crew_days, strict=True)
        if not is_given
    ):
        notes.append(
            f"A renewal takes {count(USUAL_RENEWAL_CREW_DAYS, 'crew-day')} where none are given, "
            f"as for {count(unstated, 'job')} here."
        )
    if schedule.actions and schedule.booked:
        used = [schedule.actions.basis.past[n].action for n in sorted(set(schedule.booked.action))]
        if names := [action.name for action in used if not action.crew_days(length_km=1)]:
            notes.append(f"A job takes one day where no crew-days are given: {some_of(names)}.")
    return notes
