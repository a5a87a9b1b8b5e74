"""Supply indices by year and month, with the worst lines and causes."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Literal

import numpy as np

from lineward.analysis.failures.months import month_edges
from lineward.analysis.failures.ranking import Ranking, rank
from lineward.analysis.fleet.provenance import demo_notes
from lineward.analysis.supply.indices import LEAST_BASIS_DAYS, NOT_OBSERVED, SupplyIndices
from lineward.analysis.supply.year import Supply
from lineward.domain.log.interruptions import LogFilter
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
from lineward.support.text import formats
from lineward.support.text.advice import Advised
from lineward.support.text.formats import count, number, percent
from lineward.views import wording
from lineward.views.notes.words import caution_blocks, in_words, paragraph

_COLUMNS = ("SAIFI", "SAIDI (min)", "CAIDI (min)", "ASAI", "MAIFI", "Not supplied (kWh)", "MAIFI-E")
_WORST = 10
_LIKE_COVERAGE = 0.1
"""Two years are compared only if the time observed in them differs by at most this share."""
_METHOD = (
    "After IEEE 1366, with no claim of certified conformance. Every record counts on the "
    "day that it began. A major event day is one on which the whole system's unplanned "
    "SAIDI is above exp(mean + 2.5 sd) of its logarithms over the five years before, or over "
    f"the year itself if those have under {LEAST_BASIS_DAYS} days with interruptions."
)


def _cells(found: SupplyIndices) -> tuple[Cell, ...]:
    figures = (
        found.saifi,
        found.saidi_min,
        found.caidi_min,
        number(found.asai, 6),
        found.maifi,
        found.energy_kwh,
        found.maifi_e,
    )
    return tuple(formats.MISSING if figure is None else figure for figure in figures)


def document(supply: Supply) -> Document:
    first, end = supply.bounds(supply.year)
    unplanned, _, planned = supply.of_year
    records = unplanned.records + planned.records
    findings = caution_blocks(supply.cautions, "finding")
    blocks: list[Block] = [
        Text(f"No interruption is on record in {supply.year}.", "answer", "empty"),
        *findings,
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
        answer, *gaps = _answer(supply)
        months, *charts = _months(supply)
        blocks = [answer, _figures(supply), *findings, *gaps, *charts, year, _major_note(supply)]
        blocks += [*_worst(supply), months]
    blocks += _years(supply)
    data = (
        f"{_kinds_of_record(supply)}; an interruption of up to "
        f"{formats.duration(supply.register.settings.momentary_min)} is momentary. "
    )
    data += paragraph([*supply.left_out, *demo_notes(supply.simulated)])
    when = "in every year" if supply.served.stated else f"in {supply.year}"
    served, source = number(supply.customers_served), in_words(supply.served_note)
    assumed = [f"Customers served, {when}: {served}, {source}."] if supply.customers_served else []
    return Document(
        f"Supply indices: {supply.title}",
        blocks,
        wording.period(first, end),
        data,
        _METHOD,
        assumed,
    )


def _records(supply: Supply, first: float, end: float) -> LogFilter:
    """Return the filter that lists the sustained, unplanned records of some days."""
    is_whole = len(supply.records.day) == len(supply.fleet_records.day)
    return LogFilter(
        first_day=clock.from_day_number(first),
        last_day=clock.from_day_number(end - 1),
        kind="sustained",
        line_ids=() if is_whole else tuple(np.unique(supply.records.line).tolist()),
    )


def _year_before(supply: Supply) -> SupplyIndices:
    """Return the indices of the same days a year earlier, if the log covers about as many."""
    first, end = supply.bounds(supply.year)
    start, stop = supply.bounds(supply.year - 1)
    stop = min(stop, start + end - first) if supply.year == supply.today.year else stop
    days = supply.records.day[~supply.records.planned]
    now, before = supply.covered_days(first, end, days), supply.covered_days(start, stop, days)
    if abs(now - before) > _LIKE_COVERAGE * now:
        return NOT_OBSERVED
    return supply.indices(start, stop, planned=False)


def _change(now: float | None, before: float | None) -> str:
    if now is None or not before:
        return "unplanned interruptions"
    if now == before:
        return "as a year before"
    return f"{'▲' if now > before else '▼'} {percent(abs(now / before - 1), 2)} on a year before"


def _figures(supply: Supply) -> Figures:
    now, before = supply.of_year.unplanned, _year_before(supply)
    behind = _records(supply, *supply.bounds(supply.year))
    figures = [
        Figure(label, number(value), _change(value, earlier), leads_to=behind)
        for label, value, earlier in (
            ("Interruptions per customer (SAIFI)", now.saifi, before.saifi),
            ("Minutes lost per customer (SAIDI)", now.saidi_min, before.saidi_min),
            ("Minutes per interruption (CAIDI)", now.caidi_min, before.caidi_min),
        )
    ]
    earlier_share = f"{percent(before.asai, 5)} a year before" if before.asai else ""
    figures.append(Figure("Time with supply (ASAI)", percent(now.asai, 5), earlier_share))
    return Figures(figures, "figures")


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
    share = missed / max(len(edges) - 1, 1)
    return [Text(Advised(text, rank=share), "caution", "not-observed")] if missed else []


def _missing(*kinds: SupplyIndices) -> list[Block]:
    """Name each figure that some records lack, and which totals are too low for it."""
    records, said = sum(one.records for one in kinds), {}
    for key, what, effect in (
        ("customers", "customers", "SAIFI, MAIFI and MAIFI-E are too low, and CAIDI may be off"),
        ("minutes", "customer-minutes", "SAIDI is too low, and CAIDI may be off"),
        ("energy", "energy", "the energy not supplied leaves them out; no index is affected"),
    ):
        if lacking := sum(getattr(one, f"without_{key}") for one in kinds):
            said[key] = (
                f"The log gives no {what} for {number(lacking)} of {count(records, 'record')}, so "
                f"{effect}."
            )
    style: Literal["note", "caution"] = "note" if list(said) == ["energy"] else "caution"
    share = sum(max(one.without_customers, one.without_minutes) for one in kinds) / max(records, 1)
    return [Text(Advised(" ".join(said.values()), rank=share), style, "missing")] if said else []


def part_of_year(supply: Supply) -> tuple[float, float] | None:
    """Return the first day of the year's log and the day after its last, if over a week short."""
    first, end = supply.bounds(supply.year)
    starts = supply.history.start_day[supply.lines]
    since, until = max(starts.min(initial=end), first), min(supply.history.as_of, end)
    return (since, until) if since < until and until - since < end - first - 7 else None


def _answer(supply: Supply) -> list[Block]:
    unplanned, _, planned = supply.of_year
    if supply.customers_served is None:
        text: str = Advised(
            "The number of customers served is not known, so SAIFI and SAIDI cannot be given.",
            "Enter it in the settings, or give each line its customers.",
            "settings",
        )
    else:
        text = _per_customer(supply)
    blocks: list[Block] = [Text(text, "answer", "indices")]
    blocks += _missing(unplanned, planned)
    if supply.customers_served and supply.lines_without_customers:
        text = (
            f"Customers served leaves out {count(supply.lines_without_customers, 'line')} with no "
            "count in the register."
        )
        share = supply.lines_without_customers / len(supply.lines)
        text = Advised(text, "Enter their customers.", "page_lines", share)
        blocks.append(Text(text, "caution", "served"))
    blocks += [Text(in_words(note), "note", "estimates") for note in supply.estimates]
    if not (months := _not_observed(supply)) and (part := part_of_year(supply)):
        text = f"The log runs only from {wording.period(*part)}, so the year's figures may be low."
        blocks.append(Text(text, "caution", "not-observed"))
    return blocks + months


def _major_note(supply: Supply) -> Text:
    days, threshold, per_customer = supply.major_days(supply.year)
    if threshold is None:
        return Text(
            f"No major event threshold can be set. It needs {LEAST_BASIS_DAYS} days "
            "with customer-minutes, in the five years before or in the year itself.",
            "note",
            "major",
        )
    listed = ", ".join(formats.day(clock.from_day_number(day)) for day in days) or "none"
    limit = f"over {number(threshold)} customer minutes"
    if per_customer:
        limit = f"a SAIDI of over {count(threshold, 'minute')}"
    return Text(f"Major event days, with {limit} in the system: {listed}.", "note", "major")


def _periods(
    supply: Supply, periods: list[tuple[str, float, float, np.ndarray]]
) -> list[tuple[Cell, ...]]:
    rows: list[tuple[Cell, ...]] = []
    for name, first, end, major in periods:
        ordinary = supply.indices(first, end, planned=False, without=major)
        planned = supply.indices(first, end, planned=True)
        *unplanned, maifi_e = _cells(supply.indices(first, end, planned=False))
        rows.append(
            (
                name,
                *unplanned,
                *_cells(ordinary)[:2],
                *_cells(planned)[:2],
                maifi_e,
            )
        )
    return rows


_WIDE = (
    *_COLUMNS[:-1],
    "SAIFI, ordinary days",
    "SAIDI, ordinary days",
    "SAIFI, planned",
    "SAIDI, planned",
    "MAIFI-E",
)


def _months(supply: Supply) -> list[Block]:
    edges, major = month_edges(*supply.bounds(supply.year)), supply.major_days(supply.year)[0]
    months = [(f"{clock.from_day_number(a):%b}", a, b, major) for a, b in pairwise(edges)]
    rows = _periods(supply, months)
    blocks: list[Block] = [
        Table("By month, unplanned unless marked", ("Month", *_WIDE), rows, name="months")
    ]
    whole_year = month_edges(edges[0], clock.day_number(date(supply.year + 1, 1, 1)))
    keys = [_records(supply, first, end) for first, end in pairwise(whole_year)]
    for column, index, axis in (
        (2, "SAIDI", "Minutes per customer"),
        (1, "SAIFI", "Interruptions per customer"),
    ):
        values = [row[column] if isinstance(row[column], float) else 0.0 for row in rows]
        if any(values):
            values += [0.0] * (len(keys) - len(values))
            bars = Series("Unplanned, all days", whole_year[:-1] + 14, values, "bars", keys=keys)
            blocks.append(Chart(f"{index} by month", "Month", axis, [bars], dates=True))
    return blocks


def _years(supply: Supply) -> list[Block]:
    days = supply.records.day[~supply.records.planned]
    earliest = clock.from_day_number(days.min()).year if len(days) else supply.year
    years = range(max(earliest, supply.year - 9), min(supply.year, supply.today.year) + 1)
    if len(years) < 2:
        return []
    periods = [(str(year), *supply.bounds(year), supply.major_days(year)[0]) for year in years]
    rows = _periods(supply, list(periods))
    table = Table("By year, unplanned unless marked", ("Year", *_WIDE), rows, name="years")
    return [table, *(Text(text, "note", "served-by-year") for text in served_note(supply, years))]


def served_note(supply: Supply, years: Sequence[int]) -> list[str]:
    """Return each year's customers served, if they differ."""
    served = {year: supply.served.mean(*supply.bounds(year)) for year in years}
    listed = "; ".join(f"{number(customers)} in {year}" for year, customers in served.items())
    return [f"Customers served: {listed}."] if len(set(served.values())) > 1 else []


def _worst(supply: Supply) -> list[Block]:
    records, register = supply.sustained, supply.register
    minutes = np.nan_to_num(records.customer_minutes)
    if not minutes.any():
        return []
    of_year = _records(supply, *supply.bounds(supply.year))
    lines, causes = rank(records.line, minutes), rank(records.cause, minutes)
    worst_lines = {
        i: (register.lines[i].name, replace(of_year, line_id=i)) for i in lines.worst(_WORST)
    }
    worst_causes = {
        i: (register.causes_by_id[i].name, replace(of_year, cause_ids=(i,)))
        for i in causes.worst(_WORST)
    }
    return [
        _ranking_table("Worst lines", LINE_HEADING, lines, worst_lines),
        _ranking_table("Worst causes", "Cause", causes, worst_causes),
    ]


def _ranking_table(
    title: str, heading: str, ranked: Ranking, worst: dict[int, tuple[str, LogFilter]]
) -> Table:
    """List the `worst`, which gives each one's name and the filter of its records, by its id."""
    rows = [
        (name, int(ranked.counts[i]), ranked.totals[i], 100 * ranked.share_of([i]))
        for i, (name, _) in worst.items()
    ]
    records = "Records"
    columns = (heading, records, "Customer-minutes", "Share of SAIDI (%)")
    return Table(title, columns, rows, links={records: [behind for _, behind in worst.values()]})
