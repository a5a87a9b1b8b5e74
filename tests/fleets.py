"""Simulated fleets with known truth, for tests and benchmarks."""

from dataclasses import dataclass, replace

import numpy as np

import causal
from lineward.analysis.failures.history import WHOLE_LINE, Events, History
from lineward.analysis.failures.observation import Dates, observe
from lineward.analysis.model.backtest import backtest
from lineward.analysis.model.fit import fit_fleet
from lineward.services.demo.demo_wear import failure_days, renewal_days

FIRST_DAY = 14_610.0  # 2010-01-01


def events(lines, days, minutes=60.0, preventable=True):
    size = len(days)
    made = Events(
        np.broadcast_to(lines, size).astype(int),
        np.asarray(days, float),
        np.broadcast_to(minutes, size).astype(float),
        np.full(size, WHOLE_LINE),
        np.zeros(size, int),
        np.broadcast_to(preventable, size).astype(bool),
        np.full(size, np.nan),
        np.full(size, np.nan),
        np.full(size, np.nan),
        np.zeros(size, int),
        np.ones(size),
        np.full(size, np.nan),
        np.zeros(size, np.uint32),
    )
    return made[np.lexsort((made.day, made.line))]


def history_of(forced, days, lines=1, renewals=None, first_day=0.0, planned=None):
    none = events([], [])
    return History(
        as_of=first_day + days,
        start_day=np.full(lines, first_day),
        end_day=np.full(lines, first_day + days),
        commissioned_day=np.full(lines, np.nan),
        length_km=np.full(lines, np.nan),
        group=np.zeros(lines, int),
        forced=forced,
        planned=none if planned is None else planned,
        renewal_records=none if renewals is None else renewals,
        momentary_min=3.0,
    )


@dataclass
class Fleet:
    history: History
    alpha: np.ndarray
    age_days: np.ndarray
    external_per_day: float


def simulated(
    seed,
    lines=40,
    years=8.0,
    beta=1.0,
    rho=0.8,
    per_year=4.0,
    season=0.0,
    storms_per_year=0.0,
    renewed=True,
    oldest_years=0.0,
):
    """`per_year` is a typical line's rate over its first three years. No causes are recorded."""
    random = np.random.default_rng(seed)
    days, first = years * 365.25, FIRST_DAY + random.integers(365)
    alpha = per_year * 3 / (3 * 365.25) ** beta * random.gamma(4, 1 / 4, lines)
    storms = random.uniform(0, days - 2, random.poisson(storms_per_year * years))
    severity, peak = random.lognormal(-0.4, 0.8, len(storms)), random.uniform(0, 365)
    failed, done, ages = [], [], []
    for line in range(lines):
        renewals = renewal_days(random, days, 1, 4) if renewed else []
        ages.append(random.uniform(0, oldest_years * 365.25))
        own = failure_days(
            random,
            alpha=alpha[line],
            beta=beta,
            effectiveness=rho,
            age_days=ages[-1],
            renewals=renewals,
            days=days,
            season=season,
            peak_day=peak,
        )
        trips = random.poisson(severity * 2.5) * (random.random(len(storms)) < 0.4)
        hit = np.repeat(storms, trips) + random.uniform(0, 2, trips.sum())
        failed += [(line, first + day) for day in (*own, *hit)]
        done += [(line, first + day) for day in renewals]
    forced, renewals = (events(*np.array(rows).reshape(-1, 2).T, 10.0) for rows in (failed, done))
    history = history_of(forced, days, lines, renewals, first)
    return Fleet(history, alpha, np.array(ages), storms_per_year * np.exp(-0.08) / 365.25)


def as_history(fleet):
    """One of the fleets of `causal`. Its causes are numbered from 1."""
    line, day, cause, minutes = np.array(sorted(fleet.failures)).T
    forced = replace(
        events(line, FIRST_DAY + day, 4.0), customer_minutes=minutes, cause=cause.astype(int) + 1
    )
    history = history_of(forced, 365.25 * fleet.world.years, fleet.world.lines, first_day=FIRST_DAY)
    return replace(
        history, length_km=fleet.length_km, family_of_cause=dict(enumerate(causal.FAMILIES, 1))
    )


def observed(history, typed=(), today=30_000):
    """The history as its records show it, and the findings. The `typed` lines keep their start."""
    blank = np.full(len(history.group), np.nan)
    typed_day = np.where(np.isin(np.arange(len(blank)), typed), np.floor(history.start_day), np.nan)
    as_of = np.ceil(history.as_of)
    whole_days = replace(history, as_of=as_of, end_day=np.ceil(history.end_day))
    return observe(whole_days, Dates(typed_day, blank), today)


def without(history, first_day, end_day, lines=None):
    """The history with the forced records of a time lost, on some lines or on all."""
    forced = history.forced
    lost = (forced.day >= first_day) & (forced.day < end_day)
    if lines is not None:
        lost &= np.isin(forced.line, lines)
    return replace(history, forced=forced[~lost])


def checked(history):
    """The last year, forecast from the rest."""
    earlier = fit_fleet(history.between(-np.inf, history.as_of - 365))
    return backtest(history, list(earlier.values()))
