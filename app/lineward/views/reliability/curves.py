"""The charts of an assessment: times and their laws, reliability over time, and wear."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.months import FEW_DAYS
from lineward.analysis.fleet.assessed_rates import mission_hazard
from lineward.analysis.fleet.assessment import Assessment
from lineward.analysis.lifetimes import empirical, indices, laws, weibull
from lineward.analysis.lifetimes.sample import Sample
from lineward.analysis.model.line import is_too_short
from lineward.support.clock import DAY_MIN, YEAR_DAYS
from lineward.support.document import Block, Cell, Chart, Figure, Figures, Fold, Series, Table, Text
from lineward.support.errors import NoEstimateError
from lineward.support.text import formats
from lineward.support.text.formats import count, number, percent
from lineward.views.reliability import assessed_figures
from lineward.views.wording import PUBLISHED_CAUTION, or_reason

_MOST_POINTS = 400
_FAR_BEYOND = 2
_LOOKS = {"Weibull": 1, "Exponential": 2, "Lognormal": 3}
"""A law keeps one colour on all charts."""
_NO_FAILURES = "There is no failure in this period, so there is nothing to draw."


def thinned(*columns: np.ndarray) -> list[np.ndarray]:
    kept = np.unique(np.linspace(0, len(columns[0]) - 1, _MOST_POINTS).round().astype(int))
    return [column[kept] for column in columns]


class _Times(NamedTuple):
    """The operating or the repair times, and the words for them. `key` names their blocks."""

    key: str
    sample: Sample
    name: str
    usual: str
    unit: str
    units: str


def _samples(result: Assessment) -> list[_Times]:
    operating = result.operating_days
    repair = Sample.complete(indices.repair_days(result.failures) * 24)
    return [
        _Times("operating", operating, "Operating", "Usual time between failures", "day", "days"),
        _Times("repair", repair, "Repair", "Usual repair time", "hour", "hours"),
    ]


def times(result: Assessment) -> list[Block]:
    """Return the histograms and then the laws, under one answer."""
    if not len(result.failures):
        return [Text(_NO_FAILURES, "note", "no-failures")]
    return [*histograms(result), Text("Distributions", "heading"), *distributions(result)]


def histograms(result: Assessment) -> list[Block]:
    """Chart the histograms of the times (Fig. 18 of Sarchiz et al.)."""
    halves = []
    figures = [assessed_figures.failures(result)]
    rest: list[Block] = []
    for one in _samples(result):
        what, unit, ended = one.name, one.units, one.sample.ended
        figures.append(assessed_figures.usual_time(one.usual, ended, one.unit))
        if not len(ended):
            rest.append(Text(f"No {what.lower()} time has ended yet.", "note", f"no-{one.key}"))
            continue
        halves.append(
            f"half of the {what.lower()} times are under {number(np.median(ended))} {unit}"
        )
        bins = int(np.clip(np.sqrt(len(ended)) * 1.5, 4, 30))
        counts, edges = np.histogram(ended, bins, (0, ended.max()))
        bars = Series(f"{what} times", (edges[1:] + edges[:-1]) / 2, counts, "bars")
        rest.append(
            Chart(f"Histogram of {what.lower()} times", f"{what} time ({unit})", "Count", [bars])
        )
    if not halves:
        return rest
    answer = Text(f"{', and '.join(halves).capitalize()}.", "answer", "times")
    return [answer, Figures(figures, "time-figures"), *rest]


def distributions(result: Assessment) -> list[Block]:
    """Chart Fig. 19 of Sarchiz et al., with the laws ranked and a Weibull probability plot."""
    best, figures = [], []
    blocks: list[Block] = []
    for one in _samples(result):
        what = one.name
        try:
            name, figure, shown = _laws(what, one.units, one.sample)
        except NoEstimateError as error:
            blocks.append(Text(f"{what} times: {error}", "note", f"no-{one.key}-law"))
            continue
        best.append(f"the {name} law fits the {what.lower()} times best")
        figures.append(figure)
        blocks += shown
    if not best:
        return blocks
    answer = Text(f"T{', and '.join(best)[1:]}.", name="laws")
    if not result.is_published:
        text = (
            "These laws describe the times on record. The reliability curves and the plans rest on "
            "how the failure rate changes with age, since a repair does not make a line new."
        )
        blocks.append(Text(text, "note", "laws-and-model"))
    blocks.sort(key=lambda block: (Text, Chart, Fold).index(type(block)))
    return [answer, Figures(figures, "figures"), *blocks]


def _law_figure(what: str, name: str, p_value: float | None) -> Figure:
    label, name = f"Law of {what.lower()} times", name[0].upper() + name[1:]
    if p_value is None:
        return Figure(label, name, "too few times to test it")
    if p_value >= 0.05:
        return Figure(label, name, "passes its test", note_tone="good")
    return Figure(label, name, "the best, but fails its test", note_tone="doubt")


def _laws(what: str, unit: str, sample: Sample) -> tuple[str, Figure, list[Block]]:
    """Return the best law's name and figure, and the charts and detail of all."""
    ranked = laws.ranked(sample)
    moments, surviving = thinned(*empirical.survival(sample))
    axis, grid = f"{what} time ({unit})", np.linspace(0, moments[-1] * 1.05, 200)
    series = [Series("Recorded", np.r_[0, moments], np.r_[0, 1 - surviving], "steps")]
    series += [
        Series(law.name, grid, -np.expm1(-law.cumulative_hazard(grid)), look=_LOOKS[law.name])
        for law in ranked
    ]
    tests = [
        laws.goodness(law.name, sample.times[sample.failed & (sample.entry == 0)]) for law in ranked
    ]
    rows: list[tuple[Cell, ...]] = [
        (
            law.name,
            ", ".join(f"{k} {number(v)}" for k, v in law.parameters.items()),
            law.aic - ranked[0].aic,
            p,
        )
        for law, p in zip(ranked, tests, strict=True)
    ]
    blocks: list[Block] = [
        Chart(f"Distribution of {what.lower()} times", axis, "Share that are shorter", series),
    ]
    detail: list[Block] = [
        Table("", ("Law", f"Parameters ({unit})", "AIC above best", "Fit test, p-value"), rows)
    ]
    with suppress(NoEstimateError):
        plot, note = _weibull_plot(sample, moments, surviving, what, unit)
        blocks += [*_far_scale(sample, unit), plot]
        detail.append(note)
    blocks.append(Fold(f"Laws of {what.lower()} times, ranked", detail))
    return ranked[0].name, _law_figure(what, ranked[0].name, tests[0]), blocks


def _far_scale(sample: Sample, unit: str) -> list[Block]:
    scale, longest = weibull.fit(*sample).scale, float(sample.times.max())
    if scale <= _FAR_BEYOND * longest:
        return []
    text = (
        f"The Weibull scale, {number(scale)} {unit}, is far beyond the longest time on record, "
        f"{number(longest)} {unit}. Few of the times have ended, so the fitted laws hold no "
        "further than that, and the scale is not a life."
    )
    return [Text(text, "caution", "far-scale")]


def _weibull_plot(
    sample: Sample, moments: np.ndarray, surviving: np.ndarray, what: str, unit: str
) -> tuple[Chart, Text]:
    fit, axis = weibull.fit(*sample), f"{what} time ({unit})"
    low, high = weibull.likelihood_ratio_bounds(*sample)
    level = np.maximum((surviving + np.r_[1, surviving[:-1]]) / 2, 1e-6)
    grid = np.geomspace(moments[0], moments[-1], 50)
    lower, upper = (np.clip(bound, 1e-6, 1e3) for bound in fit.cumulative_hazard_bounds(grid))
    look = _LOOKS["Weibull"]
    plot = [
        Series("Recorded", moments, -np.log(level), "points"),
        Series("Weibull", grid, np.clip(fit.cumulative_hazard(grid), 1e-6, 1e3), look=look),
        Series("95% bounds", grid, lower, "band", upper, look=look),
    ]
    chart = Chart(
        f"Weibull plot of {what.lower()} times",
        axis,
        "Cumulative hazard",
        plot,
        log_x=True,
        log_y=True,
    )
    text = (
        f"Of the times, {number((~sample.failed).sum())} are still running, and "
        f"{number((sample.entry > 0).sum())} began before the period. Weibull shape "
        f"{number(fit.shape)} (95% likelihood-ratio bounds {number(low)} to "
        f"{number(high)}); scale {number(fit.scale)} {unit} (95% log-Wald bounds "
        f"{' to '.join(map(number, fit.scale_bounds))}). The fit test is Anderson and "
        "Darling's, on eight or more whole times, and allows for the fitted parameters."
    )
    return chart, Text(text, "note")


def _cumulative_hazard(
    result: Assessment, age_days: float | None
) -> Callable[[np.ndarray], np.ndarray]:
    """Return a line's expected failures over a mission, from its age now or from the age given."""
    if not len(result.failures) or not result.models:
        raise NoEstimateError(_NO_FAILURES)
    return mission_hazard(result, age_days)


def reliability(result: Assessment, age_days: float | None = None) -> list[Block]:
    """Chart Figs. 3, 4 and 20 of Sarchiz et al., the hazard, and a mission from `age_days`."""
    if is_too_short(result.models) and not result.is_published:
        text = f"The records cover under {FEW_DAYS} days: too few to give the chance of a failure."
        return [Text(text, "note", "no-reliability")]
    return [
        *or_reason(lambda: _reliability(result, age_days), "no-reliability"),
        *or_reason(lambda: _availability(result), "no-availability"),
    ]


def _life(result: Assessment) -> tuple[Callable[[np.ndarray], np.ndarray], np.ndarray]:
    """Return the method's cumulative hazard from its own start, and days until R falls to 5%."""
    cumulative_hazard = (
        result.published_fit().cumulative_hazard
        if result.is_published
        else _cumulative_hazard(result, None)
    )
    search = np.geomspace(0.01, 36525, 120)
    far = search[min(int(np.searchsorted(cumulative_hazard(search), 3)), len(search) - 1)]
    return cumulative_hazard, np.linspace(0, far, 120)


def _reliability(result: Assessment, age_days: float | None) -> list[Block]:
    cumulative_hazard, days = _life(result)
    surviving = np.exp(-cumulative_hazard(days))
    series = [
        Series("Reliability, R(t)", days, surviving),
        Series("Failure, F(t)", days, 1 - surviving),
    ]
    month = np.array([30.0])
    who = "A typical line of the group" if len(result.models) > 1 else "The line"
    failure = (
        f"a failure of its {result.scope.component}" if result.scope.component else "a failure"
    )
    blocks: list[Block] = [
        Text(
            f"{who} has a chance of {percent(np.exp(-cumulative_hazard(month))[0], 2)} of going 30 "
            f"days without {failure}.",
            "answer",
        ),
        _figures(result, cumulative_hazard, days),
    ]
    if result.is_published:
        standard = (
            percent(np.exp(-_cumulative_hazard(result, None)(month))[0], 2)
            if result.models
            else formats.MISSING
        )
        blocks.append(
            Text(
                f"{PUBLISHED_CAUTION} The standard method gives {standard}.", "caution", "published"
            )
        )
    if age_days is not None:
        if result.is_published:
            mission = cumulative_hazard(age_days + days) - cumulative_hazard(np.array([age_days]))
        else:
            mission = _cumulative_hazard(result, age_days)(days)
        series.append(Series(f"From an age of {formats.span(age_days)}", days, np.exp(-mission)))
    since = "Time (days)" if result.is_published else "Time from now (days)"
    ahead = np.linspace(0, days[-1] if result.is_published else 5 * YEAR_DAYS, 121)
    rate = Series(
        "Hazard",
        (ahead[1:] + ahead[:-1]) / 2,
        np.diff(cumulative_hazard(ahead)) / np.diff(ahead) * YEAR_DAYS,
    )
    return [
        *blocks,
        Chart(
            "Reliability and failure probability", since, "Probability", series, name="reliability"
        ),
        Chart("Failure rate, with no renewal", since, "Failures a year", [rate]),
    ]


def _figures(
    result: Assessment, cumulative_hazard: Callable[[np.ndarray], np.ndarray], days: np.ndarray
) -> Figures:
    week, month = np.exp(-cumulative_hazard(np.array([7.0, 30.0])))
    hazards, found = cumulative_hazard(days), result.indices
    even = f"over {formats.span(days[-1])}"
    if hazards[-1] >= np.log(2):
        even = formats.span(formats.rounded(float(np.interp(np.log(2), hazards, days)), 2))
    down = None if found.availability is None else (1 - found.availability) * 365 * DAY_MIN
    repair = found.mttr_days and found.mttr_days * DAY_MIN
    figures = [
        Figure(
            "Chance of 30 days with no failure", percent(month, 2), f"{percent(week, 2)} for a week"
        ),
        Figure("Even odds of a failure within", even, "with no renewal"),
        Figure(
            "Mean time to repair",
            formats.duration(repair),
            f"from {count(len(result.failures), 'failure')}",
        ),
        Figure(
            "Availability",
            percent(found.availability, 5),
            f"{formats.duration(down)} out a year" if down else "",
        ),
    ]
    return Figures(figures, "reliability-figures")


def _availability(result: Assessment) -> list[Block]:
    """Chart availability over time (eqs. 1, 26 and 27 of Sarchiz et al.)."""
    failing, mending = result.indices.failure_rate_per_day, result.indices.repair_rate_per_day
    if not failing or not mending:
        raise NoEstimateError("Availability over time needs failures with known repair times.")
    repair_days = np.linspace(0, 5 / mending, 100)
    up = indices.availability_at(repair_days, failing, mending)
    hours = repair_days * 24
    done = Series("Maintainability, M(t′)", hours, indices.maintainability(repair_days, mending))
    blocks: list[Block] = [
        Chart(
            "Maintainability: how soon it is repaired",
            "Time since the failure (hours)",
            "Chance of being repaired",
            [done],
        ),
        Chart(
            "Availability",
            "Time (hours)",
            "Probability",
            [Series("Availability, A(t)", hours, up)],
        ),
        Chart(
            "Unavailability",
            "Time (hours)",
            "Probability",
            [Series("Unavailability", hours, 1 - up)],
        ),
    ]
    with suppress(NoEstimateError):
        cumulative_hazard, days = _life(result)
        series = [
            Series(
                f"Repair within {number(allowed * 24, 2)} h",
                days,
                indices.mission_availability(
                    np.exp(-cumulative_hazard(days)), indices.maintainability(allowed, mending)
                ),
            )
            for allowed in np.array([0.5, 1, 3]) / mending
        ]
        blocks.append(
            Chart(
                "Chance of no failure, or of a repair in time", "Time (days)", "Probability", series
            )
        )
    return blocks
