"""The log on paper: a line or a period."""

from collections.abc import Sequence

from lineward.analysis.fleet.provenance import demo_notes, estimates_notes
from lineward.domain.jobs.zones import zone_words, zones_from
from lineward.domain.log.interruptions import ESTIMABLE, Interruption, LogFilter, LogTotals
from lineward.domain.register.actions import RENEWAL_NAME
from lineward.domain.register.network import zones_text
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.services.workspace import Workspace
from lineward.support.document import (
    LINE_HEADING,
    Block,
    Cell,
    Document,
    Figure,
    Figures,
    Table,
    Text,
)
from lineward.support.errors import InputError, Progress, no_progress
from lineward.support.text import formats
from lineward.support.text.formats import count, number
from lineward.views.notes.words import in_words, paragraph

METHOD = "The records as they stand in the log; no model."


def kind_name(record: Interruption) -> str:
    if record.duration_min == 0 and not record.planned:
        return "Reclosed"
    return "Renewal" if record.renewal else "Planned" if record.planned else "Unplanned"


def action_text(record: Interruption) -> str:
    """Name a record's work, such as "Trim trees (40%)"."""
    partial = record.share is not None and record.share < 1
    if not partial:
        return record.action
    return f"{record.action or RENEWAL_NAME} ({formats.percent(record.share)})"


def device_words(record: Interruption) -> str:
    """Name the device that tripped, or the zones of planned work."""
    return zones_text(map(zone_words, zones_from(record.device, "")))


def steps_sentence(record: Interruption) -> str:
    """Describe the steps, as in "600 back at 03:40; 900 at 04:10"."""
    parts: list[str] = []
    for step in record.steps:
        same_day = step.at.date() == record.start.date()
        when = f"{step.at:%H:%M}" if same_day else formats.moment(step.at)
        parts.append(f"{number(step.customers)} {'at' if parts else 'back at'} {when}")
    return "; ".join(parts)


def estimates_text(record: Interruption) -> str:
    return ", ".join(ESTIMABLE.get(key, key) for key in record.estimated)


def estimates(records: Sequence[Interruption]) -> list[str]:
    notes = estimates_notes(key for record in records for key in record.estimated)
    return [in_words(note) for note in notes]


def estimates_note(records: Sequence[Interruption]) -> list[Block]:
    return [Text(text, "note", "estimates") for text in estimates(records)]


def totals_sentence(totals: LogTotals, currency: str) -> str:
    records = count(totals.records, "interruption")
    parts = [f"{records} ({number(totals.still_out)} still out)" if totals.still_out else records]
    if totals.duration_min is not None:
        note = f" ({_not_over(totals)})" if _not_over(totals) else ""
        parts.append(f"{count(totals.duration_min / 60, 'hour')} in all{note}")
    if totals.customers is not None:
        note = f" ({_momentary(totals)})" if totals.momentary_customers else ""
        parts.append(f"{number(totals.sustained_customers)} customers{note}")
    amounts = ((totals.energy_kwh, "kWh"), (totals.cost, currency))
    parts += [f"{number(value)} {unit}" for value, unit in amounts if value is not None]
    return f"{'; '.join(parts)}."


def _momentary(totals: LogTotals) -> str:
    if not totals.momentary_customers:
        return ""
    return f"and {number(totals.momentary_customers)} in momentary interruptions"


def found_sentence(totals: LogTotals, is_filtered: bool) -> str:
    if not totals.records:
        return "no record matches. Ctrl+L logs one."
    records = count(totals.records, "interruption")
    return f"{records} within the filters." if is_filtered else f"{records}."


def _not_over(totals: LogTotals) -> str:
    """Say what the hours and the energy leave out, or count before its time."""
    parts = []
    if totals.still_out:
        parts.append(f"not counting {number(totals.still_out)} still out")
    if totals.ahead:
        ends = count(totals.ahead, "record that ends", "records that end")
        parts.append(f"counting {ends} in the future")
    return "; ".join(parts)


def totals_figures(totals: LogTotals, currency: str) -> Figures:
    hours = None if totals.duration_min is None else totals.duration_min / 60
    note = _not_over(totals)
    out = Figure("Still out", number(totals.still_out), tone="bad" if totals.still_out else "")
    sums = (
        ("Hours out", hours, note),
        ("Customers interrupted", totals.sustained_customers, _momentary(totals)),
        ("Undelivered energy (kWh)", totals.energy_kwh, note),
        (f"Cost ({currency})", totals.cost, ""),
    )
    known = [Figure(name, number(value), said) for name, value, said in sums if value is not None]
    return Figures([out, *known] if totals.records else [])


def records_table(
    title: str,
    records: Sequence[Interruption],
    currency: str,
    name: str = "log",
    *,
    ahead: bool = False,
) -> Table:
    """Tabulate records. Those that lie `ahead` have not begun, so one with no end is not out."""
    no_end = "not set" if ahead else "still out"
    columns: dict[str, list[Cell]] = {
        "Start": [r.start for r in records],
        LINE_HEADING: [r.line for r in records],
        "Kind": [kind_name(r) for r in records],
        "End": [r.end or no_end for r in records],
        "Minutes": [r.duration_min for r in records],
        "Component": [r.component for r in records],
        "Device": [device_words(r) for r in records],
        "Place": [r.location for r in records],
        "Cause": [r.cause for r in records],
        "Action": [action_text(r) for r in records],
        "Customers": [r.customers for r in records],
        "kWh": [r.energy_kwh for r in records],
        f"Cost ({currency})": [r.cost for r in records],
        "Steps": [steps_sentence(r) for r in records],
        "Estimated": [estimates_text(r) for r in records],
        "Explanation": [r.notes for r in records],
    }
    return Table.of_columns(title, columns, name=name)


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
            *estimates_note(records),
            records_table("", records, currency),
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
    listed = count(len(records), "deleted record" if wanted.deleted else "record")
    data = f"{listed}, with {only}." if only else f"{listed}."
    data += " Totals leave blanks out."
    title = f"Interruptions: {known.selection(wanted.line_id, wanted.district).name or 'all lines'}"
    assumed = estimates(records)
    data = f"{data} {paragraph(demo_notes(workspace.is_demo))}"
    return Document(title, blocks, period, data, METHOD, assumed, landscape=True)
