"""Importing the sections of a network and lists of zones, and exporting them again."""

from dataclasses import replace
from datetime import date, datetime

import pytest
import xlsxwriter

from helpers import add_line, bring_in, read
from lineward.domain.register.lines import Line
from lineward.domain.register.network import Section
from lineward.exchange.options import LOG, NETWORK, ZONES, OtherTargetError, QuestionError
from lineward.exchange.rows import network_reader
from lineward.services.interruptions import fitting
from lineward.services.lines import register
from lineward.services.network import exporting, sections, structure
from lineward.services.workspace import undo
from lineward.support.errors import LinewardError

HEADER = "line,section,from,to,length_km,customers,load_kw,device,failure_rate,repair_hours\n"
NORTH = HEADER + (
    "North,Head,Bus,A,2,10,100,breaker,0.2,4\n"
    "North,Middle,A,B,1.5,20,200,switch,,\n"
    "North,Spur,B,C,0.5,30,300,fuse,0.1,2\n"
)
SOUTH = "South,Main,Bus,X,1,5,50,breaker,,\nSouth,Link,X,B,0.3,0,0,tie,,\n"
SHORT = "line,section,from,to,device"


def network(workspace, text=NORTH, **options):
    return bring_in(workspace, text, target=NETWORK, **options)


def stored(workspace):
    return {one.name: one for one in register.listing(workspace, Section)}


def values(text, **options):
    reading = read(text, target=NETWORK, **options)
    assert reading.rejected == []
    return reading.values


def test_a_network_adds_its_lines_and_fills_their_blanks(workspace):
    add_line(workspace, "north", customers=500)
    done = network(workspace, NORTH + SOUTH)
    assert (done.imported, done.lines, done.new_lines) == (5, 2, 1)
    lines = [
        (n.name, n.length_km, n.customers, n.power_mw) for n in register.listing(workspace, Line)
    ]
    assert lines == [("north", 4, 500, 0.6), ("South", 1, 5, 0.05)]
    assert "north (500, not 60)" in " ".join(done.notes)
    middle = stored(workspace)["Middle"]
    assert (middle.device, middle.length_km, middle.failure_rate) == ("switch", 1.5, None)
    undo(workspace)
    assert (stored(workspace), len(register.listing(workspace, Line))) == ({}, 1)


def test_the_same_file_again_changes_nothing(workspace):
    network(workspace, NORTH + SOUTH)
    revision = workspace.revision()
    done = network(workspace, NORTH + SOUTH)
    assert (done.imported, done.updated, done.duplicates, done.removed) == (0, 0, 5, 0)
    assert workspace.revision() == revision


def test_a_file_replaces_only_the_lines_that_it_names(workspace):
    network(workspace, NORTH + SOUTH)
    before = stored(workspace)
    done = network(workspace, NORTH.replace("Spur,B,C", "Lane,B,C").replace(",20,", ",25,"))
    assert (done.imported, done.updated, done.duplicates, done.removed) == (1, 1, 1, 1)
    after = stored(workspace)
    assert list(after) == ["Head", "Middle", "Main", "Link", "Lane"]
    assert (after["Middle"].id, after["Middle"].customers) == (before["Middle"].id, 25)
    undo(workspace)
    assert [replace(one, version=1) for one in stored(workspace).values()] == list(before.values())


def test_a_fitted_device_keeps_its_day_or_is_said_to_be_taken_out(workspace):
    network(workspace)
    with workspace.edit("Fit") as edit:
        fitting.fit_devices(edit, 1, ["Middle"], "recloser", date(2024, 6, 1))
    done = network(workspace, NORTH.replace("20,200,switch", "21,200,recloser"))
    assert (done.updated, stored(workspace)["Middle"].device_since) == (1, date(2024, 6, 1))
    assert "completed work" not in " ".join(done.notes)
    done = network(workspace)
    assert 'the recloser at "Middle" (2024-06-01)' in " ".join(done.notes)
    assert stored(workspace)["Middle"].device_since is None


@pytest.mark.parametrize(
    ("rows", "row", "column", "said"),
    [
        ("North,P,Q,R,1,0,0,,,\nNorth,Q,R,Q,1,0,0,,,", 6, "to", "closes a loop"),
        (
            "North,P,C,a,1,0,0,,,",
            5,
            "to",
            'twice: by section "P" in row 5 and by section "Head" in',
        ),
        ("North,P,Cc,D,1,0,0,,,\nNorth,Q,D,E,1,0,0,,,", 5, "from", "begins an island"),
        ("East,P,Bus,D,1,0,0,switch,,", 5, "device", "no protection"),
        ("North,P,C,D,1,0,0,reclosr,,", 5, "device", 'Did you mean "recloser"'),
        ("North,P,C,D,1,0,0,NO,,", 5, "device", "not a known device"),
        ("North,spur ,C,D,1,0,0,,,", 5, "section", "this name in row 4"),
        ("North,P;Q,C,D,1,0,0,,,", 5, "section", "semicolon"),
        ("North,P,C,,1,0,0,,,", 5, "to", "name is missing"),
        ("North,P,C,D,-1,0,0,,,", 5, "length_km", "at least 0"),
        ("North,P,C,D,1,2.5,0,,,", 5, "customers", "whole number"),
        ("North,P,C,A,1,7,0,tie,,", 5, "customers", "no customers"),
        ("North,P,Y,Z,1,0,0,tie,,", 5, "from", "neither is a node"),
        ("Source Road,P,C,D,x,0,0,,,", 5, "length_km", "not a number"),
    ],
)
def test_a_fault_is_named_by_its_row_and_nothing_goes_in(workspace, rows, row, column, said):
    revision = workspace.revision()
    done = network(workspace, NORTH + rows, skip_bad_rows=True)
    (bad,) = done.rejected
    assert (bad.row, bad.column) == (row, column)
    assert said in bad.reason
    assert (done.saved, workspace.revision()) == (False, revision)


def test_a_file_is_checked_together_with_the_other_lines(workspace):
    network(workspace)
    (bad,) = network(workspace, f"{SHORT}\nEast,Main,Yard,A,breaker").rejected
    assert 'the stored section "Head" of North' in bad.reason
    done = network(workspace, f"{SHORT}\nEast,Main,C,E,")
    assert 'The node "C" joins two lines' in " ".join(done.notes)
    with pytest.raises(LinewardError, match=r'another line.*"Main" of East leaves the source'):
        network(workspace, NORTH.replace("B,C", "B,D"))


def test_a_node_that_may_be_misspelt_is_pointed_out(workspace):
    network(workspace, NORTH + SOUTH)
    said = " ".join(network(workspace, NORTH.replace("A,B,", "A,b2,")).notes)
    assert 'Section "Spur" in row 4 begins at "B", which no section feeds' in said
    said = " ".join(network(workspace, NORTH.replace(",B,", ",M,")).notes)
    assert 'The stored section "Link" of South is a tie between "X" and "B"' in said


def test_usual_headers_units_and_spellings_are_read():
    found = values(
        "Feeder 7;;;\n\n"
        "Circuit;Segment ID;From Bus;To Bus;Section length (m);No. of customers;Avg load (MW);"
        "Device;Device type;Faults per 100 km per year;MTTR (min)\n"
        "F7;Line 1;1,0;2,0;1500;1.200;0,25;B-17;CB;8;90\n"
        "F7;Line 2;2;3;2 km;3;0;S-2;Remote-Switch;;\n"
        "F7;Line 3;3;4;500;;;S-3; disconnector ;0;\n"
        "F7;Line 4;4;2;;;;T-1;proposed tie;;\n"
        "F7;Line 5;4;1;;;;T-2;N/O;;\n"
        "Total;;;;4000;1203;;;;;\n"
    )
    assert found["from"] == ["1", "2", "3", "4", "4"]
    assert found["length_km"] == [1.5, 2, 0.5, None, None]
    assert (found["customers"][0], found["load_kw"][0], found["repair_hours"][0]) == (
        1200,
        250,
        1.5,
    )
    assert found["failure_rate"][:3] == [0.12, None, 0]
    assert found["device"] == ["breaker", "remote_switch", "switch", "tie", "tie"]
    assert found["proposed"] == [False, False, False, True, False]


@pytest.mark.parametrize(
    "nodes", [("Source", "A", "End"), ("1-2", "1-3", "1-4"), ("20190101", "20190102", "20190103")]
)
def test_nodes_may_look_like_headers_or_dates(nodes):
    first, second, third = nodes
    text = f"{SHORT}\nLine,Span,{first},{second},CB\nWest,,,,\nLine,2,{second},{third},"
    assert values(text)["to"] == [second, third]


def test_a_rate_by_length_is_read_in_its_own_unit():
    text = f"{SHORT},Miles,Rate/1000mi\nF,a,1,2,CB,3,50"
    rates = values(text, columns={"failure_rate": "Rate/1000mi"})["failure_rate"]
    assert rates == [pytest.approx(0.15)]


def test_a_header_of_two_rows_is_joined():
    found = values("Feeder,Section,Node,,Length,Device\n,,From,To,m,\nF,1,P,Q,250,CB")
    assert (found["from"], found["to"], found["length_km"]) == (["P"], ["Q"], [0.25])


def test_a_rota_of_outages_by_section_is_still_a_log():
    rows = "".join(f"F,S1,2024-01-05,{hour}:00,{hour + 1}:00\n" for hour in range(8, 14))
    assert len(read(f"Line,Section,Date,From,To\n{rows}").rows) == 6


def test_nodes_numbered_in_tenths_stay_apart():
    assert values(f"{SHORT}\nF,a,1,1.0,breaker\nF,b,1.0,1.1,")["to"] == ["1.0", "1.1"]


def test_a_workbooks_numbers_are_names_and_its_dates_are_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "net.xlsx") as book:
        page = book.add_worksheet()
        rows = [SHORT.split(","), ["F", 1, "Bus", 24961, "CB"], ["F", 2, "24961", 7], ["F", 3, 7]]
        for number, row in enumerate(rows):
            page.write_row(number, 0, row)
        page.write_datetime(3, 3, datetime(2024, 1, 2), book.add_format({"num_format": "d-mmm"}))
    reading = read(tmp_path / "net.xlsx", target=NETWORK)
    assert (reading.values["section"], reading.values["to"]) == (["1", "2"], ["24961", "7"])
    assert [(bad.row, "into a date" in bad.reason) for bad in reading.rejected] == [(4, True)]


@pytest.mark.parametrize(
    ("header", "field"),
    [("custmers", "customers"), ("Customers downstream", "customers"), ("Load (kVA)", "load_kw")],
)
def test_a_column_that_only_resembles_a_field_is_asked_about(header, field):
    text = f"{SHORT},{header}\nF,a,1,2,breaker,30"
    with pytest.raises(QuestionError) as question:
        values(text)
    assert question.value.option == f"columns.{field}"
    assert values(text, columns={field: header})[field] == [30]
    assert values(text, columns={field: ""})[field] == [None]


def test_what_counts_as_zero_is_said():
    notes = read(f"{SHORT},length_km\nF,a,1,2,breaker,tbd\nF,b,2,3,,1", target=NETWORK).notes
    assert notes == [
        'No number under "length_km" counts as 0: row 2.',
        "No column gives the sections' customers, so they count as 0.",
    ]


LOGGED = "Line,Section,From,To,Device\n" + "F,S1,2024-01-05 10:00,2024-01-05 11:00,R1\n" * 2
LISTED = "line,zone,length_km\nF,R1,3\nF,R2,4"
NUMBERED = f"{SHORT}\nF,a,44999,45000,breaker\nF,b,45000,45001,"


@pytest.mark.parametrize(
    ("text", "given_as", "seems"),
    [
        *((NORTH, target, NETWORK) for target in (LOG, "register", ZONES)),
        (NUMBERED, LOG, NETWORK),
        *((LOGGED, target, LOG) for target in (NETWORK, ZONES)),
        *((LISTED, target, ZONES) for target in (LOG, NETWORK)),
    ],
)
def test_a_table_of_another_kind_is_named_as_that(text, given_as, seems):
    with pytest.raises(OtherTargetError) as error:
        read(text, target=given_as)
    assert error.value.target == seems
    assert read(text, target=seems).rejected == []


def test_a_register_may_give_the_ends_of_its_lines():
    assert read(f"{SHORT}\nF,1,A,B,\nG,1,B,C,", target="register").values["line"] == ["F", "G"]


def test_too_many_sections_are_refused(workspace, monkeypatch):
    for module in (network_reader, structure):
        monkeypatch.setattr(module, "MOST_SECTIONS", 3)
    with pytest.raises(LinewardError, match="more than 3 sections"):
        network(workspace, NORTH + SOUTH)
    assert network(workspace, NORTH + ",,,,,,,,,\n").saved
    with pytest.raises(LinewardError, match="would make 5 sections"):
        network(workspace, HEADER + SOUTH)


def test_a_list_of_zones_adds_and_updates(workspace):
    add_line(workspace, "F", length_km=5)
    text = (
        "Feeder,Zone,Device ID,Miles,Customers\nF,West,347280.0,1,40\nF,West,CB,0,\nF,,Total,1,40"
    )
    assert bring_in(workspace, text, target=ZONES).imported == 2
    text = "line,zone,length_km,customers\nF,cb,9,\nF,347280,,41\nF,CB,1,1"
    done = bring_in(workspace, text, target=ZONES)
    assert ([bad.row for bad in done.rejected], done.saved) == ([4], False)
    done = bring_in(workspace, text, target=ZONES, skip_bad_rows=True)
    assert (done.updated, "longer together than the line" in done.notes[-1]) == (2, True)
    zones = [(z.name, z.length_km, z.customers) for z in sections.listed_zones(workspace)]
    assert zones == [("347280", 1.609344, 41), ("CB", 9, None)]


@pytest.mark.parametrize("ending", ["csv", "tsv", "xlsx"])
def test_an_export_imports_again_unchanged(workspace, tmp_path, ending):
    odd = f"North,=Ș 1,C,007,1.125,1200,1e-05,,0,{1 / 3:.15f}\nNorth,T,A,007,1,0,0,proposed tie,,\n"
    network(workspace, NORTH + odd + SOUTH)
    zones = "line,zone,length_km,customers\nNorth,-R,1.125,\nSouth,8,0.5,0"
    bring_in(workspace, zones, target=ZONES)
    for target, rows in ((NETWORK, 7), (ZONES, 2)):
        path = tmp_path / f"{target}.{ending}"
        assert exporting.export(workspace, path, target) == rows
        done = bring_in(workspace, path, target=target)
        assert (done.imported, done.updated, done.duplicates) == (0, 0, rows)
