"""What a kind of study is made of, and how its inputs are checked."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from lineward.services.workspace import Workspace
from lineward.support.document import Block, Cell, Facts, Table, Text, cell_text
from lineward.support.errors import InputError, Progress
from lineward.support.fields import Field
from lineward.support.text.names import did_you_mean

T = TypeVar("T")
Values = dict[str, Any]
MONEY = "MU"
"""A study file names no currency, so its money is in monetary units."""


@dataclass(frozen=True)
class Section:
    """A table of a study file. It is a list of up to `most` rows, or one group if that is zero."""

    key: str
    label: str
    fields: tuple[Field, ...]
    required: bool = True
    most: int = 0


@dataclass(frozen=True)
class Answer:
    """`values` go out as JSON. `detail` holds what is slower to work out than the answer."""

    values: Values
    blocks: Sequence[Block]
    detail: Callable[[Progress], Sequence[Block]] = lambda progress: ()


@dataclass(frozen=True)
class Filled:
    """Inputs taken from a line's log, and a sentence on where each came from.

    `implied` gives what the log says of a component's inputs, once the planner has set others.
    `reviewed` takes inputs, their answer and the currency, and adds what the log has to say.
    """

    values: Values
    notes: Sequence[str]
    implied: Callable[[Values], Values] = lambda row: {}
    reviewed: Callable[[Values, Answer, str], Answer] = lambda inputs, answer, currency: answer

    def follow(self, row: Values) -> Values:
        """The inputs of a component that must change with it, which then count as from the log.

        One that the planner has typed over is left alone.
        """
        for was in self.values.get("components", ()):
            if was["name"] == row["name"]:
                moved = {k: v for k, v in self.implied(row).items() if row[k] == was[k]}
                if any(not math.isclose(v, was[k], rel_tol=1e-4) for k, v in moved.items()):
                    was |= moved
                    return moved
        return {}


@dataclass(frozen=True)
class Kind:
    """`examples` maps a title to a file in resources/studies. `more` fields are folded away."""

    key: str
    question: str
    method: str
    fields: tuple[Field, ...]
    solve: Callable[[Values, str, Progress], Answer]
    from_line: Callable[[Workspace, int, Values], Filled]
    examples: Mapping[str, str]
    more: tuple[Field, ...] = ()
    sections: tuple[Section, ...] = ()
    on_line: Callable[[Workspace, int, Values], Sequence[Block]] | None = None
    """What the inputs come to on a line's own log, for a kind that can tell."""


def built(model: type[T], values: Values) -> T:
    """A dataclass from the inputs that have its fields' names."""
    return model(**{key: values[key] for key in model.__annotations__})


def checked_inputs(kind: Kind, raw: Mapping[str, Any], *, by_label: bool = False) -> Values:
    """Every input, with defaults filled in. An error's key is a path such as components.0.beta.

    Its message names the key as a file has it or, `by_label`, as the form shows it.
    """

    def group(
        fields: Sequence[Field], given: Any, path: str, where: str, extra: Sequence[str]
    ) -> Values:
        if not isinstance(given, Mapping):
            raise InputError(f"{path[:-1]} must be a table of keys, as in the examples.", path[:-1])
        known = [*(spec.key for spec in fields), *extra]
        for key in given:
            if key not in known:
                hint = did_you_mean(key, known) or f" The keys are: {', '.join(known)}."
                raise InputError(f'"{key}"{where} is not a key of this study.{hint}', path + key)
        values = {}
        for spec in fields:
            try:
                values[spec.key] = spec.checked(
                    given.get(spec.key), (spec.label if by_label else spec.key) + where
                )
            except InputError as error:
                raise InputError(str(error), path + spec.key) from None
        return values

    others = ["study", *(section.key for section in kind.sections)]
    values = {"study": kind.key} | group((*kind.fields, *kind.more), raw, "", "", others)
    for section in kind.sections:
        key, given = section.key, raw.get(section.key)
        name = section.label if by_label else key
        if not given and section.required:
            raise InputError(f"{name} is missing. Add it, as in the examples.", key)
        if not section.most:
            values[key] = (
                group(section.fields, given, f"{key}.", f" in {name}", ()) if given else None
            )
            continue
        if not isinstance(given or [], list) or len(given or []) > section.most:
            raise InputError(
                f"{name} must be a list of up to {section.most}, each under [[{key}]].", key
            )
        values[key] = [
            group(section.fields, row, f"{key}.{index}.", f" in {name} {index + 1}", ())
            for index, row in enumerate(given or [])
        ]
    return values


def inputs_blocks(kind: Kind, values: Values, currency: str) -> list[Block]:
    """The inputs, for a report."""

    def shown(spec: Field, value: Any) -> Cell:
        if spec.kind == "flag":
            return "yes" if value else "no"
        return dict(spec.choices).get(value, value)

    def facts(fields: Sequence[Field], given: Values) -> Facts:
        used = [spec for spec in fields if given[spec.key] not in (None, "")]
        texts = [
            f"{cell_text(shown(f, given[f.key]), 6)} {f.unit_in(currency)}".strip() for f in used
        ]
        return Facts(list(zip([spec.label for spec in used], texts, strict=True)))

    changed = [spec for spec in kind.more if values[spec.key] != spec.default]
    blocks: list[Block] = [Text("Inputs", "heading"), facts([*kind.fields, *changed], values)]
    for section in kind.sections:
        if not (given := values[section.key]):
            continue
        if not section.most:
            blocks += [Text(section.label, "heading"), facts(section.fields, given)]
            continue
        for first in range(0, len(given), 5):
            some = given[first : first + 5]
            rows = [
                (
                    f"{spec.label} ({spec.unit_in(currency)})".removesuffix(" ()"),
                    *(cell_text(shown(spec, r[spec.key]), 6) for r in some),
                )
                for spec in section.fields
                if any(row[spec.key] not in (None, "", spec.default) for row in given)
            ]
            blocks.append(
                Table(section.label, ("", *(str(first + n + 1) for n in range(len(some)))), rows)
            )
    return blocks


def overridden(kind: Kind, filled: Values, inputs: Values) -> list[str]:
    """The labels of the inputs from the log that the planner has since changed."""

    def differing(fields: Sequence[Field], given: Values, now: Values) -> list[str]:
        return [
            spec.label
            for spec in fields
            if spec.kind == "number" and given.get(spec.key) is not None
            if now[spec.key] is None or not math.isclose(now[spec.key], given[spec.key])
        ]

    found = differing((*kind.fields, *kind.more), filled, inputs)
    for section in kind.sections:
        given, now = filled.get(section.key), inputs[section.key]
        pairs = list(zip(given or (), now, strict=False)) if section.most else [(given or {}, now)]
        found += [label for was, row in pairs for label in differing(section.fields, was, row)]
        found += [section.label] * bool(section.most and given and len(given) != len(now))
    return list(dict.fromkeys(found))
