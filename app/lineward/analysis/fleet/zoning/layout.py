"""Which zones each line has, and in which of them each failure was.

A line with sections has the zones of its network. Any other has those that a list or its records
name, and the rest of the line unless the listed lengths cover it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineward.analysis.causes.cause_rates import relative_log
from lineward.analysis.failures.clustering import episode_starts
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.fleet.zoning.feeders import Feeders
from lineward.analysis.fleet.zoning.shares import Trips, ZoneFrame, share_of, total_of
from lineward.domain.register.network import REST, ListedZone
from lineward.support.text.names import name_code, name_key

_COVERED_SHARE = 0.98
"""Listed zones that make up this much of a line's length leave no rest."""
_LEAST_PRIOR = 0.1
"""A part with no length, such as a transformer, counts as this much of a usual one if it trips."""


class _ZoneRow(NamedTuple):
    """One zone. `weight` is in proportion to its prior share, and `km` may be NaN.

    `part` is the place among its line's zones of the first one in its part. The zones of a pool
    have equal pieces of its weight and its km.
    """

    line: int
    name: str
    part: int
    weight: float
    km: float
    is_pooled: bool = False
    is_listed: bool = True
    customers: float = np.nan


@dataclass(frozen=True)
class ZoneLayout:
    """The `frame`, `names` and these are by zone:

    length_share   its share of its line's length; in a pool, that of the whole pool
    line_km        the length that this is a share of, or NaN
    is_estimated   whether that share is a guess
    customers      as a list gives them, or NaN
    first_trip_day when the log first named it, if nothing else does; otherwise minus infinity

    `zone_of_failure` is by failure of the fleet, and −1 where it is not known. `trips` are those of
    the others that open an episode in their zone, and `cause` is by trip.
    """

    frame: ZoneFrame
    names: list[str]
    length_share: np.ndarray
    line_km: np.ndarray
    is_estimated: np.ndarray
    customers: np.ndarray
    first_trip_day: np.ndarray
    zone_of_failure: np.ndarray
    trips: Trips
    cause: np.ndarray
    feeders: Feeders | None

    @cached_property
    def zones_of(self) -> dict[int, range]:
        lines, firsts = np.unique(self.frame.line, return_index=True)
        ends = [*firsts[1:].tolist(), len(self.frame)]
        return dict(zip(lines.tolist(), map(range, firsts.tolist(), ends), strict=True))

    @cached_property
    def _numbers(self) -> dict[int, dict[str, int]]:
        return {}

    def treated(self, line: int, names: Sequence[str], day: float) -> list[int]:
        """Return today's zones within those that had these names on a day.

        The rest then held the zones that had yet to trip, and a zone all that was later cut off it.
        """
        own = self.zones_of.get(line, range(0))
        if line not in self._numbers:
            self._numbers[line] = {name_key(self.names[zone]): zone for zone in own}
        numbers = self._numbers[line]
        found = {numbers[key] for key in map(name_key, names) if key in numbers}
        if numbers.get(REST) in found:
            found |= {zone for zone in own if self.first_trip_day[zone] > day}
        for cut in self.feeders.cuts.get(line, ()) if self.feeders else ():
            if cut.day > day and own[cut.above] in found:
                found.add(own[cut.zone])
        return sorted(found)


def zone_layout(fleet: Fleet) -> ZoneLayout | None:
    """Return the zones of all lines that have been observed, or None if none has any."""
    failures, is_observed = fleet.failures, fleet.history.observed_days > 0
    named = np.flatnonzero(failures.device)
    keys, key_of = np.unique(
        (failures.line[named] << 32) + failures.device[named], return_inverse=True
    )
    devices = [divmod(key, 2**32) for key in keys.tolist()]
    logged: dict[int, list[str]] = defaultdict(list)
    for device in devices:
        if (name := fleet.devices.get(device)) and device[1] != name_code(REST):
            logged[device[0]].append(name)
    listed: dict[int, list[ListedZone]] = defaultdict(list)
    for zone in fleet.listed_zones:
        if (line := fleet.number.get(zone.line_id)) is not None and is_observed[line]:
            listed[line].append(zone)
    for work in fleet.planned_work:  # With no share, only its zones say how much work there was.
        if work.zones and work.action and work.share == 1 and is_observed[work.line]:
            names = (REST, *logged[work.line], *(zone.name for zone in listed[work.line]))
            known, line_id = set(map(name_code, names)), fleet.lines[work.line].id
            new = {name_code(name): name for name in work.zones if name_code(name) not in known}
            listed[work.line] += [ListedZone(line_id=line_id, name=name) for name in new.values()]

    feeders = Feeders.of(fleet)
    rows: list[_ZoneRow] = []
    first: dict[int, int] = {}
    zone_of: dict[tuple[int, int], int] = {}
    for line in sorted({*logged, *listed, *(feeders.zones if feeders else ())}):
        first[line] = len(rows)
        if feeders and line in feeders.zones:
            rows += [_ZoneRow(line, *zone) for zone in feeders.zones[line]]
        else:
            own = list(_open_zones(line, fleet.history.length_km[line], listed[line], logged[line]))
            zone_of |= {(line, name_code(row.name)): len(rows) + n for n, row in enumerate(own)}
            rows += own
    if not rows:
        return None
    device_of_failure = np.full(len(failures), -1)
    device_of_failure[named] = key_of
    zone = np.array([*(zone_of.get(device, -1) for device in devices), -1])[device_of_failure]
    if feeders:
        feeders = feeders.placed(fleet, first, devices, device_of_failure)
        in_network = feeders.section_of_failure >= 0
        zone[in_network] = feeders.zone[feeders.section_of_failure[in_network]]
    return _laid_out(fleet, rows, zone, feeders)


def _open_zones(
    line: int, line_km: float, listed: Sequence[ListedZone], logged: Sequence[str]
) -> Iterator[_ZoneRow]:
    """Yield the zones of a line with no network: those of known length, and then the pool."""
    measured = [zone for zone in listed if zone.length_km]
    for place, zone in enumerate(measured):
        km, customers = zone.length_km or 0, np.nan if zone.customers is None else zone.customers
        yield _ZoneRow(line, zone.name, place, km, km, customers=customers)
    known = {name_code(zone.name) for zone in listed}
    pool = [(zone.name, True, zone.customers) for zone in listed if not zone.length_km]
    pool += [(name, False, None) for name in sorted(logged) if name_code(name) not in known]
    measured_km = sum(zone.length_km or 0 for zone in measured)
    if not measured or measured_km < _COVERED_SHARE * line_km:
        pool_km, has_rest = line_km - measured_km, True
    else:
        has_rest = bool(pool) and np.isnan(line_km)
        pool_km = (len(pool) + has_rest) * measured_km / len(measured)
    if has_rest:
        pool.append((REST, False, None))
    for name, is_listed, reach in pool:
        km, customers = pool_km / len(pool), np.nan if reach is None else reach
        weight, is_known = km if km > 0 else 1.0, is_listed or not has_rest
        yield _ZoneRow(line, name, len(measured), weight, km, True, is_known, customers)


def _laid_out(
    fleet: Fleet, rows: list[_ZoneRow], zone: np.ndarray, feeders: Feeders | None
) -> ZoneLayout:
    lines, names, *columns = zip(*rows, strict=True)
    line, (place, weight, km, is_pooled, is_listed, customers) = (
        np.array(lines),
        map(np.array, columns),
    )
    part = np.unique(line.searchsorted(line) + place, return_inverse=True)[1]
    known = np.flatnonzero(zone >= 0)
    failures, zone_known = fleet.failures[known], zone[known]

    share, in_part = share_of(line, weight), 1 / np.bincount(part)[part]
    parts = total_of(line, in_part)
    has_tripped = np.bincount(part[zone_known], minlength=part.max() + 1)[part] > 0
    is_bare = has_tripped & (total_of(part, share) == 0)
    prior = total_of(part, share_of(line, np.where(is_bare, _LEAST_PRIOR * in_part / parts, share)))
    line_km = total_of(line, km)
    has_km = line_km > 0
    length_share = np.where(has_km, share_of(line, km), share)
    line_km = np.where(has_km, line_km, fleet.history.length_km[line])
    size = np.ones(len(line))
    for alike in (is_pooled & (line_km > 0), ~is_pooled & (line_km > 0)):
        if alike.any():
            size[alike] = (prior * line_km)[alike] / np.average(
                (prior * line_km)[alike], weights=in_part[alike]
            )

    counted = np.nan_to_num(failures.customers) > 0
    total = np.bincount(zone_known[counted], failures.customers[counted], len(line))
    reach = total / np.maximum(np.bincount(zone_known[counted], minlength=len(line)), 1)
    frame = ZoneFrame(
        line=line,
        part=part,
        prior=prior,
        size=size,
        within=np.where(is_pooled, np.nan, share_of(part, weight)),
        is_rest=np.array([name == REST for name in names]) & is_pooled,
        is_listed=is_listed,
        log_reach=relative_log(np.where(customers > 0, customers, reach) * is_pooled),
    )
    first_trip_day = np.full(len(line), np.inf)
    np.minimum.at(first_trip_day, zone_known, failures.day)
    cut_day = np.full(part.max() + 1, -np.inf)
    for number, cuts in feeders.cuts.items() if feeders else ():
        for cut in cuts:
            at = part[line.searchsorted(number) + cut.zone]
            cut_day[at] = max(cut_day[at], cut.day)
    opens = episode_starts(replace(failures, line=zone_known))
    is_placed = failures.day >= cut_day[part[zone_known]]
    family = fleet.history.family(failures)
    return ZoneLayout(
        frame=frame,
        names=list(names),
        length_share=np.where(is_pooled, total_of(part, length_share), length_share),
        line_km=line_km,
        is_estimated=is_pooled | ~has_km,
        customers=customers,
        first_trip_day=np.where(is_listed | frame.is_rest, -np.inf, first_trip_day),
        zone_of_failure=zone,
        trips=Trips(failures.line, failures.day, zone_known, family, is_placed).at(opens),
        cause=failures.cause[opens],
        feeders=feeders,
    )
