"""The rules for jobs on zones, and for devices, that lie between the jobs of one schedule.

- One work has one job a year on a line, so that its zones make one visit.
- An action comes back to a zone only after its least gap.
- A zone that is rebuilt gets no other work from that year on.
- A site gets one device, and the limits in series hold.

A pin may break them, but no other job may break them with it.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from lineward.analysis.network.sites import are_allowed
from lineward.planning.candidates.offers import Offers
from lineward.planning.valuing.schedules import WHOLE, Schedules


class _Job(NamedTuple):
    work: int
    day: float
    year: int
    scope: int
    is_pinned: bool
    is_rebuild: bool


def keeps_zone_rules(offers: Offers, schedules: Schedules) -> np.ndarray:
    """Return, by schedule, whether it keeps the rules, and each job on zones has days to fit."""
    is_sound, is_pinned = np.ones(len(schedules), bool), offers.is_pinned(schedules)
    if not len(free := np.flatnonzero((schedules.scope != WHOLE) & ~is_pinned)):
        return is_sound
    work, day = schedules.work[free, None], schedules.day[free, None]
    needs = offers.needs(work, schedules.share[free, None], schedules.scope[free, None])
    fits = offers.may_begin(needs, offers.workdays.day.searchsorted(day))
    is_sound[schedules.schedule[free[~fits[:, 0]]]] = False

    is_rebuild = offers.is_rebuild[offers.model.action_of_work[schedules.work]]
    year = offers.workdays.budget_years.of_day(schedules.day)
    columns = schedules.work, schedules.day, year, schedules.scope, is_pinned, is_rebuild
    jobs = list(map(_Job, *(column.tolist() for column in columns)))
    scopes, settings = offers.model.scopes, offers.planned.fleet.register.settings
    with_devices, waits = {}, set(offers.items.work[offers.open_from > 0].tolist())
    for schedule in np.unique(schedules.schedule[free]).tolist():
        first = schedules.first_job[schedule]
        own = jobs[first : first + schedules.job_count[schedule]]
        own = [job for job in own if offers.items.is_zoned[job.work]]
        is_sound[schedule] &= not (
            any(
                _comes_too_soon(offers, job)
                for job in own
                if job.work in waits and not job.is_pinned
            )
            or any(_clash(offers, *pair) for pair in combinations(own, 2))
        )
        changes = scopes.changes(job.scope for job in own)
        has_new = any(scopes.each[job.scope].device and not job.is_pinned for job in own)
        if is_sound[schedule] and has_new and changes[1:]:
            with_devices[schedule] = offers.planned.registered[schedules.line[schedule]].id, changes
    if with_devices and (faults := offers.planned.faults):
        limits = settings.reclosers_in_series, settings.customers_behind_fuse
        is_sound[[*with_devices]] = are_allowed(faults.network, [*with_devices.values()], *limits)
    return is_sound


def _comes_too_soon(offers: Offers, job: _Job) -> bool:
    own = offers.items.of_work(job.work)
    closed = offers.items.member[own][offers.open_from[own] > job.day].tolist()
    return not set(closed).isdisjoint(offers.model.scopes.each[job.scope].members)


def _clash(offers: Offers, one: _Job, other: _Job) -> bool:
    if one.is_pinned and other.is_pinned:
        return False
    if one.work == other.work and one.year == other.year:
        return True
    first, second = (offers.model.scopes.each[job.scope] for job in (one, other))
    if bool(first.device) != bool(second.device):
        return False
    is_repeat = one.work == other.work and other.day - one.day < offers.gap_days[one.work]
    is_pointless = one.work != other.work and any(
        early.is_rebuild and early.year <= late.year for early, late in ((one, other), (other, one))
    )
    if not (first.device or is_repeat or is_pointless):
        return False
    return WHOLE in (one.scope, other.scope) or not set(first.members).isdisjoint(second.members)
