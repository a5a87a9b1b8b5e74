"""An import in words."""

from lineward.exchange.cells import text_of
from lineward.exchange.layout import Layout
from lineward.exchange.options import ACTIONS, FIELD_LABELS, LOG
from lineward.exchange.reader import Reading
from lineward.services.importing import Imported
from lineward.support.clock import from_seconds
from lineward.support.document import Block, Table, Text
from lineward.support.text.formats import count, number

_SHOWN = 200
_UNITS = {
    "duration_min": "Minutes",
    "energy_kwh": "kWh",
    "voltage_kv": "kV",
    "length_km": "km",
    "power_mw": "MW",
}


def outcome_sentence(done: Imported, target: str) -> str:
    what = count(done.imported, "new action" if target == ACTIONS else "new line")
    if target == LOG:
        what = (
            f"{count(done.imported, 'record')} on {count(done.lines, 'line')} "
            f"({number(done.new_lines)} new)"
        )
    rest = (
        f"{number(done.updated)} updated, {count(done.duplicates, 'duplicate')}, "
        f"{count(len(done.rejected), 'bad row')}"
    )
    return f"{'Imported' if done.saved else 'Would import'} {what}; {rest}."


def status(reading: Reading) -> str:
    bad = f"; {count(len(reading.rejected), 'bad row')} (see Check)" * bool(reading.rejected)
    return (
        f"{count(len(reading.rows), 'row')} read, on "
        f"{count(len(reading.words['line']), 'line')}{bad}."
    )


def raw_preview(layout: Layout) -> Table:
    """The first rows as the file has them."""
    width = len(layout.header.names)
    rows = [[*map(text_of, row), *[""] * width][:width] for row in layout.sample[:_SHOWN]]
    return Table("", layout.header.names, rows)


def preview(reading: Reading) -> Table:
    """The first rows as they will be stored."""
    values = {key: column[:_SHOWN] for key, column in reading.values.items()}
    if reading.options.target == LOG:
        flags = zip(values["planned"], values.pop("renewal"), strict=True)
        values["kind"] = ["Renewal" if r else "Planned" if p else "Unplanned" for p, r in flags]
        values["start"] = [from_seconds(seconds) for seconds in values["start"]]
        values["end"] = ["still out" if s is None else from_seconds(s) for s in values["end"]]
    labels = FIELD_LABELS[reading.options.target] | _UNITS
    shown = [
        key
        for key in FIELD_LABELS[reading.options.target]
        if any(c not in (None, "") for c in values.get(key, ()))
    ]
    rows = zip(map(str, reading.rows), *(values[key] for key in shown), strict=False)
    return Table("", ["Row", *(labels[key] for key in shown)], list(rows)[:_SHOWN], digits=5)


def check(reading: Reading, done: Imported | None) -> list[Block]:
    """What the import would do, every doubt about it, and the rows that it refuses."""
    labels, layout = FIELD_LABELS[reading.options.target], reading.layout
    taken = "; ".join(f"{labels[field]} from {name}" for field, name in layout.columns.items())
    lead = outcome_sentence(done, reading.options.target) if done else status(reading)
    blocks: list[Block] = [Text(lead, "answer", "outcome")]
    if reading.rejected:
        rows = [(str(bad.row), bad.column, bad.cell, bad.reason) for bad in reading.rejected]
        blocks.append(Table("Bad rows", ("Row", "Column", "Cell", "Reason"), rows, name="bad-rows"))
    blocks += [Text(note, name="note") for note in (done.notes if done else reading.notes)]
    return [
        *blocks,
        Text(f"{taken}. Left out: {', '.join(layout.left_out) or 'no column'}.", "note"),
    ]
