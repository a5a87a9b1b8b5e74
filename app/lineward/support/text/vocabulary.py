"""The words that logs use, in six languages, from resources/vocabulary.toml."""

import tomllib
from functools import cache
from typing import Any

from lineward.support.disk.folders import shipped
from lineward.support.text.names import plain_words


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads(shipped("resources", "vocabulary.toml").read_text("utf-8"))


@cache
def meanings(section: str) -> dict[str, str]:
    """Return each phrase of a section, as plain words, with what it means."""
    return {
        plain_words(phrase): meaning
        for meaning, phrases in _table()[section].items()
        for phrase in phrases.split(",")
    }


def meaning_within(section: str, text: str) -> str | None:
    """Return the meaning of the section's longest phrase that is in the text as whole words."""
    padded = f" {plain_words(text)} "
    found = [phrase for phrase in meanings(section) if f" {phrase} " in padded]
    return meanings(section)[max(found, key=len)] if found else None


def starts_preventable(cause: str) -> bool:
    """Return whether a new cause is preventable: all but weather, animals and third parties."""
    return meaning_within("causes", cause) != "external"
