"""Putting marks and plans that were written earlier into today's names.

Both name their actions and components. A name stands for the record that bore it when it was
written, whatever that record is called now and whichever has taken the name since.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from lineward.domain.jobs.plan_matching import SAME_WORK_WITHIN_DAYS
from lineward.domain.plans.plan import Mark, Plan, PlannedJob
from lineward.domain.register.actions import Action

W = TypeVar("W", Mark, PlannedJob)


class Renames(Protocol):
    """What has become of the register since some change. None means that it was deleted.

    A name that no record ever bore stays as it is.
    """

    def line(self, line_id: int) -> tuple[int, str] | None:
        """Return the id and name of the line, or of the one that it was merged into."""

    def component(self, line_id: int, name: str) -> tuple[int, str] | None:
        """Return the component's line and name."""

    def action(self, name: str) -> str | None:
        """Return the action's name."""


def current_work(work: W, renames: Renames) -> W | None:
    """Return the mark or the job as it is named now, or None if what it is for was deleted."""
    part = renames.component(work.line_id, work.component) if work.component else (work.line_id, "")
    action = renames.action(work.action) if work.action else ""
    if part is None or action is None or (line := renames.line(part[0])) is None:
        return None
    line_name: dict[str, Any] = {"line": line[1]} if isinstance(work, PlannedJob) else {}
    return replace(work, line_id=line[0], component=part[1], action=action, **line_name)


def current_marks(marks: Iterable[Mark], renames: Renames) -> tuple[Mark, ...]:
    """Return the marks as they are named now, less those for what was deleted."""
    return tuple(dict.fromkeys(filter(None, (current_work(mark, renames) for mark in marks))))


def current_pins(pins: Iterable[Mark], renames: Renames) -> tuple[Mark, ...]:
    """Return the pins as they are named now.

    Where two merged lines had the same work pinned within a year, the remaining line's holds.
    """
    pairs = [(pin, now) for pin in pins if (now := current_work(pin, renames))]
    unmoved = [now for pin, now in pairs if pin.line_id == now.line_id]

    def gives_way(moved: Mark) -> bool:
        return any(
            moved.overlaps(other) and abs((moved.day - other.day).days) < SAME_WORK_WITHIN_DAYS
            for other in unmoved
        )

    holding = (now for pin, now in pairs if pin.line_id == now.line_id or not gives_way(now))
    return tuple(dict.fromkeys(holding))


def current_plan(plan: Plan, renames: Renames) -> Plan:
    """Return the plan in today's names. A job whose work was deleted keeps its place, unchanged."""

    def named(action: Action) -> Action:
        return replace(action, name=renames.action(action.name) or action.name)

    request = replace(
        plan.request,
        pinned=current_pins(plan.request.pinned, renames),
        excluded=current_marks(plan.request.excluded, renames),
        resting=tuple(filter(None, map(renames.action, plan.request.resting))),
        actions=plan.request.actions and tuple(map(named, plan.request.actions)),
    )
    return replace(
        plan,
        request=request,
        jobs=tuple(current_work(job, renames) or job for job in plan.jobs),
        actions=tuple(replace(one, action=named(one.action)) for one in plan.actions),
    )
