"""The customers and the customer-minutes of one fault in each zone.

    customers = prior · (mean of its records over their priors)^w
    minutes   = customers · the prior's minutes for a customer · (the same mean for those)^w

The prior is the network's cost of a fault there, or else the listed customers, or else the line's
mean. A zone with n records has w = n / (n + k), where k is the variance of the logarithms within
zones over that between them, over the fleet. A device cuts off much the same customers every time,
so for them k is small. For the minutes it is large. The method is Lineward's own.
"""

from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.history import Events
from lineward.analysis.fleet.zoning.feeders import FaultCosts
from lineward.analysis.fleet.zoning.layout import ZoneLayout
from lineward.analysis.fleet.zoning.shares import total_of
from lineward.support.floats import TINY


class _Variances(NamedTuple):
    within: float
    between: float


# What holds until the log shows otherwise, and how many records that counts as.
_USUAL_FOR_CUSTOMERS = _Variances(within=0.1, between=1.0)
_USUAL_BESIDE_A_PRIOR = _Variances(within=0.1, between=0.1)
_USUAL_FOR_MINUTES = _Variances(within=0.8, between=0.1)
_USUAL_WEIGHT = 10
_LINE_WEIGHT_ZONES = 3
"""A line's mean ratio is shrunk towards the fleet's, which counts as this many zones."""
_RATIO_LIMITS = (0.002, 20)
"""A record that is further from its prior than this says no more than one at the limit."""
_FEWEST_CUSTOMERS = 0.5


class Sizes(NamedTuple):
    """One fault's customer-minutes and customers, by zone, on today's network and the first.

    Only their proportions within a line count. `usual_customers` is by zone, and NaN if unknown.
    """

    today: np.ndarray
    first: np.ndarray
    usual_customers: np.ndarray


def zone_sizes(
    layout: ZoneLayout,
    failures: Events,
    is_calm: np.ndarray,
    of_line: np.ndarray,
    costs: FaultCosts | None,
) -> Sizes:
    """`of_line` has the customers whom a failure interrupts in the model, by line."""
    frame, zones = layout.frame, len(layout.frame)
    known = layout.zone_of_failure >= 0
    zone, failures, is_calm = layout.zone_of_failure[known], failures[known], is_calm[known]
    unit, unit_line = frame.unit[zone], np.zeros(frame.unit.max() + 1, int)
    unit_line[frame.unit] = frame.line

    in_network = total_of(frame.line, costs.today[1]) > 0 if costs else np.zeros(zones, bool)
    has_prior = in_network | ~np.isnan(layout.customers)
    today = first = np.tile(_listed_or_usual(layout, of_line), (2, 1))
    prior = today[:, zone]
    if costs:
        today, first = (np.where(in_network, one, today) for one in (costs.today, costs.first))
        prior = np.where(in_network[zone], costs.of_failure[:, known], prior)
    prior = np.where(prior > 0, prior, np.nan)

    ratio = failures.customers / prior[1]
    given, guessed = (np.where(has_prior[zone] == side, ratio, np.nan) for side in (True, False))
    reach = np.where(
        has_prior,
        np.multiply(*_shrunk(given, unit, unit_line, _USUAL_BESIDE_A_PRIOR))[frame.unit],
        _shrunk(guessed, unit, unit_line, _USUAL_FOR_CUSTOMERS, level=1.0)[1][frame.unit],
    )
    cut_off = np.where(ratio > 0, ratio, reach[zone])
    wait = np.where(is_calm, failures.customer_minutes / (prior[0] * cut_off), np.nan)
    waits = total_of(failures.line, (wait >= 0) * 1.0)
    wait *= waits / np.maximum(total_of(failures.line, np.nan_to_num(wait)), TINY)
    length = _shrunk(wait, unit, unit_line, _USUAL_FOR_MINUTES)[1][frame.unit]
    factors = np.array([reach * length, reach])

    # Zones that tripped once might as well not have, so they stand for those that did not.
    trips = np.bincount(zone, minlength=zones)
    once = factors[:, frame.is_pooled & ~has_prior & (trips == 1)]
    like_once = (once.sum(axis=1) + _LINE_WEIGHT_ZONES) / (once.shape[1] + _LINE_WEIGHT_ZONES)
    factors[:, frame.is_pooled & ~has_prior & (trips == 0)] = like_once[:, None]

    usual = np.where(has_prior, layout.customers, _medians(zone, failures.customers, zones))
    return Sizes(today * factors, first * factors, np.where(in_network, today[1], usual))


def _listed_or_usual(layout: ZoneLayout, of_line: np.ndarray) -> np.ndarray:
    """Return each zone's listed customers, or else the line's in a failure, or else its like's."""
    line, listed = layout.frame.line, np.maximum(layout.customers, _FEWEST_CUSTOMERS)
    count = total_of(line, (listed > 0) * 1.0)
    like = np.where(count > 0, total_of(line, np.nan_to_num(listed)) / np.maximum(count, 1), 1)
    return np.where(listed > 0, listed, np.where(of_line[line] > 0, of_line[line], like))


def _shrunk(
    ratio: np.ndarray,
    unit: np.ndarray,
    unit_line: np.ndarray,
    usual: _Variances,
    level: float | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Return, by unit, its line's mean ratio and its own factor on that. NaN ratios are unknown."""
    unit, ratio = unit[ratio >= 0], np.clip(ratio[ratio >= 0], *_RATIO_LIMITS)
    count = np.bincount(unit, minlength=len(unit_line))
    has_any, divisor = (count > 0) * 1.0, np.maximum(count, 1)
    mean, mean_log = (
        np.bincount(unit, one, len(count)) / divisor for one in (ratio, np.log(ratio))
    )
    squares = ((np.log(ratio) - mean_log[unit]) ** 2).sum()
    within = (squares + _USUAL_WEIGHT * usual.within) / (len(unit) - has_any.sum() + _USUAL_WEIGHT)

    peers = total_of(unit_line, has_any)
    freedom = has_any * (1 - 1 / np.maximum(peers, 1))
    apart = has_any * (mean_log - total_of(unit_line, mean_log) / np.maximum(peers, 1))
    excess = apart @ apart - within * (freedom / divisor).sum() + _USUAL_WEIGHT * usual.between
    between = max(excess / (freedom.sum() + _USUAL_WEIGHT), usual.between / 100)

    of_fleet = (mean.sum() + 1) / (has_any.sum() + 1)
    of_line = (total_of(unit_line, mean) + _LINE_WEIGHT_ZONES * of_fleet) / (
        peers + _LINE_WEIGHT_ZONES
    )
    of_line = of_line if level is None else np.full(len(count), level)
    trust = count / (count + within / between)
    # The last factor makes the result a mean, and not a median, where the law is lognormal.
    return of_line, (mean / of_line) ** trust * np.exp(trust * min(within, 1) / (2 * divisor))


def _medians(zone: np.ndarray, values: np.ndarray, zones: int) -> np.ndarray:
    """Return the upper median of each zone's known values, or NaN."""
    zone, values = zone[values >= 0], values[values >= 0]
    count = np.bincount(zone, minlength=zones)
    ordered = np.append(values[np.lexsort((values, zone))], np.nan)
    return np.asarray(ordered[np.where(count > 0, count.cumsum() - count + count // 2, -1)], float)
