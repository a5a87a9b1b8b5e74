from dataclasses import replace

import numpy as np
import pytest

from fleets import events, history_of, observed, simulated, without
from lineward.analysis.effects.panels import build_panel
from lineward.analysis.effects.past_jobs import PastJobs, Treatment
from lineward.analysis.failures import findings
from lineward.analysis.failures.findings import Findings
from lineward.analysis.failures.history import Gap, joined
from lineward.analysis.fleet.provenance import records_note
from lineward.analysis.lifetimes import indices
from lineward.domain.notes.codes import Item

HALF = np.arange(20)


def log(seed=0, **world):
    return simulated(seed, **{"renewed": False} | world).history


def half_late(**world):
    whole = log(**world)
    return without(whole, -np.inf, whole.as_of - 1461, HALF), whole.as_of - 1461


def late_lines(history, **given):
    return [one.line for one in observed(history, **given)[1].late_lines]


@pytest.mark.parametrize(
    "world",
    [
        {"season": 0.8, "storms_per_year": 3},
        {"season": 1.0, "years": 2},
        {"lines": 200, "per_year": 0.1},
        {"beta": 3, "per_year": 0.3},
        {"lines": 1, "per_year": 1},
    ],
)
def test_a_clean_log_is_left_as_it_is(world):
    assert [observed(log(seed, **world))[1] for seed in range(3)] == [Findings()] * 3


def test_lines_that_enter_together_are_observed_from_that_day():
    history, day = half_late(per_year=3, season=0.5)
    found, _ = observed(history)
    assert late_lines(history) == HALF.tolist()
    assert found.start_day[HALF] == pytest.approx(day, abs=30)
    assert late_lines(history, typed=[3]) == [line for line in HALF if line != 3]


def test_a_line_that_is_late_alone_keeps_its_rate():
    steady = log(lines=10)
    own = events(10, steady.as_of - np.arange(1000, 0, -50))
    history = history_of(joined(steady.forced, own), 2922, 11, first_day=steady.start_day[0])
    found, _ = observed(history)
    assert late_lines(history) == [10]
    assert found.observed_days[10] == pytest.approx(1000 + 1000 / 19, abs=2)


def test_a_line_that_wears_from_new_among_steady_ones_is_not_late():
    steady = log(lines=10)
    own = events(10, steady.start_day[0] + 2922 * ((np.arange(40) + 0.5) / 40) ** (1 / 3))
    history = history_of(joined(steady.forced, own), 2922, 11, first_day=steady.start_day[0])
    assert late_lines(history) == []


def test_work_shows_that_a_line_was_logged_unless_it_is_older_than_the_log():
    history, _ = half_late()
    start = history.start_day[0]
    assert 0 not in late_lines(replace(history, planned=events([0], [start + 100])))
    older = events([0, 0, 30], [start - 900, start + 100, start - 500])
    assert 0 in late_lines(replace(history, planned=older))


def test_a_sparse_group_that_enters_late_is_found_whole():
    whole = replace(log(lines=200, per_year=0.1), group=np.arange(200) % 2)
    day = whole.as_of - 1461
    found, _ = observed(without(whole, -np.inf, day, np.arange(1, 200, 2)))
    assert found.start_day[1::2] == pytest.approx(day, abs=120)


@pytest.mark.parametrize("days_before", [[1400], [200], [3000, 1500, 700]])
def test_strays_do_not_set_the_start(days_before):
    clean = log()
    strays = events(5, clean.start_day[0] - np.array(days_before))
    history, found = observed(replace(clean, forced=joined(clean.forced, strays)))
    assert history.start_day.tolist() == observed(clean)[0].start_day.tolist()
    assert [(one.line, one.day) for one in found.strays] == [(5, day) for day in strays.day]


def test_a_groups_gap_and_the_fleets_do_not_overlap():
    whole = replace(log(), group=np.arange(40) // 20)
    day = whole.start_day[0] + 1000
    history, found = observed(without(without(whole, day, day + 900, HALF), day + 300, day + 600))
    assert [gap.group for gap in found.gaps] == [0, None, 0]
    assert history.observed_days[[0, 39]] == pytest.approx([2922 - 900, 2922 - 300], abs=25)


def test_a_season_that_is_silent_every_year_is_no_gap():
    whole = log(per_year=12)
    summers = whole.forced[whole.forced.day % 365.25 < 100]
    history, found = observed(replace(whole, forced=summers))
    assert found.gaps == () and len(history.failures()) == len(summers)


def test_a_line_that_is_out_for_a_year_has_no_gap():
    days = np.r_[np.arange(0, 700, 7), np.arange(1100, 1800, 7)]
    forced = events(0, days, np.where(days == 693, 400 * 1440, 60))
    assert observed(history_of(forced, 1800))[1].gaps == ()
    assert len(observed(history_of(events(0, days), 1800))[1].gaps) == 1


@pytest.mark.parametrize("days", [np.arange(0, 365, 90), np.arange(0, 24, 2), np.arange(700)])
@pytest.mark.parametrize("trips", [[2600], [2540], [1900, 2300, 2590]])
def test_trips_long_after_a_log_leave_its_rate_much_as_it_was(days, trips):
    history, _ = observed(history_of(events(0, np.r_[days, trips] + 0.5), 2601))
    assert len(history.failures()) == len(days) + len(trips)
    rate = len(history.failures()) / history.observed_days[0]
    assert rate == pytest.approx(len(days) / (days[-1] + 1), rel=0.2)


def test_time_after_the_log_and_after_today_is_not_observed():
    history, found = observed(history_of(events(0, np.arange(0, 701, 10)), 3000), today=2000)
    assert history.observed_days.tolist() == [701]
    assert [gap.reason for gap in found.gaps] == [findings.LOG_ENDED, findings.FUTURE]


@pytest.fixture
def gapped():
    """Observed from 0 to 40 and from 70 to 100. A planned outage runs a day into the gap."""
    forced = events(0, [10, 10.5, 20, 50, 80, 100], [1440, 60, 1, 60, 2880, 60])
    history = history_of(forced, 100, planned=events(0, [38], 3 * 1440))
    return replace(history, gaps=(Gap(40, 70, np.array([True])),))


def test_indices_and_operating_times_leave_a_gap_out(gapped):
    failures = gapped.failures()
    assert indices.standard(gapped, failures).mtbf_days == (70 - 1 - 2 - 2) / 2
    sample = indices.operating_days(gapped, failures, gapped.start_day)
    # The gap's end was inferred from the failure on day 80, and so begins no operating time.
    assert sorted(zip(sample.times, sample.failed, strict=True)) == [
        (10, True),
        (18, False),
        (29, False),
    ]
    assert gapped.day_after_observing(0, np.array([39, 41])).tolist() == [39, 71]


def test_a_panel_has_no_time_at_risk_in_a_gap(gapped):
    none = events([], [])
    (year,) = build_panel(gapped, none, none, [Treatment(PastJobs.of([]), 100, False)]).years
    assert year[0].years * 365.25 == pytest.approx([70])


def test_every_record_is_accounted_for(gapped):
    said = records_note(gapped).values
    assert (said["count"], said["failures"]) == (6, 2)
    assert {one.code: one.values["count"] for one in said["uncounted"]} == {
        Item.PLANNED_RECORDS: 1,
        Item.MOMENTARY_RECORDS: 1,
        Item.OVERLAPPING_RECORDS: 1,
        Item.UNOBSERVED_RECORDS: 1,
    }
