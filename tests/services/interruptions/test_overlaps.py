"""Records that overlap on one line are one failure only if they can be one fault."""

import itertools
from contextlib import closing

import pytest

from helpers import bring_in
from lineward.analysis.fleet.assessment import Scope
from lineward.analysis.fleet.impact import impact_of
from lineward.services.fleet import load_fleet
from lineward.services.reliability.assessing import assess
from lineward.services.workspace import open_scratch


def assessed(*rows):
    """Each row is a start, minutes, a cause, customer-minutes and a place."""
    lines = [f"A,2024-05-01 {row}" for row in rows]
    header = "line,start,duration_min,cause,customer_minutes,location"
    with closing(open_scratch()) as workspace:
        bring_in(workspace, "\n".join([header, *lines]))
        return assess(workspace, Scope(line_id=1))


@pytest.mark.parametrize(
    ("second", "failures"),
    [("Tree,9,P1", 1), ("Branch,9,", 1), (",9,", 1), ("Bird,9,P1", 2), ("Tree,9,P2", 2)],
)
def test_a_known_family_or_place_keeps_faults_apart(second, failures):
    result = assessed("10:00,60,Tree,100,P1", f"10:30,60,{second}")
    assert len(result.failures) == failures
    days = result.history.observed_days.sum()
    assert (1 - result.indices.availability) * days * 1440 == pytest.approx(90)


@pytest.mark.parametrize(
    "rows", [*itertools.permutations(["10:00,60,Tree,100,", "10:00,30,Bird,20,", "10:00,45,,3,"])]
)
def test_each_records_minutes_stay_with_its_cause_in_any_order(rows):
    found = assessed(*rows).causes
    by_family = {one.family: (one.failures, one.customer_minutes) for one in found.families}
    assert by_family == {"vegetation": (1, 100), "wildlife": (1, 20), "unknown": (0, 3)}


def test_the_overview_counts_overlapping_hours_out_once(workspace):
    rows = "A,2024-05-01 10:00,60,Tree\nA,2024-05-01 10:30,60,Bird"
    bring_in(workspace, f"line,start,duration_min,cause\n{rows}")
    fleet = load_fleet(workspace)
    assert impact_of(fleet, fleet.failures).hours_out.sum() == pytest.approx(1.5)
