"""Writing tables as CSV, as XLSX and for the clipboard. Text is never run as a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

from lineward.exchange.values.cells import guarded
from lineward.support.disk.files import replacing, temporary_folder
from lineward.support.document import Cell
from lineward.support.errors import LinewardError
from lineward.support.text import formats

Rows = Iterable[Sequence[Cell]]
_SHEET_ROWS = 1_048_576
_CELL_CHARACTERS = 32_767


def _plain(cell: Cell) -> str:
    if isinstance(cell, str):
        return guarded(cell)
    if isinstance(cell, date):
        return cell.isoformat()
    return "" if cell is None else repr(float(cell)).removesuffix(".0")


def write_csv(stream: TextIO, columns: Sequence[str], rows: Rows, separator: str = ",") -> None:
    """Write rows as CSV, with ISO 8601 dates and decimal points, whatever the locale."""
    writer = csv.writer(stream, delimiter=separator)
    writer.writerows([_plain(cell) for cell in row] for row in chain([columns], rows))


def for_clipboard(columns: Sequence[str], rows: Rows) -> str:
    """Return the rows tab-separated, with numbers as the user's spreadsheet expects them."""

    def shown(cell: Cell) -> str:
        if isinstance(cell, datetime):
            return cell.isoformat(" ")
        return formats.exact(cell) if isinstance(cell, float) else _plain(cell)

    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows([shown(cell) for cell in row] for row in chain([columns], rows))
    return text.getvalue()


def save_table(path: Path, columns: Sequence[str], rows: Rows) -> None:
    """Write XLSX, TSV or CSV, by the file's ending."""
    suffix = path.suffix.lower()
    if suffix in (".xls", ".ods", ".pdf"):
        raise LinewardError(f"Tables cannot be written as {suffix}. End the name in .xlsx or .csv.")
    with replacing(path) as scratch:
        if suffix == ".xlsx":
            scratch.write_bytes(_workbook(columns, rows))
            return
        # Without the byte-order mark, Excel reads UTF-8 as a legacy code page.
        text = io.StringIO()
        with scratch.open("w", encoding="utf-8", newline="") as file:
            write_csv(text, columns, rows, "\t" if suffix == ".tsv" else ",")
            content = text.getvalue()
            file.write(content if content.isascii() else "\ufeff" + content)


class _Packed(io.BytesIO):
    """It stays open, so that a zip file that an error left behind can still close quietly."""

    def close(self) -> None:
        pass


def _workbook(columns: Sequence[str], rows: Rows) -> bytes:
    from xlsxwriter.exceptions import FileCreateError

    packed = _Packed()
    with temporary_folder() as folder:
        try:
            _write_workbook(packed, folder, columns, rows)
        except FileCreateError as error:
            raise error.args[0] from None
    return packed.getvalue()


def _write_workbook(file: io.BytesIO, folder: Path, columns: Sequence[str], rows: Rows) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": folder}) as book:
        bold = book.add_format({"bold": True})
        styles = {
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
        }
        sheet: Any = None
        for count, row in enumerate(chain([None], rows), -1):
            place = count % (_SHEET_ROWS - 1) + 1
            if row is None or (place == 1 and count):
                sheet = book.add_worksheet()
                sheet.freeze_panes(1, 0)
                for index, name in enumerate(columns):
                    sheet.set_column(index, index, max(17, min(len(name) + 2, 40)))
                    sheet.write_string(0, index, name, bold)
            for index, cell in enumerate(row or ()):
                if isinstance(cell, date):
                    sheet.write_datetime(place, index, cell, styles[type(cell)])
                elif isinstance(cell, int | float):
                    sheet.write_number(place, index, cell)
                elif cell and len(cell) > _CELL_CHARACTERS:
                    raise LinewardError("A text is too long for a workbook's cell. Export as CSV.")
                elif cell and cell.startswith("<r>") and cell.endswith("</r>"):
                    # XlsxWriter would pass this through as the markup of rich text.
                    sheet.write_rich_string(place, index, cell[:1], cell[1:2], cell[2:])
                elif cell:
                    # A text cell is never a formula, but import drops an apostrophe or a lone dash.
                    fragile = cell[0] == "'" or not cell.strip(" -–—")
                    sheet.write_string(place, index, guarded(cell) if fragile else cell)
