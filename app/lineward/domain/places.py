"""Where on a line it fails: the poles, spans, sections and devices that its records name."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime

from lineward.support.text import formats
from lineward.support.text.names import plain_words


@dataclass(frozen=True)
class Place:
    """`days` are those with a trip there, in order. A bad night's several trips count once."""

    name: str
    days: tuple[date, ...]
    causes: tuple[str, ...]
    """The commonest first."""


def place_key(name: str) -> tuple[str, ...]:
    """Equal for "Pole 14", "pole14" and "POLE-014", but not for "1-14" and "11-4"."""
    return tuple(part.lstrip("0") for part in re.findall(r"\d+|[^\d ]+", plain_words(name)))


def places(trips: Iterable[tuple[str, datetime, str]]) -> list[Place]:
    """From each trip's place, start and cause, oldest first. The most frequent place leads."""
    by_key = defaultdict(list)
    for trip in trips:
        by_key[place_key(trip[0])].append(trip)
    by_key.pop((), None)
    found = [
        Place(
            name=Counter(name for name, _, _ in there).most_common(1)[0][0],
            days=tuple(sorted({start.date() for _, start, _ in there})),
            causes=tuple(c for c, _ in Counter(cause for _, _, cause in there).most_common() if c),
        )
        for there in by_key.values()
    ]
    return sorted(found, key=lambda place: (len(place.days), place.days[-1]), reverse=True)


def repeat_note(known: Iterable[Place], name: str, day: date) -> str:
    """What to tell a dispatcher who names a place that has failed before; blank if it has not."""
    for place in known:
        earlier = [one for one in place.days if one < day]
        if earlier and place_key(place.name) == place_key(name):
            times = {1: "once", 2: "twice"}.get(len(earlier), f"{len(earlier)} times")
            why = f" ({formats.some_of(place.causes)})" if place.causes else ""
            return (
                f"A repeat: {place.name} has failed {times} before{why}, last on "
                f"{formats.day(earlier[-1])}."
            )
    return ""
