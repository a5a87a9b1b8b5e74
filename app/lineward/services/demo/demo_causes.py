"""The demo's failures from outside the line, and its past work on them. All of it is simulated.

Each year the lines that were worst the year before are treated. Trimming prevents what its example
says that it does. The animal guards prevent nothing, though a glance at the log suggests otherwise.
"""

from dataclasses import dataclass, field

import numpy as np

from lineward.support.clock import YEAR_DAYS

TRIMMING, GUARDS = "Trim trees", "Fit animal guards"
TREES, ANIMALS = "Tree on the line", "Birds and animals"
_TRIMMING_PREVENTS, _TRIMMING_LASTS_DAYS = 0.6, 4 * YEAR_DAYS
_SEED = 5
_SEASON = 0.6
_YEAR_DAYS = 365
"""A little short, so that ten of them end before today."""
# Each cause's failures a year on 40 km, the gamma shape of its spread, and its peak day.
CAUSES = {
    TREES: (2.4, 1.5, 300),
    ANIMALS: (1.6, 3.0, 130),
    "Wind and ice": (2.0, 6.0, 20),
    "Lightning": (0.5, 3.0, 200),
    "Third party": (0.4, 3.0, 240),
    "Unknown": (0.7, 6.0, 200),
}
# Each action's cause, the years of it, its lines a year, and the days for which it bars another.
_PAST_WORK = {
    TRIMMING: (TREES, range(1, 10), 6, _TRIMMING_LASTS_DAYS),
    GUARDS: (ANIMALS, range(3, 7), 5, np.inf),
}


@dataclass
class Outside:
    """Each entry is a line's place, a day from the start, and a cause or an action."""

    failures: list[tuple[int, float, str]] = field(default_factory=list)
    work: list[tuple[int, float, str]] = field(default_factory=list)


def simulate(sizes: np.ndarray, years: int, first_yday: int) -> Outside:
    """Simulate lines whose exposures are `sizes`, as multiples of 40 km at 20 kV.

    Each year's counts are the same whatever day of the year the records begin on.
    """
    made = Outside()
    for number, (cause, (per_year, shape, peak_day)) in enumerate(CAUSES.items()):
        random = np.random.default_rng([_SEED, number])
        means = sizes * random.gamma(shape, 1 / shape, len(sizes)) * per_year * years
        line = np.repeat(np.arange(len(sizes)), random.poisson(means))
        season = random.vonmises(0, _SEASON, len(line)) / (2 * np.pi)
        in_year = (season + (peak_day - first_yday) / YEAR_DAYS) % 1
        day = (random.integers(years, size=len(line)) + in_year) * _YEAR_DAYS
        luck = random.random(len(line))
        for action, (its_cause, work_years, each_year, barred_days) in _PAST_WORK.items():
            last_done = np.full(len(sizes), -np.inf)
            for new_year in np.array(work_years) * _YEAR_DAYS if its_cause == cause else ():
                last_year = (day >= new_year - _YEAR_DAYS) & (day < new_year)
                counts = np.bincount(line[last_year], minlength=len(sizes))
                counts[new_year - last_done < barred_days] = -1
                for rank, place in enumerate(
                    np.argsort(-counts, kind="stable")[:each_year].tolist()
                ):
                    last_done[place] = new_year + 10 * (rank + 1)
                    made.work.append((place, last_done[place], action))
                    if action == TRIMMING:
                        kept = (line != place) | (luck >= _prevented(day - last_done[place]))
                        line, day, luck = line[kept], day[kept], luck[kept]
        made.failures += [
            (n, when, cause) for n, when in zip(line.tolist(), day.tolist(), strict=True)
        ]
    return made


def _prevented(days_after: np.ndarray) -> np.ndarray:
    """Return the share of the tree faults that a trimming prevents, so long after it."""
    return _TRIMMING_PREVENTS * np.where(days_after >= 0, 1 - days_after / _TRIMMING_LASTS_DAYS, 0)
