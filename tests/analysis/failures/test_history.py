import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fleets import events, history_of
from lineward.analysis.failures.history import merged
from lineward.analysis.lifetimes import indices

NAN = float("nan")


def test_exactly_the_threshold_is_momentary():
    history = history_of(events(0, [1, 2, 3, 4], [0, 3, 3.1, NAN]), 10)
    assert history.momentary().day.tolist() == [1, 2]
    assert history.failures().day.tolist() == [3, 4]


def test_overlapping_records_are_one_failure_and_an_open_one_overlaps_nothing():
    forced = events([0, 0, 0, 0, 1], [1, 1.02, 1.03, 2, 1.01], [60, 120, NAN, 30, 60])
    failures = history_of(forced, 10, lines=2).failures()
    assert failures.line.tolist() == [0, 0, 0, 1]
    np.testing.assert_allclose(failures.duration_min, [148.8, NAN, 30, 60])


@pytest.mark.parametrize("short", [0, 1])
def test_an_outage_kept_as_one_row_a_day_is_one_failure(short):
    forced = events(0, [1.5, 2, 3], [720 - short, 1440 - short, 60])
    assert history_of(forced, 10).failures().duration_min.tolist() == [2220]


@given(st.lists(st.tuples(st.integers(0, 1), st.integers(1, 200), st.integers(4, 40)), min_size=1))
def test_merging_agrees_with_counting_minutes(rows):
    lines, starts, minutes = np.array(rows).T
    out = {(line, m) for line, start, length in rows for m in range(start, start + length)}
    spells = merged(events(lines, starts / 1440, minutes))
    assert spells.duration_min.sum() == pytest.approx(len(out))
    assert len(spells) == sum((line, minute - 1) not in out for line, minute in out)


def test_standard_indices_count_the_last_stretch_and_only_known_repairs():
    history = history_of(events(0, [-5, 0, 40, 60, 100], [60, 1440, 2880, NAN, 60]), 100)
    failures = history.failures()
    found = indices.standard(history, failures)
    assert (found.failures, found.mtbf_days, found.mttr_days) == (3, pytest.approx(97 / 3), 1.5)
    times, failed, _ = indices.operating_days(history, failures, history.start_day)
    assert (times.tolist(), failed.tolist()) == ([39, 18, 40], [True, True, False])


def test_a_stretch_that_began_before_the_period_is_entered_late():
    whole = history_of(events(0, [10, 60], 1440), 100)
    period = whole.between(30, 100)
    earlier = whole.between(0, 30).failures()
    sample = indices.operating_days(period, period.failures(), whole.start_day, earlier)
    assert [column.tolist() for column in sample] == [[49, 39], [True, False], [19, 0]]


def test_a_line_with_no_failures_is_a_result():
    history = history_of(events([], []), 100)
    found = indices.standard(history, history.failures())
    assert (found.mtbf_days, found.mttr_days, found.availability) == (None, None, 1)


def test_availability_formulas():
    assert indices.availability_at(np.array([0, 1e3]), 0.1, 0.4) == pytest.approx([1, 0.8])
    assert indices.availability_at(np.array([2.0]), 0.1, 0.4) == pytest.approx(0.8 + 0.2 / np.e)
    mended = indices.maintainability(np.log(2) / 4, 4)
    assert indices.mission_availability(np.array([0.6]), mended) == pytest.approx(0.8)
