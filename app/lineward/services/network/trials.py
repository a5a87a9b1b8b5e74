"""A line's diagram, made ready once so that each trial of devices on it answers at once."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lineward.analysis.network import trials
from lineward.analysis.network.faults import Faults
from lineward.analysis.network.indices import expected_supply
from lineward.analysis.network.layout import DiagramLayout, lay_out
from lineward.analysis.network.tree import Change, Network
from lineward.domain.register.whole_register import Register, first_given
from lineward.services.fleet import shared_register
from lineward.services.network.indices import network_outlook
from lineward.services.workspace import Workspace
from lineward.support.errors import InputError, Progress, no_progress

OWN_RATES, CALIBRATED = "own", "calibrated"
"""The bases of the rates. Where a section has none of its own, both take the log's."""


@dataclass(frozen=True)
class LineNetwork:
    """`bases` are those that give every section of the line a rate, and `basis` is the one used.

    With none it is blank, and the line's losses are NaN.
    """

    line_id: int
    register: Register
    layout: DiagramLayout
    bases: tuple[str, ...]
    basis: str
    today: trials.Outcome
    is_simulated: bool

    @property
    def network(self) -> Network:
        return self.today.faults.network

    @property
    def energy_price(self) -> float:
        own = self.register.lines[self.line_id]
        return first_given(own, self.register.inherited(own.voltage_kv)).energy_price or 0.0


def line_network(
    workspace: Workspace, line_id: int, basis: str = OWN_RATES, progress: Progress = no_progress
) -> LineNetwork | None:
    """Return a line's network on the basis asked for, or else the other; None if it has none."""
    if (outlook := network_outlook(workspace, line_id, progress=progress)) is None:
        return None
    register, network = shared_register(workspace), outlook.faults.network
    sections = network.sections_of(line_id)
    has_own = np.isfinite([network.failure_rate[sections], network.repair_hours[sections]]).any()
    offered = {
        OWN_RATES: outlook.faults if has_own else None,
        CALIBRATED: outlook.from_log,
    }
    known = {name: one for name, one in offered.items() if one and _is_known(one, line_id)}
    basis = basis if basis in known else next(iter(known), "")
    faults = known.get(basis, outlook.faults)
    return LineNetwork(
        line_id=line_id,
        register=register,
        layout=lay_out(faults.network, line_id),
        bases=tuple(known),
        basis=basis,
        today=trials.outcome(faults, line_id, register.settings),
        is_simulated=workspace.is_demo,
    )


def _is_known(faults: Faults, line_id: int) -> bool:
    """Return whether every fault that bears on the line's customers has a rate and a time."""
    sections = faults.network.sections_of(line_id)
    return bool(
        len(sections) and np.isfinite(expected_supply(faults).of_sections(sections).ens_mwh)
    )


def try_devices(line: LineNetwork, devices: Mapping[int, str]) -> trials.LineTrial:
    """Try devices at sections, by id. Those that the network has gained or cannot take are left."""
    network, changes = line.network, []
    for section_id, device in devices.items():
        for section in np.flatnonzero(network.section_id == section_id).tolist():
            if can_take(network, Change(section, device)):
                changes.append(Change(section, device))
    register = line.register
    return trials.trial(
        line.today, line.line_id, changes, register.settings, register.actions, line.energy_price
    )


def can_take(network: Network, change: Change) -> bool:
    """Return whether a change is possible, and would change anything."""
    try:
        return network.code_of(change) != network.device[change.section]
    except InputError:
        return False
