import shutil
from contextlib import closing
from dataclasses import replace
from datetime import date, datetime
from tempfile import mkdtemp

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import add_line, add_record, bring_in, exported, read, records
from lineward.domain.log.interruptions import LogFilter
from lineward.domain.register.lines import Cause
from lineward.services.imports import importing
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.services.workspace import open_workspace, redo, undo
from lineward.support.errors import CancelledError
from lineward.support.text.names import tidy

HEADER = "line,start,end,cause,reference\n"
OPEN = HEADER + "A,2024-01-01 10:00,,Wind,r1\nA,2024-01-01 10:00,2024-01-01 10:30,Ice,\n"
CLOSED = OPEN.replace(",,Wind", ",2024-01-01 12:00,Wind")
BAD = OPEN + "B,2024-01-02 10:00,2024-01-02 09:00,,\n"


def counts(done):
    return done.imported, done.updated, done.duplicates


def test_again_adds_nothing_and_a_reference_updates(workspace):
    assert counts(bring_in(workspace, OPEN)) == (2, 0, 0)
    before = workspace.revision()
    assert (counts(bring_in(workspace, OPEN)), workspace.revision()) == ((0, 0, 2), before)
    assert counts(bring_in(workspace, CLOSED)) == (0, 1, 1)
    assert counts(bring_in(workspace, OPEN)) == (0, 0, 2)
    assert [record.duration_min for record in records(workspace)] == [120, 30]


def test_an_old_file_undoes_no_correction(workspace):
    bring_in(workspace, OPEN)
    log.edit_many(workspace, [1], {"cause": "Tree"})
    log.set_deleted(workspace, [2], True)
    register.save(workspace, replace(register.find_line(workspace, "A"), name="Alder"))
    register.save(workspace, replace(register.listing(workspace, Cause)[0], name="Gale"))
    assert counts(bring_in(workspace, OPEN)) == (0, 0, 2)
    assert [(record.line, record.cause) for record in records(workspace)] == [("Alder", "Tree")]


def test_a_reference_does_not_update_a_typed_record_or_one_from_another_year(workspace):
    add_record(workspace, add_line(workspace, "A"), "2024-01-01 11:00", reference="r1")
    assert counts(bring_in(workspace, OPEN)) == (2, 0, 0)
    assert counts(bring_in(workspace, HEADER + "A,2025-01-01 10:00,,Wind,r1\n")) == (1, 0, 0)


def test_ids_issued_again_on_another_clock_update_with_a_warning(workspace):
    rows = "".join(f"A,2024-01-0{n} 03:00,2024-01-0{n} 03:30,,r{n}\n" for n in (1, 2, 3))
    bring_in(workspace, HEADER + rows)
    done = bring_in(workspace, HEADER + rows.replace(" 03:", " 10:"))
    assert (counts(done), any("+7 hours" in note for note in done.notes)) == ((0, 3, 0), True)


def test_rows_that_share_a_reference_in_one_file_stay_apart(workspace):
    rows = HEADER + "A,2024-01-01 10:00,,,r1\nA,2024-01-02 10:00,,,r1\nB,2024-01-01 10:00,,,r1\n"
    assert counts(bring_in(workspace, rows)) == (3, 0, 0)
    assert counts(bring_in(workspace, rows + "A,2024-01-03 10:00,,,r1\n")) == (1, 0, 3)


@pytest.mark.parametrize("mark", ["N/A", "-", "1"])
def test_a_placeholder_or_a_row_number_overwrites_no_other_outage(workspace, mark):
    bring_in(workspace, f"ID,Line,Start\n{mark},A,2024-03-15 09:00")
    assert counts(bring_in(workspace, f"ID,Line,Start\n{mark},A,2024-04-02 09:00")) == (1, 0, 0)


def test_a_row_number_still_closes_its_own_outage(workspace):
    rows = (
        "ID,Line,Start,End\n1,A,2024-03-15 09:00,{}\n2,A,2024-03-16 09:00,\n3,B,2024-03-17 09:00,"
    )
    bring_in(workspace, rows.format(""))
    assert counts(bring_in(workspace, rows.format("2024-03-15 10:00"))) == (0, 1, 2)


def test_bad_rows_stop_everything_unless_skipped(workspace, tmp_path):
    done = bring_in(workspace, BAD)
    assert ([(bad.row, bad.column) for bad in done.rejected], workspace.revision()) == (
        [(4, "end")],
        (),
    )
    importing.save_rejected(tmp_path / "bad.csv", read(BAD))
    assert counts(bring_in(workspace, BAD, skip_bad_rows=True)) == (2, 0, 0)
    assert len(register.load_register(workspace).lines) == 1
    mended = (tmp_path / "bad.csv").read_text().replace("09:00", "11:00")
    assert counts(bring_in(workspace, mended)) == (1, 0, 0)
    assert records(workspace)[-1].cause == ""


def test_an_import_is_one_undo_step(workspace):
    bring_in(workspace, OPEN)
    before = exported(workspace)
    undo(workspace)
    assert (records(workspace), register.load_register(workspace).lines) == ([], {})
    redo(workspace)
    assert exported(workspace) == before
    undo(workspace)
    assert counts(bring_in(workspace, OPEN)) == (2, 0, 0)


def test_cancelling_and_a_dry_run_store_nothing(workspace):
    def cancel_late(share, step):
        if share == 1:
            raise CancelledError

    with pytest.raises(CancelledError):
        importing.store(workspace, read(OPEN), progress=cancel_late)
    assert counts(importing.store(workspace, read(OPEN), dry_run=True)) == (2, 0, 0)
    assert workspace.revision() == ()


def test_records_begin_with_the_first_forced_record_of_the_log(workspace):
    rows = (
        "line,start,kind,voltage_kv\nA,2019-05-01,planned,\nB,2024-03-05 "
        "10:00,forced,20\nA,2024-04-01,forced,110\n"
    )
    assert any("not analysed" in note for note in bring_in(workspace, rows).notes)
    bring_in(workspace, "line,start,voltage_kv\nB,2025-01-01,400\n")
    lines = register.load_register(workspace).lines.values()
    assert [(n.records_from, n.voltage_kv) for n in lines] == [
        (date(2024, 3, 5), 110),
        (date(2024, 3, 5), 20),
    ]
    bring_in(workspace, rows, records_from=date(2019, 1, 1))
    assert register.find_line(workspace, "A").records_from == date(2019, 1, 1)


@pytest.mark.parametrize(("merge", "lines"), [(False, 4), (True, 2)])
def test_near_identical_names_are_merged_only_on_request(workspace, merge, lines):
    names = ["NAME 1101", "name  1101", "NAME 1101*", "NAME-1101", "NAME 11-01"]
    rows = "line,start\n" + "".join(f"{name},2024-01-0{n + 1}\n" for n, name in enumerate(names))
    done = bring_in(workspace, rows, merge_similar=merge)
    assert (done.lines, any("Near-identical" in note for note in done.notes)) == (lines, True)


def test_the_mapping_is_remembered_for_the_same_headers(workspace):
    rows = "Feeder,FNL,Why\nA,01/02/2024 10:00,Tower work\n"
    choices = {"columns": {"start": "FNL", "cause": "Why"}, "date_order": "dmy", "kind": "planned"}
    bring_in(workspace, rows, **choices, causes={"tower work": "renewal"})
    assert records(workspace)[0].renewal
    earlier = importing.remembered(workspace, read(rows.replace("A,", "B,"), **choices).layout)
    assert (earlier.columns, earlier.date_order) == (choices["columns"], "dmy")
    assert importing.remembered(workspace, read(OPEN).layout) is None


def test_the_register_comes_in_the_same_way(workspace):
    add_line(workspace, "A", customers=5, failure_cost=9)
    rows = (
        "Linie;Tensiune;Lungime (m);Consumatori;Cost reînnoire;PIF\nA;20 "
        "kV;12500;1.200;17.500,5;1975\nB;110;;;;\n"
    )
    assert counts(bring_in(workspace, rows, target="register")) == (1, 1, 0)
    line = register.find_line(workspace, "A")
    assert (line.voltage_kv, line.length_km, line.customers) == (20, 12.5, 1200)
    assert (line.failure_cost, line.renewal_cost, line.commissioned) == (
        9,
        17500.5,
        date(1975, 1, 1),
    )
    assert counts(bring_in(workspace, rows, target="register")) == (0, 0, 2)


TEXT = st.text(
    st.characters(exclude_categories=["Cs"]) | st.sampled_from("=+-@'\",;\t\n<>r/"), max_size=8
) | st.sampled_from(["n/a", "total", "-", "007", "<r>x</r>", "'=1", "ditto", '"', "cancelled"])
AMOUNT = st.none() | st.floats(0, 1e9).map(lambda value: round(value, 3))
RECORD = st.fixed_dictionaries(
    {
        "start": st.datetimes(datetime(1950, 1, 1), datetime(2100, 1, 1)).map(
            lambda t: t.replace(microsecond=0)
        ),
        "minutes": st.none() | st.integers(0, 10**6).map(lambda seconds: seconds / 4),
        "planned": st.booleans(),
        **dict.fromkeys(("cause", "component", "notes", "reference"), TEXT),
        "customers": st.none() | st.integers(0, 10**7),
        **dict.fromkeys(("customer_minutes", "energy_kwh", "cost"), AMOUNT),
    }
)


@pytest.mark.parametrize(
    ("ending", "examples"),
    [("csv", 8), ("xlsx", 8), pytest.param("csv", 60, marks=pytest.mark.slow)],
)
def test_export_then_import_changes_nothing(tmp_path, empty_file, ending, examples):
    def new_workspace():
        return open_workspace(shutil.copy(empty_file, mkdtemp(dir=tmp_path)))

    @settings(max_examples=examples)
    @given(
        TEXT.filter(tidy), st.lists(RECORD, min_size=1, max_size=4, unique_by=lambda r: r["start"])
    )
    def round_trip(name, rows):
        with closing(new_workspace()) as first, closing(new_workspace()) as second:
            line, path = add_line(first, name), tmp_path / f"log.{ending}"
            for row in rows:
                add_record(first, line, **row, renewal=row["planned"] and bool(row["cost"]))
            log.export(first, path, LogFilter())
            assert counts(bring_in(second, path)) == (len(rows), 0, 0)
            assert exported(second) == exported(first)
            assert counts(bring_in(first, path)) == (0, 0, len(rows))

    round_trip()


@pytest.mark.parametrize("word", ["ditto", "-", "PM", "#N/A", "printed", "cancelled"])
def test_an_export_is_read_word_for_word(workspace, tmp_path, word):
    add_record(workspace, add_line(workspace, word), "2020-01-10 10:00", cause=word, notes=word)
    log.export(workspace, tmp_path / "log.csv", LogFilter())
    assert counts(bring_in(workspace, tmp_path / "log.csv")) == (0, 0, 1)
