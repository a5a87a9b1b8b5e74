"""Looking through an XLS file for error cells and far cells.

The file is a small file system, in which one stream holds the workbook as a run of records.
"""

import io
import struct
from collections.abc import Iterator, Sequence
from typing import IO

from lineward.exchange.files.survey import OTHER_ERROR, Block, Survey, far_blocks

_LAST_SECTOR = 0xFFFFFFFA
_SMALL_SECTOR, _SMALL_STREAM, _ENTRY = 64, 4096, 128
_BEGIN, _END, _SHEET, _DIMENSIONS = 0x809, 0x0A, 0x85, 0x200
_FORMULA, _FLAG_OR_ERROR, _NUMBERS, _FORMULA_TEXT = 0x06, 0x205, 0xBD, 0x207
_CELLS = (_FORMULA, _FLAG_OR_ERROR, _NUMBERS, 0x203, 0x204, 0x27E, 0xFD, 0xD6)
_ERRORS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}


def survey_xls(data: bytes) -> tuple[list[Survey], IO[bytes] | None]:
    """Survey each sheet in order. Also return a copy without far cells, if the file has any."""
    places, size = _workbook_sectors(data)
    stream = _joined(data, places, size)
    surveys, silenced = [], []
    for kind, _, body in _records(stream, 0):
        if kind == _SHEET:
            survey, unwanted = _survey(stream, int.from_bytes(body[:4], "little"))
            surveys.append(survey)
            silenced += unwanted
    if not silenced:
        return surveys, None
    copy = bytearray(data)
    for at in (first + byte for first in silenced for byte in (0, 1)):
        copy[places[at // size] + at % size] = 0xFF  # A record of no known kind is passed over.
    return surveys, io.BytesIO(copy)


def _survey(stream: bytes, begins: int) -> tuple[Survey, list[int]]:
    """Survey a sheet, and find where the records begin that calamine must not see."""
    survey, sizes = Survey(), []
    filled: list[Block] = []
    for kind, at, body in _records(stream, begins):
        if kind == _DIMENSIONS:
            sizes.append(at)
        elif kind == _FORMULA_TEXT and filled:
            filled[-1] = filled[-1]._replace(ends=at)
        elif kind in _CELLS:
            row, column = struct.unpack_from("<HH", body)
            width = (len(body) - 6) // 6 if kind == _NUMBERS else 1
            filled.append(Block(row, column, 1, width, at, at))
            if kind == _FLAG_OR_ERROR and body[7]:
                survey.errors.append((filled[-1], _ERRORS.get(body[6], OTHER_ERROR)))
            elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
                survey.errors.append((filled[-1], _ERRORS.get(body[8], OTHER_ERROR)))
    survey.far = far_blocks(filled)
    unwanted = [at for block in survey.far for at in (block.begins, block.ends)]
    return survey, unwanted + sizes if unwanted else []


def _records(stream: bytes, at: int) -> Iterator[tuple[int, int, bytes]]:
    """Yield each record's kind, place and body in one part, without those of its charts."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, at, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _joined(data: bytes, places: Sequence[int], size: int) -> bytes:
    return b"".join(data[place : place + size] for place in places)


def _numbers(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)


def _chain(following: Sequence[int], sector: int) -> list[int]:
    chain: list[int] = []
    while sector <= _LAST_SECTOR:
        if len(chain) > len(following):
            raise ValueError("its sectors run in a circle")
        chain.append(sector)
        sector = following[sector]
    return chain


def _workbook_sectors(data: bytes) -> tuple[list[int], int]:
    """Return where each piece of the workbook's stream lies in the file, and a piece's size."""
    size = 1 << struct.unpack_from("<H", data, 30)[0]
    directory, _, _, small_table, _, more, extra = struct.unpack_from("<7I", data, 48)
    tables = list(_numbers(data[76:512]))
    for _ in range(min(extra, len(data) // size)):
        *listed, more = _numbers(data[(more + 1) * size : (more + 2) * size])
        tables += listed
    following = _numbers(_joined(data, [(n + 1) * size for n in tables if n <= _LAST_SECTOR], size))

    def places(first: int) -> list[int]:
        return [(sector + 1) * size for sector in _chain(following, first)]

    entries = _joined(data, places(directory), size)
    streams = {
        entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0].lower(): (
            struct.unpack_from("<II", entries, at + 116)
        )
        for at in reversed(range(0, len(entries), _ENTRY))
    }
    if not (found := streams.get("workbook") or streams.get("book")):
        raise ValueError("it holds no workbook")
    if found[1] >= _SMALL_STREAM:
        return places(found[0]), size
    # A short stream lies in small sectors, within the stream of the first entry.
    holder = places(struct.unpack_from("<I", entries, 116)[0])
    small = _chain(_numbers(_joined(data, places(small_table), size)), found[0])
    starts = (sector * _SMALL_SECTOR for sector in small)
    return [holder[at // size] + at % size for at in starts], _SMALL_SECTOR
