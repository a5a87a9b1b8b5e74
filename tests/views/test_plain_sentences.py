"""Sentences still make sense where their figures are none, one, or the same."""

import numpy as np
import pytest

from fleets import events, history_of
from lineward.analysis.fleet.provenance import records_note
from lineward.domain.log.interruptions import LogTotals
from lineward.services.interruptions import checking
from lineward.support.text import formats
from lineward.views.interruptions.log import totals_sentence
from lineward.views.notes.words import in_words
from lineward.views.reliability.wear_parameters import _weather_notes
from logs import fill


@pytest.mark.parametrize(
    ("planned", "failures", "said"),
    [
        (0, 0, "There are no records."),
        (0, 11, "Every record counts as a failure."),
        (1, 0, "Of 1 record, none counts as a failure. Not counted: 1 planned."),
        (2, 1, "Of 3 records, 1 counts as a failure. Not counted: 2 planned."),
    ],
)
def test_which_records_count_as_failures(planned, failures, said):
    history = history_of(events(0, range(failures)), 20, planned=events(0, range(planned)))
    assert in_words(records_note(history)) == said


def test_totals_say_what_they_leave_out_and_what_lies_ahead():
    blank = dict.fromkeys(("customers", "energy_kwh", "cost"))
    totals = LogTotals(records=5, still_out=2, duration_min=180, ahead=1, **blank)
    assert totals_sentence(totals, "EUR").endswith(
        "3 hours in all (not counting 2 still out; counting 1 record that ends in the future)."
    )


def test_a_ratio_of_one_is_not_given():
    assert not any("times" in note for note in _weather_notes(0, 1.04, np.array([1, 1.02])))
    _, clusters, months = _weather_notes(9, 2.5, np.array([0.5, 1.5]))
    assert ("2.5 times" in clusters, "3 times" in months) == (True, True)


def test_a_range_whose_ends_print_the_same_is_one_figure():
    assert (formats.between("4", "4"), formats.between("4", "5")) == ("about 4", "4 to 5")


def test_a_fault_that_adds_little_is_not_said_to_move_saidi(workspace):
    """100 customers too many for 4 minutes, among 3,000, are 0.13 minutes."""
    fill(workspace, "North,2019-03-14 10:00,2019-03-14 10:04,600,Tree contact,forced,")
    (finding,) = checking.findings(workspace)
    assert "That hardly changes the SAIDI of 2019, at " in in_words(finding.note)
