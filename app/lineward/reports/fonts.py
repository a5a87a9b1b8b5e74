"""The fonts of a report: the shipped ones, and the system's for the scripts that they lack."""

import struct
import unicodedata
from collections.abc import Collection
from functools import cache
from pathlib import Path

import typst

from lineward.support.disk.folders import shipped
from lineward.support.text.names import script_of

_WHOLE_UNICODE = (3, 10)
"""The platform and encoding of the character map that lists ranges of 32-bit codes."""
_INVISIBLE = ("Cc", "Cf", "Cs", "Zl", "Zp")


def lacking(text: str) -> set[str]:
    """Return the characters that the regular or the bold font has no glyph for."""
    beyond_ascii = {char for char in set(text) if not char.isascii()}
    visible = {char for char in beyond_ascii if unicodedata.category(char) not in _INVISIBLE}
    return {char for char in visible if ord(char) not in _shipped_codes()}


def families(lacked: Collection[str]) -> list[str]:
    """Return the fonts to try in turn, before any other that the system has.

    DejaVu Sans has only part of some scripts, and letters from two fonts do not join. So a font
    for the whole script comes before it.
    """
    scripts = sorted({script_of(char) for char in lacked if char.isalpha()})
    return ["Inter", *(f"Noto Sans {script}" for script in scripts), "DejaVu Sans"]


def available(lacked: Collection[str]) -> typst.Fonts:
    """Load the fonts. The system's are left out unless needed, as a search can take seconds."""
    folders = [shipped("resources", "fonts")]
    return typst.Fonts(bool(lacked), include_embedded_fonts=False, font_paths=folders)


def caution(lacked: Collection[str], fonts: typst.Fonts) -> str:
    """Return a caution if some of the characters will print as boxes, or else a blank."""
    if not lacked or _prints(" ".join(lacked), fonts):
        return ""
    first = next((char for char in sorted(lacked) if not _prints(char, fonts)), None)
    if first is None:
        return ""
    name = unicodedata.name(first, "").lower() or f"U+{ord(first):04X}"
    return (
        f"Some characters print as boxes, such as {name}: no font on this computer has them. "
        "Install one that does, and print again."
    )


def _prints(text: str, fonts: typst.Fonts) -> bool:
    """Return whether all of a text prints. Archival PDF refuses a character that no font has."""
    try:
        typst.compile(
            b'#text(font: "Inter", sys.inputs.text)',
            font_paths=fonts,
            sys_inputs={"text": text},
            pdf_standards="a-2b",
        )
    except typst.TypstError:
        return False
    return True


@cache
def _shipped_codes() -> set[int]:
    return set.intersection(*map(_codes, shipped("resources", "fonts").glob("*.ttf")))


def _codes(path: Path) -> set[int]:
    """Read the code points in a TrueType font's `cmap` table, in its format 12."""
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
