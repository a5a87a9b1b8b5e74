"""The shape of radial feeders, and sums along them that take linear time.

Sections are in depth-first order, so those below a section are one run of numbers, and a sum over
them is the difference of two cumulative sums. A *stretch* is a section with a device at its head,
and all that is joined to it without crossing another. A *branch* is a stretch and all below it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineward.domain.register import network as names
from lineward.support.arrays import ranges

DEVICES = ("", *names.DEVICE_NAMES)
"""A device's code is its place here."""
NO_DEVICE, BREAKER, RECLOSER, FUSE, SWITCH, REMOTE_SWITCH, TIE = map(
    DEVICES.index, ("", *names.PROTECTIVE, names.SWITCH, names.REMOTE_SWITCH, names.TIE)
)
IS_PROTECTIVE = np.isin(range(len(DEVICES)), (BREAKER, RECLOSER, FUSE))
IS_REMOTE = np.isin(range(len(DEVICES)), (BREAKER, RECLOSER, REMOTE_SWITCH))
"""Both are by a device's code."""


class TieEnds(NamedTuple):
    """Each end of a tie that lies on a feeder, in the order of `near`.

    `near` and `far` are the sections that feed this end and the other. `far` is −1 where the other
    end is always live. `tie` is the tie's own number in the network.
    """

    near: np.ndarray
    far: np.ndarray
    tie: np.ndarray
    is_built: np.ndarray


@dataclass(frozen=True)
class Forest:
    """The arrays are by radial section, as in `Network`. A feeder's first section always trips."""

    parent: np.ndarray
    end: np.ndarray
    device: np.ndarray
    tie_ends: TieEnds

    def __len__(self) -> int:
        return len(self.parent)

    def below(self, values: np.ndarray) -> np.ndarray:
        """Return the sum of the values of each section and all below it."""
        running = np.concatenate(([0], np.cumsum(values)))
        return running[self.end] - running[:-1]

    def above(self, values: np.ndarray) -> np.ndarray:
        """Return the sum of the values of each section and all between it and the source."""
        return np.cumsum(values - np.bincount(self.end, values, len(self) + 1)[:-1])

    def gathered(self, values: np.ndarray | None, at: np.ndarray) -> np.ndarray:
        """Return, by section, the sum of the values that `at` sends there, or else their count."""
        return np.bincount(at, values, len(self))

    def passing(self, values: np.ndarray, top: np.ndarray) -> np.ndarray:
        """Return the sum of the values at or below each section whose `top` lies above it."""
        return self.below(values - self.gathered(values, top))

    def nearest(self, marked: np.ndarray) -> np.ndarray:
        """Return the nearest marked section at or above each, or else the first of its feeder."""
        found = np.where(marked | (self.parent < 0), np.arange(len(self)), self.parent)
        while not np.array_equal(further := found[found], found):
            found = further
        return found

    @cached_property
    def feeder(self) -> np.ndarray:
        """Return the first section of each one's feeder."""
        return np.maximum.accumulate(np.where(self.parent < 0, np.arange(len(self)), 0))

    @cached_property
    def zone(self) -> np.ndarray:
        """Return the section whose protective device clears a fault in each."""
        return self.nearest(IS_PROTECTIVE[self.device])

    @cached_property
    def backup(self) -> np.ndarray:
        """Return the section whose device trips if the zone has a fuse that fails."""
        zone = self.zone
        is_backed = (self.device[zone] == FUSE) & (self.parent[zone] >= 0)
        return np.where(is_backed, zone[self.parent[zone]], zone)

    @cached_property
    def stretch(self) -> np.ndarray:
        """Return the first section of each one's stretch."""
        return self.nearest(self.device != NO_DEVICE)

    @cached_property
    def remote(self) -> np.ndarray:
        """Return the nearest section at or above each that can be opened from the control room."""
        return self.nearest(IS_REMOTE[self.device])

    @cached_property
    def ties(self) -> "Ties":
        """Return where the ties that are built lead."""
        ends = self.tie_ends
        near, far = ends.near[ends.is_built], ends.far[ends.is_built]
        is_inner = (far >= 0) & (self.feeder[near] == self.feeder[far])
        return Ties(near[~is_inner], near[is_inner], *self._partings(near[is_inner], far[is_inner]))

    def _partings(self, near: np.ndarray, far: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return the lowest stretch above both ends, and the branch of it that each end is on.

        An end in that stretch itself gives the stretch.
        """
        if not len(near):
            return near, near, near
        is_head = self.stretch == np.arange(len(self))
        level = self.above(is_head.astype(float)).astype(np.int64)
        by_level = np.sort((level * len(self) + np.arange(len(self)))[is_head])

        def stretch_at(wanted: np.ndarray, section: np.ndarray) -> np.ndarray:
            key = np.minimum(wanted, level[section]) * len(self) + section
            return by_level[np.searchsorted(by_level, key, "right") - 1] % len(self)

        low, high = np.ones_like(near), np.minimum(level[near], level[far])
        while (low < high).any():
            middle = (low + high + 1) // 2
            is_shared = stretch_at(middle, near) == stretch_at(middle, far)
            low, high = np.where(is_shared, middle, low), np.where(is_shared, high, middle - 1)
        return stretch_at(low, near), stretch_at(low + 1, near), stretch_at(low + 1, far)

    @cached_property
    def is_transferable(self) -> np.ndarray:
        """Return whether each section heads a branch that ties can feed, past a fault just above.

        A tie serves if it leads out of the faulted stretch's own branch, or to another of the
        branches below that stretch that is served.
        """
        ties = self.ties
        leading_out = self.gathered(None, np.concatenate((ties.outer, ties.inner)))
        leading_out -= self.gathered(None, ties.near_branch)
        served = (self.below(leading_out) > 0) & (self.device != NO_DEVICE) & (self.parent >= 0)
        links = (ties.near_branch != ties.parting) & (ties.far_branch != ties.parting)
        near, far = ties.near_branch[links], ties.far_branch[links]
        while (reached := served[far] & ~served[near]).any():
            served[near[reached]] = True
        return served

    def transferred(self, below: np.ndarray) -> np.ndarray:
        """Return, at the head of each stretch, what ties can feed of the amounts `below` it."""
        branches = np.flatnonzero(self.is_transferable)
        return self.gathered(below[branches], self.stretch[self.parent[branches]])

    def copies(self, heads: np.ndarray) -> "Copies":
        """Lay copies of these branches end to end. A tie that leaves its copy is always live."""
        copy, source = ranges(heads, self.end[heads] - heads)
        starts = np.searchsorted(copy, np.arange(len(heads)))
        shift = starts - heads
        parent = self.parent[source] + shift[copy]
        parent[starts] = -1
        ends = self.tie_ends
        first, stop = np.searchsorted(ends.near, (heads, self.end[heads]))
        of, kept = ranges(first, stop - first)
        far = ends.far[kept]
        far = np.where((far >= heads[of]) & (far < self.end[heads[of]]), far + shift[of], -1)
        tie_ends = TieEnds(ends.near[kept] + shift[of], far, ends.tie[kept], ends.is_built[kept])
        forest = Forest(parent, self.end[source] + shift[copy], self.device[source], tie_ends)
        return Copies(forest, source, copy, shift)


class Ties(NamedTuple):
    """The sections at the ends of `outer` ties, which leave the feeder, and of `inner` ones.

    For each inner end, `parting` is the lowest stretch above both ends of its tie. `near_branch`
    and `far_branch` are the branches of that stretch on which they lie, or the stretch itself.
    """

    outer: np.ndarray
    inner: np.ndarray
    parting: np.ndarray
    near_branch: np.ndarray
    far_branch: np.ndarray


class Copies(NamedTuple):
    """By section, its `source` in the original and its `copy`. By copy, the numbers' `shift`."""

    forest: Forest
    source: np.ndarray
    copy: np.ndarray
    shift: np.ndarray


def depth_first(parent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's place in depth-first order, and the place after the last row below it.

    Rows that leave one node keep their order. A walk round the trees enters and leaves each row
    once, and pointer jumping counts the rows that it has yet to enter at each of those steps.
    """
    count = len(parent)
    rows = np.argsort(parent, kind="stable")
    fed_by = parent[rows]
    has_next = np.flatnonzero(fed_by[1:] == fed_by[:-1])
    is_first = np.diff(fed_by, prepend=-1) != 0
    done = 2 * count
    step = np.concatenate(
        (np.arange(count) + count, np.where(parent < 0, done, parent + count), [done])
    )
    step[fed_by[is_first]] = rows[is_first]
    step[rows[has_next] + count] = rows[has_next + 1]
    to_enter = (np.arange(done + 1) < count).astype(np.int64)
    for _ in range(done.bit_length()):
        to_enter += to_enter[step]
        step = step[step]
    return count - to_enter[:count], count - to_enter[count:done]
