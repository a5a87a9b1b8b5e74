"""What one more device would avoid, at every site at once.

A new device at a section s bears only on the faults below s that used to reach a device above it.
`Forest.passing` sums over just those, for every s in one pass, so each gain is a few such sums
times the customers below s. Each of the three steps of restoring is taken by itself.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from lineward.analysis.network.faults import Faults, Rules, Steps, lost, trippings
from lineward.analysis.network.forest import (
    FUSE,
    NO_DEVICE,
    RECLOSER,
    REMOTE_SWITCH,
    SWITCH,
    TIE,
    Forest,
)
from lineward.analysis.network.sites import sites_for
from lineward.analysis.network.tree import CODES, DEVICES, Change
from lineward.analysis.network.variants import batches, laid_by_line, laid_losses, laid_out

ROUNDING = 1e-11
"""A gain under this share of the losses that were summed beside it is rounding error."""


def site_gains(
    faults: Faults, device: str, lines: Iterable[int] | None = None, *, own_line: bool = False
) -> np.ndarray:
    """Return the yearly customer-minutes and customers interrupted that one device would avoid.

    They are two rows, by section. They are NaN where the section is no site for the device, or is
    on none of these `lines`. With `own_line`, only the faults on the site's own line count.
    A fault whose rate is not known counts as none.
    """
    network = faults.network
    line_ids = network.line_ids if lines is None else sorted(set(lines))
    is_site = sites_for(network, device) & np.isin(network.line_id, line_ids)
    gains = np.full((2, len(network)), np.nan)
    if CODES[device] == TIE:
        gains[:, is_site] = _tie_gains(faults, np.flatnonzero(is_site), own_line)
        return gains
    if own_line:
        layouts = laid_by_line(network, [(line_id, ()) for line_id in line_ids])
    else:
        heads = np.unique(network.forest.feeder[is_site[: network.radial]])
        layouts = laid_out(network, heads[:, None].tolist(), [()] * len(heads))
    for forest, source, variant, _ in layouts:
        counted = np.full(len(source), True)
        if own_line:
            counted = network.line_id[source] == np.array(line_ids)[variant]
        steps = Steps(*(step * counted for step in faults.steps.at(source).known()))
        feeders = _Feeders(forest, faults.rules, steps, network.customers_below[source])
        kept = counted & is_site[source]
        gains[:, source[kept]] = feeders.gains(CODES[device])[:, kept]
    return gains


def _tie_gains(faults: Faults, ties: np.ndarray, own_line: bool) -> np.ndarray:
    """Work out each tie's feeders again with it built. It prevents no interruption."""
    network = faults.network
    ends = np.array([network.parent[ties], network.far_end[ties]]).T.tolist()
    feeders = [sorted({int(network.forest.feeder[end]) for end in two if end >= 0}) for two in ends]
    changes = [[Change(tie, DEVICES[TIE])] for tie in ties.tolist()]
    before, _ = lost(network.forest, faults.rules, faults.steps, network.customers_below)
    gains = np.zeros((2, len(ties)))
    for laid in laid_out(network, feeders, changes):
        saved = np.nan_to_num(before[laid.source] - laid_losses(faults, laid)[0])
        if own_line:
            saved *= network.line_id[laid.source] == network.line_id[ties][laid.variant]
        gains[0] += np.bincount(laid.variant, saved, len(ties))
    return gains


@dataclass(frozen=True)
class _Feeders:
    """Some feeders, with the customers `below` each section. Results hold only at sites."""

    forest: Forest
    rules: Rules
    steps: Steps
    below: np.ndarray

    def gains(self, device: int) -> np.ndarray:
        steps, gains = self.steps, np.zeros((2, len(self.forest)))
        if device == REMOTE_SWITCH:
            gains[0] = self._remote_control()
        elif device == SWITCH:
            gains[0] = self._isolating()
        else:
            by_hand = self._recloser_by_hand() if device == RECLOSER else self._fuse_by_hand()
            gains[0] = self._spared(steps.remote_min, device) + by_hand + self._isolating()
            gains[1] = self._spared(steps.faults, device)
        scale = np.sum(lost(self.forest, self.rules, steps, self.below), axis=1, keepdims=True)
        return np.where(np.abs(gains) > ROUNDING * scale, gains, 0.0)

    def _spared(self, weight: np.ndarray, device: int) -> np.ndarray:
        """Return the weighted fall in the customers who lose supply at all."""
        forest, below = self.forest, self.below
        gain = np.zeros(len(forest))
        for chance, trips, _ in trippings(forest, self.rules):
            before = forest.passing(weight * below[trips], trips)
            gain += chance * (before - below * forest.passing(weight, trips))
        if device == FUSE:  # When it fails, the zone's old device trips.
            in_zone = forest.passing(weight, forest.zone)
            gain -= (1 - self.rules.fuse_success) * in_zone * (below[forest.zone] - below)
        return gain

    def _recloser_by_hand(self) -> np.ndarray:
        """Only those below the recloser, or below a remote switch past it, wait for a crew."""
        forest, below, weight = self.forest, self.below, self.steps.by_hand_min
        opened = weight * below[forest.remote]
        gain = np.zeros(len(forest))
        for chance, trips, by_hand in trippings(forest, self.rules):
            nearer = np.maximum(trips, forest.remote)
            after = forest.passing(opened, trips) - forest.passing(opened, nearer)
            after += below * forest.passing(weight, nearer)
            gain += chance * (forest.passing(weight * below[by_hand], trips) - after)
        return gain

    def _fuse_by_hand(self) -> np.ndarray:
        """All below a blown fuse wait for a crew. When it fails, the fault is cleared as before."""
        forest, below, weight = self.forest, self.below, self.steps.by_hand_min
        ways = trippings(forest, self.rules)
        gain = np.zeros(len(forest))
        for chance, trips, by_hand in ways:
            before = forest.passing(weight * below[by_hand], trips)
            gain += chance * (before - below * forest.passing(weight, trips))
        as_before = forest.passing(weight * below[ways[0].by_hand], forest.zone)
        # A remote switch that the fuse replaces can no longer be opened.
        opened_here = forest.gathered(weight * (forest.remote > forest.zone), forest.remote)
        next_remote = forest.remote[forest.parent]
        as_before += (
            opened_here * (below[next_remote] - below) * (forest.device[forest.zone] != FUSE)
        )
        failing = as_before - below * forest.passing(weight, forest.zone)
        return gain - (1 - self.rules.fuse_success) * failing

    def _remote_control(self) -> np.ndarray:
        forest = self.forest
        ways = trippings(forest, self.rules)
        no_fuse = sum(way.chance * (forest.device[way.trips] != FUSE) for way in ways)
        helped = forest.passing(no_fuse * self.steps.by_hand_min, forest.remote)
        return helped * (self.below[forest.remote] - self.below)

    def _isolating(self) -> np.ndarray:
        """Return the waits for a repair that are saved by cutting a stretch in two."""
        forest, below, stretch = self.forest, self.below, self.forest.stretch
        lower = forest.passing(self.steps.repair_min, stretch)
        upper = forest.gathered(self.steps.repair_min, stretch)[stretch] - lower
        fed = forest.transferred(below)[stretch]
        fed_past_lower, fed_past_upper = self._transferred_once_cut(fed)
        transfer = self.rules.transfer_success
        gain = lower * (below[stretch] - below + transfer * (fed_past_lower - fed))
        gain += upper * transfer * (fed_past_upper - fed)
        return np.where(forest.device == NO_DEVICE, gain, 0.0)

    def _transferred_once_cut(self, fed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the customers whom ties feed past a fault below a cut, and past one above it.

        `fed` are those whom they feed past a fault in the whole stretch.
        """
        forest, ties = self.forest, self.forest.ties
        branches = np.flatnonzero(forest.is_transferable)
        served = forest.gathered(self.below[branches], forest.parent[branches])
        past_lower = forest.passing(served, forest.stretch)
        past_upper = fed - past_lower
        ends = forest.gathered(None, np.concatenate((ties.outer, ties.inner)))
        is_served = forest.below(ends - forest.gathered(None, ties.parting)) > 0

        # Ties that return to the same stretch need the cut to be made. Sites that have the same
        # ends of ties below them give the same answer, so one is made for them all.
        joins = np.where(
            ties.near_branch == ties.parting, ties.inner, forest.parent[ties.near_branch]
        )
        returning = forest.passing(forest.gathered(None, joins), forest.stretch)
        tangled = np.flatnonzero(returning > 0)
        spans = np.searchsorted(np.flatnonzero(ends), (tangled, forest.end[tangled]))
        keys = np.vstack((forest.stretch[tangled], spans))
        _, first, alike = np.unique(keys, return_index=True, return_inverse=True, axis=1)
        found = self._cut_at(tangled[first])[:, alike.ravel()]
        past_lower[tangled], past_upper[tangled], is_served[tangled] = found
        return past_lower, past_upper + is_served * self.below

    def _cut_at(self, sites: np.ndarray) -> np.ndarray:
        """Put a switch at each site in turn, and return three rows.

        They are those whom ties feed past a fault below it, those on other branches whom they feed
        past a fault above it, and whether they then feed its own branch.
        """
        heads = self.forest.stretch[sites]
        found = np.zeros((3, len(sites)))
        for batch in batches(self.forest.end[heads] - heads):
            forest, source, _, shift = self.forest.copies(heads[batch])
            cuts, device = sites[batch] + shift, forest.device.copy()
            device[cuts] = SWITCH
            forest, below = replace(forest, device=device), self.below[source]
            fed, is_served = forest.transferred(below), forest.is_transferable[cuts]
            others = fed[heads[batch] + shift] - is_served * below[cuts]
            found[:, batch] = fed[cuts], others, is_served
        return found
