"""The sites at which new devices are worth weighing.

Devices do not add up: a second recloser saves less than it would alone, and a tie makes a switch
worth more. So each line gets a *ladder*, in which every device is the best one beside those before
it. Any part of a ladder keeps the limits in series. The best few sites for each kind of device
alone are kept too, as alternatives.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lineward.analysis.model.zones import MINUTES
from lineward.analysis.network.gains import site_gains
from lineward.analysis.network.sites import allowed_sites
from lineward.analysis.network.tree import Change
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.support.floats import TINY

_ALTERNATIVES = 8
_FEWEST_STEPS, _MOST_STEPS, _SECTION_STEPS = 4, 16, 400_000
"""A ladder has fewer steps in a large network, in which a budget buys only each line's best."""


class Sites(NamedTuple):
    """By site: the `action` that fits its device, its `section`, and its `line` among the planned.

    `zone` is the line's zone in which it lies, and `saves` the share of the line's loss that it
    avoids: beside those before it if it is `on_ladder`, and otherwise alone.
    """

    action: np.ndarray
    section: np.ndarray
    line: np.ndarray
    zone: np.ndarray
    saves: np.ndarray
    on_ladder: np.ndarray


def device_sites(
    planned: PlannedFleet, actions: Sequence[int], measure: int, worth: np.ndarray
) -> Sites:
    """Return the sites for these actions, each of which fits a device.

    `worth` is by action and line: what it would be worth to avoid all of the line's loss while the
    device lasts. A ladder ends where no device is worth its price.
    """
    scopes, settings = planned.model.scopes, planned.fleet.register.settings
    feeders = {line: zones.feeder for line, zones in scopes.zones.items() if zones.feeder}
    if not (actions and (faults := planned.faults)):
        none = np.zeros(0, int)
        return Sites(none, none, none, none, np.zeros(0), none > 0)
    network, row = faults.network, int(measure != MINUTES)
    count, limits = (
        len(network.line_id),
        (settings.reclosers_in_series, settings.customers_behind_fuse),
    )
    line, zone = np.full(count, -1), np.zeros(count, int)
    whole, losses = np.zeros(len(planned.registered)), faults.losses()
    by_section = losses.customers if row else losses.customer_minutes
    for place, feeder in feeders.items():
        line[feeder.sections], zone[feeder.sections] = place, feeder.zone
        whole[place] = by_section[feeder.sections].sum()
    for tie in range(network.radial, count):
        if (place := planned.line_by_id.get(int(network.line_id[tie]), -1)) in feeders:
            line[tie] = place
    price = np.array([_prices(planned, action, network.length_km) for action in actions])
    is_open = (line >= 0) & (whole[line] > 0)

    found: list[tuple[np.ndarray, ...]] = []
    for step in range(int(np.clip(_SECTION_STEPS // count, _FEWEST_STEPS, _MOST_STEPS))):
        saves = np.full(price.shape, np.nan)
        for place, device in enumerate(planned.actions[action].device for action in actions):
            is_allowed = is_open & allowed_sites(faults.network, device, *limits)
            if is_allowed.any():
                ids = np.unique(network.line_id[is_allowed]).tolist()
                gains = site_gains(faults, device, ids, own_line=True)[row]
                saves[place] = np.where(is_allowed, gains / (whole[line] + TINY), np.nan)
        kind, section = np.nonzero(saves >= 0)
        saves, cost = saves[kind, section], price[kind, section]
        if not step:
            best = _best(kind * len(whole) + line[section], saves / cost, _ALTERNATIVES)
            found.append((kind[best], section[best], saves[best], np.zeros(len(best), bool)))
        gain = saves * worth[np.array(actions)[kind], line[section]] - cost
        paying = np.flatnonzero(gain > 0)
        # Steps go by return and by gain in turn, so that cheap fuses do not crowd out a recloser.
        best = paying[_best(line[section[paying]], (gain if step % 2 else gain / cost)[paying], 1)]
        if not len(best):
            break
        found.append((kind[best], section[best], saves[best], np.ones(len(best), bool)))
        devices = (planned.actions[actions[one]].device for one in kind[best].tolist())
        faults = faults.with_changes(list(map(Change, section[best].tolist(), devices)))
        is_open &= np.isin(line, line[section[best]])
        is_open[section[best]] = False
    kind, section, saves, on_ladder = map(np.concatenate, zip(*found, strict=True))
    return Sites(np.array(actions)[kind], section, line[section], zone[section], saves, on_ladder)


def _prices(planned: PlannedFleet, number: int, length_km: np.ndarray) -> np.ndarray:
    action = planned.actions[number]
    return np.asarray((action.cost_each or 0) + (action.cost_per_km or 0) * length_km)


def _best(group: np.ndarray, rank: np.ndarray, count: int) -> np.ndarray:
    """Return the places of so many of the highest rank in each group."""
    order = np.lexsort((-rank, group))
    return order[np.arange(len(order)) - group[order].searchsorted(group[order]) < count]
