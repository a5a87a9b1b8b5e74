"""What makes a job the same event in every calendar file.

An action or a renewal is known as the nth time that this work is done on its line, or on those
zones of it. So it stays the same when it moves, when it is planned again or adopted, and when the
jobs before it are done.
A schedule's job is the nth of its kind in that schedule. Any other is known by its id.

The moment of its first change tells a database from others, whatever its name or place.
"""

from collections import Counter
from datetime import datetime

from lineward.domain.jobs.crew_calendar import CrewCalendar, WorkJob
from lineward.domain.jobs.zones import zone_keys
from lineward.domain.plans.plan import ACTION, RENEWAL, Plan, PlannedJob
from lineward.domain.register.actions import Action
from lineward.domain.register.lines import Component
from lineward.services.workspace import Workspace
from lineward.store import journal, records
from lineward.store.past_work import starts_of_work
from lineward.support import clock
from lineward.support.text.names import name_key

_WorkKey = tuple[int, str, str, frozenset[str]]
"""A line's id, and the keys of an action, of a component and of zones."""


def _work_key(one: WorkJob) -> _WorkKey | None:
    """Return the key of a job's work, or None for a job that no plan could have made."""
    job = one.job
    if job.schedule_id or job.work not in (ACTION, RENEWAL):
        return None
    return job.line_id, name_key(job.action), name_key(one.component), job.zone_keys


class JobIdentities:
    def __init__(self, workspace: Workspace, work: CrewCalendar) -> None:
        self._work = work
        with workspace.database.read() as connection:
            self._starts: dict[_WorkKey, dict[int, datetime]] = {
                (*key, frozenset()): each for key, each in starts_of_work(connection).items()
            }
            self._actions = {one.key: one.id for one in records.load(connection, Action)}
            parts = records.load(connection, Component)
            self._parts = {(one.line_id, name_key(one.name)): one.id for one in parts}
            # The demo is made afresh each time, and yet is always the same one.
            self._database = "demo" if workspace.is_demo else str(journal.begun_at(connection))
        for one in work.jobs:
            # A job that is done counts, even if its record does not name the work.
            if one.record and (key := _work_key(one)):
                self._starts.get((*key[:3], frozenset()), {}).pop(one.record.id, None)
                self._starts.setdefault(key, {})[one.record.id] = one.record.start

    def of_stored(self) -> dict[int, str]:
        """Return the identities of the stored jobs, by id."""
        times = self._times_done(datetime.max)
        in_schedule = Counter[tuple[int, str]]()
        found = {}
        for one in sorted(self._work.jobs, key=lambda one: (not one.record, one.first_day)):
            job, key = one.job, _work_key(one)
            marks: tuple[object, ...] = ("job", job.id)
            if key and one.record:
                own = (one.record.start, one.record.id)
                nth = sum((start, other) <= own for other, start in self._starts[key].items())
                marks = self._nth(key, nth)
            elif key:
                times[key] += 1
                marks = self._nth(key, times[key])
            elif job.schedule_id:
                in_schedule[job.schedule_id, job.work] += 1
                marks = (job.schedule_id, job.work, in_schedule[job.schedule_id, job.work])
            found[job.id] = self._identity(one.line.id, *marks)
        return found

    def of_plan(self, plan: Plan) -> tuple[list[str], list[str]]:
        """Return the identities of the plan's own jobs and of those it keeps, in its order."""
        start = clock.midnight(plan.as_of)
        times, stored = self._times_done(start), self.of_stored()
        kept_ids = {job.job_id for job in plan.kept}
        for one in self._work.jobs:
            counted_on = one.job.id in kept_ids or (plan.ahead and one.job.due < plan.as_of)
            counted = one.record and one.record.start < start
            if counted_on and not counted and (key := _work_key(one)):
                times[key] += 1
                stored[one.job.id] = self._identity(key[0], *self._nth(key, times[key]))
        own = [""] * len(plan.jobs)
        for index, job in sorted(enumerate(plan.jobs), key=lambda pair: pair[1].due):
            zones = zone_keys(zone.name for zone in job.zones)
            key = (job.line_id, name_key(job.action), name_key(job.component), zones)
            times[key] += 1
            own[index] = self._identity(job.line_id, *self._nth(key, times[key]))
        return own, [stored.get(job.job_id) or self._of_dropped(job) for job in plan.kept]

    def _of_dropped(self, job: PlannedJob) -> str:
        return self._identity(job.line_id, "job", job.job_id)

    def _times_done(self, before: datetime) -> Counter[_WorkKey]:
        starts = self._starts.items()
        return Counter({key: sum(one < before for one in each.values()) for key, each in starts})

    def _nth(self, key: _WorkKey, times: int) -> tuple[object, ...]:
        """Identify the nth time of some work, by its id if it has one, which outlasts a rename."""
        line_id, action, part, zones = key
        work = self._actions.get(action, action), self._parts.get((line_id, part), part)
        return *work, times, *sorted(zones)

    def _identity(self, line_id: int, *marks: object) -> str:
        return repr((self._database, line_id, *marks))
