"""What jobs against causes are worth.

On a line, the failures of kind s that are left on day t are

    λ_s(t) · Π over actions a of (1 − r_as · c_a(t))

    λ_s    the line's rate of that kind with no work in effect, which wear and renewals move
    r_as   the share that action a prevents, or zero if it does not act on s
    c_a    the share of the line that a covers, times its strength: past work and planned jobs

A line's jobs are worth the present cost of the failures that they take away. Each job is credited
only with what the jobs before it have left, so that no failure counts twice.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lineward.planning.actions.timeline import Timeline
from lineward.planning.discounting import present_days

_CYCLES_TRIED = 96


@dataclass(frozen=True)
class Offer:
    """One action, as it is offered on every line.

    `reduction` is by kind, `strength` by slot and cell, `past` and `kept` by line and cell, and the
    rest by line and slot. `share` is the part of the line that a job would treat, and `kept` the
    past work that a job on only a part leaves standing. `price` counts against the budget, and
    `outage_cost` does not.
    """

    lasts_days: float
    fades: bool
    reduction: np.ndarray
    strength: np.ndarray
    past: np.ndarray
    kept: np.ndarray
    share: np.ndarray
    price: np.ndarray
    outage_cost: np.ndarray

    @property
    def kinds(self) -> np.ndarray:
        return np.flatnonzero(self.reduction)

    @cached_property
    def treated(self) -> np.ndarray:
        """For each line, whether past work is still in effect."""
        return np.asarray(self.past.any(axis=1))


@dataclass(frozen=True)
class Credit:
    """What each of some jobs avoids. `failures` and `present_worth` are by job and kind."""

    failures: np.ndarray
    present_worth: np.ndarray
    payback_days: np.ndarray


@dataclass(frozen=True)
class Worth:
    """`failures_per_day` and `failure_cost` are by line and kind; `in_service` by line and cell.

    `wear`, by line and cell, is the factor on the share of each kind that is `preventable`.

    The methods take some `lines`, and `taken`: by action, then line, then slot, whether there is
    a job.
    """

    timeline: Timeline
    offers: list[Offer]
    failures_per_day: np.ndarray
    failure_cost: np.ndarray
    in_service: np.ndarray
    preventable: np.ndarray
    wear: np.ndarray

    @cached_property
    def _wears(self) -> np.ndarray:
        return np.asarray(~np.isclose(self.wear, 1).all(axis=1))

    def no_jobs(self, lines: int) -> np.ndarray:
        return np.zeros((len(self.offers), lines, len(self.timeline.slot_days)), bool)

    def coverage(self, action: int, lines: np.ndarray, taken: np.ndarray) -> np.ndarray:
        """c(t) by line and cell, with `taken` of this action alone.

        Fading work is done over the old, and other work beside it.
        """
        offer, timeline = self.offers[action], self.timeline
        slots = np.where(taken, np.arange(len(timeline.slot_days)), -1)
        latest = np.maximum.accumulate(slots, axis=1)[:, timeline.latest_slot]
        planned = offer.strength[latest, np.arange(len(timeline.days))]
        share = np.where(latest >= 0, offer.share[lines[:, None], latest], 0)
        planned *= share
        if offer.fades:
            planned += np.where(share < 1, offer.kept[lines], 0)
            return np.asarray(np.maximum(offer.past[lines], planned))
        return np.asarray(np.minimum(offer.past[lines] + planned, 1))

    def left(self, lines: np.ndarray, taken: np.ndarray, without: int | None = None) -> np.ndarray:
        """The share of the failures that is left, by kind, line and cell.

        With the action `without`, only of its own kinds, and as if it had never been done.
        """
        every = np.arange(self.failure_cost.shape[1])
        kinds = every if without is None else self.offers[without].kinds
        left = np.repeat(self.in_service[None, lines], len(kinds), axis=0)
        rows = np.flatnonzero(self._wears[lines])
        for place in np.flatnonzero(self.preventable[kinds]):
            left[place, rows] *= 1 + (self.wear[lines[rows]] - 1) * self.preventable[kinds[place]]
        for action, offer in enumerate(self.offers):
            reduction = offer.reduction[kinds]
            if action != without and reduction.any():
                rows = np.flatnonzero(offer.treated[lines] | taken[action].any(axis=1))
                covered = self.coverage(action, lines[rows], taken[action, rows])
                for place in np.flatnonzero(reduction):
                    left[place, rows] *= 1 - reduction[place] * covered
        return left

    def loss_per_day(self, lines: np.ndarray) -> np.ndarray:
        """By line and kind, with no work in effect."""
        return np.asarray(self.failures_per_day[lines] * self.failure_cost[lines])

    def present_cost(self, lines: np.ndarray, taken: np.ndarray) -> np.ndarray:
        """Each line's failures over the whole timeline, and its jobs."""
        days = self.left(lines, taken) @ self.timeline.present_days
        cost = (self.loss_per_day(lines) * days.T).sum(axis=1)
        for offer, its in zip(self.offers, taken, strict=True):
            row, slot = np.nonzero(its)
            whole = offer.price[lines[row], slot] + offer.outage_cost[lines[row], slot]
            cost += np.bincount(row, whole * self.timeline.slot_worth[slot], len(lines))
        return np.asarray(cost)

    def at_stake(self, action: int, lines: np.ndarray, taken: np.ndarray) -> np.ndarray:
        """By line and cell, what full coverage by this action would save, beside the others."""
        offer = self.offers[action]
        saved = (self.loss_per_day(lines) * offer.reduction)[:, offer.kinds]
        left = self.left(lines, taken, without=action)
        return np.einsum("lk,klc->lc", saved, left) * self.timeline.present_days

    def credit(self, line: np.ndarray, action: np.ndarray, slot: np.ndarray) -> Credit:
        """The jobs come sorted by line and, on each, in the order in which they take credit."""
        timeline, kinds = self.timeline, self.failure_cost.shape[1]
        failures, present_worth = np.zeros((2, len(line), kinds))
        payback_days = np.full(len(line), np.nan)
        lines, row = np.unique(line, return_inverse=True)
        rank = np.arange(len(line)) - np.searchsorted(line, line)
        taken = self.no_jobs(len(lines))
        for place in range(rank.max(initial=-1) + 1):
            jobs = np.flatnonzero(rank == place)
            before = self.left(line[jobs], taken[:, row[jobs]])
            taken[action[jobs], row[jobs], slot[jobs]] = True
            gone = before - self.left(line[jobs], taken[:, row[jobs]])
            loss = self.loss_per_day(line[jobs])
            failures[jobs] = self.failures_per_day[line[jobs]] * (gone @ timeline.days).T
            present_worth[jobs] = loss * (gone @ timeline.present_days).T
            saved = np.cumsum(np.einsum("lk,klc->lc", loss, gone) * timeline.days, axis=1)
            for job, so_far in zip(jobs, saved, strict=True):
                offer, at = self.offers[action[job]], (line[job], slot[job])
                whole = offer.price[at] + offer.outage_cost[at]
                day = np.interp(whole, np.r_[0, so_far], timeline.edges, right=np.nan)
                payback_days[job] = day - timeline.slot_days[slot[job]]
        return Credit(failures, present_worth, payback_days)


def best_cycle_days(
    saved_per_day: np.ndarray, job_cost: np.ndarray, lasts_days: float, decay: float
) -> np.ndarray:
    """How often to repeat fading work that saves this much a day when fresh; one for each line.

    It maximises [∫ saved·(1 − t/lasts)·exp(−δt) dt − cost] / ∫ exp(−δt) dt over one cycle. With no
    discount that is √(2·cost·lasts / saved).
    """
    edges = np.linspace(0, lasts_days, _CYCLES_TRIED + 1)
    days = present_days(decay, edges)
    strong_days = np.cumsum(np.diff(days) * (1 - (edges[1:] + edges[:-1]) / (2 * lasts_days)))
    net_per_day = (np.outer(saved_per_day, strong_days) - job_cost[:, None]) / days[1:]
    return np.asarray(edges[1:][net_per_day.argmax(axis=1)])
