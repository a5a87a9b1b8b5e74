"""The standard method: a model for each line, fitted over its group.

One line has too few failures to give β and ρ, so like lines are pooled. For each group:

1. Its failures are divided into streams, and each is fitted (streams.py).
2. Any lasting change that the fits leave unexplained is measured (calendar.py).
3. So is the scatter of the counts about the fits (spreads.py).
4. All of a line's failures together set its level (failures/levels.py).
5. That level is shared out among the line's streams as their fits suggest, which gives each
   unit's α and the external rate.

The method is Lineward's own: see "The standard method" in docs/methods.md.

A group with no failures is given half of one, over its records or over a year if that is longer.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lineward.analysis.failures.clustering import in_storm
from lineward.analysis.failures.history import Events, History
from lineward.analysis.failures.levels import credible_levels, unlisted_rate
from lineward.analysis.failures.months import month_number
from lineward.analysis.wear.calendar import Change, lasting_change
from lineward.analysis.wear.models import (
    Group,
    LineModel,
    Unit,
    calibrated,
)
from lineward.analysis.wear.profiles import Stream
from lineward.analysis.wear.spreads import measure_spreads
from lineward.analysis.wear.streams import fit_streams
from lineward.support.clock import YEAR_DAYS
from lineward.support.errors import Progress, no_progress
from lineward.support.floats import TINY
from lineward.support.memory import Memory

# A stream with no failures, in a group that has some, gets next to none of a line's level.
_EMPTY_STREAM_WEIGHT = 1e-9
_CHANGE_ROUNDS = 2

_MODELS: Memory[list[LineModel]] = Memory(size=12)


def fit_fleet(
    history: History,
    progress: Progress = no_progress,
    *,
    only_group: int | None = None,
    by_component: bool = False,
) -> dict[int, LineModel]:
    """A model for each line that has been observed.

    A group is fitted by component if asked, or if most of its failures and renewals name one.
    """
    failures = history.failures()
    storm = in_storm(failures, history.observed_days)
    models: dict[int, LineModel] = {}
    groups = np.unique(history.group) if only_group is None else [only_group]
    for done, group in enumerate(groups):
        progress(done / len(groups), "Fitting the lines")
        is_member = (history.group == group) & (history.observed_days > 0)
        if not is_member.any():
            continue
        lines = np.flatnonzero(is_member)
        in_group = is_member[failures.line]
        group_log = _GroupLog(history, lines, failures[in_group], storm[in_group], by_component)
        place = (int(group), by_component, history.as_of, len(lines))
        fitted = _MODELS.get(group_log.fingerprint(), group_log.fit, place)
        models |= {model.line: model for model in fitted}
    return models


@dataclass(frozen=True)
class _GroupLog:
    """A group's `lines` and `failures`, with which of those came in a `storm`."""

    history: History
    lines: np.ndarray
    failures: Events
    storm: np.ndarray
    by_component: bool

    def fit(self) -> list[LineModel]:
        history, lines, failures, storm = self.history, self.lines, self.failures, self.storm
        streams = fit_streams(history, lines, failures, storm, by_component=self.by_component)
        return _line_models(history, lines, streams, failures, storm)

    def fingerprint(self) -> list[np.ndarray]:
        """All that the fit depends on, so that a group that has not changed is not fitted again."""
        history, lines, failures = self.history, self.lines, self.failures
        renewals = history.renewal_records[np.isin(history.renewal_records.line, lines)]
        by_line = history.start_day, history.end_day, history.commissioned_day, history.length_km
        parts = [(code, *one) for code, days in history.parts.items() for one in days.items()]
        return [
            *(lines, self.storm, np.array([history.as_of, self.by_component])),
            *(column[lines] for column in by_line),
            *(
                failures.line,
                failures.day,
                failures.component,
                failures.cause,
                failures.preventable,
            ),
            *(renewals.line, renewals.day, renewals.component, renewals.duration_min),
            *(np.append(gap.lines[lines], [gap.first_day, gap.end_day]) for gap in history.gaps),
            np.array(parts, float),
            np.array(sorted(history.family_of_cause.items()), str),
        ]


class _Expectations:
    """The failures that a group's streams expect over the observed time.

    `prior` and `posterior` are by line of the fleet, summed over the streams: before the line's own
    counts are known, and after. `by_stream` has each stream's part of `posterior`, by unit.
    """

    def __init__(self, streams: Sequence[Stream], change: Change | None, fleet_size: int) -> None:
        self.prior = np.zeros(fleet_size)
        self.posterior = np.zeros(fleet_size)
        self.by_stream: list[np.ndarray] = []
        for stream in streams:
            expected = stream.frailty(change)
            weight = _stream_weight(stream, streams)
            self.prior[stream.lines] += weight * expected.prior
            self.posterior[stream.lines] += weight * expected.posterior
            self.by_stream.append(weight * expected.posterior)


def _stream_weight(stream: Stream, streams: Sequence[Stream]) -> float:
    """The factor on a stream's expected failures, which are half of one if it has had none."""
    if stream.wear.failures:
        return 1.0
    if any(other.wear.failures for other in streams):
        return _EMPTY_STREAM_WEIGHT
    # Half a failure in its time, or in a year if that is longer, stands in for none at all.
    return min(stream.wear.span_days / YEAR_DAYS, 1) / len(streams)


def _line_models(
    history: History,
    lines: np.ndarray,
    streams: Sequence[Stream],
    failures: Events,
    storm: np.ndarray,
) -> list[LineModel]:
    """The models of one group's `lines`, from its fitted `streams` and all of its `failures`."""
    fleet_size = len(history.start_day)
    change = _calendar_change(streams, failures[~storm], int(storm.sum()))
    expected = _Expectations(streams, change, fleet_size)
    counts = np.bincount(failures.line, minlength=fleet_size).astype(float)
    count_ratio = counts / np.maximum(expected.posterior, TINY)
    by_cell = [
        stream.shares(stream.weight_under(change)) * by_unit[stream.cells.unit]
        for stream, by_unit in zip(streams, expected.by_stream, strict=True)
    ]
    spreads = measure_spreads(streams, by_cell, count_ratio, failures)

    levels = credible_levels(counts[lines], expected.prior[lines], spreads.clustering[lines])
    level_ratio = np.zeros(fleet_size)
    level_ratio[lines] = levels.mean / expected.posterior[lines]
    units, external_per_day = _share_out(streams, change, expected.by_stream, level_ratio)

    group = Group(
        lines=len(lines),
        failures=len(failures),
        storm_failures=int(storm.sum()),
        observed_days=float(history.observed_days[lines].sum()),
        external_season=streams[-1].wear.season,  # With no external stream, its rate is zero.
        clustering=float(spreads.clustering.min()),
        storminess=spreads.storminess,
        year_spread=spreads.year_spread,
        selected=levels.selected,
        change=change,
        span_days=float(history.observed_days[lines].max()),
        unlisted_per_day=unlisted_rate(counts[lines], history.observed_days[lines], levels),
    )
    level_spreads = np.sqrt(levels.variance) / levels.mean
    calendar_factors = _calendar_factors(streams, change, fleet_size)
    return [
        LineModel(
            line=line,
            group=group,
            units=tuple(units[line]),
            external_rate_per_day=float(external_per_day[line]),
            level_spread=level_spread,
            calendar_factor=float(calendar_factors[line]),
        )
        for line, level_spread in zip(lines.tolist(), level_spreads.tolist(), strict=True)
    ]


def _calendar_change(streams: Sequence[Stream], calm: Events, storm_failures: int) -> Change | None:
    """From the failures outside storms, since storms would hide it."""
    first_month = int(min(stream.cells.month.min() for stream in streams))
    months = int(max(stream.cells.month.max() for stream in streams)) - first_month + 1
    observed = np.bincount(month_number(calm.day) - first_month, minlength=months).astype(float)
    change = None
    # A line that joined after a step has that step in its own count, until the step is known.
    for _ in range(_CHANGE_ROUNDS):
        expected = np.zeros(months)
        for stream in streams:
            cells = stream.cells
            calm_share = 1 - storm_failures / stream.counts.sum() if stream.external else 1
            exposure = np.maximum(cells.sum_by_unit(stream.weight_under(change)), TINY)
            by_cell = stream.weight * (calm_share * stream.counts / exposure)[cells.unit]
            expected += np.bincount(cells.month - first_month, by_cell, months)
        change = lasting_change(observed, expected, first_month)
        if change is None:
            break
    return change


def _calendar_factors(
    streams: Sequence[Stream], change: Change | None, fleet_size: int
) -> np.ndarray:
    """`LineModel.calendar_factor`, by line of the fleet."""
    factors = np.ones(fleet_size)
    for stream in streams if change else ():
        with_change = np.maximum(stream.cells.sum_by_unit(stream.weight_under(change)), TINY)
        factors[stream.lines] = stream.cells.sum_by_unit(stream.weight) / with_change
    return factors


def _share_out(
    streams: Sequence[Stream],
    change: Change | None,
    expected_by_stream: Sequence[np.ndarray],
    level_ratio: np.ndarray,
) -> tuple[dict[int, list[Unit]], np.ndarray]:
    """Each line's units, and the external rate per day by line of the fleet.

    `level_ratio` is a line's level over the failures that its streams expect of it.
    """
    units: dict[int, list[Unit]] = {}
    external_per_day = np.zeros(len(level_ratio))
    for stream, expected in zip(streams, expected_by_stream, strict=True):
        failures = expected * level_ratio[stream.lines] * stream.plain_ratio(change)
        if stream.external:
            days = stream.cells.sum_by_unit(stream.cells.whole_days)
            external_per_day[stream.lines] = failures / days
        else:
            for unit in calibrated(stream.units(), failures):
                units.setdefault(unit.line, []).append(unit)
    return units, external_per_day
