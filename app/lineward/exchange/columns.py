"""Which column is which field: recognised by name, and confirmed by its values."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from lineward.domain.errors import InputError, LinewardError
from lineward.domain.names import did_you_mean, name_key, plain_words
from lineward.domain.vocabulary import meaning_within, meanings
from lineward.exchange import cells
from lineward.exchange.headers import EXACT, senses, words_of
from lineward.exchange.moments import is_dated, shape_of
from lineward.exchange.options import FIELD_LABELS, LOG, ImportOptions, QuestionError

DAY_FIELDS = ("commissioned", "records_from", "retired_on")
TEXT_FIELDS = ("line", "component", "cause", "notes", "reference", "conductor_type", "group_name")
_TIME_FIELDS = ("start", "end", "date", "end_date")
_KIND_LETTERS = {"p": "planned", "f": "forced", "u": "forced"}


def kind_meant(cell: Any, header: str) -> str | None:
    """Whether a cell says "forced", "planned" or "renewal". A yes or no answers its header."""
    words = plain_words(cells.text_of(cell))
    negated = any(meanings("hints").get(word) == "negation" for word in words.split())
    kind = meaning_within("kinds", words)
    if words in meanings("answers"):
        kind, negated = (
            meaning_within("kinds", words_of(header)),
            meanings("answers")[words] == "no",
        )
    elif {meanings("kinds").get(word) for word in words.split()} >= {"forced", "planned"}:
        first = meanings("kinds").get(words.split()[0])
        # "Emergency maintenance" could be either; "Unplanned maintenance" could not.
        return "forced" if first == "forced" and words[:2] in ("un", "ne") else None
    if kind and negated:
        return "planned" if kind == "forced" else "forced"
    return kind or _KIND_LETTERS.get(words)


def column_index(names: Sequence[str], name: str) -> int:
    keys = [name_key(known) for known in names]
    if name_key(name) not in keys:
        raise LinewardError(
            f'There is no column named "{name}".{did_you_mean(name, names)} '
            f"The columns are: {', '.join(names)}."
        )
    return keys.index(name_key(name))


class Recogniser:
    """Fills `mapping` with a column index for each field, and `notes` with every doubt."""

    def __init__(self, names: list[str], sample: list[list[Any]], options: ImportOptions) -> None:
        self.names, self.options, self._sample = names, options, sample
        self.fields = FIELD_LABELS[options.target]
        self.mapping: dict[str, int] = {}
        self.notes: list[str] = []
        self.question: QuestionError | None = None
        self._values = [
            [r[i] for r in sample if i < len(r) and cells.hint(r[i]) not in ("blank", "still_out")]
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
        for field in self.fields:
            own = [i for i in self._free() if name_key(names[i]) == field]
            if own and self._open(field) and field not in (*_TIME_FIELDS, "line", "component"):
                self.mapping[field] = own[0]
        self._line()
        if options.target == LOG:
            self._times()
        for field in self.fields:
            if field not in _TIME_FIELDS and field != "line" and self._open(field):
                self._optional(field)

    def _open(self, field: str) -> bool:
        return field not in self.mapping and field not in self.options.columns

    def _free(self) -> list[int]:
        return [i for i in range(len(self.names)) if i not in self.mapping.values()]

    def _shape(self, index: int) -> str:
        if index not in self._shapes:
            self._shapes[index] = shape_of(self._values[index][:100])
        return self._shapes[index]

    def _is_amount(self, index: int) -> bool:
        """Whether a column could be durations: it holds bare numbers, or times with no day."""
        return self._shape(index) == "time" or all(map(cells.is_number, self._values[index][:100]))

    def _best(self, sense: str, fits: Callable[[int], bool], rivals: bool = True) -> list[int]:
        """The free columns whose names best match a meaning, and whose values fit it."""
        found = {}
        for index in self._free():
            meant = senses(self.names[index])
            if sense not in meant:
                continue
            how = meant[sense]
            if how[0] != EXACT:
                aside = any(
                    meanings("hints").get(word) == "other"
                    for word in words_of(self.names[index]).split()
                )
                beaten = any(other > how for key, other in meant.items() if key in self.fields)
                if (aside and sense != "kind") or (rivals and beaten):
                    continue
            if fits(index):
                found[index] = how[0]
        return [index for index, how in found.items() if how == max(found.values())]

    def _ask(self, field: str, question: str, among: Sequence[int]) -> None:
        choices = [
            (
                self.names[i],
                f"{self.names[i]}: {', '.join(map(cells.text_of, self._values[i][:2]))}"[:90],
            )
            for i in among
        ]
        flags = f'--map "{field}=COLUMN"'
        self.question = self.question or QuestionError(question, flags, f"columns.{field}", choices)

    def _line(self) -> None:
        if "line" in self.mapping:
            return

        def plain(index: int) -> bool:
            meant = senses(self.names[index])
            about = any(key in meant for key in ("length_km", "voltage_kv", "start", "end", "date"))
            return not about and any(index < len(row) and row[index] != "" for row in self._sample)

        found = self._best("line", plain)
        for sense in ("name", "component"):
            exact = [
                i for i in self._best(sense, plain) if senses(self.names[i])[sense][0] == EXACT
            ]
            if not found and len(exact) == 1:
                self.notes.append(
                    f'No column is named as the line, so "{self.names[exact[0]]}" is.'
                )
            found = found or exact
        if len(found) == 1 and self._open("line"):
            self.mapping["line"] = found[0]
        elif len(found) > 1:
            self._ask("line", "More than one column could name the line.", found)
        else:
            self._ask("line", "No column is recognised as the line's name.", self._free())

    def _timed(self, sense: str, *shapes: str) -> list[int]:
        def fits(index: int) -> bool:
            meant = senses(self.names[index])
            roles: dict[str, tuple[int, int]] = {
                key: meant[key] for key in ("start", "end") if key in meant
            }
            if len(roles) == 2 and "time" in shapes and sense == "start":  # A "From-to" column.
                return self._shape(index) in shapes and roles["start"] >= roles["end"]
            if roles and (sense == "date" or roles[sense] < max(roles.values())):
                return False
            if meant.get("duration_min", (0, 0)) >= meant[sense] and self._is_amount(index):
                return False
            own = name_key(self.names[index]) == sense != "date" and not self._shape(index)
            return self._shape(index) in shapes or (own and "moment" in shapes)

        return self._best(sense, fits, rivals=False)

    def _times(self) -> None:
        if self._open("start"):
            found = (
                self._timed("start", "moment", "time")
                or self._timed("date", "time")
                or self._timed("start", "day")
                or self._timed("date", "moment")
                or self._timed("date", "day")
            )
            if len(found) == 1:
                self.mapping["start"] = found[0]
            elif found and "date" not in self.mapping:
                self._ask("start", "More than one column could be the start.", found)
        if "start" not in self.mapping and "date" in self.mapping:
            self.mapping["start"] = self.mapping.pop("date")
        if "start" not in self.mapping:
            dated = [
                index for index in self._free() if any(map(is_dated, self._values[index][:20]))
            ]
            self._ask("start", "No column is recognised as the start.", dated or self._free())
            return
        if self._shape(self.mapping["start"]) == "time" and "date" not in self.mapping:
            found = self._timed("start", "day") or self._timed("date", "day", "moment")
            if len(found) == 1 and self._open("date"):
                self.mapping["date"] = found[0]
            else:
                days = found or [i for i in self._free() if self._shape(i) in ("day", "moment")]
                self._ask("date", "The start holds only times, and their day is in doubt.", days)
        if self._open("end"):
            self._take("end", self._timed("end", "moment", "time") or self._timed("end", "day"))
        if (
            "end" in self.mapping
            and self._shape(self.mapping["end"]) == "time"
            and self._open("end_date")
        ):
            self._take("end_date", self._timed("end", "day"))

    def _optional(self, field: str) -> None:
        found = self._best(field, lambda index: self._fits(field, index))
        if field == "reference" and not found:
            found = self._best("event", self._is_identifier)
        if field == "component":  # "Equipment cost" and the like are about something else.
            found = [i for i in found if senses(self.names[i])[field][0] == EXACT]
        if field == "kind" and not found:
            found = [i for i in self._free() if self._only_kinds(i)]
        self._take(field, found)
        doubted = [] if found else self._best(field, lambda index: bool(self._values[index]))
        self.notes += [
            f'"{self.names[index]}" is left out: its values do not read as {field}.'
            + " So every record counts as forced; see --value and --kind." * (field == "kind")
            for index in doubted
            if senses(self.names[index])[field][0] == EXACT or field == "kind"
        ]

    def _take(self, field: str, found: list[int]) -> None:
        found = sorted(found, key=lambda index: -len(self._values[index]))
        filled = [len(self._values[index]) for index in found]
        if len(found) == 1 or (found and filled[0] > 1.5 * filled[1]):
            self.mapping[field] = found[0]
        elif found:
            listed = " and ".join(f'"{self.names[index]}"' for index in found)
            self.notes.append(
                f"{listed} could each be {field}, so none is taken. To take one, map it by hand."
            )

    def _only_kinds(self, index: int) -> bool:
        words = {plain_words(cells.text_of(cell)) for cell in self._values[index]}
        kinds = {meanings("kinds").get(word) for word in words}
        return None not in kinds and {"forced", "planned"} <= kinds

    def _is_identifier(self, index: int) -> bool:
        texts = [cells.text_of(cell) for cell in self._values[index]]
        coded = all(re.fullmatch(r"\S*\d{3}\S*", text) for text in texts)
        return coded and len(texts) > 1 and len(set(texts)) > 0.9 * len(texts)

    def _fits(self, field: str, index: int) -> bool:
        values, name = self._values[index][:200], self.names[index]
        if field == "reference":
            # A bare "ID" that counts the rows starts again in every file, and identifies nothing.
            texts = [cells.text_of(cell) for cell in values]
            return len(texts) < 3 or texts not in (
                [str(n + k) for n in range(len(texts))] for k in (0, 1)
            )
        if field in TEXT_FIELDS:
            return True
        readers: Mapping[str, Callable[[Any], object]] = {
            "kind": lambda cell: (
                kind_meant(cell, name) or name_key(str(cell)) in self.options.kinds
            ),
            "renewal": lambda cell: plain_words(cells.text_of(cell)) in meanings("answers"),
            "duration_min": lambda cell: cells.read_duration(cell, ".") is not None,
            **dict.fromkeys(DAY_FIELDS, lambda cell: cells.is_number(cell) or shape_of([cell])),
        }
        read = readers.get(field, lambda cell: cells.is_number(without_unit(cell, field)[0]))
        good = 0
        for cell in values:
            try:
                good += bool(read(cell))
            except InputError:
                continue
        return 2 * good >= len(values) and (bool(values) or field != "kind")


def unit_factor(field: str, text: str) -> float | None:
    """The factor to Lineward's own unit, if the text names a unit of this field."""
    if field not in _WITH_UNITS:
        return None
    factor = meaning_within(field, words_of(text)) or meaning_within(field, text)
    return float(factor) if factor else None


def without_unit(cell: Any, field: str) -> tuple[Any, float | None]:
    """A cell such as "20 kV" as its number and its unit's factor."""
    found = re.fullmatch(r"(.*\d) ?([A-Za-z]+)", cell.strip()) if isinstance(cell, str) else None
    factor = unit_factor(field, found[2]) if found else None
    return (found[1], factor) if found and factor else (cell, None)


_WITH_UNITS = (
    "energy_kwh",
    "length_km",
    "voltage_kv",
    "power_mw",
    "capacity_mva",
    "energy_price",
    "customer_minutes",
)
