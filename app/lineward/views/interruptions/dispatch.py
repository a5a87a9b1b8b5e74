"""What a dispatcher reads: the lines that are out, the work ahead, places, and the handover."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from lineward.analysis.fleet.provenance import demo_notes
from lineward.domain.jobs.crew_calendar import LATE, CrewCalendar
from lineward.domain.log.interruptions import Interruption, LogFilter, totals_of
from lineward.domain.log.places import Place
from lineward.domain.register.selection import Selection
from lineward.domain.register.settings import Settings
from lineward.services.interruptions import log, remarks
from lineward.services.lines import register
from lineward.services.work.crew_calendar import load_work
from lineward.services.workspace import Workspace
from lineward.support import clock
from lineward.support.document import LINE_HEADING, Badge, Block, Cell, Document, Table, Text
from lineward.support.fields import Field
from lineward.support.text import formats
from lineward.support.text.formats import count, number
from lineward.views.interruptions import log as log_view
from lineward.views.notes.words import paragraph
from lineward.views.work import progress
from lineward.views.work.job_words import with_zones

_SHIFT = Field("hours", "The shift's length in hours", above=True, high=876_600)
_CAUSE_DAYS, _MOST_LISTED = 7, 40
_REMARK_DAYS = 1
_MOST_NAMED = 4


def customers_out(record: Interruption) -> str:
    """Say how many are out, such as "900 of 2,300", or give a blank if that is not known."""
    if record.customers is None:
        return ""
    whole = number(record.customers)
    return f"{number(record.customers_out)} of {whole}" if record.steps else whole


def restored_sentence(records: Sequence[Interruption]) -> str:
    names = [
        f"{record.line} ({log_view.device_words(record)})" if record.device else record.line
        for record in records
    ]
    if len(records) > 1:
        return f"{formats.some_of(names, 6)} are back"
    (record,) = records
    if record.end is None:
        return f"{names[0]} stays out for {customers_out(record)} customers"
    return f"{names[0]} is back after {formats.duration(record.duration_min)}"


def others_out(out: Sequence[Interruption], selection: Selection) -> str:
    """Say which lines are out besides those selected, or give a blank if none is."""
    names = list(dict.fromkeys(record.line for record in out if record.line_id not in selection))
    if not names:
        return ""
    if selection.district:
        others = count(
            len(names), "line outside this district is", "lines outside this district are"
        )
    else:
        others = count(len(names), "other line is", "other lines are")
    return f"{others} out now: {formats.some_of(names, _MOST_NAMED)}."


def out_now(
    records: Sequence[Interruption], now: datetime, zone: ZoneInfo | None, *, brief: bool = False
) -> Table:
    """Tabulate the lines that are out.

    The `brief` table is for a card. It has the crew and the expected time under each row.
    """

    def lasting(record: Interruption) -> Badge:
        minutes = max(clock.minutes_between(record.start, now, zone), 0)
        return Badge(formats.duration(minutes), "info" if record.planned else "bad")

    columns: dict[str, list[Cell]] = {
        LINE_HEADING: [r.line for r in records],
        "Out for": [lasting(r) for r in records],
        "Cause": [r.cause or ("Planned work" if r.planned else "Not known yet") for r in records],
        "Customers": [customers_out(r) for r in records],
    }
    if brief:
        notes = [
            "; ".join(
                filter(None, (log_view.device_words(r), r.location, r.crew, _expected(r, now)))
            )
            for r in records
        ]
        reasons = notes if any(notes) else ()
        return Table.of_columns("Lines out now", columns, keys=records, name="out", reasons=reasons)
    columns |= {
        "Since": [r.start for r in records],
        "Device": [log_view.device_words(r) for r in records],
        "Place": [r.location for r in records],
        "Crew": [r.crew for r in records],
        "Supply": [_expected(r, now) for r in records],
        "Explanation": [r.notes for r in records],
    }
    return Table.of_columns("Lines out now", columns, keys=records, name="out")


def _expected(record: Interruption, now: datetime) -> str:
    if (end := record.expected_end) is None:
        return ""
    when = f"{end:%H:%M}" if end.date() == now.date() else formats.moment(end)
    return f"overdue since {when}" if end < now else f"expected back at {when}"


def repeat_places(places: Sequence[Place], most: int | None = None) -> list[Block]:
    """List the places that failed more than once, or nothing if no record has a place."""
    rows = [
        (place.name, len(place.trips), place.trips[0], place.trips[-1], ", ".join(place.causes[:3]))
        for place in places[:most]
        if len(place.trips) > 1
    ]
    if not rows:
        return [Text("No place on this line has failed twice.", "note", "places")] if places else []
    columns = ("Place", "Trips here", "First trip", "Latest trip", "Causes")
    names = [row[0] for row in rows]
    return [Table("Places that fail again and again", columns, rows, names, name="places")]


def handover(
    workspace: Workspace, hours: float = 12, until: datetime | None = None, district: str = ""
) -> Document:
    """Write the handover: what the next shift must know, then all that began or ended in this."""
    known = register.load_register(workspace)
    settings, selection = known.settings, known.selection(district=district)
    is_live, until = until is None, until or clock.now(settings.zone)
    length = timedelta(hours=_SHIFT.checked(hours))
    since = until - length
    touched = log.during(workspace, since, until)
    if is_live:
        touched = list({r.id: r for r in [*touched, *log.still_out(workspace, until)]}.values())
    latest = clock.furthest(until)
    out = [_as_at(r, latest) for r in touched if r.end is None or r.end > latest]
    elsewhere = others_out(out, selection)
    ahead = [r for r in log.planned_during(workspace, until, until + length) if r.start > until]
    touched, out, planned = (
        [r for r in records if r.line_id in selection] for records in (touched, out, ahead)
    )
    shift = [r for r in touched if r.start >= since or (r.end and r.end <= latest)]
    lines = count(len({record.line_id for record in out}), "line")
    where = f" in {selection.name}" if district else ""
    blocks: list[Block] = [
        Text(f"{lines} still out{where}." if out else f"No line is out{where}.", "answer", "out"),
        *([Text(elsewhere, name="others-out")] if elsewhere else []),
        *([replace(out_now(out, until, settings.zone), title="Still out")] if out else []),
        *_remarks(workspace, since, until),
        *_repeats(workspace, shift),
        *_planned(planned, settings.currency),
        *_jobs(load_work(workspace), selection, until, until + length),
        *_without_cause(workspace, district, until, settings.momentary_min),
        *_shift(shift, settings),
        Table("", ("Handed over by", "Taken over by", "Remarks"), [("\n", "", "")], name="form"),
    ]
    period = f"{formats.moment(since)} to {formats.moment(until)}"
    data = f"{count(len(touched), 'record')}. {paragraph(demo_notes(workspace.is_demo))}"
    assumed = log_view.estimates(touched)
    title = selection.titled("Shift handover")
    return Document(title, blocks, period, data, log_view.METHOD, assumed, landscape=True)


def _as_at(record: Interruption, moment: datetime) -> Interruption:
    return replace(record, steps=tuple(step for step in record.steps if step.at <= moment))


def _remarks(workspace: Workspace, since: datetime, until: datetime) -> list[Block]:
    """List the shift's remarks, and those of the day before it."""
    found = remarks.between(workspace, since - timedelta(days=_REMARK_DAYS), until)
    rows = [(remark.written_at, remark.text) for remark in found]
    return (
        [Table("Dispatchers' remarks", ("Written", "Remark"), rows, name="remarks")] if rows else []
    )


def _repeats(workspace: Workspace, records: Sequence[Interruption]) -> list[Block]:
    placed = [r for r in records if r.location and not r.planned][-_MOST_LISTED:]
    notes = {
        f"{record.line}. {note}": None
        for record in placed
        if (note := log.check(workspace, record).get("repeat"))
    }
    return [Text(note, name="repeat") for note in notes]


def _planned(records: Sequence[Interruption], currency: str) -> list[Block]:
    if not records:
        return [Text("No planned interruption is logged for the next shift.", name="planned")]
    title = "Planned in the next shift"
    return [log_view.records_table(title, records, currency, "planned", ahead=True)]


def _jobs(
    work: CrewCalendar, selection: Selection, since: datetime, until: datetime
) -> list[Block]:
    """List the jobs that are late, under way, or due by the day on which the next shift ends."""
    due = [
        one
        for one in work.jobs
        if one.line.id in selection
        if not one.record and (one.first_day <= until.date() or one.state(since.date()) == LATE)
    ]
    due.sort(key=lambda one: one.state(since.date()) != LATE)
    if not due:
        return [Text("No job is due.", name="jobs")]
    columns: dict[str, list[Cell]] = {
        "First day": [one.first_day for one in due],
        "Last day": [one.last_day for one in due],
        LINE_HEADING: [one.line.name for one in due],
        "Job": [with_zones(one.title, one) for one in due],
        "Place": [one.job.location for one in due],
        "Crew": [one.job.crew and str(one.job.crew) for one in due],
        "State": [progress.state_badge([one.state(since.date())]) for one in due],
    }
    return [Table.of_columns("Jobs that are due", columns, name="jobs")]


def _without_cause(
    workspace: Workspace, district: str, until: datetime, momentary_min: float
) -> list[Block]:
    """List the recent failures that have no cause.

    Nobody can find the cause of a trip that reclosed, and one that is out is listed already.
    """
    first_day = until.date() - timedelta(days=_CAUSE_DAYS)
    wanted = LogFilter(None, first_day, until.date(), "no-cause", district=district)
    ids, _ = log.search(workspace, wanted)
    lacking = [
        record
        for record in log.fetch(workspace, ids)
        if record.end and record.end <= until and (record.duration_min or 0) > momentary_min
    ]
    rows = [
        (record.start, record.line, formats.duration(record.duration_min), record.notes)
        for record in lacking[-_MOST_LISTED:]
    ]
    title = f"Still without a cause: {count(len(lacking), 'failure')} of the last week"
    columns = ("Start", LINE_HEADING, "Out for", "Explanation")
    return [Table(title, columns, rows, name="no-cause")] if rows else []


def _shift(records: Sequence[Interruption], settings: Settings) -> list[Block]:
    if not records:
        return [Text("No interruption began or ended in this shift.", name="empty")]
    totals = totals_of(records, settings.momentary_min, settings.zone)
    return [
        log_view.records_table("Begun or ended in this shift", records, settings.currency),
        Text(log_view.totals_sentence(totals, settings.currency)),
        *log_view.estimates_note(records),
    ]
