"""Saying what is wrong with the way that sections join, and what to do about it."""

from collections.abc import Callable
from typing import NamedTuple

import sqlalchemy as sa

from lineward.analysis.network.tree import Flaw, StructureFault, structure_faults
from lineward.domain.register.lines import Line
from lineward.domain.register.network import MOST_SECTIONS
from lineward.store import records, sections
from lineward.support.errors import InputError


class Problem(NamedTuple):
    """The field of `Section` to look at, and the sentences about it."""

    key: str
    text: str


_PROBLEMS = {
    Flaw.LOOP: Problem(
        "to_node",
        '{it} closes a loop, which no source feeds, at the node "{to}". Correct its nodes, or make '
        "it a tie if it is normally open.",
    ),
    Flaw.FED_TWICE: Problem(
        "to_node",
        'The node "{to}" is fed twice: by {it} and by {other}. Make the one that is normally open '
        "a tie, swap the ends of one that is written backwards, or give two different nodes two "
        "names.",
    ),
    Flaw.ISLAND: Problem(
        "from_node",
        '{it} begins an island, since no section feeds its node "{start}". Correct that name, add '
        "the missing section, or give it a breaker if a source feeds it.",
    ),
    Flaw.NO_PROTECTION: Problem(
        "device",
        '{it} leaves the source "{start}" with no protection. Give it a breaker, a recloser or a '
        "fuse.",
    ),
    Flaw.TIE_TO_NOWHERE: Problem(
        "from_node",
        '{it} is a tie between "{start}" and "{to}", and neither is a node of any section. Correct '
        "those names, or remove it.",
    ),
    Flaw.TIE_TO_ITSELF: Problem(
        "to_node", '{it} is a tie from the node "{to}" to itself. Correct one end, or remove it.'
    ),
    Flaw.OUTSIDE_SUPPLY: Problem(
        "to_node",
        '{it} is a tie between "{start}" and "{to}". One of those is on no section, so it counts '
        "as a supply that never fails. If it is a misspelt node, correct it.",
    ),
    Flaw.SECOND_SOURCE: Problem(
        "from_node",
        '{it} begins at "{start}", which no section feeds, so that counts as a second source. If '
        "it is a misspelt node, correct it.",
    ),
}


def explained(
    fault: StructureFault, columns: sections.Columns, named: Callable[[int], str]
) -> Problem:
    """Word a fault or a doubt. `named` gives a row's name, such as 'section "S4" of F1'."""
    key, template = _PROBLEMS[fault.code]
    text = template.format(
        it=named(fault.row),
        other="" if fault.other is None else named(fault.other),
        start=columns["from_node"][fault.row],
        to=columns["to_node"][fault.row],
    )
    return Problem(key, text[0].upper() + text[1:])


def namer(connection: sa.Connection, columns: sections.Columns) -> Callable[[int], str]:
    def named(row: int) -> str:
        line = records.get(connection, Line, columns["line_id"][row])
        return f'section "{columns["name"][row]}" of {line.name}'

    return named


def require_room(sections_in_all: int) -> None:
    if sections_in_all > MOST_SECTIONS:
        raise InputError(
            f"That would make {sections_in_all:,} sections, and a database holds up to "
            f"{MOST_SECTIONS:,}. Merge the spans between devices, which changes no result."
        )


def require_sound(connection: sa.Connection, columns: sections.Columns) -> None:
    """Refuse a change that would leave the whole network as these `columns` have it."""
    require_room(len(columns["id"]))
    for fault in structure_faults(columns)[:1]:
        key, text = explained(fault, columns, namer(connection, columns))
        raise InputError(text, key)
