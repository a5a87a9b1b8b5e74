"""Did it work? The measured effect of each action that the log names, and of renewals."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date

from lineward.analysis.fleet.cause_model import CauseModel, fit_cause_model
from lineward.analysis.fleet.credit import Credit
from lineward.analysis.fleet.past_actions import PastAction, past_actions
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.fleet.verdicts import HELPED, Effect, Effects, effect_of
from lineward.analysis.wear.models import LineModel
from lineward.domain.actions import Action
from lineward.planning.actions.basis import figure_used
from lineward.services.fleet import load_fleet
from lineward.services.workspace import Workspace
from lineward.support.errors import Progress, no_progress
from lineward.support.text.names import name_key


def measure_effects(
    workspace: Workspace,
    fleet: Fleet,
    past: Sequence[PastAction],
    wanted: Collection[str],
    progress: Progress = no_progress,
) -> list[Effect]:
    """The effects of the actions whose keys are wanted, each allowing for all the others."""
    done = [one for one in past if len(one.work)]
    # Prices and the assumed reduction have no bearing, so editing them measures nothing again.
    bearing = tuple(
        (p.action.key, p.action.causes, p.action.lasts_days, p.action.fades) for p in done
    )
    measured: dict[str, Effect] = workspace.remembered(
        ("effects", fleet.as_of, fleet.basis, bearing), dict
    )
    chosen = [one for one in past if one.action.key in wanted]
    found = []
    for index, one in enumerate(chosen):

        def report(share: float, step: str, index: int = index) -> None:
            progress(index / len(chosen), step)

        if not len(one.work):
            found.append(Effect(one, None, None))
            continue
        if one.action.key not in measured:
            measured[one.action.key] = effect_of(fleet, one, done, report)
        found.append(replace(measured[one.action.key], past=one))
    return found


def effects(
    workspace: Workspace,
    as_of: date | None = None,
    actions: Sequence[Action] | None = None,
    progress: Progress = no_progress,
) -> Effects:
    """`actions` stand in for the database's own."""
    fleet = load_fleet(workspace, as_of)
    past = past_actions(fleet, fleet.register.actions if actions is None else actions)
    keys = [one.action.key for one in past]
    return Effects(fleet, measure_effects(workspace, fleet, past, keys, progress))


def cause_model(
    workspace: Workspace, fleet: Fleet, past: Sequence[PastAction], reductions: Mapping[str, float]
) -> CauseModel:
    """The lines' rates by cause. Editing a price fits nothing again."""
    bearing = []
    for one in past:
        action = one.action
        working = (action.lasts_days, action.fades, reductions[action.key]) if len(one.work) else ()
        bearing.append((action.key, action.causes, working))
    return workspace.remembered(
        ("causes", fleet.as_of, fleet.basis, tuple(bearing)),
        lambda: fit_cause_model(fleet, past, reductions),
    )


def credited(
    workspace: Workspace,
    fleet: Fleet,
    models: list[LineModel],
    days: float,
    progress: Progress = no_progress,
) -> list[LineModel]:
    """The models, with past actions credited over the next so many days.

    A listed action counts as it does in a plan, and any other once the log shows that it helped.
    Work that is marked as a renewal is in the models already.
    """
    done = [one for one in past_actions(fleet, fleet.register.actions) if len(one.work)]
    renewing = {name_key(record.action) for record in fleet.planned_work if record.renewal}
    keys = [one.action.key for one in done if not one.is_renewal and one.action.key not in renewing]
    if not keys or not len(fleet.failures):
        return models
    past, reductions = [], {}
    for effect in measure_effects(workspace, fleet, done, keys, progress):
        if effect.past.listed:
            reductions[effect.past.action.key] = figure_used(effect)[0].reduction
        elif effect.ratio and effect.verdict == HELPED:
            reductions[effect.past.action.key] = 1 - effect.ratio.value
        else:
            continue
        past.append(effect.past)
    if not past:
        return models
    causes = cause_model(workspace, fleet, past, reductions)
    return Credit(fleet, causes, past, reductions, days).applied(models)
