"""How names are compared."""

import difflib
import re
import unicodedata
import zlib
from collections.abc import Iterable, Sequence
from functools import lru_cache

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\ufeff\u2060\u00ad\x00"))
_PIECES = re.compile(r"\d+|[^\d ]+")


def tidy(name: str) -> str:
    """Return the name without stray spaces."""
    if not name.isascii() or "\x00" in name:
        name = unicodedata.normalize("NFC", name).translate(_INVISIBLE)
    return " ".join(name.split())


def name_key(name: str) -> str:
    """Return a key that is equal for names that differ only in case or stray spaces."""
    return tidy(name).casefold()


@lru_cache(maxsize=100_000)
def name_code(name: str) -> int:
    """Return a number of 32 bits that all spellings of one name share; zero for a blank."""
    return zlib.crc32(name_key(name).encode())


def plain_words(text: str) -> str:
    """Return the words in lower case without accents or punctuation, for searching."""
    if not text.isascii():
        split = unicodedata.normalize("NFKD", text)
        text = "".join(char for char in split if not unicodedata.combining(char))
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a sentence, after a space, that offers the nearest known names, or else a blank."""
    by_key = {name_key(name): name for name in known}
    key = name_key(word)
    near = difflib.get_close_matches(key, by_key, 3) or [k for k in by_key if key in k][:3]
    return " Did you mean " + " or ".join(f'"{by_key[k]}"' for k in near) + "?" if near else ""


class Finder:
    """Finds the names that hold every typed word, whatever the case and accents.

    `searched` gives the part of each name to search, if not all of it.
    """

    def __init__(self, names: Sequence[str], searched: Sequence[str] = ()) -> None:
        self.names, self.searched = names, searched or names
        self._plain = [" " + plain_words(name) for name in self.searched]

    def find(self, text: str) -> list[int]:
        """Return the positions of the names that match, the likeliest first."""
        words, plain = plain_words(text).split(), self._plain
        if not words:
            return [i for i, name in enumerate(self.names) if text.strip() in name]
        found = list(range(len(plain)))
        for word in words:
            found = [i for i in found if word in plain[i]]
        whole, first = " " + " ".join(words), " " + words[0]
        at_starts = set(self.at_word_starts(text, found))
        # From the weakest sign to the strongest; each pass keeps the order of the one before.
        found.sort(key=lambda i: first not in plain[i])
        found.sort(key=lambda i: not plain[i].startswith(first))
        found.sort(key=at_starts.__contains__, reverse=True)
        found.sort(key=lambda i: (plain[i] == whole) + plain[i].startswith(whole), reverse=True)
        return found

    def at_word_starts(self, text: str, places: Iterable[int]) -> list[int]:
        """Keep the `places` whose name has each typed word at the start of one of its own."""
        plain, starts = self._plain, [f" {word}" for word in plain_words(text).split()]
        found = list(places) if starts else []
        for start in starts:
            found = [i for i in found if start in plain[i]]
        return found


class StrictFinder(Finder):
    """Finds among a few names, where letters that were meant for another must find none.

    Each typed word begins a word of its own in the name. The whole name of one of the `others`
    finds nothing, so that Feeder 1 is never taken for Feeder 12.
    """

    def __init__(self, names: Sequence[str], searched: Sequence[str], others: Finder) -> None:
        super().__init__(names, searched)
        self._others = set(others._plain) - set(self._plain)

    def find(self, text: str) -> list[int]:
        if f" {plain_words(text)}" in self._others:
            return []
        typed = sorted(_PIECES.findall(plain_words(text)), key=len, reverse=True)
        return [i for i in super().find(text) if _begin(typed, _PIECES.findall(self._plain[i]))]


def _begin(typed: list[str], words: list[str]) -> bool:
    for start in typed:
        if (word := next((word for word in words if word.startswith(start)), None)) is None:
            return False
        words.remove(word)
    return True


def script_of(char: str) -> str:
    """Return the first word of a character's name in Unicode, such as "Thai"."""
    return unicodedata.name(char, "unnamed").split()[0].title()
