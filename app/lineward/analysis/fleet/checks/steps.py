"""Steps in reporting: a group's failures jump on all its lines at once, and stay there.

The model's calendar decides, since wear or the season may explain a jump. It needs scipy and some
time, so a quick sum first picks the groups that are worth asking about, and dates the step.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.coding import calm_weights
from lineward.analysis.failures.months import YEAR_MONTHS, month_edges
from lineward.analysis.fleet.checks.search import CheckScope
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.log import findings as kinds
from lineward.domain.log.findings import ASSESS, FORECAST, PLAN, SUPPLY, Finding, SetLines
from lineward.domain.log.interruptions import LogFilter
from lineward.domain.notes.codes import Fix, Found
from lineward.domain.notes.note import Note
from lineward.support import clock
from lineward.support.text import formats

_LEAST_FAILURES, _LEAST_MONTHS = 60, 24
_LEAST_SIDE_MONTHS = 6
_LEAST_LOG_STEP = float(np.log(1.3))
"""A smaller step is hard to tell from a run of bad years."""
_LEAST_ERRORS, _LEAST_ERRORS_ON_A_CURVE = 3.7, 5.0
"""A hint is a step of this many standard errors: a lot, since every month is tried."""
_FITTED_FAILURES = 4_000
"""A larger group is fitted on every second line or third, up to about this many failures."""


class RateStep(NamedTuple):
    """From `day` on, the group fails `ratio` times as often."""

    group: int
    day: float
    ratio: float


def step_mark(group: str, ratio: float) -> str:
    """Return a step's mark. It has no day, since that moves a little as records are added."""
    return f"{kinds.REPORTING_STEP}:{group}:{'up' if ratio > 1 else 'down'}"


def reporting_steps(search: CheckScope) -> Iterator[Finding]:
    fleet = search.fleet
    for step in search.once(_steps):
        name, members = fleet.group_names[step.group], fleet.history.group == step.group
        mark, day = step_mark(name, step.ratio), clock.from_day_number(step.day)
        if not (search.wants(mark) and search.chosen[members].any() and step.day < search.end_day):
            continue
        lines = np.flatnonzero(members)
        spans = (fleet.history.start_day < step.day) & (fleet.history.end_day > step.day)
        values = tuple((line_id, day) for line_id in search.line_ids(lines[spans[lines]]))
        change, rose = formats.rounded(abs(step.ratio - 1), 2), step.ratio > 1
        yield Finding(
            kind=kinds.REPORTING_STEP,
            line=search.only_line(lines),
            note=Note(Found.REPORTING_STEP, group=name, rose=rose, change=change, day=day),
            distorts=(SUPPLY, ASSESS, FORECAST, PLAN),
            records=LogFilter(line_ids=search.line_ids(lines), kind="forced"),
            remedy=SetLines(Note(Fix.SET_RECORDS_FROM, days=[day]), "records_from", values),
            marks=(mark,),
        )


def _steps(fleet: Fleet) -> list[RateStep]:
    line_failures = np.bincount(fleet.failures.line, minlength=len(fleet.lines))
    line_failures[fleet.odd_records.masked_lines] = 0
    groups = np.flatnonzero(np.bincount(fleet.history.group, line_failures) >= _LEAST_FAILURES)
    steps = (_step_of(fleet, group, line_failures) for group in groups.tolist())
    return [step for step in steps if step]


def _step_of(fleet: Fleet, group: int, line_failures: np.ndarray) -> RateStep | None:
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

    from lineward.analysis.model.fit import fit_fleet
    from lineward.analysis.wear.calendar import STEP

    if (every := int(line_failures[lines].sum() // _FITTED_FAILURES)) > 1:
        is_counted = np.isin(np.arange(len(fleet.lines)), lines[::every])
        history = replace(history, end_day=np.where(is_counted, history.end_day, history.start_day))
    models = fit_fleet(history, only_group=group, memory=fleet.memory)
    change = next(iter(models.values())).group.change
    return (
        RateStep(group, float(edges[hint[0]]), hint[1]) if change and change.kind == STEP else None
    )


def _hint(observed: np.ndarray, expected: np.ndarray) -> tuple[int, float] | None:
    """Return the first month of the likeliest step, and its ratio, if it is large and clear.

    It is least squares on the logarithms of observed over expected, beside a yearly wave. The step
    must fit better than a smooth curve or, failing that, stand out from such curves.
    """
    month = np.flatnonzero(expected > 0)
    if len(month) < _LEAST_MONTHS:
        return None
    angle = 2 * np.pi * month[:, None] * [1, 2] / YEAR_MONTHS
    first_months = month[_LEAST_SIDE_MONTHS : 1 - _LEAST_SIDE_MONTHS]
    log_ratio = np.log((observed[month] + 0.5) / (expected[month] + 0.5))
    root_weight = np.sqrt(expected[month])[:, None]
    waves = root_weight * np.column_stack([np.ones(len(month)), np.cos(angle), np.sin(angle)])
    curves = root_weight * np.column_stack([month, np.log(month + 0.5), month**2])
    both = root_weight * np.column_stack([log_ratio, month[:, None] >= first_months])
    for tried, beside, errors in (
        (np.hstack([both, curves]), waves, _LEAST_ERRORS),
        (both, np.hstack([waves, curves]), _LEAST_ERRORS_ON_A_CURVE),
    ):
        rest, *shapes = (tried - beside @ np.linalg.lstsq(beside, tried, rcond=None)[0]).T
        sizes = shapes @ rest / np.square(shapes).sum(axis=1)
        best = (gains := sizes * (shapes @ rest)).argmax()
        scatter = (rest @ rest - gains[best]) / (len(rest) - beside.shape[1] - 1)
        is_clear = abs(sizes[best]) >= _LEAST_LOG_STEP and gains[best] > errors**2 * scatter
        if is_clear and best < len(first_months):
            return int(first_months[best]), float(np.exp(sizes[best]))
    return None
