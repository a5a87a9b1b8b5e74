"""The device that tripped, as logs give it."""

import pytest

from helpers import add_line, add_record, bring_in, exported, read, records
from lineward.exchange.export.writers import save_table
from lineward.services.interruptions import log
from lineward.services.workspace import open_scratch

ROWS = (
    "A,2024-01-01 10:00,30,R1",
    "A,2024-01-01 10:00,30,347280.0",
    "A,2024-01-01 10:00,30,",
    "B,2024-01-02 10:00,30,F2; F3",
    "B,2024-01-03 10:00,30,0071",
)
DEVICES = ["R1", "347280", "", "F2, F3", "0071"]


def table(header, rows=ROWS):
    return "\n".join([f"line,start,duration_min,{header}", *rows])


def counts(done):
    return done.imported, done.updated, done.duplicates


@pytest.mark.parametrize(
    "header", ["device", "Protective Device ID", "TrippedDevice", "CPZ", "Zone", "Dispositivo"]
)
def test_the_usual_headers_give_the_device_and_no_place(header):
    values = read(table(header)).values
    assert (values["device"], any(values["location"])) == (DEVICES, False)


@pytest.mark.parametrize(
    ("header", "cells", "field"),
    [
        ("Device", ("Fuse", "Line Recloser", "Fuse", "Breaker"), "location"),
        ("Zone", ("North", "North", "South", "South"), None),
        ("Device", ("CB", "CB", "CB", "632"), "device"),
        ("Zona", ("Norte", "Norte", "Sur", "Sur"), "district"),
        ("Zone", ("1", "2", "1", "2"), None),
    ],
)
def test_kinds_of_device_districts_and_relays_zones_are_no_devices(header, cells, field):
    rows = [f"{'AABB'[n]},2024-01-0{n + 1} 10:00,30,{cell}" for n, cell in enumerate(cells)]
    columns = read(table(header, rows)).layout.columns
    assert {name: key for key, name in columns.items()}.get(header) == field


def test_a_column_that_names_the_line_stays_the_line_and_any_can_be_mapped():
    text = "Circuit Protection Zone,start,duration_min,By\nA 12,2024-01-01 10:00,30,R1"
    assert read(text).values["line"] == ["A 12"]
    assert read(text, columns={"device": "By"}).values["device"] == ["R1"]


def test_a_workbooks_numbers_stay_whole(tmp_path):
    row = ["A", "2024-01-01 10:00", 30, 347280.0]
    save_table(tmp_path / "log.xlsx", ["line", "start", "duration_min", "device"], [row])
    assert read(tmp_path / "log.xlsx").values["device"] == ["347280"]


@pytest.mark.parametrize("order", [1, -1])
def test_a_file_whose_devices_were_read_as_places_adds_and_loses_nothing(workspace, order):
    bring_in(workspace, table("Device", ROWS[::order]), columns={"location": "Device"})
    before = [(one.id, one.location) for one in records(workspace)]
    assert counts(bring_in(workspace, table("Device"))) == (0, 4, 1)
    assert counts(bring_in(workspace, table("Device"))) == (0, 0, 5)
    after = records(workspace)
    assert [(one.id, one.location) for one in after] == before
    given = {row.rpartition(",")[2]: name for row, name in zip(ROWS, DEVICES, strict=True)}
    assert {one.location: one.device for one in after} == given


@pytest.mark.parametrize("order", [1, -1])
def test_corrections_outlast_a_file_whose_devices_were_read_as_places(workspace, order):
    bring_in(workspace, table("Device", ROWS[::order]), columns={"location": "Device"})
    ids = {one.location: one.id for one in records(workspace)}
    log.edit_many(workspace, [ids["R1"]], {"device": "R9"})
    log.set_deleted(workspace, [ids["347280.0"]], True)
    assert bring_in(workspace, table("Device")).imported == 0
    assert sorted(one.device for one in records(workspace)) == ["", "0071", "F2, F3", "R9"]


@pytest.mark.parametrize("earlier", [{"location": ""}, {}, {"location": "Device"}])
def test_a_file_with_a_place_and_a_device_updates_whichever_was_read(workspace, earlier):
    text = table("Pole,Device", ["A,2024-01-01 10:00,30,P4,R1", "A,2024-01-01 10:00,40,P5,R2"])
    bring_in(workspace, text, columns={"device": "", "location": "Pole"} | earlier)
    assert counts(bring_in(workspace, text)) == (0, 2, 0)
    assert counts(bring_in(workspace, text)) == (0, 0, 2)
    assert [one.device for one in records(workspace)] == ["R1", "R2"]


def test_an_export_imports_again_unchanged(workspace):
    line = add_line(workspace)
    add_record(workspace, line, "2024-01-01 10:00", 5, device=" 12.0 ", location="Pole 4")
    add_record(workspace, line, "2024-01-02 10:00", 5, device="Fuse")
    add_record(workspace, line, "2024-01-03 10:00", 5, planned=True, action="Trim", device="a;b;")
    text, other = exported(workspace), open_scratch()
    bring_in(other, text)
    assert [one.device for one in records(other)] == ["12.0", "Fuse", "a; b"]
    assert (exported(other), counts(bring_in(workspace, text))) == (text, (0, 0, 3))
    other.close()


def test_pge_gains_its_devices(workspace, real_data):
    path = real_data / "logs" / "pge_epss_2022_devices.csv"
    first = bring_in(workspace, path, columns={"location": "device"})
    again = bring_in(workspace, path)
    assert (again.imported, again.rejected, len(records(workspace))) == (0, [], first.imported)
    assert all(one.device == one.location for one in records(workspace))
    assert records(workspace)[0].device == "M54"
