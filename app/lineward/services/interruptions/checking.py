"""Checking the log, and mending or dismissing what is found."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from lineward.analysis.fleet.checks.whole_log import check_log
from lineward.domain.log.findings import (
    ByHand,
    CorrectEnds,
    Finding,
    Merge,
    NewEnd,
    SetLines,
    UnmarkRenewals,
)
from lineward.domain.log.interruptions import Interruption, LogFilter
from lineward.domain.notes.note import InWords
from lineward.domain.register.lines import Line
from lineward.domain.roles import allows
from lineward.services.fleet import load_fleet
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.services.maps.located import load_located
from lineward.services.workspace import Changed, Workspace, settings_from
from lineward.store import log as stored_log
from lineward.store import records
from lineward.support import clock
from lineward.support.errors import ConflictError, InputError, StoreError

_SAME_MINUTES = 0.01
"""Customer-minutes this close to customers times duration were worked out from them."""


def findings(
    workspace: Workspace, as_of: date | None = None, *, dismissed: bool = False
) -> list[Finding]:
    """Return the findings that stand or, with `dismissed`, those that can be brought back."""
    fleet = load_fleet(workspace, as_of)
    return check_log(fleet, load_located(workspace, fleet), dismissed=dismissed)


def find(workspace: Workspace, finding_id: str, *, dismissed: bool = False) -> Finding:
    for finding in findings(workspace, dismissed=dismissed):
        if finding.id == finding_id:
            return finding
    raise ConflictError(
        f'No {"dismissed " if dismissed else ""}finding has the id "{finding_id}" now. The log may '
        "have changed meanwhile, so check it again."
    )


def set_dismissed(workspace: Workspace, finding: Finding, dismissed: bool, title: str) -> Changed:
    """Dismiss a finding for all users, or bring it back. Its `title` names the undo step."""
    workspace.require_planner("dismiss a finding or bring it back")
    label = f"{'Dismiss' if dismissed else 'Bring back'}: {title}"
    with workspace.edit(label) as edit:
        marks = set(settings_from(records.load_settings(edit.connection)).dismissed)
        marks = marks.union(finding.marks) if dismissed else marks.difference(finding.marks)
        records.save_settings(edit, {"dismissed": sorted(marks)})
    return Changed(label)


def mend(workspace: Workspace, finding: Finding, in_words: InWords) -> Changed:
    """Apply a finding's remedy as one undo step, unless the log has changed under it."""
    remedy, label = finding.remedy, in_words(finding.remedy.label)
    if isinstance(remedy, ByHand):
        raise InputError(f"Only you can tell what is right here. {label}.")
    if not allows(workspace.role, remedy.role):
        raise StoreError(f"Your role does not allow this remedy. Ask a {remedy.role}.")
    if find(workspace, finding.id).remedy != remedy:
        raise ConflictError("The log has changed meanwhile. Look at the finding again.")
    match remedy:
        case CorrectEnds():
            return _correct_ends(workspace, remedy, label)
        case SetLines():
            return _set_lines(workspace, remedy, label)
        case UnmarkRenewals():
            ids, _ = log.search(workspace, finding.records)
            return log.edit_many(workspace, ids, {"renewal": False}, label=label)
        case Merge():
            merge = register.merge_lines if remedy.what == "line" else register.merge_causes
            return merge(workspace, remedy.source_id, remedy.target_id)


def _correct_ends(workspace: Workspace, remedy: CorrectEnds, label: str) -> Changed:
    wanted = {(one.line_id, one.start, one.duration_min): one for one in remedy.ends}
    with workspace.edit(label) as edit:
        ids = stored_log.matching_ids(edit.connection, _starting_as(remedy.ends))
        for record in list(stored_log.by_ids(edit.connection, ids)):
            if new := wanted.get((record.line_id, record.start, record.duration_min or 0)):
                log.write_record(edit, _with_end(record, new))
    return Changed(label)


def _starting_as(ends: Sequence[NewEnd]) -> LogFilter:
    return LogFilter(starts=tuple((one.line_id, clock.to_seconds(one.start)) for one in ends))


def _with_end(record: Interruption, new: NewEnd) -> Interruption:
    """Give a record a new end, clearing any customer-minutes that followed from the wrong one."""
    product = (record.customers or 0) * new.duration_min
    if product and math.isclose(record.customer_minutes or 0, product, rel_tol=_SAME_MINUTES):
        record = replace(record, customer_minutes=None)
    return replace(record, end=new.end, duration_min=None)


def _set_lines(workspace: Workspace, remedy: SetLines, label: str) -> Changed:
    with workspace.edit(label) as edit:
        for line_id, value in remedy.values:
            line = records.get(edit.connection, Line, line_id)
            if remedy.key == "records_from":
                line = line.with_typed_from(value)
            else:
                line = replace(line, customers=value)
            line.check_dates()
            records.save(edit, line)
    return Changed(label)
