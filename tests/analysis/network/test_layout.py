"""The one-line diagram's geometry, checked on the drawn lines alone."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import bring_in
from lineward.analysis.network.layout import lay_out
from lineward.analysis.network.tree import build_network
from lineward.services.network.sections import load_network
from network_rows import columns_of_rows, random_case


def network_of(*rows):
    names = ("section", "from", "to", "device", "length_km")
    return build_network(
        columns_of_rows([{"line": "A", **dict(zip(names, row, strict=False))} for row in rows])
    )


def steps_of(layout):
    """Each step of the grid that is drawn, as a pair of points."""
    for start, end in np.array(layout.strokes, int):
        assert (start != end).sum() == 1, "a stroke is upright or level"
        points = np.linspace(start, end, np.abs(end - start).sum() + 1).round().astype(int)
        yield from pairwise(map(tuple, points.tolist()))


def check_geometry(network, line_id):
    layout = lay_out(network, line_id)
    steps = list(steps_of(layout))
    # Lines that touch or cross anywhere but at a branching would reach some point twice.
    reached = Counter(end for _, end in steps)
    assert max(reached.values()) == 1
    sources = {start for start, _ in steps} - set(reached)
    assert sources == {tuple(layout.ends[root, 0]) for root in layout.roots}
    assert len(sources) == len(layout.roots)

    above = {end: start for start, end in steps}
    radial = layout.section < network.radial
    assert layout.section[radial].tolist() == network.sections_of(line_id).tolist()
    piece_of = {section: piece for piece, section in enumerate(layout.section.tolist())}
    run_at = {}
    for (start, end), run in zip(np.array(layout.strokes, int), layout.stroke_run, strict=True):
        point = tuple(end)
        while point != tuple(start):
            run_at[point], point = run, above[point]
    for piece in np.flatnonzero(radial):
        feeder = piece_of.get(network.parent[layout.section[piece]])
        if feeder is not None and layout.run[feeder] != layout.run[piece]:
            point = next(point for point, run in run_at.items() if run == layout.run[piece])
            while run_at[point] == layout.run[piece]:
                point = above[point]
            assert run_at[point] == layout.run[feeder], "it hangs from the run that feeds it"
    assert (layout.ends.min(axis=1) <= layout.site).all()
    assert (layout.site <= layout.ends.max(axis=1)).all()
    is_drawn = (layout.ends[:, 0] != layout.ends[:, 1]).any(axis=1)
    assert is_drawn[(network.device[layout.section] > 0) | ~radial].all()
    return layout, is_drawn


@given(st.integers(0, 10**6), st.sampled_from((12, 60, 250)))
def test_nothing_crosses_and_every_section_hangs_from_the_one_that_feeds_it(seed, size):
    network = build_network(columns_of_rows(random_case(seed, size)[0]))
    for line_id in network.line_ids:
        check_geometry(network, line_id)


def test_the_trunk_is_straight_laterals_are_square_to_it_and_spans_merge():
    network = network_of(
        ("1", "S", "N1", "breaker"),
        ("a", "N1", "A", "fuse"),
        ("a2", "A", "A2", ""),
        ("2", "N1", "N2", ""),
        ("2b", "N2", "N3", ""),
        ("b", "N3", "B", "fuse"),
        ("3", "N3", "N4", "switch"),
        ("c", "N4", "C", "fuse"),
        ("tie", "N4", "elsewhere", "tie"),
    )
    layout, _ = check_geometry(network, 1)
    piece = {network.name[section]: n for n, section in enumerate(layout.section)}
    trunk = layout.ends[[piece[name] for name in ("1", "2", "2b", "3", "tie")]]
    assert len(set(trunk[..., 1].ravel())) == 1
    assert (np.diff(trunk[..., 0].ravel()) >= 0).all()
    assert all(np.ptp(layout.ends[piece[name], :, 0]) == 0 for name in ("a", "a2", "b", "c"))
    assert len(layout.strokes) == 7
    assert layout.run[piece["2"]] == layout.run[piece["2b"]]


def test_a_long_line_leaves_out_its_shortest_stubs_and_loses_none_of_their_figures():
    rows = [("head", "S", "N0", "breaker", 1.0)]
    for n in range(1500):
        rows.append((f"span {n}", f"N{n}", f"N{n + 1}", "", 1.0))
        rows.append((f"stub {n}", f"N{n}", f"L{n}", "fuse" if n == 3 else "", n / 2000))
    network = network_of(*rows)
    layout, is_drawn = check_geometry(network, 1)
    drawn = {network.name[section] for section in layout.section[is_drawn]}
    assert {"stub 3", "stub 1499", "span 1499"} <= drawn
    assert "stub 4" not in drawn
    assert len(layout.strokes) < 300
    assert layout.by_run(network.length_km).sum() == pytest.approx(network.length_km.sum())


@pytest.mark.parametrize("name", ["rbts_bus6", "mux", "ieee8500"])
def test_real_feeders_are_drawn_without_crossings_and_wider_than_tall(real_data, workspace, name):
    bring_in(workspace, real_data / "networks" / f"{name}.csv", target="network")
    network = load_network(workspace)
    for line_id in network.line_ids:
        across, down = np.ptp(check_geometry(network, line_id)[0].ends, axis=(0, 1))
        assert down < across < 80
