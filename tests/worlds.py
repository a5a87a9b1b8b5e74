"""Simulated fleets whose truth is known, and mostly not a power law. No code is Lineward's.

A fleet has 30 to 60 lines, 6 to 10 years of records, 1 to 6 failures a line-year, a season and
storms. A failure costs 1 and a piece of work 5. `Fleet.judge` gives the true cost of a five-year
plan, counting the state that it leaves, beside that of the best policy by dynamic programming.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

YEAR = 365.25
WORK_COST = 5.0
PLAN_YEARS = 5
FIRST = datetime(2012, 1, 1)
STEPS_A_YEAR = 6
AGES = np.arange(130 * STEPS_A_YEAR) / STEPS_A_YEAR
NEVER_TREATED = 80.0


def steady(age):
    return np.ones_like(age)


def power_law(beta):
    return lambda age: (age / 2) ** (beta - 1)


def doubling(age):
    return 2 ** ((age - 40) / 12)


def regrowth(age):
    return 1.6 * -np.expm1(-((age / 3) ** 2))


def halved_for_good(age):
    return np.where(age < NEVER_TREATED, 0.5, 1.0)


@dataclass(frozen=True)
class World:
    """`shape` multiplies, by age in years, the rate of the failures that work acts on.

    Those are the share `moved` of a line's own failures. Work keeps the share `kept` of the age,
    and comes on a "cycle", "once", to last year's "worst" lines, or "never".
    """

    shape: Callable = steady
    kept: float = 0.2
    moved: float = 0.8
    cause: str = "Broken conductor"
    work: str = "cycle"
    cycle_years: tuple = (1.5, 5)
    start_ages: tuple = (0, 6)
    dated: bool = False
    wearing_lines: float = 1.0
    drift: float = 0.0
    late_lines: float = 0.0
    reporting: float = 1.0
    gradual: bool = False
    false_renewals: float = 0.0
    built_worse: bool = False


NO_WEAR = {
    "steady": World(),
    "the worst renewed": World(work="worst"),
    "drifting, the worst renewed": World(work="worst", drift=0.35),
    "half join late": World(late_lines=0.5),
    "half join late, no renewals": World(late_lines=0.5, work="never"),
    "reporting steps up": World(reporting=1.5),
    "reporting steps up, no renewals": World(reporting=1.5, work="never"),
    "reporting grows, no renewals": World(reporting=1.5, gradual=True, work="never"),
}
WORLDS = NO_WEAR | {
    "power law": World(power_law(1.5)),
    "exponential": World(doubling, start_ages=(20, 60), dated=True, work="once"),
    "trees": World(regrowth, kept=0, moved=0.6, cause="Tree contact", cycle_years=(3, 7)),
    "lasting step": World(
        halved_for_good, kept=0, moved=1, work="once", start_ages=(NEVER_TREATED, NEVER_TREATED)
    ),
    "mixed": World(power_law(2), wearing_lines=1 / 3),
    "minor work marked": World(power_law(1.5), false_renewals=0.4),
}
BUILT_WORSE = World(start_ages=(5, 60), dated=True, work="once", built_worse=True)
EARLY_FAILURES = World(lambda age: (np.maximum(age, 0.05) / 2) ** -0.35)


class Verdict(NamedTuple):
    """Regrets are shares of the best policy's cost in the five years."""

    regret: float
    idle_regret: float
    saving: float


@dataclass
class Fleet:
    """By line: `moving` and `other` are failures a year, the first at a shape of 1."""

    world: World
    days: int
    moving: np.ndarray
    other: np.ndarray
    wears: np.ndarray
    first_age: np.ndarray
    age: np.ndarray
    rows: list

    @property
    def as_of(self):
        return (FIRST + timedelta(days=self.days)).date()

    def log(self):
        def text(day, line, cause):
            start = f"{FIRST + timedelta(days=day):%Y-%m-%d %H:%M}"
            kind = "planned\tyes" if cause == "Maintenance" else "forced\t"
            return f"L{line:02}\t{start}\t20\t{cause}\t{kind}"

        header = "line\tstart\tduration_min\tcause\tkind\trenewal"
        return "\n".join([header, *(text(*row) for row in sorted(self.rows))])

    def register(self):
        rows = ["line\tvoltage_kv\tcommissioned"]
        for line, age in enumerate(self.first_age):
            built = (FIRST - timedelta(days=age * YEAR)).date() if self.world.dated else ""
            rows.append(f"L{line:02}\t20\t{built}")
        return "\n".join(rows)

    def rate(self, line, age):
        """Failures a year."""
        shape = self.world.shape(age) if self.wears[line] else steady(age)
        return self.moving[line] * shape + self.other[line]

    def next_year(self):
        ahead = (np.arange(24) + 0.5) / 24
        return sum(self.rate(line, age + ahead).mean() for line, age in enumerate(self.age))

    def judge(self, dates: dict[str, list[date]]) -> Verdict:
        """`dates` gives the days of the planned work, by the line's name."""
        policy = _Policy(self)
        planned, idle, best, spent = 0.0, 0.0, 0.0, 0.0
        for line, age in enumerate(self.age):
            years = [(day - self.as_of).days / YEAR for day in dates.get(f"L{line:02}", ())]
            planned += sum(policy.follow(line, age, sorted(years)))
            idle += sum(policy.follow(line, age, []))
            within, left = policy.follow(line, age, policy.best_years(line, age))
            best += within + left
            spent += within
        return Verdict((planned - best) / spent, (idle - best) / spent, idle - planned)


class _Policy:
    """The least cost to come, by line and age, at each step of the plan and at its end."""

    def __init__(self, fleet):
        self.fleet = fleet
        lines = range(len(fleet.age))
        middle = AGES + 0.5 / STEPS_A_YEAR
        self.step_cost = np.array([fleet.rate(line, middle) for line in lines]) / STEPS_A_YEAR
        # The worth of the state left is a mean over ends 30 to 45 years on, so that no end shows.
        to_come, later = np.zeros(self.step_cost.shape), []
        for step in range(45 * STEPS_A_YEAR):
            to_come = np.minimum(*self._choices(to_come))
            if step >= 30 * STEPS_A_YEAR:
                later.append(to_come)
        self.left = to_come = np.mean(later, axis=0)
        self.gain_from_work = []
        for _ in range(PLAN_YEARS * STEPS_A_YEAR):
            waiting, working = self._choices(to_come)
            self.gain_from_work.insert(0, waiting - working)
            to_come = np.minimum(waiting, working)

    def _choices(self, to_come):
        waiting = self.step_cost + np.column_stack([to_come[:, 1:], to_come[:, -1]])
        place = np.arange(len(AGES)) * self.fleet.world.kept
        below, part = place.astype(int), place % 1
        return waiting, WORK_COST + waiting[:, below] * (1 - part) + waiting[:, below + 1] * part

    def best_years(self, line, age):
        years = []
        for step, gain in enumerate(self.gain_from_work):
            if np.interp(age, AGES, gain[line]) > 0:
                years.append(step / STEPS_A_YEAR)
                age *= self.fleet.world.kept
            age += 1 / STEPS_A_YEAR
        return years

    def follow(self, line, age, work_years):
        """The cost within the plan, and that of the state left."""
        cost, now = WORK_COST * len(work_years), 0.0
        for year in [*work_years, PLAN_YEARS]:
            ages = age + (year - now) * (np.arange(60) + 0.5) / 60
            cost += self.fleet.rate(line, ages).mean() * (year - now)
            end_age = age + year - now
            age, now = end_age * self.fleet.world.kept, year
        return cost, np.interp(end_age, AGES, self.left[line])


def simulate(world, seed, lines=None, years=None):
    random = np.random.default_rng([17, seed])
    lines = lines or int(random.integers(30, 61))
    weeks = int((years or random.uniform(6, 10)) * YEAR / 7)
    level = np.clip(random.uniform(2, 4) * random.lognormal(-0.1, 0.45, lines), 1, 6)
    moving = level * world.moved * random.lognormal(-0.02, 0.2, lines)
    own = level * (1 - world.moved) * random.lognormal(-0.02, 0.2, lines)
    first_age = random.uniform(*world.start_ages, lines)
    moving *= first_age / 32 if world.built_worse else 1
    wears = random.permutation(lines) < lines * world.wearing_lines
    fleet = Fleet(world, 7 * weeks, moving, own, wears, first_age, first_age.copy(), [])
    _live(fleet, random, weeks)
    storms_a_year = _storms(fleet, random)
    fleet.other = own + storms_a_year
    _thin_the_log(fleet, random)
    return fleet


def _live(fleet, random, weeks):
    """Week by week: the failures of the lines' own, and the work."""
    world, lines = fleet.world, len(fleet.age)
    peak = random.uniform()
    next_work = {
        "cycle": random.uniform(0, 1, lines) * random.uniform(*world.cycle_years, lines),
        "once": random.uniform(0.5, weeks / 52 / 0.45, lines),
    }.get(world.work, np.full(lines, np.inf))
    drift, this_year = random.normal(0, world.drift, lines), np.zeros(lines)
    for week in range(weeks):
        now = week * 7 / YEAR
        if world.work == "worst" and week % 52 == 0 and week:
            worst = np.argsort(-this_year)[: lines // 7]
            next_work[worst] = now + random.uniform(0, 0.5, len(worst))
            this_year[:] = 0
        for line in np.flatnonzero(next_work <= now):
            fleet.rows.append((7.0 * week, line, "Maintenance"))
            fleet.age[line] *= world.kept
            again = world.work == "cycle"
            next_work[line] = now + random.uniform(*world.cycle_years) if again else np.inf
        for line in np.flatnonzero(random.random(lines) < world.false_renewals / 52 / 3):
            fleet.rows.append((7.0 * week, line, "Maintenance"))

        memory = 0.7 ** (7 / YEAR)
        drift = memory * drift + random.normal(0, world.drift * (1 - memory**2) ** 0.5, lines)
        exposure = np.exp(drift - world.drift**2 / 2) * 7 / YEAR
        exposure *= 1 + 0.5 * np.cos(2 * np.pi * (now - peak))
        shape = np.where(fleet.wears, world.shape(fleet.age + 3.5 / YEAR), 1)
        other_cause = "Lightning" if world.cause == "Broken conductor" else "Broken conductor"
        for rate, cause in ((fleet.moving * shape, world.cause), (fleet.other, other_cause)):
            counts = random.poisson(rate * exposure)
            this_year += counts
            for line in np.repeat(np.arange(lines), counts):
                fleet.rows.append((7 * (week + random.random()), line, cause))
        fleet.age += 7 / YEAR


def _storms(fleet, random):
    """Two a year trip a part of the lines, some of them again and again. Half name no cause."""
    lines, trips = len(fleet.age), 0
    for day in random.uniform(0, fleet.days - 2, random.poisson(2 * fleet.days / YEAR)):
        hit = random.random(lines) < min(random.lognormal(-2, 0.7), 0.8)
        cause = random.choice(["Storm", ""])
        for line in np.repeat(np.flatnonzero(hit), 1 + random.poisson(0.4, hit.sum())):
            fleet.rows.append((day + random.uniform(0, 1.5), line, cause))
            trips += 1
    return trips / lines / (fleet.days / YEAR)


def _thin_the_log(fleet, random):
    """Leave out what came before a line joined the log, and what was not yet reported."""
    world = fleet.world
    change_day = random.uniform(0.35, 0.65) * fleet.days
    is_late = random.random(len(fleet.age)) < world.late_lines

    def is_logged(day, line, cause):
        progress = day / fleet.days if world.gradual else float(day >= change_day)
        reported = cause == "Maintenance" or random.random() < world.reporting ** (progress - 1)
        return reported and not (is_late[line] and day < change_day)

    fleet.rows = [row for row in fleet.rows if is_logged(*row)]
