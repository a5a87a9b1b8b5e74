"""Putting a table of sections in the place of the stored ones of its lines."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from operator import attrgetter
from typing import NamedTuple

from lineward.domain.register.network import SECTION_FIELDS, Section
from lineward.store import records, sections
from lineward.store import tables as t
from lineward.store.journal import Edit
from lineward.support.text.names import name_key

_STATED = tuple(field.key for field in SECTION_FIELDS)
_stated = attrgetter(*_STATED)


class SectionChanges(NamedTuple):
    """What would change. `updated` has each section as it is stored, and as it would be."""

    added: list[Section]
    updated: list[tuple[Section, Section]]
    removed: list[Section]


def with_others(stored: sections.Columns, given: sections.Columns) -> sections.Columns:
    """Return the stored sections of the lines that are not given, and then the given ones."""
    lines = set(given["line_id"])
    is_other = [line_id not in lines for line_id in stored["line_id"]]
    return {name: [*compress(values, is_other), *given[name]] for name, values in stored.items()}


def replacement(stored: sections.Columns, given: Sequence[Section]) -> SectionChanges:
    """Match sections by line and name. One whose device stays keeps the day when it was fitted."""
    lines = {section.line_id for section in given}
    places = {
        (line_id, name_key(stored["name"][place])): place
        for place, line_id in enumerate(stored["line_id"])
        if line_id in lines
    }
    stated = list(zip(*(stored[name] for name in _STATED), strict=True))
    added, updated = [], []
    for new in given:
        at = places.pop((new.line_id, name_key(new.name)), None)
        if at is None:
            added.append(new)
        elif stated[at] != _stated(new):
            old = sections.section_at(stored, at)
            dated = old if (old.device, old.proposed) == (new.device, new.proposed) else new
            new = replace(new, device_since=dated.device_since, earlier_device=dated.earlier_device)
            updated.append((old, replace(new, id=old.id, version=old.version)))
    removed = [sections.section_at(stored, place) for place in places.values()]
    return SectionChanges(added, updated, removed)


def write(edit: Edit, changes: SectionChanges) -> None:
    records.delete(edit, Section, [section.id for section in changes.removed])
    names = ("line_id", *_STATED, "earlier_device")
    of_section = attrgetter(*names)
    edit.update(
        t.sections,
        {
            new.id: dict(zip(names, of_section(new), strict=True), device_since=new.device_since)
            for _, new in changes.updated
        },
    )
    rows = [
        (*of_section(new), name_key(new.name), new.device_since and new.device_since.isoformat())
        for new in changes.added
    ]
    edit.insert_raw(t.sections, [*names, "key", "device_since"], rows)
