"""The work in the log, gathered under the action that each record names.

Work that is not in the list acts on trees, animals or lightning if its name says so, and otherwise
on all causes. A renewal acts on the preventable ones.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lineward.analysis.effects.on_zones import ZoneTreatment
from lineward.analysis.effects.past_jobs import PastJobs, Treatment
from lineward.analysis.fleet.snapshot import Fleet, PlannedRecord
from lineward.analysis.fleet.zoning.work import as_foreseen, in_todays_zones
from lineward.analysis.model.kinds import Prevention
from lineward.domain.register.actions import RENEWAL_NAME, Action
from lineward.domain.register.causes import FAMILIES, guess_family
from lineward.domain.register.lines import Cause
from lineward.support.clock import YEAR_DAYS, day_number
from lineward.support.text.names import name_key

_NAMED_FOR_THEIR_TARGET = ("vegetation", "wildlife", "lightning")
"""Unlisted work whose name points to one of these families is judged on that family alone."""
_FOR_GOOD_YEARS = 100.0
_SAME_VISIT_DAYS = YEAR_DAYS / 4
"""Records closer than this are parts of one job, and say nothing of its cycle."""
_REPEATS_PER_LINE = 0.25
"""Work counts as periodic once it has been repeated this often for each line that had it."""


@dataclass(frozen=True)
class PastAction:
    """An action with its work. One that is not `listed` has figures that Lineward supposed."""

    action: Action
    work: PastJobs
    listed: bool = True

    @property
    def treatment(self) -> Treatment:
        kind = ZoneTreatment if self.work.zones else Treatment
        return kind(self.work, self.action.lasts_days, self.action.fades)

    @property
    def is_renewal(self) -> bool:
        return not self.listed and self.action.name == RENEWAL_NAME

    def acts_on(self, cause: Cause) -> bool:
        if self.action.device:
            return False
        return cause.preventable if self.is_renewal else self.action.acts_on(cause)

    def cause_ids(self, fleet: Fleet) -> frozenset[int]:
        """Return the ids of the causes that it acts on."""
        causes = fleet.register.causes_by_id
        return frozenset(key for key, cause in causes.items() if self.acts_on(cause))

    def prevention(self, fleet: Fleet, reduction: float) -> Prevention:
        """Return the work as the model takes it, with the reduction that is settled on."""
        acted_on, given = self.cause_ids(fleet), self.action.storm_reduction
        in_storms = reduction if given is None else given
        return Prevention(self.action.key, acted_on, self.treatment, reduction, in_storms)


def past_actions(fleet: Fleet, actions: Sequence[Action]) -> list[PastAction]:
    """Return the listed actions in their order, and then any others that the log names.

    Planned work that names no action counts for the action that its cause is named after or,
    if it is marked so, as a renewal.
    """
    records: dict[str, list[PlannedRecord]] = defaultdict(list)
    first_spelling: dict[str, str] = {}
    for name, own in _work_by_name(fleet, actions).items():
        records[name_key(name)] += own
        first_spelling.setdefault(name_key(name), name)
    past = [PastAction(action, _jobs(fleet, records.pop(action.key, ()))) for action in actions]
    for key, own in sorted(records.items()):
        work = _jobs(fleet, own)
        past.append(PastAction(_supposed(first_spelling[key], work), work, listed=False))
    if not any(one.work.zones for one in past):
        return past
    assumed = [one.prevention(fleet, one.action.reduction or 0) for one in past]
    foreseen = fleet.memory.of(as_foreseen)(fleet, assumed)
    return [replace(one, work=work) for one, work in zip(past, foreseen, strict=True)]


def _jobs(fleet: Fleet, records: Sequence[PlannedRecord]) -> PastJobs:
    rows = [(one.line, one.day, one.share) for one in records]
    return in_todays_zones(fleet, PastJobs.of(rows, [one.zones for one in records]))


def _work_by_name(fleet: Fleet, actions: Sequence[Action]) -> dict[str, list[PlannedRecord]]:
    """Return the preventive work, under its action as the log spells it.

    Fitting a device is none. If its action has left the list, the sections still show what it was.
    """
    fitting = {action.key for action in (*fleet.register.actions, *actions) if action.device}
    fitting -= {action.key for action in actions if not action.device}
    sites = {(one.line_id, name_key(one.name)): one.device_since for one in fleet.fitted}

    def fits_devices(record: PlannedRecord, key: str) -> bool:
        if key in listed_keys or key in fitting or not record.zones or record.share < 1:
            return key in fitting
        line_id = fleet.lines[record.line].id
        days = (sites.get((line_id, name_key(name))) for name in record.zones)
        return all(day and abs(day_number(day) - record.day) < _SAME_VISIT_DAYS for day in days)

    listed_keys = {action.key for action in actions}
    named_after_action = {
        cause_id: cause.name
        for cause_id, cause in fleet.register.causes_by_id.items()
        if name_key(cause.name) in listed_keys
    }
    by_name = defaultdict(list)
    for record in fleet.planned_work:
        name = record.action or named_after_action.get(record.cause_id, "")
        if not name and record.renewal:
            name = RENEWAL_NAME
        if name and record.share > 0 and not fits_devices(record, name_key(name)):
            by_name[name].append(record)
    return by_name


def _supposed(name: str, work: PastJobs) -> Action:
    """Make up an action for work that is not listed.

    Work that is done again and again is judged over half its cycle; other work, for good.
    """
    # A line's work is listed newest first.
    same_line, whole_line = np.diff(work.line) == 0, work.share[1:] == 1
    gap_days = -np.diff(work.day)[same_line & whole_line]
    cycle_days = gap_days[gap_days > _SAME_VISIT_DAYS]
    lasts_years = _FOR_GOOD_YEARS
    if len(cycle_days) >= _REPEATS_PER_LINE * len(np.unique(work.line)):
        lasts_years = round(np.median(cycle_days) / YEAR_DAYS / 2, 1)
    family = guess_family(name)
    causes = family if family in _NAMED_FOR_THEIR_TARGET else "; ".join(FAMILIES)
    return Action(name=name, causes=causes, lasts_years=lasts_years)
