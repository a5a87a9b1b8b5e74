"""The likelihood of a fleet's failures, year by year, given all that came before.

Lines are picked for work because they failed, and partly by bad luck, so they would have improved
anyway. Here each count is judged against what the line's own past predicts, with that luck taken
off. Any choice of lines that looked only at the log then leaves the estimate unbiased.

    mean count = year's level · years · length^b · (1 + permanent + transient)
                 · Π (1 − c·(1 − ratio))

    count         of episodes: runs of failures on one line, under a day apart
    year's level  episodes a year, shared by the group, so storms and changes in reporting cancel
    length, b     the line's length over the usual one, and how failures grow with it
    permanent     how far the line is from its like, for good; its other causes give a first hint
    transient     the same, for a while: the share `persistence` of it is left a year later
    c, ratio      each treatment's coverage of the line, and the rate with it over that without

`permanent` and `transient` are tracked by a Kalman filter, and a count is negative binomial about
the prediction. With no transient part, this is the Poisson model with a gamma level for each line.
Where lines differ by another law, such a filter shrinks the worst ones too far. So its prediction
is raised to a power, 1 + `boldness` · (the share of its first variance that is left), fitted too.

The search tries many sets of parameters at once, and each is called a point. Arrays of two axes
are by point and line, unless it is said otherwise. The method is Lineward's own: see "Measuring
past work" in docs/methods.md. The fit of wear uses the same `LineFilter`, with a curve of age in
place of the treatments' ratios.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from lineward.analysis.causes.cause_rates import NormalPrior
from lineward.support.floats import TINY

LOG_PERMANENT_VARIANCE_PRIOR = NormalPrior(mean=np.log(0.7), sd=1.2)
LOG_TRANSIENT_VARIANCE_PRIOR = NormalPrior(mean=np.log(0.05), sd=1.5)
LOGIT_PERSISTENCE_PRIOR = NormalPrior(mean=0.0, sd=1.5)
PRIOR_REACH_SDS = 4
"""How far a search may take a parameter from its prior's mean."""

_LEAST_LINE_LEVEL = 0.02
"""The filter is linear, so its 1 + permanent + transient could fall to zero or below."""
_YEAR_LEVEL_ROUNDS = 3
"""A year's level and the trust in each line depend on each other, so they are found in turns. The
first round trusts all lines alike."""


class FilterParameters(NamedTuple):
    """The model's parameters, or anything that has a figure for each, such as a prior's mean.

    `log_ratio` is that of the treatment being measured. `other_log_ratios` has one for each
    further row of a stretch's coverage.
    """

    length_power: float | np.ndarray
    log_permanent_variance: float | np.ndarray
    log_transient_variance: float | np.ndarray
    logit_persistence: float | np.ndarray
    hint_weight: float | np.ndarray
    boldness: float | np.ndarray
    log_ratio: float | np.ndarray
    other_log_ratios: np.ndarray

    def packed(self) -> np.ndarray:
        """Return one point: a vector of the fields in their order."""
        return np.hstack(self)

    @classmethod
    def unpacked(cls, points: np.ndarray) -> "FilterParameters":
        """Unpack a point from each row. Each field gets one column, and the last gets the rest."""
        return cls(*np.hsplit(points, range(1, len(cls._fields))))


LOG_RATIO_PLACE = FilterParameters._fields.index("log_ratio")
"""Where the measured treatment's log ratio stands in a packed point."""


@dataclass(frozen=True)
class Counts:
    """The episodes in a part of one year on some `lines`. The arrays are by those lines.

    `hint` is how far the line's other causes had been above their usual level by its start.
    """

    lines: np.ndarray | slice
    episodes: np.ndarray
    hint: np.ndarray


@dataclass(frozen=True)
class Stretch(Counts):
    """`years` is the time at risk. `coverage` is by treatment and line."""

    years: np.ndarray
    coverage: np.ndarray


@dataclass(frozen=True)
class Panel:
    """Each year is cut where work was done, since the failures before may have prompted it.

    A year's first stretch holds every line. `log_length` is ln(length / usual length), by line.
    `membership` has a row for each line and a column for each group, with a one in its own.
    """

    years: list[list[Stretch]]
    log_length: np.ndarray
    membership: np.ndarray


class LineFilter:
    """What is believed of each line's permanent and transient parts, given its record so far."""

    def __init__(self, parameters: FilterParameters, point_count: int, line_count: int) -> None:
        self.hint_weight = parameters.hint_weight
        self.takes_hints = bool(np.any(parameters.hint_weight))
        self.boldness = parameters.boldness
        self.is_bold = bool(np.any(parameters.boldness))
        self.persistence = special.expit(parameters.logit_persistence)
        first_permanent_variance = np.exp(parameters.log_permanent_variance)
        self.first_transient_variance = np.exp(parameters.log_transient_variance)
        self.first_variance = first_permanent_variance + self.first_transient_variance

        shape = (point_count, line_count)
        self.permanent = np.zeros(shape)
        self.transient = np.zeros(shape)
        self.permanent_variance = np.full(shape, first_permanent_variance)
        self.transient_variance = np.full(shape, self.first_transient_variance)
        self.covariance = np.zeros(shape)
        # How much of the hint is still in each estimate: the line's own failures displace it.
        self.hint_in_permanent = np.ones(shape)
        self.hint_in_transient = np.zeros(shape)

    def line_level(self, stretch: Counts) -> np.ndarray:
        """Return the predicted rate of each of the stretch's lines, over that of its like."""
        lines = stretch.lines
        level = 1 + self.permanent[:, lines] + self.transient[:, lines]
        if self.takes_hints:
            hint_left = self.hint_in_permanent[:, lines] + self.hint_in_transient[:, lines]
            level += self.hint_weight * stretch.hint * hint_left
        level = np.maximum(level, _LEAST_LINE_LEVEL)
        if not self.is_bold:
            return level
        return level ** (1 + self.boldness * self.variance(stretch) / self.first_variance)

    def variance(self, stretch: Counts) -> np.ndarray:
        """Return the variance of permanent + transient, on each of the stretch's lines."""
        lines = stretch.lines
        return (
            self.permanent_variance[:, lines]
            + self.transient_variance[:, lines]
            + 2 * self.covariance[:, lines]
        )

    def observe(self, stretch: Counts, usual_episodes: np.ndarray) -> np.ndarray:
        """Learn from a stretch, and give its log-likelihood as predicted beforehand.

        `usual_episodes` is what each line would have if its level were 1.
        """
        variance = self.variance(stretch)
        odds = usual_episodes * variance
        log_likelihood = _negative_binomial(
            stretch.episodes, shape=self.line_level(stretch) / variance, odds=odds
        )
        self._update(stretch, usual_episodes, odds)
        return log_likelihood

    def _update(self, stretch: Counts, usual_episodes: np.ndarray, odds: np.ndarray) -> None:
        """Apply Kalman's update, with the count's chance variance taken as `usual_episodes`.

        A part's gain is then its covariance with permanent + transient, over 1 + `odds`.
        """
        lines = stretch.lines
        permanent_with_sum = self.permanent_variance[:, lines] + self.covariance[:, lines]
        transient_with_sum = self.transient_variance[:, lines] + self.covariance[:, lines]
        permanent_gain = permanent_with_sum / (1 + odds)
        transient_gain = transient_with_sum / (1 + odds)

        predicted = usual_episodes * (1 + self.permanent[:, lines] + self.transient[:, lines])
        surprise = stretch.episodes - predicted
        self.permanent[:, lines] += permanent_gain * surprise
        self.transient[:, lines] += transient_gain * surprise

        if self.takes_hints:
            hint_left = self.hint_in_permanent[:, lines] + self.hint_in_transient[:, lines]
            episodes_per_hint = usual_episodes * hint_left
            self.hint_in_permanent[:, lines] -= permanent_gain * episodes_per_hint
            self.hint_in_transient[:, lines] -= transient_gain * episodes_per_hint

        self.permanent_variance[:, lines] -= permanent_gain * usual_episodes * permanent_with_sum
        self.transient_variance[:, lines] -= transient_gain * usual_episodes * transient_with_sum
        self.covariance[:, lines] -= permanent_gain * usual_episodes * transient_with_sum

    def pass_a_year(self) -> None:
        """Let the transient part fade, while fresh chance brings its variance back to the first."""
        self.transient *= self.persistence
        self.hint_in_transient *= self.persistence
        self.covariance *= self.persistence
        self.transient_variance *= self.persistence**2
        self.transient_variance += (1 - self.persistence**2) * self.first_transient_variance


def _negative_binomial(episodes: np.ndarray, *, shape: np.ndarray, odds: np.ndarray) -> np.ndarray:
    """Return ln P(n) by point and line, for n episodes, the shape k and the odds w:

        P(n) = (1 + w)^−k · Γ(k + n) / (Γ(k) · n!) · (w / (1 + w))^n

    The mean is k·w. Only the first factor matters where n is zero. The n! is left out, since no
    parameter changes it.
    """
    log_chance = -shape * np.log1p(odds)
    failed = np.flatnonzero(episodes)
    n, k, w = episodes[failed], shape[:, failed], odds[:, failed]
    log_chance[:, failed] += special.gammaln(k + n) - special.gammaln(k) + n * np.log(w / (1 + w))
    return log_chance


def log_likelihood(panel: Panel, points: np.ndarray) -> np.ndarray:
    """Return one log-likelihood for each row of `points`, with each year's level at its best.

    A row is a packed `FilterParameters`.
    """
    parameters = FilterParameters.unpacked(points)
    beliefs = LineFilter(parameters, point_count=len(points), line_count=len(panel.log_length))
    length_factor = np.exp(parameters.length_power * panel.log_length)
    reductions = -np.expm1(np.hstack([parameters.log_ratio, parameters.other_log_ratios]))
    total = np.zeros(len(points))
    for stretches in panel.years:
        exposures = [_exposure(stretch, length_factor, reductions) for stretch in stretches]
        year_level = _year_level(panel, beliefs, stretches, exposures)
        for stretch, exposure in zip(stretches, exposures, strict=True):
            total += beliefs.observe(stretch, exposure * year_level[:, stretch.lines]).sum(axis=1)
        beliefs.pass_a_year()
    return total


def _exposure(stretch: Stretch, length_factor: np.ndarray, reductions: np.ndarray) -> np.ndarray:
    """Return years · length^b · Π (1 − c·reduction).

    `reductions` is 1 − ratio, by point and treatment.
    """
    exposure = length_factor[:, stretch.lines] * stretch.years
    for treatment in np.flatnonzero(stretch.coverage.any(axis=1)):
        exposure *= 1 - reductions[:, [treatment]] * stretch.coverage[treatment]
    return exposure


def _year_level(
    panel: Panel, beliefs: LineFilter, stretches: list[Stretch], exposures: list[np.ndarray]
) -> np.ndarray:
    """Return by line its group's episodes over those predicted, trusting uncertain lines less."""
    episodes = np.zeros(len(panel.log_length))
    exposure = np.zeros(beliefs.permanent.shape)
    for stretch, stretch_exposure in zip(stretches, exposures, strict=True):
        episodes[stretch.lines] += stretch.episodes
        exposure[:, stretch.lines] += stretch_exposure

    opening_stretch = stretches[0]
    predicted = exposure * beliefs.line_level(opening_stretch)
    variance = exposure * beliefs.variance(opening_stretch)
    year_level = np.zeros(exposure.shape)
    for _ in range(_YEAR_LEVEL_ROUNDS):
        trust = 1 / (1 + year_level * variance)
        episodes_by_group = (trust * episodes) @ panel.membership
        predicted_by_group = np.maximum((trust * predicted) @ panel.membership, TINY)
        year_level = (episodes_by_group / predicted_by_group) @ panel.membership.T
    return year_level
