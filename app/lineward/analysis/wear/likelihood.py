"""How well a curve explains which of a group's lines failed, when each period has its own level.

    failures expected in a cell = period's level · days · length^b · curve · the line's own factor

The levels take up all that the lines share: seasons, storms, gaps, and changes in reporting. So
only the differences between lines at one time speak for wear, or for work. The levels themselves
then count for a little, through calendar.py: a curve is the less likely if it takes an odd calendar
to fit it. That helps to tell one curve from another, and is never enough by itself.

The line's own factor has a permanent part and a transient one, and is tracked year by year by the
`LineFilter` that also measures actions. A renewal is one more action to it: a line that was renewed
for its bad luck would have improved anyway, and gains the renewal no credit. The filter gives the
chance of each stretch's count. Given that count, the failures fall in the stretch's cells in
proportion to what is expected of them. See "Candidate models" in docs/methods.md.
"""

import math
from copy import copy
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from lineward.analysis.causes.cause_rates import LENGTH_POWER_PRIOR
from lineward.analysis.effects import line_filter, search
from lineward.analysis.effects.line_filter import Counts, LineFilter
from lineward.analysis.failures.months import YEAR_MONTHS
from lineward.analysis.wear.calendar import yearly_calendar
from lineward.analysis.wear.candidate_models import SOME_WEAR, Curve
from lineward.analysis.wear.cells import Cells

LEAST_LINES = 8
"""Fewer lines than this say little about how lines differ."""

_LEVEL_ROUNDS = 3
"""The periods' levels and the lines' factors depend on each other, so they are found in turns."""
_LEAST_EXPECTED = 1e-12
"""Keeps a logarithm finite in a period with no failure, or a cell that was not observed."""
_MOST_VALUES = 250_000
"""Curves are tried in batches of this many cells times curves, which stay in the cache."""
_LEAST_BATCH = 6
_LENGTH_POWERS = np.linspace(0, 1.5, 31)
_MOST_STRETCHES = 12_000

# A curve explains some of what looked like chance, so these multiples of each variance are tried.
_TRANSIENT_MULTIPLES = (1.5, 1, 0.7, 0.45, 0.25, 0.1, 0.03)
_PERMANENT_MULTIPLES = (1.4, 1, 0.7, 0.4)


class Scatter(NamedTuple):
    """How the lines differ beyond the curve. The fields are those of `FilterParameters`."""

    length_power: float | np.ndarray
    log_permanent_variance: float | np.ndarray
    log_transient_variance: float | np.ndarray
    logit_persistence: float | np.ndarray

    def scaled(self, *, transient: float | np.ndarray, permanent: float | np.ndarray) -> "Scatter":
        """Return the scatter with each variance at a multiple of its own."""
        return self._replace(
            log_transient_variance=self.log_transient_variance + np.log(transient),
            log_permanent_variance=self.log_permanent_variance + np.log(permanent),
        )

    def with_usual_drift_at_most(self) -> "Scatter":
        usual = line_filter.LOG_TRANSIENT_VARIANCE_PRIOR.mean
        return self._replace(log_transient_variance=np.minimum(self.log_transient_variance, usual))


class Support(NamedTuple):
    """A curve's `gain` in log-likelihood on a steady rate, and the `information` on it.

    That is the square of the number of standard errors by which the lines can tell the two apart.
    """

    gain: float
    information: float


_PRIOR_MEAN, _PRIOR_SD = np.transpose(
    [
        LENGTH_POWER_PRIOR,
        line_filter.LOG_PERMANENT_VARIANCE_PRIOR,
        line_filter.LOG_TRANSIENT_VARIANCE_PRIOR,
        line_filter.LOGIT_PERSISTENCE_PRIOR,
    ]
)


def log_prior(scatter: Scatter) -> np.ndarray:
    scores = (np.column_stack(np.broadcast_arrays(*scatter)) - _PRIOR_MEAN) / _PRIOR_SD
    return -(scores**2).sum(axis=1) / 2


def _summing(sets: np.ndarray, count: int, weight: np.ndarray | None = None) -> sparse.csr_array:
    """Return the matrix that adds up the rows of an array by the set that each belongs to."""
    values = np.ones(len(sets)) if weight is None else weight
    return sparse.csr_array((values, (sets, np.arange(len(sets)))), shape=(count, len(sets)))


class Likelihood:
    """Of the `failures` in each of the `cells`. Arrays of two axes have a column for each curve.

    A stretch is the part of a spell that lies in one calendar year or, in a vast log, in a few.
    """

    def __init__(self, cells: Cells, failures: np.ndarray, log_length: np.ndarray) -> None:
        self.cells = cells
        self.failures = failures
        self.log_length = log_length
        self.unit_failures = cells.sum_by_unit(failures)
        self._by_unit = _summing(cells.unit, cells.unit_count)
        self._period = _periods(cells)
        self._period_failures = np.bincount(self._period, failures)[:, None]
        self._by_period = _summing(self._period, len(self._period_failures))
        self._calendar = None
        if cells.unit_count > 1:
            counts = self._period_failures[:, 0]
            _, steady = self.usual_failures(np.ones((len(cells), 1)), Scatter(*_PRIOR_MEAN))
            self._calendar = yearly_calendar(
                counts, steady[:, 0], np.unique(cells.month), cells.months
            )
        self.has_calendar = self._calendar is not None and not self._calendar.rises
        """Whether the yearly totals have a say, and so could have spoken against a curve."""

        line_years = len(cells) * cells.months / YEAR_MONTHS
        self._stretch_years = math.ceil(line_years / _MOST_STRETCHES)
        year = cells.month // (YEAR_MONTHS * self._stretch_years)
        opens_stretch = np.append(True, (np.diff(cells.spell) != 0) | (np.diff(year) != 0))
        stretch = np.cumsum(opens_stretch) - 1
        self._by_stretch = _summing(stretch, stretch[-1] + 1)
        stretch_unit, stretch_failures = cells.unit[opens_stretch], np.bincount(stretch, failures)
        self._years = _by_year(year[opens_stretch], stretch_unit, stretch_failures)
        self._failed = np.flatnonzero(failures)
        self._failed_stretch = stretch[self._failed]
        self._failures_by_unit = _summing(
            cells.unit[self._failed], cells.unit_count, failures[self._failed]
        )

    def with_rise_counted(self) -> "Likelihood | None":
        """Return a copy in which yearly totals that rise have a say, or None if there are none."""
        if self._calendar is None or self.has_calendar:
            return None
        counted = copy(self)
        counted.has_calendar = True
        return counted

    def sum_by_unit(self, by_cell: np.ndarray) -> np.ndarray:
        return self._by_unit @ by_cell

    def of(self, curves: Curve, count: int, scatter: Scatter) -> np.ndarray:
        """Return the log-likelihood of each of so many curves."""
        batch = max(_MOST_VALUES // len(self.cells), _LEAST_BATCH)
        parts = [curves.part(slice(n, min(n + batch, count))) for n in range(0, count, batch)]
        return np.concatenate([self._total(part, scatter, scatter) for part in parts])

    def between_lines(self, curve: Curve, scatter: Scatter) -> Support:
        """Return what the lines say of one curve, with no help from the calendar."""
        rates = self.cells.rates(curve)
        rates = (curve.wearing_share * rates + 1 - curve.wearing_share) ** np.array([0, 0.5, 1])
        usual, _ = self.usual_failures(rates, scatter)
        steady, halfway, whole = self.by_unit(usual * rates, scatter).sum(axis=0).tolist()
        return Support(gain=whole - steady, information=4 * (2 * halfway - steady - whole))

    def _total(self, curves: Curve, for_levels: Scatter, scatter: Scatter) -> np.ndarray:
        between_lines, exposure = self._parts(curves, for_levels, scatter)
        if self._calendar is None or not self.has_calendar:
            return between_lines
        calendar, by_year, _ = self._calendar
        return between_lines + calendar.log_likelihood(by_year @ exposure)

    def _parts(
        self, curves: Curve, for_levels: Scatter, scatter: Scatter
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the log-likelihood between lines, and each period's failures at a level of 1."""
        rates = self.cells.rates(curves)
        if curves.form != SOME_WEAR:
            usual, exposure = self.usual_failures(rates, for_levels)
            return self.by_unit(usual * rates, scatter).sum(axis=0), exposure
        wearing, steady, exposure = self.by_kind_of_line(curves, rates, for_levels, scatter)
        return np.logaddexp(wearing, steady).sum(axis=0), exposure

    def by_kind_of_line(
        self, curves: Curve, rates: np.ndarray, for_levels: Scatter, scatter: Scatter
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return each record's log chance if its unit wears, and if not, where only some wear."""
        share = curves.wearing_share
        usual, exposure = self.usual_failures(share * rates + 1 - share, for_levels)
        wearing = np.log(share) + self.by_unit(usual * rates, scatter)
        return wearing, np.log1p(-share) + self.by_unit(usual, scatter), exposure

    def usual_failures(self, rates: np.ndarray, scatter: Scatter) -> tuple[np.ndarray, np.ndarray]:
        """Return level · days · length^b by cell and curve, with the levels that suit these rates.

        Also return, by period and curve, the failures that the lines would have at a level of 1.
        """
        cells = self.cells
        length_factor = np.exp(scatter.length_power * self.log_length)
        days = (cells.days * length_factor[cells.unit])[:, None]
        exposure = days * rates
        shape = np.exp(-scatter.log_permanent_variance)
        by_period = self._by_period @ exposure + _LEAST_EXPECTED
        for _ in range(_LEVEL_ROUNDS - 1):
            level = self._period_failures / by_period
            expected = self._by_unit @ (exposure * level[self._period])
            factor = (shape + self.unit_failures[:, None]) / (shape + expected)
            factor /= factor.mean(axis=0)  # The lines' factors have a mean of 1, by definition.
            by_period = self._by_period @ (exposure * factor[cells.unit]) + _LEAST_EXPECTED
        return days * (self._period_failures / by_period)[self._period], by_period

    def by_unit(self, expected: np.ndarray, scatter: Scatter) -> np.ndarray:
        """Return the log-likelihood by unit and curve, given failures `expected` by cell and curve.

        One curve may come with an array of scatters instead, but not of length powers.
        """
        by_stretch = self._by_stretch @ expected + _LEAST_EXPECTED
        shares = (expected[self._failed] + _LEAST_EXPECTED) / by_stretch[self._failed_stretch]
        return self._failures_by_unit @ np.log(shares) + self._filtered(by_stretch, scatter)

    def _filtered(self, by_stretch: np.ndarray, scatter: Scatter) -> np.ndarray:
        """Return by unit and column the log chance of each stretch's count, given those before."""
        columns = {name: np.reshape(value, (-1, 1)) for name, value in scatter._asdict().items()}
        parameters = line_filter.FilterParameters(
            **columns, hint_weight=0, boldness=0, log_ratio=0, other_log_ratios=np.zeros(0)
        )
        point_count = max(by_stretch.shape[1], *map(len, columns.values()))
        beliefs = LineFilter(parameters, point_count, self.cells.unit_count)
        total = np.zeros((point_count, self.cells.unit_count))
        for pieces in self._years:
            for stretches, counts in pieces:
                total[:, counts.lines] += beliefs.observe(counts, by_stretch[stretches].T)
            for _ in range(self._stretch_years):
                beliefs.pass_a_year()
        return total.T

    def steady_scatter(self) -> Scatter:
        """Return the likeliest scatter if nothing depends on age."""
        steady = np.ones((len(self.cells), 1))
        days = self.cells.sum_by_unit(self.cells.days)
        start = _PRIOR_MEAN.copy()
        powers = np.outer(_LENGTH_POWERS, self.log_length)
        gains = (powers - np.log(np.exp(powers) @ days)[:, None]) @ self.unit_failures
        gains -= ((_LENGTH_POWERS - start[0]) / _PRIOR_SD[0]) ** 2 / 2
        start[0] = _LENGTH_POWERS[gains.argmax()]
        usual, _ = self.usual_failures(steady, Scatter(*start))
        by_stretch = self._by_stretch @ usual

        def loss(points: np.ndarray) -> np.ndarray:
            scatter = Scatter(*points.T)
            likelihood = self._filtered(by_stretch + _LEAST_EXPECTED, scatter).sum(axis=0)
            return -likelihood - log_prior(scatter)

        reach = line_filter.PRIOR_REACH_SDS * _PRIOR_SD
        bounds = optimize.Bounds(_PRIOR_MEAN - reach, _PRIOR_MEAN + reach)
        return Scatter(*search.find_peak(loss, start, np.arange(1, len(start)), bounds).tolist())

    def best_scatter(self, curve: Curve, near: Scatter) -> Scatter:
        """Return the likeliest scatter beside one curve, among some `near` the steady one."""
        transient, permanent = np.reshape(
            np.meshgrid(_TRANSIENT_MULTIPLES, _PERMANENT_MULTIPLES), (2, -1)
        )
        tried = near.scaled(transient=transient, permanent=permanent)
        best = (self._total(curve, near, tried) + log_prior(tried)).argmax()
        return near.scaled(transient=transient[best], permanent=permanent[best])


def _periods(cells: Cells) -> np.ndarray:
    """Return the number of the level that each cell takes.

    A level for every period would swallow all that a single line shows. So for one line, each
    period of the year has one level in the first half of the records, and one in the second.
    """
    if cells.unit_count > 1:
        return np.unique(cells.month, return_inverse=True)[1]
    in_second_half = cells.month > (cells.month.min() + cells.month.max()) / 2
    return np.unique(cells.month % YEAR_MONTHS + YEAR_MONTHS * in_second_half, return_inverse=True)[
        1
    ]


def _by_year(
    year: np.ndarray, unit: np.ndarray, failures: np.ndarray
) -> list[list[tuple[np.ndarray, Counts]]]:
    """Group each year's stretches: the units' first ones in it, then their second, and so on.

    The arguments are by stretch. Each piece gives the numbers of its stretches, and their counts.
    """
    years = []
    for this_year in range(year.min(), year.max() + 1):
        stretches = np.flatnonzero(year == this_year)
        place = np.arange(len(stretches)) - np.searchsorted(unit[stretches], unit[stretches])
        pieces = []
        for turn in range(place.max(initial=-1) + 1):
            chosen = stretches[place == turn]
            lines = unit[chosen]
            # A slice is much the quicker way to take every line up to some number.
            are_first_lines = lines[-1] == len(lines) - 1
            counts = Counts(
                lines=slice(len(lines)) if are_first_lines else lines,
                episodes=failures[chosen],
                hint=np.zeros(0),
            )
            pieces.append((chosen, counts))
        years.append(pieces)
    return years
