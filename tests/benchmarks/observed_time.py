"""How often late lines, strays and gaps are found in simulated logs, rightly and wrongly."""

from dataclasses import replace

import measure  # noqa: F401  (puts tests/ on the path)
import numpy as np

from fleets import events, observed, simulated, without
from lineward.analysis.failures.history import joined

FLEETS = 40
ROUGH = {"season": 0.8, "storms_per_year": 3}


def log(seed, **world):
    return simulated(seed, **{"renewed": False} | world).history


def mixed(seed, beta):
    """A third of the lines wear from new, and the rest are steady."""
    steady = log(seed)
    worn = log(seed + 1000, beta=beta, per_year=8 ** (1 - beta) * 3 ** (beta - 1) * 4)
    forced = worn.forced[worn.forced.line % 3 == 0]
    forced = replace(forced, day=forced.day - worn.as_of + steady.as_of)
    return replace(steady, forced=joined(steady.forced[steady.forced.line % 3 > 0], forced))


CLEAN = {
    "steady, 4 a year": log,
    "seasons and storms": lambda seed: log(seed, **ROUGH),
    "seasons and storms, 2 years": lambda seed: log(seed, years=2, **ROUGH),
    "seasons and storms, 5 lines": lambda seed: log(seed, lines=5, per_year=2, **ROUGH),
    "sparse, 0.1 a year": lambda seed: log(seed, lines=200, per_year=0.1),
    "wear and renewals": lambda seed: log(seed, beta=2.5, renewed=True, per_year=2),
    "all wear from new, β 3": lambda seed: log(seed, beta=3, per_year=0.3),
    "a third wear from new, β 2": lambda seed: mixed(seed, 2),
    "a third wear from new, β 3": lambda seed: mixed(seed, 3),
    "one line, 1 a year": lambda seed: log(seed, lines=1, per_year=1),
    "one line from new, β 3": lambda seed: log(seed, lines=1, beta=3, per_year=0.7),
}


def false_alarms():
    print("Clean logs: fleets with a late line, a stray, a gap; share of all lines shortened")
    for name, make in CLEAN.items():
        found = [observed(make(seed)) for seed in range(FLEETS)]
        kinds = ("late_lines", "strays", "gaps")
        fleets = [sum(bool(getattr(one, kind)) for _, one in found) for kind in kinds]
        share = np.mean([len(one.late_lines) / len(history.group) for history, one in found])
        print(f"  {name:30} {fleets} of {FLEETS}; {share:.2%}")


def late_lines():
    print("Lines enter midway: found, others shortened, observed over true time of those found")
    for late, per_year in ((20, 1), (20, 2), (20, 6), (36, 2), (5, 2), (1, 2), (1, 6)):
        rows = []
        for seed in range(FLEETS):
            whole = log(seed, per_year=per_year, season=0.5)
            day = whole.as_of - 1461
            history, found = observed(without(whole, -np.inf, day, np.arange(late)))
            lines = np.array([one.line for one in found.late_lines], int)
            right = lines[lines < late]
            rows.append((len(right), (lines >= late).sum(), history.observed_days[right].sum()))
        right, wrong, days = np.sum(rows, axis=0)
        shares = f"{right / late / FLEETS:.0%}, {wrong / (40 - late) / FLEETS:.1%}"
        print(f"  {late} of 40 lines, {per_year} a year: {shares}, {days / right / 1461:.2f}")


def leaving_lines():
    print("Lines leave midway: found, and others taken to leave")
    for leaving, per_year in ((20, 1), (20, 2), (20, 6), (1, 2), (1, 6)):
        right = wrong = 0
        for seed in range(FLEETS):
            whole = log(seed, per_year=per_year, season=0.5)
            _, found = observed(without(whole, whole.as_of - 1461, np.inf, np.arange(leaving)))
            lines = np.array([line for gap in found.gaps for line in gap.lines])
            right, wrong = right + (lines < leaving).sum(), wrong + (lines >= leaving).sum()
        shares = f"{right / leaving / FLEETS:.0%}, {wrong / (40 - leaving) / FLEETS:.1%}"
        print(f"  {leaving} of 40 lines, {per_year} a year: {shares}")


def gaps_and_strays():
    print("Fleets in which a gap of 60, 180, 365 and 730 days, and a stray, are found")
    for lines, per_year in ((40, 4), (10, 2), (1, 6)):
        counts = np.zeros(5, int)
        for seed in range(FLEETS):
            whole = log(seed, lines=lines, per_year=per_year, season=0.5)
            day = whole.start_day[0] + 1200
            logs = [without(whole, day, day + days) for days in (60, 180, 365, 730)]
            counts[:4] += [bool(observed(one)[1].gaps) for one in logs]
            stray = joined(whole.forced, events([0], [whole.start_day[0] - 1400]))
            counts[4] += bool(observed(replace(whole, forced=stray))[1].strays)
        print(f"  {lines} lines, {per_year} a year: {counts.tolist()} of {FLEETS}")


if __name__ == "__main__":
    false_alarms()
    late_lines()
    leaving_lines()
    gaps_and_strays()
