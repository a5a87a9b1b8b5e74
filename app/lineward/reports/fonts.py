"""Which characters the shipped fonts can print."""

import struct
import unicodedata
from functools import cache
from pathlib import Path

from lineward.support.disk.folders import shipped

_WHOLE_UNICODE = (3, 10)
"""The platform and encoding of the character map that lists ranges of 32-bit codes."""
_INVISIBLE = ("Cc", "Cf", "Cs", "Zl", "Zp")


def lacking(text: str) -> set[str]:
    """The characters that the regular or the bold font has no glyph for."""
    beyond_ascii = {char for char in set(text) if not char.isascii()}
    visible = {char for char in beyond_ascii if unicodedata.category(char) not in _INVISIBLE}
    return {char for char in visible if ord(char) not in _shipped_codes()}


@cache
def _shipped_codes() -> set[int]:
    return set.intersection(*map(_codes, shipped("resources", "fonts").glob("*.ttf")))


def _codes(path: Path) -> set[int]:
    """Reads a TrueType font's `cmap` table, in its format 12."""
    font = path.read_bytes()
    (table_count,) = struct.unpack_from(">H", font, 4)
    tables = struct.iter_unpack(">4sIII", font[12 : 12 + 16 * table_count])
    cmap = next(offset for tag, _, offset, _ in tables if tag == b"cmap")
    (map_count,) = struct.unpack_from(">H", font, cmap + 2)
    maps = struct.iter_unpack(">HHI", font[cmap + 4 : cmap + 4 + 8 * map_count])
    start = cmap + next(offset for *kind, offset in maps if tuple(kind) == _WHOLE_UNICODE)
    (range_count,) = struct.unpack_from(">I", font, start + 12)
    ranges = struct.iter_unpack(">III", font[start + 16 : start + 16 + 12 * range_count])
    return {code for first, last, _ in ranges for code in range(first, last + 1)}
