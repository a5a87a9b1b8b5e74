"""What each term and index means, in one sentence, from resources/terms.toml."""

import re
import tomllib
from collections.abc import Iterable
from functools import cache, lru_cache

from lineward.support.disk.folders import shipped


@cache
def _tables() -> dict[str, dict[str, str]]:
    return tomllib.loads(shipped("resources", "terms.toml").read_text("utf-8"))


@cache
def _by_key() -> dict[str, str]:
    return {term.casefold(): meaning for term, meaning in _tables()["terms"].items()}


@lru_cache(2_000)
def meaning(label: str) -> str:
    """Return the meaning of a label without its unit, or of an index in it, or else a blank."""
    bare = re.sub(r"\s*\(.*?\)", "", label).strip().casefold()
    named = (_by_key().get(word.casefold(), "") for word in _acronyms(label))
    return _by_key().get(bare) or next(named, "")


def _acronyms(text: str) -> list[str]:
    return [
        word for word in re.findall(r"\b[A-Z]{4,5}(?:-E)?\b", text) if word in _tables()["spelt"]
    ]


def spelt_out(texts: Iterable[str]) -> str:
    """Return a note that spells out each index that the texts name, or a blank for none."""
    used = set(_acronyms(" ".join(texts)))
    return " ".join(f"{word}: {full}." for word, full in _tables()["spelt"].items() if word in used)
