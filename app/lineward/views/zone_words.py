"""The names of a job's zones, or of the sites of its devices."""

from collections.abc import Sequence

from lineward.domain.jobs.zones import zone_words
from lineward.domain.register.network import DEVICE_NAMES, REMOTE_SWITCH, REST, TIE, JobZone
from lineward.support.text import formats

_MOST_ZONES = 4


def zones_words(zones: Sequence[JobZone], device: str = "", most: int = _MOST_ZONES) -> str:
    """Name a job's zones with their km, or the sites of its devices. With none, give a blank.

    For example "zones R1 (4.2 km) and F7 (1.1 km, estimated)", or "a recloser at S12".
    """
    if not zones:
        return ""
    zones = sorted(zones, key=lambda zone: zone.name == REST)
    listed = formats.some_of([zone_words(zone) for zone in zones], most)
    if device == TIE:
        return f"{'the tie' if len(zones) == 1 else 'the ties'} {listed}"
    if device == REMOTE_SWITCH:
        return f"remote control at {listed}"
    if device:
        where = "at" if len(zones) == 1 else "at each of"
        return f"a {DEVICE_NAMES[device].lower()} {where} {listed}"
    named = sum(zone.name != REST for zone in zones)
    return f"{'zone' if named == 1 else 'zones'} {listed}" if zones[0].name != REST else listed


def zones_in_brief(zones: Sequence[JobZone], device: str = "") -> str:
    """Say where a job is, for its title: "in F7", "in 3 zones", "at S12" or "at 2 sites"."""
    if len(zones) > 1:
        return f"at {len(zones)} sites" if device else f"in {len(zones)} zones"
    return f"{'at' if device else 'in'} {zone_words(JobZone(zones[0].name))}"
