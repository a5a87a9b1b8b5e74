"""The fleet's forecast, and its check."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lineward.analysis.failures.months import month_edges
from lineward.analysis.fleet.provenance import data_notes
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.model.backtest import Backtest
from lineward.analysis.model.forecast import has_past_work
from lineward.domain.log.interruptions import LogFilter
from lineward.domain.plans.plan import STANDARD
from lineward.domain.register.selection import NO_DISTRICT
from lineward.services.reliability.outlook import FleetForecast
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
from lineward.support.text.formats import between, count, number, percent, rounded
from lineward.views import wording, years
from lineward.views.network import zones
from lineward.views.notes.words import caution_blocks, in_words, paragraph

_WORST_SHOWN = 10


def _year_records(fleet: Fleet) -> LogFilter:
    """Return the filter for the failures of the last 365 days."""
    first_day = clock.from_day_number(fleet.history.as_of - 365)
    return LogFilter(first_day=first_day, last_day=fleet.last_day, kind="sustained")


def _minutes_figure(result: FleetForecast) -> list[Figure]:
    by_kind = result.forecast.by_kind.customer_minutes.sum(axis=0)
    if not by_kind.any():
        return []
    calm = by_kind[~result.models[0].group.is_storm].sum()
    note = (
        f"{wording.short(calm)} without storms" if calm < by_kind.sum() else "no storm is on record"
    )
    return [Figure("Expected customer-minutes", wording.short(by_kind.sum()), note)]


def _each_line(result: FleetForecast) -> Table:
    names, expected, low, high = zip(*result.rows(), strict=True)
    columns: dict[str, Sequence[Cell]] = {
        LINE_HEADING: names,
        "Expected failures": [None if result.is_too_short else one for one in expected],
        "Low (90%)": low,
        "High (90%)": high,
    }
    if not result.is_too_short and any(minutes := result.customer_minutes):
        columns["Expected customer-minutes"] = [one and round(rounded(one)) for one in minutes]
    order = np.argsort(-result.forecast.expected, kind="stable").tolist()
    ids = [result.fleet.lines[result.models[row].line].id for row in order]
    in_order = {name: [cells[row] for row in order] for name, cells in columns.items()}
    return Table.of_columns("Each line", in_order, keys=ids, name="lines")


def _each_district(result: FleetForecast) -> list[Block]:
    found, total = result.districts(), result.forecast.total.expected
    if len(found) < 2 or result.is_too_short:
        return []
    columns: dict[str, Sequence[Cell]] = {
        "District": [one.district or NO_DISTRICT for one in found],
        "Lines": [one.lines for one in found],
        "Expected failures": [one.expected_failures for one in found],
        "Share": [percent(one.expected_failures / total, 2) if total else None for one in found],
        "Expected customer-minutes": [
            one.customer_minutes and round(rounded(one.customer_minutes)) for one in found
        ],
    }
    return [Table.of_columns("Each district", columns, name="districts")]


def _figures(result: FleetForecast) -> Figures:
    fleet, found = result.fleet, result.forecast
    total, worst = found.total, int(found.expected.argmax())
    likely = f"likely {between(number(total.low), number(total.high))}"
    is_selected = fleet.selected(result.selection)[fleet.failures.line]
    recorded = int((fleet.failures.day[is_selected] >= fleet.history.as_of - 365).sum())
    on_worst = (
        f"expect {number(found.expected[worst], 2)}; likely {number(found.low[worst])} to "
        f"{number(found.high[worst])}"
    )
    figures = [
        Figure("Expected failures", number(total.expected), likely),
        *_minutes_figure(result),
        Figure(
            "Failures in the last year",
            number(recorded),
            "as recorded",
            leads_to=_year_records(fleet),
        ),
        Figure("Worst line", fleet.lines[result.models[worst].line].name, on_worst),
    ]
    return Figures(figures, "figures")


def _worst_chart(result: FleetForecast) -> Chart:
    found = result.forecast
    worst = np.argsort(-found.expected, kind="stable")[:_WORST_SHOWN]
    places = range(len(worst))
    series = [
        Series("90% interval", places, found.low[worst], "spans", upper=found.high[worst]),
        Series("Expected", places, found.expected[worst], "points"),
    ]
    names = [result.fleet.lines[result.models[index].line].name for index in worst.tolist()]
    return Chart("The lines that will fail most", "", "Failures", series, categories=names)


def _answer(result: FleetForecast) -> str:
    total = result.forecast.total
    where = f"on {count(len(result.models), 'line')} in the next {count(result.days, 'day')}"
    if result.is_too_short:
        span = formats.span(max(model.group.span_days for model in result.models))
        return (
            f"Records of {span} are too few for a forecast: anything from {number(total.low)} to "
            f"{count(total.high, 'failure')} could come {where}."
        )
    return (
        f"With no new work, expect {count(total.expected, 'failure')} {where} (90% interval "
        f"{between(number(total.low), number(total.high))})."
    )


def forecast_document(result: FleetForecast, *, every_zone: bool = False) -> Document:
    fleet, as_of = result.fleet, result.fleet.history.as_of
    edges = month_edges(as_of, as_of + result.days)
    by_kind = result.forecast.by_kind
    monthly = np.histogram(
        by_kind.edge_days[:-1], edges, weights=by_kind.failures_by_period.sum(0)
    )[0]
    pace = Series("Expected", (edges[1:] + edges[:-1]) / 2, monthly / np.diff(edges) * 30)
    assumed = ["No new work is done, and interruptions go on being recorded as before."]
    if any(model.group.selected for model in result.models):
        assumed.append(
            "The log seems to list only lines that failed, and their rates allow for that."
        )
    if credited := int(has_past_work(result.models, as_of).sum()):
        assumed.append(f"Past work counts while it lasts, on {count(credited, 'line')}.")

    def charts() -> list[Block]:
        by_month = Chart("Expected failures", "Date", "Failures in 30 days", [pace], dates=True)
        over_time = [by_month] if len(edges) > 3 else []
        return [*over_time, _worst_chart(result), *years.blocks(result.years)]

    blocks: list[Block] = [
        Text(_answer(result), "answer", "forecast"),
        *([] if result.is_too_short else [_figures(result)]),
        *caution_blocks(result.cautions),
        *([] if result.is_too_short else charts()),
        *_each_district(result),
        *zones.fleet_blocks(result.zones, every_zone=every_zone),
        _each_line(result),
        Text(in_words(fleet.observation_note()), "note"),
    ]
    data = paragraph(data_notes(fleet, [model.line for model in result.models]))
    period = wording.period(as_of, as_of + result.days)
    title = result.selection.titled("Forecast of failures")
    return Document(title, blocks, period, data, wording.METHODS[STANDARD], assumed)


def _check_figures(fleet: Fleet, check: Backtest) -> Figures:
    total, actual = check.forecast.total, check.actual.sum()
    ours, theirs = (check.errors(each)[0] for each in (check.forecast.expected, check.repeated))
    held = total.low <= actual <= total.high
    ids = tuple(fleet.lines[line].id for line in check.lines.tolist())
    figures = [
        Figure(
            "Forecast failures",
            number(total.expected),
            f"likely {between(number(total.low), number(total.high))}",
        ),
        Figure(
            "Recorded failures",
            number(actual),
            "within that range" if held else "outside that range",
            note_tone="good" if held else "bad",
            leads_to=replace(_year_records(fleet), line_ids=ids),
        ),
        Figure(
            "Lines within their range",
            percent(check.coverage, 2),
            f"of {count(len(ids), 'line')}; 90% is the aim",
        ),
        Figure(
            "Mean error on a line",
            number(ours, 2),
            f"repeating the year before: {number(theirs, 2)}",
        ),
    ]
    return Figures(figures, "figures")


def check_document(fleet: Fleet, check: Backtest, district: str = "") -> Document:
    found, as_of = check.forecast, fleet.history.as_of
    ours, theirs = check.errors(found.expected), check.errors(check.repeated)
    how = (
        "better than"
        if ours[1] < 0.98 * theirs[1]
        else "worse than"
        if ours[1] > 1.02 * theirs[1]
        else "as well as"
    )
    top = float(max(found.expected.max(), check.actual.max()))
    series = [
        Series("A line", found.expected, check.actual, "points"),
        Series("Exact", [0, top], [0, top]),
    ]
    names = [fleet.lines[line].name for line in check.lines]
    columns = (check.actual, found.expected, found.low, found.high, check.repeated)
    blocks: list[Block] = [
        Text(
            f"With the last year hidden, the forecast did {how} repeating the year before.",
            "answer",
            "check",
        ),
        _check_figures(fleet, check),
        Chart("Forecast against outcome", "Forecast failures", "Recorded failures", series),
        Table(
            "Against repeating the year before (lower errors are better)",
            ("Forecast", "Failures", "Mean error on a line", "Error score"),
            [
                ("Lineward", found.total.expected, *ours),
                ("The year before", float(check.repeated.sum()), *theirs),
            ],
        ),
        Table(
            "Each line",
            (LINE_HEADING, "Recorded", "Forecast", "Low (90%)", "High (90%)", "Year before"),
            list(zip(names, *(column.tolist() for column in columns), strict=True)),
        ),
    ]
    assumed = ["Renewals in the hidden year were known beforehand, as planned work is."]
    data = paragraph(data_notes(fleet, check.lines.tolist()))
    period = wording.period(as_of - 365, as_of)
    title = fleet.register.selection(district=district).titled("Check of the forecast")
    return Document(title, blocks, period, data, wording.METHODS[STANDARD], assumed)
