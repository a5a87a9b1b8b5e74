"""The yearly report for a regulator: the indices against earlier years, and the worst lines."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np

from lineward.analysis.failures.months import month_edges
from lineward.analysis.failures.ranking import rank, totals_by_family
from lineward.analysis.supply.indices import NOT_OBSERVED
from lineward.analysis.supply.year import Supply
from lineward.domain.register.causes import FAMILIES
from lineward.services.reliability.supply import load_supply
from lineward.services.workspace import Workspace
from lineward.support import clock
from lineward.support.document import (
    LINE_HEADING,
    Block,
    Cell,
    Chart,
    Document,
    Figure,
    Figures,
    Series,
    Table,
    Text,
)
from lineward.support.errors import Progress, no_progress
from lineward.support.text import formats
from lineward.support.text.formats import count, number, percent
from lineward.views.colours import family_stack
from lineward.views.notes.words import in_words
from lineward.views.reliability import supply as supply_view
from lineward.views.reliability import yearly_work

_EARLIER_YEARS = 5
_WORST_LINES = 10
_HEADLINES = {
    "saifi": "Interruptions per customer (SAIFI)",
    "saidi_min": "Minutes lost per customer (SAIDI)",
    "caidi_min": "Minutes per interruption (CAIDI)",
}


def report(
    workspace: Workspace,
    year: int | None = None,
    customers_served: int | None = None,
    as_of: date | None = None,
    progress: Progress = no_progress,
) -> Document:
    """Report on a year: by default, the latest that has records."""
    supply = load_supply(workspace, year, customers_served=customers_served, as_of=as_of)
    years: list[Supply] = []
    for earlier in _earlier_years(supply):
        progress(len(years) / (_EARLIER_YEARS + 1), f"Working out the indices of {earlier}")
        years.append(
            load_supply(workspace, earlier, customers_served=customers_served, as_of=as_of)
        )
    years.append(supply)
    indices = supply_view.document(supply)
    texts = [block for block in indices.blocks if isinstance(block, Text)]
    worst_ids, worst = _worst_lines(supply)
    blocks = [
        _answer(supply, texts),
        _figures(years),
        *(text for text in texts if text.style == "caution"),
        *_against_earlier(years),
        *(text for text in texts if text.name == "major"),
        *_estimates(years),
        *worst,
        *yearly_work.done(workspace, supply, worst_ids),
        *yearly_work.planned(workspace, as_of, worst_ids),
    ]
    served = f"Customers served: {number(supply.customers_served)}, {in_words(supply.served_note)}."
    return replace(
        indices,
        title=f"Yearly reliability report, {supply.year}",
        blocks=blocks,
        assumed=[served] if supply.customers_served else [],
    )


def _earlier_years(supply: Supply) -> range:
    days = supply.records.day[~supply.records.planned]
    first = clock.from_day_number(days.min()).year if len(days) else supply.year
    return range(max(first, supply.year - _EARLIER_YEARS), min(supply.year, supply.today.year + 1))


def _minutes(supply: Supply) -> float | None:
    return round(float(np.nansum(supply.sustained.customer_minutes))) or None


def _months_covered(supply: Supply) -> int:
    edges = month_edges(*supply.bounds(supply.year))
    months = pairwise(edges)
    return sum(supply.indices(first, end, planned=False) != NOT_OBSERVED for first, end in months)


def _is_whole(supply: Supply) -> bool:
    is_over = supply.today >= date(supply.year, 12, 31)
    return is_over and _months_covered(supply) == 12 and not supply_view.part_of_year(supply)


def _answer(supply: Supply, texts: Sequence[Text]) -> Text:
    records = supply.sustained
    if supply.customers_served or not len(records.day):
        return next(text for text in texts if text.style == "answer")
    return Text(
        f"In {supply.year} there were {count(len(records.day), 'sustained interruption')} on "
        f"{count(len(np.unique(records.line)), 'line')}. The number of customers served is not "
        "known, so SAIFI and SAIDI cannot be given.",
        "answer",
    )


def _headline_values(supply: Supply) -> dict[str, float | None]:
    records, unplanned = supply.sustained, supply.of_year.unplanned
    values = {"Sustained interruptions": None if unplanned == NOT_OBSERVED else len(records.day)}
    per_customer = {label: getattr(unplanned, key) for key, label in _HEADLINES.items()}
    if supply.customers_served:
        return {**values, **per_customer}
    return {**values, "Customer-minutes": _minutes(supply)}


def _figures(years: Sequence[Supply]) -> Figures:
    """Return the headline figures. A change is given only between two whole years."""
    is_comparable = len(years) > 1 and all(map(_is_whole, years[-2:]))
    before = _headline_values(years[-2]) if is_comparable else {}
    figures = []
    for label, value in _headline_values(years[-1]).items():
        note = "not known" if value is None else ""
        if value is not None and (earlier := before.get(label)):
            change = value / earlier - 1
            sign = "▲ " if change > 0 else "▼ " if change else ""
            note = f"{sign}{percent(abs(change), 2)} on {years[-2].year}"
        figures.append(Figure(label, number(value), note))
    return Figures(figures, "figures")


def _against_earlier(years: Sequence[Supply]) -> list[Block]:
    unplanned, ordinary, planned = zip(*(one.of_year for one in years), strict=True)
    names = [str(one.year) if _is_whole(one) else f"{one.year} (part)" for one in years]
    columns: dict[str, Sequence[Cell]] = {
        "Year": names,
        "Sustained interruptions": [len(one.sustained.day) for one in years],
        "Customer-minutes": [None if one.customers_served else _minutes(one) for one in years],
        "SAIFI": [one.saifi for one in unplanned],
        "SAIDI (min)": [one.saidi_min for one in unplanned],
        "CAIDI (min)": [one.caidi_min for one in unplanned],
        "ASAI (%)": [one.asai and formats.fixed(100 * one.asai, 4) for one in unplanned],
        "MAIFI": [one.maifi for one in unplanned],
        "MAIFI-E": [one.maifi_e for one in unplanned],
        "SAIDI, ordinary days": [one.saidi_min for one in ordinary],
        "SAIFI, planned": [one.saifi for one in planned],
        "SAIDI, planned": [one.saidi_min for one in planned],
    }
    notes = ["Unplanned interruptions on all days, unless marked."]
    if any(one.saidi_min is not None for one in ordinary):
        notes.append("Ordinary days leave out the major event days.")
    if not all(map(_is_whole, years)):
        notes.append("A year marked (part) is not wholly in the log, so it does not compare.")
    if len(years) == 1:
        notes.append("The log has no earlier year to compare with.")
    notes += supply_view.served_note(years[-1], [one.year for one in years])
    return [
        Text("The indices against earlier years" if len(years) > 1 else "The indices", "heading"),
        Table.of_columns("", columns, name="years"),
        *(_charts(names, years) if len(years) > 1 else []),
        Text(" ".join(notes), "note", "years"),
    ]


def _charts(names: Sequence[str], years: Sequence[Supply]) -> list[Chart]:
    """Chart SAIFI and SAIDI or, where neither is known, the number of interruptions."""

    def chart(label: str, unit: str, values: Sequence[float]) -> Chart:
        bars = Series(label, range(len(names)), values, "bars")
        return Chart(f"{label} by year", "", unit, [bars], categories=names)

    charts = []
    if any(saifi := [one.of_year.unplanned.saifi or 0 for one in years]):
        charts.append(chart("SAIFI", "Interruptions per customer", saifi))
    if any(saidi := [one.of_year.unplanned.saidi_min or 0 for one in years]):
        charts.append(chart("SAIDI (min)", "Minutes per customer", saidi))
    counts = [len(one.sustained.day) for one in years]
    return charts or [chart("Sustained interruptions", "Interruptions", counts)]


def _estimates(years: Sequence[Supply]) -> list[Text]:
    said = [f"{one.year}: {in_words(note)}" for one in reversed(years) for note in one.estimates]
    none = "No record in these years has a figure that was estimated from the register."
    return [Text(" ".join(said) or none, "note", "estimates")]


def _worst_lines(supply: Supply) -> tuple[list[int], list[Block]]:
    """Return the worst lines' ids and table, by customer-minutes or else by interruptions."""
    records, register = supply.sustained, supply.register
    if not len(records.day):
        return [], []
    minutes = np.nan_to_num(records.customer_minutes)
    each = np.ones(len(minutes))
    weights = minutes if minutes.any() else each
    ranked = rank(records.line, weights, ties=[each])
    ids, totals = ranked.worst(_WORST_LINES), ranked.totals
    by_family = totals_by_family(
        records.line, records.cause, weights, register.causes_by_id, len(totals)
    )
    stacks = [
        family_stack(dict(zip(FAMILIES, by_family[i].tolist(), strict=True)), totals.max())
        for i in ids
    ]
    measure = "customer-minutes" if minutes.any() else "interruptions"
    columns: dict[str, Sequence[Cell]] = {
        LINE_HEADING: [register.lines[i].name for i in ids],
        "Interruptions": ranked.counts[ids].tolist(),
        "Customer-minutes": [round(totals[i]) if minutes.any() else None for i in ids],
        "Share (%)": [round(100 * ranked.share_of([i]), 1) for i in ids],
        f"Causes, by {measure}": stacks,
    }
    share = percent(ranked.share_of(ids), 2)
    return ids, [
        Text("The worst lines and their causes", "heading"),
        Table.of_columns("", columns, keys=ids, name="worst"),
        Text(
            f"These lines had {share} of the year's {measure}."
            if len(ids) > 1
            else f"This line had {share} of the year's {measure}."
        ),
    ]
