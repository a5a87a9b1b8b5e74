"""The supply that a network's customers can expect: at each load point, on each line and in all.

Customers count on the line of their own section, wherever the fault is. A figure that depends on a
rate or a repair time that is not known is NaN.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineward.analysis.network.faults import Faults, trippings
from lineward.analysis.network.forest import Forest
from lineward.analysis.network.tree import Change, Network

_SAME = 1e-9
"""Two sums that differ by less than this share differ only by rounding."""


class ExpectedIndices(NamedTuple):
    """A year's figures for some customers. With none of them, only the energy is a number."""

    customers: int
    saifi: float
    saidi_min: float
    ens_mwh: float

    @property
    def caidi_min(self) -> float:
        return self.saidi_min / self.saifi if self.saifi else np.nan


@dataclass(frozen=True)
class ExpectedSupply:
    """By radial section, the yearly `interruptions` and `minutes` without supply at its far end."""

    network: Network
    interruptions: np.ndarray
    minutes: np.ndarray

    @cached_property
    def totals(self) -> np.ndarray:
        """Return, by radial section, its customers interrupted, customer-minutes and kWh lost."""
        radial = self.network.radial
        customers, load_kw = self.network.customers[:radial], self.network.load_kw[:radial]
        return np.array(
            [customers * self.interruptions, customers * self.minutes, load_kw * self.minutes / 60]
        )

    def of_sections(self, sections: np.ndarray) -> ExpectedIndices:
        customers = int(self.network.customers[sections].sum())
        interrupted, minutes, kwh = self.totals[:, sections].sum(axis=1).tolist()
        each = customers or np.nan
        return ExpectedIndices(customers, interrupted / each, minutes / each, kwh / 1000)

    def of_load_points(self, sections: np.ndarray) -> list[ExpectedIndices]:
        columns = (self.network.customers, self.interruptions, self.minutes, self.totals[2] / 1000)
        return list(map(ExpectedIndices, *(column[sections].tolist() for column in columns)))


def expected_supply(faults: Faults) -> ExpectedSupply:
    """Charge each step of each fault to the head of the branch that waits for it, and add down."""
    forest, steps, rules = faults.network.forest, faults.steps, faults.rules
    ways = trippings(forest, rules)
    interruptions = sum(forest.gathered(way.chance * steps.faults, way.trips) for way in ways)
    repairs = forest.gathered(steps.repair_min, forest.stretch)
    spared = np.where(forest.is_transferable, repairs[forest.stretch[forest.parent]], 0.0)
    minutes = repairs - rules.transfer_success * spared
    for chance, trips, by_hand in ways:
        minutes += forest.gathered(chance * steps.remote_min, trips)
        minutes += forest.gathered(chance * steps.by_hand_min, by_hand)
    return ExpectedSupply(
        faults.network, _added_down(forest, np.asarray(interruptions)), _added_down(forest, minutes)
    )


def _added_down(forest: Forest, values: np.ndarray) -> np.ndarray:
    """Sum from the source, so that no NaN and no rounding error reaches an untouched branch."""
    sums = np.where(forest.above(values != 0) > 0, forest.above(np.nan_to_num(values)), 0.0)
    return np.where(forest.above(np.isnan(values)) > 0, np.nan, sums)


def load_points(network: Network, sections: np.ndarray) -> np.ndarray:
    """Return those of these sections that have customers or load."""
    return sections[(network.customers[sections] > 0) | (network.load_kw[sections] > 0)]


def without_faults_at_points(faults: Faults) -> Faults:
    """Return the faults with a rate of 0 for the rows of no length whose rate is blank.

    Those are transformers and switches. On a line that has no lengths at all, they stay unknown.
    """
    network = faults.network
    measured = network.line_id[: network.radial][network.length_km[: network.radial] > 0]
    is_point = (network.length_km == 0) & np.isin(network.line_id, measured)
    return replace(
        faults, per_year=np.where(np.isnan(faults.per_year) & is_point, 0, faults.per_year)
    )


def filled_in(own: Faults, from_log: Faults) -> Faults:
    """Return the sections' own rates and repair times, with the log's where they have none."""
    no_rate = np.isnan(own.per_year)
    no_repair = np.isnan(own.repair_hours) & ~np.isnan(from_log.per_year)
    return replace(
        own,
        per_year=np.where(no_rate, from_log.per_year, own.per_year),
        repair_hours=np.where(no_repair, from_log.repair_hours, own.repair_hours),
        time_scale=np.where(no_repair, from_log.time_scale, own.time_scale),
    )


def time_scales(faults: Faults, line_ids: Iterable[int]) -> dict[int, float]:
    """Return what calibration multiplied the customer-minutes of each line's faults by."""
    unscaled = replace(faults, time_scale=np.ones(len(faults.time_scale)))
    after, before = (each.losses().customer_minutes for each in (faults, unscaled))
    sections = {line_id: faults.network.sections_of(line_id) for line_id in line_ids}
    return {
        line_id: float(after[own].sum() / before[own].sum())
        for line_id, own in sections.items()
        if before[own].sum() > 0
    }


class LossAvoided(NamedTuple):
    """What is saved in a year. `customers` are the customers interrupted. A loss is negative."""

    customers: float
    customer_minutes: float
    energy_kwh: float


class Trial(NamedTuple):
    """What some changes avoid in all, and for the customers of each line that they can reach."""

    total: LossAvoided
    by_line: dict[int, LossAvoided]


def what_if(faults: Faults, changes: Iterable[Change]) -> Trial:
    """Return what these changes, made together, would save in a year."""
    network, changes = faults.network, list(changes)
    changed = np.array([change.section for change in changes], np.int64)
    ties = changed[changed >= network.radial]
    ends = np.concatenate(
        (changed[changed < network.radial], network.parent[ties], network.far_end[ties])
    )
    feeder = network.forest.feeder
    reached = np.isin(feeder, feeder[ends[ends >= 0]])
    before, after = (expected_supply(one).totals for one in (faults, faults.with_changes(changes)))
    by_line = {}
    for line_id in np.unique(network.line_id[: network.radial][reached]).tolist():
        sections = network.sections_of(line_id)
        was, now = (one[:, sections[reached[sections]]].sum(axis=1) for one in (before, after))
        saved = np.where(np.abs(was - now) <= _SAME * was, 0.0, was - now)
        by_line[line_id] = LossAvoided(*saved.tolist())
    total = np.sum([(0.0, 0.0, 0.0), *by_line.values()], axis=0)
    return Trial(LossAvoided(*total.tolist()), by_line)
