"""No logic reads a title or a label, so that any of them can be reworded or translated."""

import ast
import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "app" / "lineward"
WORDING = re.compile(
    r"""['"]([A-Z][a-z]|[a-z]+\ [a-z])  # a capitalised word, or several words
    | \.title\ [!=]= | [!=]=\ [\w.]+\.title\b
    | \.(tabText|currentText)\(""",
    re.VERBOSE,
)


def compared_wording(source):
    """Return the comparisons and searches that have a title, or words for a user, on one side."""
    found = []
    for node in ast.walk(ast.parse(source)):
        searches = getattr(getattr(node, "func", None), "attr", "") in ("startswith", "index")
        if isinstance(node, ast.Compare | ast.MatchValue) or searches:
            found.append(ast.unparse(node))
    return [code for code in found if WORDING.search(code)]


@pytest.mark.parametrize(
    "code", ['tab == "Forecast"', "tabs.title != DATA", 'text.startswith("Log")', '"no end" in row']
)
def test_such_a_comparison_is_noticed(code):
    assert compared_wording(code)


@pytest.mark.parametrize("layer", ["gui", "views", "reports", "cli"])
def test_no_branch_compares_a_title_or_a_label(layer):
    files = list((PACKAGE / layer).rglob("*.py"))
    found = [(f.name, code) for f in files for code in compared_wording(f.read_text("utf-8"))]
    assert (bool(files), found) == (True, [])
