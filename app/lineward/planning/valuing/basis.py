"""What a plan's actions rest on: the figure used for each, and the work done."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lineward.analysis.effects.ratios import blended_reduction
from lineward.analysis.fleet.past_actions import PastAction
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.fleet.verdicts import Effect
from lineward.analysis.model.kinds import Prevention
from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.plans.plan import MEASURED, ActionUsed
from lineward.planning.ahead import work_of


@dataclass(frozen=True)
class ActionBasis:
    """The first four are by action.

    past           the action, with the work of it that the log records
    prevention     the same, as the model takes it
    used           the reduction that the plan takes for it: the share of failures that it prevents
    reduction_sd   that figure's standard deviation; zero for one that is assumed
    unlisted       the work in the log that is in no list and shows no effect, so counts for nothing
    """

    past: list[PastAction]
    prevention: list[Prevention]
    used: list[ActionUsed]
    reduction_sd: list[float]
    unlisted: list[str]

    @classmethod
    def of(cls, counted: Sequence[tuple[Effect, Prevention | None]], actions: int) -> "ActionBasis":
        """The first so many `actions` of those that are `counted` are the plan's."""
        figures = [figure_used(effect) for effect, _ in counted[:actions]]
        return cls(
            past=[effect.past for effect, _ in counted[:actions]],
            prevention=[one for _, one in counted[:actions] if one],
            used=[used for used, _ in figures],
            reduction_sd=[sd for _, sd in figures],
            unlisted=[effect.past.action.name for effect, one in counted if not one],
        )

    def with_jobs_done(self, fleet: Fleet, jobs: Sequence[WorkJob]) -> "ActionBasis":
        """Return the basis as if these open jobs had been done."""
        past = [
            replace(one, work=one.work + work_of(one.action.key, jobs, fleet)) for one in self.past
        ]
        return replace(self, past=past)


def figure_used(effect: Effect) -> tuple[ActionUsed, float]:
    """Return the reduction that a plan takes for a listed action, and its standard deviation.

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
