"""What a plan's actions rest on: the figure used for each, the work done, and the lines' rates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lineward.analysis.effects.ratios import blended_reduction
from lineward.analysis.effects.work import Work
from lineward.analysis.fleet.cause_model import CauseModel
from lineward.analysis.fleet.past_actions import PastAction
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.fleet.verdicts import Effect
from lineward.domain.actions import Action
from lineward.domain.jobs import OpenJob
from lineward.domain.plans import MEASURED, ActionUsed
from lineward.support import clock
from lineward.support.text.names import name_key


@dataclass(frozen=True)
class ActionBasis:
    """The first three are by action.

    past           the action, with the work of it that the log records
    used           the reduction that the plan takes for it: the share of failures that it prevents
    reduction_sd   that figure's standard deviation; zero for one that is assumed
    cause_model    each line's rates and customer-minutes, by kind of cause
    unlisted       the actions in the log that are not in the list, and so count for nothing
    """

    past: list[PastAction]
    used: list[ActionUsed]
    reduction_sd: list[float]
    cause_model: CauseModel
    unlisted: list[str]

    def reduction_by_kind(self, action: int) -> np.ndarray:
        """The share of each kind's failures that the action prevents; zero for other kinds."""
        key = self.past[action].action.key
        reduction = self.used[action].reduction
        return np.array(
            [reduction if key in kind.actions else 0 for kind in self.cause_model.kinds]
        )

    def with_jobs_done(self, fleet: Fleet, jobs: Sequence[OpenJob]) -> "ActionBasis":
        """As if these open jobs had been done."""
        past = []
        for past_action in self.past:
            rows = past_action.work.rows() + _rows_of_work(past_action.action, jobs, fleet)
            past.append(replace(past_action, work=Work.of(rows)))
        return replace(self, past=past)


def _rows_of_work(
    action: Action, open_jobs: Sequence[OpenJob], fleet: Fleet
) -> list[tuple[int, float, float]]:
    """The line, the day and the share of the line of each open job of this action."""
    rows: list[tuple[int, float, float]] = []
    for open_job in open_jobs:
        job = open_job.job
        if name_key(job.action) == action.key and job.line_id in fleet.number:
            day = clock.day_number(job.counts_from(fleet.as_of))
            rows.append((fleet.number[job.line_id], day, job.share or 1.0))
    return rows


def figure_used(effect: Effect) -> tuple[ActionUsed, float]:
    """The reduction that a plan takes for a listed action, and its standard deviation.

    It is the assumed figure, unless the log says enough to move it: see "Measuring past work" in
    docs/methods.md.
    """
    action = effect.past.action
    assumed = action.reduction or 0.0
    blended = blended_reduction(assumed, effect.ratio)
    if blended is None or effect.ratio is None:
        return ActionUsed(action=action, reduction=assumed), 0.0
    reduction, reduction_sd = blended
    measured = 1 - effect.ratio.value
    used = ActionUsed(action=action, reduction=reduction, source=MEASURED, measured=measured)
    return used, reduction_sd
