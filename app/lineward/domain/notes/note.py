"""A statement about a result: a code, and the values that its sentence needs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, is_dataclass
from datetime import date, datetime
from typing import Any, NoReturn

import numpy as np

from lineward.domain.notes.codes import CODES, Saved
from lineward.support.plain import to_plain
from lineward.support.text.advice import MUCH


@dataclass(frozen=True, init=False)
class Note:
    """For example `Note(Caution.FEW_FAILURES, rank=0.1, lines=3)`, which `views/notes/` words.

    The values are numbers, names, dates, other notes, and tuples of those. A caution may have a
    `LogFilter` as its `records`, and its `rank` is roughly the share of the result that it can
    change. The code is a plain string only in a note that another release saved.
    """

    code: str
    values: Mapping[str, Any] = field(hash=False)
    rank: float

    def __init__(self, code: str, /, rank: float = MUCH, **values: Any) -> None:
        object.__setattr__(self, "code", code)
        object.__setattr__(self, "values", {key: _storable(one) for key, one in values.items()})
        object.__setattr__(self, "rank", float(rank))

    def __str__(self) -> NoReturn:
        """Refuse `str` and f-strings, which would show a user the code instead of the words."""
        raise TypeError(f"The note {self.code} is not text. Pass it to in_words.")

    def adding(self, **values: Any) -> "Note":
        """Return the same note with further values."""
        return Note(self.code, self.rank, **{**self.values, **values})

    def to_plain(self) -> dict[str, Any]:
        """Return the note as it is saved."""
        values = {key: _tagged(value) for key, value in self.values.items()}
        return {"code": str(self.code), "values": values, "rank": self.rank}

    @classmethod
    def from_plain(cls, saved: dict[str, Any] | str) -> "Note | None":
        """Read a saved note. Earlier releases saved its text, which was blank for none."""
        if isinstance(saved, str):
            return cls(Saved.TEXT, fact=saved) if saved else None
        values = {key: _untagged(value) for key, value in saved["values"].items()}
        return cls(CODES.get(saved["code"], saved["code"]), saved["rank"], **values)


InWords = Callable[[Note], str]
"""A service that has to write a note down as text is given this by its caller."""


def _storable(value: Any) -> Any:
    """Return a value as it will be after saving: JSON has no numpy types, and no infinity."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, list | tuple):
        return tuple(map(_storable, value))
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if value is None or isinstance(value, int | float | str | Note):
        return value
    return to_plain(value) if is_dataclass(value) else value


def _tagged(value: Any) -> Any:
    """Return a value in the types of JSON, such that a date or a note can be told from the rest."""
    if isinstance(value, tuple):
        return [_tagged(item) for item in value]
    if isinstance(value, date):
        return {"moment" if isinstance(value, datetime) else "day": value.isoformat()}
    return {"note": value.to_plain()} if isinstance(value, Note) else value


def _untagged(value: Any) -> Any:
    match value:
        case list():
            return [_untagged(item) for item in value]
        case {"day": day}:
            return date.fromisoformat(day)
        case {"moment": moment}:
            return datetime.fromisoformat(moment)
        case {"note": note}:
            return Note.from_plain(note)
    return value
