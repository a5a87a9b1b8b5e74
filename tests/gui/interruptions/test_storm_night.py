"""A bad night at the dispatcher's desk, with the keys counted."""

from datetime import date, datetime, timedelta

import pytest

from desk import cells
from helpers import add_line, add_record, pdf_text, records
from lineward.services.interruptions import drafts, remarks
from lineward.services.lines import register
from lineward.services.workspace import open_workspace
from lineward.support import clock

NAMES = ("Aluniș", "Brădet", "Cireșu", "Dumbrava", "Frasin", "Gorun", "Izvoare", "Lunca")
TRIP = datetime(2025, 3, 10, 3, 10)


@pytest.fixture
def at(open_desk, monkeypatch):
    """Sets the clock, on the night of the storm."""

    def set_clock(time, day=10):
        moment = datetime.fromisoformat(f"2025-03-{day} {time}")
        monkeypatch.setattr(clock, "now", lambda where=None: moment)

    set_clock("05:12")
    return set_clock


@pytest.fixture
def desk(open_desk, at, workspace, location):
    for name in NAMES:
        add_line(workspace, name, voltage_kv=20, power_mw=2.5, customers=1000)
    add_record(workspace, 1, "2024-11-02 10:00", 30, cause="Wind and ice", location="Pole 114")
    return open_desk(open_workspace(location))


def tonight(workspace):
    return records(workspace, first_day=date(2025, 3, 9))


def keys_for(desk, *steps):
    """A step in angle brackets is a key, and any other is text."""
    desk.keystrokes = 0
    for step in steps:
        desk.press(step[1:-1]) if step[0] == "<" else desk.type(step)
    assert desk.dialog is None
    return desk.keystrokes


@pytest.mark.slow
def test_the_night(desk, workspace, at):
    lines = "alu,bra,cir,dum,fra,gor"
    storm = keys_for(desk, "<Ctrl+L>", lines, "<Tab>", "03:10", "<Tab>", "wi", "<Return>")
    assert storm <= 45
    assert [(r.line, r.start, r.cause, r.end) for r in tonight(workspace)] == [
        (name, TRIP, "Wind and ice", None) for name in NAMES[:6]
    ]
    keys_for(desk, "<Ctrl+L>", "izv", "<Tab>", "-5m", "<Return>")
    out = desk.page("Overview").out
    assert [row[0] for row in cells(out)] == list(NAMES[:7])
    assert out.verticalScrollBar().maximum() == 0

    at("05:40")
    assert keys_for(desk, "<Ctrl+K>", "alu", "<Tab>", "600", "<Return>") <= 10
    assert "400 of 1,000" in cells(out)[0]

    at("06:10")
    desk.press("Ctrl+K")
    desk.type("alu")
    desk.fill({"Cause": "Tree", "Place": "po", "Remark": "Oak on the span"})
    assert "Pole 114 has failed once before" in desk.dialog.doubts.text()
    desk.press("Return")
    assert "A repeat: Pole 114 has failed once before (Wind and ice)" in desk.window.status.text()
    first = tonight(workspace)[0]
    assert (first.cause, first.location, first.notes) == ("Tree", "Pole 114", "Oak on the span")
    assert first.customer_minutes == 600 * 150 + 400 * 180
    assert first.energy_kwh == 2500 * 2.5 + 1000 * 0.5
    assert first.estimated == ("customers", "energy_kwh")

    keys_for(desk, "<Ctrl+K>", "bra,cir", "<Return>")
    keys_for(desk, "<Ctrl+K>", "<Alt+A>", "<Return>")
    assert [record.duration_min for record in tonight(workspace)] == [180] * 6 + [63]
    desk.press("Ctrl+Z")
    assert len(cells(out)) == 4

    desk.choose_line("lun")
    assert keys_for(desk, "<F8>") == 1
    reclosed = tonight(workspace)[-1]
    assert (reclosed.line, reclosed.duration_min, reclosed.customers) == ("Lunca", 0, 1000)
    desk.choose_line("alu")
    desk.page("Lines")
    assert cells(desk.find("Places that fail again and again"))[0][:2] == ["Pole 114", "2"]


def test_six_lines_of_the_demo_whose_names_share_words_take_at_most_45_keys(demo_desk):
    lines = "og a,ru n,br m,br r,ci p,ci v"
    storm = keys_for(demo_desk, "<Ctrl+L>", lines, "<Tab>", "-20m", "<Tab>", "wi", "<Return>")
    assert storm <= 45
    assert [r.line for r in records(demo_desk.workspace, kind="open", cause="Wind and ice")] == [
        "Ogor – Aluniș",
        "Runc – Nucet",
        "Brădet – Măgura",
        "Brădet – Răchita",
        "Cireșu – Poiana",
        "Cireșu – Vadu",
    ]


def test_names_that_fit_several_lines_are_chosen_in_turn_and_never_run_together(demo_desk):
    desk = demo_desk
    desk.press("Ctrl+L")
    desk.type("nucet, runc, og a")
    picker, meant = desk.dialog.form.line, ["Aluniș – Nucet", "Poiana – Runc"]
    for name in meant:
        assert picker.is_waiting
        listed = picker.list.model().stringList()
        desk.press(*["Down"] * listed.index(name), "Return")
        assert "Not saved yet" in desk.dialog.notice.text()
    desk.press("Return")
    out = [r.line for r in records(desk.workspace, kind="open")]
    assert out[-3:] == [*meant, "Ogor – Aluniș"]

    desk.press("Ctrl+K")
    desk.type("alunis, runc")
    desk.press("Return")
    assert len(records(desk.workspace, kind="open")) == len(out)
    desk.press("Return")
    assert len(records(desk.workspace, kind="open")) == len(out) - 2


@pytest.mark.parametrize(
    ("typed", "saved"), [("pole 11", "pole 11"), ("Pole 1", "Pole 1"), ("pol", "Pole 114")]
)
def test_a_typed_number_is_never_completed_to_another(desk, workspace, typed, saved):
    desk.press("Ctrl+L")
    desk.type("alu")
    desk.fill({"Place": typed})
    desk.press("Return")
    assert [record.location for record in tonight(workspace)] == [saved]


def test_save_and_next_keeps_a_typed_time(desk, workspace, at):
    desk.press("Ctrl+L")
    desk.type("alu")
    desk.fill({"Start": "03:10"})
    for letters in ("bra", "cir"):
        desk.press("Ctrl+Return")
        at("05:20")
        desk.type(letters)
    assert desk.find("Start").reading == "today 03:10, 2 h 10 min ago"
    desk.press("Return")
    assert [record.start for record in tonight(workspace)] == [TRIP] * 3


def test_a_reclose_takes_one_key_in_either_form(desk, workspace):
    keys_for(desk, "<Ctrl+L>", "alu,bra", "<F8>")
    keys_for(desk, "<Ctrl+L>", "cir", "<Return>", "<Ctrl+K>", "<F8>")
    assert [(r.duration_min, r.notes) for r in tonight(workspace)] == [
        (0, "Reclosed by itself")
    ] * 3


def test_a_comma_never_guesses_between_lines(desk, workspace):
    desk.press("Ctrl+L")
    desk.type("r,bra")
    desk.press("Return")
    assert tonight(workspace) == []
    assert "Not saved yet, since several lines match" in desk.dialog.notice.text()


def test_a_figure_of_one_line_is_not_given_to_several(desk, workspace):
    desk.press("Ctrl+L")
    desk.type("alu")
    desk.fill({"Customers": "40", "Line": "alu,bra"})
    desk.press("Return")
    assert (tonight(workspace), list(desk.dialog.form.problems)) == ([], ["customers"])


def test_an_open_outage_holds_its_crew_and_expected_return(desk, workspace):
    desk.press("Ctrl+L")
    desk.type("alu")
    desk.fill({"Crew": "Crew 2", "Expected back": "7am"})
    desk.press("Return")
    assert desk.page("Overview").out.cells.reason(0) == "Crew 2; expected back at 07:00"


def test_a_draft_keeps_its_lines_and_what_its_times_meant(desk, open_desk, workspace, location, at):
    desk.press("Ctrl+L")
    desk.type("alu,bra")
    desk.fill({"Start": "-2h2"})
    desk.window.close()
    at("09:00", day=11)
    open_desk(open_workspace(location)).press("Return")
    assert [(r.line, r.start) for r in tonight(workspace)] == [("Aluniș", TRIP), ("Brădet", TRIP)]


def test_editing_steps_works_the_figures_out_again_and_a_typed_figure_stands(desk, workspace):
    desk.press("Ctrl+L")
    desk.type("alu")
    desk.fill({"Start": "03:10", "Duration (min)": "1,5h", "Steps": "03:40 600"})
    assert desk.find("Undelivered energy (kWh)").text() == "2250"
    desk.press("Return")
    page = desk.page("Interruptions")
    for typed, figures in (
        ({"Explanation": "x"}, (54_000, 2250, ("customers", "energy_kwh"))),
        ({"Customers": "800"}, (36_000, 1500, ("energy_kwh",))),
        ({"Undelivered energy (kWh)": "1 MWh", "Steps": ""}, (None, 1000, ())),
    ):
        desk.select(page.grid, 0)
        desk.press("Return")
        desk.fill(typed)
        desk.press("Return")
        (saved,) = tonight(workspace)
        assert (saved.customer_minutes, saved.energy_kwh, saved.estimated) == figures


def test_all_errors_show_at_once_and_each_clears_as_it_is_mended(desk):
    desk.press("Ctrl+L")
    desk.fill({"End": "01:00", "Customers": "many", "Cost (EUR)": "-5"})
    desk.press("Return")
    left = {"line", "end", "customers", "cost"}
    mends = {"cost": "Cost (EUR)", "end": "End", "customers": "Customers", "line": "Line"}
    for (key, name), text in zip(mends.items(), ("2k", "now", "40", "alu"), strict=True):
        assert set(desk.dialog.form.problems) == left
        desk.fill({name: text})
        left.remove(key)
    assert not desk.dialog.form.problems


def test_a_new_line_is_read_as_typed_and_its_first_trip_counts(desk, workspace):
    desk.press("Ctrl+Shift+N")
    typed = {"Voltage (kV)": "20 kV", "Length (km)": "8,250", "Commissioned": "1978"}
    desk.fill({"Name": "Zăvoi", **typed})
    assert desk.find("Commissioned").reading == "Sun 1 Jan 1978"
    desk.press("Return")
    assert "8250 km is unusually" in desk.text()
    desk.fill({"Length (km)": "8,25"})
    desk.press("Return")
    line = register.find_line(workspace, "Zăvoi")
    assert (line.voltage_kv, line.length_km, line.commissioned) == (20, 8.25, date(1978, 1, 1))
    desk.press("Ctrl+L")
    desk.fill({"Start": "yesterday 7pm", "Duration (min)": "40"})
    assert not desk.dialog.doubts.problems
    desk.press("Return")
    desk.page("Overview")
    desk.fill({"Period": "Last 30 days"})
    assert "1 failure on Zăvoi in the last 30 days" in desk.text()


def test_an_unusual_value_is_kept_when_saved_again(desk, workspace):
    desk.press("Ctrl+Shift+N")
    desk.fill({"Name": "Long", "Length (km)": "1,250"})
    desk.press("Return", "Return")
    assert register.find_line(workspace, "Long").length_km == 1250


def test_the_mornings_work_and_a_remark_reach_the_overview_and_the_handover(
    desk, workspace, answer_files, tmp_path
):
    add_record(workspace, 2, TRIP + timedelta(hours=5), 90, planned=True, notes="Change a pole")
    desk.menu("refresh")
    assert any("Change a pole" in row for row in cells(desk.page("Overview").due))
    desk.press("Ctrl+Shift+P")
    desk.type("Ford is flooded")
    desk.press("Return")
    answer_files(tmp_path / "shift.pdf")
    desk.click("Save as PDF…")
    text = pdf_text(tmp_path / "shift.pdf")
    assert "Ford is flooded" in text
    assert "Change a pole" in text
    assert [remark.text for remark in remarks.between(workspace)] == ["Ford is flooded"]


def test_a_reclose_never_silently_wipes_out_a_long_outage(desk, workspace):
    desk.press("Ctrl+L")
    desk.type("alu")
    desk.fill({"Start": "03:10", "End": "04:00"})
    desk.press("F8")
    assert (tonight(workspace), list(desk.dialog.form.problems)) == ([], ["end"])
    desk.fill({"End": ""})
    desk.press("Return", "Ctrl+K", "F8")
    assert "has been out for 2 h 02 min" in desk.text()
    desk.press("F8")
    assert tonight(workspace)[0].duration_min == 0


def test_a_second_trip_counts_only_those_who_had_supply_and_a_time_is_no_step(desk, workspace):
    keys_for(desk, "<Ctrl+L>", "alu", "<Return>")
    desk.press("Ctrl+K", "Tab")
    desk.type("0615")
    desk.press("Return")
    assert "looks like a time" in desk.text()
    desk.press("Return")
    keys_for(desk, "<Ctrl+L>", "alu", "<Return>")
    assert [record.customers_out for record in tonight(workspace)] == [385, 615]
    assert "1,000 customers" in desk.text()


def test_a_call_that_supply_is_back_and_a_remark_outlast_the_program(
    desk, open_desk, workspace, location, at
):
    keys_for(desk, "<Ctrl+L>", "alu,bra", "<Tab>", "310", "<Return>")
    desk.press("Ctrl+K")
    desk.type("alu")
    desk.fill({"End": "-12m", "Remark": "Fuse"})
    desk.window.close()
    at("09:00")
    again = open_desk(open_workspace(location))
    again.press("Return")
    assert [(r.duration_min, r.notes) for r in tonight(workspace)] == [(110, "Fuse"), (None, "")]
    again.press("Ctrl+Shift+P")
    again.type("Ford")
    again.window.close()
    open_desk(open_workspace(location)).press("Return")
    assert [remark.text for remark in remarks.between(workspace)] == ["Ford"]
    assert drafts.abandoned(workspace) == {}


def test_a_reclose_stays_one_when_its_time_is_corrected(desk, workspace):
    keys_for(desk, "<F8>", "gor", "<Tab>", "0430", "<Return>")
    assert [(r.start.hour, r.duration_min) for r in tonight(workspace)] == [(4, 0)]
    desk.select(desk.page("Interruptions").grid, 0)
    keys_for(desk, "<Return>", "<Tab>", "0310", "<Return>")
    assert [(r.start, r.end) for r in tonight(workspace)] == [(TRIP, TRIP)]
