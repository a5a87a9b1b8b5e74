"""Axes that write numbers and dates as the user's locale does."""

from typing import Any

import numpy as np
import pyqtgraph as pg

from lineward.support import clock
from lineward.support.text import formats


class NumberAxis(pg.AxisItem):
    """With `whole`, ticks fall on whole numbers only."""

    whole = False

    def tickValues(self, low: float, high: float, size: float) -> list[Any]:
        if self.logMode:
            decades = np.arange(np.floor(low), np.ceil(high) + 1)
            steps = [1] if high - low > 3.5 else [1, 2, 5]
            ticks = (decades[:: int((high - low) // 8) + 1, None] + np.log10(steps)).ravel()
            return [(None, [tick for tick in ticks.tolist() if low <= tick <= high])]
        room = 90 if self.orientation == "bottom" else 45
        rough = max(high - low, 1e-300) / max(size / room, 2)
        power = 10 ** np.floor(np.log10(rough))
        step = max(next(m * power for m in (1, 2, 5, 10) if m * power >= 0.8 * rough), self.whole)
        return [(step, (np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step).tolist())]

    def tickStrings(self, values: list[float], scale: float, spacing: float | None) -> list[str]:
        if self.logMode:
            return [_short(10**value, 10**value) for value in values]
        return [_short(value, max(map(abs, values))) for value in values]


def _short(value: float, largest: float) -> str:
    if value and 1e6 <= largest < 1e12:
        return f"{formats.number(value / 1e6, 5)} M"
    return formats.number(value, 7 if abs(value) >= 1e-4 else 2)


class DateAxis(pg.AxisItem):
    """Values are days from 1970; ticks fall on months or years."""

    def tickValues(self, low: float, high: float, size: float) -> list[Any]:
        days = (high - low) / max(size / 90, 2)
        if days < 15:
            step = max(int(np.ceil(days)), 1)
            return [(step, np.arange(np.ceil(low), high, step).tolist())]
        months = next((m for m in (1, 2, 3, 6, 12, 24, 60, 120) if m * 30.4 >= days), 240)
        first = int(low // 30.44 // months - 1) * months
        starts = (
            np.arange(first, high / 30.4 + months, months).astype("int64").astype("datetime64[M]")
        )
        ticks = starts.astype("datetime64[D]").astype(float)
        return [(months * 30, ticks[(ticks >= low) & (ticks <= high)].tolist())]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        days = [clock.from_day_number(value) for value in values]
        if spacing < 30:
            return [formats.day(day) for day in days]
        return [f"{day:%Y}" if spacing >= 360 else f"{day:%b %Y}" for day in days]
