"""Freezing in a plan what its job sheets need from the register, so that it prints as saved."""

from collections.abc import Sequence
from dataclasses import replace

from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.actions import Action
from lineward.domain.plans import PlannedJob
from lineward.domain.sites import renewal_site, work_site
from lineward.domain.whole_register import Register


def with_site(
    job: PlannedJob, register: Register, actions: Sequence[Action], consumers: Sequence[str] = ()
) -> PlannedJob:
    """`consumers` are the names of those on the job's line."""
    line = register.lines[job.line_id]
    if not job.action:
        return replace(job, site=renewal_site(line, consumers, job.component, register))
    hours = next((action.outage_hours for action in actions if action.name == job.action), None)
    return replace(job, site=work_site(line, consumers, hours))


def with_sites(
    jobs: Sequence[PlannedJob], fleet: Fleet, actions: Sequence[Action] | None
) -> tuple[PlannedJob, ...]:
    names = {
        fleet.lines[number].id: [consumer.name for consumer in consumers]
        for number, consumers in fleet.consumers.items()
    }
    return tuple(
        with_site(job, fleet.register, actions or (), names.get(job.line_id, ())) for job in jobs
    )
