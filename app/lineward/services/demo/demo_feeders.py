"""The demo's feeders, and the device that tripped in each of their records. All are simulated.

A feeder is a trunk with switches and reclosers, fused laterals, and one longer branch. Each cause
has its hot spots. Some feeders are saved as networks, and the others are known only from their log.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from lineward.domain.register.lines import Line
from lineward.domain.register.network import (
    BREAKER,
    FUSE,
    PROTECTIVE,
    RECLOSER,
    SWITCH,
    TIE,
    ListedZone,
    Section,
)
from lineward.services.demo.demo_causes import ANIMALS, TREES
from lineward.services.demo.demo_chapter import whole_shares

_SEED = 21
# Lines go by their places in the demo's list.
_WITH_NETWORK = (0, 3, 4, 11, 18, 22, 25, 29)
_LACKING = (18, 25)
"""These lack a recloser, a switch and a fuse, which leaves a plan something to fit."""
_WITH_LISTED_ZONES = (1, 20)
_WITH_LOG_ALONE = (9, 27)
_TIES = ((0, 3, 7, False), (25, 0, 4, False), (29, 22, 7, False), (11, 18, 7, True))
"""Each tie joins one trunk's end to a section of another trunk, and may be only proposed."""
_PREFIXES = {BREAKER: "CB", RECLOSER: "R", FUSE: "F", SWITCH: "S", "": "L"}
_TRUNK = (BREAKER, SWITCH, SWITCH, RECLOSER, SWITCH, SWITCH, RECLOSER, SWITCH)
_LACKING_TRUNK = (BREAKER, "", SWITCH, SWITCH, SWITCH, SWITCH, RECLOSER, SWITCH)
_SPREADS = {TREES: 0.35, ANIMALS: 0.8}
"""The gamma shape of a cause's spread over the zones. The lower it is, the hotter the spots."""
_USUAL_SPREAD = 6.0
_LOAD_KW_PER_MW = 1000
_MOMENTARY_MIN = 3


@dataclass
class _Feeder:
    """The lists are by section, and a section comes after its `parent`."""

    line: Line
    parent: list[int] = field(default_factory=list)
    device: list[str] = field(default_factory=list)
    length_km: list[float] = field(default_factory=list)
    customers: list[float] = field(default_factory=list)

    def add(self, parent: int, device: str, length: float, customers: float) -> int:
        self.parent.append(parent)
        self.device.append(device)
        self.length_km.append(length)
        self.customers.append(customers)
        return len(self.parent) - 1

    def names(self) -> list[str]:
        numbers = {device: count(1) for device in _PREFIXES}
        return [f"{_PREFIXES[device]}{next(numbers[device])}" for device in self.device]

    def node(self, section: int) -> str:
        """Name the node at a section's end. All lines share the names, so each has the line's."""
        first, last = self.line.name.split(" – ")
        return f"{first} 20 kV" if section < 0 else f"{first[:3]}-{last[:3]} {section + 1}"

    def cleared_by(self, devices: Sequence[str]) -> np.ndarray:
        """Return, for each section, the nearest at or above it that has one of these devices."""
        nearest = list(range(len(self.parent)))
        for section, device in enumerate(self.device):
            if device not in devices:
                nearest[section] = nearest[self.parent[section]]
        return np.array(nearest)

    def customers_below(self) -> list[float]:
        below = list(self.customers)
        for section in range(len(below) - 1, 0, -1):
            below[self.parent[section]] += below[section]
        return below


class Tree(NamedTuple):
    """A feeder's shape, by section. The first `trunk` are in a row. `names` may be blank."""

    parent: list[int]
    length_km: list[float]
    names: list[str]
    trunk: int = len(_TRUNK)


def simulate(
    lines: Sequence[Line], rows: Sequence[dict[str, Any]]
) -> tuple[list[Section], list[ListedZone], dict[int, Tree]]:
    """Return the sections, listed zones and each 20 kV line's tree. Name the `rows`' devices."""
    feeders, faults = {}, defaultdict(list)
    for row in rows:
        if not row["planned"]:
            faults[row["line_id"]].append(row)
    for place in (*_WITH_NETWORK, *_WITH_LISTED_ZONES, *_WITH_LOG_ALONE):
        random = np.random.default_rng([_SEED, place])
        feeders[place] = _feeder(lines[place], random, place in _LACKING)
        _name_devices(feeders[place], faults[lines[place].id], random)
    sections = [one for place in _WITH_NETWORK for one in _sections(feeders[place])]
    for number, (one, other, section, proposed) in enumerate(_TIES, 1):
        sections.append(
            Section(
                line_id=lines[one].id,
                name=f"T{number}",
                from_node=feeders[one].node(len(_TRUNK) - 1),
                to_node=feeders[other].node(section),
                length_km=1.4 if proposed else 0.0,
                device=TIE,
                proposed=proposed,
            )
        )
    trees = {
        line.id: _tree(
            place, feeders.get(place) or _feeder(line, np.random.default_rng(place), False)
        )
        for place, line in enumerate(lines)
        if line.voltage_kv == 20
    }
    return sections, [one for place in _WITH_LISTED_ZONES for one in _zones(feeders[place])], trees


def _tree(place: int, feeder: _Feeder) -> Tree:
    names = feeder.names()
    if place in (*_WITH_LISTED_ZONES, *_WITH_LOG_ALONE):
        names = [names[head] for head in feeder.cleared_by(PROTECTIVE)]
    elif place not in _WITH_NETWORK:
        names = [""] * len(names)
    return Tree(feeder.parent, feeder.length_km, names)


def _feeder(line: Line, random: np.random.Generator, is_lacking: bool) -> _Feeder:
    """Make a feeder whose lengths and customers add up to the line's. The trunk comes first."""
    feeder = _Feeder(line)

    def lateral(tap: int, device: str = FUSE) -> int:
        return feeder.add(tap, device, random.uniform(0.5, 2.0), random.gamma(6, 0.25))

    for place, device in enumerate(_LACKING_TRUNK if is_lacking else _TRUNK):
        feeder.add(place - 1, device, random.uniform(2.6, 4.4), random.gamma(2, 1))
    branching, unfused = random.choice(np.arange(1, 5), 2, replace=False).tolist()
    branch = feeder.add(branching, RECLOSER, random.uniform(2, 4), random.gamma(6, 0.5))
    for tap in (branch, lateral(branch)):
        for _ in range(2):
            lateral(tap)
    for tap in range(len(_TRUNK)):
        if tap != branching:
            lateral(tap, "" if is_lacking and tap == unfused else FUSE)
            if tap < len(_TRUNK) - 1 and random.random() < 0.3:
                lateral(tap)
    hundreds_of_m = whole_shares(np.array(feeder.length_km), 10 * (line.length_km or 0))
    feeder.length_km = (hundreds_of_m / 10).tolist()
    feeder.customers = whole_shares(np.array(feeder.customers), line.customers or 0).tolist()
    return feeder


def _name_devices(
    feeder: _Feeder, faults: Sequence[dict[str, Any]], random: np.random.Generator
) -> None:
    """Put each fault in a section, and give it the device, the customers and a pole to match.

    Of each cause's faults, those that had the most customers go to the devices that have the most,
    so that the line's figures move little. A fault that is still on record as out is the breaker's.
    """
    names, below, length = feeder.names(), feeder.customers_below(), np.array(feeder.length_km)
    zone, reclosing = feeder.cleared_by(PROTECTIVE), feeder.cleared_by((BREAKER, RECLOSER))
    line = feeder.line
    poles = (line.simple_concrete_pillars or 0) + (line.special_concrete_pillars or 0)
    last_pole = np.cumsum(whole_shares(length, poles))
    first_pole = np.r_[0, last_pole[:-1]] + 1
    by_cause = defaultdict(list)
    for row in faults:
        if row["duration_min"] is None:
            row["device"] = names[0]
        else:
            by_cause[row["cause"]].append(row)
    found_at: dict[str, tuple[int, str]] = {}
    for cause, rows in sorted(by_cause.items()):
        shape = _SPREADS.get(cause, _USUAL_SPREAD)
        spread = random.gamma(shape, 1 / shape, len(length))
        # The zones that cut most of the customers off are well kept.
        spread = np.where(2 * np.array(below) > below[0], np.minimum(spread, 1), spread)
        weights = length * spread[zone]
        drawn = random.choice(len(length), len(rows), p=weights / weights.sum()).tolist()
        drawn.sort(key=lambda section: below[zone[section]])
        for row, section in zip(sorted(rows, key=lambda r: r["customers"]), drawn, strict=True):
            if row["location"]:  # A weak pole keeps all of its faults.
                pole = f"Pole {random.integers(first_pole[section], last_pole[section] + 1)}"
                section, row["location"] = found_at.setdefault(row["location"], (section, pole))
            tripped = (zone if row["duration_min"] > _MOMENTARY_MIN else reclosing)[section]
            row["energy_kwh"] = round(row["energy_kwh"] * below[tripped] / row["customers"])
            row["customers"], row["device"] = below[tripped], names[tripped]


def _sections(feeder: _Feeder) -> list[Section]:
    line = feeder.line
    kw_each = _LOAD_KW_PER_MW * (line.power_mw or 0) / (line.customers or 1)
    return [
        Section(
            line_id=line.id,
            name=name,
            from_node=feeder.node(feeder.parent[section]),
            to_node=feeder.node(section),
            length_km=feeder.length_km[section],
            customers=int(feeder.customers[section]),
            load_kw=round(kw_each * feeder.customers[section], 1),
            device=feeder.device[section],
        )
        for section, name in enumerate(feeder.names())
    ]


def _zones(feeder: _Feeder) -> list[ListedZone]:
    names, below = feeder.names(), feeder.customers_below()
    lengths = np.bincount(feeder.cleared_by(PROTECTIVE), feeder.length_km)
    return [
        ListedZone(
            line_id=feeder.line.id,
            name=names[head],
            length_km=round(float(lengths[head]), 1),
            customers=int(below[head]),
        )
        for head in np.flatnonzero(lengths).tolist()
    ]
