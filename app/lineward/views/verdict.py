"""The verdict on a line or a group: how often it fails, whether it wears, and how sure that is."""

import numpy as np

from lineward.analysis.fleet.assessment import Assessment
from lineward.analysis.fleet.cautions import model_cautions
from lineward.analysis.fleet.checks.whole_log import log_cautions
from lineward.analysis.fleet.provenance import records_sentence
from lineward.analysis.lifetimes import published
from lineward.analysis.lifetimes.indices import Indices
from lineward.analysis.wear.forecast import fitted_past, forecast
from lineward.analysis.wear.rivals import STEADY
from lineward.analysis.wear.season import FEW_DAYS
from lineward.domain.findings import ASSESS
from lineward.support.clock import DAY_MIN, YEAR_DAYS, day_number
from lineward.support.document import Block, Chart, Facts, Fold, Series, Table, Text
from lineward.support.text import formats
from lineward.support.text.formats import count, number
from lineward.views import causes, wear_parameters, wear_words
from lineward.views.wording import PUBLISHED_CAUTION, or_reason


def summary(result: Assessment) -> list[Block]:
    blocks: list[Block] = [Text(_how_often(result), "answer", "rate")]
    if result.is_published:
        blocks += or_reason(lambda: _published(result), "no-published-fit")
    else:
        blocks += [*wear_words.sentences(result), *_next_year(result)]
    if result.causes.failures:
        blocks.insert(1, Text(causes.sentence(result.causes), name="why"))
    if not any(isinstance(block, Text) and block.name == "forecast" for block in blocks):
        lines = np.flatnonzero(result.history.observed_days > 0).tolist()
        cautions = log_cautions(result.fleet, lines, ASSESS, (_first_day(result), np.inf))
        blocks += [Text(text, "caution") for text in cautions]
    blocks.append(Text(records_sentence(result.history), "note", "records"))
    blocks.append(Text(result.fleet.observation_note(), "note", "as-of"))
    blocks += [*causes.chart(result.causes), *_cumulative(result)]
    blocks += [Text("Indices", "heading"), _indices(result)]
    if result.models and not result.is_published:
        blocks.append(Fold("Parameters", wear_parameters.blocks(result)))
    return blocks


def _first_day(result: Assessment) -> float:
    return day_number(result.scope.first_day) if result.scope.first_day else -np.inf


def _how_often(result: Assessment) -> str:
    history_days = result.history.observed_days
    failures, days = len(result.failures), float(history_days.sum())
    lines = int((history_days > 0).sum())
    over = formats.span(days) if lines == 1 else f"{count(days / YEAR_DAYS, 'line-year')}"
    if not failures:
        return f"{result.title} had no failure in {over} of records."
    text = f"{result.title} failed {count(failures, 'time')} in {over}"
    if history_days.max() < FEW_DAYS:
        return f"{text}, which is too short to give a yearly rate."
    text += f": {number(failures / days * YEAR_DAYS, 2)} a year" + " on each line" * (lines > 1)
    if lines == 1 and len(result.peers) > 1:
        code = (
            result.models[0].units[0].component
            if result.scope.component and result.models
            else None
        )
        group = result.peers[0].group
        theirs = group.failures if code is None else sum(m.units[0].failures for m in result.peers)
        text += f", against {number(theirs / group.observed_days * YEAR_DAYS, 2)} for the average"
        text += f" of its group's {count(group.lines, 'line')}"
    return text + "."


def _next_year(result: Assessment) -> list[Block]:
    serving = [m for m in result.models if m.units[0].past.end_day >= result.history.as_of]
    if not serving or result.peers[0].group.span_days < FEW_DAYS:
        return []
    found = forecast(serving, result.history.as_of, 365)
    low, high = (
        (found.low[0], found.high[0]) if len(serving) == 1 else (found.total.low, found.total.high)
    )
    text = (
        f"With no renewal, expect {count(round(found.total.expected, 1), 'failure')} in "
        f"the next 365 days (90% interval {number(low)} to {number(high)})."
    )
    own = len(result.failures) / result.history.observed_days.sum() * 365 * len(serving)
    if (
        len(serving) == 1
        and result.units[0].wear.form == STEADY
        and serving[0].work_factor == serving[0].calendar_factor == 1
        and abs(found.total.expected - own) > 0.25 * own + 0.5
    ):
        text += " This leans on the group, since one line's count is partly chance."
    if any(model.work_factor != 1 for model in serving):
        text += " That allows for past work while it lasts."
    cautions = model_cautions(result.fleet, serving, ASSESS, _first_day(result))
    return [Text(text, name="forecast"), *(Text(caution, "caution") for caution in cautions)]


def _published(result: Assessment) -> list[Block]:
    fit = result.published_fit()
    shapes = ", ".join(number(unit.wear.beta.value) for unit in result.units) or "1"

    def test() -> list[Block]:
        found = published.chi_square(result.days_from_start, fit)
        verdict = "not rejected" if found.p_value >= 0.05 else "rejected"
        text = (
            f"Chi-square test: χ² = {number(found.statistic)} on "
            f"{count(found.freedom, 'degree')} of freedom, p = {number(found.p_value)}. The "
            f"fit is {verdict} at the 5% level."
        )
        return [Text(text, name="chi-square")]

    return [
        Text(
            f"Published fit: R(t) = exp(−α·t^β) with α = {number(fit.alpha, 5)} and β = "
            f"{number(fit.beta, 5)}."
        ),
        Text(
            f"{PUBLISHED_CAUTION} The standard method gives β = {shapes}.", "caution", "published"
        ),
        *or_reason(test, "no-chi-square"),
    ]


def _cumulative(result: Assessment) -> list[Block]:
    if not len(result.failures):
        return []
    history, days = result.history, np.sort(result.failures.day)
    seen = history.observed_days > 0
    x = np.r_[history.start_day[seen].min(), days, history.end_day[seen].max()]
    series = [Series("Recorded", x, np.r_[np.arange(len(days) + 1), len(days)], "steps")]
    if len(result.models) == 1:
        model = result.models[0]
        series.append(Series("Standard model", *fitted_past(model, history)))
        renewed = sorted({d for unit in model.units for d in unit.past.renewal_days if d >= x[0]})
        series += [Series("Renewal", renewed, np.searchsorted(days, renewed), "events")] * bool(
            renewed
        )
    return [Chart("Cumulative failures", "Date", "Failures", series, dates=True, name="cumulative")]


def _indices(result: Assessment) -> Block:
    def column(found: Indices) -> list[str]:
        up, rate = found.availability, found.failure_rate_per_day
        down = None if up is None else 1 - up
        return [
            formats.span(found.mtbf_days)
            if (found.mtbf_days or 0) >= 730
            else _unit(found.mtbf_days, "days"),
            _unit(rate, "per day"),
            formats.duration(found.mttr_days and found.mttr_days * DAY_MIN),
            _unit(found.repair_rate_per_day, "per day"),
            number(up, 6),
            number(down),
            _unit(up and up * 365, "days", 5),
            formats.duration(down and down * 365 * DAY_MIN),
            number(rate and up and rate * up * 365),
        ]

    labels = (
        "Mean time between failures, MTBF",
        "Failure rate, λ",
        "Mean time to repair, MTTR",
        "Repair rate, μ",
        "Availability, P",
        "Unavailability, Q",
        "In service in a year",
        "Under repair in a year",
        "Failures in a year",
    )
    counts = [
        ("Unplanned records", number(result.forced_records)),
        ("Failures", number(len(result.failures))),
        ("Momentary interruptions", number(len(result.history.momentary()))),
    ]
    if not result.is_published:
        return Facts([*counts, *zip(labels, column(result.indices), strict=True)])
    rows = zip(labels, column(result.indices), column(result.standard_indices), strict=True)
    return Table(
        "",
        ("Index", "Published", "Standard"),
        [*((k, v, v) for k, v in counts), *rows],
        name="indices",
    )


def _unit(value: float | None, unit: str, digits: int = 4) -> str:
    return formats.MISSING if value is None else f"{number(value, digits)} {unit}"
