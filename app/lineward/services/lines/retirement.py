"""Saying what retiring a line does to its open jobs and its pins."""

import sqlalchemy as sa

from lineward.domain.register.lines import Line
from lineward.services import marks
from lineward.services.workspace import Workspace
from lineward.store import records
from lineward.store.jobs import read_open
from lineward.support.text import formats


def preview(workspace: Workspace, line: Line) -> str:
    """Say what saving the line with its `retired_on` would do."""
    with workspace.database.read() as connection:
        return _effects(connection, line, records.get(connection, Line, line.id))


def done(connection: sa.Connection, line: Line) -> str:
    """Return the message for a line about to be saved, or a blank if its retirement is the same."""
    stored = records.get(connection, Line, line.id)
    if line.retired_on == stored.retired_on:
        return ""
    state = f"retired from {formats.day(line.retired_on)}" if line.retired_on else "in service"
    return f"{line.name} is {state}. {_effects(connection, line, stored)}"


def _effects(connection: sa.Connection, line: Line, stored: Line) -> str:
    every_job = read_open(connection, retired_too=True)
    jobs = [job for job in every_job if job.line_id == line.id]
    leaving = [job for job in jobs if line.is_retired_by(job.due)]
    staying = [job for job in jobs if not line.is_retired_by(job.due)]
    pins = [
        pin
        for pin in marks.read_standing(connection).pinned
        if pin.line_id == line.id and line.is_retired_by(pin.day)
    ]
    said = [] if jobs else ["It has no open jobs."]
    if leaving:
        titles = formats.some_of([job.title for job in leaving], 2)
        amount = formats.count(len(leaving), "open job")
        said.append(f"This takes {amount} off the calendar: {titles}.")
    if pins:
        said.append(f"Plans will pass over {marks.counted(len(pins), 0)}.")
    if back := [job for job in staying if stored.is_retired_by(job.due)]:
        said.append(f"This puts {formats.count(len(back), 'open job')} back on the calendar.")
    elif staying and line.retired_on:
        amount = formats.count(len(staying), "earlier job")
        said.append(f"It keeps {amount}, to complete or drop.")
    elif staying:
        said.append("Its open jobs stay on the calendar.")
    return " ".join(said)
