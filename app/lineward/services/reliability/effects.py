"""Did it work? The measured effect of each action that the log names, and of renewals."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date

from lineward.analysis.fleet.past_actions import PastAction, past_actions
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.fleet.verdicts import HELPED, Effect, Effects, effect_of
from lineward.analysis.model.kinds import Prevention
from lineward.domain.register.actions import Action
from lineward.planning.valuing.basis import figure_used
from lineward.services.fleet import load_fleet
from lineward.services.workspace import Workspace
from lineward.support.errors import Progress, no_progress


def measure_effects(
    fleet: Fleet,
    past: Sequence[PastAction],
    wanted: Collection[str],
    progress: Progress = no_progress,
    elsewhere: Sequence[PastAction] = (),
) -> list[Effect]:
    """Measure the wanted actions, each allowing for all the others and for work `elsewhere`."""
    done = [one for one in (*past, *elsewhere) if len(one.work)]
    chosen = [one for one in past if one.action.key in wanted]
    found = []
    for index, one in enumerate(chosen):

        def report(share: float, step: str, index: int = index) -> None:
            progress(index / len(chosen), step)

        found.append(effect_of(fleet, one, done, report))
    return found


def effects(
    workspace: Workspace,
    as_of: date | None = None,
    actions: Sequence[Action] | None = None,
    progress: Progress = no_progress,
    district: str = "",
) -> Effects:
    """Measure every preventive action's effect. `actions` stand in for the database's own.

    A district's work is set against all lines of the fleet, with the work elsewhere allowed for.
    """
    fleet = load_fleet(workspace, as_of)
    past = past_actions(fleet, fleet.register.actions if actions is None else actions)
    keys = [one.action.key for one in past if not one.action.device]
    selection = fleet.register.selection(district=district)
    is_selected = fleet.selected(selection)
    own, elsewhere = (
        [replace(one, work=one.work[marks[one.work.line]]) for one in past]
        for marks in (is_selected, ~is_selected)
    )
    return Effects(fleet, measure_effects(fleet, own, keys, progress, elsewhere), selection)


def counted_work(
    fleet: Fleet,
    actions: Sequence[Action] = (),
    progress: Progress = no_progress,
) -> list[tuple[Effect, Prevention | None]]:
    """Return each action's effect, and how the model counts it. The given `actions` come first.

    They stand in for the database's own of the same names. Work that is in neither list counts only
    once the log shows that it helped.
    """
    given = {action.key for action in actions}
    listed = [*actions, *(one for one in fleet.register.actions if one.key not in given)]
    past = past_actions(fleet, listed)
    keys = [one.action.key for one in past if not one.is_renewal]
    counted = []
    for effect in measure_effects(fleet, past, keys, progress):
        one, reduction = effect.past, None
        if one.listed:
            reduction = figure_used(effect)[0].reduction
        elif effect.ratio and effect.verdict == HELPED:
            reduction = 1 - effect.ratio.value
        counted.append((effect, None if reduction is None else one.prevention(fleet, reduction)))
    return counted
