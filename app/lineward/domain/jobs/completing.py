"""The rules of completing a job: the record that logs it, and the days that the work took."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime

from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.jobs.stored import Job
from lineward.domain.jobs.zones import zone_keys
from lineward.domain.log.interruptions import Interruption
from lineward.domain.plans.plan import RENEWAL
from lineward.domain.register.network import zone_names
from lineward.support.clock import DAY_MIN
from lineward.support.errors import InputError
from lineward.support.text import formats
from lineward.support.text.names import name_key


def record_for(one: WorkJob, now: datetime) -> Interruption:
    """Return the planned interruption that would complete the job, as it was planned."""
    return Interruption(
        line_id=one.job.line_id,
        start=now,
        planned=True,
        renewal=one.job.work == RENEWAL,
        component=one.component,
        location=one.job.location,
        crew=f"Crew {one.job.crew}" if one.job.crew else "",
        cost=one.job.cost,
        notes=one.job.title,
        action=one.job.action,
        share=None if one.job.device else one.job.share,
        device=one.job.zones,
    )


def share_done(job: Job, names: Iterable[str]) -> float | None:
    """Return the share of the line that a job treats, if only these of its zones are done.

    Zones count alike unless each has a length.
    """
    zones, done = job.named_zones, zone_keys(names)
    if job.device or not job.action:
        return None
    if done >= job.zone_keys:
        return job.share
    is_measured = all(zone.length_km for zone in zones)
    sizes = {name_key(one.name): (is_measured and one.length_km) or 1.0 for one in zones}
    part = sum(size for key, size in sizes.items() if key in done) / sum(sizes.values())
    return formats.rounded((job.share or 1.0) * part, 4)


def with_zones_done(job: Job, record: Interruption) -> Interruption:
    """Return the record that completes a job, with a share that follows the zones that it names.

    A share that differs from the planned one was reported, and stays.
    """
    if not (job.zones and job.action):
        return record
    if not (names := zone_names(record.device)):
        noun = "site" if job.device else "zone"
        raise InputError(f"No {noun} is done. Give at least one, or drop the job.", "device")
    if job.device or record.share == job.share:
        return replace(record, share=share_done(job, names))
    return record


def check_supply_lost(record: Interruption) -> None:
    """Refuse a record that does not say how long supply was lost."""
    if record.duration_min is None:
        raise InputError("Give how long supply was lost, or 0 if it stayed on.", "duration")


def may_be_time_worked(record: Interruption) -> bool:
    """Say whether the loss of supply is so long that the days of work may have been given."""
    return (record.duration_min or 0) >= DAY_MIN


def real_days(
    job: Job, record: Interruption, first_day: date | None, last_day: date | None, today: date
) -> tuple[date, date]:
    """Return the first and last days of the work that `record` completes. They must span it."""
    lost_from, lost_until = record.start.date(), (record.end or record.start).date()
    first = first_day or min(job.begun_on or lost_from, lost_from)
    last = last_day or lost_until
    if last_day and last_day > today:
        raise InputError(
            f"{formats.day(last_day)} lies in the future. Complete the job once it has ended.",
            "last_day",
        )
    if first_day and first_day > last:
        raise InputError(
            f"The first day of work is after the last, {formats.day(last)}. Correct one of them.",
            "first_day",
        )
    if lost_from < first or lost_from > last:
        raise InputError(
            f"The interruption starts on {formats.day(lost_from)}, outside the days of work. "
            "Correct its start, or those days.",
            "start",
        )
    return first, last
