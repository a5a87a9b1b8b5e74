"""A table's columns while they are being matched to fields."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from lineward.exchange.options import FIELD_LABELS, ImportOptions, QuestionError
from lineward.exchange.values import cells
from lineward.exchange.values.headers import EXACT, qualifier, senses, words_of
from lineward.exchange.values.joins import JOINER, Join
from lineward.exchange.values.moments import shape_of
from lineward.support.errors import LinewardError
from lineward.support.text.advice import advice
from lineward.support.text.names import did_you_mean, name_key
from lineward.support.text.vocabulary import meanings

_DOTTED_CLOCK = re.compile(r"\s*([01]?\d|2[0-4])\.[0-5]\d\s*")
_LEAST_DOTTED = 6
DAY_FIELDS = ("commissioned", "records_from", "retired_on")
TEXT_FIELDS = (
    "causes",
    "months",
    "line",
    "component",
    "cause",
    "action",
    "location",
    "device",
    "steps",
    "crew",
    "estimated",
    "notes",
    "reference",
    "conductor_type",
    "group_name",
    "district",
    "section",
    "from",
    "to",
    "zone",
    "coordinates",
)


def column_index(names: Sequence[str], name: str) -> int:
    keys = [name_key(known) for known in names]
    if name_key(name) not in keys:
        raise LinewardError(
            f'There is no column named "{name}".{did_you_mean(name, names)} '
            f"The columns are: {', '.join(names)}."
        )
    return keys.index(name_key(name))


def column_places(names: Sequence[str], name: str) -> list[int]:
    """Find a name's column, or several for a name such as "District + Feeder" that none has."""
    keys = [name_key(known) for known in names]
    pieces = [name] if name_key(name) in keys else name.split(JOINER if JOINER in name else "+")
    return [column_index(names, piece) for piece in pieces]


def has_columns(names: Sequence[str], name: str) -> bool:
    try:
        column_places(names, name)
    except LinewardError:
        return False
    return True


class Columns:
    """A table's columns, and those of them that have been given a field so far.

    The file has `width` columns. Any beyond those are `joins` of them, as are some in their place.
    `notes` gathers every doubt, and `question` the first that must be put to the user.
    """

    def __init__(self, names: list[str], sample: list[list[Any]], options: ImportOptions) -> None:
        self.names, self.options, self.width = list(names), options, len(names)
        self.sample = [(row + [""] * (len(names) - len(row)))[: len(names)] for row in sample]
        self.joins: dict[int, Join] = {}
        self.joined_by_hand: dict[str, list[int]] = {}
        self.used_as_parts: set[int] = set()
        self._labels = list(names)
        self.fields = FIELD_LABELS[options.target]
        self.mapping: dict[str, int] = {}
        self.duration_unit = options.duration_unit
        self.notes: list[str] = []
        self.question: QuestionError | None = None
        self.values = [_given([row[i] for row in self.sample]) for i in range(len(names))]
        self._shapes: dict[int, str] = {}
        for field, name in options.columns.items():
            if field not in self.fields:
                raise LinewardError(
                    f'"{field}" is not a field.{did_you_mean(field, self.fields)} '
                    f"The fields are: {', '.join(self.fields)}."
                )
            places = column_places(names, name) if name else []
            if len(places) > 1:
                self.joined_by_hand[field] = places
            elif places:
                self.mapping[field] = places[0]

    def add(self, join: Join, label: str) -> int:
        """Add a joined column, recognised as if its header were `label`, and return its index."""
        index = len(self.names)
        joined = join.cells([[row[at] for row in self.sample] for at in join.columns])
        self.names.append(JOINER.join(self.names[at] for at in join.columns))
        self._labels.append(label)
        self.values.append(_given(joined))
        for row, cell in zip(self.sample, joined, strict=True):
            row.append(cell)
        self.joins[index] = join
        self.used_as_parts.update(join.columns)
        return index

    def replace_column(self, index: int, join: Join) -> None:
        """Complete a column, which keeps its name and any field that it has been given."""
        joined = join.cells([[row[at] for row in self.sample] for at in join.columns])
        self.values[index] = _given(joined)
        for row, cell in zip(self.sample, joined, strict=True):
            row[index] = cell
        self.joins[index] = join
        self.used_as_parts.update(set(join.columns) - {index})
        self._shapes.pop(index, None)

    def label(self, index: int) -> str:
        """Return the header by which a column is recognised."""
        return self._labels[index]

    def is_open(self, field: str) -> bool:
        return field not in self.mapping and field not in self.options.columns

    def is_open_or_found(self, field: str) -> bool:
        """Return whether the user has left a field to the importer."""
        return field not in self.options.columns

    def free(self) -> list[int]:
        taken = {*self.mapping.values(), *self.used_as_parts}
        return [index for index in range(len(self.names)) if index not in taken]

    def senses(self, index: int) -> dict[str, tuple[int, int]]:
        return senses(self._labels[index])

    def shape(self, index: int) -> str:
        if index not in self._shapes:
            self._shapes[index] = shape_of(cells.with_digits(self.values[index][:100]))
        return self._shapes[index]

    def is_numeric(self, index: int) -> bool:
        return all(
            map(
                cells.is_number,
                cells.with_digits(self.values[index][:100]) or self.values[index][:1],
            )
        )

    def is_clock(self, index: int) -> bool:
        """Return whether a column is written as times are, 9:30 or 09.30, and not as numbers."""
        if self.shape(index) != "time":
            return False
        texts = [cell for cell in self.values[index][:100] if isinstance(cell, str)]
        is_dotted = len(texts) >= _LEAST_DOTTED and all(map(_DOTTED_CLOCK.fullmatch, texts))
        return is_dotted or not self.is_numeric(index)

    def is_plainly_named(self, index: int) -> bool:
        """Return whether a header is wholly about the interruption, unlike "Ticket closed"."""
        known = meanings("columns")
        rest = qualifier(self._labels[index]).split()
        is_exact = any(how == EXACT for how, _ in self.senses(index).values())
        return is_exact or all(
            known.get(word) in ("start", "end", "event") or len(word) < 4 for word in rest
        )

    def is_counter(self, index: int) -> bool:
        """Return whether a column just numbers the rows, and so starts again in every file."""
        texts = [cells.text_of(cell) for cell in self.values[index]]
        return bool(texts) and texts in ([str(n + k) for n in range(len(texts))] for k in (0, 1))

    def is_aside(self, index: int) -> bool:
        """Return whether a header names something about a field, and not the field itself."""
        words = words_of(self._labels[index]).split()
        return any(meanings("hints").get(word) == "other" for word in words)

    def varies_on_a_line(self, index: int) -> bool | None:
        """Return whether most lines with several rows have several values, or None if none has."""
        if "line" not in self.mapping:
            return None
        by_line = defaultdict(list)
        for row in self.sample:
            if cells.hint(row[index]) != "blank":
                by_line[cells.text_of(row[self.mapping["line"]])].append(row[index])
        varying = [len(set(values)) > 1 for values in by_line.values() if len(values) > 1]
        return 2 * sum(varying) > len(varying) if varying else None

    def best(
        self, sense: str, fits: Callable[[int], bool], best_sense_only: bool = True
    ) -> list[int]:
        """Return the free columns whose names best match a meaning, and whose values fit it."""
        found = {}
        for index in self.free():
            meant = self.senses(index)
            if sense not in meant:
                continue
            how = meant[sense]
            if how[0] != EXACT:
                aside = self.is_aside(index)
                beaten = any(other > how for key, other in meant.items() if key in self.fields)
                if (aside and sense != "kind") or (best_sense_only and beaten):
                    continue
            if fits(index):
                found[index] = how[0]
        return [index for index, how in found.items() if how == max(found.values())]

    def take(self, field: str, found: list[int]) -> None:
        """Give an optional field the one column that clearly fits, or none."""
        found = sorted(found, key=lambda index: -len(self.values[index]))
        filled = [len(self.values[index]) for index in found]
        if len(found) == 1 or (found and filled[0] > 1.5 * filled[1]):
            self.mapping[field] = found[0]
        elif found:
            listed = " and ".join(f'"{self.names[index]}"' for index in found)
            self.notes.append(
                f"{listed} could each be {field}, so none is taken. To take one, map it by hand."
            )

    def ask(
        self,
        field: str,
        question: str,
        among: Sequence[int | tuple[int, ...]],
        *,
        none: str = "",
        or_else: str = "",
    ) -> None:
        """Ask which column holds a field. A tuple among the choices offers columns joined.

        `none` words the choice of no column, if that is one. `or_else` names another flag.
        """
        choices = [self._choice((at,) if isinstance(at, int) else at) for at in among]
        if none:
            choices.append(("", f"none: {none}"))
            or_else += advice(window="", command=f', or --map "{field}=" for none')
        self.question = self.question or QuestionError(
            question, f'--map "{field}=COLUMN"{or_else}', f"columns.{field}", choices
        )

    def _choice(self, places: Sequence[int]) -> tuple[str, str]:
        name = JOINER.join(self.names[at] for at in places)
        rows = zip(*(self.values[at][:2] for at in places), strict=False)
        return name, f"{name}: {', '.join(' '.join(map(cells.text_of, row)) for row in rows)}"[:90]

    def ask_unit(self, question: str, readings: Sequence[tuple[str, str]]) -> None:
        """Ask which unit the duration is in, showing what would follow from each."""
        choices = [(unit, f"{unit}: {reading}") for unit, reading in readings]
        self.question = self.question or QuestionError(
            question,
            " or ".join(f"--duration-unit {unit}" for unit, _ in readings),
            "duration_unit",
            choices,
        )


def _given(column: Sequence[Any]) -> list[Any]:
    return [cell for cell in column if cells.hint(cell) not in ("blank", "still_out")]
