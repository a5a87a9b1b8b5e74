from dataclasses import replace
from datetime import date

import pytest

from helpers import add_line, add_record, bring_in, records
from lineward.domain.register.lines import Cause, Component, Consumer, Costs, Level
from lineward.services.fleet import load_fleet
from lineward.services.lines import register
from lineward.services.workspace import undo
from lineward.support.errors import InputError


def test_a_new_line_has_the_default_components(workspace):
    parts = register.listing(workspace, Component, line_id=add_line(workspace))
    assert [part.name for part in parts] == ["Pillars", "Conductor", "Insulators"]


@pytest.mark.parametrize(
    ("values", "key"),
    [
        ({"name": " NORTH "}, "name"),
        ({"name": "  "}, "name"),
        ({"name": "B", "failure_cost": -1}, "failure_cost"),
        ({"name": "B", "length_km": 0}, "length_km"),
        (
            {"name": "B", "commissioned": date(2020, 1, 1), "retired_on": date(2019, 1, 1)},
            "retired_on",
        ),
    ],
)
def test_a_bad_line_is_refused_by_field(workspace, values, key):
    add_line(workspace, "North")
    with pytest.raises(InputError) as refused:
        add_line(workspace, **values)
    assert (refused.value.key, len(register.load_register(workspace).lines)) == (key, 1)


def test_an_unknown_line_is_named_with_the_nearest(workspace):
    add_line(workspace, "North Ridge")
    with pytest.raises(
        InputError, match=r'no line named "Nort Ridge"\. Did you mean "North Ridge"'
    ):
        register.find_line(workspace, "Nort Ridge")


def test_costs_come_from_the_line_then_its_level_then_all_lines(workspace):
    add_line(workspace, "A", voltage_kv=20, failure_cost=0)
    add_line(workspace, "B", voltage_kv=110)
    register.save(workspace, Level(voltage_kv=20, failure_cost=5, renewal_cost=50))
    register.save(workspace, Level(failure_cost=7, renewal_cost=70, energy_price=530))
    fleet = load_fleet(workspace)
    assert fleet.costs(0) == Costs(failure_cost=0, renewal_cost=50, energy_price=530)
    assert fleet.costs(1) == Costs(failure_cost=7, renewal_cost=70, energy_price=530)
    with pytest.raises(InputError, match="has its costs already"):
        register.save(workspace, Level(failure_cost=8))


def test_merging_keeps_history_and_the_old_name_still_leads_there(workspace):
    log = (
        "line,start,duration_min,component\nL-1,2024-01-01 10:00,30,conductor\nL1,2024-02-01 "
        "10:00,30,Cable\n"
    )
    bring_in(workspace, log)
    source, target = (register.find_line(workspace, name) for name in ("L-1", "L1"))
    register.save(workspace, replace(source, length_km=12))
    register.save(workspace, Consumer(line_id=source.id, name="Mill"))
    register.merge_lines(workspace, source.id, target.id)
    assert [(r.line, r.component) for r in records(workspace)] == [
        ("L1", "Conductor"),
        ("L1", "Cable"),
    ]
    assert register.find_line(workspace, "l-1").length_km == 12
    assert len(register.listing(workspace, Consumer, line_id=target.id)) == 1
    assert bring_in(workspace, log).duplicates == 2
    undo(workspace)
    assert [r.line for r in records(workspace)] == ["L-1", "L1"]


def test_what_a_record_names_cannot_be_deleted(workspace):
    add_record(workspace, add_line(workspace), "2024-01-01", cause="Wind")
    for used in (register.find_line(workspace, "North"), *register.listing(workspace, Cause)):
        with pytest.raises(InputError, match="name this one"):
            register.delete(workspace, used)
    add_line(workspace, "Spare")
    register.delete(workspace, register.find_line(workspace, "Spare"))
    assert len(register.load_register(workspace).lines) == 1


def test_weather_animals_and_third_parties_start_as_not_preventable(workspace):
    causes = ["Lightning", "Bird or Animal", "3rd Party", "Furtună", "Unknown", "Broken conductor"]
    line = add_line(workspace)
    for cause in causes:
        add_record(workspace, line, "2024-01-01", cause=cause)
    assert [c.preventable for c in register.listing(workspace, Cause)] == [False] * 4 + [True] * 2


def test_a_retired_line_keeps_its_history_and_leaves_service(workspace):
    add_record(workspace, add_line(workspace, retired_on=date(2024, 6, 30)), "2024-01-01 10:00", 60)
    fleet = load_fleet(workspace, date(2025, 1, 1))
    assert (len(fleet.failures), fleet.history.observed_days[0], fleet.in_service()) == (1, 182, [])
