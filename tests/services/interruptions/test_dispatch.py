"""Steps, places, estimates, new lines, periods and the handover."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calendars import add_by_hand
from helpers import DEMO_NOW, add_line, add_record, bring_in, exported, records
from lineward.domain.log.estimates import with_estimates
from lineward.domain.log.interruptions import Interruption, LogFilter, completed
from lineward.domain.log.steps import RestorationStep
from lineward.domain.register.lines import Line
from lineward.services.fleet import load_fleet
from lineward.services.interruptions import log, remarks
from lineward.services.reliability import supply
from lineward.services.workspace import open_scratch, undo
from lineward.support import clock
from lineward.support.errors import InputError
from lineward.views.interruptions import dispatch
from lineward.views.interruptions import log as log_view
from lineward.views.overview.at_a_glance import overview
from lineward.views.periods import chosen_period, periods
from lineward.views.reliability import supply as supply_view

START = datetime(2025, 3, 9, 3, 10)


@pytest.fixture(autouse=True)
def night(monkeypatch):
    monkeypatch.setattr(clock, "now", lambda where=None: DEMO_NOW)


def after(minutes, customers):
    return RestorationStep(START + timedelta(minutes=minutes), customers)


def named(document, name):
    return next(block for block in document.blocks if getattr(block, "name", "") == name)


@given(st.lists(st.tuples(st.integers(0, 200), st.integers(1, 50)), max_size=5), st.integers(0, 50))
def test_customer_minutes_equal_a_count_minute_by_minute(steps, rest):
    customers = rest + sum(back for _, back in steps)
    steps = tuple(after(*step) for step in steps)
    record = Interruption(
        line_id=1, start=START, duration_min=200, customers=customers, steps=steps
    )
    moments = (START + timedelta(minutes=minute) for minute in range(200))
    counted = sum(customers - sum(s.customers for s in steps if s.at <= at) for at in moments)
    assert completed(record, None).customer_minutes == (counted if steps else None)


def test_steps_are_true_across_a_clock_change():
    start, step = datetime(2024, 3, 31, 2, 30), RestorationStep(datetime(2024, 3, 31, 4, 0), 60)
    record = Interruption(line_id=1, start=start, duration_min=60, customers=100, steps=(step,))
    assert completed(record, ZoneInfo("Europe/Bucharest")).customer_minutes == 60 * 30 + 40 * 60


@pytest.mark.parametrize(
    ("values", "why"),
    [
        ({"steps": (after(-1, 5),)}, "before the start"),
        ({"steps": (after(90, 5),)}, "after the end"),
        ({"steps": (after(5, 60), after(9, 60))}, "only 100 were off"),
        ({"steps": (after(5, 6),), "customers": None}, "who lost supply"),
    ],
)
def test_impossible_steps_are_refused(values, why):
    record = Interruption(line_id=1, start=START, duration_min=60, customers=100)
    with pytest.raises(InputError, match=why):
        completed(replace(record, **values), None)


@pytest.mark.parametrize(
    ("values", "kwh"),
    [
        ({}, 2500),
        ({"customers": 250}, 625),
        ({"customers": 0}, 0),
        ({"customers": 1000, "steps": (after(30, 600),)}, 1250 + 500),
    ],
)
def test_suggested_energy_follows_the_share_that_is_out(values, kwh):
    line = Line(name="North", power_mw=2.5, customers=1000)
    record = Interruption(line_id=1, start=START, duration_min=60, **values)
    record = with_estimates(record, line, None, ("energy_kwh",))
    assert (record.energy_kwh, record.estimated) == (kwh, ("energy_kwh",))


def staged(workspace):
    line = add_line(workspace, customers=1000)
    steps, estimated = (after(30, 600), after(45, 100)), ("customers", "energy_kwh")
    figures = {"customers": 1000, "energy_kwh": 1700.0, "steps": steps, "estimated": estimated}
    add_record(workspace, line, START, 60, location="=Pole 14", **figures)
    add_record(workspace, line, DEMO_NOW, crew="Crew 2", expected_end=DEMO_NOW, location="n/a")


def test_steps_make_one_failure_and_reports_name_the_estimates(workspace):
    staged(workspace)
    year = supply.load_supply(workspace, 2025)
    assert year.of_period.unplanned.saidi_min == pytest.approx((18_000 + 4_500 + 18_000) / 1000)
    assert (year.of_period.unplanned.saifi, len(load_fleet(workspace).failures)) == (1, 2)
    said = "Estimated from the register: the customers of 1 record and the energy of 1 record"
    whole_log = log_view.document(workspace, LogFilter())
    for document in (supply_view.document(year), whole_log, dispatch.handover(workspace, 30)):
        assert named(document, "estimates").text.startswith(said)
    assert said in overview(workspace).data


@pytest.mark.parametrize("name", ["log.csv", "log.xlsx"])
def test_an_export_with_steps_and_places_imports_again_unchanged(workspace, tmp_path, name):
    staged(workspace)
    log.export(workspace, tmp_path / name, LogFilter())
    other = open_scratch()
    assert bring_in(other, tmp_path / name).imported == 2
    assert exported(other) == exported(workspace)
    again = bring_in(workspace, tmp_path / name)
    assert (again.imported, again.updated, again.duplicates) == (0, 0, 2)
    other.close()


def test_imported_steps_give_the_customer_minutes_or_a_bad_row(workspace):
    head = "line,start,duration_min,kind,reference,customers,steps\n"
    rows = [f"A,2025-03-0{n} 03:10,60,forced,,100,2025-03-01T03:40 60\n" for n in (1, 2)]
    done = bring_in(workspace, head + "".join(rows), skip_bad_rows=True)
    assert [record.customer_minutes for record in records(workspace)] == [60 * 30 + 40 * 60]
    assert "before the start" in done.rejected[0].reason


def test_a_later_import_that_closes_a_stepped_record_follows_its_steps(workspace):
    row = "Line,Start,End,Ticket,Customers\nA,2025-03-09 03:10,{},T100,100\n"
    bring_in(workspace, row.format(""))
    log.save(workspace, replace(records(workspace)[0], steps=(after(30, 60),)))
    bring_in(workspace, row.format("2025-03-09 04:10"))
    assert [record.customer_minutes for record in records(workspace)] == [60 * 30 + 40 * 60]


@pytest.mark.parametrize("header", ["Pole", "Fault location", "Span", "Stâlp"])
def test_a_place_is_read_and_only_added_to_what_was_imported_without_it(workspace, header):
    rows = "".join(f"A,2025-03-0{n} 10:00,30,P{n},two\n" for n in (1, 2, 3))
    text = f"Line,Start,Minutes,{header},steps\n{rows}"
    bring_in(workspace, text, columns={"location": ""})
    first, second, _ = records(workspace)
    log.save(workspace, replace(first, start=first.start + timedelta(hours=5), end=None))
    log.set_deleted(workspace, [second.id], True)
    assert bring_in(workspace, text, columns={}).imported == 0
    assert [(r.start.hour, r.location) for r in records(workspace)] == [(15, "P1"), (10, "P3")]
    assert bring_in(workspace, text).duplicates == 3


def test_a_place_repeats_whatever_its_spelling_but_not_within_one_hour(workspace):
    line = add_line(workspace)
    for start, place in [
        ("2024-05-01 10:00", "Pole 14"),
        ("2024-05-01 10:40", "Pole 14"),
        ("2024-08-01 10:00", "pole014"),
        ("2024-09-01 10:00", "Pole 1-4"),
    ]:
        add_record(workspace, line, start, 30, location=place, cause="Tree")
    (table,) = dispatch.repeat_places(log.places_of(workspace, line))
    assert table.rows == [
        ("Pole 14", 2, datetime(2024, 5, 1, 10), datetime(2024, 8, 1, 10), "Tree")
    ]
    doubts = log.check(workspace, Interruption(line_id=line, start=START, location="POLE 14"))
    assert doubts == {
        "repeat": "A repeat: Pole 14 has failed twice before (Tree), last on 2024-08-01 10:00."
    }


def test_a_retried_entry_on_several_lines_is_not_logged_twice(workspace):
    trips = [Interruption(line_id=add_line(workspace, name), start=START) for name in "ABC"]
    log.save_all(workspace, trips, "token")
    log.save_all(workspace, trips[1:], "token")
    assert [record.line for record in records(workspace)] == ["B", "C"]


def test_an_added_line_is_observed_from_its_first_trips_but_not_from_a_mistyped_year(workspace):
    add_record(workspace, add_line(workspace, "Old"), "2020-01-01 10:00", 30)
    line = add_line(workspace, "New", added_on=DEMO_NOW.date())
    assert load_fleet(workspace).history.start_day[0] == clock.day_number(DEMO_NOW.date())
    for start in ("2025-03-09 21:00", "2015-03-09 21:00"):
        trip = Interruption(line_id=line, start=datetime.fromisoformat(start), duration_min=30)
        assert ("unobserved" in log.check(workspace, trip)) == (start < "2020")
        log.save(workspace, trip)
    fleet = load_fleet(workspace)
    assert fleet.history.start_day[0] == clock.day_number(date(2025, 3, 9))
    assert len(fleet.failures.of_line(0)) == 1


def test_the_overview_starts_on_a_period_with_failures(workspace):
    line = add_line(workspace)
    for start in ("2019-05-01 10:00", "2021-05-01 10:00", "2021-07-01 10:00"):
        add_record(workspace, line, start, 30)
    add_record(workspace, line, START, 30, planned=True)
    fleet = load_fleet(workspace)
    assert [one.key for one in periods(fleet)] == ["year", "month", "2021", "2019", "all"]
    assert chosen_period(fleet).key == "2021"
    assert named(overview(workspace), "year").text.startswith("2 failures on 1 line in 2021")
    assert named(overview(workspace, period="all"), "year").text.startswith("3 failures")


def test_the_handover_looks_ahead_and_keeps_remarks(workspace):
    line = add_line(workspace)
    add_record(workspace, line, DEMO_NOW + timedelta(hours=6), 120, planned=True, notes="Swap")
    add_record(workspace, line, DEMO_NOW + timedelta(hours=30), 120, planned=True)
    for hours, minutes, cause in ((50, 20, ""), (40, 0, ""), (30, 20, "Ice"), (400, 20, "")):
        add_record(workspace, line, DEMO_NOW - timedelta(hours=hours), minutes, cause=cause)
    add_by_hand(workspace, line, DEMO_NOW.date())
    add_by_hand(workspace, line, date(2025, 4, 1), "Paint")
    remarks.add(workspace, "Road to pole 9 is flooded")
    remarks.add(workspace, "Wrong")
    undo(workspace)
    handover = dispatch.handover(workspace)
    assert [row[-1] for row in named(handover, "planned").rows] == ["Swap"]
    assert [row[3] for row in named(handover, "jobs").rows] == ["Cracked insulator"]
    assert [row[0] for row in named(handover, "no-cause").rows] == [DEMO_NOW - timedelta(hours=50)]
    assert named(handover, "remarks").rows == [(DEMO_NOW, "Road to pole 9 is flooded")]
