"""A study's inputs in words: listed for a report, and set against what the log gave."""

import math
from collections.abc import Sequence

from lineward.studies.kinds import InputGroup, Kind, Values
from lineward.support.document import Block, Facts, Table, Text, cell_text
from lineward.support.fields import Field
from lineward.support.text import formats

_ROWS_ACROSS = 5
"""A list's rows are printed side by side, this many to a table."""


def inputs_blocks(kind: Kind, values: Values, currency: str) -> list[Block]:
    """Return the inputs, for a report."""
    changed = [spec for spec in kind.more if values[spec.key] != spec.default]
    blocks: list[Block] = [
        Text("Inputs", "heading"),
        _facts([*kind.fields, *changed], values, currency),
    ]
    for section in kind.sections:
        given = values[section.key]
        if given and section.most:
            blocks += _side_by_side(section, given, currency)
        elif given:
            blocks += [Text(section.label, "heading"), _facts(section.fields, given, currency)]
    return blocks


def _shown(spec: Field, values: Values) -> str:
    value = values[spec.key]
    if spec.kind == "flag":
        return "yes" if value else "no"
    if spec.periods_a_year and value is not None:
        return formats.rate(value * spec.periods_a_year, 4)
    if spec.kind == "share" and value is not None:
        value = 100 * value
    return cell_text(dict(spec.choices).get(value, value), 6)


def _unit(spec: Field, currency: str) -> str:
    """Return a field's unit, or a blank for a rate, which says its own."""
    return "" if spec.periods_a_year else spec.unit_in(currency)


def _facts(fields: Sequence[Field], values: Values, currency: str) -> Facts:
    return Facts(
        [
            (spec.label, f"{_shown(spec, values)} {_unit(spec, currency)}".strip())
            for spec in fields
            if values[spec.key] not in (None, "")
        ]
    )


def _side_by_side(section: InputGroup, rows: Sequence[Values], currency: str) -> list[Table]:
    used = [
        spec
        for spec in section.fields
        if any(row[spec.key] not in (None, "", spec.default) for row in rows)
    ]
    tables = []
    for first in range(0, len(rows), _ROWS_ACROSS):
        some = rows[first : first + _ROWS_ACROSS]
        columns = ("", *(str(first + offset + 1) for offset in range(len(some))))
        cells = []
        for spec in used:
            label = f"{spec.label} ({_unit(spec, currency)})".removesuffix(" ()")
            cells.append((label, *(_shown(spec, row) for row in some)))
        tables.append(Table(section.label, columns, cells))
    return tables


def overridden(kind: Kind, filled: Values, inputs: Values) -> list[str]:
    """Return the labels of the inputs from the log that the planner has since changed."""

    def differing(fields: Sequence[Field], given: Values, now: Values) -> list[str]:
        return [
            spec.label
            for spec in fields
            if spec.kind in ("number", "share") and given.get(spec.key) is not None
            if now[spec.key] is None or not math.isclose(now[spec.key], given[spec.key])
        ]

    labels = differing((*kind.fields, *kind.more), filled, inputs)
    for section in kind.sections:
        given, now = filled.get(section.key), inputs[section.key]
        pairs = list(zip(given or (), now, strict=False)) if section.most else [(given or {}, now)]
        labels += [label for was, row in pairs for label in differing(section.fields, was, row)]
        if section.most and given and len(given) != len(now):
            labels.append(section.label)
    return list(dict.fromkeys(labels))


def figures_by_path(kind: Kind, values: Values) -> dict[str, str]:
    """Return the label of each figure that `values` give, by its key or its "section.key".

    Choices and counts say what to work out, not what the line is like, so they are left out. So are
    lists, which a line replaces whole, and folded inputs at their defaults.
    """

    def given(fields: Sequence[Field], table: Values) -> list[Field]:
        numbers = [spec for spec in fields if spec.kind in ("number", "share")]
        return [spec for spec in numbers if table.get(spec.key) not in (None, spec.default)]

    found = {spec.key: spec.label for spec in given((*kind.fields, *kind.more), values)}
    for section in kind.sections:
        if not section.most:
            for spec in given(section.fields, values.get(section.key) or {}):
                found[f"{section.key}.{spec.key}"] = f"{section.label}: {spec.label.lower()}"
    return found
