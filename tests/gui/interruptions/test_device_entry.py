"""Devices and zones in the forms, as a dispatcher, a foreman and a planner meet them."""

from datetime import timedelta

import pytest
from PySide6.QtWidgets import QApplication

from desk import cells
from helpers import DEMO_NOW, add_line, add_record, records
from jobs_at_hand import NORTH_ZONES, adopt, feeder, on_zones, recloser_job
from lineward.domain.register.actions import Action
from lineward.gui.plans.actions import edit_action
from lineward.services.lines import register
from lineward.services.network import sections
from lineward.services.work.crew_calendar import load_work
from lineward.services.workspace import load_settings, open_workspace


@pytest.fixture
def desk(open_desk, workspace, location):
    feeder(workspace)
    add_line(workspace, "South", customers=50)
    return open_desk(open_workspace(location))


def figures(desk):
    return [desk.find(name).text() for name in ("Customers", "Undelivered energy (kWh)")]


def test_a_device_suggests_its_customers_but_never_over_a_typed_figure(desk, workspace, look):
    desk.press("Ctrl+L")
    desk.type("nor")
    desk.fill({"Start": "01:00", "Duration (min)": "60"})
    assert figures(desk) == ["1000", "2000"]
    desk.press("Alt+D")
    desk.type("f")
    assert (desk.find("Device").text().upper(), figures(desk)) == ("F7", ["100", "200"])
    look(desk)
    desk.press("Ctrl+Return")
    desk.type("nor")
    desk.fill({"Customers": "40"})
    desk.press("Alt+D", "Down")
    assert (desk.find("Device").text(), figures(desk)[0]) == ("B1", "40")
    desk.press("Down", "Return")
    assert [(r.device, r.customers, r.estimated) for r in records(workspace)] == [
        ("F7", 100, ("customers", "energy_kwh")),
        ("F7", 40, ()),
    ]


def test_the_device_comes_after_every_other_field(desk):
    def tab_order(letters):
        desk.press("Ctrl+L")
        desk.type(letters)
        names = []
        while "Reset" not in names:
            desk.press("Tab")
            focused = QApplication.focusWidget()
            names.append(focused.accessibleName() or focused.text().replace("&", ""))
        desk.dialog.done(0)
        desk.settle()
        return names

    without, with_devices = tab_order("sou"), tab_order("nor")
    assert with_devices == without
    assert with_devices.index("Device") > with_devices.index("Kind")


def test_another_device_on_a_line_that_is_out_is_no_duplicate(desk, workspace, look):
    add_record(workspace, 1, DEMO_NOW - timedelta(minutes=2), device="F7", customers=100)
    desk.press("F5", "Ctrl+L")
    desk.type("nor")
    desk.fill({"Device": "F7"})
    assert "may be a duplicate" in desk.text()
    desk.fill({"Device": "B1"})
    assert ("duplicate" in desk.text(), figures(desk)[0]) == (False, "900")
    desk.press("Return", "Ctrl+K")
    assert "North (B1) is back" in desk.text()
    look(desk)
    desk.press("Up", "Return")
    assert [(r.device, r.end) for r in records(workspace)] == [("F7", DEMO_NOW), ("B1", None)]


def test_the_history_shows_devices_and_edits_many(desk, workspace, look):
    for hours in (5, 9):
        add_record(workspace, 1, DEMO_NOW - timedelta(hours=hours), 30)
    desk.press("F5")
    page = desk.page("Interruptions")
    desk.select(page.grid, 0, 1)
    desk.click("Edit…")
    desk.fill({"Device or zones": "F7"})
    desk.press("Return")
    look(desk)
    column = page.grid.model().columns.index("Device")
    assert [row[column] for row in cells(page.grid)] == ["F7", "F7"]
    assert not page.grid.isColumnHidden(column)


def test_an_estimate_follows_a_device_that_is_added_later(desk, workspace):
    desk.press("Ctrl+L")
    desk.type("nor")
    desk.press("Return")
    desk.select(desk.page("Interruptions").grid, 0)
    desk.press("Return")
    desk.fill({"Device": "F7"})
    desk.press("Return")
    assert [(r.customers, r.estimated) for r in records(workspace)] == [(100, ("customers",))]


def complete_first(desk, look):
    desk.press("F5")
    desk.select(desk.page("Work").board.list, 0)
    look(desk)
    desk.click("Complete…")
    desk.type("0")


def test_the_foreman_leaves_a_zone_out(desk, workspace, look):
    adopt(workspace, on_zones(*NORTH_ZONES, crew=1), recloser_job("S2", "S3", crew=2))
    complete_first(desk, look)
    for name in ("B1 (6 km)", "F7 (2 km, estimated)", "the rest of the line (2 km)"):
        desk.click(name)
    desk.click("Save")
    assert "Nothing is ticked" in desk.text()
    desk.click("B1 (6 km)")
    desk.click("F7 (2 km, estimated)")
    assert desk.find("Share of the line treated (%)").text() == "40"
    look(desk)
    desk.click("Save")
    assert [(r.device, r.share) for r in records(workspace)] == [("B1; F7", 0.4)]


def test_completing_a_device_job_changes_the_network_and_one_undo_takes_it_back(
    desk, workspace, look
):
    def reclosers():
        return [one.name for one in sections.sections_of(workspace, 1) if one.device == "recloser"]

    adopt(workspace, recloser_job("S2", "S3"))
    complete_first(desk, look)
    desk.click("S2")
    look(desk)
    desk.click("Save")
    assert reclosers() == ["S3"]
    desk.press("Ctrl+Z")
    assert (reclosers(), records(workspace)) == ([], [])


def test_a_job_by_hand_takes_its_zones_from_the_lines_devices(desk, workspace, look):
    desk.page("Work")
    desk.click("Add a job…")
    desk.type("nor")
    desk.fill({"Job": "Patrol", "Zones": "F7;"})
    desk.press("Down")
    look(desk)
    desk.press("Return")
    assert [one.job.zones for one in load_work(workspace).jobs] == ["F7; B1"]


def test_an_action_that_fits_a_device_shows_only_its_own_fields(desk, workspace, look):
    edit_action(desk.window, desk.session)
    desk.settle()
    desk.fill({"Name": "Fuse it", "Acts on": "wildlife", "Lasts (years)": "25"})
    look(desk)
    desk.fill({"Device fitted": "Fuse"})
    assert "Acts on" not in desk.text().splitlines()
    desk.click("Save")
    assert "This device has no cost" in desk.text()
    desk.fill({"Cost of each (EUR)": "1500"})
    look(desk)
    desk.click("Save")
    saved = next(one for one in register.listing(workspace, Action) if one.name == "Fuse it")
    assert (saved.device, saved.cost_each, saved.causes, saved.reduction) == ("fuse", 1500, "", 0)


def test_the_networks_settings_are_checked_and_saved(desk, workspace, look):
    desk.menu("settings")
    look(desk)
    desk.fill({"Faults that a fuse clears (%)": "140", "Switching time (hours)": "1.5"})
    desk.click("Save")
    assert load_settings(workspace).switch_hours == 1
    desk.fill({"Faults that a fuse clears (%)": "90"})
    desk.click("Save")
    saved = load_settings(workspace)
    assert (saved.switch_hours, saved.fuse_success) == (1.5, 0.9)
