"""Did it work? The measured effect of each action that the log names, and of renewals."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from lineward.analysis.effects import Ratio, measure, widened_by_placebo
from lineward.analysis.work import Treatment, Work
from lineward.domain.actions import RENEWAL_NAME, Action
from lineward.domain.causes import FAMILIES, UNKNOWN, guess_family
from lineward.domain.clock import YEAR_DAYS
from lineward.domain.errors import Progress, no_progress
from lineward.domain.names import name_key
from lineward.domain.register import Cause
from lineward.services.fleet import Fleet, load_fleet
from lineward.services.workspace import Workspace

HELPED, NO_EFFECT, HARMED = "helped", "no-effect", "worse"
DOUBTFUL, CANNOT_TELL, NOT_DONE = "doubtful", "cannot-tell", "not-done"
_WORTH_HAVING = (0.5, 0.7)
"""Work shows no effect only where the interval rules out its assumed ratio, held to this range."""
_NAMED_FOR_THEIR_TARGET = ("vegetation", "wildlife", "lightning")
_FOR_GOOD_YEARS = 100.0


@dataclass(frozen=True)
class PastAction:
    """An action with its work. One that is not `listed` has figures that Lineward supposed."""

    action: Action
    work: Work
    listed: bool = True

    @property
    def treatment(self) -> Treatment:
        return Treatment(self.work, self.action.lasts_days, self.action.fades)

    @property
    def is_renewal(self) -> bool:
        return not self.listed and self.action.name == RENEWAL_NAME

    def acts_on(self, cause: Cause) -> bool:
        return cause.preventable if self.is_renewal else self.action.acts_on(cause)


@dataclass(frozen=True)
class Effect:
    """`placebo` is the same ratio for the causes that the action cannot touch."""

    past: PastAction
    ratio: Ratio | None
    placebo: Ratio | None

    @property
    def lines(self) -> int:
        return len(np.unique(self.past.work.line))

    @property
    def verdict(self) -> str:
        ratio, placebo = self.ratio, self.placebo
        if ratio is None:
            return CANNOT_TELL if self.lines else NOT_DONE
        if ratio.differs_from_one:
            return HELPED if ratio.high < 1 else HARMED
        if ratio.low > np.clip(1 - (self.past.action.reduction or 0), *_WORTH_HAVING):
            return NO_EFFECT
        return DOUBTFUL if placebo and placebo.differs_from_one else CANNOT_TELL


@dataclass(frozen=True)
class Effects:
    fleet: Fleet
    effects: list[Effect]


def past_actions(fleet: Fleet, actions: Sequence[Action]) -> list[PastAction]:
    """The listed actions in their order, and then any others that the log names.

    Planned work that names no action counts for the action that its cause is named after or,
    if it is marked so, as a renewal.
    """
    listed = {action.key for action in actions}
    causes = {key: cause.name for key, cause in fleet.register.causes_by_id.items()}
    after_cause = {key: name for key, name in causes.items() if name_key(name) in listed}
    by_name = defaultdict(list)
    for record in fleet.planned_work:
        name = record.action or after_cause.get(record.cause_id, "")
        if not name and record.renewal:
            name = RENEWAL_NAME
        if name and record.share > 0:
            by_name[name].append((record.line, record.day, record.share))
    by_key: dict[str, list[tuple[int, float, float]]] = defaultdict(list)
    spelt: dict[str, str] = {}
    for name, rows in by_name.items():
        by_key[name_key(name)] += rows
        spelt.setdefault(name_key(name), name)
    found = [PastAction(action, Work.of(by_key.pop(action.key, ()))) for action in actions]
    for key, rows in sorted(by_key.items()):
        work = Work.of(rows)
        found.append(PastAction(_supposed(spelt[key], work), work, listed=False))
    return found


def _supposed(name: str, work: Work) -> Action:
    """Work that is done again and again is judged over half its cycle; other work, for good."""
    family = guess_family(name)
    gaps = -np.diff(work.day)[(np.diff(work.line) == 0) & (work.share[1:] == 1)]
    gaps = gaps[gaps > YEAR_DAYS / 4]
    repeated = len(gaps) >= len(np.unique(work.line)) / 4
    return Action(
        name=name,
        causes=family if family in _NAMED_FOR_THEIR_TARGET else "; ".join(FAMILIES),
        lasts_years=round(np.median(gaps) / YEAR_DAYS / 2, 1) if repeated else _FOR_GOOD_YEARS,
    )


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
    measured: dict[str, Effect] = workspace.remembered(("effects", fleet.as_of, bearing), dict)
    chosen = [one for one in past if one.action.key in wanted]
    found = []
    for index, one in enumerate(chosen):

        def report(share: float, step: str, index: int = index) -> None:
            progress(index / len(chosen), step)

        if not len(one.work):
            found.append(Effect(one, None, None))
            continue
        if one.action.key not in measured:
            measured[one.action.key] = _effect(fleet, one, done, report)
        found.append(replace(measured[one.action.key], past=one))
    return found


def _effect(
    fleet: Fleet, own: PastAction, done: Sequence[PastAction], progress: Progress
) -> Effect:
    def ratio(chosen: np.ndarray) -> Ratio | None:
        beside = [p for p in done if p is not own and (fleet.of_causes(p.acts_on) & chosen).any()]
        treatments = [one.treatment for one in (own, *beside)]
        failures = fleet.failures
        return measure(fleet.history, failures[chosen], failures[~chosen], treatments, progress)

    touched = fleet.of_causes(own.acts_on)
    # A failure of unknown cause may well be one that the action prevents.
    untouched = ~touched & ~fleet.of_causes(lambda cause: cause.belongs_to == UNKNOWN)
    if (found := ratio(touched)) is None:
        return Effect(own, None, None)
    placebo = ratio(untouched)
    return Effect(own, widened_by_placebo(found, placebo), placebo)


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


def effects_json(result: Effects) -> dict[str, Any]:
    def figures(ratio: Ratio | None, prefix: str = "") -> dict[str, float | None]:
        values = (ratio.value, ratio.low, ratio.high) if ratio else (None, None, None)
        return {prefix + key: x for key, x in zip(("ratio", "low", "high"), values, strict=True)}

    return {
        "as_of": result.fleet.as_of,
        "effects": [
            {"action": one.past.action.name, "lines": one.lines, "verdict": one.verdict}
            | figures(one.ratio)
            | figures(one.placebo, "placebo_")
            for one in result.effects
        ],
    }
