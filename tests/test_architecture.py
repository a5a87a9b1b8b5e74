"""The recipes in docs/architecture.md work, its files exist, and the source keeps its style."""

import ast
import re
import sys
from collections import defaultdict
from itertools import permutations
from pathlib import Path

import pytest

from helpers import add_line, pdf_text
from lineward import views
from lineward.cli import arguments
from lineward.studies import calculators, catalogue

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "app" / "lineward"
MANUAL = (ROOT / "docs" / "architecture.md").read_text("utf-8")
STUDY, EXAMPLE, REPORT, REPORT_LINE = re.findall(r"```(?:python|toml)\n(.*?)```", MANUAL, re.DOTALL)


@pytest.fixture
def add_module(tmp_path, monkeypatch):
    """Adds a module to one of Lineward's packages, for this test only."""
    added = []

    def add(package, name, source):
        (tmp_path / f"{name}.py").write_text(source, "utf-8")
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(tmp_path)])
        added.append(f"{package.__name__}.{name}")

    yield add
    for name in added:
        sys.modules.pop(name, None)


def test_a_study_is_one_module_and_one_example(add_module, monkeypatch, cli, tmp_path):
    add_module(calculators, "recipe", STUDY.replace('"spares"', '"recipe"'))
    monkeypatch.setattr(catalogue, "KINDS", catalogue._discover())
    file = tmp_path / "recipe.toml"
    file.write_text(EXAMPLE.replace('"spares"', '"recipe"'), "utf-8")
    assert cli("study", file, "--json").json == {"years": 2.5, "worth": 4200}
    assert cli("report", "study", file, "--out", tmp_path / "out.pdf").code == 0
    assert "The stock lasts 2.5 years." in pdf_text(tmp_path / "out.pdf")


def test_a_report_is_one_function_and_one_line(add_module, monkeypatch, cli, workspace, tmp_path):
    add_module(views, "lengths", REPORT)
    ((name, report),) = eval(f"{{{REPORT_LINE}}}", vars(arguments)).items()
    monkeypatch.setitem(arguments.REPORTS, name, report)
    add_line(workspace, "Measured", length_km=12)
    add_line(workspace, "Unmeasured")
    assert cli("report", name, "--db", workspace.path, "--out", tmp_path / "out.pdf").code == 0
    text = pdf_text(tmp_path / "out.pdf")
    assert ("Unmeasured" in text, "Measured" in text) == (True, False)


def test_the_modules_that_the_manual_names_exist():
    named = re.findall(r"`(\w+/[\w/]+\.py)`", MANUAL)
    examples = ("spares.py", "lengths.py")
    missing = [
        name
        for name in named
        if not name.endswith(examples)
        if not any((folder / name).exists() for folder in (ROOT, PACKAGE))
    ]
    assert (len(named) > 15, missing) == (True, [])


def source_nodes():
    for path in sorted(PACKAGE.rglob("*.py")):
        name = path.relative_to(PACKAGE).as_posix()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            yield name, node


def is_chosen_by_multiplying(node):
    """Return whether this is `"s" * (n > 1)`, `[item] * is_wanted` or `text * bool(x)`."""
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    for repeated, times in permutations((node.left, node.right)):
        is_text = isinstance(repeated, ast.JoinedStr) or ast.unparse(repeated)[0] in "'\""
        is_literal = is_text or isinstance(repeated, ast.List | ast.Tuple)
        is_comparison = isinstance(times, ast.Compare | ast.BoolOp)
        if is_literal and (is_comparison or re.match(r"([\w.]+\.)?(is|has)_", ast.unparse(times))):
            return True
        if re.match(r"not |(bool|any|all)\(", ast.unparse(times)):
            return True
    return False


@pytest.mark.parametrize(
    ("code", "refused"),
    [
        ("'s' * (n > 1)", True),
        ("f' on {line}' * job.is_late", True),
        ("bool(rows) * [table]", True),
        ("note * (not shown)", True),
        ("[None] * len(rows)", False),
        ("rates * (days > 0)", False),
    ],
)
def test_the_idiom_is_told_from_repeating_and_masking(code, refused):
    assert is_chosen_by_multiplying(ast.parse(code, mode="eval").body) == refused


def test_texts_and_items_are_chosen_with_an_if():
    found = [
        f"{path}:{node.lineno}" for path, node in source_nodes() if is_chosen_by_multiplying(node)
    ]
    assert found == []


def test_each_class_has_a_name_of_its_own():
    paths = defaultdict(list)
    for path, node in source_nodes():
        if isinstance(node, ast.ClassDef):
            paths[node.name].append(path)
    assert {name: where for name, where in paths.items() if len(where) > 1} == {}
