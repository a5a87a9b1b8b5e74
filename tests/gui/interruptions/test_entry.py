import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from desk import cells
from helpers import DEMO_NOW, add_line, add_record, bring_in, records
from lineward.domain.log.interruptions import Interruption
from lineward.services.interruptions import drafts, log
from lineward.services.workspace import open_workspace
from lineward.store import database


@pytest.mark.parametrize("page", ["Overview", "Planning"])
def test_a_trip_among_thousands_of_lines_takes_12_keys_and_closing_it_5(
    open_desk, workspace, location, page
):
    bring_in(
        workspace,
        "line\n" + "".join(f"Feeder {n}\n" for n in range(3000)) + "Brădet Nord\nBrădet Sud\n",
        target="register",
    )
    add_record(workspace, 7, DEMO_NOW - timedelta(hours=1))
    desk = open_desk(open_workspace(location))
    desk.page(page)
    desk.press("Ctrl+L")
    desk.type("brad s")
    desk.press("Return")
    assert (desk.keystrokes, desk.dialog) == (9, None)
    assert [(r.line, r.start, r.end) for r in records(workspace)][-1] == (
        "Brădet Sud",
        DEMO_NOW,
        None,
    )
    desk.keystrokes = 0
    desk.press("Ctrl+K", "Down", "Return")
    assert desk.keystrokes == 4
    assert [r.duration_min for r in records(workspace)] == [60, None]


def test_the_chosen_line_is_filled_in_and_the_overview_lists_it(desk, workspace):
    add_record(workspace, 1, DEMO_NOW - timedelta(minutes=95))
    desk.choose_line("soim")
    desk.press("Ctrl+L", "Return")
    assert "1 other line is out now: North Ridge" in desk.text()
    desk.click("Back to all lines")
    assert [(row[0], row[1]) for row in cells(desk.page("Overview").out)] == [
        ("North Ridge", "1 h 35 min"),
        ("Șoimuș", "0 min"),
    ]


def test_letters_that_fit_two_lines_show_the_choice_before_saving(desk, workspace):
    desk.press("Ctrl+L")
    desk.type("north")
    desk.press("Down", "Return")
    assert (desk.find("Line").text(), records(workspace)) == ("North Vale", [])
    assert "Not saved yet" in desk.text()
    desk.press("Return")
    assert records(workspace)[0].line == "North Vale"


def test_end_duration_and_energy_follow_one_another(desk, workspace):
    desk.press("Ctrl+L")
    desk.type("vale")
    desk.fill({"Start": "23:30", "Duration (min)": "1h30"})
    assert [desk.find(name).text() for name in ("End", "Undelivered energy (kWh)")] == [
        "2025-03-10 01:00",
        "3000",
    ]
    desk.fill({"Undelivered energy (kWh)": "700", "End": "00:15"})
    assert [desk.find(name).text() for name in ("Duration (min)", "Undelivered energy (kWh)")] == [
        "45",
        "700",
    ]
    desk.fill(
        {
            "Cause": "Ice",
            "Component": "Conductor",
            "Customers": "120",
            "Cost (EUR)": "950.5",
            "Explanation": "span 14",
        }
    )
    desk.press("Return")
    (saved,) = records(workspace)
    assert (saved.start, saved.duration_min, saved.energy_kwh) == (
        datetime(2025, 3, 9, 23, 30),
        45,
        700,
    )
    assert (saved.cause, saved.component, saved.customers, saved.cost, saved.notes) == (
        "Ice",
        "Conductor",
        120,
        950.5,
        "span 14",
    )


def test_planned_work_can_renew_and_save_and_next_keeps_the_form_open(desk, workspace):
    desk.press("Ctrl+Shift+L")
    desk.type("vale")
    desk.click("This work renewed the line or the component")
    desk.press("Ctrl+Return")
    assert "Saved: North Vale" in desk.text()
    desk.type("ridge")
    desk.fill({"Explanation": "wrong"})
    desk.click("Reset")
    assert desk.find("Explanation").text() == ""
    desk.type("soim")
    desk.press("Return")
    assert [(r.line, r.planned, r.renewal) for r in records(workspace)] == [
        ("North Vale", True, True),
        ("Șoimuș", True, False),
    ]


@pytest.mark.parametrize(
    ("typed", "problem"),
    [
        ({}, "already-out"),
        ({"Start": "01:01"}, "duplicate"),
        ({"Duration (min)": "90"}, "future"),
        ({"Start": "2025-02-01 10:00", "Duration (min)": "9d"}, "long"),
        ({"Start": "2025-01-01 10:30", "Duration (min)": "60"}, "overlap"),
    ],
)
def test_doubts_show_in_place_and_do_not_block(desk, workspace, typed, problem):
    add_record(workspace, 3, "2025-01-01 10:00", 60)
    add_record(workspace, 3, "2025-03-10 01:00")
    desk.press("Ctrl+L")
    desk.type("soim")
    desk.fill(typed)
    assert problem in desk.dialog.doubts.problems
    desk.press("Return")
    assert len(records(workspace)) == 3


@pytest.mark.parametrize(
    ("typed", "key"),
    [
        ({"End": "01:00"}, "end"),
        ({"Cost (EUR)": "-5"}, "cost"),
        ({"Start": "2025-02-30 10:00"}, "start"),
        ({"Duration (min)": "soon"}, "duration"),
        ({"Line": "nowhere"}, "line"),
    ],
)
def test_the_impossible_is_refused_beside_its_field(desk, workspace, typed, key):
    desk.press("Ctrl+L")
    desk.type("soim")
    desk.fill(typed)
    desk.press("Return")
    assert (list(desk.dialog.form.problems), records(workspace)) == ([key], [])


def test_a_failed_save_keeps_the_form_and_says_why(open_desk, tmp_path, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT_S", 0.05)
    workspace = open_workspace(str(tmp_path / "own.db"), create=True)
    add_line(workspace)
    desk = open_desk(workspace)
    desk.press("Ctrl+L")
    desk.type("north")
    desk.fill({"Explanation": "keep me"})
    with closing(sqlite3.connect(tmp_path / "own.db")) as other:
        other.execute("BEGIN IMMEDIATE")
        desk.press("Return")
        assert "locked" in desk.dialog.notice.text()
    desk.press("Return")
    assert [record.notes for record in records(workspace)] == ["keep me"]


def test_a_half_typed_entry_is_on_disk_and_is_offered_again(desk, open_desk, workspace, location):
    desk.press("Ctrl+L")
    desk.type("vale")
    desk.fill({"Explanation": "half ty"})
    assert len(drafts.abandoned(workspace)) == 1  # Before the window has had a chance to close.
    desk.window.close()
    again = open_desk(open_workspace(location))
    assert "was not saved" in again.text()
    again.press("Return")
    assert [(r.line, r.notes, r.start) for r in records(workspace)] == [
        ("North Vale", "half ty", DEMO_NOW)
    ]
    assert drafts.abandoned(workspace) == {}


def test_escape_asks_before_discarding(desk, workspace):
    desk.press("Ctrl+L")
    desk.type("vale")
    desk.press("Escape", "Escape")
    assert desk.find("Line").text() == "vale"
    desk.press("Escape")
    desk.click("Discard")
    assert (desk.dialog, drafts.abandoned(workspace)) == (None, {})


@pytest.mark.parametrize(
    ("answer", "notes"), [("Keep my changes", "mine"), ("Take theirs", "theirs")]
)
def test_another_programs_work_appears_and_a_conflict_is_settled(desk, workspace, answer, notes):
    page = desk.page("Interruptions")
    add_record(workspace, 1, "2025-03-01 10:00", 30)
    desk.until(lambda: page.model.size == 1)
    desk.select(page.grid, 0)
    desk.press("Return")
    desk.fill({"Explanation": "mine"})
    log.save(workspace, replace(records(workspace)[0], notes="theirs", cost=5))
    desk.press("Return")
    assert ["Explanation", "", "mine", "theirs"] in cells(desk.find("Differences"))
    desk.click(answer)
    assert ([(r.notes, r.cost) for r in records(workspace)], desk.dialog) == ([(notes, 5)], None)


def test_a_conflict_over_the_line_alone_loses_neither_edit(desk, workspace):
    page = desk.page("Interruptions")
    add_record(workspace, 1, "2025-03-01 10:00", 30)
    desk.until(lambda: page.model.size == 1)
    desk.select(page.grid, 0)
    desk.press("Return")
    desk.type("soim")
    log.save(workspace, replace(records(workspace)[0], line_id=2))
    desk.press("Return")
    assert ["Line", "North Ridge", "Șoimuș", "North Vale"] in cells(desk.find("Differences"))
    desk.click("Keep my changes")
    assert records(workspace)[0].line == "Șoimuș"


def test_a_suggested_energy_follows_a_corrected_duration(desk, workspace):
    page = desk.page("Interruptions")
    add_record(workspace, 2, "2025-03-01 10:00", 60, energy_kwh=2000)
    desk.until(lambda: page.model.size == 1)
    desk.select(page.grid, 0)
    desk.press("Return")
    desk.fill({"Duration (min)": "120"})
    assert desk.find("Undelivered energy (kWh)").text() == "4000"


@pytest.mark.parametrize(
    ("out_hours", "typed_minutes", "duration"), [(49, -10, 49 * 60 - 10), (20, 60, None)]
)
def test_a_time_alone_closes_at_its_last_showing_and_never_in_the_future(
    desk, workspace, out_hours, typed_minutes, duration
):
    add_record(workspace, 1, DEMO_NOW - timedelta(hours=out_hours))
    desk.press("Ctrl+K")
    desk.fill({"End": f"{DEMO_NOW + timedelta(minutes=typed_minutes):%H:%M}"})
    desk.press("Return")
    assert records(workspace)[0].duration_min == duration
    assert ("lies in the future" in desk.text()) == (duration is None)


def test_closing_a_line_that_is_not_out_does_not_close_another(desk, workspace):
    add_record(workspace, 1, DEMO_NOW - timedelta(hours=1))
    desk.choose_line("soim")
    desk.press("Ctrl+K", "Return")
    assert ("Șoimuș is not out" in desk.text(), records(workspace)[0].end) == (True, None)


def test_enter_presses_the_button_that_has_the_focus(desk, workspace):
    desk.choose_line("soim")
    desk.press("Ctrl+L", "Shift+Tab", "Return")
    assert (desk.dialog, records(workspace)) == (None, [])


def test_keys_typed_during_a_save_begin_the_next_entry(desk, workspace):
    desk.press("Ctrl+L")
    desk.type("soim")
    desk.dialog.submit(again=True)
    desk.type("north v")
    assert desk.find("Line").text() == "north v"
    desk.press("Return")
    assert [record.line for record in records(workspace)] == ["Șoimuș", "North Vale"]


def test_the_next_entry_starts_when_it_is_typed(desk, workspace, monkeypatch):
    desk.press("Ctrl+L")
    desk.type("soim")
    desk.press("Ctrl+Return")
    monkeypatch.setattr(desk.dialog.session, "now", lambda: DEMO_NOW + timedelta(hours=2))
    desk.type("vale")
    desk.press("Return")
    assert [r.start - DEMO_NOW for r in records(workspace)] == [timedelta(0), timedelta(hours=2)]


def test_a_change_by_another_keeps_the_highlighted_line(desk, workspace):
    desk.press("Ctrl+L")
    desk.type("north")
    desk.press("Down")
    add_record(workspace, 1, DEMO_NOW - timedelta(days=1), 30)
    desk.dialog.session.reload()
    desk.settle()
    desk.press("Tab")
    assert desk.find("Line").text() == "North Vale"


def test_enter_saves_while_a_cause_is_being_completed(desk, workspace):
    add_record(workspace, 1, DEMO_NOW - timedelta(days=1), 30, cause="Lightning")
    desk.session.reload()
    desk.choose_line("soim")
    desk.press("Ctrl+L")
    desk.find("Cause").setFocus()
    desk.type("Lightn")
    desk.press("Return")
    assert [record.cause for record in records(workspace)] == ["Lightning"] * 2


def test_a_record_from_before_the_records_begin_is_doubted(workspace):
    line = add_line(workspace, records_from=DEMO_NOW.date())
    record = Interruption(line_id=line, start=DEMO_NOW - timedelta(days=2), duration_min=5)
    assert list(log.check(workspace, record)) == ["unobserved"]


def test_a_start_with_its_date_is_never_moved_to_the_day_before(desk, workspace):
    desk.choose_line("soim")
    desk.press("Ctrl+L")
    desk.fill({"Start": "2025-03-12T10:00"})
    desk.press("Return")
    assert (records(workspace), list(desk.dialog.form.problems)) == ([], ["start"])
    desk.fill({"Kind": "Planned"})
    desk.press("Return")
    assert records(workspace)[0].start == datetime(2025, 3, 12, 10)
