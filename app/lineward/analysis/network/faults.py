"""A network with the rate and the repair time of each section's faults, and what they cost.

This is Billinton and Allan's analytical method. A fault puts out three groups of customers, each
inside the one before, and each group waits one step longer:

    all below the device that trips           until remote switching is done
    those whom remote switching cannot feed   then until switching by hand is done
    those whom no switching can feed          then until the repair is done
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineward.analysis.network.forest import FUSE, Forest
from lineward.analysis.network.tree import Change, Network
from lineward.domain.register.settings import Settings


@dataclass(frozen=True)
class Rules:
    switch_hours: float = 1.0
    remote_hours: float = 1.0
    fuse_success: float = 1.0
    transfer_success: float = 1.0

    @classmethod
    def of(cls, settings: Settings) -> "Rules":
        remote_min = settings.remote_switch_min
        remote_hours = settings.switch_hours if remote_min is None else remote_min / 60
        return cls(
            settings.switch_hours, remote_hours, settings.fuse_success, settings.transfer_success
        )


class FaultLosses(NamedTuple):
    """The arrays are by the section where the fault is. A tie has zeros."""

    customers: np.ndarray
    customer_minutes: np.ndarray
    energy_kwh: np.ndarray


class Steps(NamedTuple):
    """By radial section, its `faults`, and the minutes that they add at each step of restoring."""

    faults: np.ndarray
    remote_min: np.ndarray
    by_hand_min: np.ndarray
    repair_min: np.ndarray

    def at(self, sections: np.ndarray) -> "Steps":
        return Steps(*(values[sections] for values in self))

    def known(self) -> "Steps":
        """Return the steps with nothing in the place of what is not known."""
        return Steps(*(np.nan_to_num(values) for values in self))


class Tripping(NamedTuple):
    """One way in which the faults of each section are cleared, and its `chance`.

    All below `trips` lose supply, and all below `by_hand` wait for a crew.
    """

    chance: float
    trips: np.ndarray
    by_hand: np.ndarray


def trippings(forest: Forest, rules: Rules) -> list[Tripping]:
    """Return how faults are cleared when fuses work, and when they fail.

    A blown fuse is replaced by hand, so remote switching below it restores nobody.
    """
    ways = [(rules.fuse_success, forest.zone)]
    if rules.fuse_success < 1:
        ways.append((1 - rules.fuse_success, forest.backup))
    return [
        Tripping(chance, trips, np.where(forest.device[trips] == FUSE, trips, forest.remote))
        for chance, trips in ways
    ]


def lost(
    forest: Forest, rules: Rules, steps: Steps, below: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return, by faulted section, the minutes lost and the interruptions, times an amount.

    `below` has that amount, of customers or of load, at or below each section.
    """
    ways = trippings(forest, rules)
    out = sum(way.chance * below[way.trips] for way in ways)
    by_hand = sum(way.chance * below[way.by_hand] for way in ways)
    waiting = (below - rules.transfer_success * forest.transferred(below))[forest.stretch]
    minutes = out * steps.remote_min + by_hand * steps.by_hand_min + waiting * steps.repair_min
    return minutes, out * steps.faults


@dataclass(frozen=True)
class Faults:
    """The arrays are by section. `time_scale` multiplies every wait that a fault there causes.

    A rate or a repair time that is not known is NaN, and so are the losses that depend on it.
    """

    network: Network
    rules: Rules
    per_year: np.ndarray
    repair_hours: np.ndarray
    time_scale: np.ndarray

    @classmethod
    def of(cls, network: Network, rules: Rules) -> "Faults":
        """Return the faults that the sections' own rates and repair times give."""
        return cls(
            network, rules, network.failure_rate, network.repair_hours, np.ones(len(network))
        )

    @cached_property
    def steps_of_one(self) -> Steps:
        """Return the steps of one fault in each section. Nobody waits longer than the repair."""
        radial = self.network.radial
        repair, minutes = self.repair_hours[:radial], 60 * self.time_scale[:radial]
        by_hand = np.minimum(repair, self.rules.switch_hours)
        remote = np.minimum(by_hand, self.rules.remote_hours)
        hours = (remote, by_hand - remote, repair - by_hand)
        return Steps(np.ones(radial), *(step * minutes for step in hours))

    @cached_property
    def steps(self) -> Steps:
        """Return the steps of a year's faults. A section that never fails needs no repair time."""
        rate = self.per_year[: self.network.radial]
        return Steps(*(np.where(rate == 0, 0.0, rate * step) for step in self.steps_of_one))

    def losses(self) -> FaultLosses:
        """Return what each section's faults cost in a year."""
        return self._yearly

    @cached_property
    def _yearly(self) -> FaultLosses:
        return self._losses(self.steps)

    def losses_of_one(self) -> FaultLosses:
        """Return what one fault in each section costs, whatever its rate."""
        return self._losses(self.steps_of_one)

    def _losses(self, steps: Steps) -> FaultLosses:
        network = self.network
        minutes, customers = lost(network.forest, self.rules, steps, network.customers_below)
        kw_minutes, _ = lost(network.forest, self.rules, steps, network.load_below_kw)
        ties = np.zeros(len(network) - network.radial)
        return FaultLosses(
            *(np.append(each, ties) for each in (customers, minutes, kw_minutes / 60))
        )

    def with_changes(self, changes: Iterable[Change]) -> "Faults":
        return replace(self, network=self.network.with_changes(changes))
