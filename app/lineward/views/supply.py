"""Supply indices by year and month, with the worst lines and causes."""

from itertools import pairwise

import numpy as np

from lineward.analysis.failures.months import month_edges
from lineward.analysis.fleet.provenance import SIMULATED
from lineward.analysis.supply.indices import NOT_OBSERVED, SupplyIndices
from lineward.analysis.supply.year import Supply
from lineward.domain.register import NO_CAUSE
from lineward.support import clock
from lineward.support.document import Block, Cell, Chart, Document, Series, Table, Text
from lineward.support.text import formats
from lineward.support.text.formats import count, number
from lineward.views import wording

_COLUMNS = ("SAIFI", "SAIDI (min)", "CAIDI (min)", "ASAI", "MAIFI", "Not supplied (kWh)")
_METHOD = (
    "After IEEE 1366, with no claim of certified conformance. Every record counts on the "
    "day that it began. A major event day is one on which the whole system's unplanned "
    "SAIDI is above exp(mean + 2.5 sd) of its logarithms over the five years before, or over "
    "the year itself if there are none."
)


def _cells(found: SupplyIndices) -> tuple[Cell, ...]:
    figures = (
        found.saifi,
        found.saidi_min,
        found.caidi_min,
        number(found.asai, 6),
        found.maifi,
        found.energy_kwh,
    )
    return tuple(formats.MISSING if figure is None else figure for figure in figures)


def document(supply: Supply) -> Document:
    first, end = supply.bounds(supply.year)
    unplanned, _, planned = supply.of_year
    records = unplanned.records + planned.records
    blocks: list[Block] = [
        Text(f"No interruption is on record in {supply.year}.", "answer", "empty")
    ]
    if records:
        kinds = zip(
            ("Unplanned, all days", "Without major event days", "Planned"),
            supply.of_year,
            strict=True,
        )
        year = Table(
            str(supply.year),
            ("", *_COLUMNS),
            [(name, *_cells(found)) for name, found in kinds],
            name="year",
        )
        blocks = [*_answer(supply), year, _major_note(supply), *_months(supply), *_worst(supply)]
    blocks[1:1] = [Text(text, "caution", "finding") for text in supply.cautions]
    blocks += _years(supply)
    data = (
        f"{_kinds_of_record(supply)}; an interruption of up to "
        f"{formats.duration(supply.register.settings.momentary_min)} is momentary. "
    )
    data += " ".join([*supply.left_out, SIMULATED * supply.simulated])
    assumed = [
        f"Customers served, in every year: {number(supply.customers_served)}, {supply.served_note}."
    ] * bool(supply.customers_served)
    return Document(
        f"Supply indices: {supply.title}",
        blocks,
        wording.period(first, end),
        data,
        _METHOD,
        assumed,
    )


def _kinds_of_record(supply: Supply) -> str:
    records = supply.records.between(*supply.bounds(supply.year))
    planned = int(records.planned.sum())
    is_momentary = records.is_momentary(supply.register.settings.momentary_min)
    momentary = int((is_momentary & ~records.planned).sum())
    return (
        f"{count(len(records.day), 'record')}: {number(len(records.day) - planned - momentary)} "
        f"unplanned and sustained, {number(momentary)} momentary and {number(planned)} planned"
    )


def _per_customer(supply: Supply) -> str:
    unplanned = supply.of_year.unplanned
    if unplanned == NOT_OBSERVED:
        return f"The log of unplanned interruptions does not cover {supply.year}."
    said = []
    if unplanned.saifi is not None:
        said.append(f"had {count(unplanned.saifi, 'unplanned interruption')}")
    if unplanned.saidi_min is not None:
        said.append(f"was without supply for {count(unplanned.saidi_min, 'minute')}")
    if not said:
        return "No record gives its customers, so SAIFI and SAIDI cannot be given."
    text = f"In {supply.year} the average customer {' and '.join(said)}."
    if unplanned.saifi is None:
        text += " No record gives its customers, so SAIFI cannot be given."
    if unplanned.saidi_min is None:
        text += " No record gives both its customers and its duration, so SAIDI cannot be given."
    return text


def _not_observed(supply: Supply) -> list[Block]:
    edges = month_edges(*supply.bounds(supply.year))
    missed = sum(supply.indices(a, b, planned=False) == NOT_OBSERVED for a, b in pairwise(edges))
    text = (
        f"The log covers {len(edges) - 1 - missed} of {count(len(edges) - 1, 'month')}. The "
        "others show a dash, and the year's figures leave them out."
    )
    return [Text(text, "caution", "not-observed")] if missed else []


def _answer(supply: Supply) -> list[Block]:
    unplanned, _, planned = supply.of_year
    if supply.customers_served is None:
        text = (
            "The number of customers served is not known, so SAIFI and SAIDI cannot be "
            "given. Enter it."
        )
    else:
        text = _per_customer(supply)
    blocks: list[Block] = [Text(text, "answer", "indices")]
    records = unplanned.records + planned.records
    gaps = [
        f"{what} for {number(missing)} of {count(records, 'record')}"
        for what, key in (
            ("customer counts", "customers"),
            ("customer minutes", "minutes"),
            ("energy", "energy"),
        )
        if (missing := getattr(unplanned, f"without_{key}") + getattr(planned, f"without_{key}"))
    ]
    if gaps:
        text = (
            f"Missing: {'; '.join(gaps)}. Those are left out, so supply was worse than these "
            "totals show, and CAIDI may be off either way."
        )
        blocks.append(Text(text, "caution", "missing"))
    if supply.customers_served and supply.lines_without_customers:
        text = (
            f"Customers served leaves out {count(supply.lines_without_customers, 'line')} with no "
            "count in the register."
        )
        blocks.append(Text(text, "caution", "served"))
    blocks += [Text(text, "note", "estimates") for text in supply.estimates]
    return blocks + _not_observed(supply)


def _major_note(supply: Supply) -> Text:
    days, threshold = supply.major_days(supply.year)
    if threshold is None:
        return Text(
            "There are too few days with customer minutes to set a major event threshold.", "note"
        )
    listed = ", ".join(formats.day(clock.from_day_number(day)) for day in days) or "none"
    return Text(
        f"Major event days, with over {number(threshold)} customer minutes in the "
        f"system: {listed}.",
        "note",
        "major",
    )


def _periods(
    supply: Supply, periods: list[tuple[str, float, float, np.ndarray]]
) -> list[tuple[Cell, ...]]:
    rows: list[tuple[Cell, ...]] = []
    for name, first, end, major in periods:
        ordinary = supply.indices(first, end, planned=False, without=major)
        planned = supply.indices(first, end, planned=True)
        rows.append(
            (
                name,
                *_cells(supply.indices(first, end, planned=False)),
                *_cells(ordinary)[:2],
                *_cells(planned)[:2],
            )
        )
    return rows


_WIDE = (
    *_COLUMNS,
    "SAIFI, ordinary days",
    "SAIDI, ordinary days",
    "SAIFI, planned",
    "SAIDI, planned",
)


def _months(supply: Supply) -> list[Block]:
    edges, major = month_edges(*supply.bounds(supply.year)), supply.major_days(supply.year)[0]
    months = [(f"{clock.from_day_number(a):%b}", a, b, major) for a, b in pairwise(edges)]
    rows = _periods(supply, months)
    blocks: list[Block] = [
        Table("By month, unplanned unless marked", ("Month", *_WIDE), rows, name="months")
    ]
    saidi = [row[2] if isinstance(row[2], float) else 0.0 for row in rows]
    if any(saidi):
        bars = Series("Unplanned, all days", edges[:-1] + 14, saidi, "bars")
        blocks.append(Chart("SAIDI by month", "Month", "SAIDI (minutes)", [bars], dates=True))
    return blocks


def _years(supply: Supply) -> list[Block]:
    days = supply.records.day[~supply.records.planned]
    earliest = clock.from_day_number(days.min()).year if len(days) else supply.year
    years = range(max(earliest, supply.year - 9), min(supply.year, supply.today.year) + 1)
    if len(years) < 2:
        return []
    periods = [(str(year), *supply.bounds(year), supply.major_days(year)[0]) for year in years]
    return [
        Table(
            "By year, unplanned unless marked",
            ("Year", *_WIDE),
            _periods(supply, list(periods)),
            name="years",
        )
    ]


def _worst(supply: Supply) -> list[Block]:
    records = supply.records.between(*supply.bounds(supply.year))
    records = records[
        ~records.planned & ~(records.duration_min <= supply.register.settings.momentary_min)
    ]
    minutes = np.nan_to_num(records.customer_minutes)
    names = {
        "Line": (records.line, {line.id: line.name for line in supply.register.lines.values()}),
        "Cause": (
            records.cause,
            {cause.id: cause.name for cause in supply.register.causes} | {0: NO_CAUSE.name},
        ),
    }
    blocks: list[Block] = []
    for what, (ids, name) in names.items() if minutes.any() else ():
        totals, counts = np.bincount(ids, minutes), np.bincount(ids)
        rows = [
            (name[i], int(counts[i]), totals[i], 100 * totals[i] / minutes.sum())
            for i in np.argsort(-totals, kind="stable")[:10].tolist()
            if totals[i]
        ]
        blocks.append(
            Table(
                f"Worst {what.lower()}s",
                (what, "Records", "Customer minutes", "Share of SAIDI (%)"),
                rows,
            )
        )
    return blocks
