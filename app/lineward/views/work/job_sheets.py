"""A sheet of paper for each job: what to do and why, and room to record what was done."""

import math
from collections.abc import Sequence

from lineward.domain.jobs.crew_calendar import LATE, CrewCalendar, WorkJob
from lineward.support.document import Block, Cell, Document, Figure, Figures, PageBreak, Table, Text
from lineward.support.text import formats
from lineward.support.text.formats import count, money, number
from lineward.views.work import job_briefs
from lineward.views.work.job_briefs import Brief

_ROOM = "\n" * 2
_PAGE_LINES = 28
"""The lines of Letter paper that the facts and the remarks have between them."""
_LINE_CHARACTERS = 80
_PADDING_LINES = 0.7
_LEAST_REMARK_LINES = 2


def job_sheet(brief: Brief, heading: str) -> list[Block]:
    """Return a job's blocks, which begin a new sheet of paper."""
    facts = [(label, text) for label, text in _facts(brief).items() if text]
    return [
        PageBreak(),
        Text(heading, "note"),
        Text(f"{brief.line}: {brief.title}", "answer"),
        _at_a_glance(brief),
        Table("", ("", ""), facts, name="job", widths=(1, 4)),
        *_form(brief, _lines_left([text for _, text in facts])),
    ]


def sheets(work: CrewCalendar, jobs: Sequence[WorkJob]) -> Document:
    """Return the sheets of some stored jobs."""
    blocks: list[Block] = []
    for one, brief in zip(jobs, job_briefs.stored_briefs(work, jobs), strict=True):
        blocks += job_sheet(brief, f"Job sheet, job no. {one.job.id}")
    if not jobs:
        blocks = [Text("There is no open job to print a sheet for.", name="empty")]
    return Document("Job sheets", blocks, for_site=True)


def _at_a_glance(brief: Brief) -> Figures:
    site = brief.site
    cut_off = job_briefs.customers(site) if site and site.outage_hours else ""
    pinned = ", pinned by the planner" if brief.pinned else ""
    late = ", now late" if brief.state == LATE else ""
    return Figures(
        [
            Figure("First day", formats.day(brief.first_day), f"{brief.first_day:%A}{pinned}"),
            Figure("Last day", formats.day(brief.last_day), f"{brief.last_day:%A}{late}"),
            Figure(
                "Crew",
                str(brief.crew or "Not chosen"),
                count(formats.rounded(brief.crew_days), "crew-day") if brief.crew_days else "",
            ),
            Figure("Supply", job_briefs.supply(brief), cut_off),
        ]
    )


def _facts(brief: Brief) -> dict[str, str]:
    line = [brief.line]
    if site := brief.site:
        sizes = ((site.voltage_kv, "kV"), (site.line_km, "km"))
        line += [f"{number(size)} {unit}" for size, unit in sizes if size]
    return {
        "Line": ", ".join(line),
        "Place": brief.place,
        "Urgency": brief.urgency.capitalize(),
        "To be done by": formats.day(brief.deadline) if brief.deadline else "",
        "Scope": "\n".join(job_briefs.scope(brief)),
        "Why": brief.reason,
        "Customers affected": "\n".join(job_briefs.supply_sentences(brief)),
        "Planned cost": "" if brief.cost is None else money(brief.cost, brief.currency),
        "What it brings": brief.worth,
    }


def _lines_left(facts: Sequence[str]) -> int:
    """Return the room for remarks, so that the sheet stays on one page."""
    lines = [line for text in facts for line in text.splitlines()]
    taken = sum(math.ceil(len(line) / _LINE_CHARACTERS) for line in lines)
    return max(int(_PAGE_LINES - taken - _PADDING_LINES * len(facts)), _LEAST_REMARK_LINES)


def _form(brief: Brief, remark_lines: int) -> list[Block]:
    """Return the form for the site, with what has been recorded already filled in."""
    record = brief.record
    share = (
        formats.percent(record.share or 1) if record and (record.action or record.share) else None
    )
    times: dict[str, Cell] = {
        "First day of work": brief.begun_on,
        "Last day of work": brief.done_on,
        "Supply off (day, time)": record.start if record else None,
        "Supply back (day, time)": record.end if record else None,
    }
    amounts: dict[str, Cell] = {
        "Done by (crew or names)": None,
        f"Actual cost ({brief.currency})": money(record.cost) if record and record.cost else None,
        "Share of the line treated (%)": share,
    }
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
