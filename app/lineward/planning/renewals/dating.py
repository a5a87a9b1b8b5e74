"""The chosen renewals as tasks for the crews: what each would gain on each working day.

A renewal's gain is the present cost of its unit without it, less that with it, while the unit's
other renewals stay where the programme put them. It is worked out on a few days, and read off
straight lines between them.
"""

from typing import NamedTuple

import numpy as np

from lineward.analysis.wear.ageing import padded
from lineward.domain.plans.plan import Mark
from lineward.planning.crews.tasks import Part, Task
from lineward.planning.crews.workdays import ALL_MONTHS
from lineward.planning.renewals.openings import Openings
from lineward.planning.renewals.planner import Days

_STEPS_DAYS = np.array([31, 61, 122, 183, 274, 365, 730, 3660])
_FEW_STEPS_DAYS = np.array([31, 3660])
_MANY_JOBS = 1_000
"""The gain is worked out so far before and after a job's own day; for many jobs, on the few."""


class Renewal(NamedTuple):
    """The key of a task: its unit, its place among that unit's jobs, and the day it falls due."""

    unit: int
    position: int
    due_day: float


class _Wish(NamedTuple):
    """A job that the programme chose for a `day`, or a reserve, with the unit's `other_days`."""

    unit: int
    position: int
    day: float
    other_days: list[float]
    pin: Mark | None = None
    is_chosen: bool = True


def renewal_tasks(openings: Openings, days: Days, *, with_reserves: bool) -> list[Task]:
    """A unit that has no renewal among the `days` offers one as a reserve."""
    wishes = _chosen(openings, days)
    if with_reserves:
        wishes += [
            _Wish(unit, 0, float(openings.earliest_day[unit]), [], is_chosen=False)
            for unit in np.flatnonzero(openings.allowed.any(axis=1)).tolist()
            if not days[unit]
        ]
    if not wishes:
        return []
    tried_days = _days_to_try(openings, wishes)
    gains = _gains(openings, wishes, tried_days)
    return [
        _task(openings, wish, tried, gain)
        for wish, tried, gain in zip(wishes, tried_days, gains, strict=True)
        if wish.is_chosen or gain.max() > 0
    ]


def _chosen(openings: Openings, days: Days) -> list[_Wish]:
    marks, wishes = openings.marks, []
    for unit, slot_days in enumerate(days):
        if slot_days:
            slots = marks.slot_of(np.array(slot_days)).tolist()
            pins = [openings.pins.get((unit, slot)) for slot in slots]
            own = [
                marks.day_of(pin) if pin else day for pin, day in zip(pins, slot_days, strict=True)
            ]
            wishes += [
                _Wish(unit, position, own[position], own[:position] + own[position + 1 :], pin)
                for position, pin in enumerate(pins)
            ]
    return wishes


def _days_to_try(openings: Openings, wishes: list[_Wish]) -> np.ndarray:
    """By job, rising days between the unit's jobs before and after it."""
    bounds = []
    for wish in wishes:
        earlier, later = wish.other_days[: wish.position], wish.other_days[wish.position :]
        first = earlier[-1] + 1 if earlier else openings.earliest_day[wish.unit]
        last = later[0] - 1 if later else openings.workdays.horizon_days - 1
        bounds.append((min(first, wish.day), wish.day, max(last, wish.day)))
    first_day, own_day, last_day = np.array(bounds).T[:, :, None]
    steps = _STEPS_DAYS if len(wishes) < _MANY_JOBS else _FEW_STEPS_DAYS
    return np.clip(own_day + np.concatenate([-steps[::-1], [0], steps]), first_day, last_day)


def _gains(openings: Openings, wishes: list[_Wish], tried_days: np.ndarray) -> np.ndarray:
    """By job and day tried."""
    economics = openings.economics[[wish.unit for wish in wishes]]
    other_days = padded([wish.other_days for wish in wishes])
    horizon_days = openings.workdays.horizon_days
    costs = [
        economics.present_cost(np.sort(np.column_stack([other_days, day])), horizon_days)
        for day in tried_days.T
    ]
    return (economics.present_cost(other_days, horizon_days) - np.array(costs)).T


def _task(openings: Openings, wish: _Wish, tried_days: np.ndarray, gains: np.ndarray) -> Task:
    workdays, planner, unit = openings.workdays, openings.planner, wish.unit
    length = int(openings.length[unit])
    # The other jobs of a pin follow its first, so a pinned one may have to begin on any later day.
    stop = workdays.count if wish.pin else workdays.start_from(tried_days[-1] + 1)
    starts = slice(workdays.start_from(tried_days[0]), stop)
    is_open = workdays.starts(ALL_MONTHS, length)[starts]
    if wish.pin:
        is_open = workdays.run(ALL_MONTHS)[starts] >= length
    elif planner.request.excluded:
        is_open = is_open & ~openings.excluded[unit, workdays.year[starts]]
    prices = planner.priced[planner.units[unit].line]
    part = Part(
        key=Renewal(unit, wish.position, float(tried_days[gains.argmax()])),
        title=planner.title(unit),
        length=length,
        outage_cost=prices.outage(prices.renewal_hours) if prices.renewal_hours else 0.0,
        apart=((("renewal", unit), float(openings.economics.least_gap_days[unit])),),
    )
    return Task(
        line_id=planner.fleet.lines[prices.line].id,
        parts=(part,),
        price=float(openings.economics.renewal_cost[unit]),
        first=starts.start,
        gain=np.where(is_open, np.interp(workdays.day[starts], tried_days, gains), -np.inf),
        home=openings.marks.home(wish.day, from_day=False),
        is_reserve=not wish.is_chosen,
        pin=wish.pin,
    )
