"""The diagram on paper, and its scale of colours."""

from dataclasses import replace
from itertools import pairwise

import pytest

from helpers import AWKWARD, pdf_text
from lineward.analysis.network.faults import Rules
from lineward.domain.register.settings import Settings
from lineward.reports import content, pdf
from lineward.support.diagram import LEVELS
from lineward.support.document import Document
from lineward.support.palette import DARK, LIGHT, contrast
from lineward.views.network.diagram import line_diagram
from network_rows import faults_of_rows


def feeder(name="F1"):
    """Faults on the trunk cost 1 × 110 × 120 customer-minutes, and on the lateral 0.5 × 10 × 60."""
    keys = ("section", "from", "to", "device", "customers", "failure_rate", "repair_hours")
    rows = [("CB", "Bus", "N1", "breaker", 100, 1, 2), (name, "N1", "N2", "fuse", 10, 0.5, 1)]
    return faults_of_rows([{"line": "A", **dict(zip(keys, r, strict=True))} for r in rows], Rules())


@pytest.mark.parametrize("theme", [LIGHT, DARK])
def test_each_level_stands_out_more_than_the_one_below_in_grey_too(theme):
    contrasts = [contrast(colour, theme.card) for colour in theme.heat]
    assert len(contrasts) == LEVELS
    assert contrasts[0] > 2
    assert all(higher > 1.15 * lower for lower, higher in pairwise(contrasts))


def test_a_runs_level_is_the_one_that_the_legend_gives_for_its_minutes():
    diagram = line_diagram(feeder(), 1, "A")
    said = [diagram.level_names[level].replace(",", "").split() for level in diagram.levels]
    (trunk, *_), (*_, lateral) = said
    assert (said[0][1:], said[1][0]) == (["or", "more"], "under")
    assert float(trunk) <= 13_200
    assert float(lateral) > 300


def test_with_no_rates_it_has_no_scale():
    faults = feeder()
    diagram = line_diagram(replace(faults, per_year=faults.per_year * float("nan")), 1, "A")
    assert (diagram.level_names, diagram.levels.tolist()) == ([], [0, 0])


@pytest.mark.usefixtures("qapp")
def test_names_print_as_they_were_typed_and_two_diagrams_each_take_the_whole_width():
    diagrams = [line_diagram(feeder(name), 1, "Șoimuș") for name in ("F1", AWKWARD)]
    document = Document("Diagrams", diagrams)
    text = pdf_text(pdf.typeset(document, Settings(), dict(pdf.drawn(document))))
    assert all(words in text for words in (AWKWARD, "Șoimuș", "Breaker", "Fuse"))
    assert [len(row) for row in content.chart_rows(diagrams)] == [1, 1]
