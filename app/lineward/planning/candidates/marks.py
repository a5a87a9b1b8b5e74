"""The work that the planner's marks mean.

A mark is the planner's word on one job: a pin gives it its first day, and an exclusion keeps it out
of a budget year.
"""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.model.line import LineModel
from lineward.analysis.network.sites import sites_for
from lineward.domain.jobs.zones import zone_keys
from lineward.domain.notes.codes import Caution
from lineward.domain.notes.note import Note
from lineward.domain.plans.plan import Mark, PlanRequest
from lineward.planning.request import refusal
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.planning.valuing.rates import RENEWAL
from lineward.planning.valuing.schedules import WHOLE
from lineward.planning.workdays import Workdays
from lineward.support.text import formats
from lineward.support.text.advice import LITTLE
from lineward.support.text.names import name_key


def excluded_work(
    planned: PlannedFleet, request: PlanRequest, workdays: Workdays
) -> list[tuple[int, int]]:
    """Return each work that is excluded, with its budget year."""
    return [
        (work, workdays.budget_years.of_date(mark.day))
        for mark in request.excluded
        for work in _work_meant(planned, mark)
    ]


def pinned_work(
    planned: PlannedFleet,
    request: PlanRequest,
    workdays: Workdays,
    months: Sequence[frozenset[int]],
) -> dict[tuple[int, int], Mark]:
    """Return the pins by work and day. Refuse one on whose day no job can begin.

    `months` has those of each action, and then those of renewals.
    """
    fleet, pins = planned.fleet, dict[tuple[int, int], Mark]()
    by_month: dict[tuple[int, date], Mark] = {}
    for mark in request.pinned:
        day = (mark.day - fleet.as_of).days
        if not (meant := _work_meant(planned, mark)):
            raise refusal(fleet, mark, _why_not_planned(mark))
        if not 0 <= day < request.days:
            raise refusal(fleet, mark, "falls outside the horizon. Change the horizon")
        if mark.day.month in request.closed_months:
            raise refusal(fleet, mark, "falls in a closed month. Open the month")
        if why_off := workdays.calendar.why_off(mark.day):
            raise refusal(fleet, mark, f"falls on {why_off}. Pin it to a working day")
        if mark.day.month not in months[action := planned.model.action_of_work[meant[0]]]:
            why = f"falls outside the months of {planned.actions[action].name}. Change them"
            raise refusal(fleet, mark, why)
        if day >= planned.model.retired_days[planned.line_by_id[mark.line_id]]:
            raise refusal(fleet, mark, "falls after the line is retired. Pin it earlier")
        for work in meant:
            other = by_month.setdefault((work, mark.day.replace(day=1)), mark)
            if other.day != mark.day:
                why = f"is pinned for {formats.day(other.day)} too. Move it to another month"
                raise refusal(fleet, mark, why)
            if zone_keys(other.zones) != zone_keys(mark.zones):
                why = "is pinned on other zones or sites too. Name them all in one pin"
                raise refusal(fleet, mark, why)
            pins.setdefault((work, day), mark)
    return pins


def pinned_scopes(
    planned: PlannedFleet, pins: Mapping[tuple[int, int], Mark], best: np.ndarray
) -> np.ndarray:
    """Return each pin's scope, given each work's `best`. Refuse two devices at one site."""
    scopes, sites = [], set[int]()
    for (work, _), pin in pins.items():
        scopes.append(_scope(planned, pin, work, best[work]))
        own = {change.section for change in planned.model.scopes.changes(scopes[-1:])}
        if own & sites:
            raise refusal(planned.fleet, pin, "is at the site of another pinned device. Move it")
        sites |= own
    return np.array(scopes, int)


def _scope(planned: PlannedFleet, pin: Mark, work: int, best: int) -> int:
    """Return the scope of a pinned job. With no zones it is the whole line, or the `best` site."""
    model = planned.model
    if model.is_renewal[work]:
        return WHOLE
    line, action = int(model.line_of_work[work]), planned.actions[model.action_of_work[work]]
    if not pin.zones:
        if action.device and best == WHOLE:
            raise refusal(planned.fleet, pin, "finds no site for its device. Change the network")
        return best if action.device else WHOLE
    members = []
    for name in pin.zones:
        if (member := _member(planned, line, action.device, name)) is None:
            lacks = "no site for this device" if action.device else "no zone of the line"
            raise refusal(planned.fleet, pin, f'names "{name}", which is {lacks}. Correct the name')
        members.append(member)
    return model.scopes.number(line, action, members)


def _member(planned: PlannedFleet, line: int, device: str, name: str) -> int | None:
    """Return the site or the zone of this name. A section stands for the zone that it is in."""
    if not (zones := planned.model.lines[line].zones):
        return None
    zone, feeder = zones.number.get(name_key(name)), zones.feeder
    if not feeder or (zone is not None and not device):
        return zone
    network = feeder.faults.network
    if (section := network.number_of(planned.registered[line].id, name)) is None:
        return None
    if device:
        return section if sites_for(network, device)[section] else None
    return next(iter(feeder.zone[feeder.sections == section].tolist()), None)


def _work_meant(planned: PlannedFleet, mark: Mark) -> list[int]:
    """Return the priced work that a mark names. With no component, that is every unit."""
    model, line = planned.model, planned.line_by_id.get(mark.line_id)
    keys = {action.key: number for number, action in enumerate(planned.actions)}
    action = keys.get(name_key(mark.action)) if mark.action else RENEWAL
    if line is None or action is None:
        return []
    of_action = model.work_of(action)
    return [
        work
        for work in of_action[model.line_of_work[of_action] == line].tolist()
        if not np.isnan(planned.prices.price_per_share[work])
        if mark.action or name_key(mark.component) in ("", name_key(planned.component(work)))
    ]


def unmodelled_pins(
    fleet: Fleet, models: Sequence[LineModel], pins: Sequence[Mark]
) -> dict[Mark, Note]:
    """Return the pins on components that their lines' models do not hold, each with a caution.

    Components are fitted together by name, so a rename or a merge can take one out of the model.
    """
    by_line = {fleet.lines[model.line].id: model for model in models}
    found: dict[Mark, Note] = {}
    for pin in pins:
        if pin.component and (model := by_line.get(pin.line_id)):
            held = {name_key(fleet.component_name(unit.component)) for unit in model.units}
            if name_key(pin.component) not in held:
                line = fleet.lines[model.line].name
                found[pin] = Note(
                    Caution.PIN_WITHOUT_MODEL,
                    LITTLE,
                    component=pin.component,
                    line=line,
                    day=pin.day,
                )
    return found


def _why_not_planned(mark: Mark) -> str:
    if mark.action:
        return "is for work that this plan leaves out. Check the action and the line's length"
    return "is for a line or component that this plan leaves out. Check its costs"
