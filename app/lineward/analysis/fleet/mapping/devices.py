"""Where devices stand. The network says which end of a section is its head, as a GIS may not."""

import numpy as np

from lineward.analysis.network.tree import Network
from lineward.support.geo import Polylines, least_of_each, sheet_km

_ALONG_KM = 0.05
"""A device is drawn up to this far along its section, so that those of one junction stand apart."""


def device_points(network: Network, drawn: Polylines, section_of_span: np.ndarray) -> np.ndarray:
    """Return the point of each section's device, or NaN.

    One with no span, such as a switch of no length or a tie, is where the section above it ends.
    """
    radial, size = network.radial, len(network)
    centres = drawn.centres(section_of_span, size + 1)  # The last is nowhere, and stands for −1.
    is_drawn, parent = ~np.isnan(centres[:size, 0]), network.parent
    # What has neither a span nor a length is passed through.
    reached = network.forest.nearest(is_drawn[:radial] | (network.length_km[:radial] > 0))
    above = np.where(parent < 0, -1, reached[parent])
    later = np.append(np.flatnonzero(is_drawn[:radial]), size)
    following = later[later.searchsorted(np.arange(radial), "right")]
    below = np.full(size, -1)
    below[:radial] = np.where(following < network.end[:radial], following, -1)

    spans = np.flatnonzero(section_of_span >= 0)
    first, last = drawn.first[spans], drawn.first[spans] + drawn.sizes[spans] - 1
    end, inner = drawn.points[np.r_[first, last]], drawn.points[np.r_[first + 1, last - 1]]
    section = np.tile(section_of_span[spans], 2)
    # With nothing drawn above it, a section's head is the end away from what is below.
    is_first = np.isnan(centres[above[section], 0])
    neighbour = np.where(is_first, below[section], above[section])
    apart = np.nan_to_num(np.hypot(*(end - centres[neighbour]).T))
    spot = np.unique(end[:, 0] + 1j * end[:, 1], return_inverse=True)[1] * (size + 1)
    apart[np.isin(spot + neighbour, spot + section)] = -1
    towards_tail = np.where(is_first, -apart, apart)
    km = np.maximum(np.hypot(*(inner - end).T) * sheet_km(end), 1e-9)
    along = end + (inner - end) * np.minimum(_ALONG_KM / km, 0.5)[:, None]
    heads = least_of_each(along, towards_tail, section, size + 1)
    tails = least_of_each(end, -towards_tail, section, size + 1)

    found = np.where(is_drawn[:, None], heads[:size], tails[above])
    feeds_a_span = (
        np.isnan(found[:, 0]) & (network.length_km == 0) & (above[below] == np.arange(size))
    )
    found[feeds_a_span] = least_of_each(end, towards_tail, section, size + 1)[below[feeds_a_span]]
    return found
