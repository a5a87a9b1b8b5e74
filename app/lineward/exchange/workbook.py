"""Reading XLSX, XLS and ODS within bounded memory.

A small workbook can unpack to any size, by compression, by repeated cells or by one cell in a far
corner. So it is read by a process of its own, which is ended if it outgrows its file.
"""

import multiprocessing
import os
import sys
import zipfile
from pathlib import Path
from typing import Any

from lineward.exchange.options import LONGEST_CELL, MOST_BYTES, MOST_ROWS, too_large
from lineward.support.errors import LinewardError, Progress

_BASE_MEMORY = 300_000_000
_MOST_MEMORY = 4_000_000_000
_MOST_PACKING = 200
_OVERLONG = f"has a cell of over {LONGEST_CELL:,} characters, in "


def read_workbook(path: Path, progress: Progress) -> dict[str, list[list[Any]]]:
    """The rows of every sheet, starting at row 1, with cells merged downwards filled in."""
    import psutil

    allowed = min(_BASE_MEMORY + 12 * _unpacked_size(path), _MOST_MEMORY)
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    reader = context.Process(target=_read, args=(str(path), theirs, allowed), daemon=True)
    reader.start()
    theirs.close()
    sheets: dict[str, list[list[Any]]] = {}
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
            sheets.setdefault(name, []).extend(batch)
            rows, received = len(sheets[name]), received + len(batch) * len(batch[0])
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
            book = CalamineWorkbook.from_filelike(file)
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(about.name)
                rows = sheet.to_python(skip_empty_area=False)
                if place := _overlong_cell(rows):
                    pipe.send((None, f"{_OVERLONG}{place} of the sheet {about.name}"))
                    return
                for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
                    for row in rows[top + 1 : bottom + 1]:
                        # An amount is counted once, however many rows it spans.
                        if left < len(row) and not isinstance(rows[top][left], float):
                            row[left] = rows[top][left]
                for first in range(0, len(rows), 2_000):
                    pipe.send((about.name, rows[first : first + 2_000]))
        pipe.send((None, ""))
    except MemoryError:
        pass
    except Exception as error:
        pipe.send((None, str(error) or type(error).__name__))
