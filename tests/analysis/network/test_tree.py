"""How rows become trees, and what is wrong with rows that cannot."""

from datetime import date

import numpy as np
import pytest

from lineward.analysis.network.faults import Faults, Rules
from lineward.analysis.network.forest import DEVICES
from lineward.analysis.network.gains import site_gains
from lineward.analysis.network.tree import (
    Change,
    Flaw,
    build_network,
    structure_doubts,
    structure_faults,
)
from lineward.support.errors import InputError
from network_rows import columns_of_rows, sketched

SOUND = "S-a breaker, a-b, b-c fuse"


def found(check, sketch):
    return [tuple(fault) for fault in check(columns_of_rows(sketched(sketch)))]


@pytest.mark.parametrize(
    ("sketch", "faults"),
    [
        (SOUND, []),
        ("S-Pole breaker, POLE-b", []),
        (f"{SOUND}; b-d switch", []),
        (f"{SOUND}, b-elsewhere tie, c-a tie, c-S tie", []),
        (f"{SOUND}, x-y, z-x, y-z, z-w", [(5, Flaw.LOOP, 3)]),
        (f"{SOUND}, c-S", [(3, Flaw.LOOP, 2)]),
        (f"{SOUND}, b-B", [(3, Flaw.LOOP, None)]),
        (f"{SOUND}, x-x", [(3, Flaw.LOOP, None)]),
        (f"{SOUND}, c-a", [(3, Flaw.FED_TWICE, 0)]),
        (f"{SOUND}; T-C breaker", [(3, Flaw.FED_TWICE, 2)]),
        (f"{SOUND}, bb-d switch, d-e fuse", [(3, Flaw.ISLAND, None)]),
        (f"{SOUND}; b-d, dd-e", [(4, Flaw.ISLAND, None)]),
        (f"{SOUND}, S-d", [(3, Flaw.NO_PROTECTION, None)]),
        ("S-a switch, a-b fuse", [(0, Flaw.NO_PROTECTION, None)]),
        (f"{SOUND}, x-y tie", [(3, Flaw.TIE_TO_NOWHERE, None)]),
        (f"{SOUND}, b-b tie", [(3, Flaw.TIE_TO_ITSELF, None)]),
    ],
)
def test_each_fault_of_structure_names_one_row(sketch, faults):
    assert found(structure_faults, sketch) == faults


def test_a_name_that_makes_a_new_source_is_doubted():
    assert found(structure_doubts, f"{SOUND}, c-S tie, S-d fuse; T-e recloser") == []
    assert found(structure_doubts, f"{SOUND}, c-bb tie, bbb-d fuse") == [
        (3, Flaw.OUTSIDE_SUPPLY, None),
        (4, Flaw.SECOND_SOURCE, 0),
    ]


def test_rows_with_a_loop_make_no_network():
    with pytest.raises(InputError, match='"S" closes a loop'):
        build_network(columns_of_rows(sketched(f"{SOUND}, c-S")))


def test_sections_are_in_depth_first_order_with_the_ties_last():
    rows = sketched("b-c fuse, d-x tie, a-b, S-a breaker, a-d switch; c-e")
    network = build_network(columns_of_rows(rows))
    assert network.name == ["a", "b", "c", "e", "d", "x"]
    assert network.zone.tolist() == [0, 0, 2, 2, 0]
    assert network.customers_below.tolist() == [50, 30, 20, 10, 10]
    assert [network.sections_of(line).tolist() for line in (1, 2, 3)] == [[0, 1, 2, 4], [3], []]
    assert [network.number_of(1, name) for name in (" D ", "x", "e")] == [4, 5, None]


def test_a_network_is_built_as_it_stood_on_a_day():
    rows = sketched("S-a breaker, a-b recloser, b-x tie")
    rows[1] |= {"device_since": date(2024, 5, 2), "earlier_device": "switch"}
    rows[2] |= {"device_since": date(2024, 5, 3)}

    def devices(day):
        return [DEVICES[code] for code in build_network(columns_of_rows(rows), day).device[1:]]

    assert [devices(date(2024, 5, day)) for day in (1, 2, 3)] == [
        ["switch", ""],
        ["recloser", ""],
        ["recloser", "tie"],
    ]
    assert devices(None) == ["recloser", "tie"]


@pytest.mark.parametrize("change", [Change(0, "switch"), Change(1, "tie"), Change(2, "fuse")])
def test_a_change_that_a_section_cannot_take_is_refused(change):
    network = build_network(columns_of_rows(sketched("S-a breaker, a-b, b-x tie")))
    with pytest.raises(InputError, match=f'"{network.name[change.section]}"'):
        network.with_changes([change])


def test_the_best_recloser_on_a_long_even_chain_is_halfway():
    count = 20_000
    chain = ", ".join(f"{number}-{number + 1}" for number in range(count - 1, 0, -1))
    network = build_network(columns_of_rows(sketched(f"{chain}, 0-1 breaker")))
    spared = site_gains(Faults.of(network, Rules()), "recloser")[1]
    assert np.nanargmax(spared) == count // 2
    assert np.nanmax(spared) == pytest.approx(0.1 * count / 2 * 10 * count / 2)
