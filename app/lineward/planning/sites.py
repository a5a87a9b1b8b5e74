"""Freezing in a plan what its job sheets need from the register, so that it prints as saved."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.plans.plan import PlannedJob
from lineward.domain.register.actions import Action
from lineward.domain.register.sites import Site, renewal_site, work_site


def with_sites(
    jobs: Sequence[PlannedJob], fleet: Fleet, actions: Sequence[Action] | None
) -> tuple[PlannedJob, ...]:
    outage_hours = {action.name: action.outage_hours for action in actions or ()}

    @cache
    def site(line_id: int, component: str, action: str) -> Site:
        line = fleet.register.lines[line_id]
        consumers = [one.name for one in fleet.consumers.get(fleet.number[line_id], ())]
        if action:
            return work_site(line, consumers, outage_hours.get(action))
        return renewal_site(line, consumers, component, fleet.register)

    return tuple(replace(job, site=site(job.line_id, job.component, job.action)) for job in jobs)
