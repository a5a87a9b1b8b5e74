"""The sections of all lines as trees, one for each feeder that leaves a source."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lineward.domain.register.network import DEVICE_NAMES

DEVICES = ("", *DEVICE_NAMES)
"""A device's code is its place here."""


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
