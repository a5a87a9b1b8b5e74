"""The families that causes belong to, and the guess of a family from a cause's words."""

from functools import lru_cache

from lineward.support.text.names import plain_words
from lineward.support.text.vocabulary import meanings

FAMILIES = {
    "vegetation": "tree faults",
    "wildlife": "animal faults",
    "lightning": "lightning faults",
    "weather": "weather faults",
    "equipment": "equipment faults",
    "public": "third-party faults",
    "supply": "losses of supply",
    "other": "faults of other causes",
    "unknown": "faults of unknown cause",
}
"""Each family, and what its failures are called in a sentence."""
FAMILY_COLOURS = {
    "vegetation": "#009e73",
    "wildlife": "#e69f00",
    "lightning": "#d9cb2a",
    "weather": "#cc79a7",
    "equipment": "#2574b8",
    "public": "#d55e00",
    "supply": "#7fc8ee",
    "other": "#76808f",
    "unknown": "#b4bcc8",
}
"""A family has this colour on every page and report, in light and dark."""
OTHER, UNKNOWN = "other", "unknown"

_FIRST_TO_COUNT = (
    "vegetation",
    "wildlife",
    "lightning",
    "public",
    "weather",
    "supply",
    "equipment",
    UNKNOWN,
)
"""What struck the line comes before what broke: "wind blew a tree on a pole" is vegetation."""
_LONGEST_PHRASE = 4


@lru_cache(maxsize=4096)
def guess_family(cause: str) -> str:
    """Guess a cause's family. A blank cause is unknown; one whose words say nothing is other."""
    words, phrases = plain_words(cause).split(), meanings("families")
    found = set() if words else {UNKNOWN}
    place, denied = 0, False
    while place < len(words):
        sizes = range(min(_LONGEST_PHRASE, len(words) - place), 0, -1)
        size = next((n for n in sizes if " ".join(words[place : place + n]) in phrases), 1)
        meaning = phrases.get(" ".join(words[place : place + size]))
        if not denied and meaning:
            found.add(meaning)
        place, denied = place + size, meaning == "negation"
    return next((family for family in _FIRST_TO_COUNT if family in found), OTHER)
