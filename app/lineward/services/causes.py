"""Why a line or a group fails: its failures by family and by cause, against its group."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lineward.analysis.history import Events, History
from lineward.domain.causes import FAMILIES
from lineward.services.fleet import Fleet, load_fleet
from lineward.services.workspace import Workspace


@dataclass(frozen=True)
class Tally:
    """The failures of one family or one cause.

    `like_lines` is how many the rest of the group had, for the same length and time.
    """

    name: str
    family: str
    failures: int
    customer_minutes: float
    like_lines: float | None


@dataclass(frozen=True)
class Breakdown:
    """Each list begins with the most failures. `by_length` says how like lines were scaled."""

    families: list[Tally]
    causes: list[Tally]
    by_length: bool

    @property
    def failures(self) -> int:
        return sum(one.failures for one in self.families)


def breakdown(fleet: Fleet, chosen: np.ndarray, history: History | None = None) -> Breakdown:
    """Of the `chosen` lines, which are in one group. `history` may narrow the time and causes."""
    failures = history.failures() if history else fleet.failures
    history = history or fleet.history
    peers = np.isin(history.group, history.group[chosen]) & ~chosen
    size = history.observed_days
    by_length = (
        not np.isnan(history.length_km[chosen]).any() and (history.length_km[peers] > 0).any()
    )
    if by_length:
        peers &= history.length_km > 0
        size = size * np.nan_to_num(history.length_km)
    scale = size[chosen].sum() / size[peers].sum() if size[peers].any() else None
    ours, theirs = failures[chosen[failures.line]], failures[peers[failures.line]]
    known = fleet.register.causes_by_id

    def tally(name: str, family: str, ids: list[int]) -> Tally:
        its: Events = ours[np.isin(ours.cause, ids)]
        like = None if scale is None else float(np.isin(theirs.cause, ids).sum() * scale)
        return Tally(name, family, len(its), float(np.nansum(its.customer_minutes)), like)

    causes = [
        tally(known[i].name, known[i].belongs_to, [i]) for i in np.unique(ours.cause).tolist()
    ]
    families = [
        tally(
            name.capitalize(), name, [i for i, cause in known.items() if cause.belongs_to == name]
        )
        for name in FAMILIES
    ]
    families = [one for one in families if one.failures or one.like_lines]
    families, causes = (sorted(its, key=lambda one: -one.failures) for its in (families, causes))
    return Breakdown(families, causes, bool(by_length))


def of_line(workspace: Workspace, line_id: int) -> Breakdown:
    fleet = load_fleet(workspace)
    return breakdown(fleet, np.array([line.id == line_id for line in fleet.lines]))


def breakdown_json(found: Breakdown) -> dict[str, Any]:
    keys = ("family", "failures", "customer_minutes", "like_lines")
    return {
        "families": [{key: getattr(one, key) for key in keys} for one in found.families],
        "causes": [
            {"cause": one.name} | {k: getattr(one, k) for k in keys} for one in found.causes
        ],
    }
