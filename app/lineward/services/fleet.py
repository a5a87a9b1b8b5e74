"""Reading the whole database for analysis and planning."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from lineward.analysis.fleet.assembly import LOG_COLUMNS, StoredFleet, assemble_fleet, default_as_of
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.register.lines import Component, Consumer
from lineward.domain.register.whole_register import Register
from lineward.services.lines.register import read_register
from lineward.services.readings import Snapshot
from lineward.services.stored_network import read_fitted, read_network, read_zones
from lineward.services.workspace import Workspace, now
from lineward.store import log, records
from lineward.store import tables as t

_REGISTER_TABLES = (t.lines, t.levels, t.causes, t.components, t.settings, t.actions)


def load_fleet(workspace: Workspace, as_of: date | None = None) -> Fleet:
    return workspace.memory.of(_assembled)(workspace, as_of, now(workspace).date())


def _assembled(workspace: Workspace, as_of: date | None, today: date) -> Fleet:
    return assemble_fleet(_read(workspace, as_of, today), as_of, today, workspace.memory)


def shared_register(workspace: Workspace) -> Register:
    """Return the very same object for as long as no change touches it."""
    with workspace.snapshot() as snapshot:
        return _register(snapshot)


def _register(snapshot: Snapshot) -> Register:
    return snapshot.read(_REGISTER_TABLES, read_register)


def read_log(snapshot: Snapshot, names: Sequence[str]) -> dict[str, np.ndarray]:
    """Return `log.columns`, and the `momentary_customers` whom a step brought back at once.

    `minutes_lost` must be among the `names`, and leaves those customers out.
    """
    columns, settings = snapshot.log_columns(("id", *names)), _register(snapshot).settings
    ids, rule = columns.pop("id"), (settings.momentary_min, settings.zone)
    columns["momentary_customers"] = np.zeros(len(ids))
    for record in snapshot.log_rows(log.with_steps):
        if customers := record.momentary_customers(*rule):
            row = ids.searchsorted(float(record.id))
            columns["momentary_customers"][row] = customers
            columns["minutes_lost"][row] = record.sustained_minutes(*rule)
    return columns


def _read(workspace: Workspace, as_of: date | None, today: date) -> StoredFleet:
    with workspace.snapshot() as snapshot:
        columns = read_log(snapshot, LOG_COLUMNS)
        return StoredFleet(
            register=_register(snapshot),
            components=snapshot.read([t.components], records.load, Component),
            consumers=snapshot.read([t.consumers], records.load, Consumer),
            log=columns,
            planned_work=snapshot.log_rows(log.planned_work),
            simulated=workspace.is_demo,
            estimates=log.estimates(snapshot.connection),
            device_names=snapshot.device_names(columns["device"]),
            listed_zones=read_zones(snapshot),
            network=read_network(snapshot, as_of or default_as_of(columns["start"], today)[0]),
            fitted=read_fitted(snapshot),
        )
