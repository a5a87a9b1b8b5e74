"""Reading XLSX, XLS and ODS within bounded memory.

A small workbook can unpack to any size, by compression or by repeated cells. So it is read by a
process of its own, which is ended if it outgrows its file.
"""

import multiprocessing
import os
import struct
import sys
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any
from xml.parsers.expat import ExpatError

from lineward.exchange.files.survey import Block, Survey
from lineward.exchange.files.survey_xls import survey_xls
from lineward.exchange.files.survey_xml import survey_archive
from lineward.exchange.options import LONGEST_CELL, MOST_BYTES, MOST_ROWS, too_large
from lineward.support.errors import LinewardError, Progress

_BASE_MEMORY = 300_000_000
_MOST_MEMORY = 4_000_000_000
_MOST_PACKING = 200
_OVERLONG = f"has a cell of over {LONGEST_CELL:,} characters, in "


@dataclass
class SheetRows:
    """A sheet's rows from row 1, with errors as their text and merged cells filled down.

    `filled_down` holds the merged cells that gave their value to other rows. `survey` keeps only
    the far cells, and is none if the sheet could not be looked through.
    """

    rows: list[list[Any]] = field(default_factory=list)
    filled_down: list[Block] = field(default_factory=list)
    survey: Survey | None = None


def read_workbook(path: Path, progress: Progress) -> dict[str, SheetRows]:
    import psutil

    allowed = min(_BASE_MEMORY + 12 * _unpacked_size(path), _MOST_MEMORY)
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    reader = context.Process(target=_read, args=(str(path), theirs, allowed), daemon=True)
    reader.start()
    theirs.close()
    sheets: dict[str, SheetRows] = {}
    rows = received = 0
    try:
        while True:
            progress(0.1, "Reading the workbook")
            if not ours.poll(0.02):
                if psutil.Process(reader.pid).memory_info().rss > 2 * allowed:
                    break
                continue
            name, batch = ours.recv()
            if name is None:
                if batch.startswith(_OVERLONG):
                    raise LinewardError(f"{path.name} {batch}. Shorten it.")
                if "limit exceeded" in batch:
                    break
                if batch:
                    raise _unreadable(path, batch)
                return sheets
            if isinstance(batch, SheetRows):
                sheets[name] = batch
                continue
            sheets[name].rows.extend(batch)
            rows, received = len(sheets[name].rows), received + len(batch) * len(batch[0])
            if rows > MOST_ROWS or 8 * received > allowed:
                break
    except (EOFError, OSError, psutil.Error):
        # The reader died: of the memory that it was allowed, unless it could not even start.
        reader.join(5)
        if reader.exitcode == 1:
            raise _unreadable(path, "the reader did not start") from None
    finally:
        reader.kill()
        reader.join()
        ours.close()
    raise too_large(f"{path.name} unpacks far beyond its size")


def _unreadable(path: Path, why: object) -> LinewardError:
    return LinewardError(
        f"{path.name} cannot be read as a workbook ({why}). If it has a password or is damaged, "
        "open it in a spreadsheet and save a plain copy."
    )


def _unpacked_size(path: Path) -> int:
    size = path.stat().st_size
    if not zipfile.is_zipfile(path):
        return size
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError) as error:
        raise _unreadable(path, error) from error
    if unpacked > min(MOST_BYTES, max(_MOST_PACKING * size, 50_000_000)):
        raise too_large(f"{path.name} unpacks to {unpacked / 1e6:,.0f} MB, far beyond its size")
    return unpacked


def _overlong_cell(rows: list[list[Any]]) -> str:
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row, 1):
            if isinstance(cell, str) and len(cell) > LONGEST_CELL:
                return f"row {number}, column {column}"
    return ""


def _surveyed(file: IO[bytes]) -> tuple[dict[str, Survey] | list[Survey] | None, IO[bytes]]:
    """Return the sheets' surveys, by name or in order, and the file that calamine should read."""
    surveys: dict[str, Survey] | list[Survey] | None
    try:
        if file.read(2) == b"PK":
            with zipfile.ZipFile(file) as archive:
                surveys, copy = survey_archive(archive)
        else:
            file.seek(0)
            surveys, copy = survey_xls(file.read())
    except (ExpatError, ValueError, LookupError, struct.error):
        surveys, copy = None, None  # Calamine is more forgiving, or else names the damage.
    file.seek(0)
    return surveys, copy or file


def _write_errors(rows: list[list[Any]], survey: Survey) -> None:
    far = {block[:2] for block in survey.far}
    errors = [(block, text) for block, text in survey.errors if block[:2] not in far]
    if not errors:
        return
    width = max(len(rows[0]) if rows else 0, *(block.left + block.width for block, _ in errors))
    rows += [[] for _ in range(len(rows), max(block.top + block.height for block, _ in errors))]
    for row in rows:
        row += [""] * (width - len(row))
    for block, text in errors:
        for row in rows[block.top : block.top + block.height]:
            row[block.left : block.left + block.width] = [text] * block.width


def _fill_down(rows: list[list[Any]], merged: list[Block]) -> list[Block]:
    """Repeat each merged cell down its rows, and return the blocks that were filled.

    A row with nothing of its own only makes the row above it taller, and stays blank.
    """
    filled = []
    for block in merged:
        top, left = block.top, block.left
        if top < len(rows) and left < len(rows[top]) and rows[top][left] != "":
            below = [row for row in rows[top + 1 : top + block.height] if row.count("") < len(row)]
            for row in below:
                row[left] = rows[top][left]
            if below:
                filled.append(block)
    return filled


def _page(sheet: Any, survey: Survey | None) -> SheetRows:
    rows = sheet.to_python(skip_empty_area=False)
    ranges = sheet.merged_cell_ranges or ()
    merged = [Block(top, left, bottom - top + 1) for (top, left), (bottom, _) in ranges]
    if survey is None:
        return SheetRows(rows, _fill_down(rows, merged))
    _write_errors(rows, survey)
    return SheetRows(rows, _fill_down(rows, merged + survey.merged), Survey(far=survey.far))


def _read(path: str, pipe: Any, allowed: int) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    if sys.platform == "linux":
        import resource

        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + allowed, used + allowed))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        with open(path, "rb") as file:
            surveys, source = _surveyed(file)
            book = CalamineWorkbook.from_filelike(source)
        if isinstance(surveys, list):
            surveys = dict(zip(book.sheet_names, surveys, strict=True))
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                page = _page(book.get_sheet_by_name(about.name), (surveys or {}).get(about.name))
                rows, page.rows = page.rows, []
                if place := _overlong_cell(rows):
                    pipe.send((None, f"{_OVERLONG}{place} of the sheet {about.name}"))
                    return
                if rows or (page.survey and page.survey.far):
                    pipe.send((about.name, page))
                for first in range(0, len(rows), 2_000):
                    pipe.send((about.name, rows[first : first + 2_000]))
        pipe.send((None, ""))
    except MemoryError:
        pass
    except Exception as error:
        pipe.send((None, str(error) or type(error).__name__))
