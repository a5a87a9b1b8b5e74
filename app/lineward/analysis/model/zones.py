"""Where on a line its failures come. The zones of a line add up to it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineward.analysis.network.faults import Faults
from lineward.domain.register.network import REST
from lineward.support.text.names import name_key

FAILURES, MINUTES, CUSTOMERS = range(3)
"""The three measures of loss, in the order of the first axis of `Zones.shares`."""


class Feeder(NamedTuple):
    """A line's part of the network: its radial `sections`, rising, and the `zone` of each.

    The `faults` are the whole network's, calibrated to the log, and all lines share that object.
    """

    faults: Faults
    sections: np.ndarray
    zone: np.ndarray


class Resizing(NamedTuple):
    """From this `day` on, new devices multiply each zone's losses by `times`, by measure and zone.

    It takes the place of any earlier resizing.
    """

    day: float
    times: np.ndarray


@dataclass(frozen=True)
class Zones:
    """The arrays are by zone. One of the `names` may be `REST`.

    length_share   its share of the line's length. The shares add up to one.
    length_km      NaN where not even the line's length is known
    is_estimated   whether that length is an estimate
    shares         by measure, zone and kind: its share of the line's failures, customer-minutes and
                   customers interrupted, with no work in effect. They add up to one.
    failures       by zone and kind, those on record
    customers      those whom its device cuts off, by the network, a list or its records; or NaN
    """

    names: tuple[str, ...]
    length_share: np.ndarray
    length_km: np.ndarray
    is_estimated: np.ndarray
    shares: np.ndarray
    failures: np.ndarray
    feeder: Feeder | None = None
    resizings: tuple[Resizing, ...] = ()
    customers: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def number(self) -> dict[str, int]:
        """Return each zone's number, by the key of its name."""
        return {name_key(name): zone for zone, name in enumerate(self.names)}

    def numbers(self, names: tuple[str, ...]) -> list[int]:
        """Return the zones that these names stand for. An unknown name stands for none."""
        found = (self.number.get(name_key(name)) for name in names)
        return sorted({zone for zone in found if zone is not None})

    @property
    def has_rest(self) -> bool:
        return REST in self.names
