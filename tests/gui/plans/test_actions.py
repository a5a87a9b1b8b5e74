"""Causes, actions and their work, as a planner meets them in the window."""

import ast
import re
from datetime import datetime
from pathlib import Path

import pytest
from PySide6.QtWidgets import QApplication

import lineward
from desk import cells
from helpers import add_record, pdf_pages, records
from lineward.domain.register.actions import Action
from lineward.services.lines import register


@pytest.fixture
def wooded(desk, workspace):
    for month in range(1, 13):
        add_record(workspace, 1, datetime(2024, month, 20), 90, cause="Code 7", customers=400)
    desk.menu("refresh")
    return desk


def test_from_nothing_to_a_job_that_is_done(wooded, workspace):
    desk = wooded
    page = desk.page("Planning")
    desk.click("Save prices")
    assert list(page.first_steps.form.problems) == ["failure_cost"]
    desk.fill({"Cost of a repair (EUR)": "2000", "Price of a customer-minute (EUR)": "0.2"})
    desk.press("Return")
    desk.click("Use the example actions")
    assert "3 lines with no length: North Ridge, North Vale and Șoimuș" in desk.text()
    desk.click("The other cautions")
    assert "100% of the failures have a cause of no known family" in desk.text()
    desk.click("Give those causes a family.")
    desk.select(desk.dialog.records.view, 0)
    desk.fill({"Family of the selected causes": "Vegetation"})
    assert cells(desk.dialog.records.view)[0][:3] == ["Code 7", "Vegetation", "by hand"]
    desk.press("Escape")
    desk.click("Edit prices")
    desk.fill({"Default length, for lines without one (km)": "20", "Discount rate a year (%)": "4"})
    desk.press("Return")
    view = page.plan_view
    assert (view.plan.discount_rate, bool(view.head.named("examples"))) == (0.04, True)
    assert cells(view.programme)[0][2:5] == ["North Ridge", "Trim trees, 20 km", "26,000"]
    assert view.programme.cells.reason(0).startswith("On record: 12 tree faults")
    desk.click("Trim trees")
    assert "Trim trees" not in {job.action for job in view.plan.jobs}
    desk.click("Trim trees")

    desk.click("Edit actions")
    desk.select(desk.dialog.records.view, *range(6))
    desk.click("Confirm figures")
    desk.press("Escape")
    assert not view.head.named("examples")
    desk.click("Save plan…")
    desk.press("Return")
    desk.page("Planning", "Saved plans")
    desk.click("Adopt")
    due = desk.page("Overview").due
    desk.select(due, [row[2] for row in cells(due)].index("Trim trees"))
    desk.click("Complete job…")
    desk.type("2h")
    desk.fill({"Share of the line treated (%)": "140"})
    desk.press("Return")
    assert list(desk.dialog.form.problems) == ["share"]
    desk.fill({"Share of the line treated (%)": "40"})
    desk.press("Return")
    done = records(workspace)[-1]
    assert (done.planned, done.renewal, done.action, done.share) == (True, False, "Trim trees", 0.4)
    desk.page("Work", "Did it work")
    assert "The log cannot tell for: Trim trees" in desk.text()


def test_an_action_is_typed_refused_exported_and_imported(desk, workspace, answer_files, tmp_path):
    desk.menu("actions")
    desk.click("Add action")
    typed = {"Name": "<b>Cut</b>", "Acts on": "hedges", "Failures prevented (%)": "35"}
    desk.fill(typed | {"Lasts (years)": "3", "Cost per km (EUR)": "800"})
    desk.press("Return")
    assert list(desk.dialog.form.problems) == ["causes"]
    desk.fill({"Acts on": "vegetation"})
    desk.press("Return")
    assert cells(desk.dialog.records.view)[0][:5] == [
        "<b>Cut</b>",
        "vegetation",
        "35%",
        "3 years",
        "800 a km",
    ]
    answer_files(tmp_path / "a.xlsx")
    desk.click("Export…")
    desk.select(desk.dialog.records.view, 0)
    desk.click("Delete action")
    desk.press("Escape")
    answer_files(tmp_path / "a.xlsx")
    desk.menu("import_actions")
    assert [(a.name, a.reduction) for a in register.listing(workspace, Action)] == [
        ("<b>Cut</b>", 0.35)
    ]


def test_many_records_are_given_an_action(desk, workspace):
    for month in (1, 2):
        add_record(workspace, 1, datetime(2024, month, 1), 60, planned=True)
    desk.menu("refresh")
    page = desk.page("Interruptions")
    desk.select(page.grid, 0, 1)
    desk.press("Return")
    desk.fill({"Action done": "Trim", "Share of the line treated (%)": "25"})
    desk.press("Return")
    assert [row[-3] for row in cells(page.grid)] == ["Trim (25%)"] * 2


def test_a_line_says_why_it_fails_and_work_says_what_it_achieved(demo_desk):
    desk = demo_desk
    desk.fill({"Worst lines by": "Customer-minutes"})
    minutes = [
        int(row[2].replace(",", "")) for row in cells(desk.find("Worst lines by customer-minutes"))
    ]
    assert minutes == sorted(minutes, reverse=True)
    desk.choose_line("alunis nucet")
    desk.page("Lines")
    assert "Its commonest failures are" in desk.text()
    desk.click("Why it fails")
    assert "Why it fails" in desk.charts()
    assert "Vegetation" in [row[0] for row in cells(desk.find("By family"))]
    desk.page("Work", "Did it work")
    assert "What the work changed" in desk.charts()
    desk.press("Ctrl+P")
    assert "no clear gain from: Fit animal guards" in " ".join(
        pdf_pages(desk.dialog.pdf)[0].split()
    )


def test_the_wizard_names_no_flag(desk):
    QApplication.clipboard().setText(
        "Line\tStart\tDuration\tKind\nA\t2024-01-20\t5\tforced\nA\t2024-01-21\t5\tX9\n"
    )
    desk.menu("paste")
    desk.tab(desk.dialog.steps, "4. Check")
    said = desk.text() + str(cells(desk.find("Bad rows")))
    assert ("Say which in step 3" in said, "read as minutes" in said, "--" in said) == (
        True,
        True,
        False,
    )


def test_outside_the_command_line_a_flag_is_named_only_as_its_advice():
    """Every text that names a flag or a command is `advice(command=…)`, or a question's flags."""
    root, found = Path(lineward.__file__).parent, []
    for path in root.rglob("*.py"):
        if path.parent.name == "cli":
            continue
        tree, for_commands = ast.parse(path.read_text("utf-8")), set()
        for node in ast.walk(tree):
            if isinstance(node, ast.keyword) and node.arg == "command":
                for_commands |= set(ast.walk(node))
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "QuestionError":
                for_commands |= set(ast.walk(node.args[1]))
        found += [
            f"{path.name}:{node.lineno}"
            for node in ast.walk(tree)
            if isinstance(node, ast.Constant) and node not in for_commands
            if re.search(r"(?<![\w-])--[a-z]|`lineward \w", str(node.value))
        ]
    assert found == []
