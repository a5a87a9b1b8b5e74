"""Looking through an XLSX or ODS file for error cells, merged cells and far cells.

A quick search of the bytes clears most sheets. Only the others are parsed, as a stream.
"""

import io
import posixpath
import re
from collections.abc import Iterator
from typing import IO
from xml.parsers import expat
from zipfile import ZipFile

from lineward.exchange.files.survey import NO_VALUE, OTHER_ERROR, Block, Survey, far_blocks, fits

_CHUNK, _OVERLAP = 1_000_000, 200
_LETTERS = 26
_LONGEST_ERROR = 40
_BOOK, _LINKS, _ODS_CONTENT = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "content.xml"
_ROW = re.compile(rb"row [^>]*?\br=[\"'](\d+)")
_WIDE_CELL = re.compile(rb"r=[\"']([A-Z]{2,3})\d")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ />]")
_BARE_FORMULA = re.compile(
    rb"<(?:/(?:\w+:)?f|(?:\w+:)?f\b[^>]*/)>(?!<(?:\w+:)?v>[^<])(?=.{12})", re.S
)
_ERROR_TEXT = re.compile(r"#[A-Z][A-Z/0_]*[!?]|#N/A")
_ODS_CELLS = ("table-cell", "covered-table-cell")

Attributes = dict[str, str]


def survey_archive(archive: ZipFile) -> tuple[dict[str, Survey] | None, IO[bytes] | None]:
    """Return each sheet's survey (None for another format), and any copy without far cells."""
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    surveys: dict[str, Survey] = {}
    cuts: dict[str, list[Block]] = {}
    if _BOOK in members and _LINKS in members:
        parts, uncalculated = _xlsx_parts(archive, members)
        for name, member in parts.items():
            surveys[name] = Survey()
            if _needs_parsing(archive, member, uncalculated):
                surveys[name] = _XlsxSheet(uncalculated).survey(archive, member)
                cuts[member] = surveys[name].far
    elif _ODS_CONTENT in members:
        surveys = _OdsBook().surveys(archive, members[_ODS_CONTENT])
        cuts[members[_ODS_CONTENT]] = [block for one in surveys.values() for block in one.far]
    else:
        return None, None
    return surveys, _without(archive, cuts) if any(cuts.values()) else None


def _without(archive: ZipFile, cuts: dict[str, list[Block]]) -> IO[bytes]:
    copy = io.BytesIO()
    with ZipFile(copy, "w") as target:
        for name in archive.namelist():
            data, at = archive.read(name), 0
            with target.open(name, "w") as member:
                for block in cuts.get(name, ()):
                    member.write(data[at : block.begins])
                    at = data.index(b">", block.begins) + 1
                    if data[at - 2 : at] != b"/>":
                        at = data.index(b">", block.ends) + 1
                    if name.lower() == _ODS_CONTENT:  # Its cells are known only by their order.
                        gap = f'<table:table-cell table:number-columns-repeated="{block.width}"/>'
                        member.write(gap.encode())
                member.write(data[at:])
    copy.seek(0)
    return copy


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _elements(archive: ZipFile, member: str) -> Iterator[tuple[str, Attributes]]:
    found: list[tuple[str, Attributes]] = []
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: found.append((tag, attributes))
    parser.Parse(archive.read(member), True)
    return ((_local(tag), {_local(k): v for k, v in given.items()}) for tag, given in found)


def _xlsx_parts(archive: ZipFile, members: dict[str, str]) -> tuple[dict[str, str], bool]:
    """Return each sheet's part, and whether the writer left the formulas uncalculated."""
    links = {a.get("Id"): a.get("Target", "") for _, a in _elements(archive, members[_LINKS])}
    parts, uncalculated = {}, False
    for tag, given in _elements(archive, members[_BOOK]):
        if tag == "calcPr":
            uncalculated = given.get("fullCalcOnLoad") in ("1", "true")
        elif tag == "sheet":
            target = links.get(given.get("id"), "").lower()
            path = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")
            if member := members.get(path) or members.get(target):
                parts[given.get("name", "")] = member
    return parts, uncalculated


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * _LETTERS + ord(letter) - ord("A") + 1
    return number


def _needs_parsing(archive: ZipFile, member: str, uncalculated: bool) -> bool:
    height, width, filled, chunk = 0, _LETTERS, 0, b""
    formulas = _FORMULA if uncalculated else _BARE_FORMULA
    with archive.open(member) as part:
        while more := part.read(_CHUNK):
            chunk = chunk[-_OVERLAP:] + more
            if b't="e"' in chunk or b"t='e'" in chunk:
                return True
            if (b"<f" in chunk or b":f" in chunk) and formulas.search(chunk):
                return True
            filled += more.count(b"c>")
            height = max([height, *map(int, _ROW.findall(chunk))])
            wide = set(_WIDE_CELL.findall(chunk))
            width = max([width, *(_column_number(letters.decode()) for letters in wide)])
    return not fits(height, width, filled)


class _Walker:
    """Goes through the elements of one part. `text` gathers the text since it was last emptied."""

    def __init__(self) -> None:
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.row = self.column = self.begins = 0
        self.text = ""
        self.cell: Attributes = {}
        self.found = Survey()
        self.filled: list[Block] = []

    def walk(self, archive: ZipFile, member: str) -> None:
        self.parser.CharacterDataHandler = self._heard
        with archive.open(member) as part:
            self.parser.ParseFile(part)

    def _heard(self, text: str) -> None:
        self.text += text[:_LONGEST_ERROR]

    def block(self, height: int = 1, width: int = 1) -> Block:
        """Return the cell whose element ends here."""
        return Block(
            self.row, self.column, height, width, self.begins, self.parser.CurrentByteIndex
        )


class _XlsxSheet(_Walker):
    def __init__(self, uncalculated: bool) -> None:
        super().__init__()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._open, self._close
        self.value: str | None = None
        self.formula = False
        # Programs that cannot calculate store a 0 for every formula.
        self.placeholders = uncalculated
        self.zeros: list[Block] = []

    def survey(self, archive: ZipFile, member: str) -> Survey:
        self.walk(archive, member)
        if self.placeholders:
            self.found.errors += [(block, NO_VALUE) for block in self.zeros]
        self.found.far = far_blocks(self.filled)
        return self.found

    def _open(self, tag: str, given: Attributes) -> None:
        tag, self.text = _local(tag), ""
        if tag == "c":
            self.cell, self.begins = given, self.parser.CurrentByteIndex
            self.value, self.formula = None, False
            if name := given.get("r"):
                letters = name.rstrip("0123456789")
                self.row, self.column = int(name[len(letters) :]) - 1, _column_number(letters) - 1
        elif tag == "row":
            self.row, self.column = int(given.get("r", self.row + 1)) - 1, 0

    def _close(self, tag: str) -> None:
        tag = _local(tag)
        if tag in ("v", "t"):
            self.value = self.text.strip()
        elif tag == "f":
            self.formula = True
        elif tag == "row":
            self.row += 1
        elif tag == "c":
            if self.formula or self.value is not None or self.cell.get("t") == "e":
                self._take(self.block())
            self.column += 1

    def _take(self, block: Block) -> None:
        self.filled.append(block)
        kind = self.cell.get("t")
        empty_text = self.value == "" and kind in ("str", "inlineStr")
        if kind == "e":
            self.found.errors.append((block, self.value or OTHER_ERROR))
        elif self.formula and not self.value and not empty_text:
            self.found.errors.append((block, NO_VALUE))
        elif self.formula and self.value == "0":
            self.zeros.append(block)
        elif self.formula:
            self.placeholders = False


class _OdsBook(_Walker):
    def __init__(self) -> None:
        super().__init__()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._open, self._close
        self.sheets: dict[str, Survey] = {}
        self.height = 1
        self.shown: str | None = None

    def surveys(self, archive: ZipFile, member: str) -> dict[str, Survey]:
        self.walk(archive, member)
        return self.sheets

    def _open(self, tag: str, given: Attributes) -> None:
        tag = _local(tag)
        if tag in _ODS_CELLS:
            self.cell, self.begins, self.shown = given, self.parser.CurrentByteIndex, None
        elif tag == "p":
            self.text = ""
        elif tag == "table-row":
            self.column, self.height = 0, int(given.get("table:number-rows-repeated", 1))
        elif tag == "table":
            self.row, self.filled = 0, []
            self.found = self.sheets[given.get("table:name", "")] = Survey()

    def _close(self, tag: str) -> None:
        tag = _local(tag)
        if tag in _ODS_CELLS:
            width = int(self.cell.get("table:number-columns-repeated", 1))
            self._take(self.block(self.height, width))
            self.column += width
        elif tag == "p":
            self.shown = self.text.strip()
        elif tag == "table-row":
            self.row += self.height
        elif tag == "table":
            self.found.far = far_blocks(self.filled)

    def _take(self, block: Block) -> None:
        cell, shown = self.cell, self.shown or ""
        typed, formula = "office:value-type" in cell, "table:formula" in cell
        if (spanned := int(cell.get("table:number-rows-spanned", 1))) > 1:
            self.found.merged.append(Block(block.top, block.left, spanned))
        if typed or formula:
            self.filled.append(block)
        named = _ERROR_TEXT.fullmatch(shown)
        marked = cell.get("calcext:value-type") == "error"
        if marked or (formula and (named or shown.startswith("Err:"))):
            self.found.errors.append((block, shown if named else OTHER_ERROR))
        elif formula and not typed and self.shown != "":
            self.found.errors.append((block, NO_VALUE))
