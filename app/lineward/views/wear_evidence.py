"""The verdict on wear again, with the classic graphs and tests that an engineer expects beside it.

None of those allows for seasons, storms or renewals, so each is worded as what it measures, and
never as a second verdict.
"""

from contextlib import suppress

import numpy as np

from lineward.analysis.fleet.assessment import Assessment
from lineward.analysis.lifetimes import empirical, trend
from lineward.support.document import Block, Chart, Series, Table, Text
from lineward.support.errors import NoEstimateError
from lineward.support.text.formats import count, number
from lineward.views import wear_words
from lineward.views.curves import thinned
from lineward.views.wording import or_reason

_CHAPTER_READINGS = {
    empirical.INCREASING: "increasing wear",
    empirical.DECREASING: "decreasing wear",
    empirical.NO_EVIDENCE: "no wear",
}


def blocks(result: Assessment) -> list[Block]:
    """The wear graph, the trend tests and the group's mean cumulative failures."""
    return [
        *([] if result.is_published else wear_words.sentences(result, "answer")),
        *or_reason(lambda: _wear_graph(result), "no-wear-graph"),
        *_mean_cumulative(result),
        *or_reason(lambda: _trend_tests(result), "no-trend-tests"),
    ]


def _wear_graph(result: Assessment) -> list[Block]:
    graph = empirical.wear_graph(result.operating_days)
    reading = {
        empirical.INCREASING: "are more even than chance: the longer a gap, the likelier it ends",
        empirical.DECREASING: "are uneven: failures tend to follow one another closely",
        empirical.NO_EVIDENCE: "are as chance would give them",
    }[graph.verdict]
    text = f"The gaps between failures {reading}."
    if result.is_published:
        text = f"The wear graph shows {_CHAPTER_READINGS[graph.verdict]}. {text}"
    share, on_test = thinned(graph.share_failed, graph.time_on_test)
    series = [Series("Recorded", share, on_test), Series("Chance alone", [0, 1], [0, 1])]
    return [
        Text(text, "answer" if result.is_published else "body", "wear-graph"),
        Text(
            "The wear graph looks only at those gaps. A repair leaves a line as old as it was, so "
            "they say nothing of the wear over the years that renewals act on.",
            "note",
        ),
        Chart("Wear graph (total time on test)", "Share failed, F", "Scaled time on test", series),
    ]


def _mean_cumulative(result: Assessment) -> list[Block]:
    history, lines = result.fleet.history, [model.line for model in result.peers]
    if result.scope.line_id is None:
        history, failures = result.history, result.failures
    else:
        failures = result.fleet.failures[np.isin(result.fleet.failures.line, lines)]
    if not len(failures) or len(lines) < 2:
        return []
    days, mean = thinned(
        *empirical.mean_cumulative(failures.day, history.start_day[lines], history.end_day[lines])
    )
    label = "Mean of the group" + ", all failures" * (result.scope.line_id is not None)
    series = [Series(label, days, mean, "steps")]
    return [Chart("Mean cumulative failures", "Date", "Failures on each line", series, dates=True)]


def _trend_tests(result: Assessment) -> list[Block]:
    days, ends = result.days_from_start, result.history.observed_days[result.failures.line]
    if (days > 0).sum() < 3:
        raise NoEstimateError("The trend tests need at least three failures.")
    tests = [trend.laplace(days, ends), trend.military_handbook(days, ends)]
    note = (
        "These tests look only at the dates, so seasons, storms and renewals can hide wear from "
        "them, or pass for it. The verdict allows for all three."
    )
    if len(set(result.failures.line.tolist())) == 1:
        with suppress(NoEstimateError):
            tests.append(trend.lewis_robinson(days))
        beta, scale = trend.power_law(days, float(ends[0]))
        law = f"β = {number(beta)} and a scale of {count(scale, 'day')}"
        note += f" A power law through the dates alone has {law}."
    rows = [
        (
            t.name,
            t.statistic,
            t.p_value,
            "no trend" if t.p_value >= 0.05 else "rising" if t.rising else "falling",
        )
        for t in tests
    ]
    return [
        Table("Trend tests on the dates alone", ("Test", "Statistic", "p", "Reading at 5%"), rows),
        Text(note, "note"),
    ]
