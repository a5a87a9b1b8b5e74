"""Sums over recorded failures, against values worked by hand."""

from datetime import date

import numpy as np
import pytest

from fleets import events
from lineward.analysis.failures.months import count_by_month_of_year
from lineward.analysis.failures.ranking import rank, totals_by_family
from lineward.analysis.fleet.impact import hours_out
from lineward.domain.register.causes import FAMILIES
from lineward.domain.register.lines import NO_CAUSE, Cause
from lineward.support.clock import day_number

LINE = np.array([0, 2, 2, 3, 4])
MINUTES = np.array([40.0, 30, 10, 0, 120])


def test_lines_are_ranked_by_the_measure_given():
    ranked = rank(LINE, MINUTES, size=6)
    assert ranked.totals.tolist() == [40, 0, 40, 0, 120, 0]
    assert ranked.counts.tolist() == [1, 0, 2, 1, 1, 0]
    assert (ranked.order, ranked.worst(9), ranked.worst(1)) == ([4, 0, 2, 3], [4, 0, 2], [4])
    assert (ranked.fewest_with(0.5), ranked.fewest_with(0.7)) == ([4], [4, 0])
    assert ranked.share_of([4, 0]) == 0.8


def test_other_measures_settle_ties_in_their_turn():
    each = np.ones(len(LINE))
    assert rank(LINE, MINUTES, ties=[each, -MINUTES]).order == [4, 2, 0, 3]
    assert rank(LINE, each, ties=[MINUTES, -MINUTES]).order == [2, 4, 0, 3]


def test_a_measure_is_added_up_by_family():
    causes = {0: NO_CAUSE, 7: Cause(name="Tree")}
    totals = totals_by_family(LINE, np.array([7, 7, 0, 0, 7]), MINUTES, causes, 5)
    by_family = dict(zip(FAMILIES, totals.T.tolist(), strict=True))
    assert by_family["vegetation"] == [40, 0, 30, 0, 120]
    assert (by_family["unknown"], totals.sum()) == ([0, 0, 10, 0, 0], 200)


def test_overlapping_failures_share_their_lines_time_out():
    # On line 0, two hours from midnight and one from 01:30 are 2.5 hours out, shared as 2 to 1.
    failures = events([0, 0, 1, 1], [0, 1.5 / 24, 0, 5], [120, 60, 30, np.nan])
    assert hours_out(failures) == pytest.approx([5 / 3, 5 / 6, 0.5, 0])


def test_the_same_month_of_different_years_counts_together():
    days = [day_number(date(*day)) for day in ((1969, 12, 31), (2023, 3, 1), (2024, 3, 31))]
    assert count_by_month_of_year(np.array(days) + 0.9).tolist() == [0, 0, 2, *[0] * 8, 1]
