"""The years on record and the years ahead, on one chart, with the step between them in words."""

from collections.abc import Sequence

from lineward.domain.plans.years import Year, Years
from lineward.support import clock
from lineward.support.document import Block, Cell, Chart, Fold, Series, Table, Text
from lineward.support.text import formats
from lineward.support.text.formats import number, percent, rounded

_PARTS = {
    "unobserved": "the time that the log did not cover",
    "uncounted": "failures with no count of customers",
    "storms": "a usual year's storms in place of that year's",
    "chance": "the lines' usual level in place of that year's luck",
    "wear_and_work": "ageing and the effect of past work",
    "retirement": "lines that retire",
}
_NOTABLE_SHARE = 0.005
_WHOLE_SHARE = 0.8
"""A year of which the log covers less is drawn apart, so that it does not pass for a good one."""
_MID_YEAR_DAYS = 182


def blocks(years: Years, served: int | None = None) -> list[Block]:
    """Return the chart and table of years, as SAIDI if the customers `served` are given."""
    unit = "customer-minutes" if years.by_minutes else "failures"
    unit, divisor = ("minutes of SAIDI", served) if served and years.by_minutes else (unit, 1)
    return [
        _chart(years, unit, divisor),
        Text(_step(years, unit, divisor), name="step"),
        Fold("Each year, with and without storms", [_table(years)]),
    ]


def _chart(years: Years, unit: str, divisor: int) -> Chart:
    def points(some: Sequence[Year], *, calm: bool = False) -> tuple[list[float], list[float]]:
        figure = Year.calm if calm else Year.total
        days = [clock.day_number(one.first_day) + _MID_YEAR_DAYS for one in some]
        return list(map(float, days)), [figure(one, years.by_minutes) / divisor for one in some]

    whole = [one for one in years.recorded if one.observed_share >= _WHOLE_SHARE]
    in_part = [one for one in years.recorded if one not in whole]
    series = [Series("On record", *points(whole), "bars", look=0)] if whole else []
    if in_part:
        series.append(Series("On record, part of a year", *points(in_part), "points", look=0))
    for look, label, ahead in ((1, "No new work", years.baseline), (2, "This plan", years.planned)):
        if ahead:
            series.append(Series(label, *points([*whole[-1:], *ahead]), look=look))
            series.append(Series("", *points(ahead), "points", look=look))
    every = [*whole, *years.baseline]
    if any(one.storms(years.by_minutes) for one in every):
        series.append(Series("Without storms", *points(every, calm=True), look=3))
    label = f"{unit[0].upper()}{unit[1:]} a year"
    return Chart("On record and ahead", "Year", label, series, dates=True, name="years")


def _step(years: Years, unit: str, divisor: int) -> str:
    def amount(value: float) -> str:
        return number(rounded(value / divisor))

    ahead, parts = years.baseline[0].total(years.by_minutes), vars(years.step)
    last = max(ahead - sum(parts.values()), 0)
    text = (
        f"These lines have {amount(round(last, 6))} {unit} on record for the last 365 days. "
        f"With no new work, the first year ahead has {amount(ahead)}"
    )
    if storms := years.baseline[0].storms(years.by_minutes):
        text += f", of which {percent(storms / ahead, 2)} on storm days"
    notable = [key for key in parts if abs(parts[key]) > _NOTABLE_SHARE * max(ahead, last)]
    reasons = [
        f"{_PARTS[key]} ({'+' if parts[key] > 0 else '−'}{amount(rounded(abs(parts[key]), 2))})"
        for key in sorted(notable, key=lambda key: -abs(parts[key]))
    ]
    if not reasons:
        return f"{text}."
    return f"{text}. The step comes from {formats.some_of(reasons, len(reasons))}."


def _table(years: Years) -> Table:
    rows: list[tuple[Cell, ...]] = []
    bases = (
        ("On record", years.recorded),
        ("No new work", years.baseline),
        ("This plan", years.planned),
    )
    for basis, some in bases:
        for one in some:
            minutes = round(one.customer_minutes), round(one.calm(True))
            if some is not years.recorded:
                minutes = round(rounded(minutes[0])), round(rounded(minutes[1]))
            covered = percent(one.observed_share, 2) if some is years.recorded else ""
            rows.append((one.first_day, basis, covered, one.failures, one.calm(False), *minutes))
    columns = [
        "Year from",
        "Record or forecast",
        "In the log",
        "Failures",
        "Failures without storms",
    ]
    if years.by_minutes:
        columns += ["Customer-minutes", "Minutes without storms"]
    return Table("", columns, [row[: len(columns)] for row in rows], name="each-year")
