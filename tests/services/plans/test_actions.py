"""Keeping actions, the families of causes, and the work that names an action."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from helpers import add_line, add_record, bring_in, exported, read, records
from lineward.analysis.fleet.verdicts import CANNOT_TELL
from lineward.domain.register.actions import Action
from lineward.domain.register.lines import Cause
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.services.plans import actions
from lineward.services.reliability import assessing, effects
from lineward.services.workspace import undo
from lineward.support.errors import InputError, LinewardError
from lineward.views.overview.at_a_glance import overview
from lineward.views.reliability import causes as cause_views

HEADER = "action,causes,reduction,lasts_years,cost_per_km,cost_per_line\n"
WORK = "line,start,duration_min,kind,action,share\n"


def listed(workspace):
    return [replace(one, id=0, version=0) for one in register.listing(workspace, Action)]


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_actions_export_and_import_unchanged(workspace, tmp_path, name):
    actions.add_examples(workspace)
    own = Action(
        name="=Cut",
        causes="wildlife",
        reduction=0.125,
        lasts_years=2,
        cost_per_line=1.5,
        months="3,4",
    )
    actions.save(workspace, own)
    before = listed(workspace)
    actions.export(before, tmp_path / name)
    assert actions.from_file(workspace, tmp_path / name) == (before, [])
    assert [one.example for one in before] == [True] * 11 + [False]


def test_examples_stay_labelled_until_confirmed_and_never_overwrite(workspace):
    actions.add_examples(workspace)
    first, *_ = register.listing(workspace, Action)
    actions.confirm(workspace, [replace(first, cost_per_km=7)])
    actions.add_examples(workspace)
    assert [(one.cost_per_km, one.example) for one in listed(workspace)[:2]] == [
        (7, False),
        (600, True),
    ]


def test_a_spreadsheets_own_way_of_writing_actions(workspace, tmp_path):
    (tmp_path / "a.csv").write_text(
        "Our actions\n\nAction;Causes;Reduction;Lasts years;Cost per km;Fades;Months;Owner\n"
        'Trim;"Vegetation;weather";40%;3,5;1.300;Ja;10-3;B\n;;;;;;;\n'
    )
    (action,), notes = actions.from_file(workspace, tmp_path / "a.csv")
    assert (action.reduction, action.lasts_years, action.cost_per_km, action.fades) == (
        0.4,
        3.5,
        1300,
        True,
    )
    assert (action.causes, notes) == (
        "Vegetation; weather",
        ["Not read from the list of actions: Owner."],
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEADER + "Trim,vegetation,40,4,900,", "Row 3, Trim: reduction must be from 0 to 1"),
        (HEADER + "Trim,shrubs,0.4,4,900,", 'Trim: "shrubs" is neither a family'),
        (HEADER + "Trim,vegetation,0.4,4,900,-5", "Trim: cost_per_line must be at least 0"),
        (HEADER + "Trim,vegetation,0.4,4,,", "Trim: This action has no cost"),
        (HEADER + "GOOD,vegetation,0.4,4,9,", "Row 2 names the same action"),
        (HEADER.replace("per_km", "per_kn"), 'Did you mean "cost_per_km"'),
        ("line,start\n", "not a list of actions"),
    ],
)
def test_a_bad_list_is_refused_by_name_and_changes_nothing(workspace, tmp_path, text, words):
    header, _, row = text.partition("\n")
    (tmp_path / "a.csv").write_text(f"{header}\nGood,wildlife,0.5,10,100,\n{row}\n")
    before = workspace.revision()
    with pytest.raises(LinewardError, match=words):
        actions.import_file(workspace, tmp_path / "a.csv")
    assert workspace.revision() == before


def test_renaming_keeps_an_actions_work_and_a_causes_actions(workspace):
    line = add_line(workspace)
    add_record(workspace, line, "2024-01-01", 9, cause="Kite")
    add_record(workspace, line, "2024-02-01", 9, planned=True, action="NETS", share=0.5)
    actions.save(
        workspace, Action(name="Nets", causes="kite", reduction=1, lasts_years=1, cost_per_km=1)
    )
    register.save(workspace, replace(register.listing(workspace, Cause)[0], name="Kites"))
    actions.save(workspace, replace(register.listing(workspace, Action)[0], name="Shields"))
    assert (listed(workspace)[0].causes, records(workspace)[1].action) == ("Kites", "Shields")
    undo(workspace)
    assert records(workspace)[1].action == "NETS"


@pytest.mark.parametrize(
    ("values", "key"),
    [
        ({"action": "Trim"}, "action"),
        ({"planned": True, "share": 0.5}, "action"),
        ({"planned": True, "action": "Trim", "share": 1.2}, "share"),
    ],
)
def test_only_planned_work_names_an_action_on_at_most_the_whole_line(workspace, values, key):
    line = add_line(workspace)
    record = add_record(workspace, line, "2024-01-01", 9)
    for attempt in (
        lambda: add_record(workspace, line, "2024-02-01", 9, **values),
        lambda: log.edit_many(workspace, [record], values),
    ):
        with pytest.raises(InputError) as refused:
            attempt()
        assert refused.value.key == key
    assert [(one.planned, one.action, one.share) for one in records(workspace)] == [
        (False, "", None)
    ]


def test_many_records_get_an_action_and_lose_it_when_made_unplanned(workspace):
    line = add_line(workspace)
    ids = [add_record(workspace, line, f"2024-0{month}-01", 9, planned=True) for month in (1, 2)]
    log.edit_many(workspace, ids, {"action": " Trim ", "share": 0.25})
    log.edit_many(workspace, ids[:1], {"planned": False})
    assert [(one.action, one.share) for one in records(workspace)] == [("", None), ("Trim", 0.25)]
    assert len(records(workspace, kind="action")) == len(records(workspace, search="trim")) == 1


def test_work_imports_and_exports_and_a_bad_share_is_a_bad_row(workspace):
    shares = enumerate(("0.3", "45%", ""), 1)
    rows = "".join(f"A,2024-0{month}-01,0,planned,Trim,{share}\n" for month, share in shares)
    (bad,) = read(WORK + rows + "A,2024-04-01,0,planned,Trim,30\n").rejected
    assert (bad.row, bad.column, "from 0 to 1" in bad.reason) == (5, "share", True)
    bring_in(workspace, WORK + rows)
    assert [(one.action, one.share) for one in records(workspace)] == [
        ("Trim", s) for s in (0.3, 0.45, None)
    ]
    assert bring_in(workspace, exported(workspace)).duplicates == 3


def test_an_action_added_to_an_old_row_names_that_record(workspace):
    bring_in(
        workspace, "line,start,duration_min,kind\nA,2024-01-01,5,planned\nA,2024-02-01,5,forced\n"
    )
    done = bring_in(workspace, WORK + "A,2024-01-01,5,planned,Trim,0.5\nA,2024-02-01,5,forced,,\n")
    assert (done.imported, done.updated, done.duplicates) == (0, 1, 1)
    assert [(one.action, one.share) for one in records(workspace)] == [("Trim", 0.5), ("", None)]


def test_a_column_of_how_failures_were_mended_makes_nothing_planned():
    mended = read("Line,Start,Duration,Action\nA,2024-01-01,5,Fuse replaced\n")
    assert (mended.values["planned"], mended.layout.left_out) == ([False], ["Action"])
    assert any('"Action" is left out' in note for note in mended.notes)
    work = read("line,start,duration_min,action,share\nA,2024-01-01,5,Trim,1\n")
    assert (work.values["planned"], work.values["action"]) == ([True], ["Trim"])


def test_planned_work_counts_for_the_action_that_its_cause_names(workspace):
    add_record(workspace, add_line(workspace), "2024-01-01", 9, planned=True, cause="trim TREES")
    actions.add_examples(workspace)
    found = effects.effects(workspace, date(2025, 1, 1)).effects[0]
    assert (found.lines, found.ratio, found.verdict) == (1, None, CANNOT_TELL)


def test_why_a_line_fails_against_its_group_and_the_worst_by_customer_minutes(workspace):
    for name, km, causes, customers in (
        ("Wooded", 10, ["Tree"] * 9 + ["Branch"] * 3 + ["Code 7"], 10),
        ("Open", 20, ["Tree"] * 4 + ["Bird"] * 2, 500),
    ):
        line = add_line(workspace, name, length_km=km, records_from=date(2023, 1, 1))
        for day, cause in enumerate(causes, 1):
            add_record(
                workspace, line, datetime(2023, 5, 2 * day), 60, cause=cause, customers=customers
            )
    code = [cause for cause in register.listing(workspace, Cause) if cause.name == "Code 7"]
    register.set_family(workspace, code, "wildlife")
    found = assessing.assess(workspace, assessing.Scope(line_id=1, as_of=date(2024, 1, 1))).causes
    assert [(n.family, n.failures, n.customer_minutes, n.like_lines) for n in found.families] == [
        ("vegetation", 12, 7200, 2),
        ("wildlife", 1, 600, 1),
    ]
    assert [(one.name, one.failures) for one in found.causes] == [
        ("Tree", 9),
        ("Branch", 3),
        ("Code 7", 1),
    ]
    assert "stands out for tree faults: 12, where like lines had 2" in cause_views.sentence(found)
    worst = overview(workspace, "customer-minutes", date(2024, 1, 1)).blocks[2]
    assert [row[:3] for row in worst.rows] == [("Open", 6, 180_000), ("Wooded", 13, 7800)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEADER + "Trim,vegetation,0.5,4,tbd,500", '"tbd" is not a number'),
        (HEADER + "Trim,vegetation,0.5,4,?,500", r'"\?" is not a number'),
        (HEADER + "Trim,,0.5,4,1,500", "Name the families"),
        (HEADER.replace("km", "mile") + "Trim,vegetation,0.5,4,1,500", "figures for each km"),
    ],
)
def test_a_figure_left_open_or_in_miles_is_not_taken_as_a_price(workspace, tmp_path, text, words):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(LinewardError, match=words):
        actions.from_file(workspace, tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("cause", "family"),
    [
        ("Branch fuse blown", "equipment"),
        ("Tree wire failure", "equipment"),
        ("Bushing failure", "equipment"),
        ("Patrolled, no tree found", "unknown"),
    ],
)
def test_a_trees_words_in_another_sense_are_not_vegetation(cause, family):
    assert Cause(name=cause).belongs_to == family


def test_a_renewal_keeps_its_share_with_no_action(workspace):
    header, row = "line,start,duration_min,kind,renewal", "A,2024-01-01,5,planned,yes"
    bring_in(workspace, f"{header}\n{row}")
    done = bring_in(workspace, f"{header},share\n{row},10%\nA,2024-02-01,5,planned,no,10%")
    assert (done.imported, done.updated) == (1, 1)
    assert [(one.renewal, one.share) for one in records(workspace)] == [(True, 0.1), (False, None)]
    assert bring_in(workspace, exported(workspace)).duplicates == 2
    ids = [one.id for one in records(workspace)]
    log.edit_many(workspace, ids, {"action": ""})
    assert records(workspace)[0].share == 0.1
    log.edit_many(workspace, ids, {"renewal": False})
    assert records(workspace)[0].share is None


DEVICES = "action,device,lasts_years,cost_each,cost_per_km,reduction,causes\n"


def test_a_list_of_devices_needs_no_causes_and_exports_unchanged(workspace, tmp_path):
    path = tmp_path / "devices.csv"
    path.write_text("action,device,lasts_years,cost_each\nAutomate,Remote Switch,15,9000\n")
    actions.import_file(workspace, path)
    (one,) = listed(workspace)
    assert (one.device, one.cost_each, one.reduction) == ("remote_switch", 9000, 0)
    actions.export([one], path)
    assert actions.from_file(workspace, path) == ([one], [])


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("A,recloser,25,,,,", "has no cost"),
        ("A,recloser,25,900,100,,", '"Cost per km" does not apply'),
        ("A,fuse,25,900,,0.3,", '"Failures prevented" does not apply'),
        ("A,tie,25,900,100,,wildlife", '"Acts on" does not apply'),
        ("A,,25,900,100,0.3,wildlife", '"Cost of each" does not apply'),
        ("A,,25,,100,,wildlife", "Failures prevented is missing"),
        ("A,breaker,25,900,,,", "must be one of"),
    ],
)
def test_a_figure_that_a_device_lacks_or_would_ignore_is_refused(tmp_path, row, said):
    (tmp_path / "a.csv").write_text(DEVICES + row)
    with pytest.raises(LinewardError, match=said):
        actions.from_file(None, tmp_path / "a.csv")
