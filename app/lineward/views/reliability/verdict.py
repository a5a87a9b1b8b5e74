"""The verdict on a line or a group: how often it fails, whether it wears, and how sure that is."""

import numpy as np

from lineward.analysis.fleet.assessed_rates import group_rate, yearly_rate
from lineward.analysis.fleet.assessment import Assessment
from lineward.analysis.fleet.cautions import model_cautions
from lineward.analysis.fleet.checks.whole_log import log_cautions
from lineward.analysis.fleet.provenance import records_note
from lineward.analysis.lifetimes import published
from lineward.analysis.lifetimes.indices import Indices
from lineward.analysis.model.forecast import fitted_past, forecast, has_past_work
from lineward.analysis.model.line import is_too_short
from lineward.analysis.wear.candidate_models import STEADY
from lineward.domain.log.findings import ASSESS
from lineward.support.clock import DAY_MIN, day_number, from_day_number
from lineward.support.document import (
    Block,
    Chart,
    Facts,
    Figure,
    Figures,
    Fold,
    Series,
    Table,
    Text,
    is_caution,
)
from lineward.support.text import formats
from lineward.support.text.advice import ALL, Advised
from lineward.support.text.formats import between, count, number
from lineward.views.notes.words import caution_blocks, in_words
from lineward.views.reliability import assessed_figures, causes, wear_parameters, wear_words
from lineward.views.wording import PUBLISHED_CAUTION, first_failure_note, or_reason, short


def summary(result: Assessment) -> list[Block]:
    """Return the answer, its figures and cautions, the charts, and then the reasons in words."""
    figures = [assessed_figures.failures(result), assessed_figures.rate(result)]
    if result.is_published:
        last, said = (
            _published_figures(result),
            or_reason(lambda: _published(result), "no-published-fit"),
        )
    else:
        ahead, forecast_said = _next_year(result)
        last, said = (
            [wear_words.figure(result), *ahead],
            [*wear_words.sentences(result), *forecast_said],
        )
    cautions = [one for one in said if is_caution(one)]
    if not any(isinstance(block, Text) and block.name == "forecast" for block in said):
        lines = np.flatnonzero(result.history.observed_days > 0).tolist()
        found = log_cautions(result.fleet, lines, ASSESS, (_first_day(result), np.inf))
        cautions += caution_blocks(found)
    blocks: list[Block] = [
        Text(_how_often(result), "answer", "rate"),
        Figures([*figures, *last], "figures"),
        *cautions,
        *causes.chart(result.causes),
        *_cumulative(result),
        Text("What the log shows", "heading"),
    ]
    if result.causes.failures:
        blocks.append(Text(causes.sentence(result.causes), name="why"))
    blocks += [block for block in said if block not in cautions]
    blocks += [Text("Indices on record", "heading"), _indices(result)]
    blocks.append(Text(in_words(records_note(result.history)), "note", "records"))
    blocks.append(Text(in_words(result.fleet.observation_note()), "note", "as-of"))
    if result.models and not (result.is_published or is_too_short(result.models)):
        blocks.append(Fold("Parameters", wear_parameters.blocks(result)))
    return blocks


def _first_day(result: Assessment) -> float:
    return day_number(result.scope.first_day) if result.scope.first_day else -np.inf


def _how_often(result: Assessment) -> str:
    failures, over = len(result.failures), assessed_figures.time_observed(result)
    if not failures:
        return f"{result.title} had no failure in {over} of records."
    text = f"{result.title} failed {count(failures, 'time')} in {over}"
    own, theirs = yearly_rate(result), group_rate(result)
    if own is None:
        return f"{text}, which is too short to give a yearly rate."
    text += f": {number(own, 2)} a year"
    if (result.history.observed_days > 0).sum() > 1:
        return f"{text} on each line."
    return f"{text}." if theirs is None else f"{text}, against {number(theirs, 2)} in its group."


def _next_year(result: Assessment) -> tuple[list[Figure], list[Block]]:
    serving = [m for m in result.models if m.units[0].past.end_day >= result.history.as_of]
    if not serving or is_too_short(serving):
        return [], []
    found = forecast(serving, result.history.as_of, 365)
    low, high = (
        (found.low[0], found.high[0]) if len(serving) == 1 else (found.total.low, found.total.high)
    )
    text = (
        f"With no new work, expect {count(round(found.total.expected, 1), 'failure')} in "
        f"the next 365 days (90% interval {between(number(low), number(high))})."
    )
    if minutes := found.customer_minutes.sum():
        text += f" They would cost about {short(minutes)} customer-minutes."
    has_work = has_past_work(serving, result.history.as_of).any()
    own = len(result.failures) / result.history.observed_days.sum() * 365 * len(serving)
    if (
        len(serving) == 1
        and result.units[0].wear.form == STEADY
        and not (has_work or serving[0].group.change or np.isfinite(serving[0].retired_day))
        and abs(found.total.expected - own) > 0.25 * own + 0.5
    ):
        text += " This leans on the group, since one line's count is partly chance."
    if has_work:
        text += " That allows for past work while it lasts."
    if len(serving) == 1 and serving[0].retired_day < result.history.as_of + 365:
        last_day = formats.day(from_day_number(serving[0].retired_day - 1))
        text += f" It counts only until it is retired, on {last_day}."
    cautions = model_cautions(result.fleet, serving, ASSESS, _first_day(result))
    likely = f"likely {between(number(low), number(high))}"
    figure = Figure("Failures in the next year", number(round(found.total.expected, 1)), likely)
    return [figure], [Text(text, name="forecast"), *caution_blocks(cautions)]


def _published_figures(result: Assessment) -> list[Figure]:
    """Return the published method's figures, each beside the standard method's."""
    ours, standard = result.indices, result.standard_indices
    return [
        Figure(label, text(ours), f"standard method: {text(standard)}")
        for label, text in (
            ("Mean time between failures", _between),
            ("Availability", _availability),
        )
    ]


def _between(found: Indices) -> str:
    return formats.span(found.mtbf_days)


def _availability(found: Indices) -> str:
    return formats.percent(found.availability, 5)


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

    formula = (
        f"The fit is R(t) = exp(−α·t^β) with α = {number(fit.alpha, 5)} and β = "
        f"{number(fit.beta, 5)}."
    )
    caution = (
        f"{PUBLISHED_CAUTION} Its ageing exponent is {number(fit.beta)}, where 1 is no wear. The "
        f"standard method gives {shapes}."
    )
    return [
        Text(Advised(caution, rank=ALL), "caution", "published"),
        *(Text(note, name="first-failure") for note in first_failure_note(result.days_from_start)),
        Fold(
            "The fit of Sarchiz et al., in their symbols",
            [Text(formula), *or_reason(test, "no-chi-square")],
        ),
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
        if renewed:
            series.append(Series("Renewal", renewed, np.searchsorted(days, renewed), "events"))
    return [Chart("Cumulative failures", "Date", "Failures", series, dates=True, name="cumulative")]


def _indices(result: Assessment) -> Block:
    def column(found: Indices) -> list[str]:
        up, rate = found.availability, found.failure_rate_per_day
        down = None if up is None else 1 - up
        year_days = None if yearly_rate(result) is None else 365
        return [
            formats.span(found.mtbf_days)
            if (found.mtbf_days or 0) >= 730
            else _unit(found.mtbf_days, "days"),
            _unit(rate, "per day"),
            formats.duration(found.mttr_days and found.mttr_days * DAY_MIN),
            _unit(found.repair_rate_per_day, "per day"),
            number(up, 6),
            number(down),
            _unit(year_days and up and up * year_days, "days", 5),
            formats.duration(year_days and down and down * year_days * DAY_MIN),
            number(year_days and rate and up and rate * up * year_days),
        ]

    labels = (
        "Mean time between failures, MTBF",
        "Failure rate",
        "Mean time to repair, MTTR",
        "Repair rate",
        "Availability",
        "Unavailability",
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
        ("Index", "Sarchiz et al.", "Standard"),
        [*((k, v, v) for k, v in counts), *rows],
        name="indices",
    )


def _unit(value: float | None, unit: str, digits: int = 4) -> str:
    return formats.MISSING if value is None else f"{number(value, digits)} {unit}"
