"""Settling whether a file's dates are day-first or month-first, or asking."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from lineward.exchange.options import QuestionError
from lineward.exchange.values.moments import DAY_FIRST, MONTH_FIRST, YEAR_FIRST
from lineward.support.clock import day_number, from_day_number

ORDER_NAMES = {DAY_FIRST: "day first", MONTH_FIRST: "month first", YEAR_FIRST: "year first"}


class OrderQuestionError(QuestionError):
    """`seen` holds the dates in doubt, which those of other tables may yet settle."""

    seen: dict[str, dict[str, int]]


def settle_order(
    seen: Mapping[str, Mapping[str, int]], sources: Mapping[str, str] | None = None
) -> str:
    """Return the one order that reads the dates, or a blank if it matters to none of them.

    `sources` names the table of each date, where there are several.
    """
    doubtful = {text: days for text, days in seen.items() if days and "" not in days}
    if not doubtful:
        return ""
    orders = [order for order in ORDER_NAMES if all(order in days for days in doubtful.values())]
    if YEAR_FIRST in orders and len(orders) > 1 and not _year_first_is_likely(doubtful, orders):
        orders.remove(YEAR_FIRST)
    differing = [text for text, days in doubtful.items() if len({days[o] for o in orders}) > 1]
    if orders and not differing:
        return orders[0]
    if orders:
        question, example = f'Dates such as "{differing[0]}" read both ways.', differing[0]
    else:
        orders = [DAY_FIRST, MONTH_FIRST]
        one, other = (next((t for t, d in doubtful.items() if o not in d), "") for o in orders)
        question = f'The dates follow no one order: compare "{other}" with "{one}".'
        if sources and sources.get(one) != sources.get(other):
            question += (
                f" They are in {sources.get(other)} and in {sources.get(one)}. If those are "
                "written differently, import them one at a time."
            )
        example = next((t for t, d in doubtful.items() if len(set(d.values())) > 1), one)
    days = doubtful[example]
    choices = [
        (order, f"{ORDER_NAMES[order]}: {example} is {_spelt(days.get(order))}") for order in orders
    ]
    flags = " or ".join("--" + ORDER_NAMES[order].replace(" ", "-") for order in orders)
    error = OrderQuestionError(question, flags, "date_order", choices)
    error.seen = {text: dict(days) for text, days in doubtful.items()}
    raise error


def _spelt(day: int | None) -> str:
    return "no date" if day is None else f"{from_day_number(day):%d %B %Y}".lstrip("0")


def _year_first_is_likely(doubtful: Mapping[str, Mapping[str, int]], orders: list[str]) -> bool:
    """Return whether two-digit years come first. A wrong order gives decades, or the future."""
    soon = day_number(date.today()) + 366

    def oddness(order: str) -> tuple[bool, int]:
        days = [readings[order] for readings in doubtful.values()]
        return max(days) > soon, max(days) - min(days)

    dashed = all("-" in text for text in doubtful)
    mine, best = oddness(YEAR_FIRST), min(oddness(o) for o in orders if o != YEAR_FIRST)
    return mine < best or (dashed and mine == best)


def refuse_swapped(cells: Sequence[Any], seen: Mapping[str, Mapping[str, int]]) -> None:
    """Ask when a spreadsheet seems to have read some dates in the wrong order.

    It then stores those that it could misread as dates, and leaves the rest as text.
    """
    stored = {(cell.year, cell.month, cell.day) for cell in cells if isinstance(cell, date)}
    texts = [days for days in seen.values() if days]
    turned = sorted(day for day in stored if day[1] != day[2])
    unmistakable = all(
        "" not in days and (DAY_FIRST in days) != (MONTH_FIRST in days) for days in texts
    )
    if texts and unmistakable and len(turned) >= 3 and all(day[2] <= 12 for day in stored):
        year, month, day = turned[0]
        raise QuestionError(
            "Dates up to the 12th are stored as dates and later ones as text, so the spreadsheet "
            "may have swapped day and month.",
            "--swapped-dates yes or --swapped-dates no",
            "swapped_dates",
            [
                ("yes", f"swapped: one is really {_spelt(day_number(date(year, day, month)))}"),
                ("no", f"as stored: it is {_spelt(day_number(date(year, month, day)))}"),
            ],
        )
