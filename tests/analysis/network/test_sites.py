"""Where a plan may put a device."""

import random
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lineward.analysis.network.sites import allowed_sites, are_allowed
from lineward.analysis.network.tree import Change, build_network
from network_judge import PROTECTIVE, with_device
from network_rows import columns_of_rows, random_case, sketched

FEEDER = (
    "S-a breaker, a-b, b-c recloser, c-d switch, a-e, e-f fuse, f-g, g-h fuse, f-i, "
    "a-j, j-x tie, a-k remote_switch, a-y tie"
)


@pytest.mark.parametrize(
    ("device", "limits", "names"),
    [
        ("recloser", (2, 0), "bdejk"),
        ("recloser", (1, 0), "ejk"),
        ("recloser", (0, 0), ""),
        ("fuse", (2, 500), "dik"),
        ("fuse", (2, 9), ""),
        ("switch", (0, 0), "begij"),
        ("remote_switch", (0, 0), "d"),
        ("tie", (0, 0), "y"),
    ],
)
def test_the_sites_of_each_device(device, limits, names):
    rows = sketched(FEEDER)
    rows[-1]["proposed"] = True
    network = build_network(columns_of_rows(rows))
    sites = np.flatnonzero(allowed_sites(network, device, *limits))
    assert "".join(network.name[site] for site in sites) == names


def keeps_the_rules(rows, fitted, reclosers, customers):
    """Walk every path from a source through each new device."""
    for row, device in fitted:
        rows = with_device(rows, row["line"], row["section"], device)
    feeding = {row["to"]: row for row in rows if row["device"] != "tie"}
    tied = {row[end] for row in rows if row["device"] == "tie" for end in ("from", "to")}

    def path(node):
        return [*path(feeding[node]["from"]), node] if node in feeding else []

    for row, device in fitted:
        below = [node for node in feeding if row["to"] in path(node)]
        for node in below:
            devices = [feeding[step]["device"] for step in path(node)]
            at = path(node).index(row["to"])
            if device == "recloser":
                if "fuse" in devices[:at] or devices[1:].count("recloser") > reclosers:
                    return False
            elif devices.count("fuse") > 2 or node in tied or devices[-1] in PROTECTIVE[:2]:
                return False
        if device == "fuse" and sum(feeding[node]["customers"] for node in below) > customers:
            return False
    return True


@given(st.integers(0, 10**9))
@settings(max_examples=60)
def test_sets_of_devices_keep_the_rules_on_every_path_and_so_does_any_part(seed):
    rows, draw = [row | {"line": "A"} for row in random_case(seed)[0]], random.Random(seed)
    network, limits = build_network(columns_of_rows(rows)), (draw.randint(1, 3), 400)
    in_order = [rows[number] for number in network.section_id]
    sites = [n for n in range(network.radial) if in_order[n]["device"] not in PROTECTIVE]
    changes = [
        Change(site, draw.choice(("recloser", "fuse")))
        for site in draw.sample(sites, min(len(sites), 5))
    ]
    sets = [part for size in range(4) for part in combinations(changes, size)]
    found = are_allowed(network, [(1, part) for part in sets], *limits).tolist()
    allowed = dict(zip(sets, found, strict=True))
    for part in sets:
        fitted = [(in_order[site], device) for site, device in part]
        assert allowed[part] == keeps_the_rules(rows, fitted, *limits)
        if part and allowed[part]:
            assert all(allowed[less] for less in combinations(part, len(part) - 1))


def test_a_site_takes_one_device_and_remote_control_needs_a_switch_that_exists():
    network = build_network(columns_of_rows(sketched("S-a breaker, a-b switch, b-c")))
    sets = [
        [Change(1, "remote_switch"), Change(2, "switch")],
        [Change(1, "remote_switch"), Change(1, "recloser")],
        [Change(2, "switch"), Change(2, "remote_switch")],
    ]
    assert are_allowed(network, [(1, one) for one in sets], 2, 99).tolist() == [True, False, False]
