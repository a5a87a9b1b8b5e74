"""Axes with at least three ticks, which write numbers and dates as the user's locale does."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyqtgraph as pg

from lineward.support import clock
from lineward.support.text import formats

_LEAST_TICKS = 3
_Ticks = tuple[float | None, list[float]]
"""The spacing, and the places."""


def _first_with_enough(choices: Iterable[_Ticks]) -> list[_Ticks]:
    """Choose the coarsest ticks that are enough, or else the finest. `choices` start coarse."""
    for ticks in choices:
        if len(ticks[1]) >= _LEAST_TICKS:
            break
    return [ticks]


def _round_steps(low: float, high: float, rough: float, least: float = 0) -> Iterator[_Ticks]:
    power = 10 ** np.floor(np.log10(rough))
    steps = [times * power for times in (10, 5, 2, 1, 0.5, 0.2, 0.1)]
    first = max(index for index, step in enumerate(steps) if step >= 0.8 * rough)
    for step in (max(step, least) for step in steps[first:]):
        yield step, (np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step).tolist()


class NumberAxis(pg.AxisItem):
    """With `whole`, ticks fall on whole numbers only."""

    whole = False

    def tickValues(self, low: float, high: float, size: float) -> list[Any]:
        if self.logMode:
            return _first_with_enough(_log_steps(low, high))
        room = 90 if self.orientation == "bottom" else 45
        rough = max(high - low, 1e-300) / max(size / room, 2)
        return _first_with_enough(_round_steps(low, high, rough, self.whole))

    def tickStrings(self, values: list[float], scale: float, spacing: float | None) -> list[str]:
        if self.logMode:
            return [_short(10**value, 10**value) for value in values]
        return [_short(value, max(map(abs, values))) for value in values]


def _log_steps(low: float, high: float) -> Iterator[_Ticks]:
    decades = np.arange(np.floor(low), np.ceil(high) + 1)[:: int((high - low) // 8) + 1]
    for steps in ([1], [1, 2, 5]):
        ticks = (decades[:, None] + np.log10(steps)).ravel()
        yield None, [tick for tick in ticks.tolist() if low <= tick <= high]
    for _, values in _round_steps(10**low, 10**high, (10**high - 10**low) / 2):
        yield None, np.log10(values).tolist()


def _short(value: float, largest: float) -> str:
    if value and 1e6 <= largest < 1e12:
        return f"{formats.number(value / 1e6, 5)} M"
    if value and 1e5 <= largest < 1e6:
        return f"{formats.number(value / 1e3, 6)} k"
    return formats.number(value, 7 if abs(value) >= 1e-4 else 2)


class DateAxis(pg.AxisItem):
    """Values are days from 1970; ticks fall on days, months or years.

    With `of_months`, they stand in the middle of a month, under its bar.
    """

    of_months = False

    def tickValues(self, low: float, high: float, size: float) -> list[Any]:
        shift, rough_days = 14 * self.of_months, (high - low) / max(size / 62, 2)
        steps = _date_steps(low - shift, high - shift, max(rough_days, 30 * self.of_months))
        ((spacing, ticks),) = _first_with_enough(steps)
        return [(spacing, [tick + shift for tick in ticks])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        """Label the ticks, with the year at the first one and wherever it changes."""
        days = [clock.from_day_number(value) for value in values]
        if spacing >= 360:
            return [f"{day:%Y}" for day in days]
        labels = []
        for index, day in enumerate(days):
            label = f"{day.day} {day:%b}" if spacing < 30 else f"{day:%b}"
            begins_year = not index or day.year != days[index - 1].year
            labels.append(f"{label} {day.year}" if begins_year else label)
        return labels


def _date_steps(low: float, high: float, rough_days: float) -> Iterator[_Ticks]:
    month_steps = (240, 120, 60, 24, 12, 6, 3, 2, 1) if rough_days >= 15 else ()
    coarsest = min((step for step in month_steps if step * 30.4 >= rough_days), default=240)
    for months in (step for step in month_steps if step <= coarsest):
        first = int(low // 30.44 // months - 1) * months
        starts = np.arange(first, high / 30.4 + months, months).astype("int64")
        ticks = starts.astype("datetime64[M]").astype("datetime64[D]").astype(float)
        yield months * 30, ticks[(ticks >= low) & (ticks <= high)].tolist()
    for days in range(min(max(int(np.ceil(rough_days)), 1), 29), 0, -1):
        yield days, np.arange(np.ceil(low), high, days).tolist()
