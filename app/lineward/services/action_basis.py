"""What a plan's actions rest on: the figure used for each, the work done, and the lines' rates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lineward.analysis.effects import blended_reduction
from lineward.analysis.work import Work
from lineward.domain import clock
from lineward.domain.actions import Action
from lineward.domain.errors import Progress, no_progress
from lineward.domain.names import name_key
from lineward.domain.plans import MEASURED, ActionUsed, OpenJob
from lineward.services.cause_model import CauseModel, cause_model
from lineward.services.effects import Effect, PastAction, measure_effects, past_actions
from lineward.services.fleet import Fleet
from lineward.services.workspace import Workspace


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


def action_basis(
    workspace: Workspace, fleet: Fleet, actions: Sequence[Action], progress: Progress = no_progress
) -> ActionBasis:
    every = past_actions(fleet, actions)
    past = every[: len(actions)]
    effects = measure_effects(workspace, fleet, every, [a.key for a in actions], progress)
    figures = [figure_used(effect) for effect in effects]
    progress(0.0, "Estimating each line's causes")
    model = cause_model(workspace, fleet, past, {u.action.key: u.reduction for u, _ in figures})
    unlisted = [one.action.name for one in every[len(actions) :] if not one.is_renewal]
    return ActionBasis(past, [u for u, _ in figures], [sd for _, sd in figures], model, unlisted)
