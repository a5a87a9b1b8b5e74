"""Reading and writing a list of actions as a table."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from lineward.domain.register.actions import ACTION_FIELDS, DEVICE_KEYS, Action, checked_action
from lineward.domain.register.lines import Cause
from lineward.exchange.files.sheets import Sheet
from lineward.exchange.layout.columns import column_index
from lineward.exchange.layout.table_layout import Layout
from lineward.exchange.options import ImportOptions
from lineward.exchange.rows.reader import Reader, Reading
from lineward.exchange.values.cells import text_of
from lineward.exchange.values.headers import Header
from lineward.support.document import Cell
from lineward.support.errors import InputError, LinewardError, no_progress
from lineward.support.text.names import name_key, plain_words, tidy

COLUMNS = ("action", *(spec.key for spec in ACTION_FIELDS[1:]))
_NEEDED = ("action", "causes", "reduction", "lasts_years")
_NEEDED_FOR_DEVICES = ("action", "device", "lasts_years")
_SEARCHED_ROWS = 60
_MISSPELT = 0.75
"""A header at least this like a column's name is taken for a slip, which must not pass unseen."""


def action_rows(actions: Iterable[Action]) -> list[list[Cell]]:
    """Return the actions as rows under `COLUMNS`."""

    def cell(value: Any) -> Cell:
        return ("yes" if value else "no") if isinstance(value, bool) else value

    return [[cell(getattr(action, spec.key)) for spec in ACTION_FIELDS] for action in actions]


def read_actions(
    sheets: Sequence[Sheet], options: ImportOptions, causes: Sequence[Cause]
) -> tuple[list[Action], Reading]:
    """Return the sound actions, and a reading with the rows refused and the columns left out."""
    layout = _find_layout(sheets, options)
    if layout.sheet.problem:
        raise LinewardError(layout.sheet.problem)
    reader = Reader(layout, options, no_progress)
    reader.reading.notes += layout.sheet.notes
    values: dict[str, list[Any]] = {"name": reader.names("action")}
    for spec in ACTION_FIELDS[1:]:
        if spec.kind == "flag":
            values[spec.key] = reader.answers(spec.key)
        elif spec.kind == "choice":
            known = {plain_words(label): key for key, label in spec.choices}
            values[spec.key] = [known.get(plain_words(n), n) for n in reader.names(spec.key)]
        elif spec.kind == "text":
            values[spec.key] = reader.texts(spec.key)
        else:
            values[spec.key] = reader.amounts(replace(spec, label=spec.key))
            _refuse_open_questions(reader, spec.key, values[spec.key])
    actions, first = [], dict[str, int]()
    for place in range(reader.size):
        action = Action(**{key: column[place] for key, column in values.items()})
        if (earlier := first.setdefault(action.key, place)) != place and action.name:
            row = reader.table.numbers[earlier]
            reader.refuse(place, "action", f"Row {row} names the same action. Keep one of them.")
        try:
            action = checked_action(action, causes)
        except InputError as error:
            reader.refuse(place, "action" if error.key == "name" else error.key, str(error))
        if place in reader.problems and action.name:
            key, reason = reader.problems[place]
            reader.problems[place] = key, f"{action.name}: {reason}"
        actions.append(action)
    filler = {place for place in reader.problems if _is_filler(reader, place)}
    reading = reader.finish({"action": actions}, filler)
    return reading.values["action"], reading


def _refuse_open_questions(reader: Reader, key: str, amounts: Sequence[Any]) -> None:
    """Refuse "tbd" or "?", which a log may say for a blank, but here would be a price of 0."""
    for place, cell in enumerate(reader.cells.get(key, ())):
        text = text_of(cell)
        if amounts[place] is None and text.strip(" -–—") and place not in reader.problems:
            reader.refuse(place, key, f'"{text}" is not a number. Give one, or leave it empty.')


def _is_filler(reader: Reader, place: int) -> bool:
    """Return whether a row is blank, or repeats the header."""
    headers = reader.layout.columns
    return all(text_of(cells[place]) in ("", headers[key]) for key, cells in reader.cells.items())


def _find_layout(sheets: Sequence[Sheet], options: ImportOptions) -> Layout:
    found = []
    for sheet in sheets:
        if (
            options.sheet
            and not sheet.separator
            and name_key(sheet.name) != name_key(options.sheet)
        ):
            continue
        wanted = plain_words(options.columns.get("action", "action"))
        for number, row in enumerate(islice(sheet.rows(), _SEARCHED_ROWS), 1):
            names = [tidy(text_of(cell)) for cell in row]
            if wanted in map(plain_words, names):
                found.append((sheet, Header(names, number, 0)))
                break
    if not found:
        raise LinewardError(
            "This is not a list of actions. It needs a header row with the columns "
            f"{', '.join(_NEEDED)}, and cost_per_km or cost_per_line. Export the example actions "
            "to see one."
        )
    if len(found) > 1:
        listed = ", ".join(sheet.name for sheet, _ in found)
        raise LinewardError(f"Several sheets list actions: {listed}. Keep one of them.")
    sheet, header = found[0]
    layout = Layout(sheet, header, _mapping(header.names, options), [], [], None, False)
    if left_out := [name for name in layout.left_out if name]:
        layout.notes.append(f"Not read from the list of actions: {', '.join(left_out)}.")
    return layout


def _mapping(names: list[str], options: ImportOptions) -> dict[str, int]:
    own = {plain_words(column): column for column in COLUMNS}
    if wrong := options.columns.keys() - set(COLUMNS):
        raise LinewardError(f'"{min(wrong)}" is not a field. The fields are: {", ".join(COLUMNS)}.')
    mapping = {key: column_index(names, name) for key, name in options.columns.items() if name}
    for index, name in enumerate(names):
        key = own.get(plain_words(name))
        if key and key not in options.columns and mapping.setdefault(key, index) != index:
            raise LinewardError(f'Two columns are named "{name}". Remove one of them.')
    # In a list with no devices, a column such as "Service" is no slip for one of theirs.
    has_devices = bool(mapping.keys() & DEVICE_KEYS)
    settled = {*mapping, *options.columns, *(() if has_devices else DEVICE_KEYS)}
    missing = [words for words, key in own.items() if key not in settled]
    for index, name in enumerate(names):
        near = difflib.get_close_matches(plain_words(name), missing, 1, _MISSPELT)
        if near and index not in mapping.values():
            if near[0].endswith(" km") and not plain_words(name).split()[-1].startswith("k"):
                raise LinewardError(
                    f'A list of actions has no column "{name}". Give the figures for each km, '
                    f'and name the column "{own[near[0]]}".'
                )
            raise LinewardError(
                f'A list of actions has no column "{name}". Did you mean "{own[near[0]]}"? '
                "Rename it, or remove it."
            )
    needed = _NEEDED_FOR_DEVICES if has_devices else _NEEDED
    if lacking := [key for key in needed if key not in mapping]:
        raise LinewardError(f'The list of actions has no column "{lacking[0]}". Add it.')
    return mapping
