"""Families of causes in their colours: as a bar in a cell, and as the work that acts on them."""

from collections import Counter
from collections.abc import Iterable, Mapping

from lineward.domain.register.actions import RENEWAL_NAME, Action
from lineward.domain.register.causes import FAMILIES, FAMILY_COLOURS, guess_family
from lineward.support.document import Slice, Stack
from lineward.support.text.formats import percent
from lineward.support.text.names import name_key

BY_HAND_NAME = "Added by hand"
_OTHER_WORK = {RENEWAL_NAME: "#5b4bb7", BY_HAND_NAME: "#8c6d4f"}
_SHADES = (1.0, 0.6, 0.8, 0.4)
"""Of its family's colour, for the first action on that family, the second, and so on."""


def family_stack(amounts: Mapping[str, float], widest: float) -> Stack:
    """Stack `amounts`, which are by family. `widest` is the sum that fills the cell."""
    total = sum(amounts.values())
    most = sorted((f for f in amounts if amounts[f]), key=lambda family: -amounts[family])
    text = ", ".join(f"{f.capitalize()} {percent(amounts[f] / total, 2)}" for f in most[:3])
    slices = [
        Slice(family.capitalize(), amounts[family] / widest, FAMILY_COLOURS[family])
        for family in FAMILIES
        if amounts.get(family)
    ]
    return Stack(text, slices)


def work_colours(actions: Iterable[Action]) -> dict[str, str]:
    """Colour each kind of work, by name. An action takes a shade of its first family."""
    colours, used = dict(_OTHER_WORK), Counter[str]()
    for action in actions:
        first = name_key(next(iter(action.targets), ""))
        family = first if first in FAMILIES else guess_family(first)
        shade, own = _SHADES[used[family] % len(_SHADES)], FAMILY_COLOURS[family]
        channels = (round(int(own[at : at + 2], 16) * shade) for at in (1, 3, 5))
        colours[action.name] = "#" + "".join(f"{channel:02x}" for channel in channels)
        used[family] += 1
    return colours
