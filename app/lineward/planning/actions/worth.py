"""What jobs against causes are worth: the present cost of the failures that they take away.

The model is Lineward's own: see "Actions" in docs/methods.md. The future is cut into cells k, and a
line's failures into kinds of cause s. In cell k, the line fails from kind s at the rate λ_s·L_sk:

    L_sk = u_k · (1 + (w_k − 1)·p_s) · Π over actions a of (1 − r_as·c_ak)

    λ_s    failures a day over the line's records, had no work been in effect
    L_sk   the share of that rate that is left; wear can take it above 1
    u_k    the share of the cell that comes before the line is retired
    w_k    wear: the rate of preventable failures, after any renewals, over that on record
    p_s    the share of the kind that is preventable by a renewal, and so follows wear
    r_as   the share that action a prevents, or zero if it does not act on s
    c_ak   coverage: the share of the line that a has treated, times the strength that the work has
           left, from 0 to 1. Past work and planned jobs both count.

A job raises its action's coverage, and so lowers L. A line's jobs are added one at a time, and each
is credited with the drop that it makes, so that no failure counts twice:

    ΔL_sk              = L_sk with the jobs before it − L_sk with this job too
    failures avoided   = Σ over s and k of λ_s · ΔL_sk · d_k
    present worth      = Σ over s and k of λ_s · ΔL_sk · D_k · C_s

    d_k    the cell's length, in days
    D_k    the same, discounted to the plan's start: ∫ exp(−δ·t) dt over the cell
    δ      ln(1 + the yearly discount rate) / 365.25, per day
    C_s    the whole cost of one failure, in money

The sums run past the plan's horizon, for as long as the job's effect lasts.

Example. A line has 6 tree faults a year, at 1,600 each, and no wear or past work. On the plan's
first day all of it is trimmed, which prevents half of them for 4 years and does not fade. For those
years L falls from 1 to 0.5. At 5%, Σ D_k over them is (1 − 1.05^−4) / ln 1.05 = 3.634 years.

    failures avoided   = 6 · 0.5 · 4               = 12
    present worth      = 6 · 0.5 · 3.634 · 1,600   ≈ 17,440

A second action on that day, which prevents 60% for the same years, takes L from 0.5 to
0.5·(1 − 0.6) = 0.2. It is credited with ΔL = 0.3, not 0.6: 7.2 failures, worth about 10,470.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lineward.planning.actions.losses import Losses, wear_factor
from lineward.planning.actions.timeline import Timeline, mean_strength
from lineward.planning.discounting import present_days

NO_SLOT = -1
"""Stands in an array of slots where there is no job."""
_TRACE = 1e-6
"""A kind with a smaller preventable share than this is taken not to wear."""
_CYCLES_TRIED = 96
"""A best cycle is found to this part of the action's life: to half a month in four years."""


@dataclass(frozen=True)
class Offer:
    """One action, as it is offered on every line.

    reduction       by kind, the share of failures that it prevents at full coverage: r
    strength        by slot and cell, what is left in that cell of a job in that slot, 0 to 1
    past_coverage   by line and cell, the coverage that past work gives
    kept_coverage   by line and cell, what stays of that when a job treats only the line's rest
    share           by line and slot, the part of the line that a job would treat
    price           by line and slot, what a job takes from the budget
    outage_cost     by line and slot, the worth of the supply lost to it; no budget pays for that
    crew_days       by line and slot, the whole working days that it takes
    """

    lasts_days: float
    fades: bool
    reduction: np.ndarray
    strength: np.ndarray
    past_coverage: np.ndarray
    kept_coverage: np.ndarray
    share: np.ndarray
    price: np.ndarray
    outage_cost: np.ndarray
    crew_days: np.ndarray

    @property
    def kinds(self) -> np.ndarray:
        """The kinds that it acts on."""
        return np.flatnonzero(self.reduction)

    @cached_property
    def has_past_work(self) -> np.ndarray:
        """By line, whether past work is still in effect."""
        return np.asarray(self.past_coverage.any(axis=1))

    @cached_property
    def whole_cost(self) -> np.ndarray:
        """By line and slot, a job's price and its outage."""
        return self.price + self.outage_cost

    def coverage(self, lines: np.ndarray, slot: np.ndarray, strength: np.ndarray) -> np.ndarray:
        """c by line and cell, from the `slot` of the job that counts there, and its `strength`.

        Lasting work goes where past work is not, and adds to it. Fading work is done over the old,
        so the stronger of the two counts; but a job on only the rest of a line adds to the recent
        work beside it.
        """
        share = np.where(slot == NO_SLOT, 0, self.share[lines[:, None], slot])
        planned = strength * share
        if self.fades:
            planned += np.where(share < 1, self.kept_coverage[lines], 0)
            return np.asarray(np.maximum(self.past_coverage[lines], planned))
        return np.asarray(np.minimum(self.past_coverage[lines] + planned, 1))


@dataclass(frozen=True)
class Credit:
    """What each of some jobs avoids.

    failures        by job and kind, the failures avoided
    present_worth   by job and kind, their cost, discounted to the plan's start
    payback_days    by job, the time until its undiscounted savings cover its cost; NaN if never
    """

    failures: np.ndarray
    present_worth: np.ndarray
    payback_days: np.ndarray


@dataclass(frozen=True)
class Worth:
    """The module's formulas, for all planned lines at once.

    `offers` is by action. `in_service` (u) and `wear` (w) are by line and cell. A job begins on its
    slot's own day or, once it is scheduled, `wait_days` later; those are by action, line and slot.

    Most methods take some `lines`, and the jobs `taken` on them: by action, by place in `lines` and
    by slot, whether there is a job. A line may be given several times, with other jobs each time.
    """

    timeline: Timeline
    offers: list[Offer]
    losses: Losses
    in_service: np.ndarray
    wear: np.ndarray
    wait_days: np.ndarray | None = None

    @cached_property
    def _line_wears(self) -> np.ndarray:
        return np.asarray(~np.isclose(self.wear, 1).all(axis=1))

    def no_jobs(self, line_count: int) -> np.ndarray:
        """A `taken` with no job in it."""
        return np.zeros((len(self.offers), line_count, len(self.timeline.slot_days)), bool)

    def coverage(self, action: int, lines: np.ndarray, taken: np.ndarray) -> np.ndarray:
        """c by line and cell. Here `taken` is of this action alone, by line and slot.

        Of the planned jobs, only the latest counts at any time.
        """
        offer, timeline = self.offers[action], self.timeline
        job_slots = np.where(taken, np.arange(len(timeline.slot_days)), NO_SLOT)
        latest = np.maximum.accumulate(job_slots, axis=1)[:, timeline.latest_slot]
        if self.wait_days is None:
            strength = offer.strength[latest, np.arange(len(timeline.cell_days))]
            return offer.coverage(lines, latest, strength)

        # A job splits the cell in which it begins. Until then, the job before it still counts.
        first_days = timeline.slot_days + self.wait_days[action, lines]
        earlier = np.column_stack([np.full(len(lines), NO_SLOT), latest[:, :-1]])
        begin_days, end_days = timeline.start_days, timeline.edge_days[1:]
        split_days = np.clip(np.take_along_axis(first_days, latest, axis=1), begin_days, end_days)
        split_days = np.where(latest == earlier, begin_days, split_days)
        covered_days = np.zeros(latest.shape)
        for slot, since, until in (
            (earlier, begin_days, split_days),
            (latest, split_days, end_days),
        ):
            done_days = np.take_along_axis(first_days, slot, axis=1)
            strength = mean_strength(
                since - done_days, until - done_days, offer.lasts_days, offer.fades
            )
            covered_days += offer.coverage(lines, slot, strength) * (until - since)
        return covered_days / timeline.cell_days

    def share_left(
        self, lines: np.ndarray, taken: np.ndarray, without_action: int | None = None
    ) -> np.ndarray:
        """L by kind, line and cell.

        With `without_action`, it is of that action's kinds only, as if it had never been done.
        """
        if without_action is None:
            kinds = np.arange(self.losses.preventable.shape[1])
        else:
            kinds = self.offers[without_action].kinds
        share_left = self._share_left_with_no_work(lines, kinds)
        for action, offer in enumerate(self.offers):
            reduction = offer.reduction[kinds]
            if action == without_action or not reduction.any():
                continue
            treated = np.flatnonzero(offer.has_past_work[lines] | taken[action].any(axis=1))
            coverage = self.coverage(action, lines[treated], taken[action, treated])
            for kind in np.flatnonzero(reduction):
                share_left[kind, treated] *= 1 - reduction[kind] * coverage
        return share_left

    def _share_left_with_no_work(self, lines: np.ndarray, kinds: np.ndarray) -> np.ndarray:
        """u·(1 + (w − 1)·p), by kind, line and cell."""
        share_left = np.repeat(self.in_service[None, lines], len(kinds), axis=0)
        wearing = np.flatnonzero(self._line_wears[lines])
        wear = self.wear[lines[wearing]]
        preventable = self.losses.preventable[lines[wearing]][:, kinds]
        for kind in np.flatnonzero((preventable > _TRACE).any(axis=0)):
            share_left[kind, wearing] *= wear_factor(wear, preventable[:, kind, None])
        return share_left

    def present_cost(self, lines: np.ndarray, taken: np.ndarray) -> np.ndarray:
        """By line, the present cost of its failures over the whole timeline, and of its jobs.

        That is Σ λ_s·L_sk·D_k·C_s, plus each job's whole cost, discounted from its own day.
        """
        exposed_days = self.share_left(lines, taken) @ self.timeline.discounted_cell_days
        cost = (self.losses.loss_per_day[lines] * exposed_days.T).sum(axis=1)
        for action, offer in enumerate(self.offers):
            row, slot = np.nonzero(taken[action])
            job_cost = offer.whole_cost[lines[row], slot] * self.timeline.slot_discount[slot]
            cost += np.bincount(row, weights=job_cost, minlength=len(lines))
        return np.asarray(cost)

    def at_stake(self, action: int, lines: np.ndarray, taken: np.ndarray) -> np.ndarray:
        """By line and cell, the present worth of full coverage by this action, beside the others.

        L falls in a straight line with one action's coverage, so any coverage c saves c times this.
        """
        offer = self.offers[action]
        saved_per_day = (self.losses.loss_per_day[lines] * offer.reduction)[:, offer.kinds]
        share_left = self.share_left(lines, taken, without_action=action)
        return _summed_over_kinds(saved_per_day, share_left) * self.timeline.discounted_cell_days

    def credit(self, *, line: np.ndarray, action: np.ndarray, slot: np.ndarray) -> Credit:
        """What each job avoids. The three arrays are by job.

        The jobs come sorted by line and, on each, in the order in which they take credit. Every
        line's first job is added in one turn, every line's second in the next, and so on.
        """
        timeline = self.timeline
        failures = np.zeros((len(line), self.losses.preventable.shape[1]))
        present_worth = np.zeros(failures.shape)
        first_days = self.first_days(line=line, action=action, slot=slot)
        paid_days = np.full(len(line), np.nan)
        lines_with_jobs, row_of_job = np.unique(line, return_inverse=True)
        turn_of_job = np.arange(len(line)) - np.searchsorted(line, line)
        taken = self.no_jobs(len(lines_with_jobs))
        for turn in range(turn_of_job.max(initial=-1) + 1):
            jobs = np.flatnonzero(turn_of_job == turn)
            lines = line[jobs]
            rows = row_of_job[jobs]
            left_before = self.share_left(lines, taken[:, rows])
            taken[action[jobs], rows, slot[jobs]] = True
            share_avoided = left_before - self.share_left(lines, taken[:, rows])

            failures_per_day = self.losses.failures_per_day[lines]
            loss_per_day = self.losses.loss_per_day[lines]
            failures[jobs] = failures_per_day * (share_avoided @ timeline.cell_days).T
            present_worth[jobs] = loss_per_day * (share_avoided @ timeline.discounted_cell_days).T

            saved = _summed_over_kinds(loss_per_day, share_avoided) * timeline.cell_days
            for job, saved_so_far in zip(jobs, np.cumsum(saved, axis=1), strict=True):
                job_cost = self.offers[action[job]].whole_cost[line[job], slot[job]]
                paid_days[job] = self._day_of_reaching(job_cost, saved_so_far, first_days[job])
        return Credit(failures, present_worth, payback_days=paid_days - first_days)

    def first_days(self, *, line: np.ndarray, action: np.ndarray, slot: np.ndarray) -> np.ndarray:
        """By job, the day on which it begins."""
        wait_days = 0 if self.wait_days is None else self.wait_days[action, line, slot]
        return np.asarray(self.timeline.slot_days[slot] + wait_days)

    def _day_of_reaching(self, amount: float, saved_so_far: np.ndarray, first_day: float) -> float:
        """When the savings, given at each cell's end, reach the amount; NaN if they never do."""
        saved_by_edge = np.concatenate([[0], saved_so_far])
        edge_days = np.maximum(self.timeline.edge_days, first_day)
        return float(np.interp(amount, saved_by_edge, edge_days, right=np.nan))


def _summed_over_kinds(money_per_day: np.ndarray, share: np.ndarray) -> np.ndarray:
    """Money (by line and kind) times a share (by kind, line and cell), summed by line and cell."""
    return np.asarray(np.einsum("lk,klc->lc", money_per_day, share))


def best_cycle_days(
    saved_per_day: np.ndarray, job_cost: np.ndarray, lasts_days: float, decay_per_day: float
) -> np.ndarray:
    """By line, how often to repeat fading work. The two arrays are by line.

    The best cycle gives the greatest net saving a day, with both integrals over one cycle:

        [∫ S·(1 − t/T)·exp(−δ·t) dt − K] / ∫ exp(−δ·t) dt

        S   the money that the work saves a day when fresh
        T   the days over which it fades to nothing
        K   the whole cost of one job
        δ   the discount's decay, per day

    With no discount the best cycle is √(2·K·T / S). It is sought on a grid, and is at most T.
    """
    age_days = np.linspace(0, lasts_days, _CYCLES_TRIED + 1)
    discounted_days = present_days(decay_per_day, age_days)
    strength = mean_strength(age_days[:-1], age_days[1:], lasts_days, fades=True)
    full_strength_days = np.cumsum(np.diff(discounted_days) * strength)
    net_saving = np.outer(saved_per_day, full_strength_days) - job_cost[:, None]
    net_saving_per_day = net_saving / discounted_days[1:]
    cycles_tried = age_days[1:]
    return np.asarray(cycles_tried[net_saving_per_day.argmax(axis=1)])
