"""The Overview's top half: the lines that are out, and the work ahead."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from lineward.domain.jobs.crew_calendar import DUE, LATE, WorkJob
from lineward.domain.log.interruptions import LogFilter
from lineward.domain.register.selection import Selection
from lineward.domain.register.whole_register import Register
from lineward.services.work.desk import AHEAD_DAYS, Attention
from lineward.support import clock
from lineward.support.document import LINE_HEADING, Badge, Cell, Figure, Table
from lineward.support.text import formats
from lineward.support.text.advice import Advised
from lineward.support.text.formats import count
from lineward.views.interruptions import dispatch
from lineward.views.work import progress
from lineward.views.work.job_words import with_zones

_MOST_JOBS = 200


class Now(NamedTuple):
    """`Attention` in words. The keys of `work` are jobs and planned interruptions."""

    attention: Attention
    out_figure: Figure
    work_figure: Figure
    out: Table
    work: Table
    late_jobs: int


def worded(found: Attention, zone: ZoneInfo | None) -> Now:
    out = dispatch.out_now(found.out, found.now, zone, brief=True)
    figures = _out_figure(found, zone), _work_figure(found)
    return Now(found, *figures, out, _work(found), len(found.late))


def narrowed(whole: Attention, selection: Selection, register: Register) -> Now:
    """Word what calls for attention on one line or in one district."""
    found = whole._replace(
        out=[record for record in whole.out if record.line_id in selection],
        planned=[record for record in whole.planned if record.line_id in selection],
        jobs=[one for one in whole.jobs if one.line.id in selection],
    )
    now, line = worded(found, register.settings.zone), register.lines.get(selection.line_id or 0)
    if line is None:
        state = now.out_figure if found.out else Figure("Out now", "No line", "in this district")
    elif found.out:
        records = LogFilter(line.id, kind="open")
        state = replace(now.out_figure, label="Now", value="Out", leads_to=records)
    elif line.is_retired_by(found.now.date()):
        state = Figure("Now", "Retired", f"since {formats.day(line.retired_on)}")
    else:
        state = Figure("Now", "In service", tone="good")
    if not (found.jobs or found.planned):
        where = "on this line" if line else "in this district"
        now = now._replace(work_figure=replace(now.work_figure, note=where))
    return now._replace(out_figure=state)


def _out_figure(found: Attention, zone: ZoneInfo | None) -> Figure:
    if not found.out:
        return Figure("Out now", "No line", "all customers have supply")
    longest = formats.duration(max(clock.minutes_between(found.out[0].start, found.now, zone), 0))
    note = f"the longest for {longest}" if len(found.out) > 1 else f"for {longest}"
    if customers := sum(record.customers_out or 0 for record in found.out):
        known = count(customers, "customer")
        is_partial = any(record.customers is None for record in found.out)
        note = f"at least {known}; {note}" if is_partial else f"{known}; {note}"
    lines = count(len(found.lines_out), "line")
    return Figure("Out now", lines, note, "bad", leads_to=LogFilter(kind="open"))


def _work_figure(found: Attention) -> Figure:
    last_day = found.now.date() + timedelta(days=AHEAD_DAYS)
    jobs, late = sum(one.first_day <= last_day for one in found.jobs), len(found.late)
    notes = [count(late, "is late", "are late")] if late else []
    if found.planned:
        notes.append(count(len(found.planned), "planned interruption"))
    adopt = Advised("", "adopt a plan to fill the calendar")
    return Figure(
        f"Work in the next {AHEAD_DAYS} days",
        count(jobs, "job") if jobs else "No job",
        "; ".join(notes) or ("none is late" if found.jobs else adopt),
        note_tone="doubt" if late else "",
        leads_to="page_work",
    )


def job_state(one: WorkJob, today: date) -> Badge:
    state = one.state(today)
    if state == LATE:
        return Badge(f"{count(one.days_late(today), 'day')} late", "bad")
    if state == DUE and (one.first_day - today).days > AHEAD_DAYS:
        return Badge("later")
    return progress.state_badge(progress.state_codes(one, today, {}))


def _work(found: Attention) -> Table:
    """Tabulate the work: late jobs first, and then all in the order of their days."""
    today, listed = found.now.date(), list[tuple[bool, date, list[Cell], Any]]()
    for record in found.planned:
        what = record.action or record.notes or record.cause or "Planned interruption"
        state = Badge(f"off at {record.start:%H:%M}", "info")
        listed.append((True, record.start.date(), [record.line, what, state], record))
    for one in sorted(found.jobs, key=lambda one: one.state(today) != LATE)[:_MOST_JOBS]:
        cells: list[Cell] = [
            one.line.name,
            with_zones(one.title, one, brief=True),
            job_state(one, today),
        ]
        listed.append((one.state(today) != LATE, one.first_day, cells, one))
    listed.sort(key=lambda entry: entry[:2])
    rows = [(day, *cells) for _, day, cells, _ in listed]
    return Table(
        "Work due", ("Day", LINE_HEADING, "Work", "State"), rows, [key for *_, key in listed]
    )
