"""The customer-minutes that one failure costs, on each line and for each kind of cause.

They are very skewed, so they are drawn towards the group on a log scale:

    ln(customer-minutes) = what the line's length and customers suggest + kind + line + chance

The line's own term is normal, and is estimated by its posterior mean. The result is then scaled to
give the group's recorded total, which holds whether or not the chance is lognormal.
"""

from dataclasses import dataclass

import numpy as np

from lineward.analysis.cause_rates import relative_log
from lineward.analysis.history import Events, History

_FLOOR_SHARE = 0.02
"""Of the median, added before the logarithm: a loss of next to nothing is no extreme."""
_KIND_VARIANCE = 0.3**2
_USUAL_CHANCE_VARIANCE, _USUAL_LINE_VARIANCE = 1.0, 0.4
_USUAL_WEIGHT = 4
"""The usual variances count as this many observations."""
_USUAL_SLOPES = np.array([0.0, 0.0, 1.0])
"""Of a constant, ln length and ln customers, until the log shows otherwise."""
_SLOPE_PRECISION = np.diag([0.0, 4.0, 4.0])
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


def _shrunk_logs(
    logs: np.ndarray, line: np.ndarray, kind: np.ndarray, kinds: int, traits: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each line's mean logarithm, the variance of that estimate, and each kind's term."""
    count = np.bincount(line, minlength=len(traits))
    seen = count > 0
    by_kind, line_variance = np.zeros(kinds), _USUAL_LINE_VARIANCE
    for _ in range(_ROUNDS):
        rest = logs - by_kind[kind]
        mean = np.bincount(line, rest, len(traits)) / np.maximum(count, 1)
        squares = ((rest - mean[line]) ** 2).sum() + _USUAL_WEIGHT * _USUAL_CHANCE_VARIANCE
        chance_variance = squares / (len(logs) - seen.sum() + _USUAL_WEIGHT)

        precision = count / (count * line_variance + chance_variance)
        weighted = traits.T * precision
        slopes = np.linalg.solve(
            weighted @ traits + _SLOPE_PRECISION, weighted @ mean + _SLOPE_PRECISION @ _USUAL_SLOPES
        )
        suggested = traits @ slopes
        trust = line_variance * precision
        by_line = suggested + trust * (mean - suggested)
        variance = (1 - trust) * line_variance

        excess = (mean - suggested) ** 2 - chance_variance / np.maximum(count, 1)
        total = trust**2 @ excess + _USUAL_WEIGHT * _USUAL_LINE_VARIANCE
        line_variance = max(total / (trust @ trust + _USUAL_WEIGHT), 1e-3)
        left = np.bincount(kind, logs - by_line[line], kinds)
        by_kind = left / (np.bincount(kind, minlength=kinds) + chance_variance / _KIND_VARIANCE)
    return by_line, variance, by_kind
