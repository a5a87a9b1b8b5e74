"""How the wording of a note is written, and how its values are filled in.

A template is whole sentences, with the note's values in braces: "Wear shows on {lines:count line}."
`_FORMATS` lists what may follow the colon. Where the grammar differs, `If` or `Plural` chooses
between whole sentences. A tuple of templates is said one after the other.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from string import Formatter
from typing import Any

from lineward.domain.log.interruptions import LogFilter
from lineward.domain.notes.note import InWords, Note
from lineward.domain.register.causes import FAMILIES
from lineward.domain.register.network import JobZone
from lineward.domain.register.working_days import WEEKDAYS
from lineward.support.clock import YEAR_DAYS
from lineward.support.text import formats
from lineward.support.text.advice import advice
from lineward.views.zone_words import zones_words

_TWO_MONTHS_DAYS = 61


@dataclass(frozen=True)
class If:
    """The choice by whether the note has a value under `key` that is not zero or empty."""

    key: str
    then: "Template"
    otherwise: "Template" = ""


@dataclass(frozen=True)
class Plural:
    """The choice by a number, or by the length of a list."""

    key: str
    one: "Template"
    several: "Template"


@dataclass(frozen=True, kw_only=True)
class Where:
    """The choice of a next step by where it is read. Only `command` may name a flag."""

    window: str
    command: str


Template = str | If | Plural | Where | tuple["Template", ...]


@dataclass(frozen=True)
class Wording:
    """A fact with its remedy, whose link `leads_to` a place unless the note has `records`."""

    fact: Template
    remedy: Template = ""
    leads_to: str | LogFilter | None = None


Wordings = dict[str, Wording | Template]


def _amount(value: float | Sequence[Any]) -> float:
    return len(value) if isinstance(value, Sequence) else value


def _time_on_record(days: float) -> str:
    if days > _TWO_MONTHS_DAYS:
        return formats.years(days / YEAR_DAYS)
    return formats.count(math.ceil(days), "day")


def _faults(by_family: Sequence[tuple[str, int]]) -> str:
    """List counts by family, as in "3 tree faults, 1 animal fault"."""
    counted = []
    for family, amount in by_family:
        plural = FAMILIES[family]
        singular = plural.replace("faults", "fault").replace("losses", "loss")
        counted.append(formats.count(amount, singular, plural))
    return ", ".join(counted)


_FORMATS: dict[str, Callable[..., str]] = {
    "count": lambda value, *noun: formats.count(_amount(value), " ".join(noun)),
    "number": lambda value, digits: formats.number(value, int(digits)),
    "about": lambda value, digits: formats.number(formats.rounded(value, int(digits))),
    "whole": lambda value: formats.number(round(value)),
    "percent": lambda share, digits=3: formats.percent(share, int(digits)),
    "years": lambda days: formats.years(days / YEAR_DAYS),
    "on_record": _time_on_record,
    "span": formats.span,
    "duration": formats.duration,
    "month": lambda day: f"{day:%B %Y}",
    "month_name": lambda day: f"{day:%B}",
    "weekday": lambda day: WEEKDAYS[day.weekday()],
    "plain": str,
    "family": FAMILIES.__getitem__,
    "faults": _faults,
    "zones": lambda value: zones_words([JobZone(*zone) for zone in value[1]], value[0]),
}
"""Each takes the value, and then any further words of the format, as in "{share:percent 2}".

Besides these, "money" adds the note's `currency`, "money 3" rounds to three digits first, and
"list 2" names two of a list, where the default is three. With no format, a value is written as its
type suggests.
"""


class Filler(Formatter):
    """Fills a note's values into templates. `in_words` serves for the notes among those values."""

    def __init__(self, values: Mapping[str, Any], in_words: InWords) -> None:
        self.values, self.in_words = values, in_words

    def fill(self, template: Template) -> str:
        match template:
            case If(key, then, otherwise):
                return self.fill(then if self.values.get(key) else otherwise)
            case Plural(key, one, several):
                return self.fill(one if _amount(self.values[key]) == 1 else several)
            case Where():
                return self.fill(advice(window=template.window, command=template.command))
            case tuple():
                return " ".join(filter(None, map(self.fill, template)))
        return self.vformat(template, (), self.values)

    def format_field(self, value: Any, format_spec: str) -> str:
        match format_spec.split():
            case []:
                return self._by_type(value)
            case ["money"]:
                return formats.money(value, self.values["currency"])
            case ["money", digits]:
                return formats.money(formats.rounded(value, int(digits)), self.values["currency"])
            case ["list", most]:
                return formats.some_of([self._by_type(item) for item in value], int(most))
        name, *words = format_spec.split()
        return _FORMATS[name](value, *words)

    def _by_type(self, value: Any) -> str:
        match value:
            case Note():
                return self.in_words(value)
            case tuple():
                return self.format_field(value, "list 3")
            case datetime():
                return formats.moment(value)
            case date():
                return formats.day(value)
        return value if isinstance(value, str) else formats.number(value)
