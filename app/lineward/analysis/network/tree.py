"""The sections of all lines as trees, one for each feeder that leaves a source."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lineward.analysis.network.forest import (
    BREAKER,
    DEVICES,
    IS_PROTECTIVE,
    NO_DEVICE,
    TIE,
    Forest,
    TieEnds,
    depth_first,
)
from lineward.domain.register.network import Section
from lineward.support.errors import InputError
from lineward.support.text.names import name_key

Columns = Mapping[str, Sequence[Any]]
"""One sequence for each field of `Section`, with an item for each row."""

CODES = {device: code for code, device in enumerate(DEVICES)}
_NONE = np.zeros(0, np.int64)


class Change(NamedTuple):
    """A `device` put at the head of a section, in place of any that is there. A blank removes it.

    For a tie, `TIE` builds it and a blank takes it away.
    """

    section: int
    device: str


@dataclass(frozen=True)
class Network:
    """The arrays are by section. The first `radial` are in depth-first order. The rest are ties.

    parent     the section that feeds it, or −1 for a source. For a tie, that at its first end.
    end        the number after the last of the sections below it
    far_end    for a tie, the section that feeds its other end, or −1 for a source
    device     its code. A tie that is only proposed has none.

    `failure_rate` and `repair_hours` are NaN where the table leaves them blank.
    """

    radial: int
    section_id: np.ndarray
    line_id: np.ndarray
    name: list[str]
    from_node: list[str]
    to_node: list[str]
    parent: np.ndarray
    end: np.ndarray
    far_end: np.ndarray
    device: np.ndarray
    length_km: np.ndarray
    customers: np.ndarray
    load_kw: np.ndarray
    failure_rate: np.ndarray
    repair_hours: np.ndarray

    def __len__(self) -> int:
        return len(self.parent)

    @cached_property
    def forest(self) -> Forest:
        radial = self.radial
        first, second = self.parent[radial:], self.far_end[radial:]
        near, far = np.concatenate((first, second)), np.concatenate((second, first))
        kept = np.argsort(near, kind="stable")[np.count_nonzero(near < 0) :]
        tie = np.tile(np.arange(radial, len(self)), 2)[kept]
        ends = TieEnds(near[kept], far[kept], tie, self.device[tie] == TIE)
        return Forest(self.parent[:radial], self.end[:radial], self.device[:radial], ends)

    @property
    def zone(self) -> np.ndarray:
        """Return, by radial section, the section whose protective device clears its faults."""
        return self.forest.zone

    @cached_property
    def customers_below(self) -> np.ndarray:
        """Return, by radial section, its own customers and all those that it feeds."""
        return self.forest.below(self.customers[: self.radial])

    @cached_property
    def load_below_kw(self) -> np.ndarray:
        return self.forest.below(self.load_kw[: self.radial])

    @cached_property
    def _by_line(self) -> dict[int, np.ndarray]:
        order = np.argsort(self.line_id, kind="stable")
        lines, starts = np.unique(self.line_id[order], return_index=True)
        return dict(zip(lines.tolist(), np.split(order, starts)[1:], strict=True))

    @property
    def line_ids(self) -> list[int]:
        """Return the lines that have sections, rising."""
        return list(self._by_line)

    def sections_of(self, line_id: int) -> np.ndarray:
        """Return a line's radial sections, rising."""
        rows = self._by_line.get(line_id, _NONE)
        return rows[rows < self.radial]

    def feeders_of(self, line_id: int) -> list[int]:
        """Return the first section of each feeder that holds any of a line's, rising."""
        return np.unique(self.forest.feeder[self.sections_of(line_id)]).tolist()

    def ties_of(self, line_id: int) -> np.ndarray:
        """Return the ties that a line lists, built or proposed."""
        rows = self._by_line.get(line_id, _NONE)
        return rows[rows >= self.radial]

    @cached_property
    def _numbers(self) -> dict[int, dict[str, int]]:
        return {}

    def number_of(self, line_id: int, name: str) -> int | None:
        """Return the number of a line's section or tie, if it has one of that name."""
        if line_id not in self._numbers:
            rows = self._by_line.get(line_id, _NONE).tolist()
            self._numbers[line_id] = {name_key(self.name[row]): row for row in rows}
        return self._numbers[line_id].get(name_key(name))

    def code_of(self, change: Change) -> int:
        """Return the code of a change's device, or refuse a change that the section cannot take."""
        section, code = change.section, CODES[change.device]
        name = self.name[section]
        if code != NO_DEVICE and (code == TIE) != (section >= self.radial):
            raise InputError(
                f'"{name}" cannot take that device. A tie is a row of its own, which has no other.'
            )
        if section < self.radial and self.parent[section] < 0 and not IS_PROTECTIVE[code]:
            raise InputError(
                f'"{name}" leaves the source, so it needs a breaker, a recloser or a fuse.'
            )
        return code

    def with_changes(self, changes: Iterable[Change]) -> "Network":
        """Return the network with these devices. Its sections keep their numbers."""
        device = self.device.copy()
        for change in changes:
            device[change.section] = self.code_of(change)
        return replace(self, device=device)


class Flaw(Enum):
    """What is wrong with a row, and what the `other` row of its `StructureFault` is."""

    LOOP = auto()
    """It closes a loop. The other row feeds it, unless it runs from a node to itself."""
    FED_TWICE = auto()
    """The other row, which is earlier, feeds the same node."""
    ISLAND = auto()
    """Nothing feeds or protects it, though its line has a supply. A name is probably mistyped."""
    NO_PROTECTION = auto()
    """It leaves a source with no breaker, recloser or fuse."""
    TIE_TO_NOWHERE = auto()
    """Neither end of the tie is a node of any section."""
    TIE_TO_ITSELF = auto()
    OUTSIDE_SUPPLY = auto()
    """Only a doubt: one end of the tie is on no section, and so counts as a perfect source."""
    SECOND_SOURCE = auto()
    """Only a doubt: its node counts as a source, but it has no breaker, and the other row does."""


class StructureFault(NamedTuple):
    row: int
    code: Flaw
    other: int | None = None


class _Wiring:
    """How the rows join. `fed_by` is by node, and has the first row that feeds it, or −1."""

    def __init__(self, columns: Columns) -> None:
        written = dict.fromkeys((*columns["from_node"], *columns["to_node"]))
        keys: dict[str, int] = {}
        node = {name: keys.setdefault(name_key(name), len(keys)) for name in written}
        self.start, self.stop = (
            np.fromiter(map(node.__getitem__, columns[end]), np.int64)
            for end in ("from_node", "to_node")
        )
        self.line_id = np.array(columns["line_id"], np.int64)
        self.device = np.fromiter(map(CODES.__getitem__, columns["device"]), np.int8)
        self.is_tie = self.device == TIE
        self.radial = np.flatnonzero(~self.is_tie)
        feeding = self.radial[self.start[self.radial] != self.stop[self.radial]]
        fed, first = np.unique(self.stop[feeding], return_index=True)
        self.fed_by = np.full(len(keys), -1)
        self.fed_by[fed] = feeding[first]
        self.parent = self.fed_by[self.start]
        self.is_head = ~self.is_tie & (self.parent < 0)
        is_known = self.fed_by >= 0
        is_known[self.start[self.radial]] = True
        self.known_ends = is_known[self.start].astype(int) + is_known[self.stop]

    def tangles(self) -> list[StructureFault]:
        """Return the rows that keep the sections from being trees."""
        rows = np.arange(len(self.parent))
        is_short = ~self.is_tie & (self.start == self.stop)
        again = ~self.is_tie & ~is_short & (self.fed_by[self.stop] != rows)
        # After enough jumps, a row that reaches no source stands on a loop, and has seen all of it.
        up, last = np.where(self.parent < 0, rows, self.parent), rows
        for _ in range(len(rows).bit_length()):
            up, last = up[up], np.maximum(last, last[up])
        closing = np.unique(last[up[self.parent[up] >= 0]])
        return [
            *_each(is_short, Flaw.LOOP),
            *(StructureFault(row, Flaw.LOOP, int(self.parent[row])) for row in closing.tolist()),
            *(
                StructureFault(row, Flaw.FED_TWICE, int(self.fed_by[self.stop[row]]))
                for row in np.flatnonzero(again).tolist()
            ),
        ]


def _each(found: np.ndarray, code: Flaw) -> list[StructureFault]:
    return [StructureFault(row, code) for row in np.flatnonzero(found).tolist()]


def structure_faults(columns: Columns) -> list[StructureFault]:
    """Return why these rows are no network, in their order. Rows that only follow are not named."""
    wiring = _Wiring(columns)
    is_bare = wiring.is_head & ~IS_PROTECTIVE[wiring.device]
    feeds_its_line = ~wiring.is_tie & np.where(
        wiring.is_head, ~is_bare, wiring.line_id[wiring.parent] != wiring.line_id
    )
    is_island = np.isin(wiring.line_id, wiring.line_id[feeds_its_line])
    is_island &= ~np.isin(wiring.start, wiring.start[wiring.is_head & ~is_bare])
    is_bare &= wiring.start != wiring.stop
    to_itself = wiring.is_tie & (wiring.start == wiring.stop)
    found = [
        *wiring.tangles(),
        *_each(is_bare & is_island, Flaw.ISLAND),
        *_each(is_bare & ~is_island, Flaw.NO_PROTECTION),
        *_each(wiring.is_tie & (wiring.known_ends == 0) & ~to_itself, Flaw.TIE_TO_NOWHERE),
        *_each(to_itself, Flaw.TIE_TO_ITSELF),
    ]
    return sorted(found, key=lambda fault: fault.row)


def structure_doubts(columns: Columns) -> list[StructureFault]:
    """Return the rows that make a perfect source of a node whose name may only be mistyped."""
    wiring = _Wiring(columns)
    found = _each(wiring.is_tie & (wiring.known_ends == 1), Flaw.OUTSIDE_SUPPLY)
    breakers = np.flatnonzero(wiring.is_head & (wiring.device == BREAKER))
    breaker_of = dict(zip(wiring.line_id[breakers].tolist(), breakers.tolist(), strict=True))
    others = wiring.is_head & ~np.isin(wiring.start, wiring.start[breakers])
    for row in np.flatnonzero(others).tolist():
        if (breaker := breaker_of.get(int(wiring.line_id[row]))) is not None:
            found.append(StructureFault(row, Flaw.SECOND_SOURCE, breaker))
    return sorted(found, key=lambda fault: fault.row)


def columns_of(sections: Sequence[Section]) -> dict[str, list[Any]]:
    return {
        field.name: [getattr(section, field.name) for section in sections]
        for field in fields(Section)
    }


def build_network(columns: Columns, on: date | None = None) -> Network:
    """Return the network as it stood `on` a day, or else as the rows have it."""
    wiring = _Wiring(columns)
    if tangles := wiring.tangles():
        raise InputError(
            f'The section "{columns["name"][tangles[0].row]}" closes a loop, or feeds a node that '
            "another feeds. Correct its nodes, or make it a tie."
        )
    radial, count = len(wiring.radial), len(wiring.parent)
    among_radial = np.append(np.cumsum(~wiring.is_tie) - 1, -1)
    place, end = depth_first(among_radial[wiring.parent[wiring.radial]])
    number = np.full(count + 1, -1)  # The last item turns "no row" into "no section".
    number[wiring.radial] = place
    number[:count][wiring.is_tie] = np.arange(radial, count)
    order = np.argsort(number[:count])
    rows = order.tolist()
    ends = np.arange(1, count + 1)
    ends[place] = end

    def figures(field: str) -> np.ndarray:
        values = np.array(columns[field], float)[order]
        if field != "length_km":
            values[radial:] = 0
        return values

    return Network(
        radial=radial,
        section_id=np.array(columns["id"], np.int64)[order],
        line_id=wiring.line_id[order],
        name=list(map(columns["name"].__getitem__, rows)),
        from_node=list(map(columns["from_node"].__getitem__, rows)),
        to_node=list(map(columns["to_node"].__getitem__, rows)),
        parent=number[wiring.parent][order],
        end=ends,
        far_end=np.where(wiring.is_tie, number[wiring.fed_by[wiring.stop]], -1)[order],
        device=_devices_on(columns, wiring, on)[order],
        length_km=figures("length_km"),
        customers=figures("customers").astype(np.int64),
        load_kw=figures("load_kw"),
        failure_rate=figures("failure_rate"),
        repair_hours=figures("repair_hours"),
    )


def _devices_on(columns: Columns, wiring: _Wiring, on: date | None) -> np.ndarray:
    device = wiring.device.copy()
    device[wiring.is_tie & np.array(columns["proposed"], bool)] = NO_DEVICE
    if on is not None:
        for row, since in enumerate(columns["device_since"]):
            if since is not None and since > on:
                earlier = NO_DEVICE if wiring.is_tie[row] else CODES[columns["earlier_device"][row]]
                if IS_PROTECTIVE[earlier] or not wiring.is_head[row]:
                    device[row] = earlier
    return device
