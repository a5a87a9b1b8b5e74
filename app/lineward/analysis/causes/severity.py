"""The customer-minutes that one failure costs, on each line and for each kind of cause.

They are very skewed, so they are drawn towards the group on a log scale:

    ln(customer-minutes) = what the line's length and customers suggest + kind + line + chance

The line's own term is normal, and is estimated by its posterior mean. The chance is the logarithm
of a generalised gamma variable, whose skewness is fitted: it runs from the lognormal law to the
gamma and beyond, where a small loss says little about the line. The result is scaled to give the
group's recorded total, which holds whatever the true law is.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from lineward.analysis.causes.cause_rates import relative_log
from lineward.analysis.failures.history import Events, History

_FLOOR_SHARE = 0.005
"""Of the median, added before the logarithm: a loss of next to nothing is no extreme."""
_KIND_VARIANCE = 0.3**2
_USUAL_CHANCE_VARIANCE, _USUAL_LINE_VARIANCE = 1.0, 0.4
_USUAL_WEIGHT = 4
"""The usual variances count as this many observations."""
_USUAL_SLOPES = np.array([0.0, 0.0, 1.0])
"""Of a constant, ln length and ln customers, until the log shows otherwise."""
_SLOPE_PRECISION = np.diag([0.0, 4.0, 4.0])
_USUAL_SKEWNESS, _USUAL_SKEW_WEIGHT = -0.5, 20
_SHAPES = np.geomspace(0.5, 100, 40)
_NODES = np.linspace(-5, 5, 21)
_ROUNDS = 8


@dataclass(frozen=True)
class Severity:
    """`customer_minutes` is by line and kind; zero where the line's group has none on record.

    `spread` is each line's coefficient of variation, and `group_spread` that of its group's mean.
    """

    customer_minutes: np.ndarray
    spread: np.ndarray
    group_spread: np.ndarray


def fit_severity(
    history: History, failures: Events, kind: np.ndarray, kinds: int, customers: np.ndarray
) -> Severity:
    """`customers` is what the register gives for each line, or NaN."""
    minutes = np.zeros((len(customers), kinds))
    spread, group_spread = np.zeros((2, len(customers)))
    known = ~np.isnan(failures.customer_minutes)
    for number in np.unique(history.group[failures.line[failures.customer_minutes > 0]]):
        lines = np.flatnonzero(history.group == number)
        ours = known & (history.group[failures.line] == number)
        line, lost = np.searchsorted(lines, failures.line[ours]), failures.customer_minutes[ours]
        traits = np.column_stack(
            [
                np.ones(len(lines)),
                relative_log(history.length_km[lines]),
                relative_log(customers[lines]),
            ]
        )
        logs = np.log(lost + _FLOOR_SHARE * np.median(lost[lost > 0]))
        by_line, variance, by_kind = _shrunk_logs(logs, line, kind[ours], kinds, traits)
        relative = np.exp((by_line + variance / 2)[:, None] + by_kind)
        # A line with no customers, whose records agree, loses no customer-minutes.
        relative[(customers[lines] == 0) & (np.bincount(line, lost, len(lines)) == 0)] = 0
        minutes[lines] = _scaled_to_totals(relative, line, kind[ours], lost)
        spread[lines] = np.sqrt(np.expm1(variance))
        misses = lost - minutes[lines[line], kind[ours]]
        group_spread[lines] = np.sqrt((misses**2).sum() + lost.mean() ** 2) / lost.sum()
    return Severity(minutes, spread, group_spread)


def _scaled_to_totals(
    relative: np.ndarray, line: np.ndarray, kind: np.ndarray, lost: np.ndarray
) -> np.ndarray:
    """Some kinds have a longer tail than others, so each leans towards its own recorded total."""
    minutes = relative * lost.sum() / relative[line, kind].sum()
    kinds, fitted = relative.shape[1], minutes[line, kind]
    expected = np.maximum(np.bincount(kind, fitted, kinds), 1e-300)
    chance = ((lost - fitted) ** 2).sum() / (fitted**2).sum()
    noise = chance * np.bincount(kind, (fitted / expected[kind]) ** 2, kinds)
    trust = np.where(noise > 0, _KIND_VARIANCE / (_KIND_VARIANCE + noise), 0)
    minutes *= 1 + trust * (np.bincount(kind, lost, kinds) / expected - 1)
    return np.asarray(minutes * lost.sum() / minutes[line, kind].sum())


@dataclass(frozen=True)
class _Chance:
    """The chance e, of mean zero: exp(power·e + ψ(shape)) has the gamma law of that shape."""

    variance: float
    shape: float

    @property
    def power(self) -> float:
        return float(np.sqrt(special.polygamma(1, self.shape) / self.variance))

    @classmethod
    def of(cls, logs: np.ndarray, line: np.ndarray, lines: int) -> "_Chance":
        """From the scatter of each line's logarithms about their own mean."""
        count = np.bincount(line, minlength=lines)
        off = logs - (np.bincount(line, logs, lines) / np.maximum(count, 1))[line]
        squares = off @ off + _USUAL_WEIGHT * _USUAL_CHANCE_VARIANCE
        variance = squares / (np.maximum(count - 1, 0).sum() + _USUAL_WEIGHT)
        cubed = np.maximum(count - 2, 0) @ (1 - 1 / np.maximum(count, 1))
        cubes = (off**3).sum() / variance**1.5 + _USUAL_SKEW_WEIGHT * _USUAL_SKEWNESS
        skewness = special.polygamma(2, _SHAPES) / special.polygamma(1, _SHAPES) ** 1.5
        return cls(
            variance, float(np.interp(cubes / (cubed + _USUAL_SKEW_WEIGHT), skewness, _SHAPES))
        )

    def evidence(
        self, logs: np.ndarray, owner: np.ndarray, size: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each owner's best estimate of its mean logarithm, and the sum of its gamma shapes."""
        shapes = self.shape * np.bincount(owner, minlength=size)
        total = np.bincount(owner, np.exp(self.power * logs + special.digamma(self.shape)), size)
        seen = shapes > 0
        return np.log(np.where(seen, total, 1) / np.where(seen, shapes, 1)) / self.power, shapes


def _line_posterior(
    chance: _Chance,
    best: np.ndarray,
    shapes: np.ndarray,
    suggested: np.ndarray,
    prior_variance: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance of each line's term, summed over nodes about a first guess."""
    precision = shapes * chance.power**2
    variance = 1 / (precision + 1 / prior_variance)
    guess = suggested + variance * precision * (best - suggested)
    nodes = guess[:, None] + np.sqrt(variance)[:, None] * _NODES
    short = chance.power * (best[:, None] - nodes)
    logs = shapes[:, None] * (short - np.exp(np.minimum(short, 50)))
    weight = special.softmax(
        logs - (nodes - suggested[:, None]) ** 2 / (2 * prior_variance), axis=1
    )
    mean = (weight * nodes).sum(axis=1)
    return mean, (weight * (nodes - mean[:, None]) ** 2).sum(axis=1)


def _shrunk_logs(
    logs: np.ndarray, line: np.ndarray, kind: np.ndarray, kinds: int, traits: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each line's mean logarithm, the variance of that estimate, and each kind's term.

    Each round moves the slopes and the lines' variance by a scoring step.
    """
    logs, lines = logs - logs.mean(), len(traits)
    by_kind, slopes, line_variance = np.zeros(kinds), _USUAL_SLOPES, _USUAL_LINE_VARIANCE
    for _ in range(_ROUNDS):
        rest, suggested = logs - by_kind[kind], traits @ slopes
        chance = _Chance.of(rest, line, lines)
        best, shapes = chance.evidence(rest, line, lines)
        by_line, variance = _line_posterior(chance, best, shapes, suggested, line_variance)

        trust = 1 - 1 / (1 + line_variance * shapes * chance.power**2)
        pull = traits.T @ (by_line - suggested) / line_variance
        information = (traits.T * trust / line_variance) @ traits + _SLOPE_PRECISION
        slopes = slopes + np.linalg.solve(
            information, pull + _SLOPE_PRECISION @ (_USUAL_SLOPES - slopes)
        )
        excess = ((by_line - suggested) ** 2 + variance - line_variance)[shapes > 0].sum()
        excess += _USUAL_WEIGHT * (_USUAL_LINE_VARIANCE - line_variance)
        line_variance = max(
            line_variance + excess / (trust @ trust + _USUAL_WEIGHT), line_variance / 3
        )

        left = logs - by_line[line]
        count = np.bincount(kind, minlength=kinds)
        by_kind = np.bincount(kind, left - left.mean(), kinds) / (
            count + chance.variance / _KIND_VARIANCE
        )
    return by_line, variance, by_kind
