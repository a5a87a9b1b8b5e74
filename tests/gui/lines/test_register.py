import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from desk import cells
from helpers import add_record, bring_in, records
from lineward.gui.lines import records as records_dialogs
from lineward.gui.plans import plan_setup
from lineward.services.lines import register


def listed(desk):
    return [text for _, text in desk.window.bench.lines.model.rows]


def test_a_lines_data_is_edited_checked_and_kept_while_unsaved(desk, workspace):
    desk.choose_line("vale")
    desk.page("Lines", "Its data")
    desk.fill({"Glass insulators (pieces)": "10", "Cost of a repair (EUR)": "-4"})
    desk.press("Ctrl+S")
    assert "Cost of a repair must be at least 0" in desk.text()
    desk.choose_line("ridge")
    desk.choose_line("vale")
    desk.press("Ctrl+Q")
    assert "North Vale are not saved" in desk.text()
    desk.click("Go back")
    desk.fill({"Cost of a repair (EUR)": "1,250.5"})
    desk.press("Return")
    line = register.find_line(workspace, "North Vale")
    assert (line.glass_insulators, line.failure_cost) == (10, 1250.5)


def test_a_conflict_on_a_line_keeps_both_users_changes(desk, workspace):
    desk.choose_line("vale")
    desk.page("Lines", "Its data")
    desk.fill({"Customers": "77"})
    desk.session.timer.stop()
    register.save(workspace, replace(register.find_line(workspace, "North Vale"), length_km=9))
    desk.click("Save")
    desk.click("Keep my changes")
    line = register.find_line(workspace, "North Vale")
    assert (line.customers, line.length_km) == (77, 9)


def test_unsaved_edits_hide_no_later_change_and_outlast_a_save(desk, workspace):
    desk.choose_line("vale")
    page = desk.page("Lines", "Its data")
    desk.fill({"Customers": "77"})
    register.save(workspace, replace(register.find_line(workspace, "North Vale"), name="Vale"))
    desk.session.reload()
    desk.settle()
    assert desk.find("Name").text() == "Vale"
    desk.find("Length (km)").setFocus()
    page.save()
    desk.type("12")
    assert register.find_line(workspace, "Vale").customers == 77
    desk.press("Return")
    line = register.find_line(workspace, "Vale")
    assert (line.customers, line.length_km, desk.dialog) == (77, 12, None)


def test_components_and_consumers(desk):
    desk.choose_line("vale")
    components, consumers = (part.view for part in desk.page("Lines", "Its data").lists)
    desk.click("Add consumer")
    desk.fill({"Name": "Mill", "Loss per interruption (EUR)": "300"})
    desk.press("Return")
    desk.select(components, 0)
    desk.press("Return")
    desk.fill({"Name": "Towers"})
    desk.press("Return")
    desk.select(components, 1)
    desk.click("Delete component")
    assert (cells(consumers), [row[0] for row in cells(components)]) == (
        [["Mill", "0", "0", "300"]],
        ["Towers", "Insulators"],
    )


def test_add_rename_merge_and_retire(desk, workspace):
    add_record(workspace, 2, "2025-01-01 10:00", 5)
    desk.menu("add_line")
    desk.fill({"Name": "High Pass", "Voltage (kV)": "110"})
    desk.press("Return")
    assert listed(desk)[-2:] == ["110 kV (1)", "High Pass"]
    desk.menu("retire_line")
    desk.press("Return")
    desk.choose_line("vale")
    desk.menu("merge_line")
    desk.type("ridge")
    desk.press("Return")
    desk.menu("rename_line")
    desk.fill({"Name": "North"})
    desk.press("Return", "Ctrl+0")
    assert listed(desk) == ["All lines", "20 kV (2)", "North", "Șoimuș", "Retired (1)", "High Pass"]
    assert records(workspace)[0].line == "North"


def test_costs_are_set_once_and_causes_flagged(desk, workspace):
    add_record(workspace, 2, "2025-01-01 10:00", 5, cause="Trees")
    desk.menu("costs")
    desk.click("Add costs")
    desk.fill({"Voltage (kV)": "20", "Cost of a repair (EUR)": "900"})
    desk.press("Return", "Escape")
    desk.menu("causes")
    desk.select(desk.dialog.records.view, 0)
    desk.press("Return")
    desk.click("A renewal prevents it")
    desk.click("Save")
    assert cells(desk.dialog.records.view) == [
        ["Trees", "Vegetation", "guessed from its words", "no"]
    ]
    desk.press("Escape")
    desk.choose_line("vale")
    desk.page("Lines", "Its data")
    assert desk.find("Cost of a repair (EUR)").placeholderText() == "900 (shared)"


def test_settings_and_logo(desk, workspace, answer_files, tmp_path):
    desk.window.grab().save(str(tmp_path / "logo.jpg"))
    answer_files(tmp_path / "logo.jpg")
    desk.menu("settings")
    desk.fill({"Currency": "RON", "Time zone": "Nowhere", "Paper": "Letter"})
    desk.click("Choose logo…")
    desk.click("Save")
    assert "not a time zone" in desk.text()
    desk.fill({"Time zone": "Europe/Bucharest"})
    desk.press("Return")
    settings = register.load_register(workspace).settings
    assert (settings.currency, settings.paper, settings.time_zone, settings.logo[:5]) == (
        "RON",
        "us-letter",
        "Europe/Bucharest",
        "iVBOR",
    )


@pytest.mark.no_shortcuts
def test_a_database_is_not_read_as_a_logo(desk, workspace, answer_files):
    answer_files(workspace.path)
    desk.menu("settings")
    desk.click("Choose logo…")
    assert "is not a picture" in desk.text()
    desk.press("Escape")
    command = [sys.executable, "-m", "lineward", "lines", "--db", workspace.path]
    subprocess.run(command, check=True, capture_output=True)
    assert Path(f"{workspace.path}-wal").exists()  # It would go if the window had lost its lock.


def test_the_page_says_from_when_a_line_is_observed_and_takes_a_typed_day(desk, workspace):
    bring_in(workspace, "line,start\nImported,2021-03-04 10:00\n")
    desk.session.reload()
    desk.settle()
    desk.choose_line("imported")
    desk.page("Lines", "Its data")
    assert "Observed from 2021-03-04, when its log begins" in desk.text()
    for typed, said in (("2021-03-04", "as typed"), ("", "when its log begins")):
        desk.fill({"Records from": typed})
        desk.press("Ctrl+S")
        assert f"Observed from 2021-03-04, {said}" in desk.text()


@pytest.mark.parametrize(
    ("opener", "name", "key", "other", "text"),
    [
        (records_dialogs.SettingsDialog, "Utility", "utility_name", "currency", "RON"),
        (plan_setup.WorkingDaysDialog, "Working week", "work_week", "holiday_country", "RO"),
    ],
)
@pytest.mark.parametrize("clashing", [False, True])
def test_settings_keep_what_a_colleague_changed(
    desk, workspace, opener, name, key, other, text, clashing
):
    opener(desk.window.bench, desk.session).open()
    desk.settle()
    desk.fill({name: "Sun-Thu"})
    register.save_settings(workspace, {other: text} | ({key: "Mon-Sat"} if clashing else {}))
    desk.press("Return")
    if clashing:
        assert getattr(register.load_register(workspace).settings, key) == "Mon-Sat"
        desk.click("Keep my changes")
    stored = register.load_register(workspace).settings
    assert (getattr(stored, key), getattr(stored, other), desk.dialog) == ("Sun-Thu", text, None)


def test_prices_keep_what_a_colleague_changed(desk, workspace):
    plan_setup.prices_dialog(desk.window.bench, desk.session).open()
    desk.settle()
    desk.fill({"Cost of a repair (EUR)": "900"})
    register.save_prices(workspace, {"failure_cost": 700, "renewal_cost": 5000})
    desk.press("Return")
    desk.click("Keep my changes")
    costs = register.load_register(workspace).levels[None]
    assert (costs.failure_cost, costs.renewal_cost) == (900, 5000)
