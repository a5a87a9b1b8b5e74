"""Matching the rows of a foreman's spreadsheet to the jobs on the calendar."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lineward.domain.jobs.batches import Completion, Reported, completion
from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.jobs.zones import zone_keys, zone_words
from lineward.domain.register.network import JobZone, zone_names
from lineward.exchange.files.sheets import open_file
from lineward.exchange.options import ImportOptions
from lineward.exchange.rows.dispatch_columns import whole_name
from lineward.exchange.rows.job_files import JobRow, read_jobs
from lineward.exchange.rows.reader import Rejected
from lineward.services.work.crew_calendar import load_work
from lineward.services.workspace import Workspace, now
from lineward.support.errors import InputError
from lineward.support.text import formats
from lineward.support.text.names import name_key

Titled = Callable[[WorkJob], str]
_COLUMN_OF = {"action": "share", "device": "zones"}


@dataclass
class Batch:
    """The jobs to complete. The rest is known of a file only, and lists its rows by their numbers.

    Rows with no last day are `left_open`. Of those whose job is `done_already`, some are also
    `differing` from what was logged.
    """

    completions: list[Completion] = field(default_factory=list)
    left_open: list[int] = field(default_factory=list)
    done_already: list[int] = field(default_factory=list)
    differing: list[int] = field(default_factory=list)
    rejected: list[Rejected] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    lacks_costs: bool = False


def read_batch(workspace: Workspace, path: Path, options: ImportOptions, titled: Titled) -> Batch:
    """Work out what a file would complete, and store nothing. An export names jobs by `titled`."""
    rows, reader = read_jobs(open_file(path, options.encoding), options)
    jobs, moment = load_work(workspace).jobs, now(workspace)
    batch, row_of_job = Batch(), dict[int, int]()
    for row in rows:
        number = reader.table.numbers[row.place]
        try:
            if row.figures["last_day"] is None:
                _require_blank(row, jobs, titled)
                batch.left_open.append(number)
                continue
            one = _job_of(row, jobs, titled)
            reported = Reported(**row.figures, zones=_zones_done(row, one))
            if (earlier := row_of_job.setdefault(one.job.id, number)) != number:
                raise InputError(f"Row {earlier} is for the same job. Keep one of them.")
            if not one.record:
                batch.completions.append(completion(one, reported, moment, batch.completions))
                continue
            batch.done_already.append(number)
            if not reported.agrees_with(one):
                batch.differing.append(number)
        except InputError as error:
            reader.refuse(row.place, _COLUMN_OF.get(error.key, error.key), str(error))
    reading = reader.finish({}, set())
    batch.rejected, batch.notes = reading.rejected, reading.notes
    batch.lacks_costs = "cost" not in reader.cells
    return batch


def _zones_in(text: str, one: WorkJob) -> tuple[str, ...]:
    """Return the zones that a cell lists, as the job names them. Each may have its km after it."""
    known = {}
    for zone in (*one.job.named_zones, *one.zones):
        for spelt in (zone.name, zone_words(JobZone(zone.name))):
            known[name_key(spelt)] = zone.name

    def named(part: str) -> str:
        bare = whole_name(re.sub(r"\s*\([^()]*\bkm\b[^()]*\)$", "", part))
        return known.get(name_key(part)) or known.get(name_key(bare), bare)

    return tuple(map(named, zone_names(text)))


def _zones_done(row: JobRow, one: WorkJob) -> tuple[str, ...] | None:
    done, own = _zones_in(row.zones, one), one.job.zone_keys | zone_keys(z.name for z in one.zones)
    if strange := [name for name in done if name_key(name) not in own]:
        planned = formats.some_of([zone.name for zone in one.job.named_zones], 8)
        step = f"List some of {planned}, with ; between." if planned else "Clear this cell."
        raise InputError(f'Job no. {one.job.id} has no zone "{strange[0]}". {step}', "zones")
    return done or None


def _require_blank(row: JobRow, jobs: Sequence[WorkJob], titled: Titled) -> None:
    """Refuse a row that has a job's real cost or share, but not its day."""
    cost, share = row.figures["cost"], row.figures["share"]
    if row.zones:
        raise InputError(
            "The row has zones done, but no last day. Give that, or clear them.", "last_day"
        )
    if (cost or share) and (row.number or row.line):
        job = _job_of(row, jobs, titled).job
        if cost not in (None, job.cost) or share not in (None, job.share or 1):
            raise InputError(
                "The row has a real cost or share, but no last day. Give that, or clear them.",
                "last_day",
            )


def _has_zones(row: JobRow, one: WorkJob) -> bool:
    """Return whether a job has the zones that a row says were done, or else were planned."""
    if row.zones:
        return zone_keys(_zones_in(row.zones, one)) <= one.job.zone_keys
    return (
        not row.planned_zones or zone_keys(_zones_in(row.planned_zones, one)) == one.job.zone_keys
    )


def _job_of(row: JobRow, jobs: Sequence[WorkJob], titled: Titled) -> WorkJob:
    """Return the job of the row's number or else, as after planning again, of its line and work."""

    def fits(one: WorkJob) -> bool:
        if row.line and name_key(row.line) != name_key(one.line.name):
            return False
        return name_key(row.work) in map(name_key, ("", titled(one), one.title, one.job.title))

    if one := next((one for one in jobs if one.job.id == row.number), None):
        if not fits(one):
            raise InputError(
                f"Job no. {row.number} is {titled(one)} on {one.line.name}. Correct the row, or "
                "clear its number.",
                "number",
            )
        return one
    if not row.line or (row.number and not row.work):
        raise InputError("No job has this number. Give one, or the line and the job.", "number")
    alike = [one for one in jobs if fits(one) and _has_zones(row, one)]
    same_day = [one for one in alike if one.record and one.last_day == row.figures["last_day"]]
    found = same_day or [one for one in alike if not one.record] or alike[-1:]
    found = [one for one in found if one.job.due == row.due] or found
    if not found:
        where = ", with these zones" if row.planned_zones or row.zones else ""
        raise InputError(
            f'No job on the calendar is "{row.work or "any work"}" on "{row.line}"{where}. '
            "Correct the row, or add the job first.",
            "line",
        )
    if len(found) > 1:
        numbers = formats.some_of([str(one.job.id) for one in found], 5)
        raise InputError(f'Jobs no. {numbers} all fit this row. Give one under "No.".', "number")
    return found[0]
