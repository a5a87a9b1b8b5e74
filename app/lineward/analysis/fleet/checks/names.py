"""Lines and causes that are spelt in two ways.

A line's slip must be much rarer than the other name, or missing from a register that has the other.
Lines that differ in voltage, length or customers are two lines.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lineward.analysis.fleet.checks.search import CheckScope
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.log import findings as kinds
from lineward.domain.log.findings import ASSESS, EFFECTS, FORECAST, PLAN, SUPPLY, Finding, Merge
from lineward.domain.log.interruptions import LogFilter
from lineward.domain.notes.codes import Fix, Found
from lineward.domain.notes.note import Note
from lineward.domain.register.lines import Line
from lineward.support.text.spellings import near_pairs

_TYPO_RARER_BY = 4
"""Many places differ by a letter, so a line's typo must be this much rarer than its right name."""


class _Twins(NamedTuple):
    """Two line numbers or cause ids, with their records. The `source` is the one to give up."""

    source: int
    target: int
    source_records: int
    target_records: int

    def note(self, code: Found, source: str, target: str) -> Note:
        records = {"source_records": self.source_records, "target_records": self.target_records}
        return Note(code, source=source, target=target).adding(**records)


def similar_lines(search: CheckScope) -> Iterator[Finding]:
    for twins in search.once(_twin_lines):
        source, target = search.fleet.lines[twins.source], search.fleet.lines[twins.target]
        is_chosen = search.chosen[[twins.source, twins.target]]
        mark = _mark(kinds.SIMILAR_LINES, source.id, target.id)
        if search.wants(mark) and is_chosen.any():
            # The indices of both lines together are the same as if they were one.
            is_split = not is_chosen.all() or search.apart
            label = Note(Fix.MERGE, source=source.name, target=target.name)
            yield Finding(
                kind=kinds.SIMILAR_LINES,
                line=source.name,
                note=twins.note(Found.SIMILAR_LINES, source.name, target.name),
                distorts=(ASSESS, FORECAST, PLAN, EFFECTS, *([SUPPLY] if is_split else [])),
                records=LogFilter(line_ids=(source.id, target.id)),
                remedy=Merge(label, "line", source.id, target.id),
                marks=(mark,),
            )


def similar_causes(search: CheckScope) -> Iterator[Finding]:
    forced, causes = search.fleet.history.forced, search.fleet.register.causes_by_id
    if not (found := search.once(_twin_causes)):
        return
    used = np.flatnonzero(np.bincount(forced.cause[search.covers(forced.line, forced.day)]))
    for twins in found:
        source, target = causes[twins.source], causes[twins.target]
        mark = _mark(kinds.SIMILAR_CAUSES, source.id, target.id)
        if not (search.wants(mark) and (search.apart or source.id in used)):
            continue
        apart = (source.belongs_to, source.preventable) != (target.belongs_to, target.preventable)
        note = twins.note(Found.SIMILAR_CAUSES, source.name, target.name)
        label = Note(Fix.MERGE, source=source.name, target=target.name)
        yield Finding(
            kind=kinds.SIMILAR_CAUSES,
            line=None,
            note=note.adding(classed_apart=apart),
            distorts=(SUPPLY, ASSESS, PLAN, EFFECTS) if apart else (SUPPLY, ASSESS),
            records=LogFilter(cause_ids=(source.id, target.id)),
            remedy=Merge(label, "cause", source.id, target.id),
            marks=(mark,),
        )


def _mark(kind: str, *ids: int) -> str:
    return f"{kind}:{min(ids)}:{max(ids)}"


def _twin_lines(fleet: Fleet) -> list[_Twins]:
    history, lines = fleet.history, fleet.lines
    records = sum(
        (np.bincount(one.line, minlength=len(lines)) for one in (history.forced, history.planned)),
        np.zeros(len(lines), int),
    ).tolist()
    known = [number for number in range(len(lines)) if number not in fleet.later_lines]
    known.sort(key=lambda number: (lines[number].from_log, -records[number]))
    found = []
    for first, second, is_typo in near_pairs([lines[number].name for number in known]):
        target, source = known[first], known[second]
        is_rare = 0 < records[source] * _TYPO_RARER_BY <= records[target]
        is_unlisted = lines[source].from_log and not lines[target].from_log
        if not _differ(lines[source], lines[target]) and (is_rare or is_unlisted or not is_typo):
            found.append(_Twins(source, target, records[source], records[target]))
    return found


def _differ(one: Line, other: Line) -> bool:
    """Return whether the register shows them to be two lines."""
    pairs = ((getattr(one, k), getattr(other, k)) for k in ("voltage_kv", "length_km", "customers"))
    return any(None not in pair and pair[0] != pair[1] for pair in pairs)


def _twin_causes(fleet: Fleet) -> list[_Twins]:
    history, causes = fleet.history, fleet.register.causes_by_id
    records = np.bincount(np.concatenate([history.forced.cause, history.planned.cause])).tolist()
    used = [key for key, number in enumerate(records) if key and number]
    used.sort(key=lambda key: (-records[key], causes[key].name))
    pairs = near_pairs([causes[key].name for key in used])
    return [_Twins(used[b], used[a], records[used[b]], records[used[a]]) for a, b, _ in pairs]
