"""Reading the sections in bulk, as one list for each field of a `Section`."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import fields
from typing import Any

import sqlalchemy as sa

from lineward.domain.register.network import TIE, Section
from lineward.store import tables as t
from lineward.store.database import raw_batches
from lineward.support.text.names import name_key

Columns = dict[str, list[Any]]

_table = t.sections
_MOSTLY_BLANK = {"proposed": False, "device_since": None, "earlier_device": ""}
_IS_NOT_BLANK = _table.c.proposed | _table.c.device_since.is_not(None)


def columns(connection: sa.Connection) -> Columns:
    """Return the live sections, by rising id."""
    live = sa.select().where(_table.c.state == t.LIVE).order_by(_table.c.id)
    found: Columns = {f.name: [] for f in fields(Section) if f.name not in _MOSTLY_BLANK}
    for batch in raw_batches(connection, live.add_columns(*_table.c[tuple(found)])):
        for values, more in zip(found.values(), zip(*batch, strict=True), strict=True):
            values += more
    found |= {name: [blank] * len(found["id"]) for name, blank in _MOSTLY_BLANK.items()}
    few = live.add_columns(*_table.c[("id", *_MOSTLY_BLANK)]).where(_IS_NOT_BLANK)
    for row in connection.execute(few):
        place = bisect_left(found["id"], row.id)
        for name in _MOSTLY_BLANK:
            found[name][place] = getattr(row, name)
    return found


def section_at(found: Columns, place: int) -> Section:
    return Section(**{name: values[place] for name, values in found.items()})


def hanging_from(found: Columns, ids: set[int]) -> set[int]:
    """Return the ids of all other sections below these, and of the ties that end among them."""
    attached = defaultdict(list)
    for place, (node, device) in enumerate(zip(found["from_node"], found["device"], strict=True)):
        attached[name_key(node)].append(place)
        if device == TIE:
            attached[name_key(found["to_node"][place])].append(place)
    places = [place for place, row_id in enumerate(found["id"]) if row_id in ids]
    for place in places:  # The list grows as the walk goes down.
        if found["device"][place] != TIE:
            places += attached.pop(name_key(found["to_node"][place]), ())
    return {found["id"][place] for place in places} - ids
