"""The programme's jobs as tasks for the crews: what each would gain on each working day.

A job's gain is the present cost of its line without it, less that with it, while the line's other
jobs stay where the programme put them. It is worked out on a few days, and read off straight lines
between them. For an action it then follows the two rules of `value`: the season counts, and a delay
earns nothing. A job that a demand requires gains its whole worth, since its cost must be borne.
With a target, the gain is the loss that the job avoids in the last year.

These gains only guide the choice of days. The plan is valued afresh on those.
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from lineward.domain.plans.budget_years import BUDGET_DAYS
from lineward.domain.plans.goals import DISTRICT_FLOORS
from lineward.planning.candidates.offers import Offers
from lineward.planning.crews.tasks import Task, TaskPart
from lineward.planning.limits import Limits
from lineward.planning.valuing.economics import LEAST_SHARE_OF_INTERVAL
from lineward.planning.valuing.rates import RENEWAL
from lineward.planning.valuing.schedules import Schedules
from lineward.planning.valuing.seasons import LEAST_DECAY_PER_DAY, season_factors
from lineward.planning.valuing.value import present_cost
from lineward.support.floats import TINY

_STEPS_DAYS = np.array([-365, -122, -61, -31, 0, 31, 61, 122, 365, 3660])
_FEW_STEPS_DAYS = np.array([-3660, 0, 31, 3660])
_MANY_JOBS = 1_000
"""The gain is worked out so far before and after a job's own day; for many jobs, on the few."""
_BETWEEN_JOBS_DAYS = 10_000
_DELAY_SHARE = 1e-7
"""For a target, each day of delay takes this share off the gain, so that the sooner wins a tie."""


class Proposed(NamedTuple):
    """The key of a task: a job as the programme has it."""

    work: int
    day: float
    share: float
    scope: int


def pinned_tasks(offers: Offers) -> list[Task]:
    """Return a task for each pin. The other jobs of a pin follow its first, on any later day."""
    work, day = np.array([*offers.pins], int).reshape(-1, 2).T
    share = offers.share(work, offers.slot_of(day), offers.pin_scopes)
    needs, tasks = offers.needs(work, share, offers.pin_scopes), []
    for job, pin in enumerate(offers.pins.values()):
        key = Proposed(
            int(work[job]), float(day[job]), float(share[job]), int(offers.pin_scopes[job])
        )
        has_room = offers.workdays.run(offers.months[needs.action[job]]) >= needs.working_days[job]
        task = Task(
            line_id=pin.line_id,
            parts=(
                _part(offers, key, int(needs.working_days[job]), _apart_from_repeats(offers, key)),
            ),
            price=float(needs.price[job]),
            first=0,
            gain=np.where(has_room, 0.0, -np.inf),
            crews=int(needs.crews[job]),
            pin=pin,
        )
        tasks.append(task)
    return tasks


def tasks_of(
    offers: Offers,
    limits: Limits,
    schedules: Schedules,
    jobs: np.ndarray,
    *,
    are_reserves: bool = False,
    are_required: bool = False,
) -> list[Task]:
    """Return a task for each of these jobs of the schedules."""
    if not len(jobs):
        return []
    workdays = offers.workdays
    work, day, share = schedules.work[jobs], schedules.day[jobs], schedules.share[jobs]
    scope = schedules.scope[jobs]
    first_day, last_day = _window(offers, limits, schedules, jobs, are_reserves=are_reserves)
    first, stop = workdays.day.searchsorted([first_day, last_day + 1])
    starts = np.minimum(first[:, None] + np.arange(max((stop - first).max(), 1)), workdays.count)
    days, needs = workdays.day[starts], offers.needs(work[:, None], share[:, None], scope[:, None])
    slots = offers.slot_of(workdays.day)[starts]
    is_open = offers.may_begin(needs, starts) & offers.is_open[work[:, None], slots]
    is_open &= offers.share(work[:, None], slots, scope[:, None]) == share[:, None]
    year = workdays.budget_years.of_day(day)
    if are_required and any(limit.name == DISTRICT_FLOORS for limit in limits.each):
        is_open &= workdays.year[starts] == year[:, None]
    gain = _gains(offers, limits, schedules, jobs, (first_day, last_day), days, are_required)
    gain = np.where(is_open, gain, -np.inf)

    is_repeated = (schedules.is_repeat | np.isfinite(schedules.next_day))[jobs]
    needs = offers.needs(work, share, scope)
    uses = np.transpose(
        [np.broadcast_to(one.use(needs), len(jobs)) for one in limits.kept_by_board]
    )
    home_starts = np.maximum(first, workdays.year_starts[year])
    home_stops = workdays.year_starts[year + 1]
    if limits.target and all(np.isinf(one.amounts).all() for one in limits.kept_by_board):
        home_starts, home_stops = first, stop
    tasks = []
    for row, key in enumerate(
        map(Proposed, work.tolist(), day.tolist(), share.tolist(), scope.tolist())
    ):
        apart = _apart_from_repeats(offers, key) if is_repeated[row] else ()
        if are_reserves:
            apart = _apart_from_reserves(offers, key)
        task = Task(
            line_id=offers.planned.registered[needs.line[row]].id,
            parts=(_part(offers, key, int(needs.working_days[row]), apart),),
            price=float(needs.price[row]),
            first=int(first[row]),
            gain=gain[row, : stop[row] - first[row]],
            crews=int(needs.crews[row]),
            use=tuple(uses[row].tolist()),
            home=range(home_starts[row], home_stops[row]),
            is_reserve=are_reserves,
        )
        tasks.append(task)
    return tasks


def _window(
    offers: Offers, limits: Limits, schedules: Schedules, jobs: np.ndarray, *, are_reserves: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Return each job's first and last possible day, between the same work before and after it.

    An action is on the day when it falls due, so it can only wait, unless it is for a target. A
    chosen job stays within a year of its own year.
    """
    day, years = schedules.day, offers.workdays.budget_years
    is_due = ~offers.model.is_renewal[schedules.work] & (limits.target is None)
    is_rebuild = offers.is_rebuild[offers.model.action_of_work[schedules.work]]
    is_due |= is_rebuild & (schedules.job_count[schedules.schedule] > 1)  # Other work comes first.
    earliest_day = np.maximum(schedules.previous_day + 1, day - BUDGET_DAYS).clip(0)
    end_day = np.minimum(schedules.next_day, offers.closed_from(schedules))
    if not are_reserves:
        end_day = np.minimum(end_day, years.start_day(years.of_day(day) + 2))
    last_day = np.minimum(end_day, offers.workdays.horizon_days) - 1
    return np.where(is_due, day, earliest_day)[jobs], last_day[jobs]


def _gains(
    offers: Offers,
    limits: Limits,
    schedules: Schedules,
    jobs: np.ndarray,
    window: tuple[np.ndarray, np.ndarray],
    days: np.ndarray,
    are_required: bool,
) -> np.ndarray:
    """Return each job's gain on each of its row of `days`."""
    model, prices, timeline = offers.model, offers.prices, offers.model.timeline
    work, day, share = schedules.work[jobs], schedules.day[jobs], schedules.share[jobs]
    first_day, last_day = window
    steps = _STEPS_DAYS if len(jobs) < _MANY_JOBS else _FEW_STEPS_DAYS
    # The jobs are laid along one axis, far apart, so that one interpolation serves them all.
    origin = np.arange(len(jobs))[:, None] * _BETWEEN_JOBS_DAYS
    tried = np.unique(origin + np.clip(day[:, None] + steps, first_day[:, None], last_day[:, None]))
    row, tried_day = (tried // _BETWEEN_JOBS_DAYS).astype(int), tried % _BETWEEN_JOBS_DAYS
    without = schedules.each_without(jobs)
    scope = schedules.scope[jobs][row]
    moved = without[row].adding(np.arange(len(row)), work[row], tried_day, share[row], scope)
    at = origin + np.minimum(days, last_day[:, None])
    if limits.target and (avoided := limits.target.given_by):
        gain = np.interp(at, tried, avoided(moved) - avoided(without)[row])
        return np.asarray(np.maximum(gain, TINY * are_required) * (1 - _DELAY_SHARE * days))
    gain = present_cost(without, model, prices)[row] - present_cost(moved, model, prices)

    cost = prices.whole_cost(work, share)
    worth = gain / timeline.discount(tried_day) + cost[row]
    is_action = ~model.is_renewal[work]
    worth = np.where(is_action[row], np.minimum(worth, worth[tried_day == day[row]][row]), worth)
    worth = np.interp(at, tried, worth) * season_factors(work, days, model, prices)
    discount = np.exp(-max(timeline.decay_per_day, LEAST_DECAY_PER_DAY) * np.arange(days.max() + 1))
    gain = np.maximum(worth, TINY) if are_required else worth - cost[:, None]
    return np.asarray(discount[days] * gain)


def _part(
    offers: Offers, key: Proposed, length: int, apart: tuple[tuple[Hashable, float], ...]
) -> TaskPart:
    planned = offers.planned
    outage_cost = float(offers.prices.outage_cost[key.work]) * key.share
    if key.work < len(planned.units):
        prices = planned.line_prices[offers.model.line_of_work[key.work]]
        outage_cost = prices.outage(prices.renewal_hours) if prices.renewal_hours else 0.0
    return TaskPart(key, planned.title(key.work), length, outage_cost, apart)


def _apart_from_repeats(offers: Offers, key: Proposed) -> tuple[tuple[Hashable, float], ...]:
    """Fading work may come a little before its gap, so that a late job does not bar the next."""
    gap_days = np.fmin(
        offers.gap_days[key.work], LEAST_SHARE_OF_INTERVAL * offers.best_days[key.work]
    )
    return (((key.work, "in", key.scope), float(gap_days)),)


def _apart_from_reserves(offers: Offers, key: Proposed) -> tuple[tuple[Hashable, float], ...]:
    """Each reserve is valued as if no other came, so two may not act on one kind of a line."""
    model = offers.model
    line, action = int(model.line_of_work[key.work]), model.action_of_work[key.work]
    if offers.is_rebuild[action] or model.scopes.each[key.scope].device:
        kinds = [RENEWAL, *range(model.wear_mix.shape[1])]
    else:
        kinds = (
            [RENEWAL]
            if action == RENEWAL
            else np.flatnonzero(model.actions[action].reduction).tolist()
        )
    return tuple(((line, kind), np.inf) for kind in kinds)
