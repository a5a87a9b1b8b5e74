"""What a plan's actions rest on: the figure used for each, the work done, and the lines' rates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lineward.analysis.effects.ratios import blended_reduction
from lineward.analysis.effects.work import Work
from lineward.analysis.fleet.cause_model import CauseModel
from lineward.analysis.fleet.past_actions import PastAction
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.fleet.verdicts import Effect
from lineward.domain.actions import Action
from lineward.domain.plans import MEASURED, ActionUsed, OpenJob
from lineward.support import clock
from lineward.support.text.names import name_key


@dataclass(frozen=True)
class ActionBasis:
    """The lists follow the actions. `reduction_sd` is zero for a figure that is assumed.

    `unlisted` names the actions in the log that are not in the list, and so count for nothing.
    """

    past: list[PastAction]
    used: list[ActionUsed]
    reduction_sd: list[float]
    model: CauseModel
    unlisted: list[str]

    def with_jobs_done(self, fleet: Fleet, jobs: Sequence[OpenJob]) -> "ActionBasis":
        """As if these open jobs had been done when due."""

        def rows(action: Action) -> list[tuple[int, float, float]]:
            return [
                (fleet.number[j.line_id], clock.day_number(max(j.due, fleet.as_of)), j.share or 1.0)
                for j in (one.job for one in jobs)
                if name_key(j.action) == action.key
            ]

        past = [replace(p, work=Work.of([*p.work.rows(), *rows(p.action)])) for p in self.past]
        return replace(self, past=past)


def figure_used(effect: Effect) -> tuple[ActionUsed, float]:
    """The reduction that a plan takes for a listed action, and its standard deviation."""
    action = effect.past.action
    blended = blended_reduction(action.reduction or 0.0, effect.ratio)
    if blended is None or effect.ratio is None:
        return ActionUsed(action=action, reduction=action.reduction or 0.0), 0.0
    measured = 1 - effect.ratio.value
    used = ActionUsed(action=action, reduction=blended[0], source=MEASURED, measured=measured)
    return used, blended[1]
