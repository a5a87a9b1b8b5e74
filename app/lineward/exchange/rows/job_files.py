"""Reading the jobs that were done from a table, such as an export that a foreman has filled in."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice
from typing import Any

from lineward.domain.jobs.batches import SUPPLY_LOST
from lineward.domain.log.interruptions import AMOUNT_FIELDS, SHARE
from lineward.exchange.files.sheets import Sheet
from lineward.exchange.layout.table_layout import Layout
from lineward.exchange.options import ImportOptions, QuestionError
from lineward.exchange.rows.reader import Reader
from lineward.exchange.values.cells import text_of
from lineward.exchange.values.headers import Header
from lineward.support.clock import from_day_number
from lineward.support.errors import LinewardError, no_progress
from lineward.support.fields import Field
from lineward.support.text.names import name_key, plain_words, tidy

_HEADERS = {
    "number": ("no", "job no", "job number", "id"),
    "line": ("line",),
    "work": ("job", "work", "action"),
    "due": ("planned first day",),
    "first_day": ("real first day", "first day of work", "begun on"),
    "last_day": ("real last day", "last day of work", "done on", "day done", "date done", "done"),
    "cost": ("real cost", "actual cost", "cost"),
    "share": ("real share", "share treated", "share"),
    "supply_lost_min": ("supply lost", "supply lost min"),
    "customers": ("customers cut off",),
    "planned_zones": ("planned zones",),
    "zones": ("zones done", "sites done", "zones treated", "real zones"),
}
"""The headers of each field, without their units. The first that a table has is taken."""
_NAMES = ("line", "work", "planned_zones", "zones")
_DAYS = ("due", "first_day", "last_day")
_AMOUNTS = (
    Field("number", "The job's number", kind="whole", low=1),
    *(spec for spec in AMOUNT_FIELDS if spec.key in _HEADERS),
    replace(SHARE, above=True),
    SUPPLY_LOST,
)
_SEARCHED_ROWS = 60


@dataclass(frozen=True)
class JobRow:
    """What names a job, and the `figures` of a `Reported`. `place` is the row's in its reader."""

    place: int
    number: int | None
    line: str
    work: str
    due: date | None
    planned_zones: str
    zones: str
    figures: dict[str, Any]


def read_jobs(sheets: Sequence[Sheet], options: ImportOptions) -> tuple[list[JobRow], Reader]:
    """Return the sound rows, and the reader, which holds the bad ones and can refuse more."""
    layout = _find_layout(sheets, options)
    if layout.sheet.problem:
        raise LinewardError(layout.sheet.problem)
    reader = Reader(layout, options, no_progress)
    reader.reading.notes += layout.sheet.notes
    columns: dict[str, list[Any]] = {key: reader.names(key) for key in _NAMES}
    columns |= {spec.key: reader.amounts(spec) for spec in _AMOUNTS}
    moments = reader.moments(_DAYS)
    for key in _DAYS:
        columns[key] = [None] * reader.size
        for place, moment in enumerate(moments.get(key, ())):
            if moment and moment.day is None:
                reader.refuse(place, key, "This is no day. Write it as 2024-03-31.")
            elif moment:
                columns[key][place] = from_day_number(moment.day or 0)
    rows = []
    for place in range(reader.size):
        values = {key: column[place] for key, column in columns.items()}
        if not values["last_day"] and reader.is_filler(place):
            reader.problems.pop(place, None)
        elif place not in reader.problems:
            names = {key: values.pop(key) for key in ("number", "due", *_NAMES)}
            rows.append(JobRow(place, figures=values, **names))
    return rows, reader


def _find_layout(sheets: Sequence[Sheet], options: ImportOptions) -> Layout:
    found = []
    for sheet in sheets:
        if options.sheet and name_key(sheet.name) != name_key(options.sheet):
            continue
        for number, row in enumerate(islice(sheet.rows(), _SEARCHED_ROWS), 1):
            names = [tidy(text_of(cell)) for cell in row]
            mapping = _mapping(names)
            if "last_day" in mapping and mapping.keys() & {"number", "line"}:
                found.append(Layout(sheet, Header(names, number, 0), mapping, [], [], None, False))
                break
    if not found:
        raise LinewardError(
            'This is not a list of jobs. It needs a header row with the column "Real last day", '
            'and either "No." or "Line" and "Job". Export the jobs as a spreadsheet to get one.'
        )
    if len(found) > 1:
        choices = [(one.sheet.name, one.sheet.name) for one in found]
        raise QuestionError("Several sheets list jobs.", "--sheet", "sheet", choices)
    layout = found[0]
    words = list(map(_bare, layout.header.names))
    for index in layout.mapping.values():
        if words.count(words[index]) > 1:
            name = layout.header.names[index]
            raise LinewardError(f'Two columns are named "{name}". Remove one of them.')
    return layout


def _bare(header: str) -> str:
    return plain_words(re.sub(r"[(\[（].*?[)\]）]", " ", header))


def _mapping(names: Sequence[str]) -> dict[str, int]:
    words = list(map(_bare, names))
    return {
        key: words.index(header)
        for key, headers in _HEADERS.items()
        for header in reversed(headers)
        if header in words
    }
