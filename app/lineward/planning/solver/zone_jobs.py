"""Bringing jobs on zones, and devices, into the pool.

Shadow prices alone put all zones that are alike into one year, and so leave gaps that whole lines
would fill if there were many. Where few lines have zones, the pool therefore also gets schedules
for other prices, and schedules that together fill each year's room.
"""

from functools import partial

import numpy as np

from lineward.planning.candidates.search import Search
from lineward.planning.candidates.zone_room import Room
from lineward.planning.limits import Limits
from lineward.planning.solver.pool import Pool
from lineward.planning.valuing.schedules import Schedules

_OTHER_PRICES, _MOST_AT_OTHER_PRICES = (0.75, 1.3, 0.4, 2, 0), 400
"""Zones are also searched at these multiples of the prices, for up to so many schedules."""
_FEW_LINES, _MOST_CORRECTIONS = 60, 4
_FILLS = ((0.9, 1), (0.5, 1), (0, 1))
_FILLS_FOR_A_TARGET = ((0.7, 1), (0.7, 1.05), (0.2, 1.02), (0.02, 1.02), (0.02, 1.3))
"""Each has the share of the charges that a job must pay, and the share of the target to aim at."""


def add_zone_jobs(pool: Pool, search: Search, limits: Limits, *tried: np.ndarray) -> None:
    """Propose the best jobs on zones at each set of prices, beside each line's best renewals."""
    best, proposed = pool.schedules[pool.best_at(tried[0])], []
    for prices in tried:
        charge, each_worth = partial(limits.charge, prices), prices[-1] if limits.target else 1
        proposed += search.zones.proposals(best, charge, each_worth)
    pool.add(Schedules.joined([best, *proposed]))


def add_zone_jobs_near(pool: Pool, search: Search, limits: Limits, prices: np.ndarray) -> None:
    """Propose them at other prices too: all higher or lower, and then each alone."""
    if lines := len(search.zones.lines):
        rows = [1, *np.eye(len(prices))[prices > 0]]
        tried = [prices * (1 + (times - 1) * row) for row in rows for times in _OTHER_PRICES]
        add_zone_jobs(pool, search, limits, prices, *tried[: _MOST_AT_OTHER_PRICES // lines])


def correct_estimates(pool: Pool, search: Search) -> None:
    """With no limit to price, change the lines with zones by one job while that helps.

    A job is added, or put in the place of a renewal, or loses a zone or a site.
    """
    lines, tried = search.zones.lines, np.zeros(0, int)
    for _ in range(_MOST_CORRECTIONS if 0 < len(lines) <= _FEW_LINES else 0):
        best = np.setdiff1d(pool.options.cheapest(), tried)
        tried = np.union1d(tried, best)
        own = pool.schedules[best[np.isin(pool.schedules.line[best], lines)]]
        renewals = search.model.is_renewal[own.work] & ~search.offers.is_pinned(own)
        starts = Schedules.joined([own, own.each_without(np.flatnonzero(renewals))])
        changed = search.with_one_more(starts), search.zones.with_one_less(own)
        if not pool.add(Schedules.joined(changed)):
            break


def filled(
    pool: Pool, search: Search, limits: Limits, prices: np.ndarray, picked: np.ndarray
) -> list[np.ndarray]:
    """Return choices like the one `picked`, whose jobs on zones fill the room that is left."""
    if not 0 < len(search.zones.lines) <= _FEW_LINES:
        return []
    rest = search.zones.without_their_jobs(pool.schedules[picked])
    left = pool.options.limits - limits.usage(rest, search.offers).sum(axis=1)
    by_year = np.where(limits.has_row, limits.by_year(left), np.inf)
    shared = [
        (one.use, own) for one, own in zip(limits.each, by_year, strict=True) if not one.is_demand
    ]
    proposed = []
    for share, aim in _FILLS_FOR_A_TARGET if limits.target else _FILLS:
        charge, each_worth, wanted = partial(limits.charge, prices * share), 1.0, np.inf
        if limits.target:
            each_worth = prices[-1] / share
            wanted = -left[-1] * aim * each_worth
        proposed += search.zones.proposals(rest, charge, each_worth, Room(shared, wanted))
    pool.add(Schedules.joined([rest, *proposed]))
    return [pool.options_of(one) for one in proposed]
