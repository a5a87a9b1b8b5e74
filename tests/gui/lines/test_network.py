"""The Network tab, driven as a planner would. The figures are the textbook feeder's own."""

from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from desk import cells
from helpers import actions_of, bring_in, pdf_text
from lineward.gui.widgets.diagram import DiagramView
from lineward.gui.widgets.links import ToLine
from lineward.gui.widgets.table import TableView
from lineward.reports import pdf
from lineward.services.lines import register
from lineward.services.network import sections
from lineward.services.plans import actions
from lineward.services.workspace import load_settings, open_workspace
from lineward.support.errors import no_progress

CASES = Path(__file__).parents[2] / "fixtures" / "cases"
SAIDI, SAIFI = "Minutes lost per customer (SAIDI)", "Interruptions per customer (SAIFI)"


@pytest.fixture
def open_feeder(open_desk, workspace, location):
    """Opens the diagram of one of the textbook's feeders, which are switched in half an hour."""

    def open_one(name, **settings):
        bring_in(workspace, CASES / f"textbook_{name}.csv", target="network")
        register.save_settings(workspace, {"switch_hours": 0.5} | settings)
        desk = open_desk(open_workspace(location))
        desk.choose_line("F")
        desk.page("Lines", "Network")
        return desk

    return open_one


def view_of(desk):
    view = desk.find("Diagram", DiagramView)
    view.grab()  # Lays it out.
    return view


def place_of(desk, name):
    view, network = view_of(desk), desk.window.bench.front().shown.line.network
    return view.place_of(view.diagram.keys.tolist().index(network.name.index(name))).toPoint()


def click_on(desk, name):
    QTest.mouseClick(view_of(desk), Qt.MouseButton.LeftButton, pos=place_of(desk, name))
    view_of(desk).setFocus()
    desk.settle()


def figure(desk, label):
    return desk.find(label).figure


def stored(desk):
    return {one.name: one for one in sections.sections_of(desk.workspace, desk.session.line_id)}


def test_trials_add_up_to_the_textbooks_next_case_and_are_saved_as_one_step(open_feeder):
    desk = open_feeder("fuses")
    assert (figure(desk, SAIDI).value, figure(desk, SAIFI).value) == ("234", "1.15")
    assert "not checked" in desk.text()
    before = view_of(desk).diagram.levels
    for name in "234":
        click_on(desk, name)
        desk.press("S")
    # SAIDI falls from 234.4 to 154.6 minutes, for 3,000 customers.
    assert "These 3 changes would save 239,000 customer-minutes a year." in desk.text()
    assert (figure(desk, SAIDI).value, figure(desk, SAIFI).value) == ("155", "1.15")
    assert view_of(desk).diagram.levels.sum() < before.sum()
    assert not stored(desk)["2"].device

    desk.click("Save to the network")
    desk.click("It was always so")
    assert [stored(desk)[name].device for name in "234"] == ["switch"] * 3
    assert figure(desk, SAIDI).value == "155"
    assert "would save 239,000" not in desk.text()
    desk.menu("undo")
    assert figure(desk, SAIDI).value == "234"


def test_the_keyboard_alone_tries_a_recloser_at_the_best_site_with_its_price(
    open_feeder, workspace
):
    listed = actions_of("action,device,cost_each,lasts_years\nRecloser,recloser,21600,25")
    actions.store(workspace, listed, "Add")
    desk = open_feeder("fuses", customer_minute_cost=0.1)
    # Beyond it are 0.5 faults a year of 4 hours, which then spare the 1,800 customers above it.
    assert "recloser is 3, where it would save 216,000 customer-minutes" in desk.text()
    view_of(desk).setFocus()
    desk.press("B", "R")
    assert "A recloser at 3 would save 216,000 customer-minutes a year." in desk.text()
    worth = figure(desk, "Worth a year")
    assert worth.value.startswith("21,600") and "repaid in 1 year" in worth.note
    assert figure(desk, SAIFI).value == "0.853"
    desk.press("R")
    assert figure(desk, SAIFI).value == "1.15"
    desk.press("Left")
    assert desk.find("Section").text() in ("2", "b")


def test_a_trial_past_the_limits_is_valued_with_a_warning_and_cleared(open_feeder):
    desk = open_feeder("fuses", reclosers_in_series=1)
    click_on(desk, "2")
    desk.press("R")
    assert "breaks the limits" not in desk.text()
    click_on(desk, "4")
    desk.click("Recloser")
    assert "breaks the limits: at most 1 recloser in series" in desk.text()
    desk.click("Clear the trials")
    assert "breaks the limits" not in desk.text()
    click_on(desk, "1")
    assert not desk.find("No device").isEnabled(), "the feeder must keep its protection"


def test_removing_a_tie_costs_what_it_saves_and_prints_so(open_feeder):
    desk = open_feeder("tie")
    desk.fill({"Section": "TIE"})
    desk.press("Return", "Del")
    # SAIDI rises from 107.7 to 154.6 minutes.
    said = "Removing the tie tie would add 141,000 customer-minutes a year."
    assert said in desk.text()
    document = desk.window.bench.front().printable()(no_progress)
    text = pdf_text(pdf.typeset(document, load_settings(desk.workspace), dict(pdf.drawn(document))))
    assert all(words in text for words in (said, "Breaker", "Proposed tie", "not checked", "N0"))


def test_pointing_reads_a_section_out_and_the_wheel_zooms_about_the_pointer(open_feeder):
    desk = open_feeder("fuses")
    view, place = view_of(desk), place_of(desk, "b")
    QTest.mouseMove(view, place)
    desk.settle()
    # 0.6 faults a year, of 2 hours, for 800 customers.
    said = "b: fuse, 3 km, 800 customers beyond, 57,600 customer-minutes a year"
    assert view.readout.text() == said
    apart = (place_of(desk, "a") - place).manhattanLength()
    plain = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    wheel = QWheelEvent(QPointF(place), QPointF(), QPoint(), QPoint(0, 240), *plain, False)
    QApplication.sendEvent(view, wheel)
    assert (place_of(desk, "b") - place).manhattanLength() <= 2
    assert (place_of(desk, "a") - place).manhattanLength() > 1.8 * apart
    view.setFocus()
    desk.press("0")
    assert place_of(desk, "b") == place


def test_a_network_is_typed_in_from_nothing_and_each_step_is_undone(desk, answer_files, tmp_path):
    desk.page("Lines", "Network")
    assert "No line has a network yet." in desk.text()
    desk.choose_line("ridge")
    assert "This line has no network yet." in desk.text()
    desk.click("Add a section…")
    desk.fill({"Name": "CB", "From node": "Bus", "To node": "P1", "Customers": "40"})
    desk.press("Return")
    assert "The diagram has no figures" in desk.text()
    assert "breaker" in view_of(desk).diagram.shape_names

    desk.fill({"Part of the network": "Sections"})
    table = desk.find("Sections")
    desk.click("Add…")
    desk.fill({"Name": "F1", "To node": "Bus", "Device": "Fuse"})
    desk.press("Return")
    assert "loop" in desk.text()
    desk.fill({"To node": "P2"})
    desk.press("Return")
    desk.select(table, 1)
    desk.click("Insert…")
    desk.fill({"Name": "L1", "To node": "P1b"})
    desk.press("Return")
    desk.select(table, 1)
    desk.click("Propose a tie…")
    desk.fill({"Name": "T1", "To node": "P1"})
    desk.press("Return")
    assert [row[:4] for row in cells(table)] == [
        ["CB", "Bus", "P1", "Breaker"],
        ["F1", "P1b", "P2", "Fuse"],
        ["L1", "P1", "P1b", ""],
        ["T1", "P2", "P1", "Proposed tie"],
    ]
    answer_files(tmp_path / "sections.csv")
    desk.click("Export…")
    assert "North Ridge,T1,P2,P1" in (tmp_path / "sections.csv").read_text("utf-8-sig")

    desk.select(table, 2)
    desk.click("Delete")
    desk.click("Join them to the node above")
    assert [row[:2] for row in cells(table)] == [["CB", "Bus"], ["F1", "P1"], ["T1", "P2"]]
    desk.menu("undo")
    assert stored(desk)["F1"].from_node == "P1b"


def test_the_empty_tab_imports_a_network_and_then_gives_the_systems_indices(desk, answer_files):
    desk.page("Lines", "Network")
    answer_files(CASES / "textbook_bare.csv")
    desk.click("Import a network…")
    desk.click("Import")
    while desk.dialog:
        desk.press("Escape")
    assert "2.2 interruptions and 360 minutes" in desk.text()
    desk.window.bench.go_to_target(ToLine("F"))
    desk.settle()
    assert figure(desk, SAIFI).value == "2.2"
    assert "breaker" in view_of(desk).diagram.shape_names


def test_the_demos_proposed_tie_serves_both_lines_and_its_report_has_the_diagram(demo_desk):
    desk = demo_desk
    desk.choose_line("Nucet – Salcia")
    desk.page("Lines", "Network")
    assert "Simulated" in view_of(desk).diagram.title
    click_on(desk, "T4")
    desk.press("T")
    assert "Building the tie T4 would save" in desk.text()
    assert "of them on other lines" in desk.text()
    desk.choose_line("Runc – Nucet")
    assert "Building" not in desk.text()

    document = desk.page("Lines", "This line").printable()(no_progress)
    names = [getattr(block, "name", "") for block in document.blocks]
    assert {"diagram", "zones"} <= set(names)


def test_a_zone_that_only_the_log_knows_is_given_its_length(demo_desk):
    desk = demo_desk
    desk.choose_line("Măgura – Izvoare")
    page = desk.page("Lines", "Zones")
    (table,) = page.view.findChildren(TableView)
    name = cells(table)[0][0]
    desk.select(table, 0)
    desk.press("Return")
    desk.fill({"Length (km)": "12.5"})
    desk.press("Return")
    (zone,) = sections.listed_zones(desk.workspace, desk.session.line_id)
    assert (zone.name, zone.length_km) == (name, 12.5)
    (table,) = page.view.findChildren(TableView)
    row = next(index for index, row in enumerate(cells(table)) if row[0] == name)
    assert any("12.5" in cell for cell in cells(table)[row])
    desk.select(table, row)
    desk.click("Take off the list")
    assert not sections.listed_zones(desk.workspace, desk.session.line_id)


def test_a_recloser_saved_from_today_keeps_its_saving_though_the_log_calibrates(demo_desk):
    desk = demo_desk
    desk.choose_line("Runc – Nucet")
    desk.page("Lines", "Network")
    before = float(figure(desk, SAIDI).value)
    view_of(desk).setFocus()
    desk.press("B", "R")
    tried = float(figure(desk, SAIDI).value)
    desk.click("Save to the network")
    desk.click("Changed today")
    assert "less than" not in desk.text()
    assert float(figure(desk, SAIDI).value) == pytest.approx(tried, rel=0.01)
    assert tried < 0.95 * before
