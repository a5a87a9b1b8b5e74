"""The scheduled jobs in the order in which they take credit, and what each is credited with."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lineward.planning.actions.worth import Credit, Worth


class Scheduled(NamedTuple):
    """Jobs that have their days. Each array is by job.

    `slot` is the one in which its `day` falls. See dating.py for `due_slot` and `season`.
    `outage_saved` is what it saves by sharing an outage.
    """

    line: np.ndarray
    action: np.ndarray
    slot: np.ndarray
    day: np.ndarray
    due_slot: np.ndarray
    season: np.ndarray
    outage_saved: np.ndarray


@dataclass(frozen=True)
class Booked:
    """All are by job. The jobs are sorted by line, and then as they took credit."""

    line: np.ndarray
    action: np.ndarray
    slot: np.ndarray
    day: np.ndarray
    discount: np.ndarray
    price: np.ndarray
    outage_cost: np.ndarray
    credit: Credit

    @property
    def saving(self) -> float:
        """The present worth of all that the jobs avoid, after their cost."""
        cost = (self.price + self.outage_cost) @ self.discount
        return float(self.credit.present_worth.sum() - cost)


def on_their_days(worth: Worth, jobs: Scheduled) -> tuple[Worth, np.ndarray]:
    """The worth with each job on its own day, and the jobs as a `taken`."""
    taken = worth.no_jobs(len(worth.wear))
    wait_days = np.zeros(taken.shape)
    taken[jobs.action, jobs.line, jobs.slot] = True
    wait_days[jobs.action, jobs.line, jobs.slot] = jobs.day - worth.timeline.slot_days[jobs.slot]
    return replace(worth, wait_days=wait_days), taken


def book_jobs(worth: Worth, jobs: Scheduled) -> Booked:
    """On a line the earlier job takes credit first. None takes more than if it had come when due.

    `worth` has the jobs on their days.
    """
    order = np.lexsort((jobs.day, jobs.line))  # The last key sorts first.
    jobs = Scheduled(*(column[order] for column in jobs))
    timeline = worth.timeline
    discount = np.exp(-timeline.decay_per_day * jobs.day)
    as_done = worth.credit(line=jobs.line, action=jobs.action, slot=jobs.slot)
    if_due = replace(worth, wait_days=None).credit(
        line=jobs.line, action=jobs.action, slot=jobs.due_slot
    )
    due_worth = if_due.present_worth * (discount / timeline.slot_discount[jobs.due_slot])[:, None]
    is_capped = due_worth.sum(axis=1) < as_done.present_worth.sum(axis=1)
    by_kind, season = is_capped[:, None], jobs.season[:, None]
    places = jobs.action, jobs.line, jobs.slot
    outage_cost = np.array([offer.outage_cost for offer in worth.offers])[places]
    return Booked(
        line=jobs.line,
        action=jobs.action,
        slot=jobs.slot,
        day=jobs.day,
        discount=discount,
        price=np.array([offer.price for offer in worth.offers])[places],
        outage_cost=np.maximum(outage_cost - jobs.outage_saved, 0),
        credit=Credit(
            failures=np.where(by_kind, if_due.failures, as_done.failures) * season,
            present_worth=np.where(by_kind, due_worth, as_done.present_worth) * season,
            payback_days=np.where(is_capped, if_due.payback_days, as_done.payback_days),
        ),
    )
