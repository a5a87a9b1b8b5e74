"""A sheet of paper for each job: what to do and why, and room to record what was done."""

import math
from collections.abc import Callable, Sequence
from datetime import date

from lineward.domain.jobs.crew_calendar import LATE, CrewCalendar, WorkJob
from lineward.domain.jobs.zones import zone_words
from lineward.domain.plans.plan import Plan
from lineward.domain.register.network import JobZone
from lineward.domain.register.selection import district_title
from lineward.support.document import Block, Cell, Document, Figure, Figures, PageBreak, Table, Text
from lineward.support.maps import Map
from lineward.support.text import formats
from lineward.support.text.formats import count, money, number
from lineward.views.notes.words import in_words
from lineward.views.work import job_words

JobMap = Callable[[WorkJob], Map | None]
_ROOM = "\n" * 2
_PAGE_LINES = 28
"""The lines of Letter paper that the facts and the remarks have between them."""
_MAP_LINES = 14
_LINE_CHARACTERS = 80
_PADDING_LINES = 0.7
_LEAST_REMARK_LINES = 2


def job_sheet(
    one: WorkJob, heading: str, currency: str, today: date, draw: JobMap | None = None
) -> list[Block]:
    """Return a job's blocks, which begin a new sheet of paper."""
    facts = [(label, text) for label, text in _facts(one, currency).items() if text]
    drawn = draw(one) if draw else None
    room = _PAGE_LINES - (_MAP_LINES if drawn else 0)
    return [
        PageBreak(one_sheet=bool(drawn)),
        Text(heading, "note"),
        Text(f"{one.line.name}: {job_words.stored_title(one)}", "answer"),
        _at_a_glance(one, today),
        Table("", ("", ""), facts, name="job", widths=(1, 4)),
        *([drawn] if drawn else []),
        *_form(one, currency, _lines_left(room, [text for _, text in facts])),
    ]


def sheets(work: CrewCalendar, jobs: Sequence[WorkJob], draw: JobMap | None = None) -> Document:
    """Return the sheets of some stored jobs."""
    blocks: list[Block] = []
    for one in jobs:
        heading = f"Job sheet, job no. {one.job.id}"
        blocks += job_sheet(one, heading, work.currency, work.today, draw)
    if not jobs:
        blocks = [Text("There is no open job to print a sheet for.", name="empty")]
    return Document(work.selection.titled("Job sheets"), blocks, for_site=True)


def planned_sheets(plan: Plan, draw: JobMap | None = None) -> list[Block]:
    """Make the sheets of a plan's jobs, which need not be on the calendar."""
    blocks: list[Block] = []
    for index, job in enumerate(plan.jobs, 1):
        one = WorkJob.of_planned(job, in_words(job.reason))
        heading = f"Job {index} of {len(plan.jobs)}"
        blocks += job_sheet(one, heading, plan.currency, plan.as_of, draw)
    return blocks


def _at_a_glance(one: WorkJob, today: date) -> Figures:
    job, site = one.job, one.site
    cut_off = job_words.customers(one) if site and site.outage_hours else ""
    pinned = ", pinned by the planner" if one.proposed and one.proposed.pinned else ""
    late = ", now late" if one.state(today) == LATE else ""
    return Figures(
        [
            Figure("First day", formats.day(job.due), f"{job.due:%A}{pinned}"),
            Figure("Last day", formats.day(job.last_day), f"{job.last_day:%A}{late}"),
            Figure(
                "Crew",
                str(job.crew or "Not chosen"),
                count(formats.rounded(job.crew_days), "crew-day") if job.crew_days else "",
            ),
            Figure("Supply", job_words.supply(one), cut_off),
        ]
    )


def _facts(one: WorkJob, currency: str) -> dict[str, str]:
    job, line = one.job, [one.line.name]
    if site := one.site:
        sizes = ((site.voltage_kv, "kV"), (site.line_km, "km"))
        line += [f"{number(size)} {unit}" for size, unit in sizes if size]
    if one.line.district:
        line.append(district_title(one.line.district))
    return {
        "Line": ", ".join(line),
        "Place": job.location,
        "Urgency": job.urgency.capitalize(),
        "To be done by": formats.day(job.deadline) if job.deadline else "",
        "Scope": "\n".join(job_words.scope(one)),
        "Not checked": job_words.NOT_CHECKED if job.device else "",
        "Why": job.reason,
        "Customers affected": "\n".join(job_words.supply_sentences(one)),
        "Planned cost": "" if job.cost is None else money(job.cost, currency),
        "What it brings": job_words.worth(one.proposed, currency) if one.proposed else "",
    }


def _lines_left(room: int, facts: Sequence[str]) -> int:
    """Return the room for remarks, so that the sheet stays on one page."""
    lines = [line for text in facts for line in text.splitlines()]
    taken = sum(math.ceil(len(line) / _LINE_CHARACTERS) for line in lines)
    return max(int(room - taken - _PADDING_LINES * len(facts)), _LEAST_REMARK_LINES)


def _form(one: WorkJob, currency: str, remark_lines: int) -> list[Block]:
    """Return the form for the site, with what has been recorded already filled in."""
    record = one.record
    share = (
        formats.percent(record.share or 1) if record and (record.action or record.share) else None
    )
    times: dict[str, Cell] = {
        "First day of work": one.begun_on,
        "Last day of work": one.done_on,
        "Supply off (day, time)": record.start if record else None,
        "Supply back (day, time)": record.end if record else None,
    }
    amounts: dict[str, Cell] = {
        "Done by (crew or names)": None,
        f"Actual cost ({currency})": money(record.cost) if record and record.cost else None,
        "Share of the line treated (%)": share,
    }
    if one.job.zones:
        done = "; ".join(zone_words(JobZone(zone.name)) for zone in one.zones) if record else None
        if one.job.device:
            amounts.popitem()
        amounts["Sites done" if one.job.device else "Zones done"] = done
    notes = record.notes if record else ""
    return [
        _boxes(times, "To fill in on site"),
        _boxes(amounts),
        _boxes({"Work done, materials and remarks": notes or "\n" * remark_lines}),
        signature(),
    ]


def signature(who: str = "Foreman") -> Table:
    return _boxes(dict.fromkeys((who, "Date", "Signature")))


def _boxes(entries: dict[str, Cell], title: str = "") -> Table:
    """Return labelled boxes side by side."""
    row = [entry or _ROOM for entry in entries.values()]
    return Table(title, list(entries), [row], name="form", widths=[1] * len(entries))
