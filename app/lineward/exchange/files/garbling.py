"""Noticing UTF-8 that some program read in a legacy code page, and then saved.

Windows PowerShell's `>` does so with the console's code page, and turns Ș into ╚ÿ. Excel does so
with a CSV file that has no byte-order mark. The result is valid text, so only its words show it.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from lineward.exchange.files.encoding import SIGNS
from lineward.support.errors import LinewardError
from lineward.support.text.advice import advice
from lineward.support.text.names import script_of

_CONSOLE_PAGES = ("cp437", "cp850", "cp852", "cp866", "cp737", "cp775", "cp857", "cp862", "cp720")
_WINDOWS_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp874")
# These read two bytes at a time, and so can swallow the separator that follows a letter.
_LOSSY_PAGES = ("cp932", "cp936", "cp949", "cp950")
_WORD = re.compile("[A-Za-z\x80-\U0010ffff]+")
_LATIN = re.compile("[A-Za-zªºÀ-žȘ-țƏəƠơƯưẠ-ỹ]+")
_BOX_DRAWING = re.compile("[\u2500-\u259f]")
# With the blocks of punctuation, currencies, arrows and mathematics, and the byte-order mark.
_USUAL_SIGN = re.compile(f"[{SIGNS}\u2000-\u22ff\ufeff]")
_SAMPLE_TEXTS, _SAMPLE_WORDS = 2_000, 100
# A sound word can pass for a garbled one by chance, but not this share of a file's words.
_TELLING_SHARE = 0.25
_HOW = "was garbled by the program that saved it (often PowerShell)"

Lines = Callable[[], Iterator[str]]


@dataclass(frozen=True)
class Garbling:
    """A word as it is, and as it was meant. `pages` could each have garbled the text."""

    seen: str
    meant: str
    pages: tuple[str, ...]
    is_certain: bool


def ungarbled(name: str, lines: Lines, encoding: str, may_mend: bool) -> tuple[Lines, list[str]]:
    """Return the lines to read, and a note if they were garbled."""
    garbling = find_garbling(lines())
    if garbling is None or not (may_mend and garbling.is_certain):
        return lines, as_it_stands(garbling)
    keep = "To take it as it stands, " + advice(
        window=f"type {encoding} as its encoding in step 1.", command=f"give --encoding {encoding}."
    )
    if page := _mending_page(garbling, lines()):
        note = (
            f'The text {_HOW}, and is mended: "{garbling.seen}" is read as "{garbling.meant}". '
            + keep
        )
        return lambda: (str(_restored(line, page)).lstrip("\ufeff") for line in lines()), [note]
    if encoding.startswith("utf-16"):  # As PowerShell writes it
        raise LinewardError(
            f'{name} {_HOW}: "{garbling.seen}" may have been "{garbling.meant}". '
            "It cannot be mended for certain. Export it again "
            + advice(window="straight to a file. ", command="straight to a file, with --out. ")
            + keep
        )
    return lines, as_it_stands(garbling)


def as_it_stands(garbling: Garbling | None) -> list[str]:
    if garbling is None:
        return []
    return [
        f'Some text looks garbled, and is read as it stands: "{garbling.seen}" may have been '
        f'"{garbling.meant}". If so, export it again from its source, and import that instead.'
    ]


def find_garbling(texts: Iterable[str]) -> Garbling | None:
    """Find how the texts were garbled, if at all, by the first that are not plain ASCII."""
    sample = islice((text for text in texts if not text.isascii()), _SAMPLE_TEXTS)
    foreign = (word for text in sample for word in _WORD.findall(text) if not word.isascii())
    words = list(dict.fromkeys(foreign))[:_SAMPLE_WORDS]
    odd = [word for word in words if not _is_ordinary(word)]
    explained = {
        page: [word for word in odd if _explains(page, word)]
        for page in (*_CONSOLE_PAGES, *_WINDOWS_PAGES, *_LOSSY_PAGES)
    }
    most = max(map(len, explained.values()))
    if not most or most < _TELLING_SHARE * len(words):
        return None
    pages = tuple(page for page in explained if len(explained[page]) == most)
    seen = explained[pages[0]][0]
    # A console's page leaves drawing characters, but one word from another page may be chance.
    is_certain = most > 1 or pages[0] in _CONSOLE_PAGES
    return Garbling(seen[:40], str(_restored(seen, pages[0]))[:40], pages, is_certain)


def _mending_page(garbling: Garbling, lines: Iterable[str]) -> str:
    """Return the code page that restores every line, or a blank if none does or two disagree."""
    pages = [page for page in garbling.pages if page not in _LOSSY_PAGES]
    disagreements: list[dict[str, str | None]] = []
    for line in lines:
        if not line.isascii():
            readings = {page: _restored(line, page) for page in pages}
            pages = [page for page in pages if readings[page] is not None]
            if len({readings[page] for page in pages}) > 1:
                disagreements.append(readings)
    in_doubt = any(len({readings[page] for page in pages}) > 1 for readings in disagreements)
    return pages[0] if pages and not in_doubt else ""


def _restored(text: str, page: str) -> str | None:
    """Return a text as it was before `page` garbled it, or None if `page` cannot have."""
    # Windows reads a byte that its page lacks as the control character of the same number.
    pieces = re.split("([\x80-\x9f])", text)
    try:
        return b"".join(
            piece.encode("latin-1" if index % 2 else page) for index, piece in enumerate(pieces)
        ).decode("utf-8")
    except UnicodeError:
        return None


def _is_ordinary(word: str) -> bool:
    """Return whether a word looks real, like ORĂŞTIE, whose ĂŞ is also what cp1250 makes of ê."""
    has_usual_case = word.isupper() or word.islower() or word.istitle()
    return word.isalpha() and has_usual_case and len(set(map(script_of, word))) == 1


def _explains(page: str, word: str) -> bool:
    """Return whether the page would have made the word out of a likelier one."""
    meant = _restored(word, page)
    if meant is None:
        return False
    letters = _USUAL_SIGN.sub("", meant)
    if _BOX_DRAWING.search(word) or not letters or _LATIN.fullmatch(letters):
        return True
    if len(letters) < 2 or any(unicodedata.category(char)[0] not in "LM" for char in letters):
        return False
    scripts = set(map(script_of, letters))
    is_japanese = scripts <= {"Cjk", "Hiragana", "Katakana"}
    return is_japanese or (len(scripts) == 1 and "Latin" not in scripts)
