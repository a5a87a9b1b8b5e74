"""Progress against the adopted plan, and each job on the calendar in words."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from lineward.domain.jobs.crew_calendar import BEGUN, DONE, DUE, LATE, CrewCalendar, WorkJob
from lineward.domain.jobs.spending import YearMoney, cost_of, plan_progress
from lineward.domain.notes.codes import Clash
from lineward.domain.notes.note import Note
from lineward.domain.plans.plan import RENEWAL, URGENT
from lineward.domain.plans.years import Promise
from lineward.domain.register.actions import RENEWAL_NAME
from lineward.support.document import (
    LINE_HEADING,
    Badge,
    Cell,
    Document,
    Figure,
    Figures,
    Table,
    Text,
)
from lineward.support.palette import Tone
from lineward.support.text import formats
from lineward.support.text.formats import count, money, number
from lineward.views.colours import BY_HAND_NAME
from lineward.views.notes.words import in_words
from lineward.views.work import on_budget
from lineward.views.work.job_words import STATE_WORDS, where, with_zones

Clashes = Mapping[int, Sequence[Note]]
_TONES: dict[str, Tone] = {LATE: "bad", URGENT: "doubt", BEGUN: "info", DONE: "good"}
_ZONES_IN_DETAILS = 8
_URGENCY_ORDER = (LATE, BEGUN, DUE, DONE)


class _Trouble(NamedTuple):
    """A kind of clash as a job's tag, and as what is said of one job and of several."""

    tag: str
    of_one: str
    of_several: str


_TROUBLES: dict[str, _Trouble] = {
    Clash.PAST_DEADLINE: _Trouble(
        "misses deadline", "job misses its deadline", "jobs miss their deadlines"
    ),
    Clash.CREW_TAKEN: _Trouble(
        "crew double-booked", "job has a double-booked crew", "jobs have a double-booked crew"
    ),
    Clash.LINE_TAKEN: _Trouble(
        "line double-booked", "job is on a double-booked line", "jobs are on a double-booked line"
    ),
    Clash.ON_A_DAY_OFF: _Trouble(
        "on a day off", "job begins or ends on a day off", "jobs begin or end on a day off"
    ),
    Clash.OUT_OF_SEASON: _Trouble(
        "out of season", "job is out of season", "jobs are out of season"
    ),
    Clash.IN_A_CLOSED_MONTH: _Trouble(
        "in a closed month",
        "job is in a month closed to work",
        "jobs are in a month closed to work",
    ),
}
_TONES |= dict.fromkeys(_TROUBLES, "bad")


def sentence(work: CrewCalendar, clashes: Clashes, done_in_year: int = 0) -> str:
    late = sum(one.state(work.today) == LATE for one in work.jobs)
    waiting = sum(not one.record for one in work.jobs)
    plan = plan_progress(work)
    if work.adopted and not plan.jobs:
        text = f"{_are(waiting)} open, outside the adopted plan."
    elif work.adopted:
        done, planned = plan.done, plan.jobs
        text = f'Plan "{work.adopted.name}": {number(done)} of {count(planned, "job")} done'
        text += f", and {number(done_in_year)} in all this year." if done_in_year > done else "."
    else:
        text = f"No plan is adopted. {_are(waiting)} open."
    if late:
        text += f" {_are(late)} late."
    troubled = Counter(clash.code for its in clashes.values() for clash in its)
    for code, trouble in _TROUBLES.items():
        if troubled[code]:
            text += f" {count(troubled[code], trouble.of_one, trouble.of_several)}."
    if waiting and not late and not clashes:
        text += " Nothing is late."
    open_jobs = [one for one in work.jobs if not one.record]
    years = {day.year for one in open_jobs for day in (one.first_day, one.last_day)}
    return " ".join([text, *map(in_words, work.calendar.unknown_holidays(years))])


def _are(jobs: int) -> str:
    return count(jobs, "job is", "jobs are") if jobs else "No job is"


def figures(work: CrewCalendar, account: YearMoney, promise: Promise | None = None) -> Figures:
    """Return the year's figures, and then how the jobs stand."""
    late = [one for one in work.jobs if one.state(work.today) == LATE]
    longest = max((one.days_late(work.today) for one in late), default=0)
    note = f"the longest by {count(longest, 'day')}" if late else "all on time"
    behind = Figure("Late", count(len(late), "job"), note, "bad" if late else "")
    # Beside an approved plan's figures there is no room for the late jobs, which the answer counts.
    of_jobs = [_jobs(work, account.jobs_done), *([behind] if account.approved is None else [])]
    return Figures([*on_budget.figures(account, promise, work.currency), *of_jobs])


def _jobs(work: CrewCalendar, done_in_year: int) -> Figure:
    plan = plan_progress(work)
    if not plan.jobs:
        waiting = [one for one in work.jobs if not one.record]
        expected = money(round(cost_of(waiting)), work.currency)
        return Figure("Open", count(len(waiting), "job"), f"expected to cost {expected}")
    rest = f"{number(plan.begun)} begun, {number(plan.to_come)} to come"
    if plan.dropped:
        rest += f", {number(plan.dropped)} dropped"
    if done_in_year > plan.done:
        rest += f"; {number(done_in_year)} done in all this year"
    return Figure("Jobs of the plan done", f"{number(plan.done)} of {number(plan.jobs)}", rest)


def kind(one: WorkJob) -> str:
    """Return what jobs of one colour have in common."""
    if one.is_by_hand:
        return BY_HAND_NAME
    return one.job.action or (RENEWAL_NAME if one.job.work == RENEWAL else one.job.title)


def state_codes(one: WorkJob, today: date, clashes: Clashes) -> list[str]:
    """Return the job's state, then the code of each of its clashes, for `state_badge` to word.

    An urgent job is called that until it is begun or late.
    """
    state = one.state(today)
    first = URGENT if state == DUE and one.job.urgency == URGENT else state
    return [first, *(clash.code for clash in clashes.get(one.job.id, ()))]


def state_badge(codes: Sequence[str]) -> Badge:
    words = [_TROUBLES[code].tag if code in _TROUBLES else STATE_WORDS[code] for code in codes]
    return Badge(", ".join(words), *(_TONES.get(code, "") for code in codes))


def days(one: WorkJob) -> str:
    ends = dict.fromkeys((one.first_day, one.last_day))
    return " to ".join(f"{day:%a} {formats.day(day)}" for day in ends)


def heading(one: WorkJob) -> str:
    crew = f"crew {one.job.crew}" if one.job.crew else "no crew"
    return f"{one.title} on {one.line.name}\n{days(one)}, {crew}"


def details(one: WorkJob, work: CrewCalendar) -> str:
    job, facts = one.job, []
    if one.state(work.today) == LATE:
        facts.append(f"{count(one.days_late(work.today), 'day')} late")
    if one.record:
        lost = one.record.duration_min
        facts.append("No supply lost" if lost == 0 else f"Supply lost: {formats.duration(lost)}")
        if one.record.cost is not None:
            facts.append(f"Cost {money(one.record.cost, work.currency)}")
    if job.cost is not None:
        facts.append(f"Expected cost {money(job.cost, work.currency)}")
    if job.crew_days:
        facts.append(count(job.crew_days, "crew-day"))
    if (share := one.record.share if one.record else job.share) and not job.device:
        facts.append(f"{formats.percent(share)} of the line")
    if job.deadline:
        facts.append(f"To be done by {formats.day(job.deadline)}")
    places = [where(one, _ZONES_IN_DETAILS), job.location]
    return " · ".join(filter(None, [*places, job.urgency.capitalize(), *facts, job.reason]))


def job_table(jobs: Sequence[WorkJob], today: date, clashes: Clashes, currency: str = "") -> Table:
    """Tabulate the jobs: late, begun, due and then done, of which the latest comes first.

    With a `currency`, as on paper, it has their costs.
    """

    def order(one: WorkJob) -> tuple[int, int]:
        day = one.first_day.toordinal()
        return _URGENCY_ORDER.index(one.state(today)), -day if one.record else day

    listed = sorted(jobs, key=order)
    columns: dict[str, list[Cell]] = {
        "State": [state_badge(state_codes(one, today, clashes)) for one in listed],
        "First day": [one.first_day for one in listed],
        LINE_HEADING: [one.line.name for one in listed],
        "Job": [with_zones(one.title, one, brief=not currency) for one in listed],
        "Crew": [one.job.crew for one in listed],
    }
    if currency:
        columns["Planned cost"] = [one.job.cost and round(one.job.cost) for one in listed]
        real = [one.record.cost if one.record else None for one in listed]
        columns["Real cost"] = [cost and round(cost) for cost in real]
        columns["Overrun"] = [
            None if cost is None or one.job.cost is None else round(cost - one.job.cost)
            for one, cost in zip(listed, real, strict=True)
        ]
    title = f"Jobs (money in {currency})" if currency else "Jobs"
    return Table.of_columns(title, columns, keys=[one.job.id for one in listed])


def document(
    work: CrewCalendar,
    jobs: Sequence[WorkJob],
    clashes: Clashes,
    account: YearMoney,
    promise: Promise | None = None,
) -> Document:
    """Return the page on paper, with these of its jobs."""
    warnings = [
        Text(f"{one.title} on {one.line.name}: {in_words(clash)}", "caution")
        for one in jobs
        for clash in clashes.get(one.job.id, ())
    ]
    table = [job_table(jobs, work.today, clashes, work.currency)] if jobs else []
    jobs_said = sentence(work, clashes, account.jobs_done)
    answer = f"{on_budget.sentence(account, work.currency)} {jobs_said}"
    return Document(
        work.selection.titled("Progress of the work"),
        [
            Text(answer.strip(), "answer"),
            figures(work, account, promise),
            *on_budget.explained(account, promise),
            *table,
            *warnings,
        ],
        data=f"The jobs on the calendar on {formats.day(work.today)}.",
        method="A job is late once its last day or its deadline is past.",
    )
