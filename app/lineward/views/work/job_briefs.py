"""A job as its crew is told of it, whether it comes from a plan or from the calendar.

The job sheets and the week's work both print a `Brief`.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from lineward.domain.jobs.crew_calendar import CrewCalendar, WorkJob
from lineward.domain.log.interruptions import Interruption
from lineward.domain.plans.plan import RENEWAL, Plan, PlannedJob
from lineward.domain.register.sites import Site
from lineward.support.text import formats
from lineward.support.text.formats import count, money, number, rounded
from lineward.support.text.names import name_key
from lineward.views.notes.words import in_words

_MOST_CONSUMERS = 12


@dataclass(frozen=True, kw_only=True)
class Brief:
    """`first_day` and `last_day` are as planned, and `begun_on` and `done_on` are real.

    `treated_km` is an action's. `worth` says what the job is expected to bring.
    A plan that was saved with no `site` tells nothing of pieces or supply.
    """

    line: str
    title: str
    first_day: date
    last_day: date
    currency: str
    site: Site | None = None
    is_renewal: bool = False
    is_action: bool = False
    component: str = ""
    share: float = 1.0
    treated_km: float | None = None
    crew: int | None = None
    crew_days: float | None = None
    cost: float | None = None
    place: str = ""
    urgency: str = ""
    deadline: date | None = None
    reason: str = ""
    worth: str = ""
    pinned: bool = False
    shares_outage: bool = False
    state: str = ""
    begun_on: date | None = None
    done_on: date | None = None
    record: Interruption | None = None


def planned_brief(plan: Plan, job: PlannedJob) -> Brief:
    return Brief(
        line=job.line,
        title=job.action or _renewal_title(job.component),
        first_day=job.due,
        last_day=job.last_day,
        currency=plan.currency,
        site=job.site,
        is_renewal=not job.action,
        is_action=bool(job.action),
        component=job.component,
        share=job.share,
        treated_km=job.length_km,
        crew=job.crew,
        crew_days=job.crew_days,
        cost=job.cost,
        reason=in_words(job.reason),
        worth=_worth(job, plan.currency),
        pinned=job.pinned,
        shares_outage=job.shares_outage,
    )


def stored_briefs(work: CrewCalendar, jobs: Sequence[WorkJob]) -> list[Brief]:
    sharing = _sharing_an_outage(work)
    return [_stored_brief(work, one, one.job.id in sharing) for one in jobs]


def stored_title(one: WorkJob) -> str:
    """Name a job, such as "Trim trees", "Renew Insulators" or "Inspection: Pillars"."""
    if one.job.work == RENEWAL and not one.job.name:
        return _renewal_title(one.component)
    return f"{one.job.title}: {one.component}" if one.component else one.job.title


def _renewal_title(component: str) -> str:
    return f"Renew {component or 'the line'}"


def _stored_brief(work: CrewCalendar, one: WorkJob, shares_outage: bool) -> Brief:
    job, length_km = one.job, one.line.length_km
    share = job.share or 1.0
    return Brief(
        line=one.line.name,
        title=stored_title(one),
        first_day=job.due,
        last_day=job.last_day,
        currency=work.currency,
        site=one.site,
        is_renewal=job.work == RENEWAL,
        is_action=bool(job.action),
        component=one.component,
        share=share,
        treated_km=length_km * share if length_km and job.action else None,
        crew=job.crew,
        crew_days=job.crew_days,
        cost=job.cost,
        place=job.location,
        urgency=job.urgency,
        deadline=job.deadline,
        reason=job.reason,
        shares_outage=shares_outage,
        state=one.state(work.today),
        begun_on=one.first_day if job.begun_on or one.record else None,
        done_on=one.last_day if one.record else None,
        record=one.record,
    )


def _sharing_an_outage(work: CrewCalendar) -> set[int]:
    """Return the ids of jobs that the adopted plan put under one outage, if they still adjoin."""
    planned = work.adopted.plan.jobs if work.adopted else ()
    shared = {
        (job.line_id, job.due, name_key(job.action), name_key(job.component))
        for job in planned
        if job.shares_outage
    }
    by_line = defaultdict(list)
    for one in work.jobs:
        by_line[one.line.id].append(one.job)

    def follows(earlier_end: date, later_start: date) -> bool:
        next_day = work.calendar.first_from(earlier_end + timedelta(days=1))
        return earlier_end < later_start <= next_day

    found = set()
    for one in work.jobs:
        job = one.job
        if (job.line_id, job.due, name_key(job.action), name_key(one.component)) in shared and any(
            follows(job.last_day, other.due) or follows(other.last_day, job.due)
            for other in by_line[job.line_id]
        ):
            found.add(job.id)
    return found


def _worth(job: PlannedJob, currency: str) -> str:
    parts = []
    if job.failures_avoided is not None:
        worth = f", worth {money(rounded(job.benefit), currency)}" if job.benefit else ""
        parts.append(f"It prevents {count(rounded(job.failures_avoided, 2), 'failure')}{worth}.")
    if job.payback_years is not None:
        parts.append(f"It pays back in {formats.years(job.payback_years)}.")
    elif job.reason:
        parts.append("It never pays back.")
    return " ".join(parts)


def days_text(first_day: date, last_day: date) -> str:
    first = formats.day(first_day)
    return first if last_day == first_day else f"{first} to {formats.day(last_day)}"


def scope(brief: Brief) -> list[str]:
    """List what the job covers, an item to a line. Only an action or a renewal has any."""
    if brief.is_action:
        return [_length_treated(brief)]
    if not brief.is_renewal:
        return []
    if (site := brief.site) is None:
        return [brief.component or "The whole line"]
    items = [f"{pieces.name}: {number(pieces.count)}" for pieces in site.pieces]
    if site.conductor_km:
        kind = f" of {site.conductor_type}" if site.conductor_type else ""
        items.append(f"Conductor: {number(site.conductor_km)} km{kind}")
    along = f", along {number(site.line_km)} km" if site.line_km else ""
    return items or [f"{brief.component or 'The whole line'}{along}; the register counts no pieces"]


def _length_treated(brief: Brief) -> str:
    part = "the whole line"
    if brief.share < 1:
        part = f"{formats.percent(brief.share, 2)} of the line"
    if brief.treated_km is None:
        return f"{part.capitalize()}; its length is not in the register"
    length = f"{number(brief.treated_km)} km, {part}"
    if brief.site and brief.site.line_km is None:
        return f"{length} (by a stand-in length: the line's own is not in the register)"
    return length


def supply(brief: Brief) -> str:
    """Say what happens to supply, such as "Stays on", "Off for 6 hours" or "Not known"."""
    hours = brief.site.outage_hours if brief.site else None
    if hours is None:
        return "Not known"
    if not hours:
        return "Stays on"
    return f"Off for {'up to ' if brief.share < 1 else ''}{count(hours, 'hour')}"


def customers(site: Site) -> str:
    return "" if site.customers is None else count(site.customers, "customer")


def supply_sentences(brief: Brief) -> list[str]:
    """Say who goes without supply, and for how long."""
    site = brief.site or Site()
    if site.outage_hours == 0:
        said = ["Supply stays on: this job cuts off no customer."]
    else:
        who = customers(site)
        if site.outage_hours:
            said = [f"{supply(brief)}, for {who or 'a number of customers that is not known'}."]
        else:
            said = ["It is not known whether supply must go off. Ask the dispatcher beforehand."]
            said += [f"The line serves {who}."] if who else []
        if site.consumers:
            said.append(f"Named consumers: {formats.some_of(site.consumers, _MOST_CONSUMERS)}.")
    if brief.shares_outage:
        said.append("It shares one outage with the job just before or after it on this line.")
    return said
