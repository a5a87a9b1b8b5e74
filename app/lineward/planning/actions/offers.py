"""Each action as the plan offers it: on which lines, in which slots, and at what price."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lineward.analysis.effects.work import Treatment
from lineward.domain.actions import Action, open_months
from lineward.domain.plans import Mark
from lineward.planning.actions.timeline import Timeline
from lineward.planning.actions.worth import Offer, best_cycle_days
from lineward.planning.marks import Marks
from lineward.planning.pricing import Prices
from lineward.support.text.names import name_key

_LEAST_SHARE = 0.05
"""A smaller untreated rest of a line is no job of its own."""
_GRACE_DAYS = 1
"""So that work that lasts a year may be done again on the same date."""
_HALF_A_MONTH_DAYS = 15


@dataclass(frozen=True)
class Site:
    """The planned lines, in order, and the plan's slots. `length_km` is NaN where unknown."""

    prices: Sequence[Prices]
    length_km: np.ndarray
    timeline: Timeline
    marks: Marks

    def coverage(self, treatment: Treatment, days_ahead: np.ndarray) -> np.ndarray:
        fleet = self.marks.fleet
        days = np.broadcast_to(
            fleet.history.as_of + days_ahead, (len(fleet.lines), len(days_ahead))
        )
        return np.asarray(treatment.coverage(days)[self.numbers])

    @property
    def numbers(self) -> list[int]:
        return [one.line for one in self.prices]

    def recent(self, treatment: Treatment, days: np.ndarray) -> Treatment:
        """The work that is younger, when the plan starts, than each line's `days`."""
        fleet = self.marks.fleet
        since = np.full(len(fleet.lines), np.inf)
        since[self.numbers] = fleet.history.as_of - days
        return replace(treatment, work=treatment.work.since(since))

    def place(self, mark: Mark) -> int | None:
        number = self.marks.fleet.number.get(mark.line_id)
        return next((i for i, one in enumerate(self.prices) if one.line == number), None)


@dataclass(frozen=True)
class Terms:
    """`allowed` and `pinned` are by line and slot. `gap_days` parts two jobs on a line."""

    offer: Offer
    allowed: np.ndarray
    pinned: np.ndarray
    gap_days: np.ndarray
    cycle_days: np.ndarray


def terms_of(
    action: Action,
    treatment: Treatment,
    reduction: np.ndarray,
    loss_per_day: np.ndarray,
    site: Site,
) -> Terms:
    """`reduction` is by kind of cause, and `loss_per_day` by line and kind.

    Lasting work is offered on the part of a line that earlier work does not cover. Fading work is
    offered on the whole line once the last work is a best cycle old, and until then on the rest.
    """
    timeline, per_line = site.timeline, action.cost_per_line or 0.0
    priced = ~np.isnan(site.length_km) | (not action.cost_per_km)
    by_length = np.nan_to_num(site.length_km) * (action.cost_per_km or 0.0)
    outage = np.zeros(len(priced))
    if action.outage_hours:
        outage = np.array([one.outage(action.outage_hours) for one in site.prices])
    past = kept = site.coverage(treatment, timeline.middles)
    if action.fades:
        whole_cost = per_line + by_length + outage
        saved = loss_per_day @ reduction
        cycle_days = best_cycle_days(saved, whole_cost, action.lasts_days, timeline.decay)
        gap_days = np.maximum(cycle_days - _HALF_A_MONTH_DAYS, 1)
        recent, fleet = site.recent(treatment, gap_days), site.marks.fleet
        kept = site.coverage(recent, timeline.middles)
        covered = site.coverage(replace(recent, fades=False), timeline.slot_days)
        age_days = fleet.history.as_of - recent.work.last_day(len(fleet.lines))[site.numbers]
        covered[age_days[:, None] + timeline.slot_days + _GRACE_DAYS >= gap_days[:, None]] = 0
    else:
        cycle_days = np.full(len(priced), np.nan)
        gap_days = np.full(len(priced), action.lasts_days - _GRACE_DAYS)
        covered = site.coverage(treatment, timeline.slot_days + _GRACE_DAYS)
    due = covered <= 1 - _LEAST_SHARE
    share = np.where(due, 1 - covered, 1.0)
    offer = Offer(
        lasts_days=action.lasts_days,
        fades=action.fades,
        reduction=reduction,
        strength=timeline.strength(action.lasts_days, action.fades),
        past=past,
        kept=kept,
        share=share,
        price=per_line + by_length[:, None] * share,
        outage_cost=outage[:, None] * share,
    )
    allowed, pinned = _marked(action, site, priced)
    return Terms(offer, allowed & due, pinned, gap_days, cycle_days)


def _marked(action: Action, site: Site, priced: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The slots that the planner leaves open to the action, and those pinned, by line."""
    marks, request = site.marks, site.marks.request
    in_season = np.isin(marks.month_of_year, list(open_months(action.months)))
    allowed = priced[:, None] & marks.open_slot & in_season
    if action.key in map(name_key, request.resting):
        allowed[:] = False
    pinned = np.zeros(allowed.shape, bool)
    for mark in request.excluded:
        if name_key(mark.action) == action.key and (line := site.place(mark)) is not None:
            allowed[line, marks.same_year(mark)] = False
    for mark in request.pinned:
        if name_key(mark.action) == action.key:
            line = site.place(mark)
            slot = marks.pinned_slot(mark, planned=line is not None and bool(priced[line]))
            if not in_season[slot]:
                raise marks.refusal(mark, f"falls outside the months of {action.name}. Change them")
            pinned[line, slot] = True
    return allowed, pinned
