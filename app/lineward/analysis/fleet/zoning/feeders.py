"""The lines that have a network: their zones, and what a fault cost before each new device.

The model is fitted to the *first* network, which has none of the devices that were fitted on a
known day. Later failures are brought back to its sizes, and the result is then brought forward to
today's. So a new device lowers the forecast at once, and its later records do not lower it again.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.fleet.zoning.shares import share_of, total_of
from lineward.analysis.network.faults import Faults, Rules
from lineward.analysis.network.forest import IS_PROTECTIVE
from lineward.analysis.network.tree import Change, Network
from lineward.domain.register.network import PROTECTIVE
from lineward.support import clock
from lineward.support.floats import TINY

_LEAST_UNRATED_SHARE = 0.25
"""Sections with no rate of their own have at least this share of a line's recorded failures."""
_USUAL_REPAIR_HOURS = 4.0
"""Sets the proportions where neither the table nor any record gives a time, but no figure."""


class Cut(NamedTuple):
    """On this `day`, a new device cut a `zone` from the one `above`. Both count within the line."""

    zone: int
    above: int
    day: float


class _Fitting(NamedTuple):
    """A device that was fitted on a known day, and the change that takes it away again."""

    day: float
    undone: Change


class FaultCosts(NamedTuple):
    """The customer-minutes and the customers of one fault, on the first axis, by the network.

    today, first   by zone, on today's network and on the first
    of_failure     by failure, for its zone as it then stood; NaN if that is not known
    to_first       by failure, what brings it to the size that the first network would have given
    """

    today: np.ndarray
    first: np.ndarray
    of_failure: np.ndarray
    to_first: np.ndarray


@dataclass(frozen=True)
class Feeders:
    """`faults` has the repair times, and no rates yet. The arrays are by radial section.

    line     the number of its line
    zone     its zone within that line or, once it is `placed`, within the fleet
    weight   in proportion to its rate, before any record
    zones    by line, each zone's name, the first zone of its part, its weight and its km
    """

    faults: Faults
    line: np.ndarray
    zone: np.ndarray
    weight: np.ndarray
    zones: dict[int, list[tuple[str, int, float, float]]]
    cuts: dict[int, list[Cut]]
    fittings: list[_Fitting]
    section_of_failure: np.ndarray

    @classmethod
    def of(cls, fleet: Fleet) -> "Feeders | None":
        if (network := fleet.network) is None or not network.radial:
            return None
        radial, fittings = network.radial, _fittings(fleet, network)
        line_ids, of_id = np.unique(network.line_id[:radial], return_inverse=True)
        line = np.array([fleet.number[key] for key in line_ids.tolist()])[of_id]
        keys, zone = np.unique(line * radial + network.zone, return_inverse=True)
        zone_line, head = np.divmod(keys, radial)
        first_zone = zone_line.searchsorted(zone_line)

        first = network.with_changes(one.undone for one in fittings)
        was_head = IS_PROTECTIVE[first.device[:radial]]
        older = network.forest.nearest(was_head & IS_PROTECTIVE[network.device[:radial]])[head]
        _, firsts, part = np.unique(zone_line * radial + older, True, True)
        weight = _weights(fleet, network, line)
        sums = (np.bincount(zone, one).tolist() for one in (weight, network.length_km[:radial]))
        names = map(network.name.__getitem__, head.tolist())
        zones = defaultdict(list)
        rows = zip(names, (firsts[part] - first_zone).tolist(), *sums, strict=True)
        for number, row in zip(zone_line.tolist(), rows, strict=True):
            zones[number].append(row)

        zone, cuts = zone - first_zone[zone], defaultdict(list)
        for day, (at, _) in sorted(fittings, key=lambda one: one.undone.section):
            is_cut = at < radial and network.zone[at] == at and not was_head[at]
            if is_cut and line[above := network.parent[at]] == line[at]:
                cuts[int(line[at])].append(Cut(int(zone[at]), int(zone[above]), day))
        hours = np.append(fleet.repair_hours[line], np.zeros(len(network) - radial))
        hours = np.where(hours > 0, hours, _USUAL_REPAIR_HOURS)
        faults = Faults.of(network, Rules.of(fleet.register.settings))
        hours = np.where(np.isnan(faults.repair_hours), hours, faults.repair_hours)
        faults = replace(faults, repair_hours=hours)
        return cls(faults, line, zone, weight, dict(zones), dict(cuts), fittings, np.zeros(0, int))

    def placed(
        self,
        fleet: Fleet,
        first_zone: Mapping[int, int],
        devices: Sequence[tuple[int, int]],
        device_of_failure: np.ndarray,
    ) -> "Feeders":
        """Number the zones within the fleet, and find the section that each failure names.

        The `devices` are pairs of line and code. A failure has the place of one of them, or −1.
        """
        network, firsts = self.faults.network, np.zeros(len(fleet.lines), int)
        firsts[list(first_zone)] = list(first_zone.values())
        sections = np.full(len(devices) + 1, -1)
        # Most records spell a device as its section does, which saves comparing the names' keys.
        as_spelt = {
            key: n for n, key in enumerate(zip(self.line.tolist(), network.name, strict=False))
        }
        for place, device in enumerate(devices):
            if device[0] in self.zones and (name := fleet.devices.get(device)):
                if (section := as_spelt.get((device[0], name))) is None:
                    section = network.number_of(fleet.lines[device[0]].id, name)
                sections[place] = -1 if section is None or section >= network.radial else section
        zone = self.zone + firsts[self.line]
        return replace(self, zone=zone, section_of_failure=sections[device_of_failure])

    def costs(self, fleet: Fleet, zone_shares: np.ndarray) -> FaultCosts:
        """Return the network's costs, given each zone's share of its line's failures."""
        failures, radial, lines = fleet.failures, len(self.line), len(fleet.lines)
        within = share_of(self.zone, self.weight)
        rate = np.maximum(within * zone_shares[self.zone], 1e-12)
        days = self._days_of_change(fleet)
        eras = np.zeros(lines, int)
        era = np.zeros(len(failures), int)
        for line, own in days.items():
            first, end = failures.line.searchsorted([line, line + 1])
            eras[line], era[first:end] = (
                len(own),
                np.searchsorted(own, failures.day[first:end], "right"),
            )

        def of_one(faults: Faults) -> np.ndarray:
            losses = faults.losses_of_one()
            return np.array([losses.customer_minutes[:radial], losses.customers[:radial]])

        def mean_by(owner: np.ndarray, size: int, cost: np.ndarray) -> np.ndarray:
            totals = np.array([np.bincount(owner, rate * one, size) for one in cost])
            return np.asarray(totals / np.maximum(np.bincount(owner, rate, size), TINY))

        today, named = of_one(self.faults), self.section_of_failure
        of_failure, to_first = np.full((2, len(failures)), np.nan), np.ones((2, len(failures)))
        line_id = self.faults.network.line_id
        rank = [
            days[fleet.number[line_id[one.undone.section]]].index(one.day) for one in self.fittings
        ]
        for number in range(eras.max() + 1):
            cost, head = today, self.faults.network.zone
            if number < eras.max():
                later = (
                    one.undone for one, at in zip(self.fittings, rank, strict=True) if at >= number
                )
                then, is_past = self.faults.with_changes(later), eras[self.line] > number
                cost = np.where(is_past, of_one(then), today)
                head = np.where(is_past, then.network.zone, head)
            of_line = mean_by(self.line, lines, cost)
            if not number:
                first_cost, first_of_line = cost, of_line
            known = (era == number) & (named >= 0)
            of_failure[:, known] = mean_by(head, radial, cost)[:, head[named[known]]]
            ratio = np.divide(first_of_line, of_line, out=np.ones((2, lines)), where=of_line > 0)
            to_first[:, era == number] = ratio[:, failures.line[era == number]]
        by_zone = (mean_by(self.zone, len(zone_shares), one) for one in (today, first_cost))
        return FaultCosts(next(by_zone), next(by_zone), of_failure, to_first)

    def _days_of_change(self, fleet: Fleet) -> dict[int, list[float]]:
        """Return, by line, the rising days on which it got a device, or a tie came to it."""
        network, days = self.faults.network, defaultdict(set)
        for day, (section, _) in self.fittings:
            ends = network.parent[section], network.far_end[section]
            for one in (section, *ends) if section >= network.radial else (section,):
                if one >= 0:
                    days[fleet.number[network.line_id[one]]].add(day)
        return {line: sorted(own) for line, own in days.items()}

    def lines_without_times(self, fleet: Fleet) -> np.ndarray:
        """Return the lines with sections that fail, and whose repair time nothing gives."""
        if fleet.network is None or fleet.repair_hours.any():
            return np.zeros(0, int)
        is_blank = np.isnan(fleet.network.repair_hours[: len(self.line)])
        return np.unique(self.line[is_blank & (self.weight > 0)])

    def calibrated(self, per_year: np.ndarray, minutes: np.ndarray) -> Faults:
        """Return the faults that give each zone these failures and customer-minutes in a year."""
        ties = np.zeros(len(self.faults.network) - len(self.line))
        rates = per_year[self.zone] * share_of(self.zone, self.weight)
        faults = replace(self.faults, per_year=np.append(rates, ties))
        found = total_of(self.zone, faults.losses().customer_minutes[: len(self.line)])
        is_scaled = (found > 0) & (total_of(self.line, minutes[self.zone]) > 0)
        scale = np.divide(minutes[self.zone], found, out=np.ones(len(found)), where=is_scaled)
        return replace(faults, time_scale=np.append(scale, ties + 1))


def _fittings(fleet: Fleet, network: Network) -> list[_Fitting]:
    found = []
    for one in fleet.fitted:
        section = network.number_of(one.line_id, one.name)
        if section is None or one.device_since is None or one.device_since > fleet.as_of:
            continue
        is_tie = section >= network.radial
        if is_tie or network.parent[section] >= 0 or one.earlier_device in PROTECTIVE:
            undone = Change(section, "" if is_tie else one.earlier_device)
            found.append(_Fitting(float(clock.day_number(one.device_since)), undone))
    return found


def _weights(fleet: Fleet, network: Network, line: np.ndarray) -> np.ndarray:
    """Return each section's own rate, or else its share by length of what those leave."""
    own, km = network.failure_rate[: network.radial], network.length_km[: network.radial]
    is_blank, own = np.isnan(own), np.nan_to_num(own)
    years = np.maximum(fleet.history.observed_days, 1) / clock.YEAR_DAYS
    recorded = ((np.bincount(fleet.failures.line, minlength=len(years)) + 0.5) / years)[line]
    left = np.maximum(recorded - total_of(line, own), _LEAST_UNRATED_SHARE * recorded)
    km = np.where(total_of(line, km) > 0, km, 1) * is_blank
    return np.asarray(own + left * km / np.maximum(total_of(line, km), TINY))
