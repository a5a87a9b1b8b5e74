"""A table's columns while they are being matched to fields."""

from collections.abc import Callable, Sequence
from typing import Any

from lineward.exchange import cells
from lineward.exchange.headers import EXACT, senses, words_of
from lineward.exchange.moments import shape_of
from lineward.exchange.options import FIELD_LABELS, ImportOptions, QuestionError
from lineward.support.errors import LinewardError
from lineward.support.text.names import did_you_mean, name_key
from lineward.support.text.vocabulary import meanings

DAY_FIELDS = ("commissioned", "records_from", "retired_on")
TEXT_FIELDS = (
    "causes",
    "months",
    "line",
    "component",
    "cause",
    "action",
    "notes",
    "reference",
    "conductor_type",
    "group_name",
)


def column_index(names: Sequence[str], name: str) -> int:
    keys = [name_key(known) for known in names]
    if name_key(name) not in keys:
        raise LinewardError(
            f'There is no column named "{name}".{did_you_mean(name, names)} '
            f"The columns are: {', '.join(names)}."
        )
    return keys.index(name_key(name))


class Columns:
    """A table's columns, and those of them that have been given a field so far.

    `notes` gathers every doubt, and `question` the first that must be put to the user.
    """

    def __init__(self, names: list[str], sample: list[list[Any]], options: ImportOptions) -> None:
        self.names, self.options = names, options
        self.sample = [row + [""] * (len(names) - len(row)) for row in sample]
        self.fields = FIELD_LABELS[options.target]
        self.mapping: dict[str, int] = {}
        self.notes: list[str] = []
        self.question: QuestionError | None = None
        self.values = [
            [row[i] for row in self.sample if cells.hint(row[i]) not in ("blank", "still_out")]
            for i in range(len(names))
        ]
        self._shapes: dict[int, str] = {}
        for field, name in options.columns.items():
            if field not in self.fields:
                raise LinewardError(
                    f'"{field}" is not a field.{did_you_mean(field, self.fields)} '
                    f"The fields are: {', '.join(self.fields)}."
                )
            if name:
                self.mapping[field] = column_index(names, name)

    def is_open(self, field: str) -> bool:
        return field not in self.mapping and field not in self.options.columns

    def free(self) -> list[int]:
        return [i for i in range(len(self.names)) if i not in self.mapping.values()]

    def senses(self, index: int) -> dict[str, tuple[int, int]]:
        return senses(self.names[index])

    def shape(self, index: int) -> str:
        if index not in self._shapes:
            self._shapes[index] = shape_of(self.values[index][:100])
        return self._shapes[index]

    def is_numeric(self, index: int) -> bool:
        return all(map(cells.is_number, self.values[index][:100]))

    def is_counter(self, index: int) -> bool:
        """Whether a column just numbers the rows, and so starts again in every file."""
        texts = [cells.text_of(cell) for cell in self.values[index]]
        return bool(texts) and texts in ([str(n + k) for n in range(len(texts))] for k in (0, 1))

    def best(self, sense: str, fits: Callable[[int], bool], rivals: bool = True) -> list[int]:
        """The free columns whose names best match a meaning, and whose values fit it."""
        found = {}
        for index in self.free():
            meant = self.senses(index)
            if sense not in meant:
                continue
            how = meant[sense]
            if how[0] != EXACT:
                words = words_of(self.names[index]).split()
                aside = any(meanings("hints").get(word) == "other" for word in words)
                beaten = any(other > how for key, other in meant.items() if key in self.fields)
                if (aside and sense != "kind") or (rivals and beaten):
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

    def ask(self, field: str, question: str, among: Sequence[int]) -> None:
        shown = [
            f"{self.names[i]}: {', '.join(map(cells.text_of, self.values[i][:2]))}"[:90]
            for i in among
        ]
        choices = list(zip([self.names[i] for i in among], shown, strict=True))
        self.question = self.question or QuestionError(
            question, f'--map "{field}=COLUMN"', f"columns.{field}", choices
        )
