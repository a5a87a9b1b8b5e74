"""Many changed versions of feeders, laid end to end and worked out in one pass.

A device on one feeder changes nothing on another: the far end of a tie is live whatever stands
there. So a variant needs copies of only the feeders that it is about.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lineward.analysis.network.faults import Faults, lost
from lineward.analysis.network.forest import TIE, Forest
from lineward.analysis.network.tree import Change, Network

Variant = tuple[int, Sequence[Change]]
"""A line's id, and changes that are made together."""

SECTIONS_AT_ONCE = 50_000
"""Arrays of this length stay in the processor's cache."""


class Laid(NamedTuple):
    """A changed `forest`. By section: its `source` in the network, and its `variant`'s number."""

    forest: Forest
    source: np.ndarray
    variant: np.ndarray
    is_changed: np.ndarray


def batches(sizes: np.ndarray) -> list[np.ndarray]:
    """Split the numbers of items with so many sections into runs that are quick to work on."""
    if not len(sizes):
        return []
    batch = (np.cumsum(sizes) - sizes) // SECTIONS_AT_ONCE
    return np.split(np.arange(len(sizes)), np.flatnonzero(np.diff(batch)) + 1)


def laid_out(
    network: Network, feeders: Sequence[Sequence[int]], changes: Sequence[Sequence[Change]]
) -> Iterator[Laid]:
    """Yield each variant's feeders with its changes, in batches of whole variants."""
    counts = [len(each) for each in feeders]
    heads = np.array([head for each in feeders for head in each], np.int64)
    owner = np.repeat(np.arange(len(feeders)), counts)
    sizes = np.bincount(owner, network.end[heads] - heads, len(feeders))
    for batch in batches(sizes):
        own = slice(*np.searchsorted(owner, (batch[0], batch[-1] + 1)))
        forest, source, copy, _ = network.forest.copies(heads[own])
        variant = owner[own][copy]
        codes = {
            number * len(network) + change.section: network.code_of(change)
            for number in batch.tolist()
            for change in changes[number]
        }
        keys, code = np.array([*sorted(codes.items()), (np.iinfo(np.int64).max, 0)]).T
        key, ends = variant * len(network) + source, forest.tie_ends
        tie_key = variant[ends.near] * len(network) + ends.tie
        at, tie_at = np.searchsorted(keys, key), np.searchsorted(keys, tie_key)
        is_changed = keys[at] == key
        is_built = np.where(keys[tie_at] == tie_key, code[tie_at] == TIE, ends.is_built)
        device = np.where(is_changed, code[at], forest.device)
        changed = replace(forest, device=device, tie_ends=ends._replace(is_built=is_built))
        yield Laid(changed, source, variant, is_changed)


def laid_by_line(network: Network, variants: Sequence[Variant]) -> Iterator[Laid]:
    feeders = {line_id: network.feeders_of(line_id) for line_id in {each[0] for each in variants}}
    return laid_out(network, [feeders[each[0]] for each in variants], [v[1] for v in variants])


def laid_losses(faults: Faults, laid: Laid) -> np.ndarray:
    """Return a year's customer-minutes and customers interrupted, by the section of a copy."""
    below = faults.network.customers_below[laid.source]
    return np.array(lost(laid.forest, faults.rules, faults.steps.at(laid.source), below))


def variant_losses(faults: Faults, variants: Sequence[Variant]) -> list[np.ndarray]:
    """Return each variant's yearly customer-minutes and customers interrupted, as two rows.

    The columns are the faults in the line's `sections_of`, with that variant's changes alone.
    """
    network = faults.network
    line_of = np.array([line_id for line_id, _ in variants], np.int64)
    parts, counts = [np.zeros((2, 0))], np.zeros(len(variants), np.int64)
    for laid in laid_by_line(network, variants):
        own = network.line_id[laid.source] == line_of[laid.variant]
        parts.append(laid_losses(faults, laid)[:, own])
        counts += np.bincount(laid.variant[own], minlength=len(variants))
    losses, stops = np.concatenate(parts, axis=1), np.cumsum(counts)
    return [losses[:, start:stop] for start, stop in zip(stops - counts, stops, strict=True)]
