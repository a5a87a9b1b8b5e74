"""Checking the log as an import leaves it. That is inside its transaction, so a dry run can too."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import sqlalchemy as sa

from lineward.analysis.fleet.assembly import LOG_COLUMNS, StoredFleet, assemble_fleet
from lineward.analysis.fleet.checks.whole_log import check_log
from lineward.domain.log.findings import Finding
from lineward.domain.register.lines import Component
from lineward.domain.register.routes import POSITION
from lineward.exchange.options import LOG
from lineward.exchange.rows.joining import parts_of
from lineward.exchange.rows.reader import Reading
from lineward.services.lines.register import read_register
from lineward.store import log, records, routes
from lineward.store import tables as t
from lineward.support import clock
from lineward.support.text.names import name_code, name_key


def findings_after(
    connection: sa.Connection, reading: Reading, line_ids: list[int], imported: int
) -> list[Finding]:
    """Return the whole log's findings, each naming the file's rows that it is about.

    `line_ids` is by row, and `imported` counts the rows that became new records.
    """
    register, components = read_register(connection), records.load(connection, Component)
    is_log = reading.options.target == LOG
    if is_log and imported == len(line_ids) == log.live_count(connection):
        columns = _as_columns(connection, reading, line_ids, components)
    else:
        columns = log.columns(connection, LOG_COLUMNS)
    columns["momentary_customers"] = np.zeros(len(columns["start"]))  # No check reads them.
    stored = StoredFleet(register, components, (), columns, (), simulated=False)
    fleet, located = assemble_fleet(stored, None, clock.now(register.settings.zone).date()), None
    if (positions := log.located(connection)) and (drawn := routes.load(connection)):
        located = drawn, np.array(list(positions.values()), POSITION)
    found = check_log(fleet, located)
    if not (is_log and any(finding.records.starts for finding in found)):
        return found
    start_s = np.array(reading.values["start"])
    return [_with_rows(finding, reading, line_ids, start_s) for finding in found]


def _as_columns(
    connection: sa.Connection,
    reading: Reading,
    line_ids: list[int],
    components: Sequence[Component],
) -> dict[str, np.ndarray]:
    """Return `log.columns` for a log that is just this file, far faster than reading it back."""
    values, blank = reading.values, np.full(len(line_ids), np.nan)

    def numbers(column: list[float | None]) -> np.ndarray:
        return blank if column.count(None) == len(column) else np.array(column, float)

    by_key = records.ids_by_key(connection, t.causes)
    cause_ids = {name: by_key.get(name_key(name), np.nan) for name in set(values["cause"])}
    same = ("start", "duration_min", "cost", "energy_kwh", "planned", "renewal", "customers")
    columns = {key: numbers(values[key]) for key in (*same, "share")}
    for key, field in (("place", "location"), ("device", "device")):
        columns[key] = np.array(list(map(name_code, values[field])), float)
    given = numbers(values["customer_minutes"])
    product = columns["customers"] * columns["duration_min"]
    columns["minutes_lost"] = np.where(np.isnan(given), product, given)
    columns["line_id"] = np.array(line_ids, float)
    columns["cause_id"] = np.array(list(map(cause_ids.__getitem__, values["cause"])), float)
    columns["component_id"] = blank
    if any(values["component"]):
        ids = {(part.line_id, name_key(part.name)): part.id for part in components}
        keys = {name: name_key(name) for name in set(values["component"])}
        parts = zip(line_ids, map(keys.__getitem__, values["component"]), strict=True)
        columns["component_id"] = np.array([ids.get(part, np.nan) for part in parts], float)
    return columns


def _with_rows(
    finding: Finding, reading: Reading, line_ids: list[int], start_s: np.ndarray
) -> Finding:
    starts = set(finding.records.starts)
    places = np.flatnonzero(np.isin(start_s, [start for _, start in starts])).tolist()
    places = [at for at in places if (line_ids[at], start_s[at]) in starts]
    parts, first, by_table = parts_of(reading), 0, []
    for part in parts:
        if rows := [reading.rows[at] for at in places if first <= at < first + len(part.rows)]:
            by_table.append((part.layout.sheet.source if len(parts) > 1 else "", tuple(rows)))
        first += len(part.rows)
    return replace(finding, rows=tuple(by_table))
