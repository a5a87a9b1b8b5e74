"""A file, or pasted text, as sheets of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

from lineward.exchange.files.encoding import find_encoding
from lineward.exchange.files.garbling import as_it_stands, find_garbling, ungarbled
from lineward.exchange.files.layers import Layer, is_gis, read_layers
from lineward.exchange.files.survey import Block
from lineward.exchange.files.workbook import SheetRows, read_workbook
from lineward.exchange.options import LONGEST_CELL, MOST_BYTES, QuestionError, too_large
from lineward.exchange.values.headers import known_words
from lineward.support.disk.databases import refuse_database
from lineward.support.errors import LinewardError, Progress, no_progress
from lineward.support.text.advice import advice

_SEPARATORS = ",;\t|"
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ROWS_SEARCHED = 2_000


@dataclass(frozen=True)
class Sheet:
    """`rows` starts afresh at row 1 each time. A workbook's sheet has no separator.

    `notes` are for whoever imports the sheet, and `problem` says why nobody may.
    The sheet of a GIS file's `layer` has a row for each feature, and no header.
    """

    name: str
    rows: Callable[[], Iterator[list[Any]]]
    separator: str = ""
    encoding: str = ""
    file: str = ""
    filled_down: Sequence[Block] = ()
    notes: Sequence[str] = ()
    problem: str = ""
    layer: Layer | None = None

    @property
    def noun(self) -> str:
        return "layer" if self.layer else "sheet"

    @property
    def source(self) -> str:
        """Name the file, and the sheet or the layer if it has those."""
        if self.separator:
            return self.file or self.name
        return f"{self.file}, {self.noun} {self.name}"


def about(source: str, error: LinewardError) -> LinewardError:
    """Return the same error or question, with the name of its table before it."""
    if source not in str(error):
        error.args = (f"{source}: {error}",)
        if isinstance(error, QuestionError):
            error.question = f"{source}: {error.question}"
    return error


def open_file(path: Path, encoding: str = "", progress: Progress = no_progress) -> list[Sheet]:
    """Open a file's sheets. Its kind is told from its content, as exports are often misnamed."""
    try:
        if not path.is_dir() and is_gis(path):
            layers = read_layers(path, encoding, progress)
            return [Sheet(one.name, one.rows, file=path.name, layer=one) for one in layers]
        refuse_database(
            path, advice(window="Use File > Open database.", command="Give it to --db instead.")
        )
        if path.exists() and not path.is_file():
            raise LinewardError(f"{path} is not a file. Give the name of a log.")
        if path.stat().st_size > MOST_BYTES:
            raise too_large(f"{path.name} is over 1 GB")
        with path.open("rb") as file:
            if file.read(4) in _WORKBOOK_MARKS:
                book = read_workbook(path, progress)
                return [_book_sheet(path.name, name, page) for name, page in book.items()]
        found = find_encoding(path, encoding)
    except OSError as error:
        raise LinewardError(f"Could not read {path}: {error.strerror}. Check the name.") from error
    sheet = _text_sheet(
        path.name, lambda: path.open(encoding=found, newline=""), found, may_mend=not encoding
    )
    return [replace(sheet, file=path.name)]


def open_files(
    paths: Sequence[Path], encoding: str = "", progress: Progress = no_progress
) -> list[list[Sheet]]:
    """Open each file's sheets. Files of one name are told apart by their folders."""
    paths, files = list(dict.fromkeys(paths)), []
    names = Counter(path.name for path in paths)
    for path in paths:
        try:
            sheets = open_file(path, encoding, progress)
        except LinewardError as error:
            raise (about(path.name, error) if len(paths) > 1 else error) from None
        if not sheets and len(paths) > 1:
            raise LinewardError(f"{path.name} is an empty workbook. Leave it out.")
        name = path.name if names[path.name] == 1 else str(Path(path.parent.name, path.name))
        files.append([replace(sheet, file=name) for sheet in sheets])
    return files


def _book_sheet(file: str, name: str, page: SheetRows) -> Sheet:
    texts = (cell for row in page.rows[:_ROWS_SEARCHED] for cell in row if isinstance(cell, str))
    notes = as_it_stands(find_garbling(texts))
    sheet = Sheet(name, page.rows.__iter__, file=file, filled_down=page.filled_down, notes=notes)
    if page.survey is None:
        note = (
            "This workbook could not be searched for error cells, such as #REF!, so any that it "
            "has are read as blanks. To have them found, save it as XLSX from a spreadsheet."
        )
        return replace(sheet, notes=[*notes, note])
    if not (far := page.survey.far):
        return sheet
    if page.survey.only_strays and len(page.rows) > 1:
        cells = ", ".join(block.name for block in far)
        return replace(sheet, notes=[*notes, f"Passed over as stray, far from the table: {cells}."])
    problem = (
        f"{sheet.source} unpacks far beyond its size, since it has cells as far out as "
        f"{max(far, key=lambda b: (b.top + 1) * (b.left + 1)).name}. Delete them, or move them "
        "up to the table."
    )

    def refuse() -> Iterator[list[Any]]:
        raise LinewardError(problem)

    return replace(sheet, rows=sheet.rows if len(page.rows) > 1 else refuse, problem=problem)


def open_pasted(text: str) -> list[Sheet]:
    return [_text_sheet("the pasted rows", lambda: io.StringIO(text, newline=""), "")]


def _text_sheet(
    name: str, opened: Callable[[], TextIO], encoding: str, *, may_mend: bool = False
) -> Sheet:
    csv.field_size_limit(LONGEST_CELL)

    def written() -> Iterator[str]:
        try:
            with opened() as file:
                first = file.readline().lstrip("\ufeff")
                yield first
                yield from file
        except UnicodeError as error:
            where = advice(window="in step 1", command="with --encoding")
            raise LinewardError(
                f"{name} is not valid {encoding} text. Name its real encoding {where}."
            ) from error
        except OSError as error:
            raise LinewardError(f"Could not read {name}: {error.strerror}.") from error

    lines, notes = ungarbled(name, written, encoding, may_mend)
    head = list(islice(lines(), 200))
    declared = re.fullmatch(r'"?sep=(.)"?[,;]*\s*', head[0], re.IGNORECASE)
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda mark: _fit(head, mark))
    padded = separator != " " and any(f'{separator} "' in line for line in head)

    def rows() -> Iterator[list[Any]]:
        source = lines()
        if declared:
            next(source)
            yield []
        reader, read = csv.reader(source, delimiter=separator, skipinitialspace=padded), 0
        try:
            for row in reader:
                if reader.line_num > read + 1 and _holds_rows(row, separator):
                    raise csv.Error("a cell has swallowed the rows after it")
                read = reader.line_num
                yield row
        except csv.Error as error:
            raise LinewardError(
                f"{name} has a stray quotation mark on line {read + 1} ({error}). Mend it, or save "
                "the file from a spreadsheet."
            ) from error

    return Sheet(name, rows, separator, encoding, notes=notes)


def _holds_rows(row: list[str], separator: str) -> bool:
    """Return whether a cell of several lines holds what looks like another row of the table."""
    dated = re.compile(rf"(^|{re.escape(separator)})\"?\d{{1,4}}[-/.]\w{{1,3}}[-/.]\d{{2,4}}")
    later = (line for cell in row for line in cell.splitlines()[1:])
    return any(
        line.count(separator) >= max(len(row) - 2, 1) and dated.search(line) for line in later
    )


def _fit(head: list[str], separator: str) -> tuple[int, int, int]:
    """Score a separator on the first lines: by known headers, then even rows, then width."""
    try:
        rows = [row for row in csv.reader(head, delimiter=separator) if len(row) > 1]
    except csv.Error:
        rows = []
    if not rows:
        return 0, 0, 0
    width, even = Counter(map(len, rows)).most_common(1)[0]
    return max(known_words(row) for row in rows[:30]), even, width
