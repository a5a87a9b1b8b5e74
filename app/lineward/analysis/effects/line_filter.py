"""The likelihood of a fleet's failures, year by year, given all that came before.

Lines are picked for work because they failed, and partly by bad luck, so they would have improved
anyway. Here each count is judged against what the line's own past predicts, with that luck taken
off. Any choice of lines that looked only at the log then leaves the estimate unbiased.

    mean count = year's level · years · length^b · (1 + lasting + passing) · Π (1 − c·(1 − ratio))

    year's level  shared by the group, so that storms and changes in reporting cancel
    lasting       how far the line is from its like, for good; its other causes give a first hint
    passing       the same, for a while: the share `persistence` of it is left a year later
    c, ratio      each treatment's coverage of the line, and the rate with it over that without

`lasting` and `passing` are tracked by a Kalman filter, and a count is negative binomial about the
prediction. With no passing part, this is the Poisson model with a gamma level for each line.
Where lines differ by another law, such a filter draws the worst ones in too far. So its prediction
is raised to a power, 1 + `boldness` · (the share of its first doubt that is left), fitted too.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

LENGTH_POWER, LOG_LASTING, LOG_PASSING, LOGIT_PERSISTENCE, HINT_WEIGHT = range(5)
BOLDNESS, FIRST_RATIO = 5, 6
"""The places in a vector of parameters. Variances and ratios are given as their logarithms."""

_LEAST_LEVEL = 0.02
_LEVEL_ROUNDS = 2


@dataclass(frozen=True)
class Stretch:
    """A part of one year on some `lines`. `coverage` has a row for each treatment.

    `hint` is how far the line's other causes had been above their usual level by its start.
    """

    lines: np.ndarray | slice
    episodes: np.ndarray
    years: np.ndarray
    coverage: np.ndarray
    hint: np.ndarray


@dataclass(frozen=True)
class Panel:
    """Each year is cut where work was done, since the failures before may have prompted it.

    `membership` has a row for each line and a column for each group, with a one in its own.
    """

    years: list[list[Stretch]]
    log_length: np.ndarray
    membership: np.ndarray


class _Lines:
    """What the filter believes of each line. Arrays have a row for each vector of parameters."""

    def __init__(self, points: np.ndarray, lines: int) -> None:
        shape = len(points), lines
        self.hint_weight = points[:, [HINT_WEIGHT]]
        self.persistence = special.expit(points[:, [LOGIT_PERSISTENCE]])
        self.new_passing_variance = np.exp(points[:, [LOG_PASSING]])
        self.lasting, self.passing = np.zeros(shape), np.zeros(shape)
        self.lasting_variance = np.exp(points[:, [LOG_LASTING]]) * np.ones(shape)
        self.passing_variance = self.new_passing_variance * np.ones(shape)
        self.covariance = np.zeros(shape)
        self.first_variance = self.lasting_variance[:, :1] + self.new_passing_variance
        self.boldness = points[:, [BOLDNESS]]
        # How much of the hint is still in each estimate: the line's own failures displace it.
        self.hint_in_lasting, self.hint_in_passing = np.ones(shape), np.zeros(shape)

    def level(self, stretch: Stretch) -> np.ndarray:
        at = np.s_[:, stretch.lines]
        hinted = (
            self.hint_weight * stretch.hint * (self.hint_in_lasting[at] + self.hint_in_passing[at])
        )
        level = np.maximum(1 + self.lasting[at] + self.passing[at] + hinted, _LEAST_LEVEL)
        return level ** (1 + self.boldness * self.variance(stretch) / self.first_variance)

    def variance(self, stretch: Stretch) -> np.ndarray:
        at = np.s_[:, stretch.lines]
        return self.lasting_variance[at] + self.passing_variance[at] + 2 * self.covariance[at]

    def observe(self, stretch: Stretch, usual: np.ndarray) -> np.ndarray:
        """Learn from a stretch where an average line has `usual` episodes; give its likelihood."""
        at = np.s_[:, stretch.lines]
        level, variance = self.level(stretch), self.variance(stretch)
        size, odds = level / variance, usual * variance
        value = -(size * np.log1p(odds)).sum(axis=1)
        failed = np.flatnonzero(stretch.episodes)
        episodes, size, odds_failed = stretch.episodes[failed], size[:, failed], odds[:, failed]
        terms = special.gammaln(size + episodes) - special.gammaln(size)
        value += (terms + episodes * np.log(odds_failed / (1 + odds_failed))).sum(axis=1)

        with_lasting = self.lasting_variance[at] + self.covariance[at]
        with_passing = self.passing_variance[at] + self.covariance[at]
        lasting_gain, passing_gain = with_lasting / (1 + odds), with_passing / (1 + odds)
        surprise = stretch.episodes - usual * (1 + self.lasting[at] + self.passing[at])
        hint_seen = usual * (self.hint_in_lasting[at] + self.hint_in_passing[at])
        self.lasting[at] += lasting_gain * surprise
        self.passing[at] += passing_gain * surprise
        self.hint_in_lasting[at] -= lasting_gain * hint_seen
        self.hint_in_passing[at] -= passing_gain * hint_seen
        self.lasting_variance[at] -= lasting_gain * usual * with_lasting
        self.passing_variance[at] -= passing_gain * usual * with_passing
        self.covariance[at] -= lasting_gain * usual * with_passing
        return np.asarray(value)

    def pass_a_year(self) -> None:
        kept = self.persistence
        self.passing *= kept
        self.hint_in_passing *= kept
        self.covariance *= kept
        self.passing_variance *= kept**2
        self.passing_variance += (1 - kept**2) * self.new_passing_variance


def log_likelihood(panel: Panel, points: np.ndarray) -> np.ndarray:
    """One value for each row of `points`, with each year's level at its best."""
    lines = _Lines(points, len(panel.log_length))
    size = np.exp(points[:, [LENGTH_POWER]] * panel.log_length)
    prevented = -np.expm1(points[:, FIRST_RATIO:])
    total = np.zeros(len(points))
    for stretches in panel.years:
        exposures = []
        for stretch in stretches:
            exposure = size[:, stretch.lines] * stretch.years
            for index in np.flatnonzero(stretch.coverage.any(axis=1)):
                exposure *= 1 - prevented[:, [index]] * stretch.coverage[index]
            exposures.append(exposure)
        level = _years_level(panel, lines, stretches, exposures)
        for stretch, exposure in zip(stretches, exposures, strict=True):
            total += lines.observe(stretch, exposure * level[:, stretch.lines])
        lines.pass_a_year()
    return total


def _years_level(
    panel: Panel, lines: _Lines, stretches: list[Stretch], exposures: list[np.ndarray]
) -> np.ndarray:
    """Each group's episodes over its predicted ones, trusting uncertain lines less; by line."""
    episodes, exposure = np.zeros(len(panel.log_length)), np.zeros(lines.lasting.shape)
    for stretch, its_exposure in zip(stretches, exposures, strict=True):
        episodes[stretch.lines] += stretch.episodes
        exposure[:, stretch.lines] += its_exposure
    predicted = exposure * lines.level(stretches[0])
    doubt = exposure * lines.variance(stretches[0])
    level = np.zeros(exposure.shape)
    for _ in range(1 + _LEVEL_ROUNDS):
        trust = 1 / (1 + level * doubt)
        expected = np.maximum((trust * predicted) @ panel.membership, 1e-300)
        level = ((trust * episodes) @ panel.membership / expected) @ panel.membership.T
    return level
