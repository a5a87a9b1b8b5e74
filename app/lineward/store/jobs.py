"""Queries on jobs."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import NamedTuple

import sqlalchemy as sa

from lineward.domain.jobs.plan_matching import own_jobs, with_work_under_way
from lineward.domain.jobs.stored import Job
from lineward.domain.plans.saved import SavedPlan
from lineward.domain.plans.spent import Outlay
from lineward.domain.register.network import zone_names
from lineward.domain.renames import current_plan
from lineward.store import records
from lineward.store import tables as t
from lineward.store.renames import since_plan
from lineward.support.clock import midnight
from lineward.support.text.names import name_key


def read_open(connection: sa.Connection, *, retired_too: bool = False) -> list[Job]:
    """Return the jobs that no live record has completed, soonest first.

    Those that are due once their line is retired are left out, unless `retired_too`.
    """
    jobs, done = t.jobs, t.interruptions
    query = (
        sa.select(jobs.c.id)
        .join(t.lines, t.lines.c.id == jobs.c.line_id)
        .outerjoin(done, (done.c.id == jobs.c.interruption_id) & (done.c.state == t.LIVE))
        .where(jobs.c.state == t.LIVE, done.c.id.is_(None))
        .order_by(jobs.c.due, jobs.c.id)
    )
    if not retired_too:
        query = query.where(t.lines.c.retired_on.is_(None) | (t.lines.c.retired_on > jobs.c.due))
    # Real days that came with a completion go with its record, if that is deleted.
    by_id = {
        job.id: replace(job, begun_on=None, done_on=None) if job.done_on else job
        for job in records.load(connection, Job)
    }
    return [by_id[job_id] for job_id in connection.scalars(query)]


def part_names(connection: sa.Connection) -> dict[int, str]:
    """Return the names of the components that jobs refer to, by id."""
    named = t.components.c.id.in_(sa.select(t.jobs.c.component_id))
    query = sa.select(t.components.c.id, t.components.c.name).where(named)
    return {row.id: row.name for row in connection.execute(query)}


def approved_or_adopted(connection: sa.Connection) -> list[SavedPlan]:
    plans = t.plans.c
    query = sa.select(plans.id).where(
        plans.state == t.LIVE, plans.adopted | plans.approved_on.is_not(None)
    )
    return [records.get(connection, SavedPlan, key) for key in connection.scalars(query).all()]


def on_calendar(connection: sa.Connection, saved: SavedPlan) -> dict[int, Job]:
    """Return the stored job of each planned one, by its place in the plan.

    For the adopted plan, that may be another plan's job, moved, begun or done since it was made.
    """
    stored = records.load(connection, Job, plan_id=saved.id)
    if not stored and not saved.adopted:
        return {}
    plan, parts = current_plan(saved.plan, since_plan(connection, saved)), part_names(connection)
    own = own_jobs(plan, stored, parts)
    if not saved.adopted:
        return own
    return with_work_under_way(plan, own, _started_unknown_to(connection, saved), parts)


def _started_unknown_to(connection: sa.Connection, saved: SavedPlan) -> list[Job]:
    """Return other plans' jobs that are pinned, begun or done, and are news to this plan.

    It neither kept them nor saw them done.
    """
    plan, done = saved.plan, t.interruptions
    saved_in = connection.scalar(sa.select(t.plans.c.created_in).where(t.plans.c.id == saved.id))
    query = sa.select(t.jobs.c.id, done.c.created_in, done.c.start).join(
        done, (done.c.id == t.jobs.c.interruption_id) & (done.c.state == t.LIVE)
    )
    is_news = {
        job_id: logged_in > saved_in or start.date() >= plan.as_of
        for job_id, logged_in, start in connection.execute(query)
    }
    kept = {one.job_id for one in plan.kept}
    return [
        job
        for job in records.load(connection, Job)
        if job.plan_id != saved.id and job.id not in kept
        if is_news.get(job.id, bool((job.begun_on or job.pinned_on) and not job.done_on))
        # A plan that was made ahead of its start counts on the jobs before that.
        if not (plan.ahead and (job.pinned_on or job.due) < plan.as_of)
    ]


def outlays(connection: sa.Connection, first_day: date, last_day: date) -> list[Outlay]:
    """Return the live records of an action, a renewal or a job in a period, oldest first.

    Planned work whose cause is named after a listed action is a record of that action.
    """
    log, jobs = t.interruptions, t.jobs
    action_keys = sa.select(t.actions.c.key).where(t.actions.c.state == t.LIVE)
    action_causes = sa.select(t.causes.c.id).where(t.causes.c.key.in_(action_keys))
    is_work = (log.c.action != "") | log.c.renewal | log.c.cause_id.in_(action_causes)
    query = (
        sa.select(log.c.line_id, log.c.start, log.c.cost, jobs.c.id, jobs.c.cost)
        .outerjoin(jobs, (jobs.c.interruption_id == log.c.id) & (jobs.c.state == t.LIVE))
        .where(log.c.state == t.LIVE, (log.c.planned & is_work) | jobs.c.id.is_not(None))
        .where(log.c.start >= midnight(first_day))
        .where(log.c.start < midnight(last_day + timedelta(days=1)))
        .order_by(log.c.start, log.c.id)
    )
    return [Outlay(*row) for row in connection.execute(query)]


def services_done(connection: sa.Connection, schedule_id: int) -> list[tuple[str, datetime, bool]]:
    """Return the work, start and renewal mark of each completed job of a schedule, oldest first."""
    done = t.interruptions
    query = (
        sa.select(t.jobs.c.work, done.c.start, done.c.renewal)
        .join(done, done.c.id == t.jobs.c.interruption_id)
        .where(t.jobs.c.schedule_id == schedule_id, done.c.state == t.LIVE)
        .order_by(done.c.start)
    )
    return [(work, start, renewed) for work, start, renewed in connection.execute(query)]


class Fitting(NamedTuple):
    line_id: int
    site: str
    device: str
    day: date


def fittings(connection: sa.Connection) -> list[Fitting]:
    """Return the devices that done jobs fitted, oldest first. Each site has each kind once."""
    jobs, done = t.jobs.c, t.interruptions.c
    query = (
        sa.select(jobs.line_id, done.device, jobs.device, jobs.done_on)
        .join_from(t.jobs, t.interruptions, done.id == jobs.interruption_id)
        .where(jobs.device != "", jobs.state == t.LIVE, done.state == t.LIVE)
        .where(done.planned, done.line_id == jobs.line_id)
        .order_by(jobs.done_on, jobs.id)
    )
    found: dict[tuple[int, str, str], Fitting] = {}
    for line_id, sites, device, day in connection.execute(query):
        for site in zone_names(sites):
            found.setdefault((line_id, name_key(site), device), Fitting(line_id, site, device, day))
    return list(found.values())
