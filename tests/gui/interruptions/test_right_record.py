"""What the dispatcher saves is on the line, and at the time, that was meant."""

import os
from dataclasses import replace
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest
from PySide6.QtWidgets import QFileDialog

from desk import cells
from forks import forked
from helpers import add_line, add_record, records
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.services.workspace import open_workspace
from lineward.support import clock
from lineward.views.interruptions import dispatch

NAMES = ("Ulmet – Poiana", "Ulmet – Măgura", "Vadu", "Feeder 1", "Feeder 12")
NOW = datetime(2025, 3, 10, 10, 37)
REAL_NOW = clock.now


@pytest.fixture
def desk(open_desk, workspace, location, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda where=None: NOW)
    for place, name in enumerate(NAMES, 1):
        add_line(workspace, name, power_mw=place, customers=2000 * place)
    return open_desk(open_workspace(location))


def trip(desk, letters, **typed):
    desk.press("Ctrl+L")
    desk.type(letters)
    desk.fill(typed)
    desk.press("Return")


def out(workspace):
    return [record.line for record in records(workspace, kind="open")]


@pytest.mark.slow
@pytest.mark.no_shortcuts
@pytest.mark.skipif(os.name != "posix", reason="Windows' locks belong to their handle")
def test_a_file_dialog_on_its_folder_costs_the_database_no_record(desk, workspace, qtbot):
    workspace.close()
    path = desk.workspace.path
    dialog = QFileDialog(desk.window, "Open", str(path.parent))
    dialog.setOption(QFileDialog.Option.DontUseNativeDialog)
    dialog.show()
    qtbot.wait(500)
    dialog.reject()
    desk.settle()
    assert forked("export", "--db", path)[0] == 0
    trip(desk, "vadu")
    assert out(desk.workspace) == ["Vadu"]
    assert "Vadu" in forked("export", "--db", path)[1]


@pytest.mark.parametrize("letters", ["", "ulmet p", "ulmet p,"])
def test_when_a_colleague_closes_the_line_first_no_other_is_closed(desk, workspace, letters):
    for line_id in (2, 3, 1):
        add_record(workspace, line_id, "2025-03-10 09:00")
    desk.press("Ctrl+K")
    desk.type(letters)
    desk.fill({"Cause": "Tree", "Place": "Pole 4"})
    log.save(workspace, replace(records(workspace, line_id=1)[0], duration_min=30))
    desk.press("Return", "Return", "Return", "F8")
    assert "Someone else has just closed Ulmet – Poiana" in desk.text()
    assert out(workspace) == ["Ulmet – Măgura", "Vadu"]
    desk.fill({"Line": "vad"})
    desk.press("Return")
    assert out(workspace) == ["Ulmet – Măgura"]


@pytest.mark.parametrize("letters", ["ulmet m", "ulmet u", "feeder 1", "a"])
def test_letters_that_fit_no_line_that_is_out_close_nothing(desk, workspace, letters):
    for line_id in (1, 5):
        add_record(workspace, line_id, "2025-03-10 09:00")
    desk.press("Ctrl+K")
    desk.type(letters)
    desk.press("Return", "Return")
    assert (len(out(workspace)), list(desk.dialog.form.problems)) == (2, ["line"])


def test_letters_that_fit_two_lines_that_are_out_are_confirmed(desk, workspace):
    for line_id in (1, 2):
        add_record(workspace, line_id, "2025-03-10 09:00")
    desk.press("Ctrl+K")
    desk.type("ulmet")
    desk.press("Return")
    assert len(out(workspace)) == 2
    desk.press("Down", "Return")
    assert out(workspace) == ["Ulmet – Poiana"]


def test_a_line_that_goes_while_its_trip_is_typed_is_not_replaced_by_its_neighbour(desk, workspace):
    desk.press("Ctrl+L")
    desk.type("Feeder 1")
    register.merge_lines(workspace, 4, 3)
    desk.session.reload()
    desk.settle()
    desk.press("Return", "Return")
    assert (records(workspace), list(desk.dialog.form.problems)) == ([], ["line"])


def test_a_line_that_is_renamed_while_its_trip_is_typed_stays_chosen(desk, workspace):
    desk.press("Ctrl+L")
    desk.type("Feeder 1")
    register.save(workspace, replace(register.find_line(workspace, "Feeder 1"), name="Moor"))
    desk.session.reload()
    desk.settle()
    desk.press("Return")
    assert out(workspace) == ["Moor"]


def test_an_unplanned_start_is_in_the_past(desk, workspace):
    trip(desk, "vadu", Start="7pm")
    assert [record.start for record in records(workspace)] == [datetime(2025, 3, 9, 19)]
    assert cells(desk.page("Overview").out)[0][0] == "Vadu"
    trip(desk, "feeder 12", Start="10:45")
    assert "It is only 10:37, so this reads as yesterday" in desk.text()
    desk.fill({"Start": "today 7pm"})
    desk.press("Return", "Return")
    assert ("lies in the future" in desk.text(), out(workspace)) == (True, ["Vadu"])
    desk.fill({"Kind": "Planned", "Start": "7pm"})
    desk.press("Return")
    assert records(workspace)[-1].start == datetime(2025, 3, 10, 19)


def test_a_trip_that_is_stored_ahead_of_this_clock_is_still_shown_as_out(desk, workspace):
    add_record(workspace, 3, "2025-03-10 19:00")
    assert [record.line for record in log.still_out(workspace, NOW)] == ["Vadu"]
    assert dispatch.handover(workspace).blocks[0].text == "1 line still out."


@pytest.mark.parametrize(
    ("name", "text", "doubt"),
    [
        ("Undelivered energy (kWh)", "2.400", "not as thousands"),
        ("Duration (min)", "1.30", "not as 1 h 30 min"),
        ("Duration (min)", "1.440", "not as thousands"),
        ("Start", "-1.30", "not as 1 h 30 min"),
        ("End", "7pm", "still to come"),
    ],
)
def test_a_doubtful_value_is_saved_only_once_it_is_seen(desk, workspace, name, text, doubt):
    trip(desk, "vadu", **{"Start": "08:00", name: text})
    assert (doubt in desk.text(), records(workspace)) == (True, [])
    desk.press("Return")
    assert len(records(workspace)) == 1


def test_a_time_in_the_place_of_the_customers_is_queried(desk, workspace):
    trip(desk, "vadu", Start="09:00")
    desk.press("Ctrl+K", "Tab")
    desk.type("1015")
    desk.press("Return")
    assert ("looks like a time" in desk.text(), records(workspace)[0].steps) == (True, ())


def test_settings_give_the_order_of_dates(desk, workspace):
    trip(desk, "vadu", Start="14/07/2023")
    assert "File > Settings has the order of dates" in desk.dialog.form.problems["start"]
    desk.dialog.done(0)
    desk.settle()
    desk.menu("settings")
    desk.fill({"Order of dates": "Day, month"})
    desk.press("Return")
    trip(desk, "vadu", Start="3/07/2023 10:00")
    assert records(workspace)[0].start.date() == date(2023, 7, 3)
    assert "03/07/2023 10:00" in cells(desk.page("Interruptions").grid)[0]


@pytest.mark.parametrize(
    ("typed", "figures"), [({}, (10_000, 5000)), ({"Customers": "50"}, (50, 25))]
)
def test_a_record_that_moves_to_another_line_takes_that_lines_estimates(
    desk, workspace, typed, figures
):
    trip(desk, "vadu", Start="08:00", End="09:00", **typed)
    desk.select(desk.page("Interruptions").grid, 0)
    desk.press("Return")
    desk.fill({"Line": "feeder 12"})
    desk.press("Return")
    (moved,) = records(workspace)
    assert (moved.line, moved.customers, moved.energy_kwh) == ("Feeder 12", *figures)


def test_a_mistyped_storm_time_is_mended_in_one_edit(desk, workspace):
    trip(desk, "ulmet p,ulmet m,vadu", Start="01:10")
    desk.press("Ctrl+K")
    desk.type("vadu")
    desk.fill({"End": "04:10"})
    desk.press("Return")
    desk.select(desk.page("Interruptions").grid, 0, 1, 2)
    desk.press("Return")
    desk.fill({"Start": "05:10"})
    desk.press("Return")
    assert "Vadu, 2025-03-10 01:10: The end" in desk.text()
    desk.fill({"Start": "03:10"})
    desk.press("Return")
    assert [(r.start.hour, r.duration_min, r.energy_kwh) for r in records(workspace)] == [
        (3, None, None),
        (3, None, None),
        (3, 60, 3000),
    ]


@pytest.fixture
def autumn(desk, workspace, monkeypatch):
    """Sets the true time, in UTC. At 01:00, Bucharest's clocks go back from 04:00 to 03:00."""
    register.save_settings(workspace, {"time_zone": "Europe/Bucharest"})

    def set_utc(time):
        class Frozen(datetime):
            @classmethod
            def now(cls, zone=None):
                true = datetime.fromisoformat(f"2025-10-26 {time}").replace(tzinfo=UTC)
                return true.astimezone(zone or ZoneInfo("UTC"))

        monkeypatch.setattr(clock, "datetime", Frozen)
        monkeypatch.setattr(clock, "now", REAL_NOW)
        desk.menu("refresh")

    return set_utc


@pytest.mark.parametrize(
    ("began", "ended", "typed_end", "minutes"),
    [
        ("00:05", "01:45", None, 100),
        ("00:05", "01:50", "03:45", 100),
        ("00:05", "01:50", "03:45 (1st)", 40),
        ("00:40", "01:10", None, 30),
        ("00:10", "01:20", "03:40", 30),
        ("01:10", "02:20", None, 70),
    ],
)
def test_the_repeated_hour_is_counted_truly(
    desk, workspace, autumn, began, ended, typed_end, minutes
):
    autumn(began)
    trip(desk, "vadu")
    autumn(ended)
    assert cells(desk.page("Overview").out)[0][0] == "Vadu"
    assert dispatch.handover(workspace).blocks[0].text == "1 line still out."
    desk.press("Ctrl+K")
    desk.fill({"End": typed_end} if typed_end else {})
    desk.press("Return")
    assert records(workspace)[0].duration_min == minutes
    desk.select(desk.page("Interruptions").grid, 0)
    desk.press("Return")
    desk.fill({"Start": desk.find("Start").text()})
    desk.press("Return")
    assert (desk.dialog, records(workspace)[0].duration_min) == (None, minutes)


def test_a_step_in_the_repeated_hour_keeps_its_passing(desk, workspace, autumn):
    autumn("00:05")
    trip(desk, "vadu")
    autumn("01:15")
    desk.press("Ctrl+K", "Tab")
    desk.type("5000")
    desk.press("Return")
    autumn("02:05")
    desk.press("Ctrl+K", "Return")
    assert records(workspace)[0].customer_minutes == 5000 * 70 + 1000 * 120
