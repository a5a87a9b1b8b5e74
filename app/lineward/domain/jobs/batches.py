"""Completing several jobs at once. What is not reported of a job is taken as it was planned."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

from lineward.domain.jobs.completing import real_days, record_for, with_zones_done
from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.jobs.zones import zone_keys
from lineward.domain.log.interruptions import Interruption, completed
from lineward.domain.register.network import zone_names, zones_text
from lineward.support.clock import DAY_MIN
from lineward.support.errors import InputError
from lineward.support.fields import Field
from lineward.support.text import formats

SUPPLY_LOST = Field("supply_lost_min", "Supply lost", "min", high=365 * DAY_MIN, hint="As planned")
BATCH_FIELDS = (
    Field("last_day", "Last day of work", kind="date", hint="Each job's planned one"),
    Field("cost", "Real cost of them all", "¤", hint="Each job's planned cost"),
    SUPPLY_LOST,
)
_SHIFT_START = time(8)
_APART = timedelta(minutes=15)
"""Between the records of one line on one day, which must not be taken for duplicates."""


@dataclass(frozen=True)
class Reported:
    """What the crew reports of a job."""

    last_day: date
    first_day: date | None = None
    cost: float | None = None
    share: float | None = None
    supply_lost_min: float | None = None
    customers: int | None = None
    zones: tuple[str, ...] | None = None

    def agrees_with(self, done: WorkJob) -> bool:
        """Return whether a job that is done has all of these figures already."""
        assert done.record is not None
        record = done.record
        stored = Reported(
            done.last_day,
            done.first_day,
            record.cost,
            record.share or 1.0,
            record.duration_min,
            record.customers,
            zone_names(record.device),
        )
        return all(_is_same(value, getattr(stored, key)) for key, value in vars(self).items())


def _is_same(given: object, stored: object) -> bool:
    """Compare a figure that may be blank, or rounded by a spreadsheet, with the stored one."""
    if isinstance(given, float) and isinstance(stored, float):
        return math.isclose(given, stored, rel_tol=1e-3)
    if isinstance(given, tuple) and isinstance(stored, tuple):
        return zone_keys(given) == zone_keys(stored)
    return given in (None, stored)


@dataclass(frozen=True)
class Completion:
    """An open job, with the record that will complete it and the days that its work took."""

    one: WorkJob
    record: Interruption
    first_day: date
    last_day: date

    @property
    def as_done(self) -> WorkJob:
        return replace(self.one, record=self.record)


def completion(
    one: WorkJob, reported: Reported, now: datetime, earlier: Sequence[Completion]
) -> Completion:
    """Return how a job is to be completed, after the `earlier` ones. Refuse the impossible."""
    job, last = one.job, reported.last_day
    first = reported.first_day or job.begun_on or _first_day(one, last)
    if first > last:
        raise InputError(
            f"{one.title} on {one.line.name} began on {formats.day(first)}. "
            "Give a last day that is not before that.",
            "last_day",
        )
    minutes = reported.supply_lost_min
    if minutes is None:
        minutes = 60 * ((one.site and one.site.outage_hours) or 0) * (job.share or 1)
    # No time of day is reported. Supply goes off in the last day's shift, and is back by now.
    back_by = min(now, datetime.combine(last, time(23, 59))) - timedelta(minutes=round(minutes))
    start = min(datetime.combine(last, _SHIFT_START), back_by)
    start = max(start, datetime.combine(first, time()))
    taken = {other.record.start for other in earlier if other.one.line.id == one.line.id}
    while start in taken:
        start += _APART
    record = replace(
        record_for(one, start),
        duration_min=round(minutes),
        customers=reported.customers,
        cost=job.cost if reported.cost is None else reported.cost,
        share=job.share if reported.share is None else reported.share,
        device=zones_text(reported.zones) if reported.zones else job.zones,
    )
    record = with_zones_done(job, record)
    return Completion(
        one, completed(record, None), *real_days(job, record, first, last, now.date())
    )


def _first_day(one: WorkJob, last: date) -> date:
    """Return the planned first day or, for work done at another time, one as long before `last`."""
    if one.first_day <= last <= one.last_day:
        return one.first_day
    return last - (one.last_day - one.first_day)


def as_planned(
    jobs: Sequence[WorkJob],
    now: datetime,
    last_day: date | None = None,
    cost: float | None = None,
    supply_lost_min: float | None = None,
) -> list[Completion]:
    """Complete each job on its planned days, or today if those are still to come.

    A `cost` for them all is split in proportion to their planned costs.
    """
    if cost is not None and (unpriced := [one for one in jobs if not one.job.cost]):
        raise InputError(
            f"{unpriced[0].title} on {unpriced[0].line.name} has no planned cost by which to split "
            "this. Leave it blank, or complete that job by itself.",
            "cost",
        )
    planned = sum(one.job.cost or 0 for one in jobs)
    made: list[Completion] = []
    for one in jobs:
        own = None if cost is None else round(cost * (one.job.cost or 0) / planned, 2)
        day = last_day or min(one.last_day, now.date())
        reported = Reported(day, cost=own, supply_lost_min=supply_lost_min)
        made.append(completion(one, reported, now, made))
    return made
