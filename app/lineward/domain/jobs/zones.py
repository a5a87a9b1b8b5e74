"""The zones of a job, or the sites of its devices: how they are stored, compared and named."""

from collections.abc import Iterable, Sequence
from itertools import chain, repeat

from lineward.domain.register.network import (
    REST,
    JobZone,
    zone_names,
    zones_text,
)
from lineward.support.text import formats
from lineward.support.text.names import name_key

_ESTIMATED = "~"


def stored_zones(zones: Sequence[JobZone]) -> tuple[str, str]:
    """Return a job's `zones` and `zone_km`, such as "R1; F7" and "4.2; ~1.1"."""

    def length(zone: JobZone) -> str:
        mark = _ESTIMATED if zone.is_estimated else ""
        return "" if zone.length_km is None else f"{mark}{float(zone.length_km)}"

    return zones_text(zone.name for zone in zones), zones_text(map(length, zones))


def zones_from(names: str, lengths: str) -> tuple[JobZone, ...]:
    """Read what `stored_zones` gave."""
    texts = chain(map(str.strip, lengths.split(";")), repeat(""))
    return tuple(
        JobZone(name, float(km.lstrip(_ESTIMATED)) if km else None, km.startswith(_ESTIMATED))
        for name, km in zip(zone_names(names), texts, strict=False)
    )


def zone_keys(names: Iterable[str]) -> frozenset[str]:
    return frozenset(map(name_key, names))


def may_meet(ones: Iterable[str], others: Iterable[str]) -> bool:
    """Return whether two lists of a line's zones have one in common. None stands for them all."""
    mine, theirs = zone_keys(ones), zone_keys(others)
    return not (mine and theirs and mine.isdisjoint(theirs))


def zone_words(zone: JobZone) -> str:
    """Label a zone, as files and calendars do too: "R1 (4.2 km)", or "F7 (1.1 km, estimated)"."""
    name = "the rest of the line" if zone.name == REST else zone.name
    if not zone.length_km:
        return name
    doubt = ", estimated" if zone.is_estimated else ""
    return f"{name} ({formats.number(zone.length_km)} km{doubt})"
