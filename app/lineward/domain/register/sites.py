"""What a crew must know of a job's line: what there is to renew, and who goes without supply."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lineward.domain.register.lines import TECHNICAL_FIELDS, Line
from lineward.domain.register.whole_register import Register
from lineward.support.text.names import name_key

_PILLARS = ("simple_concrete_pillars", "special_concrete_pillars", "special_metal_pillars")
_INSULATORS = ("porcelain_insulators", "glass_insulators")
_GROUNDING = ("ground_sockets",)
_COUNTS_BY_NAME = {
    "": _PILLARS + _INSULATORS + _GROUNDING,
    **dict.fromkeys(("pillar", "pole", "tower"), _PILLARS),
    "insulator": _INSULATORS,
    **dict.fromkeys(("ground socket", "grounding", "earthing"), _GROUNDING),
}
"""The register's counts that belong to a component. A blank name is the whole line."""
_LABELS = {spec.key: spec.label for spec in TECHNICAL_FIELDS}


@dataclass(frozen=True)
class Pieces:
    name: str
    count: int


@dataclass(frozen=True, kw_only=True)
class Site:
    """A job's line as the register had it. It is saved with a plan, so a new field needs a default.

    `outage_hours` is zero where supply stays on, and none where that is not known.
    `pieces` and `conductor_km` are what a renewal covers.
    """

    voltage_kv: float | None = None
    line_km: float | None = None
    customers: int | None = None
    consumers: tuple[str, ...] = ()
    outage_hours: float | None = None
    pieces: tuple[Pieces, ...] = ()
    conductor_km: float | None = None
    conductor_type: str = ""


def work_site(
    line: Line, consumers: Sequence[str], outage_hours: float | None, **renewed: Any
) -> Site:
    """Describe the site of any work, with the fields that say what is `renewed`, if anything."""
    return Site(
        voltage_kv=line.voltage_kv,
        line_km=line.length_km,
        customers=line.customers,
        consumers=tuple(consumers),
        outage_hours=outage_hours,
        **renewed,
    )


def renewal_site(line: Line, consumers: Sequence[str], component: str, register: Register) -> Site:
    """Describe the site of a renewal. With no component, the whole line is renewed."""
    name = name_key(component).removesuffix("s")
    counts = ((key, getattr(line, key)) for key in _COUNTS_BY_NAME.get(name, ()))
    has_conductor = name in ("", "conductor")
    levels = (line, register.levels.get(line.voltage_kv), register.levels.get(None))
    hours = (level.renewal_hours for level in levels if level and level.renewal_hours is not None)
    return work_site(
        line,
        consumers,
        next(hours, None),
        pieces=tuple(Pieces(_LABELS[key], count) for key, count in counts if count),
        conductor_km=line.length_km if has_conductor else None,
        conductor_type=line.conductor_type if has_conductor else "",
    )
