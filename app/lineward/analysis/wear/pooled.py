"""The standard method: a model for each line, fitted over its group.

One line has too few failures to give β and ρ, so like lines are pooled. For each group:

1. Its failures are divided into streams, and each is fitted (streams.py).
2. The scatter of the counts about those fits is measured (spreads.py).
3. All of a line's failures together set its level (failures/levels.py).
4. That level is shared out among the line's streams as their fits suggest, which gives each
   unit's α and the external rate.

The method is Lineward's own: see "The standard method" in docs/methods.md.
"""

from collections.abc import Sequence

import numpy as np

from lineward.analysis.failures.clustering import in_storm
from lineward.analysis.failures.history import Events, History
from lineward.analysis.failures.levels import credible_levels
from lineward.analysis.failures.months import YEAR_MONTHS
from lineward.analysis.wear.models import (
    Group,
    LineModel,
    Unit,
    calibrated,
)
from lineward.analysis.wear.spreads import measure_spreads
from lineward.analysis.wear.streams import Stream, fit_streams
from lineward.support.clock import YEAR_DAYS
from lineward.support.errors import Progress, no_progress
from lineward.support.floats import TINY

# A stream with no failures, in a group that has some, gets next to none of a line's level.
_EMPTY_STREAM_WEIGHT = 1e-9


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
        group_failures = failures[in_group]
        group_storm = storm[in_group]
        streams = fit_streams(
            history, lines, group_failures, group_storm, by_component=by_component
        )
        for model in _line_models(history, lines, streams, group_failures, int(group_storm.sum())):
            models[model.line] = model
    return models


class _Expectations:
    """The failures that a group's streams expect over the observed time.

    `prior` and `posterior` are by line of the fleet, summed over the streams: before the line's own
    counts are known, and after. `by_stream` has each stream's part of `posterior`, by unit.
    """

    def __init__(self, streams: Sequence[Stream], fleet_size: int) -> None:
        self.prior = np.zeros(fleet_size)
        self.posterior = np.zeros(fleet_size)
        self.by_stream: list[np.ndarray] = []
        for stream in streams:
            expected = stream.fit.likelihood.expected_failures(stream.fit.point)
            weight = _stream_weight(stream, streams)
            self.prior[stream.lines] += weight * expected.prior
            self.posterior[stream.lines] += weight * expected.posterior
            self.by_stream.append(weight * expected.posterior)


def _stream_weight(stream: Stream, streams: Sequence[Stream]) -> float:
    """The factor on a stream's expected failures, which are half of one if it has had none."""
    if stream.fit.wear.failures:
        return 1.0
    if any(other.fit.wear.failures for other in streams):
        return _EMPTY_STREAM_WEIGHT
    # Half a failure in its time, or in a year if that is longer, stands in for none at all.
    return min(stream.fit.wear.span_days / YEAR_DAYS, 1) / len(streams)


def _line_models(
    history: History,
    lines: np.ndarray,
    streams: Sequence[Stream],
    failures: Events,
    storm_failures: int,
) -> list[LineModel]:
    """The models of one group's `lines`, from its fitted `streams` and all of its `failures`."""
    fleet_size = len(history.start_day)
    expected = _Expectations(streams, fleet_size)
    counts = np.bincount(failures.line, minlength=fleet_size).astype(float)
    count_ratio = counts / np.maximum(expected.posterior, TINY)
    spreads = measure_spreads(streams, expected.by_stream, count_ratio, failures)

    levels = credible_levels(counts[lines], expected.prior[lines], spreads.clustering[lines])
    level_ratio = np.zeros(fleet_size)
    level_ratio[lines] = levels.mean / expected.posterior[lines]
    units, external_per_day = _share_out(history, streams, expected.by_stream, level_ratio)

    group = Group(
        lines=len(lines),
        failures=len(failures),
        storm_failures=storm_failures,
        observed_days=float(history.observed_days[lines].sum()),
        external_season=streams[-1].fit.wear.season,  # With no external stream, its rate is zero.
        clustering=float(spreads.clustering.min()),
        storminess=spreads.storminess,
        year_spread=spreads.year_spread,
        selected=levels.selected,
    )
    level_spreads = np.sqrt(levels.variance) / levels.mean
    return [
        LineModel(
            line=line,
            group=group,
            units=tuple(units[line]),
            external_rate_per_day=float(external_per_day[line]),
            level_spread=level_spread,
        )
        for line, level_spread in zip(lines.tolist(), level_spreads.tolist(), strict=True)
    ]


def _share_out(
    history: History,
    streams: Sequence[Stream],
    expected_by_stream: Sequence[np.ndarray],
    level_ratio: np.ndarray,
) -> tuple[dict[int, list[Unit]], np.ndarray]:
    """Each line's units, and the external rate per day by line of the fleet.

    `level_ratio` is a line's level over the failures that its streams expect of it.
    """
    units: dict[int, list[Unit]] = {}
    external_per_day = np.zeros(len(history.start_day))
    for stream, expected in zip(streams, expected_by_stream, strict=True):
        failures = expected * level_ratio[stream.lines] * _ratio_without_season(stream)
        if stream.external:
            external_per_day[stream.lines] = failures / history.observed_days[stream.lines]
        else:
            for unit in calibrated(_units_of(stream), failures):
                units.setdefault(unit.line, []).append(unit)
    return units, external_per_day


def _ratio_without_season(stream: Stream) -> np.ndarray:
    """By unit, the failures to expect of its observed time with no season, over those with it."""
    model = stream.fit.likelihood
    cell_season = stream.fit.wear.season[model.cells.month % YEAR_MONTHS]
    shares = model.cell_shares(stream.fit.point) / cell_season
    return np.bincount(model.cells.unit, shares, minlength=model.unit_count)


def _units_of(stream: Stream) -> list[Unit]:
    """The stream's units, with α and the present age still to be set."""
    return [
        Unit(
            line=line,
            component=stream.component,
            wear=stream.fit.wear,
            past=stream.pasts[index],
            failures=int(stream.fit.likelihood.counts[index]),
            start_age_days=stream.fit.start_ages_days[index],
        )
        for index, line in enumerate(stream.lines.tolist())
    ]
