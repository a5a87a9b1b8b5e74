"""Editing the network: each change is one undo step, and leaves a sound network."""

from dataclasses import replace
from datetime import date

import pytest

from helpers import add_line, add_record, records
from lineward.domain.jobs.stored import Job
from lineward.domain.register.lines import Line
from lineward.domain.register.network import ListedZone, Section
from lineward.services import stored_network
from lineward.services import workspace as service
from lineward.services.interruptions import fitting
from lineward.services.lines import register
from lineward.services.network import sections
from lineward.store import records as stored
from lineward.store import sections as stored_sections
from lineward.support.errors import ConflictError, InputError

DAY = date(2024, 6, 1)
NORTH = (
    ("Head", "Bus", "A", "breaker", 10),
    ("Middle", "A", "B", "switch", 20),
    ("Tail", "B", "C", "", 30),
    ("Spur", "B", "D", "fuse", 40),
)
SOUTH = (("Main", "Bus", "X", "breaker", 5), ("Link", "X", "B", "tie", 0))


def store(workspace, line_id, rows):
    keys = ("name", "from_node", "to_node", "device", "customers")
    given = [Section(line_id=line_id, **dict(zip(keys, row, strict=True))) for row in rows]
    with workspace.edit("Store") as edit:
        sections.store_sections(edit, given)
    return line_id


@pytest.fixture
def north(workspace):
    return store(workspace, add_line(workspace, "North"), NORTH)


@pytest.fixture
def south(workspace, north):
    return store(workspace, add_line(workspace, "South"), SOUTH)


def by_name(workspace):
    return {one.name: one for one in register.listing(workspace, Section)}


def ends(workspace):
    return {name: (one.from_node, one.to_node) for name, one in by_name(workspace).items()}


def fit(workspace, line_id, name, device, day=DAY):
    with workspace.edit("Fit") as edit:
        fitting.fit_devices(edit, line_id, [name], device, day)


def customers_cut_off(workspace, line_id, name, on=None):
    network = sections.load_network(workspace, on)
    return network.customers_below[network.zone[network.number_of(line_id, name)]]


def test_no_sections_are_no_network(workspace):
    assert sections.load_network(workspace) is None


def test_saving_an_interruption_reads_and_builds_nothing_again(workspace, north, monkeypatch):
    network = sections.load_network(workspace, DAY)
    add_record(workspace, north, "2024-01-01 10:00", 5)
    with monkeypatch.context() as patch:
        patch.delattr(stored_sections, "columns")
        assert sections.load_network(workspace, DAY) is network
        assert sections.load_network(workspace) is network
    sections.set_devices(workspace, {by_name(workspace)["Middle"].id: "recloser"})
    assert customers_cut_off(workspace, north, "Tail") == 90
    service.undo(workspace)
    assert customers_cut_off(workspace, north, "Tail") == 100


def test_a_fitted_device_counts_from_its_day_and_can_be_taken_back(workspace, north):
    before = by_name(workspace)["Middle"]
    fit(workspace, north, " middle", "recloser")
    assert customers_cut_off(workspace, north, "Tail", date(2024, 5, 31)) == 100
    assert customers_cut_off(workspace, north, "Tail", DAY) == 90
    fit(workspace, north, "Middle", "recloser", date(2025, 1, 1))
    with workspace.snapshot() as snapshot:
        (fitted,) = stored_network.read_fitted(snapshot)
    assert (fitted.name, fitted.earlier_device, fitted.device_since) == ("Middle", "switch", DAY)
    with workspace.edit("Take back") as edit:
        fitting.unfit_devices(edit, north, ["Middle", "Gone"], "recloser")
    assert replace(by_name(workspace)["Middle"], version=before.version) == before


def test_a_proposed_tie_is_built_by_work(workspace, south):
    sections.set_devices(workspace, {by_name(workspace)["Link"].id: ""})
    assert by_name(workspace)["Link"].proposed
    fit(workspace, south, "Link", "tie")
    built = by_name(workspace)["Link"]
    assert (built.device, built.proposed, built.device_since) == ("tie", False, DAY)
    with workspace.edit("Take back") as edit:
        fitting.unfit_devices(edit, south, ["Link"], "tie")
    assert by_name(workspace)["Link"].proposed


@pytest.mark.parametrize(
    ("name", "device", "said"),
    [
        ("Gone", "fuse", 'no longer has "Gone"'),
        ("Head", "switch", '"Head" is now a breaker'),
        ("Tail", "tie", '"Tail" is now a plain section'),
    ],
)
def test_work_that_no_longer_fits_the_network_is_refused(workspace, north, name, device, said):
    with pytest.raises(InputError, match=said):
        fit(workspace, north, name, device)


def test_a_device_changed_by_hand_loses_its_day_and_other_edits_keep_it(workspace, north):
    fit(workspace, north, "Middle", "recloser")
    sections.save_section(workspace, replace(by_name(workspace)["Middle"], customers=7))
    assert by_name(workspace)["Middle"].device_since == DAY
    sections.save_section(workspace, replace(by_name(workspace)["Middle"], device="fuse"))
    assert by_name(workspace)["Middle"].device_since is None


def test_a_section_goes_into_the_middle_of_a_run(workspace, north):
    before = ends(workspace)
    new = Section(line_id=north, name="New", from_node="A", to_node="A2")
    sections.save_section(workspace, new, above=by_name(workspace)["Middle"].id)
    assert ends(workspace) == before | {"New": ("A", "A2"), "Middle": ("A2", "B")}
    service.undo(workspace)
    assert ends(workspace) == before


def test_what_hangs_from_a_renamed_node_follows_it(workspace, south):
    before = ends(workspace)
    sections.save_section(workspace, replace(by_name(workspace)["Middle"], to_node="Mill"))
    moved = {"Middle": ("A", "Mill"), "Tail": ("Mill", "C"), "Spur": ("Mill", "D")}
    assert ends(workspace) == before | moved | {"Link": ("X", "Mill")}


@pytest.mark.parametrize(
    ("name", "change", "said"),
    [
        ("Middle", {"from_node": "C"}, "closes a loop"),
        ("Spur", {"to_node": "c"}, 'fed twice: by section "Spur" of North and by section "Tail"'),
        ("Tail", {"from_node": "Q"}, 'Section "Tail" of North begins an island'),
        ("Head", {"device": ""}, 'Section "Head" of North leaves the source "Bus" with no prot'),
        ("Middle", {"device": "tie", "customers": 0}, "nothing would feed the sections"),
        ("Tail", {"name": "spur"}, "already named"),
        ("Tail", {"name": "a;b"}, "semicolon"),
        ("Tail", {"proposed": True}, "Only a tie"),
        ("Tail", {"length_km": -1}, "at least 0"),
    ],
)
def test_an_edit_that_would_break_the_network_is_refused(workspace, north, name, change, said):
    before = by_name(workspace)
    with pytest.raises(InputError, match=said):
        sections.save_section(workspace, replace(before[name], **change))
    assert by_name(workspace) == before


def test_a_node_that_becomes_a_source_is_pointed_out(workspace, north):
    done = sections.save_section(workspace, replace(by_name(workspace)["Spur"], from_node="BB"))
    assert '"BB", which no section feeds' in str(done)


def test_a_colleagues_change_is_not_overwritten(workspace, north):
    mine = by_name(workspace)["Tail"]
    sections.save_section(workspace, replace(mine, customers=1))
    with pytest.raises(ConflictError) as conflict:
        sections.save_section(workspace, replace(mine, customers=2))
    assert conflict.value.theirs.customers == 1
    with pytest.raises(ConflictError):
        sections.delete_sections(workspace, [mine])


def test_those_below_a_deleted_section_join_the_node_above(workspace, south):
    done = sections.delete_sections(workspace, [by_name(workspace)["Middle"]])
    assert ends(workspace) == {
        "Head": ("Bus", "A"),
        "Tail": ("A", "C"),
        "Spur": ("A", "D"),
        "Main": ("Bus", "X"),
        "Link": ("X", "A"),
    }
    assert "20 customers fewer" in str(done)
    with pytest.raises(InputError, match="no protection"):
        sections.delete_sections(workspace, [by_name(workspace)["Head"]])


def test_a_branch_is_deleted_with_its_ties_in_one_step(workspace, south):
    before = ends(workspace)
    sections.delete_sections(workspace, [by_name(workspace)["Middle"]], with_those_below=True)
    assert list(ends(workspace)) == ["Head", "Main"]
    service.undo(workspace)
    assert ends(workspace) == before


def test_an_undo_that_would_break_the_network_is_refused(workspace, north):
    for name, start, end in (("One", "C", "E"), ("Two", "E", "F")):
        new = Section(line_id=north, name=name, from_node=start, to_node=end)
        sections.save_section(workspace, new)
    with pytest.raises(ConflictError, match="later work"):
        service.reverse_change(workspace, workspace.undo_steps[-2].id, undoing=True)
    assert len(sections.load_network(workspace)) == 6


def test_records_jobs_and_the_list_follow_a_renamed_section(workspace, north, south):
    add_record(workspace, north, "2024-01-01 10:00", 5, device="SPUR")
    add_record(workspace, south, "2024-01-02 10:00", 5, device="Spur")
    sections.save_zone(workspace, ListedZone(line_id=north, name="spur"))
    with workspace.edit("Add a job") as edit:
        stored.save(edit, Job(line_id=north, work="action", due=DAY, zones="Spur; Head"))
    sections.save_section(workspace, replace(by_name(workspace)["Spur"], name="Farm"))
    assert {one.line: one.device for one in records(workspace)} == {
        "North": "Farm",
        "South": "Spur",
    }
    assert [job.zones for job in register.listing(workspace, Job)] == ["Farm; Head"]
    assert [zone.name for zone in sections.listed_zones(workspace)] == ["Farm"]
    service.undo(workspace)
    assert {one.device for one in records(workspace)} == {"SPUR", "Spur"}


def test_a_listed_zone_is_renamed_with_its_records_and_deleted_without_them(workspace):
    line = add_line(workspace)
    add_record(workspace, line, "2024-01-01 10:00", 5, device="R1")
    sections.save_zone(workspace, ListedZone(line_id=line, name="R1", length_km=4))
    sections.save_zone(workspace, replace(sections.listed_zones(workspace, line)[0], name="R2"))
    sections.delete_zones(workspace, sections.listed_zones(workspace, line))
    assert sections.listed_zones(workspace) == []
    assert [one.device for one in records(workspace)] == ["R2"]


def test_a_lines_devices_come_from_the_network_the_list_and_the_log(workspace, north, south):
    sections.save_zone(workspace, ListedZone(line_id=north, name="spur", customers=999))
    sections.save_zone(workspace, ListedZone(line_id=north, name="R7", customers=55))
    for day, (device, customers) in enumerate(
        [("r7", 3), ("F9", 8), ("F9", 9), ("F9", 500), ("X1", None)], 1
    ):
        add_record(workspace, north, f"2024-01-0{day} 10:00", 5, device=device, customers=customers)
    add_record(workspace, north, "2024-02-01 10:00", 5, device="Head; Spur", planned=True)
    assert sections.devices_of_line(workspace, north) == [
        ("F9", 9),
        ("Head", 100),
        ("R7", 55),
        ("Spur", 40),
        ("X1", None),
    ]


def test_a_deleted_line_takes_its_network_and_the_ties_to_it(workspace, north, south):
    sections.save_zone(workspace, ListedZone(line_id=north, name="R7"))
    register.delete(workspace, register.find_line(workspace, "North"))
    assert (list(ends(workspace)), sections.listed_zones(workspace)) == (["Main"], [])
    service.undo(workspace)
    assert len(ends(workspace)) == 6


def test_a_line_that_feeds_another_is_not_deleted(workspace, north):
    store(workspace, add_line(workspace, "Farm"), [("Lane", "C", "Yard", "fuse", 1)])
    with pytest.raises(InputError, match="Farm is fed through North"):
        register.delete(workspace, register.find_line(workspace, "North"))


def test_merged_lines_keep_both_networks_unless_names_clash(workspace, north, south):
    for line, name, length_km in ((north, "R1", 1), (south, "r1", 2), (south, "R2", 3)):
        sections.save_zone(workspace, ListedZone(line_id=line, name=name, length_km=length_km))
    register.merge_lines(workspace, south, north)
    assert len(sections.sections_of(workspace, north)) == 6
    assert [zone.length_km for zone in sections.listed_zones(workspace, north)] == [1, 3]
    service.undo(workspace)
    sections.save_section(workspace, replace(by_name(workspace)["Main"], name="head"))
    with pytest.raises(InputError, match="Both lines have sections named head"):
        register.merge_lines(workspace, south, north)
    assert len(register.listing(workspace, Line)) == 2
