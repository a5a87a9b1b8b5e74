"""What colours stand for: families of causes, the work that acts on them, and steps of heat."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np

from lineward.domain.register.actions import RENEWAL_NAME, Action
from lineward.domain.register.causes import FAMILIES, FAMILY_COLOURS, guess_family
from lineward.support.document import Slice, Stack
from lineward.support.text.formats import number, percent
from lineward.support.text.names import name_key

BY_HAND_NAME = "Added by hand"
_OTHER_WORK = {RENEWAL_NAME: "#5b4bb7", BY_HAND_NAME: "#8c6d4f"}
_SHADES = (1.0, 0.6, 0.8, 0.4)
"""Of its family's colour, for the first action on that family, the second, and so on."""
_ROUND_STEPS = np.outer(10.0 ** np.arange(-6, 13), (1, 1.5, 2, 3, 5, 7)).ravel()
_MOST_STRIDE = 3
_ENDS_OF_SCALE = (0.25, 0.94)
"""About these shares of the values lie under the scale's first figure, and under its last."""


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


def round_steps(values: np.ndarray, count: int, *, whole: bool = False) -> np.ndarray:
    """Return round figures that part the positive values, or none if there are no such values."""
    if not (values > 0).any():
        return np.zeros(0)
    steps = _ROUND_STEPS[_ROUND_STEPS >= 2] if whole else _ROUND_STEPS
    low, high = np.searchsorted(steps, np.quantile(values[values > 0], _ENDS_OF_SCALE))
    stride = max(min(round((high - low) / (count - 1)), (high - 1) // (count - 1), _MOST_STRIDE), 1)
    return steps[max(high - 1, stride * (count - 1)) - stride * np.arange(count)[::-1]]


def step_names(steps: np.ndarray, *, whole: bool = False) -> list[str]:
    """Name the levels that these steps part. Whole numbers are counted from 1."""
    if not len(steps):
        return []
    if whole:
        pairs = ((number(low), number(high - 1)) for low, high in pairwise([1, *steps]))
        names = [low if low == high else f"{low} to {high}" for low, high in pairs]
    else:
        names = [f"under {number(steps[0])}"]
        names += [f"{number(low)} to {number(high)}" for low, high in pairwise(steps)]
    return [*names, f"{number(steps[-1])} or more"]
