"""The demo: the line of Sarchiz et al., and forty simulated lines over ten years."""

import tomllib
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from lineward.analysis.wear.simulation import failure_days, renewal_days
from lineward.domain.plans import Job
from lineward.domain.register import DEFAULT_COMPONENTS, Component, Consumer, Level, Line
from lineward.domain.working_days import WorkingDays
from lineward.services import actions, demo_causes, demo_night
from lineward.services.workspace import Workspace, open_scratch
from lineward.store import records
from lineward.store import tables as t
from lineward.store.journal import Edit
from lineward.support import clock
from lineward.support.disk.folders import shipped
from lineward.support.text.names import name_key

_SEED = 2011
_DAYS = 3652
_PLACES = (
    "Aluniș Brădet Cireșu Dumbrava Făget Frasin Gorun Izvoare Lunca Măgura Merișor Nucet Ogor "
    "Păltiniș Plopiș Poiana Prund Răchita Runc Salcia Stejaru Teiuș Ulmet Vadu Zăvoi"
)
_WORN_CAUSES = {
    "Pillars": ("Cracked pillar", "Broken crossarm"),
    "Conductor": ("Broken conductor", "Loose clamp", "Conductor clash"),
    "Insulators": ("Insulator flashover", "Cracked insulator"),
}
# Each cause of momentary trips, their number a year on 40 km, and its peak day of the year.
_MOMENTARY = (("Lightning", 0.5, 200), ("Birds and animals", 0.4, 130), ("Third party", 0.2, 240))


@dataclass(frozen=True)
class _Family:
    """Like lines. `wear` gives each component's β, and its failures a year at the age of three."""

    count: int
    voltage_kv: float
    group: str
    wear: tuple[tuple[float, float], ...]
    renewed_whole: bool


_FAMILIES = (
    _Family(22, 20.0, "", ((1.0, 0.3), (1.7, 1.1), (2.2, 2.0)), False),
    _Family(8, 20.0, "20 kV polluted area", ((1.9, 0.5), (1.9, 1.5), (1.9, 3.0)), True),
    _Family(10, 110.0, "", ((1.0, 0.1), (1.0, 0.4), (1.0, 0.5)), True),
)


def open_demo(now: datetime | None = None) -> Workspace:
    """A throw-away database with records up to `now`. It never touches the user's own."""
    workspace = open_scratch()
    workspace.is_demo = True
    with workspace.edit("Make the demo") as edit:
        _Builder(edit, now or clock.now()).build()
    workspace.undo_steps.clear()
    return workspace


class _Builder:
    def __init__(self, edit: Edit, now: datetime) -> None:
        self.edit, self.now = edit, now
        self.today = clock.midnight(now.date())
        self.first = self.today - timedelta(days=_DAYS)
        self.random = np.random.default_rng(_SEED)
        self.storms = self.random.uniform(0, _DAYS - 2, 14)
        self.rows: list[dict[str, Any]] = []

    def build(self) -> None:
        settings = {"utility_name": "Demo utility (simulated data)", "customer_minute_cost": 0.1}
        records.save_settings(self.edit, settings | {"holiday_country": "RO"})
        for voltage, repair, renewal in ((20.0, 2500, 80000), (110.0, 9000, 240000)):
            level = Level(
                voltage_kv=voltage, failure_cost=repair, renewal_cost=renewal, energy_price=530
            )
            records.save(self.edit, level)
        self._chapter_line()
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
        demo_night.add_places(self.rows)
        demo_night.add_crews_and_steps(self.rows[-2:], [built[3], built[24]], self.now)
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
        }
        times = {"line_id": line_id, "start": start, "end": end, "duration_min": minutes}
        self.rows.append(blank | plain | times | rest)

    def _chapter_line(self) -> None:
        source = tomllib.loads(shipped("resources", "chapter_line.toml").read_text("utf-8"))
        printed, gap, missing = (
            source["printed"],
            source["unprinted_after_row"],
            source["unprinted"],
        )
        first = self.today - timedelta(days=printed[-1][0] + 1)
        line_id = records.save(self.edit, Line(**source["line"], records_from=first.date()))
        records.add_default_components(self.edit, [line_id])
        for day, minutes in printed:
            notes = "Table 1 of Sarchiz et al. (2011)"
            self._log(line_id, first + timedelta(days=day), minutes, notes=notes)
        total = source["mttr_days"] * clock.DAY_MIN * (len(printed) + missing - 1)
        shares = self.random.dirichlet(np.full(missing, 4)) * (total - sum(m for _, m in printed))
        days = np.linspace(printed[gap - 1][0], printed[gap][0], missing + 2)[1:-1]
        for day, minutes in zip(days, np.diff(np.cumsum(shares).round(), prepend=0), strict=True):
            start = first + timedelta(minutes=round(day * clock.DAY_MIN))
            notes = "Simulated stand-in for a row that Sarchiz et al. do not print"
            self._log(line_id, start, float(minutes), notes=notes)

    def _line(self, family: _Family, name: str) -> Line:
        random, high = self.random, family.voltage_kv > 20
        length, power = (
            round(random.uniform(18, 70), 1),
            round(random.uniform(1, 4) * (1 + 4 * high), 1),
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
            simple_concrete_pillars=round(pillars * 0.8 * (not high)),
            special_concrete_pillars=round(pillars * 0.2 * (not high)),
            special_metal_pillars=pillars * high,
            porcelain_insulators=pillars * 2,
            glass_insulators=pillars,
            ground_sockets=pillars // 2,
            records_from=self.first.date(),
            group_name=family.group,
            notes="Simulated line.",
        )
        line = replace(line, id=records.save(self.edit, line))
        if random.random() < 0.3:
            losses: dict[str, Any] = {
                "power_mw": round(power / 5, 1),
                "loss_per_mwh": 2400.0,
                "loss_per_interruption": 1500.0,
            }
            works = str(random.choice(["Sawmill", "Dairy", "Cold store", "Quarry"]))
            records.save(self.edit, Consumer(line_id=line.id, name=works, **losses))
        whole = renewal_days(random, _DAYS - 2, 2, 6)
        size = length / 40 * random.gamma(6, 1 / 6)
        for part, (beta, per_year), price in zip(
            DEFAULT_COMPONENTS, family.wear, (1800, 1000, 700), strict=True
        ):
            cost = None if family.renewed_whole else round(price * length, -2)
            records.save(self.edit, Component(line_id=line.id, name=part, renewal_cost=cost))
            renewals = whole if family.renewed_whole else renewal_days(random, _DAYS - 2, 2, 6)
            if cost:
                self._planned(line, renewals, component=part, cost=cost, renewal=True)
            alpha = size * per_year / 365.25 / (beta * 1096 ** (beta - 1))
            for day in self._failures(alpha, beta, renewals, 0.25, 20):
                self._forced(line, day, str(random.choice(_WORN_CAUSES[part])), part)
        if family.renewed_whole:
            self._planned(line, whole, cost=240000.0 if high else 80000.0, renewal=True)
        self._planned(line, random.uniform(0, _DAYS - 1, 6).tolist(), cause="Switching")
        self._external(line)
        return line

    def _causes_and_actions(self, lines: list[Line]) -> None:
        examples = {one.name: one for one in actions.from_file(None, actions.EXAMPLES)[0]}
        for action in examples.values():
            records.save(self.edit, replace(action, example=False))
        # Lines of 110 kV stand taller, in wider corridors.
        sizes = np.array(
            [(n.length_km or 0) / 40 * (1 if n.voltage_kv == 20 else 0.3) for n in lines]
        )
        made = demo_causes.simulate(sizes, _DAYS // 365, self.first.timetuple().tm_yday)
        for place, day, cause in made.failures:
            self._forced(lines[place], day, cause)
        for place, day, name in made.work:
            line, action = lines[place], examples[name]
            cost = (action.cost_per_km or 0) * (line.length_km or 0) + (action.cost_per_line or 0)
            self._planned(line, [day], action=name, cost=round(cost))

    def _failures(
        self, alpha: float, beta: float, renewals: list[float], season: float, peak: int
    ) -> np.ndarray:
        return failure_days(
            self.random,
            alpha=alpha,
            beta=beta,
            effectiveness=0.8,
            age_days=700,
            renewals=renewals,
            days=_DAYS - 1,
            season=season,
            peak_day=peak - self.first.timetuple().tm_yday,
        )

    def _external(self, line: Line) -> None:
        size = (line.length_km or 0) / 40 / 365.25
        for cause, per_year, peak in _MOMENTARY:
            for day in self._failures(size * per_year, 1, [], 0.9, peak):
                self._forced(line, day, cause, minutes=1)
        for day in self.storms[self.random.random(len(self.storms)) < 0.25]:
            self._forced(line, day // 1 + self.random.random(), "Wind and ice")

    def _at(self, day: float) -> datetime:
        return self.first + timedelta(minutes=round(day * clock.DAY_MIN))

    def _forced(self, line: Line, day: float, cause: str, part: str = "", minutes: int = 0) -> None:
        minutes = minutes or min(round(self.random.lognormal(4.7, 0.7)) + 5, 1400)
        # Most of the customers of a 110 kV line are fed another way.
        share = self.random.uniform(0.2, 1) * (1 if line.voltage_kv == 20 else 0.3)
        self._log(
            line.id,
            self._at(day),
            minutes,
            cause=cause,
            component=part,
            customers=round((line.customers or 0) * share),
            energy_kwh=round((line.power_mw or 0) * share * minutes / 0.06),
            cost=round(self.random.lognormal(7.7, 0.4), -1) if minutes > 1 else None,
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
