"""Exporting a plan's jobs, or the stored ones, as an iCalendar file."""

from collections.abc import Sequence
from pathlib import Path

from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.jobs.zones import zone_words
from lineward.domain.notes.note import InWords
from lineward.domain.plans.plan import RENEWAL, Plan, PlannedJob
from lineward.domain.register.network import JobZone, zones_text
from lineward.domain.register.selection import ALL_LINES, Selection
from lineward.exchange.export.calendars import Event, save_calendar
from lineward.services.work.crew_calendar import load_work
from lineward.services.work.job_identities import JobIdentities
from lineward.services.workspace import Workspace
from lineward.support.text import formats


def export_calendar(workspace: Workspace, plan: Plan, path: Path, in_words: InWords) -> str:
    """Export a plan's jobs, and those that it keeps. Return what to tell the user."""
    if not plan.jobs and not plan.kept:
        return f"The plan has no jobs, so {path} was not written."
    work = load_work(workspace)
    own, kept = JobIdentities(workspace, work).of_plan(plan)
    places = {one.job.id: one.job.location for one in work.jobs}
    events = [_planned(*pair, plan.currency, in_words) for pair in zip(own, plan.jobs, strict=True)]
    for identity, job in zip(kept, plan.kept, strict=True):
        events.append(_kept(identity, job, places.get(job.job_id, ""), plan.currency))
    save_calendar(path, sorted(events, key=lambda event: event.day))
    return f"Saved {path}"


def export_work_calendar(workspace: Workspace, path: Path, lines: Selection = ALL_LINES) -> str:
    """Export the lines' stored jobs, a done one on its real days. Return what to tell the user."""
    work = load_work(workspace)
    if not (jobs := work.narrowed(lines).jobs):
        return f"There are no jobs, so {path} was not written. Adopt a plan, or add a job."
    identities = JobIdentities(workspace, work).of_stored()
    save_calendar(path, [_stored(identities[one.job.id], one, work.currency) for one in jobs])
    return f"Saved {path}"


def _planned(identity: str, job: PlannedJob, currency: str, in_words: InWords) -> Event:
    reason = in_words(job.reason) if job.reason else ""
    return Event(
        identity,
        job.due,
        _title(job.action, job.line, job.component or _few(job.zones), job.crew),
        _lines(
            _where(job.zones, job.device), *_crew_and_cost(job.crew, job.cost, currency), reason
        ),
        last_day=job.last_day,
        place=job.line,
    )


def _kept(identity: str, job: PlannedJob, place: str, currency: str) -> Event:
    return Event(
        identity,
        job.due,
        _title(job.title, job.line, _few(job.zones), job.crew),
        _lines(_where(job.zones, job.device), *_crew_and_cost(job.crew, job.cost, currency)),
        last_day=job.last_day,
        place=_place(job.line, place),
    )


def _stored(identity: str, one: WorkJob, currency: str) -> Event:
    job = one.job
    work = "" if job.work == RENEWAL and not job.name else job.title
    title = _title(work, one.line.name, one.component or _few(one.zones), job.crew)
    description = _lines(
        _where(one.zones, job.device),
        *_crew_and_cost(job.crew, job.cost, currency),
        f"Urgency: {job.urgency}" if job.urgency else "",
        f"To be done by: {formats.day(job.deadline)}" if job.deadline else "",
        job.reason,
    )
    return Event(
        identity,
        one.first_day,
        f"Done: {title}" if one.record else title,
        description,
        last_day=one.last_day,
        place=_place(one.line.name, job.location),
    )


def _title(work: str, line: str, component: str, crew: int | None) -> str:
    """Return an event's title. With no `work`, it is a renewal."""
    title = f"{work}: {line}" if work else f"Renew {line}"
    if component:
        title += f": {component}"
    return f"{title} (crew {crew})" if crew else title


def _few(zones: Sequence[JobZone]) -> str:
    return formats.some_of([zone_words(JobZone(zone.name)) for zone in zones])


def _where(zones: Sequence[JobZone], device: str) -> str:
    listed = zones_text(map(zone_words, zones))
    return listed and f"{'Sites' if device else 'Zones'}: {listed}"


def _place(line: str, place: str) -> str:
    return f"{line}, {place}" if place else line


def _crew_and_cost(crew: int | None, cost: float | None, currency: str) -> tuple[str, str]:
    return (
        f"Crew: {crew}" if crew else "",
        "" if cost is None else f"Planned cost: {formats.money(cost, currency)}",
    )


def _lines(*texts: str) -> str:
    return "\n".join(filter(None, texts))
