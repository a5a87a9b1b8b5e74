"""The log on paper: a line, a period, or a shift's handover."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from lineward.analysis.fleet.provenance import SIMULATED
from lineward.domain.interruptions import Interruption, LogFilter, LogTotals
from lineward.services import log, register
from lineward.services.workspace import Workspace
from lineward.support import clock
from lineward.support.document import Block, Cell, Document, Table, Text
from lineward.support.errors import InputError, Progress, no_progress
from lineward.support.fields import Field
from lineward.support.text import formats
from lineward.support.text.formats import count, number

_METHOD = "The records as they stand in the log; no model."


def kind_name(record: Interruption) -> str:
    return "Renewal" if record.renewal else "Planned" if record.planned else "Unplanned"


def action_text(record: Interruption) -> str:
    """For example "Trim trees (40%)"."""
    partial = record.share is not None and record.share < 1
    return f"{record.action} ({formats.percent(record.share)})" if partial else record.action


def totals_sentence(totals: LogTotals, currency: str) -> str:
    parts = [
        count(totals.records, "interruption")
        + f" ({number(totals.still_out)} still out)" * bool(totals.still_out)
    ]
    if totals.duration_min is not None:
        parts.append(f"{count(totals.duration_min / 60, 'hour')} in all")
    amounts = ((totals.customers, "customers"), (totals.energy_kwh, "kWh"), (totals.cost, currency))
    return (
        "; ".join(
            parts + [f"{number(value)} {unit}" for value, unit in amounts if value is not None]
        )
        + "."
    )


def _table(title: str, records: Sequence[Interruption], currency: str, name: str = "log") -> Table:
    columns: dict[str, list[Cell]] = {
        "Start": [r.start for r in records],
        "Line": [r.line for r in records],
        "Kind": [kind_name(r) for r in records],
        "End": [r.end or "still out" for r in records],
        "Minutes": [r.duration_min for r in records],
        "Component": [r.component for r in records],
        "Cause": [r.cause for r in records],
        "Action": [action_text(r) for r in records],
        "Customers": [r.customers for r in records],
        "kWh": [r.energy_kwh for r in records],
        f"Cost ({currency})": [r.cost for r in records],
        "Explanation": [r.notes for r in records],
    }
    used = {
        label: cells for label, cells in columns.items() if any(c not in (None, "") for c in cells)
    }
    return Table(title, list(used), list(zip(*used.values(), strict=True)), name=name)


def out_now(records: Sequence[Interruption], now: datetime, zone_name: str) -> Table:
    zone = clock.zone(zone_name)
    rows = [
        (
            r.line,
            r.start,
            formats.duration(max(clock.minutes_between(r.start, now, zone), 0)),
            kind_name(r),
            r.cause,
            r.notes,
        )
        for r in records
    ]
    return Table(
        "Lines out now",
        ("Line", "Since", "Out for", "Kind", "Cause", "Explanation"),
        rows,
        records,
        name="out",
    )


def document(workspace: Workspace, wanted: LogFilter, progress: Progress = no_progress) -> Document:
    if wanted.first_day and wanted.last_day and wanted.last_day < wanted.first_day:
        raise InputError("The period ends before it begins. Correct one of its dates.", "last_day")
    known = register.load_register(workspace)
    ids, totals = log.search(workspace, wanted)
    records, currency = log.fetch(workspace, ids, progress), known.settings.currency
    blocks: list[Block] = [Text("No interruption is on record in this period.", "answer", "empty")]
    if records:
        blocks = [
            Text(totals_sentence(totals, currency), "answer", "totals"),
            _table("", records, currency),
        ]
    days = [record.start.date() for record in records]
    ends = (wanted.first_day or min(days, default=None), wanted.last_day or max(days, default=None))
    period = " to ".join(map(formats.day, ends)) if any(ends) else "The whole log"
    filters = {
        "kind": wanted.kind,
        "component": wanted.component,
        "cause": wanted.cause,
        "text": wanted.search,
        "only": "the records of one finding" if wanted.within else "",
    }
    only = ", ".join(f'{key} "{value}"' for key, value in filters.items() if value)
    data = (
        f"{count(len(records), 'record')}{' that are deleted' * wanted.deleted}"
        f"{f', with {only}' * bool(only)}. Totals leave blanks out."
    )
    title = f"Interruptions: {known.lines[wanted.line_id].name if wanted.line_id else 'all lines'}"
    return Document(
        title, blocks, period, f"{data} {SIMULATED * workspace.is_demo}", _METHOD, landscape=True
    )


_SHIFT = Field("hours", "The shift's length in hours", above=True, high=876_600)


def handover(workspace: Workspace, hours: float = 12, until: datetime | None = None) -> Document:
    """Lines that are still out come first; then all that began or ended in the shift."""
    settings = register.load_register(workspace).settings
    until = until or clock.now(settings.zone)
    since = until - timedelta(hours=_SHIFT.checked(hours))
    touched = log.during(workspace, since, until)
    out = [r for r in touched if r.end is None or r.end > until][::-1]
    shift = [r for r in touched if r.start >= since or (r.end and r.end <= until)]
    blocks: list[Block] = [
        Text(
            f"{count(len({r.line_id for r in out}), 'line')} still out."
            if out
            else "No line is out.",
            "answer",
            "out",
        )
    ]
    blocks += [replace(out_now(out, until, settings.time_zone), title="Still out")] * bool(out)
    if shift:
        sums = [
            sum(known)
            if (known := [v for r in shift if (v := getattr(r, key)) is not None])
            else None
            for key in ("duration_min", "customers", "energy_kwh", "cost")
        ]
        totals = LogTotals(len(shift), sum(r.end is None for r in shift), *sums)
        blocks += [
            _table("Begun or ended in this shift", shift, settings.currency),
            Text(totals_sentence(totals, settings.currency)),
        ]
    else:
        blocks.append(Text("No interruption began or ended in this shift.", name="empty"))
    blocks.append(
        Table("", ("Handed over by", "Taken over by", "Remarks"), [("\n", "", "")], name="form")
    )
    period = f"{formats.moment(since)} to {formats.moment(until)}"
    data = f"{count(len(touched), 'record')}. {SIMULATED * workspace.is_demo}"
    return Document("Shift handover", blocks, period, data, _METHOD, landscape=True)
