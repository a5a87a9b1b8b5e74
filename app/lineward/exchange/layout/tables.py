"""Choosing the tables of an import among several sheets and files, each with its own layout."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import islice
from pathlib import PurePath

from lineward.exchange.files.sheets import Sheet, about
from lineward.exchange.layout.columns import has_columns
from lineward.exchange.layout.table_layout import Layout, find_layout, no_such_sheet
from lineward.exchange.options import LOG, REGISTER, ImportOptions, QuestionError
from lineward.exchange.values.cells import text_of
from lineward.exchange.values.headers import senses, words_of
from lineward.exchange.values.meanings import HOURS_MINUTES
from lineward.exchange.values.moments import is_dated
from lineward.support.errors import LinewardError
from lineward.support.text.advice import advice
from lineward.support.text.names import did_you_mean, name_key, plain_words, tidy
from lineward.support.text.vocabulary import meaning_within

EVERY_SHEET = "*"
"""As `ImportOptions.sheet`, every sheet that holds a table. No sheet can have this name."""

_UNNAMED = re.compile(r"(sheet|foaie|folha|planilha|plan|hoja|feuil|feuille|tabelle) ?\d*")
_SUMMARY = re.compile(
    r"\b(summary|cover|totals?|pivot|overview|contents|sumar|centralizator|resumo|resumen|resume"
    r"|synthese|sommaire|ubersicht|zusammenfassung|deckblatt)\b"
)
_DATED = {"start", "date"}
_LOOKED_AT = 20
_MONTHS = 12


@dataclass(frozen=True)
class ImportTable:
    """A table's layout, and the options as they apply to it."""

    layout: Layout
    options: ImportOptions


@dataclass
class Tables:
    """`named` is true when several were asked for, so that every message must say which."""

    found: list[ImportTable] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    named: bool = False

    @property
    def shown(self) -> Layout:
        """Return the layout that is in doubt, or else the first."""
        return max((table.layout for table in self.found), key=lambda one: bool(one.question))


def find_tables(files: Sequence[Sequence[Sheet]], options: ImportOptions) -> Tables:
    """Find the tables of some files, in the order given."""
    if len(options.sheets) == 1:
        options = replace(options, sheet=options.sheets[0], sheets=())
    several = bool(options.sheets) or options.sheet == EVERY_SHEET
    tables = Tables(named=several or len(files) > 1)
    if options.line_name and options.line_from_source:
        raise LinewardError("Name the one line, or take each line from a name, but not both.")
    if options.target == REGISTER and (options.line_name or options.line_from_source):
        how = advice(window="Clear that in step 1", command="Leave out --line and --line-from-name")
        raise LinewardError(f"A register names a line in each row, not one for all. {how}.")
    if not tables.named:
        tables.found.append(ImportTable(_only_layout(files[0], options), options))
    else:
        _check_sheet_names(files, options)
        for sheets in files:
            _add_file(tables, sheets, options)
        _check_whole(tables, options)
    if not (options.sheet or options.sheets):
        unread = (sheet for sheets in files for sheet in sheets if sheet.problem)
        tables.notes += [f"Passed over: {sheet.problem}" for sheet in unread]
    if options.line_from_source:
        _name_lines(tables, files)
    return tables


def _only_layout(sheets: Sequence[Sheet], options: ImportOptions) -> Layout:
    """Call `find_layout`, and add "all of them" to its question about sheets."""
    try:
        # Sheets that are named after their lines are candidates, though they have no line column.
        unnamed = options.line_from_source and len(sheets) > 1 and not options.sheet
        if unnamed:
            sheets = [find_layout(sheets, replace(options, line_name="any")).sheet]
        return find_layout(sheets, options)
    except QuestionError as error:
        if error.option != "sheet":
            raise
        question = f"More than one {sheets[0].noun} holds a table to import."
        raise _which_sheets(question, sheets[0], error.choices) from None


def _which_sheets(question: str, sheet: Sheet, choices: Sequence[tuple[str, str]]) -> QuestionError:
    return QuestionError(
        question,
        f"--{sheet.noun} NAME, which may be repeated, or --all-{sheet.noun}s",
        "sheet",
        [(EVERY_SHEET, "all of them"), *choices],
    )


def _wanted(options: ImportOptions) -> Sequence[str]:
    if options.sheets or options.sheet in ("", EVERY_SHEET):
        return options.sheets
    return [options.sheet]


def _check_sheet_names(files: Sequence[Sequence[Sheet]], options: ImportOptions) -> None:
    names = list(dict.fromkeys(s.name for sheets in files for s in sheets if not s.separator))
    for name in _wanted(options) if names else ():
        if name_key(name) not in map(name_key, names):
            raise no_such_sheet(name, names, files[0][0].noun if files[0] else "sheet")


def _add_file(tables: Tables, sheets: Sequence[Sheet], options: ImportOptions) -> None:
    """Add a file's tables. Sheets with none are passed over; a file needs one unless empty."""
    if not sheets:
        raise LinewardError("The workbook is empty. Choose another file.")
    file, wanted = sheets[0].file or sheets[0].name, set(map(name_key, _wanted(options)))
    chosen = [s for s in sheets if s.separator or not wanted or name_key(s.name) in wanted]
    if not chosen:
        raise LinewardError(f"{file} has none of the sheets that were named. Leave it out.")
    found, errors = [], []
    for sheet in chosen:
        try:
            found.append(_table(sheet, options))
        except LinewardError as error:
            errors.append(about(sheet.source, error))
    if not found and not all(map(_is_empty, chosen)):
        raise errors[0]
    if len(found) > 1 and not wanted:
        found = [table for table in found if not _is_aside(table, found)] or found
    if len(found) > 1 and not (wanted or options.sheet):
        question = f"More than one {sheets[0].noun} of {file} holds a table to import."
        raise _which_sheets(question, sheets[0], [(t.layout.sheet.name,) * 2 for t in found])
    tables.found += found
    taken = {table.layout.sheet.name for table in found}
    for sheet in (sheet for sheet in chosen if sheet.name not in taken):
        if sheet.problem and (wanted or options.sheet):
            tables.notes.append(f"Passed over: {sheet.problem}")
        elif not sheet.problem:
            tables.notes.append(f"{sheet.source} holds no {options.target}, and is passed over.")


def _is_empty(sheet: Sheet) -> bool:
    """Return whether a sheet has at most a header, as a month with no interruptions has."""
    filled = (row for row in sheet.rows() if any(map(text_of, row)))
    return not sheet.layer and len(list(islice(filled, 2))) < 2


def _table(sheet: Sheet, options: ImportOptions) -> ImportTable:
    """Lay out a sheet's table, with those of the columns mapped by hand that it has."""
    options = replace(options, sheet="", sheets=())
    try:
        names = find_layout([sheet], options).header.names
    except LinewardError:
        names = find_layout([sheet], replace(options, columns={}, where=())).header.names
    columns = {f: name for name, f in options.other_columns.items() if has_columns(names, name)}
    columns |= {
        f: name for f, name in options.columns.items() if not name or has_columns(names, name)
    }
    options = replace(options, columns=columns, other_columns={})
    layout = find_layout([sheet], options)
    # An answer about one table must not overrule what another says of itself.
    unit = meaning_within("time_units", words_of(layout.columns.get("duration_min", "")))
    told = "hours" if options.duration_unit == HOURS_MINUTES else options.duration_unit
    if unit and told and unit != told:
        options = replace(options, duration_unit="")
        layout = find_layout([sheet], options)
    stored = (cell for row in layout.sample for cell in row if isinstance(cell, date))
    if options.swapped_dates == "yes" and any(cell.day > _MONTHS for cell in stored):
        options = replace(options, swapped_dates="no")
    return ImportTable(layout, options)


def _is_aside(table: ImportTable, among: Sequence[ImportTable]) -> bool:
    """Return whether a sheet is a cover or a summary, though it holds something like a table."""
    if (layout := table.layout).sheet.layer:
        return False
    others = [t.layout for t in among if t is not table and not _is_named_aside(t.layout)]
    others = [other for other in others if other.mapping.keys() - _DATED] or others
    poorer = all(other.mapping.keys() - layout.mapping.keys() for other in others)
    if _is_named_aside(layout) and (poorer or layout.question):
        return True
    if table.options.target != LOG:
        return poorer and not layout.mapping.keys() - {"line", "notes"}
    rows = layout.sample[:_LOOKED_AT]
    if sum(any(map(is_dated, row)) for row in rows) > 1:
        return False
    # Its one date is the day of a report, unless it is in a row like those of the other sheets.
    bare = not layout.mapping.keys() - _DATED
    return (bare and poorer) or (layout.question is not None and len(rows) > 2)


def _is_named_aside(layout: Layout) -> bool:
    return bool(_SUMMARY.search(plain_words(layout.sheet.name)))


def _check_whole(tables: Tables, options: ImportOptions) -> None:
    if not tables.found:
        raise LinewardError("Nothing to import: every table is empty. Check the files.")
    headers = [name for table in tables.found for name in table.layout.header.names]
    for name in filter(None, options.columns.values()):
        if not has_columns(headers, name):
            raise LinewardError(
                f'No table has a column named "{name}".{did_you_mean(name, headers)} '
                f"The columns are: {', '.join(dict.fromkeys(headers))}."
            )
    for table in tables.found:
        if options.duration_unit and not table.options.duration_unit:
            source, header = table.layout.sheet.source, table.layout.columns["duration_min"]
            tables.notes.append(f'{source}: "{header}" names its own unit, which is kept.')


def _name_lines(tables: Tables, files: Sequence[Sequence[Sheet]]) -> None:
    """Name the lines by sheet where a workbook has a sheet for each, and otherwise by file."""
    sheets = [table.layout.sheet for table in tables.found]
    by_sheet = len({sheet.file for sheet in sheets}) < len(sheets) or (
        len(files) == 1 and len(files[0]) > 1 and not _UNNAMED.fullmatch(name_key(sheets[0].name))
    )
    for place, table in enumerate(tables.found):
        sheet, header = table.layout.sheet, table.layout.columns.get("line", "")
        if "line" in senses(header) or table.options.columns.get("line"):
            tables.notes.append(f'{sheet.source} names its own lines, under "{header}".')
            continue
        if not sheet.file:
            how = advice(window="in step 1", command="with --line")
            raise LinewardError(f"Pasted rows have no name to take. Name their line {how}.")
        own = by_sheet and not sheet.separator and not _UNNAMED.fullmatch(name_key(sheet.name))
        alone = sum(other.file == sheet.file for other in sheets) == 1
        name = tidy(sheet.name if own or not alone else PurePath(sheet.file).stem)
        options = replace(table.options, line_name=name)
        tables.found[place] = ImportTable(find_layout([sheet], options), options)
        tables.notes.append(f'The rows of {sheet.source} are on the line "{name}".')
