"""What a check of the log found, and what can be done about it."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from lineward.domain.log.interruptions import LogFilter
from lineward.domain.notes.note import Note
from lineward.domain.roles import DISPATCHER, PLANNER
from lineward.support.text.advice import MUCH, SOME

FUTURE_END, LONG_DURATION, STILL_OPEN = "future-end", "implausible-duration", "still-open"
FUTURE_START, EARLY_STRAY, GAP, LATE_LINE = "future-start", "stray-early", "gap", "late-line"
REPORTING_STEP, SIMILAR_LINES, SIMILAR_CAUSES = "reporting-step", "similar-lines", "similar-causes"
CUSTOMERS, RENEWALS, BLANK_CAUSES = "too-many-customers", "too-many-renewals", "blank-causes"
CODING_CHANGE, COVERAGE_CHANGE, FAR_FROM_LINE = "coding-change", "coverage-change", "far-from-line"
"""The kinds of finding. Scripts rely on these names."""

SUPPLY, ASSESS, FORECAST, PLAN, EFFECTS = "indices", "assess", "forecast", "plan", "effects"
"""The results that a finding can distort."""

_ID_DIGITS = 6
_GRAVE = (FUTURE_END, LONG_DURATION, CUSTOMERS, RENEWALS, REPORTING_STEP)
"""The kinds of which a single finding can change much of a result."""


@dataclass(frozen=True)
class NewEnd:
    """The record on a line that starts at `start` and lasts `duration_min` is to end at `end`."""

    line_id: int
    start: datetime
    duration_min: float
    end: datetime


@dataclass(frozen=True)
class CorrectEnds:
    label: Note
    ends: tuple[NewEnd, ...]
    role = DISPATCHER


@dataclass(frozen=True)
class UnmarkRenewals:
    """Of the finding's records."""

    label: Note
    role = DISPATCHER


@dataclass(frozen=True)
class Merge:
    label: Note
    what: Literal["line", "cause"]
    source_id: int
    target_id: int
    role = PLANNER


@dataclass(frozen=True)
class SetLines:
    """Gives one field a value on each of some lines, which `values` lists by id."""

    label: Note
    key: Literal["records_from", "customers"]
    values: tuple[tuple[int, Any], ...]
    role = PLANNER


@dataclass(frozen=True)
class ByHand:
    """Only the user knows what is right. `editor` is where to put it."""

    label: Note
    editor: Literal["records", "import"] = "records"

    @property
    def role(self) -> str:
        return DISPATCHER if self.editor == "records" else PLANNER


Remedy = CorrectEnds | UnmarkRenewals | Merge | SetLines | ByHand


@dataclass(frozen=True, kw_only=True)
class Finding:
    """The `note` says what was found and what that does, and `kind` is its name for scripts.

    `line` is a name, if the finding is about one line. `marks` name each thing that was found, such
    as a record. Dismissing stores them, so that anything new is found afresh. After an import,
    `rows` has its rows in each table, with the table's name if there were several.
    """

    kind: str
    line: str | None
    note: Note
    distorts: tuple[str, ...]
    records: LogFilter
    remedy: Remedy
    marks: tuple[str, ...]
    dismissed: bool = False
    rows: tuple[tuple[str, tuple[int, ...]], ...] = ()

    @property
    def caution(self) -> Note:
        """Return the note as a result states it: with the remedy, and any records to be edited."""
        is_edited = isinstance(self.remedy, ByHand) and self.remedy.editor == "records"
        note = Note(self.note.code, MUCH if self.kind in _GRAVE else SOME, **self.note.values)
        return note.adding(fix=self.remedy.label, records=self.records if is_edited else None)

    @property
    def id(self) -> str:
        """Return an id that stays the same for as long as the same things are found."""
        return hashlib.sha256(" ".join(self.marks).encode()).hexdigest()[:_ID_DIGITS]
