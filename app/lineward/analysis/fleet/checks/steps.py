"""Steps in reporting: a group's failures jump on all its lines at once, and stay there.

`wear/calendar.py` decides, and the fit has the last word where the lines' ages may explain it.
They need scipy and some time, so a quick sum first picks the groups that are worth asking about.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.coding import calm_weights
from lineward.analysis.failures.months import YEAR_MONTHS, month_edges, month_number
from lineward.analysis.fleet.checks.search import Search
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain import findings as kinds
from lineward.domain.findings import ASSESS, FORECAST, PLAN, SUPPLY, Finding, SetLines
from lineward.domain.interruptions import LogFilter
from lineward.support import clock
from lineward.support.errors import no_progress
from lineward.support.text import formats

_LEAST_FAILURES, _LEAST_MONTHS = 60, 24
_LEAST_SIDE_MONTHS = 6
_LEAST_LOG_STEP = float(np.log(1.3))
"""A smaller step is hard to tell from a run of bad years."""
_LEAST_ERRORS, _LEAST_ERRORS_ON_A_CURVE = 3.7, 5.0
"""A hint is a step of this many standard errors: a lot, since every month is tried."""
_ABRUPT_GAIN = 5.0
"""A step is abrupt if it fits this much better than a smooth curve, in units of the scatter."""
_FITTED_FAILURES = 4_000
"""A larger group is fitted on every second line or third, up to about this many failures."""


class Step(NamedTuple):
    """From `day` on, the group fails `ratio` times as often."""

    group: int
    day: float
    ratio: float


class _Hint(NamedTuple):
    """A step at the start of a `month`. `season` is a factor for each month."""

    month: int
    ratio: float
    is_abrupt: bool
    season: np.ndarray


class _Shape(NamedTuple):
    """`gain` is the sum of squares that it explains, and `scatter` the mean square that is left."""

    column: int
    size: float
    gain: float
    scatter: float

    def is_clear(self, errors: float) -> bool:
        return abs(self.size) >= _LEAST_LOG_STEP and self.gain > errors**2 * self.scatter


def step_mark(group: str, ratio: float) -> str:
    """Not by its day, which moves a little as records are added."""
    return f"{kinds.REPORTING_STEP}:{group}:{'up' if ratio > 1 else 'down'}"


def reporting_steps(search: Search) -> Iterator[Finding]:
    fleet = search.fleet
    for step in search.once(_steps):
        name, members = fleet.group_names[step.group], fleet.history.group == step.group
        mark, day = step_mark(name, step.ratio), clock.from_day_number(step.day)
        if not (search.wants(mark) and search.chosen[members].any() and step.day < search.end_day):
            continue
        lines = np.flatnonzero(members)
        spans = (fleet.history.start_day < step.day) & (fleet.history.end_day > step.day)
        values = tuple((line_id, day) for line_id in search.line_ids(lines[spans[lines]]))
        change = formats.percent(formats.rounded(abs(step.ratio - 1), 2))
        title = f"Failures in group {name} {'rose' if step.ratio > 1 else 'fell'} by {change}"
        yield Finding(
            kind=kinds.REPORTING_STEP,
            line=search.only_line(lines),
            title=f"{title} in a step",
            fact=f"{title} in a step on about {formats.day(day)}. Wear does not explain that, so "
            "it may be a change in reporting.",
            effect="Indices and counts from before and after it cannot be compared.",
            distorts=(SUPPLY, ASSESS, FORECAST, PLAN),
            records=LogFilter(line_ids=search.line_ids(lines), kind="forced"),
            remedy=SetLines(f"Set Records from to {formats.day(day)}", "records_from", values),
            marks=(mark,),
        )


def _steps(fleet: Fleet) -> list[Step]:
    line_failures = np.bincount(fleet.failures.line, minlength=len(fleet.lines))
    line_failures[fleet.odd_records.masked_lines] = 0
    groups = np.flatnonzero(np.bincount(fleet.history.group, line_failures) >= _LEAST_FAILURES)
    steps = (_step_of(fleet, group, line_failures) for group in groups.tolist())
    return [step for step in steps if step]


def _step_of(fleet: Fleet, group: int, line_failures: np.ndarray) -> Step | None:
    history = fleet.history
    is_counted = (history.group == group) & (line_failures > 0)
    lines = np.flatnonzero(is_counted)
    edges = month_edges(history.start_day[lines].min(), history.end_day[lines].max())
    days = history.days_observed(lines[:, None], edges[:-1], edges[1:])
    failure_days = fleet.failures.day[is_counted[fleet.failures.line]]
    observed = np.histogram(failure_days, edges, weights=calm_weights(failure_days))[0]
    expected = line_failures[lines] / days.sum(axis=1) @ days
    if (hint := _hint(observed, expected)) is None:
        return None

    from lineward.analysis.wear.calendar import STEP, lasting_change

    first_month = int(month_number(edges[:1])[0])
    expected *= hint.season * observed.sum() / (expected @ hint.season)
    change = lasting_change(observed, expected, first_month)
    is_step = change is not None and change.is_sure and (change.kind == STEP or hint.is_abrupt)
    if not is_step or _ages_explain(fleet, group, lines, line_failures):
        return None
    return Step(group, float(edges[hint.month]), hint.ratio)


def _hint(observed: np.ndarray, expected: np.ndarray) -> _Hint | None:
    """A large step that fits better than any smooth curve or, failing that, stands out from them.

    It is least squares on the logarithms of observed over expected, beside a yearly season.
    """
    month = np.flatnonzero(expected > 0)
    if len(month) < _LEAST_MONTHS:
        return None
    angle = 2 * np.pi * np.arange(len(expected))[:, None] * [1, 2] / YEAR_MONTHS
    waves = np.column_stack([np.ones(len(expected)), np.cos(angle), np.sin(angle)])
    root_weight = np.sqrt(expected[month])[:, None]
    log_ratio = root_weight * np.log((observed[month] + 0.5) / (expected[month] + 0.5))[:, None]
    first_months = month[_LEAST_SIDE_MONTHS : 1 - _LEAST_SIDE_MONTHS]
    season, steps = root_weight * waves[month], root_weight * (month[:, None] >= first_months)
    curves = root_weight * np.column_stack([month, np.log(month + 0.5), month**2])

    step, curve = (_best(log_ratio, shapes, season) for shapes in (steps, curves))
    is_abrupt = step.gain - curve.gain > _ABRUPT_GAIN * step.scatter
    if step.gain < curve.gain or not step.is_clear(_LEAST_ERRORS):
        step, is_abrupt = _best(log_ratio, steps, np.hstack([season, curves])), True
        if not step.is_clear(_LEAST_ERRORS_ON_A_CURVE):
            return None
    level = log_ratio - step.size * steps[:, [step.column]]
    factors = np.exp(waves @ np.linalg.lstsq(season, level, rcond=None)[0][:, 0])
    return _Hint(int(first_months[step.column]), float(np.exp(step.size)), is_abrupt, factors)


def _best(values: np.ndarray, shapes: np.ndarray, beside: np.ndarray) -> _Shape:
    """The column of `shapes` that explains most of what the columns `beside` leave of `values`."""
    both = np.hstack([values, shapes])
    left = both - beside @ np.linalg.lstsq(beside, both, rcond=None)[0]
    rest, shapes = left[:, 0], left[:, 1:]
    sizes = rest @ shapes / (shapes**2).sum(axis=0)
    gains = sizes * (rest @ shapes)
    best = int(gains.argmax())
    scatter = (rest @ rest - gains[best]) / (len(rest) - beside.shape[1] - 1)
    return _Shape(best, float(sizes[best]), float(gains[best]), float(scatter))


def _ages_explain(fleet: Fleet, group: int, lines: np.ndarray, line_failures: np.ndarray) -> bool:
    """Whether the step is gone once wear and renewals are fitted."""
    history = fleet.history
    is_dated = np.isfinite(history.commissioned_day[lines]).any()
    if not (is_dated or np.isin(history.renewal_records.line, lines).any()):
        return False

    from lineward.analysis.model.fit import fit_fleet

    if (every := int(line_failures[lines].sum() // _FITTED_FAILURES)) > 1:
        kept = np.isin(np.arange(len(fleet.lines)), lines[::every])
        history = replace(
            history,
            end_day=np.where(kept, history.end_day, history.start_day),
            forced=history.forced[kept[history.forced.line]],
        )
    models = fit_fleet(history, no_progress, only_group=group)
    return all(model.group.change is None for model in models.values())
