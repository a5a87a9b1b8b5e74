"""Rules that no published case tests, and rates that are not known, against sums done by hand."""

import math

import numpy as np
import pytest

from lineward.analysis.network.faults import Rules
from lineward.analysis.network.indices import expected_supply, what_if
from lineward.analysis.network.tree import Change
from lineward.domain.register.settings import Settings
from network_rows import faults_of_rows, sketched


def hours_of_last_fault(sketch, rules):
    """Return each radial section's hours without supply, for one fault in the last of them."""
    rows = [row | {"failure_rate": 0} for row in sketched(sketch)]
    [row for row in rows if row["device"] != "tie"][-1]["failure_rate"] = 1
    supply = expected_supply(faults_of_rows(rows, rules))
    return pytest.approx(dict(zip(supply.network.name, supply.minutes / 60, strict=False)))


def test_remote_control_restores_only_those_above_the_remote_switch():
    rules = Rules.of(Settings(remote_switch_min=6))
    found = hours_of_last_fault("S-a breaker, a-b remote_switch, b-c switch", rules)
    assert found == {"a": 0.1, "b": 1, "c": 4}


def test_a_blown_fuse_needs_a_crew_whatever_is_opened_below_it():
    rules = Rules(1, 0.1, fuse_success=0.8)
    found = hours_of_last_fault("S-a breaker, a-b fuse, b-c remote_switch", rules)
    assert found == {"a": 0.2 * 0.1, "b": 0.8 * 1 + 0.2 * 0.1, "c": 4}


def test_a_branch_is_fed_through_two_ties_but_not_through_the_faulted_stretch():
    sketch = "a-b switch, a-c switch, a-d switch, b-c tie, c-x tie, d-a tie, a-y tie, S-a breaker"
    found = hours_of_last_fault(sketch, Rules(transfer_success=0.5))
    assert found == {"a": 4, "b": 2.5, "c": 2.5, "d": 4}


def test_nobody_waits_longer_than_the_repair():
    assert hours_of_last_fault("S-a breaker, a-b switch", Rules(9, 9)) == {"a": 4, "b": 4}


def test_an_unknown_rate_spoils_only_the_figures_that_depend_on_it():
    rows = sketched("S-a breaker, a-b fuse, a-c fuse, a-d; S-e breaker, e-f")
    rows[1]["failure_rate"] = rows[2]["repair_hours"] = None
    rows[3] |= {"failure_rate": 0, "repair_hours": None}
    faults = faults_of_rows(rows, Rules())
    supply = expected_supply(faults)
    np.testing.assert_allclose(supply.interruptions, [0.1, np.nan, 0.2, 0.1, 0.2, 0.2])
    np.testing.assert_allclose(supply.minutes, [24, np.nan, np.nan, 24, 48, 48])
    assert what_if(faults, [Change(5, "fuse")]).total == pytest.approx((1, 240, 0))
    assert math.isnan(what_if(faults, [Change(1, "")]).total.customer_minutes)
