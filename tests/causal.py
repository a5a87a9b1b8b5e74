"""Simulated fleets whose rates by cause are known, for the plans of actions and their effects.

They share no code with Lineward, and mostly not its form: lines differ by lognormal or two-point
laws, drift from year to year, meet storms and seasons, and lose customer-minutes by a gamma law.
"""

import csv
import io
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta

import numpy as np

CAUSES = ("Tree", "Bird", "Lightning", "Wind", "Broken conductor", "Unknown")
FAMILIES = ("vegetation", "wildlife", "lightning", "weather", "equipment", "unknown")
PER_KM_YEAR = np.array([0.030, 0.020, 0.012, 0.020, 0.025, 0.020])
FIRST_YEAR = 2010


@dataclass(frozen=True)
class World:
    """`law` is how lines differ in each cause; `shared` how they differ in all causes at once.

    With `gales`, a few days a year bring two thirds of the customer-minutes, as tree faults.
    `miscoded` gives the years, from zero, in which the log has the share `miscoded_share` of the
    causes `miscoded_from` under the cause `miscoded_as`.
    """

    lines: int = 300
    years: int = 4
    law: str = "gamma"
    shared: float = 0.0
    drift: float = 0.0
    storms: bool = False
    gales: bool = False
    miscoded: tuple = ()
    miscoded_from: tuple = ("Broken conductor",)
    miscoded_as: str = "Bird"
    miscoded_share: float = 0.5

    def draw_rates(self, random, length_km):
        size = len(length_km), len(CAUSES)
        own = {
            "gamma": lambda: random.gamma(1.5, 1 / 1.5, size),
            "lognormal": lambda: random.lognormal(-(0.7**2) / 2, 0.7, size),
            "two-point": lambda: np.where(random.random(size) < 0.25, 2.5, 0.5),
        }[self.law]()
        common = random.gamma(self.shared**-2, self.shared**2, (size[0], 1)) if self.shared else 1
        return length_km[:, None] * PER_KM_YEAR * own * common

    def draw_minutes(self, random, size):
        """Each line's mean customer-minutes in a failure."""
        return 40_000 * random.lognormal(-(0.8**2) / 2, 0.8, size)


WORLDS = {
    "gamma": World(),
    "lognormal, shared": World(law="lognormal", shared=0.5),
    "two-point, storms": World(law="two-point", storms=True),
    "drifting, shared, storms": World(law="lognormal", shared=0.4, drift=0.3, storms=True),
}
_HARD = World(lines=200, law="lognormal", shared=0.4)
HARD_WORLDS = {
    "plain": _HARD,
    "gales": replace(_HARD, gales=True),
    "equipment coded as birds": replace(_HARD, miscoded=(0, 1)),
    "the same, in the middle years": replace(_HARD, miscoded=(1, 2)),
    "coding improves": replace(
        _HARD, miscoded=(0, 1), miscoded_from=CAUSES, miscoded_as="Unknown", miscoded_share=0.65
    ),
}
GALES_A_YEAR, GALE_FAILURES_A_CALM_ONE, GALE_MINUTES = 4, 0.5, 4
MINUTES_SHAPE = 0.8
TRIPS_IN_A_STORM = 2.0


@dataclass
class Fleet:
    """`failures` holds (line, day, cause, customer-minutes), and `work` (line, day, action).

    `episodes` counts each line's failures by cause, with a storm's trips as one.
    """

    world: World
    length_km: np.ndarray
    per_year: np.ndarray
    minutes: np.ndarray
    episodes: np.ndarray
    failures: list = field(default_factory=list)
    work: list = field(default_factory=list)

    @property
    def as_of(self):
        return date(FIRST_YEAR + self.world.years, 1, 1)

    @property
    def in_gales_per_year(self):
        """By line. They follow its length, and in part its trees."""
        exposure = np.sqrt(self.length_km * self.per_year[:, 0])
        total = GALE_FAILURES_A_CALM_ONE * self.per_year.sum() * self.world.gales
        return total * exposure / exposure.sum()

    def counts(self, first_day=0, last_day=np.inf):
        counts = np.zeros(self.per_year.shape)
        for line, day, cause, _ in self.failures:
            counts[line, cause] += first_day <= day < last_day
        return counts

    def log(self):
        rows = [
            (f"L{line}", _moment(day), 4, "forced", CAUSES[cause], round(minutes), "")
            for line, day, cause, minutes in self.failures
        ]
        rows += [(f"L{n}", _moment(day), 0, "planned", "", "", name) for n, day, name in self.work]
        header = ("line", "start", "duration_min", "kind", "cause", "customer_minutes", "action")
        return _table(header, rows)

    def register(self):
        rows = [(f"L{n}", km, f"{FIRST_YEAR}-01-01") for n, km in enumerate(self.length_km)]
        return _table(("line", "length_km", "records_from"), rows)


def _moment(day):
    return f"{datetime(FIRST_YEAR, 1, 1) + timedelta(days=float(day)):%Y-%m-%d %H:%M}"


def _table(header, rows):
    text = io.StringIO()
    csv.writer(text).writerows([header, *rows])
    return text.getvalue()


def simulate(world, seed, ratio=None, ranked_by="trees", work_day=0.3, treated_a_year=0.1):
    """With a `ratio`, each year from the third trims the untreated lines that were worst.

    That is by the last 365 days' tree faults or by all faults, on `work_day` of the year. It
    multiplies their tree faults by the ratio for good.
    """
    random = np.random.default_rng(seed)
    length_km = np.round(random.lognormal(3.0, 0.6, world.lines), 1) + 0.1
    per_year = world.draw_rates(random, length_km)
    minutes = world.draw_minutes(random, world.lines)
    fleet = Fleet(world, length_km, per_year, minutes, np.zeros(per_year.shape))
    treated_on = np.full(world.lines, np.inf)
    wander = random.normal(size=per_year.shape)
    for year in range(world.years):
        first = (date(FIRST_YEAR + year, 1, 1) - date(FIRST_YEAR, 1, 1)).days
        wander = 0.6 * wander + 0.8 * random.normal(size=per_year.shape)
        rate = per_year * np.exp(world.drift * wander - world.drift**2 / 2)
        if ratio is not None and world.storms:
            rate = rate * random.lognormal(-0.02, 0.2, len(CAUSES))
        coming = _year_of_failures(random, fleet, rate, first)
        cut = first + work_day
        for before in (True, False):
            fleet.failures += [
                (line, day, cause, minutes)
                for line, day, cause, minutes in coming
                if (day < cut) == before
                if cause or day < treated_on[line] or random.random() < ratio
            ]
            if before and ratio is not None and year >= 2:
                last_year = fleet.counts(cut - 365, cut)
                score = last_year[:, 0] if ranked_by == "trees" else last_year.sum(axis=1)
                score = np.where(treated_on < np.inf, -1, score + random.random(world.lines) / 2)
                picked = np.argsort(-score)[: round(treated_a_year * world.lines)]
                treated_on[picked] = cut
                fleet.work += [(line, cut, "Trim") for line in picked]
    if world.gales:
        _gales(random, fleet)
    if world.miscoded:
        _miscode(random, fleet)
    return fleet


def _gales(random, fleet):
    """They differ much in size, and last from some hours to two days."""
    for day in random.uniform(
        0, 365 * fleet.world.years - 2, random.poisson(GALES_A_YEAR * fleet.world.years)
    ):
        size, lasts_days = random.lognormal(-0.32, 0.8) / GALES_A_YEAR, random.uniform(0.3, 2)
        for line in np.repeat(
            range(fleet.world.lines), random.poisson(size * fleet.in_gales_per_year)
        ):
            lost = (
                GALE_MINUTES * fleet.minutes[line] * random.gamma(MINUTES_SHAPE, 1 / MINUTES_SHAPE)
            )
            fleet.failures.append((line, day + random.uniform(0, lasts_days), 0, lost))


def _miscode(random, fleet):
    world = fleet.world
    for row, (line, day, cause, minutes) in enumerate(fleet.failures):
        may_be_wrong = day // 365.25 in world.miscoded and CAUSES[cause] in world.miscoded_from
        if may_be_wrong and random.random() < world.miscoded_share:
            fleet.failures[row] = line, day, CAUSES.index(world.miscoded_as), minutes


def _year_of_failures(random, fleet, rate, first_day):
    """Trees and wind fail mostly in the autumn. In storms, wind trips a line several times."""
    rate, storms, rows = rate.copy(), fleet.world.storms, []
    wind = CAUSES.index("Wind")
    if storms:
        rate[:, wind] /= TRIPS_IN_A_STORM
    storm_days = random.uniform(0, 364, 25)
    for (line, cause), count in np.ndenumerate(random.poisson(rate)):
        days = random.uniform(0, 364.9, count)
        fleet.episodes[line, cause] += count
        if storms and cause == 0:
            days = 364.9 * random.beta(3, 2, count)
        if storms and cause == wind:
            trips = random.geometric(1 / TRIPS_IN_A_STORM, count)
            days = np.repeat(random.choice(storm_days, count), trips)
            days = days + random.uniform(0, 0.9, len(days))
        lost = fleet.minutes[line] * random.gamma(MINUTES_SHAPE, 1 / MINUTES_SHAPE, len(days))
        rows += [(line, first_day + day, cause, one) for day, one in zip(days, lost, strict=True)]
    return rows


ACTIONS = """action,causes,reduction,lasts_years,fades,cost_per_km,cost_per_line
Trim,vegetation,0.6,4,yes,300,0
Guards,wildlife,0.5,12,no,900,2000
Arresters,lightning,0.5,20,no,900,0
Inspect,equipment,0.25,3,no,150,1000
Cover,vegetation; wildlife; weather,0.6,30,no,9000,0
Bury,vegetation; wildlife; lightning; weather,0.95,40,no,20000,0
"""
ACTIONS_WEAK_IN_GALES = "\n".join(
    f"{row},{share}"
    for row, share in zip(
        ACTIONS.splitlines(), ("storm_reduction", 0.05, "", "", "", 0.1, ""), strict=True
    )
)
REPAIR_COST, MINUTE_COST, DISCOUNT_RATE = 3000, 0.2, 0.05


def job_costs(fleet, actions=ACTIONS):
    """By action's name, what it costs on each line."""
    return {
        row["action"]: float(row["cost_per_km"]) * fleet.length_km + float(row["cost_per_line"])
        for row in csv.DictReader(io.StringIO(actions))
    }


def years_prevented(jobs, actions=ACTIONS, discount_rate=DISCOUNT_RATE, column="reduction"):
    """By cause, the present worth of the years of failures that (action, year begun) take away."""
    step = 1 / 200
    years = np.arange(step / 2, 60, step)
    left = np.ones((len(FAMILIES), len(years)))
    for row in csv.DictReader(io.StringIO(actions)):
        strength = np.zeros(len(years))
        for begun in (begun for name, begun in jobs if name == row["action"]):
            age = (years - begun) / float(row["lasts_years"])
            its = (1 - age if row["fades"] == "yes" else 1) * ((age >= 0) & (age < 1))
            strength = np.maximum(strength, its)
        for family in row["causes"].split("; "):
            left[FAMILIES.index(family)] *= (
                1 - float(row.get(column) or row["reduction"]) * strength
            )
    return (1 - left) @ (1 + discount_rate) ** -years * step


def true_benefit(fleet, jobs, actions=ACTIONS, discount_rate=DISCOUNT_RATE):
    """Of (line, action, year begun), from the fleet's true rates."""
    loss = fleet.per_year * (REPAIR_COST + MINUTE_COST * fleet.minutes)[:, None]
    in_gales = fleet.in_gales_per_year * (REPAIR_COST + MINUTE_COST * GALE_MINUTES * fleet.minutes)
    total = 0
    for line in {job[0] for job in jobs}:
        given = [job[1:] for job in jobs if job[0] == line], actions, discount_rate
        total += loss[line] @ years_prevented(*given)
        if fleet.world.gales:
            total += in_gales[line] * years_prevented(*given, "storm_reduction")[0]
    return total
