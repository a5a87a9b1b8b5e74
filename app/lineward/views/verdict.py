"""The verdict on a line or a group: how often it fails, whether it wears, and how sure that is."""

import math

import numpy as np

from lineward.analysis.fleet.assessment import Assessment
from lineward.analysis.fleet.cautions import IN_STEP_REASON, model_cautions
from lineward.analysis.lifetimes import published
from lineward.analysis.lifetimes.empirical import DECREASING, INCREASING
from lineward.analysis.lifetimes.indices import Indices
from lineward.analysis.wear import fit as rules
from lineward.analysis.wear.fit import Estimate, Wear
from lineward.analysis.wear.forecast import fitted_past, forecast
from lineward.analysis.wear.models import UNNAMED, Unit
from lineward.planning.renewals.interval import LEAST_EFFECTIVENESS
from lineward.support.clock import DAY_MIN, YEAR_DAYS
from lineward.support.document import Block, Cell, Chart, Facts, Fold, Series, Table, Text
from lineward.support.text import formats
from lineward.support.text.formats import count, number, percent
from lineward.views import causes
from lineward.views.wording import PUBLISHED_CAUTION, or_reason

_SOURCES = {
    rules.FROM_LINE: "estimated from this line",
    rules.FROM_GROUP: "estimated from its group",
    rules.FROM_BOTH: "estimated from this line and its group",
    rules.ASSUMED: "assumed",
}


def summary(result: Assessment) -> list[Block]:
    blocks: list[Block] = [Text(_how_often(result), "answer", "rate")]
    if result.is_published:
        blocks += or_reason(lambda: _published(result), "no-published-fit")
    else:
        blocks += _wear_sentences(result) + _next_year(result)
    if result.causes.failures:
        blocks.insert(1, Text(causes.sentence(result.causes), name="why"))
    blocks.append(Text(result.fleet.observation_note(), "note", "as-of"))
    blocks += [*causes.chart(result.causes), *_cumulative(result)]
    blocks += [Text("Indices", "heading"), _indices(result)]
    if result.models and not result.is_published:
        blocks.append(Fold("Parameters", _parameters(result)))
    return blocks


def _how_often(result: Assessment) -> str:
    failures, days = len(result.failures), float(result.history.observed_days.sum())
    lines = int((result.history.observed_days > 0).sum())
    over = formats.span(days) if lines == 1 else f"{count(days / YEAR_DAYS, 'line-year')}"
    if not failures:
        return f"{result.title} had no failure in {over} of records."
    text = f"{result.title} failed {count(failures, 'time')} in {over}"
    if days < 90:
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


def _interval(estimate: Estimate, scale: float = 1.0, unit: str = "") -> str:
    if estimate.low is None or estimate.high is None:
        return ""
    return f"{number(estimate.low * scale)}{unit} to {number(estimate.high * scale)}{unit}"


def _wear_sentences(result: Assessment) -> list[Block]:
    units = [u for u in result.units if len(result.models) == 1 or u.wear.units > 1] or result.units
    told = [
        u
        for u in units
        if u.wear.failures and not (u.component == UNNAMED and u.wear.untested_because)
    ]
    units = told or units[:1]
    if not units:
        return [
            Text(
                "No failure in its group names this component, so wear cannot be judged.",
                name="wear",
            )
        ]
    blocks: list[Block] = []
    for unit in units:
        part = result.fleet.component_name(unit.component)
        lead = f"{part}: " if part and not result.scope.component else ""
        blocks.append(Text(lead + wear_sentence(unit.wear), name="wear"))
    return blocks


def wear_sentence(wear: Wear) -> str:
    own = wear.units == 1
    basis = f"{count(wear.failures, 'preventable failure')} on " + (
        "this line" if own else f"the group's {count(wear.units, 'line')}"
    )
    if wear.untested_because == rules.FEW_FAILURES:
        return (
            f"Too few failures to judge wear ({basis}). A first test takes {rules.LEAST_FAILURES}, "
            "and a firm one about a hundred: import more years, or group it with like lines."
        )
    if wear.untested_because == rules.ABRUPT:
        return (
            "Wear cannot be judged: the failures change more abruptly than ageing explains, as "
            "when a log has gaps. Check Records from on the lines, and the as-of date."
        )
    if wear.untested_because == rules.IN_STEP:
        return f"Wear cannot be judged: {IN_STEP_REASON}"
    if wear.untested_because:
        return (
            f"No evidence of wear: {formats.span(wear.span_days)} of records cannot tell it from "
            f"seasons and storms. That takes {rules.LEAST_YEARS} years, or one year with at least "
            f"{rules.LEAST_RENEWALS} renewals on record whose effect shows."
        )
    assert wear.trial_beta is not None and wear.p_value is not None
    shape = f"β = {number(wear.trial_beta.value)}, 95% interval {_interval(wear.trial_beta)}"
    if wear.verdict not in (INCREASING, DECREASING):
        text = f"No evidence of wear in {basis} ({shape}), so the rate is taken as constant."
        if (wear.trial_beta.low or 0) > 1:
            return f"{text} The log hints at wear, but chance could still explain it."
        if wear.ages_known or wear.renewals >= rules.LEAST_RENEWALS:
            return text
        return (
            f"{text} Old lines age little in a few years, so their wear can hide: enter "
            "commissioning dates, or mark past renewals."
        )
    sure = (
        "very strong" if wear.p_value < 1e-4 else "strong" if wear.p_value < 0.005 else "moderate"
    )
    change = percent(abs(2 ** (wear.beta.value - 1) - 1), 2)
    trend = "It wears: at twice the age it fails {} more often."
    if wear.verdict == DECREASING:
        trend = "It improves with age: at twice the age it fails {} less often."
    text = f"{trend.format(change)} The evidence is {sure}, from {basis} ({shape})."
    return f"{text} {_renewal_sentence(wear)}" if wear.verdict == INCREASING else text


def _renewal_sentence(wear: Wear) -> str:
    effect = wear.effectiveness
    if effect.low is None:
        return (
            "No renewal is on record, so its effect is assumed, and fuller reporting in "
            "later years would look the same as this wear."
        )
    share = f"{percent(effect.value, 2)} of the age ({_interval(effect, 100, '%')})"
    if effect.low >= LEAST_EFFECTIVENESS:
        return f"Past renewals helped: each took away {share}."
    doubt = " Fuller reporting in later years would look the same as this wear."
    return f"It is not clear that past renewals helped: each took away {share}." + doubt * (
        not wear.confirmed
    )


def _next_year(result: Assessment) -> list[Block]:
    serving = [m for m in result.models if m.units[0].past.end_day >= result.history.as_of]
    if not serving or result.peers[0].group.observed_days < 90:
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
        and result.units[0].wear.beta.value == 1
        and abs(found.total.expected - own) > 0.25 * own + 0.5
    ):
        text += " This leans on the group, since one line's count is partly chance."
    cautions = model_cautions(result.fleet, serving)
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
        series.append(Series("Standard model", *fitted_past(model)))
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


def _parameters(result: Assessment) -> list[Block]:
    rows: list[tuple[Cell, ...]] = []
    for unit in result.units if any(u.wear.failures for u in result.units) else result.units[:1]:
        rows += _unit_rows(result, unit) if unit.wear.failures or not rows else []
    model, group = result.models[0], result.models[0].group
    if len(result.models) == 1 and model.external_rate_per_day:
        rate = _level(model.external_rate_per_day * YEAR_DAYS, model.level_spread)
        rows.append(
            ("", "External failures a year", rate.value, _interval(rate), _level_source(result))
        )
    season = result.units[0].wear.season
    notes = [
        f"{count(group.storm_failures, 'failure')} of the group came in storms or bursts "
        f"and count as external. Failures cluster {number(group.storminess, 2)} times as "
        "much as chance alone gives."
    ]
    if np.ptp(season):
        notes.append(
            f"The worst month fails {number(season.max() / season.min(), 2)} times as often "
            "as the best."
        )
    columns = ("Component", "Parameter", "Value", "95% interval", "Source")
    first = 0 if any(row[0] for row in rows) else 1
    table = Table("", columns[first:], [row[first:] for row in rows], name="parameters")
    method = "Intervals are widened for clustering; that of α holds β and the age fixed."
    return [table, Text(" ".join([*notes, method]), "note")]


def _level(value: float, spread: float) -> Estimate:
    factor = math.exp(1.96 * math.sqrt(math.log1p(spread**2)))
    return Estimate(value, rules.FROM_LINE, value / factor, value * factor)


def _level_source(result: Assessment) -> str:
    if not result.models[0].group.failures:
        return _SOURCES[rules.ASSUMED]
    return _SOURCES[rules.FROM_BOTH if len(result.peers) > 1 else rules.FROM_LINE]


def _unit_rows(result: Assessment, unit: Unit) -> list[tuple[Cell, ...]]:
    wear, part = unit.wear, result.fleet.component_name(unit.component)
    if len(result.models) > 1 and wear.units == 1:
        part = f"{result.fleet.lines[unit.line].name} {part}".strip()
    listed = [("Wear, β", wear.beta, 1.0)]
    if wear.beta.value != 1:
        listed.append(("Renewal effectiveness, ρ", wear.effectiveness, 1.0))
        if math.isnan(unit.past.origin_day):
            age = unit.start_age_days if len(result.models) == 1 else wear.start_age_days
            listed.append(("Age when records began, years", age, 1 / YEAR_DAYS))
    rows: list[tuple[Cell, ...]] = [
        (part, label, found.value * scale, _interval(found, scale), _SOURCES[found.source])
        for label, found, scale in listed
    ]
    if len(result.models) == 1:
        alpha = _level(unit.alpha, result.models[0].level_spread)
        rows.append(
            (part, "Scale, α (time in days)", unit.alpha, _interval(alpha), _level_source(result))
        )
        if wear.beta.value != 1:
            rows.append(
                (
                    part,
                    "Virtual age now, years",
                    unit.age_days / YEAR_DAYS,
                    "",
                    "follows from the above",
                )
            )
    return rows
