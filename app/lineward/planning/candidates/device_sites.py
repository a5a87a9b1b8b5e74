"""The sites at which new devices are worth weighing.

Devices do not add up: a second recloser saves less than it would alone. So each line gets a
*ladder*, in which every device is the best one beside those before it. Any part of a ladder keeps
the limits in series. A tie and the switches that let it take load may be worth little apart, so a
line with a proposed tie gets a second ladder that begins with it. The best few sites for each kind
of device alone are kept too, as alternatives.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lineward.analysis.model.zones import MINUTES
from lineward.analysis.network.faults import Faults
from lineward.analysis.network.gains import site_gains
from lineward.analysis.network.sites import allowed_sites, sites_for
from lineward.analysis.network.tree import Change
from lineward.domain.register.network import SWITCH, TIE
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.support.floats import TINY

ALTERNATIVE, PLAIN_LADDER, TIE_LADDER = range(3)
_ALTERNATIVES = 8
_FEWEST_STEPS, _MOST_STEPS, _SECTION_STEPS = 3, 16, 300_000
"""A ladder has fewer steps in a large network, in which a budget buys only each line's best."""


class Sites(NamedTuple):
    """By site: the `action` that fits its device, its `section`, and the `ladder` that it is on.

    `saves` is the share of its line's loss that it avoids, beside the devices before it. The tie
    that begins a ladder is said to avoid all of it, so that it is always proposed with the rest.
    """

    action: np.ndarray
    section: np.ndarray
    saves: np.ndarray
    ladder: np.ndarray


class DeviceSites:
    """The sites for some `actions`, each of which fits a device.

    `worth` is by action and line: what it would be worth to avoid all of the line's loss while the
    device lasts. By section: its `line` among the planned, or −1, and that line's `zone` it is in.
    """

    def __init__(
        self,
        planned: PlannedFleet,
        faults: Faults,
        actions: Sequence[int],
        measure: int,
        worth: np.ndarray,
    ) -> None:
        self._faults, self._worth, self._row = faults, worth, int(measure != MINUTES)
        network, settings, losses = faults.network, planned.fleet.register.settings, faults.losses()
        self._limits = settings.reclosers_in_series, settings.customers_behind_fuse
        self._devices = {action: planned.actions[action].device for action in actions}
        self._each, self._per_km = np.transpose(
            [(one.cost_each or 0, one.cost_per_km or 0) for one in planned.actions]
        )
        self.line, self.zone = np.full(len(network), -1), np.zeros(len(network), int)
        self._whole = np.full(len(planned.registered), TINY)
        by_section = losses.customers if self._row else losses.customer_minutes
        for line, zones in planned.model.scopes.zones.items():
            if (feeder := zones.feeder) and (whole := by_section[feeder.sections].sum()) > 0:
                self.line[network.ties_of(planned.registered[line].id)] = line
                self.line[feeder.sections], self.zone[feeder.sections] = line, feeder.zone
                self._whole[line] = whole

    def found(self) -> Sites:
        faults, is_open = self._faults, self.line >= 0
        alone = self._each_alone(faults, is_open, self._devices)
        group = alone.action * len(self._whole) + self.line[alone.section]
        best = _best(group, alone.saves / self._price(alone), _ALTERNATIVES)
        parts = [_picked(alone, best, ALTERNATIVE), *self._ladder(faults, alone, PLAIN_LADDER)]
        if len((ties := self._best_ties()).section):
            faults, is_open = self._with(faults, ties), np.isin(self.line, self.line[ties.section])
            beside = self._each_alone(faults, is_open, self._devices)
            parts += [ties, *self._ladder(faults, beside, TIE_LADDER)]
        return Sites(*map(np.concatenate, zip(*parts, strict=True)))

    def _price(self, sites: Sites) -> np.ndarray:
        length_km = self._faults.network.length_km[sites.section]
        return np.asarray(self._each[sites.action] + self._per_km[sites.action] * length_km)

    def _with(self, faults: Faults, sites: Sites) -> Faults:
        devices = map(self._devices.__getitem__, sites.action.tolist())
        return faults.with_changes(map(Change, sites.section.tolist(), devices))

    def _each_alone(self, faults: Faults, is_open: np.ndarray, devices: dict[int, str]) -> Sites:
        """Return every allowed site among the open sections, with what one device there saves."""
        none, network = np.zeros(0, int), faults.network
        parts = [Sites(none, none, np.zeros(0), none)]
        is_open = is_open & (network.device == self._faults.network.device)
        for action, device in devices.items():
            is_site = is_open & allowed_sites(network, device, *self._limits)
            if len(section := np.flatnonzero(is_site)):
                line_ids = np.unique(network.line_id[section]).tolist()
                gains = site_gains(faults, device, line_ids, own_line=True)[self._row, section]
                saves = gains.clip(0) / self._whole[self.line[section]]
                parts.append(Sites(0 * section + action, section, saves, 0 * section))
        return Sites(*map(np.concatenate, zip(*parts, strict=True)))

    def _ladder(self, faults: Faults, sites: Sites, ladder: int) -> Iterator[Sites]:
        """Yield the steps, from the first step's `sites` until no device is worth its price."""
        steps = int(np.clip(_SECTION_STEPS // len(self.line), _FEWEST_STEPS, _MOST_STEPS))
        for step in range(1, steps + 1):
            line, price = self.line[sites.section], self._price(sites)
            gain = sites.saves * self._worth[sites.action, line] - price
            paying = np.flatnonzero(gain > 0)
            # Steps go by return and by gain in turn, so that cheap fuses do not crowd out the rest.
            best = paying[_best(line[paying], (gain / price if step % 2 else gain)[paying], 1)]
            yield (taken := _picked(sites, best, ladder))
            if step == steps or not len(best):
                return
            faults = self._with(faults, taken)
            sites = self._each_alone(faults, np.isin(self.line, line[best]), self._devices)

    def _best_ties(self) -> Sites:
        """Return each line's proposed tie that could do most, with switches wherever they help."""
        faults, network = self._faults, self._faults.network
        ties = {action: device for action, device in self._devices.items() if device == TIE}
        is_open = (
            np.isin(self.line, self.line[sites_for(network, TIE)]) & (self.line >= 0) & bool(ties)
        )
        bare = np.flatnonzero(is_open & sites_for(network, SWITCH)).tolist()
        sites = self._each_alone(
            faults.with_changes(Change(one, SWITCH) for one in bare), is_open, ties
        )
        line, price = self.line[sites.section], self._price(sites)
        returns = sites.saves * self._worth[sites.action, line] / price
        best = _best(line, returns, 1)
        best = best[returns[best] > 1]
        return _picked(sites, best, TIE_LADDER)._replace(saves=np.ones(len(best)))


def _picked(sites: Sites, places: np.ndarray, ladder: int) -> Sites:
    action, section, saves, _ = (column[places] for column in sites)
    return Sites(action, section, saves, np.full(len(places), ladder))


def _best(group: np.ndarray, rank: np.ndarray, count: int) -> np.ndarray:
    """Return the places of so many of the highest rank in each group."""
    order = np.lexsort((-rank, group))
    return order[np.arange(len(order)) - group[order].searchsorted(group[order]) < count]
