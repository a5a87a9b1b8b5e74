"""What work on named zones adds to the measuring of past work."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from lineward.analysis.effects.past_jobs import Treatment

_LOG_RATIOS = np.linspace(-8, 4, 241)
_SHARED_ERROR = 0.12
"""The odds that the zones' records give may all be off together, by about this much."""
_PRIOR_TRIPS = 3
"""Odds that rest on no trip at all are as unsure as those from this many on each side."""
_LEAST_LOG_ODDS_VARIANCE = 0.02


@dataclass(frozen=True)
class ZoneTreatment(Treatment):
    """A treatment some of whose jobs name zones. A zone that is treated again counts only once."""

    def coverage(self, days: np.ndarray) -> np.ndarray:
        work, is_named = self.work, self.work.names_zones
        whole = Treatment.coverage(replace(self, work=work[~is_named]), days)
        newer_day: dict[tuple[int, str], float] = {}
        pieces: dict[tuple[int, float, float], float] = defaultdict(float)
        for (line, day, share), names in zip(work.rows(), work.zones_by_job, strict=True):
            ends = Counter(newer_day.get((line, name), np.inf) for name in names)
            newer_day |= {(line, name): day for name in names}
            for end, zones in ends.items():
                pieces[line, day, end] += share * zones / len(names)
        if not pieces:
            return whole
        line, first, end = np.array(list(pieces)).T
        rows, shares = line.astype(int), np.array(list(pieces.values()))[:, None]
        age_days = days[rows] - first[:, None]
        in_effect = (age_days >= 0) & (age_days < self.lasts_days) & (days[rows] < end[:, None])
        strength = 1 - self.fades * age_days / max(self.lasts_days, 1e-9)
        named = np.zeros(days.shape)
        np.add.at(named, rows, shares * in_effect * strength)
        return np.asarray(1 - (1 - whole) * (1 - np.minimum(named, 1)))


class Splits(NamedTuple):
    """How failures fell after each job: in its `own` zones, or in the line's `untreated` ones.

    `odds` are those of the first against the second with no work, as the log gave them on the day
    of the job, from the trips that each had had until then. `strength` is the work's, on average.
    """

    own: np.ndarray
    untreated: np.ndarray
    odds: np.ndarray
    own_before: np.ndarray
    untreated_before: np.ndarray
    strength: np.ndarray

    def log_likelihood(self) -> Callable[[np.ndarray], np.ndarray]:
        """Return it as a function of the work's log ratio.

        A split is beta-binomial about the odds times 1 − strength · (1 − ratio). It is given the
        line's count, so it adds to the evidence of that count and repeats none of it.
        """
        odds = self.odds * (1 + self.strength * np.expm1(_LOG_RATIOS)[:, None])
        variance = 1 / (self.own_before + _PRIOR_TRIPS) + 1 / (self.untreated_before + _PRIOR_TRIPS)
        variance += _LEAST_LOG_ODDS_VARIANCE
        a, b = (1 + odds) / variance, (1 + 1 / odds) / variance
        exact = (special.betaln(a + self.own, b + self.untreated) - special.betaln(a, b)).sum(
            axis=1
        )

        def blurred(log_ratios: np.ndarray) -> np.ndarray:
            errors = (_LOG_RATIOS - log_ratios[:, None]) * self.strength.mean() / _SHARED_ERROR
            log_weights = special.log_softmax(-(errors**2) / 2, axis=1)
            return np.asarray(special.logsumexp(exact - exact.max() + log_weights, axis=1))

        return blurred
