from contextlib import closing
from dataclasses import replace
from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import add_line, add_record, bring_in, exported, records
from lineward.domain.log.interruptions import Interruption, LogFilter
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.services.workspace import open_workspace, redo, reverse_change, undo
from lineward.support.errors import ConflictError, InputError


@pytest.fixture
def filled(workspace):
    north, south = add_line(workspace, "North"), add_line(workspace, "Șoimuș")
    add_record(workspace, north, "2024-01-10 08:00", 90, cause="Wind", cost=100, notes="100% sure")
    add_record(workspace, south, "2024-02-10 08:00", 30, component="Conductor", customers=7)
    add_record(workspace, north, "2024-03-10 08:00", 240, planned=True, notes="Țeavă; DROP TABLE")
    add_record(workspace, south, "2024-04-10 08:00")
    return workspace


def months(workspace, **wanted):
    return [record.start.month for record in records(workspace, **wanted)]


@pytest.mark.parametrize(
    ("wanted", "expected"),
    [
        ({"line_id": 2}, [2, 4]),
        ({"first_day": date(2024, 2, 10), "last_day": date(2024, 3, 10)}, [2, 3]),
        ({"kind": "planned"}, [3]),
        ({"kind": "open"}, [4]),
        ({"component": " conductor"}, [2]),
        ({"cause": "WIND"}, [1]),
        ({"search": "șoim"}, [2, 4]),
        ({"search": "țeavă north"}, [3]),
        ({"search": "%"}, [1]),
        ({"search": "'; drop"}, []),
        ({"sort": "duration_min", "descending": True}, [3, 1, 2, 4]),
        ({"sort": "line"}, [1, 3, 2, 4]),
    ],
)
def test_filters_and_sorting(filled, wanted, expected):
    assert months(filled, **wanted) == expected


def test_totals_leave_blanks_out(filled):
    totals = log.search(filled, LogFilter()).totals
    assert vars(totals) == {
        "records": 4,
        "momentary_customers": 0,
        "ahead": 0,
        "still_out": 1,
        "duration_min": 360,
        "customers": 7,
        "energy_kwh": None,
        "cost": 100,
    }


def test_a_refused_record_changes_nothing(filled):
    before = filled.revision()
    with pytest.raises(InputError, match="before the start"):
        add_record(filled, 1, "2024-05-01 10:00", end=datetime(2024, 5, 1, 9), cause="New cause")
    assert filled.revision() == before


def test_the_time_zone_makes_a_duration_true(filled):
    register.save_settings(filled, {"time_zone": "Europe/Bucharest"})
    add_record(filled, 1, "2025-03-30 02:30", end=datetime(2025, 3, 30, 4, 30))
    assert records(filled)[-1].duration_min == 60
    with pytest.raises(InputError, match="not a time zone"):
        register.save_settings(filled, {"time_zone": "Mars/Olympus"})


def test_a_second_try_with_the_same_token_does_not_double_the_record(filled):
    record = Interruption(line_id=1, start=datetime(2024, 5, 1))
    log.save(filled, record, "token")
    log.save(filled, record, "token")
    log.save(filled, replace(record, notes="typed since"), "token")
    log.save(filled, replace(record, notes="and again"), "token")
    assert [r.notes for r in records(filled, first_day=date(2024, 5, 1))] == ["and again"]


def test_editing_many_is_one_step_and_only_planned_work_renews(filled):
    with pytest.raises(InputError, match="Only planned"):
        log.edit_many(filled, [1, 3], {"renewal": True})
    log.edit_many(filled, [1, 2], {"cause": "Ice", "component": "Earth wire"})
    assert months(filled, cause="Ice", component="Earth wire") == [1, 2]
    undo(filled)
    assert [(r.cause, r.component) for r in records(filled)[:2]] == [
        ("Wind", ""),
        ("", "Conductor"),
    ]
    assert "Earth wire" not in register.load_register(filled).component_names


def test_a_deleted_record_can_be_restored(filled):
    log.set_deleted(filled, [2], True)
    assert (months(filled), months(filled, deleted=True)) == ([1, 3, 4], [2])
    log.set_deleted(filled, [2], False)
    assert months(filled) == [1, 2, 3, 4]


def test_the_audit_trail_has_who_when_before_and_after(filled):
    log.save(filled, replace(records(filled)[0], cause="Ice", cost=250))
    undo(filled)
    created, edited, undone = register.audit_trail(filled, records(filled)[0])
    assert (created.values["cost"], created.values["line_id"]) == ((None, 100), (None, "North"))
    assert edited.values == {"cause_id": ("Wind", "Ice"), "cost": (100, 250)}
    assert undone.values["cost"] == (250, 100)
    assert edited.who
    assert abs((datetime.now().astimezone() - edited.at).total_seconds()) < 600


def test_two_programs_editing_one_record_meet_a_conflict(filled, location):
    with closing(open_workspace(location)) as other:
        seen, before = records(filled)[0], filled.revision()
        log.save(other, replace(seen, notes="theirs"))
        assert filled.revision() != before
        with pytest.raises(ConflictError) as conflict:
            log.save(filled, replace(seen, notes="mine"))
    assert conflict.value.theirs.notes == records(filled)[0].notes == "theirs"


def test_undo_never_overwrites_later_work(filled, location):
    log.save(filled, replace(records(filled)[3], notes="mine"))
    with closing(open_workspace(location)) as other:
        log.save(other, replace(records(other)[3], notes="theirs"))
    for _ in ("the edit", "the logging of that record"):
        with pytest.raises(ConflictError, match="later work"):
            undo(filled)
    assert records(filled)[3].notes == "theirs"
    with pytest.raises(ConflictError, match="later work"):
        reverse_change(filled, 1, undoing=True)  # The line has records.


STEPS = {
    "log": lambda w, n: add_record(w, 1, f"2023-01-{n + 1:02}", n, cause=f"Cause {n % 2}"),
    "edit": lambda w, n: log.edit_many(w, [1, 3], {"cause": f"Edited {n}"}),
    "delete": lambda w, n: log.set_deleted(w, [n % 4 + 1], n < 5),
    "import": lambda w, n: bring_in(w, f"line,start,reference,cost\nNew {n % 2},2022-01-01,r,{n}"),
    "merge": lambda w, n: (
        register.merge_lines(w, max(register.load_register(w).lines), 1)
        if len(register.load_register(w).lines) > 1
        else None
    ),
}


@settings(max_examples=15)
@given(st.lists(st.tuples(st.sampled_from(list(STEPS)), st.integers(0, 9)), max_size=6))
def test_any_run_of_changes_undoes_and_redoes_exactly(filled, steps):
    def state():
        known = register.load_register(filled)
        return (
            exported(filled),
            [replace(n, version=0) for n in known.lines.values()],
            [c.name for c in known.causes],
        )

    filled.undo_steps.clear()
    before = state()
    for name, number in steps:
        STEPS[name](filled, number)
    after = state()
    for move, stack, expected in (
        (undo, filled.undo_steps, before),
        (redo, filled.redo_steps, after),
        (undo, filled.undo_steps, before),
    ):
        while stack:
            move(filled)
        assert state() == expected
    filled.redo_steps.clear()
