"""The demo: the line of Sarchiz et al., and forty simulated lines over ten years."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from lineward.domain.jobs.stored import Job
from lineward.domain.register.lines import DEFAULT_COMPONENTS, Component, Consumer, Level, Line
from lineward.domain.register.network import ListedZone, Section
from lineward.domain.register.working_days import WorkingDays
from lineward.services.demo import demo_causes, demo_chapter, demo_feeders, demo_night, demo_routes
from lineward.services.demo.demo_wear import failure_days
from lineward.services.plans import actions
from lineward.services.workspace import Workspace, open_scratch
from lineward.store import records, routes
from lineward.store import tables as t
from lineward.store.journal import Edit
from lineward.support import clock
from lineward.support.text.names import name_key

_SEED = 3
_DAYS = 3652
_PLACES = (
    "Aluniș Brădet Cireșu Dumbrava Făget Frasin Gorun Izvoare Lunca Măgura Merișor Nucet Ogor "
    "Păltiniș Plopiș Poiana Prund Răchita Runc Salcia Stejaru Teiuș Ulmet Vadu Zăvoi"
)
_DISTRICTS = dict(
    zip(_PLACES.split(), ["North"] * 7 + ["Central"] * 8 + ["South"] * 10, strict=True)
)
"""A line is in the district of the place where it begins."""
_WORN_CAUSES = {
    "Pillars": ("Cracked pillar", "Broken crossarm"),
    "Conductor": ("Broken conductor", "Loose clamp", "Conductor clash"),
    "Insulators": ("Insulator flashover", "Cracked insulator"),
}
# Each cause of momentary trips, their number a year on 40 km, and its peak day of the year.
_MOMENTARY = (("Lightning", 0.5, 200), ("Birds and animals", 0.4, 130), ("Third party", 0.2, 240))


class _Part(NamedTuple):
    """A component's β, and its failures a year on 40 km at the age of `_RATED_YEARS`."""

    beta: float
    per_year: float


class _Renewal(NamedTuple):
    """What a renewal takes for each km, and the least and the most years between two of them."""

    cost: float
    crew_days: float
    every_years: tuple[float, float]


@dataclass(frozen=True)
class _Family:
    """Like lines. With no `overhaul` of the whole line, each component is renewed by itself."""

    count: int
    voltage_kv: float
    group: str
    parts: tuple[_Part, _Part, _Part]
    overhaul: _Renewal | None = None


_RATED_YEARS = 15
_EFFECTIVENESS = 0.9
_REPAIR_COSTS = {20.0: 2500, 110.0: 9000}
_RENEWALS = {
    "Pillars": _Renewal(24_000, 1.5, (40, 60)),
    "Conductor": _Renewal(11_000, 0.8, (28, 42)),
    "Insulators": _Renewal(3_500, 0.3, (16, 28)),
}
_FAMILIES = (
    _Family(22, 20.0, "", (_Part(1, 0.2), _Part(3, 0.16), _Part(3, 0.5))),
    _Family(
        8,
        20.0,
        "20 kV polluted area",
        (_Part(3, 0.2), _Part(3, 0.5), _Part(3, 1.5)),
        _Renewal(14_000, 0.8, (14, 24)),
    ),
    _Family(
        10,
        110.0,
        "",
        (_Part(1, 0.03), _Part(1, 0.1), _Part(1, 0.17)),
        _Renewal(40_000, 2, (25, 40)),
    ),
)


def open_demo(now: datetime | None = None) -> Workspace:
    """Open a throw-away database with records up to `now`. It never touches the user's own."""
    workspace = open_scratch()
    workspace.is_demo = True
    with workspace.edit("Make the demo") as edit:
        _Builder(edit, now or clock.now()).build()
    workspace.undo_steps.clear()
    return workspace


def _priced(renewal: _Renewal, length_km: float) -> dict[str, Any]:
    return {
        "renewal_cost": round(renewal.cost * length_km, -3),
        "renewal_crew_days": round(renewal.crew_days * length_km),
    }


def _named_row(record: Section | ListedZone) -> dict[str, Any]:
    values = {key: value for key, value in vars(record).items() if key not in ("id", "version")}
    return values | {"key": name_key(record.name)}


class _Builder:
    def __init__(self, edit: Edit, now: datetime) -> None:
        self.edit, self.now = edit, now
        self.today = clock.midnight(now.date())
        self.first = self.today - timedelta(days=_DAYS)
        self.random = np.random.default_rng(_SEED)
        # The seasons, and so the number of records, depend on today's date. What is drawn for each
        # record has its own stream, so that the lines and their past are the same on any day.
        self.details = np.random.default_rng([_SEED, 1])
        self.storms = self.random.uniform(0, _DAYS - 2, 14)
        self.rows: list[dict[str, Any]] = []

    def build(self) -> None:
        settings = {"utility_name": "Demo utility (simulated data)", "customer_minute_cost": 0.1}
        records.save_settings(self.edit, settings | {"holiday_country": "RO"})
        for voltage, renewal in ((20.0, 560_000), (110.0, 1_600_000)):
            prices: dict[str, Any] = {
                "failure_cost": _REPAIR_COSTS[voltage],
                "renewal_cost": renewal,
            }
            records.save(self.edit, Level(voltage_kv=voltage, energy_price=530, **prices))
        of_chapter = self._chapter_line()
        places = _PLACES.split()
        names = [f"{a} – {places[(i * 6 + k) % 25]}" for k in (3, 11) for i, a in enumerate(places)]
        built = [self._line(f, names.pop(0)) for f in _FAMILIES for _ in range(f.count)]
        self._causes_and_actions(built)
        lines = [line.id for line in built]
        for line_id, minutes, cause in ((lines[3], 47, "Broken conductor"), (lines[24], 12, "")):
            self._log(line_id, self.now - timedelta(minutes=minutes), None, cause=cause)
        for line_id, days in ((lines[5], -6), (lines[32], 9), (lines[12], 23)):
            due: date = self.now.date() + timedelta(days=days)
            due = WorkingDays(holiday_country="RO").first_from(due)
            records.save(self.edit, Job(line_id=line_id, work="inspection", due=due, cost=900))
        demo_night.add_places(self.rows, built)
        demo_night.add_crews_and_steps(self.rows[-2:], [built[3], built[24]], self.now)
        built.append(of_chapter)
        sections, zones, trees = demo_feeders.simulate(built, self.rows)
        routes.replace(self.edit, demo_routes.simulate(built, places, trees, self.rows))
        self.edit.insert_many(t.sections, list(map(_named_row, sections)))
        self.edit.insert_many(t.zones, list(map(_named_row, zones)))
        causes = records.cause_ids(
            self.edit,
            dict.fromkeys(r["cause"] for r in self.rows if r["cause"]),
            preventable={name_key(cause): False for cause in demo_causes.CAUSES},
        )
        named = [(row["line_id"], row["component"]) for row in self.rows if row["component"]]
        parts = records.component_ids(self.edit, named)
        for row in self.rows:
            row["cause_id"] = causes.get(row.pop("cause"))
            row["component_id"] = parts.get((row["line_id"], row.pop("component")))
        self.edit.insert_many(t.interruptions, sorted(self.rows, key=lambda row: row["start"]))

    def _log(self, line_id: int, start: datetime, minutes: float | None, **rest: Any) -> None:
        end = None if minutes is None else start + timedelta(minutes=minutes)
        blank = dict.fromkeys(("customers", "energy_kwh", "cost", "expected_end"))
        blank |= dict.fromkeys(("latitude", "longitude"))
        plain = {
            "planned": False,
            "renewal": False,
            "cause": "",
            "component": "",
            "action": "",
            "notes": "Simulated",
            "location": "",
            "steps": "",
            "crew": "",
            "device": "",
        }
        times = {"line_id": line_id, "start": start, "end": end, "duration_min": minutes}
        self.rows.append(blank | plain | times | rest)

    def _chapter_line(self) -> Line:
        line, rows = demo_chapter.line_and_records(self.today)
        line_id = records.save(self.edit, replace(line, district="South"))
        records.add_default_components(self.edit, [line_id])
        for row in rows:
            self._log(line_id, **row)
        return replace(line, id=line_id)

    def _line(self, family: _Family, name: str) -> Line:
        random, high = self.random, family.voltage_kv > 20
        length, power = (
            round(random.uniform(34, 64), 1),
            round(random.uniform(1, 4) * (5 if high else 1), 1),
        )
        pillars = round(length * (4 if high else 12))
        line = Line(
            name=name,
            voltage_kv=family.voltage_kv,
            length_km=length,
            power_mw=power,
            capacity_mva=round(power * 1.8, 1),
            customers=round(power * random.uniform(500, 900)),
            conductor_type="ACSR 185" if high else "ACSR 70",
            simple_concrete_pillars=0 if high else round(pillars * 0.8),
            special_concrete_pillars=0 if high else round(pillars * 0.2),
            special_metal_pillars=pillars if high else 0,
            porcelain_insulators=pillars * 2,
            glass_insulators=pillars,
            ground_sockets=pillars // 2,
            records_from=self.first.date(),
            group_name=family.group,
            district=_DISTRICTS[name.split()[0]],
            notes="Simulated line, with its route, and any zones and network that it has.",
        )
        whole = None
        if family.overhaul:
            whole = self._past(family.overhaul)
            built = self._at(-whole[0]).date()
            line = replace(line, commissioned=built, **_priced(family.overhaul, length))
        line = replace(line, id=records.save(self.edit, line))
        if random.random() < 0.3:
            losses: dict[str, Any] = {
                "power_mw": round(power / 5, 1),
                "loss_per_mwh": 2400.0,
                "loss_per_interruption": 1500.0,
            }
            works = str(random.choice(["Sawmill", "Dairy", "Cold store", "Quarry"]))
            records.save(self.edit, Consumer(line_id=line.id, name=works, **losses))
        size = length / 40 * random.gamma(12, 1 / 12)
        for part, (beta, per_year) in zip(DEFAULT_COMPONENTS, family.parts, strict=True):
            age_days, renewals = whole or self._renewed_alone(line, part)
            if whole:
                records.save(self.edit, Component(line_id=line.id, name=part))
            rated_days = _RATED_YEARS * clock.YEAR_DAYS
            alpha = size * per_year / clock.YEAR_DAYS / (beta * rated_days ** (beta - 1))
            for day in self._failures(alpha, beta, 0.25, 20, age_days, renewals):
                self._forced(line, day, str(self.details.choice(_WORN_CAUSES[part])), part)
        if whole:
            self._planned(line, whole[1], cost=line.renewal_cost, renewal=True)
        self._planned(line, random.uniform(0, _DAYS - 1, 6).tolist(), cause="Switching")
        self._external(line)
        return line

    def _past(self, renewal: _Renewal) -> tuple[int, list[float]]:
        """Return the age in days when the records begin, and the day of any renewal in them."""
        life_days = self.random.uniform(*renewal.every_years) * clock.YEAR_DAYS
        age_days = round(self.random.uniform(0.2, 0.97) * life_days)
        due_day = life_days - age_days
        return age_days, [due_day] if due_day < _DAYS - 2 else []

    def _renewed_alone(self, line: Line, part: str) -> tuple[int, list[float]]:
        """Save a component with its price and its renewals, and give its `_past`."""
        age_days, renewals = self._past(_RENEWALS[part])
        prices = _priced(_RENEWALS[part], line.length_km or 0)
        installed = self._at(-age_days).date()
        records.save(
            self.edit, Component(line_id=line.id, name=part, installed=installed, **prices)
        )
        self._planned(line, renewals, component=part, cost=prices["renewal_cost"], renewal=True)
        return age_days, renewals

    def _causes_and_actions(self, lines: list[Line]) -> None:
        examples = {one.name: one for one in actions.from_file(None, actions.EXAMPLES).actions}
        for action in examples.values():
            # In a gale, whole trees fall from beyond the corridor that is trimmed.
            in_storms = 0.2 if action.name == demo_causes.TRIMMING else None
            records.save(self.edit, replace(action, example=False, storm_reduction=in_storms))
        # Lines of 110 kV stand taller, in wider corridors.
        sizes = np.array(
            [(n.length_km or 0) / 40 * (1 if n.voltage_kv == 20 else 0.15) for n in lines]
        )
        made = demo_causes.simulate(sizes, _DAYS // 365, self.first.timetuple().tm_yday)
        for place, day, cause in made.failures:
            self._forced(lines[place], day, cause)
        for place, day, name in made.work:
            line, action = lines[place], examples[name]
            cost = (action.cost_per_km or 0) * (line.length_km or 0) + (action.cost_per_line or 0)
            self._planned(line, [day], action=name, cost=round(cost))

    def _failures(
        self,
        alpha: float,
        beta: float,
        season: float,
        peak: int,
        age_days: int = 0,
        renewals: Sequence[float] = (),
    ) -> np.ndarray:
        return failure_days(
            self.random,
            alpha=alpha,
            beta=beta,
            effectiveness=_EFFECTIVENESS,
            age_days=age_days,
            renewals=renewals,
            days=_DAYS - 1,
            season=season,
            peak_day=peak - self.first.timetuple().tm_yday,
        )

    def _external(self, line: Line) -> None:
        size = (line.length_km or 0) / 40 / 365.25
        for cause, per_year, peak in _MOMENTARY:
            for day in self._failures(size * per_year, 1, 0.9, peak):
                self._forced(line, day, cause, minutes=1)
        for day in self.storms[self.random.random(len(self.storms)) < 0.25]:
            self._forced(line, day // 1 + self.random.random(), "Wind and ice")

    def _at(self, day: float) -> datetime:
        return self.first + timedelta(minutes=round(day * clock.DAY_MIN))

    def _forced(self, line: Line, day: float, cause: str, part: str = "", minutes: int = 0) -> None:
        minutes = minutes or min(round(self.details.lognormal(4.7, 0.7)) + 5, 1400)
        # Most of the customers of a 110 kV line are fed another way.
        share = self.details.uniform(0.2, 1) * (1 if line.voltage_kv == 20 else 0.3)
        cost = _REPAIR_COSTS[line.voltage_kv or 0] * self.details.lognormal(-0.08, 0.4)
        self._log(
            line.id,
            self._at(day),
            minutes,
            cause=cause,
            component=part,
            customers=round((line.customers or 0) * share),
            energy_kwh=round((line.power_mw or 0) * share * minutes / 0.06),
            cost=round(cost, -1) if minutes > 1 else None,
        )

    def _planned(
        self, line: Line, days: list[float], cause: str = "Maintenance", **rest: Any
    ) -> None:
        for day in days:
            minutes = int(self.random.integers(2, 9)) * 30
            start, customers = self._at(day // 1 + 0.375), (line.customers or 0) // 8
            self._log(
                line.id, start, minutes, planned=True, cause=cause, customers=customers, **rest
            )
