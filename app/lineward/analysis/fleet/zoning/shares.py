"""Each zone's share of its line's failures, by empirical Bayes.

    known length    share ∝ prior · (A + failures) / (A + prior · the line's failures)
    unknown length  share ∝ failures + a · customers^g, and the rest of the line has the weight R
    one family      share ∝ the share above · (B + its failures) / (B + those at the line's mix)

The prior is in proportion to length, and so is A, but for a constant: without that it is
Dirichlet's law, by which one trip makes a very short zone look very bad. ln R is linear in the
logarithms of the length, of the zones that tripped and of their trips.

The strengths are those that best foretell each eighth of the log from the records that lie more
than a quarter of it away. A run of trips that soon passes therefore earns little trust. The method
is Lineward's own.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import optimize

from lineward.domain.register.causes import FAMILIES
from lineward.support.arrays import ranges
from lineward.support.clock import YEAR_DAYS
from lineward.support.floats import TINY

_SPELLS, _SPELLS_BETWEEN = 8, 2
_SHORT_LOG_CAUTION = 1.4
"""A log of one year cannot show how zones change from year to year, so its priors are this much
stronger than they were fitted. That allowance is gone at two years."""
_MOST_FITTED_UNITS = 4_000
"""The strengths are fitted on evenly spaced lines, with about this many zones among them."""
_STRAY_SHARE = 1e-4
"""Is added to each share in the fit, so that one misnamed device cannot decide it."""
_ROUNDS_FOR_WORK = 12
_HOTNESS_POWER = 0.2
"""A zone of unknown length that trips twice as often is taken to be 15% worse by the km, and for
the rest to be longer. The log cannot tell the two apart, and this errs towards long and dear."""

# The means and the standard deviations of the priors, in the order of the fields of `Strengths`.
_KNOWN_PRIOR = np.log([2.0, 1.5]), np.array([1.0, 1.0])
_POOL_PRIOR = np.array([0, 0.1, 1.0, 0.3, 0.5, -0.5, -2]), np.array([1, 0.2, 1, 0.3, 0.4, 0.4, 1])
_FAMILY_PRIOR = np.log([4.0]), np.array([1.0])


class Strengths(NamedTuple):
    """What was fitted over the fleet.

    known    ln of A's constant, and of its slope with a part's size
    pool     ln a and g; then the constant and the four slopes of ln R
    family   ln B
    """

    known: np.ndarray
    pool: np.ndarray
    family: np.ndarray

    def for_log_of(self, days: float) -> "Strengths":
        """Return them as they hold for the year after a log of so many days."""
        more = np.log(np.interp(days / YEAR_DAYS, (1, 2), (_SHORT_LOG_CAUTION, 1)))
        pool = self.pool.copy()
        pool[[0, 2]] += more
        return Strengths(self.known + more, pool, self.family + more)


@dataclass(frozen=True)
class ZoneFrame:
    """What is known of the zones apart from their trips. The arrays are by zone, in rising `line`.

    A *part* is a piece of a line whose length is known. Most are one zone. One that new devices
    have cut up has several. A *pool* is the part that holds a line's zones of unknown length.

    part        its part's number
    prior       the part's share of the line, before any record
    size        the part's length, over that of the usual part
    within      the zone's share of its part before any record, or NaN in a pool
    is_listed   whether it is known without a trip
    log_reach   ln of its customers over those of the usual zone, or zero
    """

    line: np.ndarray
    part: np.ndarray
    prior: np.ndarray
    size: np.ndarray
    within: np.ndarray
    is_rest: np.ndarray
    is_listed: np.ndarray
    log_reach: np.ndarray

    def __len__(self) -> int:
        return len(self.line)

    @cached_property
    def is_pooled(self) -> np.ndarray:
        return np.isnan(self.within)

    @cached_property
    def unit(self) -> np.ndarray:
        """Number the zones that have a record of their own. Those cut from one share a number."""
        own = np.where(self.is_pooled, -1 - np.arange(len(self)), self.part)
        return np.unique(own, return_inverse=True)[1]

    def copies(self, lines: np.ndarray) -> tuple["ZoneFrame", np.ndarray]:
        """Return a frame with a line for each of the `lines`, and its zones' numbers here."""
        first = self.line.searchsorted(lines)
        copy, zone = ranges(first, self.line.searchsorted(lines, "right") - first)
        taken = ZoneFrame(*(getattr(self, column.name)[zone] for column in fields(self)))
        part = np.unique(copy * len(self) + taken.part, return_inverse=True)[1]
        return replace(taken, line=copy, part=part), zone


class Trips(NamedTuple):
    """The arrays are by failure, in order of line and day. Each is in a known zone.

    It `is_placed` unless new devices have cut up its zone since.
    """

    line: np.ndarray
    day: np.ndarray
    zone: np.ndarray
    family: np.ndarray
    is_placed: np.ndarray

    def at(self, which: np.ndarray) -> "Trips":
        return Trips(*(column[which] for column in self))

    def counts(self, zones: int) -> "TripCounts":
        cells = np.bincount(self.zone * len(FAMILIES) + self.family, None, zones * len(FAMILIES))
        placed = np.bincount(self.zone, self.is_placed, zones)
        return TripCounts(cells.reshape(zones, -1).astype(float), placed)


class TripCounts(NamedTuple):
    """Trips `by_family` and zone, and by zone those that are `placed`."""

    by_family: np.ndarray
    placed: np.ndarray


def total_of(owner: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return, for each row, the sum over all the rows of the same owner."""
    if values.ndim > 1:
        return np.column_stack([total_of(owner, column) for column in values.T])
    return np.bincount(owner, values)[owner]


def share_of(owner: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return each row's share of its owner's sum. Those whose sum is zero share alike."""
    values = np.where(total_of(owner, values) > 0, values, 1.0)
    return np.asarray(values / total_of(owner, values))


def _updated(
    prior: np.ndarray, size: np.ndarray, own: np.ndarray, of_all: np.ndarray, known: np.ndarray
) -> np.ndarray:
    strength = np.exp(known[0]) + np.exp(known[1]) * size
    return np.asarray(prior * (strength + own) / (strength + prior * of_all))


class _Tally:
    """A frame with its counts, and the sums of them that no strength changes."""

    def __init__(self, frame: ZoneFrame, counts: TripCounts) -> None:
        self.frame, self.counts = frame, counts
        self.trips = trips = counts.by_family.sum(axis=1)
        self.of_part, self.of_line = total_of(frame.part, trips), total_of(frame.line, trips)
        self.zones_in_part = np.bincount(frame.part)[frame.part]
        self.is_unseen = frame.is_pooled & ~frame.is_listed & (trips == 0)
        self.rests = rests = np.flatnonzero(frame.is_rest)
        seen = total_of(frame.part, (trips > 0) * 1.0)[rests]
        self.rest_traits = np.column_stack(
            (
                np.ones(len(rests)),
                np.log(frame.size[rests]),
                np.log1p(seen),
                np.log((self.of_part[rests] + 1) / (seen + 1)),
                total_of(frame.part, frame.is_listed * 1.0)[rests] > 0,
            )
        )

    def part_shares(self, known: np.ndarray) -> np.ndarray:
        frame = self.frame
        weight = _updated(frame.prior, frame.size, self.of_part, self.of_line, known)
        return np.asarray(weight / total_of(frame.line, weight / self.zones_in_part))

    def head_start(self, pool: np.ndarray) -> np.ndarray:
        return np.asarray(np.exp(pool[0] + pool[1] * self.frame.log_reach))

    def pool_weights(self, pool: np.ndarray) -> np.ndarray:
        """Return the weights in a pool. The rest has that of every zone that is not yet seen."""
        weight = np.where(self.is_unseen, 0, self.trips + self.head_start(pool))
        weight[self.rests] = np.exp(self.rest_traits @ pool[2:])
        return weight

    def zone_shares(self, strengths: Strengths) -> np.ndarray:
        frame, placed = self.frame, self.counts.placed
        weight = self.pool_weights(strengths.pool)
        # Zones that only later records name take their weight from the rest.
        of_rest = total_of(frame.part, weight * frame.is_rest)
        unseen = np.maximum(total_of(frame.part, self.is_unseen * 1.0), 1)
        taken = np.minimum(self.head_start(strengths.pool), of_rest / unseen)
        taken *= self.is_unseen & ~frame.is_rest
        weight += taken - total_of(frame.part, taken) * frame.is_rest
        size, of_part = frame.size * frame.within, total_of(frame.part, placed)
        in_part = _updated(frame.within, size, placed, of_part, strengths.known)
        weight = np.where(frame.is_pooled, weight, in_part)
        return np.asarray(self.part_shares(strengths.known) * share_of(frame.part, weight))

    @cached_property
    def mix(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the trips by zone and family, and as the line's mix of families would have it."""
        frame, counts = self.frame, self.counts.by_family
        own = total_of(frame.unit, counts)
        of_line = total_of(frame.line, counts) / np.maximum(self.of_line, TINY)[:, None]
        return own, own.sum(axis=1, keepdims=True) * of_line

    def by_family(self, zone_shares: np.ndarray, family: np.ndarray) -> np.ndarray:
        (own, usual), strength = self.mix, np.exp(family[0])
        weight = zone_shares[:, None] * (strength + own) / (strength + usual)
        return np.asarray(weight / total_of(self.frame.line, weight))


def failure_shares(
    frame: ZoneFrame, counts: TripCounts, strengths: Strengths, left: np.ndarray | None = None
) -> np.ndarray:
    """Return the shares by zone and family, with no work in effect.

    `left` has the same shape, and is what work left of each zone's rate while the trips were
    counted. The trips that it prevented are put back, as many as the shares so far suggest.
    """
    record = _Tally(frame, counts)
    shares = record.by_family(record.zone_shares(strengths), strengths.family)
    if left is None or (left == 1).all():
        return shares
    recorded = total_of(frame.line, counts.by_family)
    placed_share = total_of(frame.part, counts.placed) / np.maximum(record.of_part, TINY)
    # A zone that never tripped stays unseen. The rest never trips, so it is weighed afterwards.
    is_rest = frame.is_rest[:, None]
    for _ in range(_ROUNDS_FOR_WORK):
        with_no_work = recorded / np.maximum(total_of(frame.line, shares * left), TINY)
        prevented = with_no_work * shares * (1 - left) * ~record.is_unseen[:, None] * ~is_rest
        placed = counts.placed + prevented.sum(axis=1) * placed_share
        whole = _Tally(frame, TripCounts(counts.by_family + prevented, placed))
        shares = whole.by_family(whole.zone_shares(strengths), strengths.family)
    return shares


def length_shares(frame: ZoneFrame, counts: TripCounts, strengths: Strengths) -> np.ndarray:
    """Return the likely share of its pool's length that each zone has."""
    record = _Tally(frame, counts)
    hotness = (1 + record.trips / record.head_start(strengths.pool).clip(1)) ** _HOTNESS_POWER
    return share_of(frame.part, record.pool_weights(strengths.pool) / hotness)


def fit_strengths(frame: ZoneFrame, trips: Trips) -> Strengths:
    """Return the strengths at the peak of their posterior."""
    if not len(trips.day):
        return Strengths(_KNOWN_PRIOR[0], _POOL_PRIOR[0], _FAMILY_PRIOR[0])
    lines = np.unique(trips.line)
    units = len(np.unique(frame.unit[np.isin(frame.line, lines)]))
    lines = lines[:: -(-units // _MOST_FITTED_UNITS)]
    trips = trips.at(np.isin(trips.line, lines))
    spell = np.quantile(trips.day, np.arange(1, _SPELLS) / _SPELLS).searchsorted(trips.day)
    copies, zone = frame.copies(np.tile(lines, _SPELLS))
    each = len(zone) // _SPELLS
    in_copy = zone[:each].searchsorted(trips.zone) + spell * each
    hidden = trips._replace(zone=in_copy).counts(len(zone))
    is_far = abs(np.arange(_SPELLS) - np.arange(_SPELLS)[:, None]) > _SPELLS_BETWEEN
    far = ((is_far @ one.reshape(_SPELLS, -1)).reshape(one.shape) for one in hidden)
    record = _Tally(copies, TripCounts(*far))
    found, in_pool = hidden.by_family.sum(axis=1), hidden.by_family.sum(axis=1) * copies.is_pooled

    def chance_in_pool(pool: np.ndarray) -> np.ndarray:
        weight = record.pool_weights(pool)
        own = np.where(record.is_unseen, total_of(copies.part, weight * copies.is_rest), weight)
        return np.asarray(own / total_of(copies.part, weight))

    known = _peak(record.part_shares, found * (copies.prior < 1), *_KNOWN_PRIOR)
    pool = _peak(chance_in_pool, in_pool, *_POOL_PRIOR)
    shares = record.zone_shares(Strengths(known, pool, _FAMILY_PRIOR[0]))
    family = _peak(
        lambda strength: record.by_family(shares, strength) / np.maximum(shares, TINY)[:, None],
        hidden.by_family,
        *_FAMILY_PRIOR,
    )
    return Strengths(known, pool, family)


def _peak(
    chance: Callable[[np.ndarray], np.ndarray], found: np.ndarray, mean: np.ndarray, sd: np.ndarray
) -> np.ndarray:
    """Return the parameters that give what was `found` its best chance, under a normal prior."""
    cells = np.flatnonzero(found)
    if not len(cells):
        return mean
    counts = found.ravel()[cells]

    def loss(steps: np.ndarray) -> float:
        fit = counts @ np.log(chance(mean + steps * sd).ravel()[cells] + _STRAY_SHARE)
        return float((steps @ steps / 2 - fit) / counts.sum())

    bounds, options = [(-5, 5)] * len(mean), {"gtol": 2e-5, "ftol": 1e-8, "maxiter": 40}
    search = optimize.minimize(loss, np.zeros(len(mean)), bounds=bounds, options=options)
    return np.asarray(mean + search.x * sd)
