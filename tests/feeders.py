"""Simulated feeders whose fault rates are known by section and cause, and a log drawn from them.

They share no code with Lineward's model, and not its form. A feeder is a trunk with switches, at
times a recloser, and fused or solid laterals. Its rates by the km follow lognormal fields that run
along the wire with no regard for zones, with a few hot spots on top. Years are good or bad, a fault
may come again within weeks, repair times scatter, and some records name no device.

    fleet = simulate(World(), seed=1)
    workspace = fleet.workspace(NETWORK)      # Or LOG_ALONE, or LISTED
    fleet.feeders[0].losses()                 # The truth, by measure, section and cause
"""

import csv
import io
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

import numpy as np

from helpers import bring_in
from lineward.domain.register.network import REST, ListedZone, Section
from lineward.services.lines.register import load_register
from lineward.services.network import sections
from lineward.services.workspace import open_scratch
from lineward.store import records

CAUSES = ("Tree", "Bird", "Lightning", "Broken conductor", "Unknown")
TREE = 0
PER_KM_YEAR = np.array([0.07, 0.03, 0.015, 0.03, 0.055])
FIRST_YEAR, YEAR_DAYS = 2015, 365.25
SWITCH_HOURS = 1.0
LOG_ALONE, LISTED, NETWORK = "log alone", "listed zones", "network"
TRIMMING = "Trimming"
_PROTECTIVE = ("breaker", "recloser", "fuse")


@dataclass(frozen=True)
class World:
    """The spreads are standard deviations of logarithms.

    With `trimmed`, that share of the zones that have had the most tree faults is trimmed at the
    start of each of the `trim_years`, which prevents the share `reduction` of them for good.
    """

    lines: int = 60
    years: int = 5
    trunk_sections: int = 12
    lateral_sections: float = 1 / 0.45
    line_spread: float = 0.35
    field_spread: float = 0.6
    hot_spots: float = 0.03
    repeats: float = 0.08
    named: float = 0.9
    trimmed: float = 0.0
    trim_years: tuple[int, ...] = (3,)
    reduction: float = 0.6


@dataclass
class Feeder:
    """The lists and arrays are by section. A section comes after its `parent`."""

    name: str
    parent: list[int]
    device: list[str]
    km: np.ndarray
    customers: np.ndarray
    per_year: np.ndarray
    repair_hours: float

    @property
    def names(self):
        return [f"S{n}" for n in range(len(self.parent))]

    def heads(self, kinds=_PROTECTIVE, fitted=None):
        """The nearest section at or above each that has one of these devices."""
        found = []
        for n, (up, device) in enumerate(zip(self.parent, self.device, strict=True)):
            found.append(n if (fitted or {}).get(f"S{n}", device) in kinds else found[up])
        return np.array(found)

    def one_fault(self, fitted=None):
        """By section: the customers put out, and those of them who wait for the repair.

        `fitted` maps the names of sections to the devices that they get.
        """
        below = self.customers.copy()
        for n in range(len(below) - 1, 0, -1):
            below[self.parent[n]] += below[n]
        return below[self.heads(fitted=fitted)], below[self.heads((*_PROTECTIVE, "switch"), fitted)]

    def losses(self, fitted=None):
        """A year's failures, customer-minutes and customers with no work, by section and cause."""
        out, waiting = self.one_fault(fitted)
        minutes = 60 * ((out - waiting) * SWITCH_HOURS + waiting * self.repair_hours)
        return np.array([np.ones(len(out)), minutes, out])[..., None] * self.per_year

    def within(self, zones, known=()):
        """Mark the sections of these zones. `REST` is all outside the `known` ones."""
        of_section = np.array(self.names)[self.heads()]
        rest = ~np.isin(of_section, list(known)) & (REST in zones)
        return np.isin(of_section, list(zones)) | rest


@dataclass
class Fleet:
    """`faults` holds (line, day, cause, device, minutes, customers, customer-minutes).

    `work` holds (line, day, the names of the zones, their share of the line's length).
    """

    world: World
    feeders: list[Feeder]
    faults: list = field(default_factory=list)
    work: list = field(default_factory=list)

    @property
    def as_of(self):
        return date(FIRST_YEAR + self.world.years, 1, 1)

    def feeder(self, name):
        return next(one for one in self.feeders if one.name == name)

    def log(self):
        rows = [
            (self.feeders[line].name, _moment(day), "forced", CAUSES[cause], *rest, "", "")
            for line, day, cause, *rest in self.faults
        ]
        for line, day, zones, share in self.work:
            start = (self.feeders[line].name, _moment(day), "planned", "")
            rows.append((*start, "; ".join(zones), 0, "", "", TRIMMING, f"{share:.4f}"))
        losses = ("duration_min", "customers", "customer_minutes")
        return _table(
            ("line", "start", "kind", "cause", "device", *losses, "action", "share"), rows
        )

    def register(self):
        rows = [
            (one.name, f"{one.km.sum():.3f}", one.customers.sum(), f"{FIRST_YEAR}-01-01")
            for one in self.feeders
        ]
        return _table(("line", "length_km", "customers", "records_from"), rows)

    def workspace(self, known=NETWORK, workspace=None):
        """A throw-away database with the register and the log, and a list of zones or a network."""
        workspace = workspace or open_scratch()
        bring_in(workspace, self.register(), target="register")
        bring_in(workspace, self.log())
        ids = {line.name: line.id for line in load_register(workspace).lines.values()}
        with workspace.edit("Simulate") as edit:
            if known == NETWORK:
                rows = [row for one in self.feeders for row in _sections(one, ids[one.name])]
                sections.store_sections(edit, rows)
            for one in self.feeders if known == LISTED else ():
                for zone in _listed(one, ids[one.name]):
                    records.save(edit, zone)
        return workspace


def _sections(feeder, line_id):
    for n, (name, up) in enumerate(zip(feeder.names, feeder.parent, strict=True)):
        yield Section(
            line_id=line_id,
            name=name,
            from_node=f"{feeder.name}.{up}",
            to_node=f"{feeder.name}.{n}",
            length_km=float(feeder.km[n]),
            customers=int(feeder.customers[n]),
            load_kw=1.2 * float(feeder.customers[n]),
            device=feeder.device[n],
        )


def _listed(feeder, line_id):
    heads, (out, _) = feeder.heads(), feeder.one_fault()
    for head in np.unique(heads):
        km = float(feeder.km[heads == head].sum())
        yield ListedZone(line_id=line_id, name=f"S{head}", length_km=km, customers=int(out[head]))


def _moment(day):
    return f"{datetime(FIRST_YEAR, 1, 1) + timedelta(days=float(day)):%Y-%m-%d %H:%M}"


def _table(header, rows):
    text = io.StringIO()
    csv.writer(text).writerows([header, *rows])
    return text.getvalue()


def simulate(world, seed):
    random = np.random.default_rng(seed)
    fleet = Fleet(world, [_feeder(world, random, f"F{n:03}") for n in range(world.lines)])
    left = [np.ones(one.per_year.shape) for one in fleet.feeders]
    for year in range(world.years):
        if world.trimmed and year in world.trim_years:
            _trim(fleet, left, year * YEAR_DAYS)
        weather = random.lognormal(-(0.12**2) / 2, 0.12, len(CAUSES))
        for line, feeder in enumerate(fleet.feeders):
            _live(fleet, random, line, feeder.per_year * left[line] * weather, year)
    return fleet


def _feeder(world, random, name):
    parent, device, km = [], [], []

    def add(up, its_device, usual_km):
        parent.append(up)
        device.append(its_device)
        km.append(round(usual_km * random.lognormal(0, 0.6), 3))
        return len(parent) - 1

    def lateral(up, depth):
        its_device = "fuse" if random.random() < (0.75, 0.4)[depth] else ""
        for _ in range(random.geometric(1 / world.lateral_sections)):
            up, its_device = add(up, its_device, 0.7), ""
            if not depth and random.random() < 0.25:
                lateral(up, 1)

    trunk = max(round(world.trunk_sections * random.lognormal(0, 0.35)), 3)
    recloser, up = int(trunk * random.uniform(0.35, 1.3)), -1
    for n in range(trunk):
        plain = "switch" if random.random() < 0.25 else ""
        up = add(up, "breaker" if not n else "recloser" if n == recloser else plain, 1.0)
        for _ in range(random.poisson(1.2)):
            lateral(up, 0)

    fields = random.normal(size=(len(parent), len(CAUSES) + 2))
    for n, up in enumerate(parent[1:], 1):
        kept = np.exp(-km[n] / 4)
        fields[n] = kept * fields[up] + np.sqrt(1 - kept**2) * fields[n]
    spread = world.field_spread
    risk = np.exp(spread * (0.6 * fields[:, -1:] + 0.8 * fields[:, :-2]) - spread**2 / 2)
    risk *= np.where(random.random(risk.shape) < world.hot_spots, 6, 1)
    risk *= random.lognormal(0, world.line_spread) * random.lognormal(0, 0.25, len(CAUSES))
    density = 12 * random.lognormal(0, 0.5) * np.exp(0.9 * fields[:, -2])
    km = np.array(km)
    customers = random.poisson(density * km) + 1
    hours = 1.5 + 1.5 * random.lognormal(0, 0.3)
    return Feeder(name, parent, device, km, customers, risk * km[:, None] * PER_KM_YEAR, hours)


def _live(fleet, random, line, per_year, year):
    """Add a year's faults. Those that come again are a part of the rate."""
    world, feeder = fleet.world, fleet.feeders[line]
    heads, (out, waiting) = feeder.heads(), feeder.one_fault()
    counts = random.poisson(per_year / (1 + world.repeats))
    for section, cause in np.argwhere(counts).repeat(counts[counts > 0], axis=0).tolist():
        day = (year + random.random()) * YEAR_DAYS
        for delay in (0, random.exponential(15))[: 1 + (random.random() < world.repeats)]:
            hours = SWITCH_HOURS + (feeder.repair_hours - SWITCH_HOURS) * random.gamma(2, 0.5)
            lost = (out[section] - waiting[section]) * SWITCH_HOURS + waiting[section] * hours
            device = f"S{heads[section]}" if random.random() < world.named else ""
            if day + delay < world.years * YEAR_DAYS - 1:
                losses = round(60 * hours), int(out[section]), round(60 * lost)
                fleet.faults.append((line, day + delay, cause, device, *losses))


def _trim(fleet, left, day):
    counts = {}
    for line, _, cause, device, *_ in fleet.faults:
        if device and cause == TREE:
            counts[line, device] = counts.get((line, device), 0) + 1
    is_new = {key: left[key[0]][int(key[1][1:]), TREE] == 1 for key in counts}
    zones = sum(len(set(one.heads())) for one in fleet.feeders)
    worst = sorted(filter(is_new.get, counts), key=counts.get, reverse=True)
    worst = worst[: round(fleet.world.trimmed * zones)]
    for line, feeder in enumerate(fleet.feeders):
        if names := [name for its_line, name in worst if its_line == line]:
            inside = feeder.within(names)
            left[line][inside, TREE] = 1 - fleet.world.reduction
            fleet.work.append((line, day, names, feeder.km[inside].sum() / feeder.km.sum()))
