"""Where on a line it fails: the poles, spans, sections and devices that its records name."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from lineward.support.text import formats
from lineward.support.text.names import plain_words

_SAME_FAULT = timedelta(hours=1)


@dataclass(frozen=True)
class Place:
    """`trips` are in order. Those within an hour of one are the same fault, and are left out."""

    name: str
    trips: tuple[datetime, ...]
    causes: tuple[str, ...]
    """The commonest first."""


def place_key(name: str) -> tuple[str, ...]:
    """Return one key for "Pole 14", "pole14" and "POLE-014", but two for "1-14" and "11-4"."""
    return tuple(part.lstrip("0") for part in re.findall(r"\d+|[^\d ]+", plain_words(name)))


def places(trips: Iterable[tuple[str, datetime, str]]) -> list[Place]:
    """Group trips (place, start, cause; oldest first) by place. The most frequent place leads."""
    by_key = defaultdict(list)
    for trip in trips:
        by_key[place_key(trip[0])].append(trip)
    by_key.pop((), None)
    found = [
        Place(
            name=Counter(name for name, _, _ in there).most_common(1)[0][0],
            trips=_separate(start for _, start, _ in there),
            causes=tuple(c for c, _ in Counter(cause for _, _, cause in there).most_common() if c),
        )
        for there in by_key.values()
    ]
    return sorted(found, key=lambda place: (len(place.trips), place.trips[-1]), reverse=True)


def _separate(starts: Iterable[datetime]) -> tuple[datetime, ...]:
    kept: list[datetime] = []
    for start in starts:
        if not kept or start - kept[-1] >= _SAME_FAULT:
            kept.append(start)
    return tuple(kept)


def repeat_note(trips: Iterable[tuple[str, datetime, str]], name: str, start: datetime) -> str:
    """Return a note for a dispatcher if the place has failed before, or else a blank."""
    for place in places(trip for trip in trips if start - trip[1] >= _SAME_FAULT):
        if place_key(place.name) == place_key(name):
            earlier = len(place.trips)
            times = {1: "once", 2: "twice"}.get(earlier, f"{earlier} times")
            why = f" ({formats.some_of(place.causes)})" if place.causes else ""
            return (
                f"A repeat: {place.name} has failed {times} before{why}, last on "
                f"{formats.moment(place.trips[-1])}."
            )
    return ""
