"""Putting a table of sections in the place of the stored ones of its lines."""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from lineward.domain.register.network import SECTION_FIELDS, Section
from lineward.store import records, sections
from lineward.store import tables as t
from lineward.store.journal import Edit
from lineward.support.text.names import name_key

_STATED = tuple(field.key for field in SECTION_FIELDS)
_stated = attrgetter(*_STATED)


class Replacement(NamedTuple):
    """What would change. `updated` has each section as it is stored, and as it would be.

    The `columns` are the whole network afterwards: the sections of the other lines, and then the
    given ones in their order.
    """

    added: list[Section]
    updated: list[tuple[Section, Section]]
    removed: list[Section]
    columns: sections.Columns


def replacement(stored: sections.Columns, given: Sequence[Section]) -> Replacement:
    """Match sections by line and name. One whose device stays keeps the day when it was fitted."""
    lines = {section.line_id for section in given}
    places, others = {}, []
    for place, (line_id, name) in enumerate(zip(stored["line_id"], stored["name"], strict=True)):
        if line_id in lines:
            places[line_id, name_key(name)] = place
        else:
            others.append(place)
    stated = list(zip(*(stored[name] for name in _STATED), strict=True))
    added, updated = [], []
    for new in given:
        at = places.pop((new.line_id, name_key(new.name)), None)
        if at is None:
            added.append(new)
        elif stated[at] != _stated(new):
            old = sections.section_at(stored, at)
            dated = old if (old.device, old.proposed) == (new.device, new.proposed) else new
            fitted = {"device_since": dated.device_since, "earlier_device": dated.earlier_device}
            updated.append((old, replace(new, id=old.id, version=old.version, **fitted)))
    columns = {
        name: [*map(values.__getitem__, others), *map(attrgetter(name), given)]
        for name, values in stored.items()
    }
    removed = [sections.section_at(stored, place) for place in places.values()]
    return Replacement(added, updated, removed, columns)


def write(edit: Edit, changes: Replacement) -> None:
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
