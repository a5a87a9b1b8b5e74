"""Stored jobs as lists: for a spreadsheet, a script, the terminal and a line's report."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from lineward.domain.jobs.crew_calendar import CrewCalendar, WorkJob
from lineward.domain.jobs.zones import zone_words
from lineward.domain.plans.plan import RENEWAL
from lineward.domain.register.actions import RENEWAL_NAME
from lineward.domain.register.network import REST, JobZone, zones_text
from lineward.support.document import LINE_HEADING, Block, Cell, Table, Text
from lineward.support.text import formats
from lineward.views.work.job_words import STATE_WORDS, stored_title, with_zones

_SHORT_COLUMNS = ("Job", "First day", "Last day", "Crew", "State")
_HEADERS = {
    "id": "No.",
    "line": LINE_HEADING,
    "job": "Job",
    "state": "State",
    "crew": "Crew",
    "date": "Planned first day",
    "end": "Planned last day",
    "begun_on": "Real first day",
    "done_on": "Real last day",
    "crew_days": "Crew-days",
    "cost": "Planned cost ({currency})",
    "real_cost": "Real cost ({currency})",
    "share": "Planned share",
    "real_share": "Real share",
    "action": "Action",
    "component": "Component",
    "location": "Place",
    "urgency": "Urgency",
    "deadline": "To be done by",
    "source": "From",
    "reason": "Why",
    "supply_lost_min": "Supply lost (min)",
    "customers": "Customers cut off",
    "zones": "Planned zones",
    "real_zones": "Zones done",
    "device": "Device",
}
"""The spreadsheet's column for each JSON key. New columns go last."""


def job_values(one: WorkJob, today: date) -> dict[str, Any]:
    """Return every figure of a job, by its JSON key."""
    job, record = one.job, one.record
    return {
        "id": job.id,
        "line": one.line.name,
        "job": stored_title(one),
        "state": one.state(today),
        "crew": job.crew,
        "date": job.due,
        "end": job.last_day,
        "begun_on": one.begun_on,
        "done_on": one.done_on,
        "crew_days": job.crew_days,
        "cost": job.cost,
        "real_cost": record.cost if record else None,
        "share": (job.share or 1.0) if job.action else None,
        "real_share": (record.share or 1.0) if record and record.action else None,
        "action": RENEWAL_NAME if job.work == RENEWAL else job.action,
        "component": one.component,
        "location": job.location,
        "urgency": job.urgency,
        "deadline": job.deadline,
        "source": "plan" if job.plan_id else "schedule" if job.schedule_id else "by hand",
        "reason": job.reason,
        "supply_lost_min": record.duration_min if record else None,
        "customers": record.customers if record else None,
        "zones": zone_values(job.named_zones),
        "real_zones": zone_values(one.zones) if record else None,
        "device": job.device or None,
    }


def zone_values(zones: Sequence[JobZone]) -> list[dict[str, Any]]:
    return [
        {
            "zone": None if zone.name == REST else zone.name,
            "length_km": zone.length_km,
            "length_estimated": zone.is_estimated,
        }
        for zone in zones
    ]


def _zone_cells(one: WorkJob) -> dict[str, Cell]:
    lists = {"zones": one.job.named_zones, "real_zones": one.zones if one.record else ()}
    return {key: zones_text(map(zone_words, zones)) for key, zones in lists.items()}


def for_export(work: CrewCalendar) -> Table:
    columns = [header.replace("{currency}", work.currency) for header in _HEADERS.values()]
    jobs = (job_values(one, work.today) | _zone_cells(one) for one in work.jobs)
    return Table("Jobs", columns, [[values[key] for key in _HEADERS] for values in jobs])


def listing(work: CrewCalendar) -> list[Block]:
    """List the jobs for a terminal."""
    if not work.jobs:
        return [Text("There are no jobs yet. Adopt a plan, or add a job, in the window.")]
    columns = ("No.", LINE_HEADING, *_SHORT_COLUMNS, f"Planned cost ({work.currency})")
    rows = [
        (str(one.job.id), one.line.name, *_short_row(one, work.today), one.job.cost)
        for one in work.jobs
    ]
    return [Table("", columns, rows)]


def of_line(jobs: Sequence[WorkJob], today: date) -> list[Block]:
    """List the jobs for a line's report."""
    heading = Text("Jobs on the calendar", "heading")
    if not jobs:
        return [heading, Text("No job has been adopted or added for this line.", name="no-jobs")]
    rows = [_short_row(one, today) for one in jobs]
    details = [_details(one) for one in jobs]
    table = Table("", _SHORT_COLUMNS, rows, name="jobs", reasons=details if any(details) else ())
    return [heading, table]


def _short_row(one: WorkJob, today: date) -> tuple[Cell, ...]:
    """Return a job's row, with its real days once they are known."""
    crew = str(one.job.crew or formats.MISSING)
    title = with_zones(stored_title(one), one)
    return title, one.first_day, one.last_day, crew, STATE_WORDS[one.state(today)]


def _details(one: WorkJob) -> str:
    job = one.job
    deadline = f"to be done by {formats.day(job.deadline)}" if job.deadline else ""
    return "; ".join(filter(None, (job.location, job.urgency, deadline, job.reason)))
