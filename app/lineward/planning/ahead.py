"""The fleet as it will stand on a later day, for a plan that starts then."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from lineward.analysis.effects.past_jobs import PastJobs
from lineward.analysis.failures.history import WHOLE_LINE
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.fleet.zoning.work import in_todays_zones
from lineward.analysis.model.kinds import Prevention
from lineward.analysis.model.line import LineModel, with_jobs, with_units
from lineward.analysis.model.zone_work import with_devices
from lineward.analysis.network.sites import sites_for
from lineward.analysis.network.tree import Change
from lineward.analysis.wear.models import Unit, aged
from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.notes.codes import Assumption
from lineward.domain.notes.note import Note
from lineward.domain.plans.plan import ACTION, RENEWAL
from lineward.domain.register.network import zone_names
from lineward.support import clock
from lineward.support.text.names import name_key


def on_day(
    fleet: Fleet,
    models: Sequence[LineModel],
    work: Sequence[Prevention],
    start: date,
    jobs: Sequence[WorkJob],
) -> tuple[Fleet, list[LineModel], Note]:
    """Age the fleet until `start`, and say what that assumed. That time is no evidence.

    The `jobs` are the open ones that count as done by then, and `work` says what each action does.
    """
    jobs_by_line_id = defaultdict(list)
    for open_job in jobs:
        if open_job.job.work in (RENEWAL, ACTION):
            jobs_by_line_id[open_job.job.line_id].append(open_job)

    def jobs_on(line: int) -> list[WorkJob]:
        return jobs_by_line_id.get(fleet.lines[line].id, [])

    units = [unit for model in models for unit in model.units]
    renewal_days = [_renewal_days(fleet, unit, jobs_on(unit.line)) for unit in units]
    aged_units = aged(units, (start - fleet.as_of).days, renewal_days)
    done = (one.of(work_of(one.key, jobs, fleet)) for one in work)
    models = with_jobs(
        with_units(models, aged_units), [one for one in done if len(one.treatment.work)]
    )
    models = with_devices(models, {one.line: _devices(one, jobs_on(one.line)) for one in models})
    history = replace(fleet.history, as_of=float(clock.day_number(start)))

    jobs_done = sum(len(jobs_on(model.line)) for model in models)
    note = Note(Assumption.UNTIL_THE_START, day=fleet.as_of, jobs=jobs_done)
    return replace(fleet, as_of=start, history=history), models, note


def work_of(action_key: str, open_jobs: Sequence[WorkJob], fleet: Fleet) -> PastJobs:
    """Return the open jobs of one action, as if they had been done."""
    jobs = [
        job
        for job in (one.job for one in open_jobs)
        if name_key(job.action) == action_key and job.line_id in fleet.number and not job.device
    ]
    days = (clock.day_number(job.counts_from(fleet.as_of)) for job in jobs)
    rows = (
        (fleet.number[job.line_id], day, job.share or 1)
        for job, day in zip(jobs, days, strict=True)
    )
    return in_todays_zones(fleet, PastJobs.of(rows, [zone_names(job.zones) for job in jobs]))


def _devices(model: LineModel, jobs: Sequence[WorkJob]) -> list[Change]:
    """Return what a line's open jobs do to its network, at the sites that it still has."""
    if not (model.zones and model.zones.feeder):
        return []
    network = model.zones.feeder.faults.network
    sites = (
        (network.number_of(one.job.line_id, name), one.job.device)
        for one in jobs
        for name in zone_names(one.job.zones)
    )
    return [
        Change(section, device)
        for section, device in sites
        if device and section is not None and sites_for(network, device)[section]
    ]


def _renewal_days(fleet: Fleet, unit: Unit, jobs: Sequence[WorkJob]) -> list[float]:
    """Return the days on which its line's open jobs renew a unit."""
    name = name_key(fleet.component_name(unit.component))
    days: set[float] = set()
    for open_job in jobs:
        covers_unit = unit.component == WHOLE_LINE or name_key(open_job.component) in ("", name)
        if open_job.job.work == RENEWAL and covers_unit:
            days.add(clock.day_number(open_job.job.counts_from(fleet.as_of)))
    return sorted(days)
