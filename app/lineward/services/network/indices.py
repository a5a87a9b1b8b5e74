"""The indices that the network can be expected to have, and the best sites for one more device."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from lineward.analysis.network.faults import Faults, Rules
from lineward.analysis.network.gains import site_gains
from lineward.analysis.network.indices import (
    ExpectedIndices,
    expected_supply,
    filled_in,
    load_points,
    time_scales,
    without_faults_at_points,
)
from lineward.analysis.network.sites import allowed_sites
from lineward.domain.register.settings import NETWORK_FIELDS, Settings
from lineward.services.fleet import shared_register
from lineward.services.network.sections import load_network
from lineward.services.network.zones import calibrated_faults
from lineward.services.workspace import Workspace, now
from lineward.support.errors import LinewardError, Progress, no_progress

_FAR_APART = 2.0
"""Where calibration changes the waits by more than this factor, the table and the log disagree."""


class BySource(NamedTuple):
    """The indices as `used`, and as the sections' own rates alone and the log alone give them."""

    used: ExpectedIndices
    own_rates: ExpectedIndices
    calibrated: ExpectedIndices


class LoadPoint(NamedTuple):
    line: str
    node: str
    indices: ExpectedIndices


class DeviceSite(NamedTuple):
    """What one device there avoids in a year, and whether a plan is `allowed` to put it there."""

    line: str
    section: str
    customer_minutes: float
    customers: float
    allowed: bool


@dataclass(frozen=True)
class NetworkOutlook:
    """The `faults` have a section's own rate and repair time, or else those `from_log`.

    The `total` leaves out the lines that are `without_rates`, unless all are. `far_from_log` has
    the lines whose waits had to be scaled greatly to agree with the log, and the factor of each.
    `sites` are for the device to `place`, with the best first.
    """

    day: date
    line_id: int | None
    line_names: Mapping[int, str]
    settings: Settings
    faults: Faults
    from_log: Faults
    total: BySource
    lines: dict[int, BySource]
    far_from_log: dict[str, float]
    load_points: list[LoadPoint]
    place: str
    sites: list[DeviceSite]
    simulated: bool

    @property
    def without_rates(self) -> list[str]:
        """Return the lines that lack a rate or a repair time which bears on them."""
        lacking = (key for key, line in self.lines.items() if np.isnan(line.used.ens_mwh))
        return [self.line_names[key] for key in lacking]


def network_outlook(
    workspace: Workspace,
    line_id: int | None = None,
    as_of: date | None = None,
    place: str = "",
    progress: Progress = no_progress,
    overrides: Mapping[str, float | None] | None = None,
) -> NetworkOutlook | None:
    """Return the outlook of one line or of all in service, or None if there are no sections.

    `overrides` stand in for the settings of `NETWORK_FIELDS`.
    """
    register = shared_register(workspace)
    settings = register.settings
    for field in NETWORK_FIELDS:
        if (given := (overrides or {}).get(field.key)) is not None:
            settings = replace(settings, **{field.key: field.checked(given)})
    day = as_of or now(workspace).date()
    network = load_network(workspace, day)
    if network is None:
        return None
    names = {key: line.name for key, line in register.lines.items()}
    in_service = [key for key, line in register.lines.items() if not line.is_retired_by(day)]
    chosen = in_service if line_id is None else [line_id]
    chosen = sorted((key for key in chosen if len(network.sections_of(key))), key=names.__getitem__)
    if not chosen:
        return None

    rules = Rules.of(settings)
    own = without_faults_at_points(Faults.of(network, rules))
    from_log = calibrated_faults(workspace, as_of, rules, progress)
    if from_log is None or not np.array_equal(from_log.network.section_id, network.section_id):
        raise LinewardError("Someone changed the sections while they were being read. Try again.")
    from_log = replace(from_log, network=network)  # Devices may be newer than the log's end.
    faults = filled_in(own, from_log)
    supplies = [expected_supply(each) for each in (faults, own, from_log)]

    def sections_of(line_ids: list[int]) -> np.ndarray:
        return np.concatenate([network.sections_of(key) for key in line_ids])

    def indices_of(line_ids: list[int]) -> BySource:
        return BySource(*(supply.of_sections(sections_of(line_ids)) for supply in supplies))

    lines = {key: indices_of([key]) for key in chosen}
    known = [key for key in chosen if not np.isnan(lines[key].used.ens_mwh)]
    points = load_points(network, sections_of(chosen))
    figures = supplies[0].of_load_points(points)
    return NetworkOutlook(
        day=day,
        line_id=line_id,
        line_names=names,
        settings=settings,
        faults=faults,
        from_log=from_log,
        total=indices_of(known or chosen),
        lines=lines,
        far_from_log={
            names[key]: scale
            for key, scale in time_scales(faults, known).items()
            if not 1 / _FAR_APART <= scale <= _FAR_APART
        },
        load_points=[
            LoadPoint(names[network.line_id[point]], network.to_node[point], indices)
            for point, indices in zip(points.tolist(), figures, strict=True)
        ],
        place=place,
        sites=_ranked_sites(faults, place, known, settings, names) if place else [],
        simulated=workspace.is_demo,
    )


def _ranked_sites(
    faults: Faults, device: str, line_ids: list[int], settings: Settings, names: Mapping[int, str]
) -> list[DeviceSite]:
    network = faults.network
    gains = site_gains(faults, device, line_ids)
    allowed = allowed_sites(
        network, device, settings.reclosers_in_series, settings.customers_behind_fuse
    )
    sites = np.flatnonzero(~np.isnan(gains[0]))
    # Sites that differ only by rounding keep their order from the source.
    sites = sites[np.argsort(-gains[0, sites].astype(np.float32), kind="stable")]
    return list(
        map(
            DeviceSite,
            map(names.__getitem__, network.line_id[sites].tolist()),
            map(network.name.__getitem__, sites.tolist()),
            *gains[:, sites].tolist(),
            allowed[sites].tolist(),
        )
    )
