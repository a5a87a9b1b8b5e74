"""Finding names that are probably one name, spelt in two ways."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

_ACCENTS = re.compile("[\u0300-\u036f]")
_MEANINGFUL_SIGNS = "<>+"
_NAMES_KEPT = 50_000
"""The same names are compared again after every change to the log."""
_LEAST_TYPO_LETTERS = 5
"""Shorter words that differ by a letter are mostly different words."""


class Pair(NamedTuple):
    """The places of two names. Unless it `is_typo`, they have the same letters and numbers."""

    first: int
    second: int
    is_typo: bool


def near_pairs(names: Sequence[str]) -> list[Pair]:
    """Return each name that is nearly an earlier one, with the earliest such.

    They differ in punctuation, spaces, case, accents or leading zeros, or by one slip within a
    word. Names with different numbers never match.
    """
    words_by_name = [_words(name) for name in names]
    slips = _slips({word for words in words_by_name for word in words})
    first_with: dict[str, int] = {}
    pairs = []
    for place, words in enumerate(words_by_name):
        mended = (
            _joined([*words[:at], other, *words[at + 1 :]])
            for at, word in enumerate(words)
            for other in slips.get(word, ())
        )
        if (key := _joined(words)) in first_with:
            pairs.append(Pair(first_with[key], place, is_typo=False))
        elif earlier := [first_with[other] for other in mended if other in first_with]:
            pairs.append(Pair(min(earlier), place, is_typo=True))
        if words:
            first_with.setdefault(key, place)
    return pairs


@lru_cache(_NAMES_KEPT)
def _words(name: str) -> tuple[str, ...]:
    """Split a name into words and numbers. The marks of scripts such as Thai count as letters."""
    text = _ACCENTS.sub("", unicodedata.normalize("NFKD", name.casefold()))
    kept = "".join(char if char.isalnum() or _tells_apart(char) else " " for char in text)
    return tuple(word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\d ]+", kept))


def _tells_apart(char: str) -> bool:
    return char in _MEANINGFUL_SIGNS or unicodedata.category(char).startswith("M")


def _joined(words: Iterable[str]) -> str:
    """Join the words without spaces, but keep 1-12 apart from 11-2."""
    return "".join(f"{word}." if word.isdigit() else word for word in words)


def _slips(words: Iterable[str]) -> dict[str, list[str]]:
    """Map each word to those one typo away. Such words agree once a letter is dropped."""
    by_remainder = defaultdict(set)
    for word in words:
        if word.isalpha() and len(word) >= _LEAST_TYPO_LETTERS - 1:
            for remainder in (word, *_shortened(word)):
                by_remainder[remainder].add(word)
    slips = defaultdict(list)
    for alike in by_remainder.values():
        for one, other in combinations(alike, 2):
            if _is_slip(one, other):
                slips[one].append(other)
                slips[other].append(one)
    return slips


def _shortened(word: str) -> Iterator[str]:
    """Yield the word without each of its letters but the first.

    A typo is seldom in the first letter, which often tells places apart: Milton and Wilton.
    """
    return (word[:at] + word[at + 1 :] for at in range(1, len(word)))


def _is_slip(one: str, other: str) -> bool:
    """Return whether the words differ by a dropped letter, two swapped, or one wrong.

    A wrong last letter does not count, since it may be a label, as in LineA.
    """
    if max(len(one), len(other)) < _LEAST_TYPO_LETTERS:
        return False
    if len(one) != len(other):
        return True
    wrong = [at for at, letters in enumerate(zip(one, other, strict=True)) if len(set(letters)) > 1]
    if len(wrong) == 1:
        return wrong[0] < len(one) - 1
    return len(wrong) == 2 and wrong[1] == wrong[0] + 1 and sorted(one) == sorted(other)
