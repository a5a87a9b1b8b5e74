"""The names and lengths of the zones that a job treats, or of the sites of its devices."""

from dataclasses import replace

import numpy as np

from lineward.analysis.model.zones import Zones
from lineward.analysis.network.tree import Network
from lineward.domain.register.network import TIE, JobZone
from lineward.planning.candidates.zone_items import ZoneItems
from lineward.support.text.names import name_key


def job_zones(
    items: ZoneItems, work: int, scope: int, network: Network | None
) -> tuple[JobZone, ...]:
    """Return a job's zones or sites, the best return first. A whole line has none.

    Given the `network` with the plan's devices in it, a zone that they divide is listed as its
    parts. The job then covers the same ground, whether it is done before them or after.
    """
    model, line = items.model, int(items.model.line_of_work[work])
    own, zones = model.scopes.each[scope], model.scopes.zones.get(line)
    if not zones or (len(own.members) == len(zones) and not own.device):
        return ()
    members = dict.fromkeys(
        [*(one for one in items.ranked(work) if one in own.members), *own.members]
    )
    if own.device and zones.feeder:
        today = zones.feeder.faults.network
        return tuple(
            JobZone(today.name[site], today.length_km[site].item() if own.device == TIE else None)
            for site in members
        )
    km = np.nan_to_num(items.planned.length_km[line] * zones.length_share).round(6).tolist()
    whole = {
        one: JobZone(zones.names[one], km[one] or None, bool(zones.is_estimated[one]))
        for one in members
    }
    return tuple(
        part for number, zone in whole.items() for part in _parts(zone, number, zones, network)
    )


def _parts(zone: JobZone, number: int, zones: Zones, network: Network | None) -> list[JobZone]:
    if not (network and zones.feeder and zone.length_km):
        return [zone]
    sections = zones.feeder.sections[zones.feeder.zone == number]
    heads = network.zone[sections]
    cut_off = [
        JobZone(
            network.name[head], network.length_km[sections[heads == head]].sum().round(6).item()
        )
        for head in sections[heads == sections].tolist()
        if name_key(network.name[head]) not in zones.number
    ]
    left_km = round(zone.length_km - sum(one.length_km or 0 for one in cut_off), 6)
    return [replace(zone, length_km=max(left_km, 0.0)), *cut_off]
