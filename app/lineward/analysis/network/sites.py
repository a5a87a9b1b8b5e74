"""Where a device can stand, and where a plan may put one."""

from collections.abc import Sequence

import numpy as np

from lineward.analysis.network.forest import (
    BREAKER,
    FUSE,
    IS_PROTECTIVE,
    NO_DEVICE,
    RECLOSER,
    REMOTE_SWITCH,
    SWITCH,
    TIE,
    Forest,
)
from lineward.analysis.network.tree import CODES, Network
from lineward.analysis.network.variants import Variant, laid_by_line

FUSES_IN_SERIES = 2


def sites_for(network: Network, device: str) -> np.ndarray:
    """Return, by section, whether the device could be put there.

    A protective device takes the place of a switch. Remote control needs a switch, and a tie
    must have been proposed.
    """
    code, is_tie = CODES[device], np.arange(len(network)) >= network.radial
    if IS_PROTECTIVE[code]:
        return ~is_tie & ~IS_PROTECTIVE[network.device]
    needed = SWITCH if code == REMOTE_SWITCH else NO_DEVICE
    return (is_tie == (code == TIE)) & (network.device == needed)


def _fits_recloser(forest: Forest, most: int) -> np.ndarray:
    """Return where no fuse is above, and no path through the section has over `most` reclosers.

    A recloser at the source stands for the breaker, and is not counted.
    """
    in_series = forest.above((forest.device == RECLOSER) & (forest.parent >= 0))
    return (forest.below(in_series > most) == 0) & (forest.above(forest.device == FUSE) == 0)


def _fits_fuse(forest: Forest, most: int) -> np.ndarray:
    """Return where no path has over `most` fuses, and no breaker, recloser or tie is below.

    A proposed tie counts, since the plan for another line may build it.
    """
    barred = (forest.above(forest.device == FUSE) > most) | np.isin(
        forest.device, (BREAKER, RECLOSER)
    )
    barred[forest.tie_ends.near] = True
    return forest.below(barred) == 0


def allowed_sites(
    network: Network, device: str, reclosers_in_series: int, customers_behind_fuse: int
) -> np.ndarray:
    """Return, by section, whether a plan may put one such device there."""
    allowed, radial = sites_for(network, device), network.radial
    if CODES[device] == RECLOSER:
        allowed[:radial] &= _fits_recloser(network.forest, reclosers_in_series - 1)
    elif CODES[device] == FUSE:
        allowed[:radial] &= _fits_fuse(network.forest, FUSES_IN_SERIES - 1)
        allowed[:radial] &= network.customers_below <= customers_behind_fuse
    return allowed


def are_allowed(
    network: Network,
    variants: Sequence[Variant],
    reclosers_in_series: int,
    customers_behind_fuse: int,
) -> np.ndarray:
    """Return, by variant, whether a plan may fit all of its devices. Any part of it then may be.

    Each device needs a site of its own in the network as it stands.
    """
    devices = {change.device for _, changes in variants for change in changes}
    alone = {
        device: allowed_sites(network, device, reclosers_in_series, customers_behind_fuse)
        for device in devices
    }
    allowed = np.array(
        [
            len({change.section for change in changes}) == len(changes)
            and all(alone[device][section] for section, device in changes)
            for _, changes in variants
        ],
        bool,
    )
    # Only two protective devices can stand in each other's way.
    together = [
        number
        for number in np.flatnonzero(allowed).tolist()
        if sum(IS_PROTECTIVE[CODES[change.device]] for change in variants[number][1]) > 1
    ]
    for forest, _, variant, is_changed in laid_by_line(network, [variants[n] for n in together]):
        clash = (forest.device == RECLOSER) & ~_fits_recloser(forest, reclosers_in_series)
        clash |= (forest.device == FUSE) & ~_fits_fuse(forest, FUSES_IN_SERIES)
        allowed[np.array(together)[variant[clash & is_changed]]] = False
    return allowed
