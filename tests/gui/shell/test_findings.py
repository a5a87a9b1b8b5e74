"""The Overview's card, and reviewing the findings."""

import pytest

from desk import cells
from helpers import records
from lineward.domain.roles import DISPATCHER
from lineward.gui.interruptions.entry import EntryDialog
from lineward.services.workspace import open_workspace
from logs import WRONG_YEAR, fill, row


@pytest.fixture
def desk_with(open_desk, workspace, location):
    def open_with(*extra, role=None):
        fill(workspace, *extra)
        opened = open_workspace(location)
        opened.role = role or opened.role
        return open_desk(opened)

    return open_with


def test_a_wrong_year_is_mended_undone_dismissed_and_brought_back(desk_with, workspace):
    desk = desk_with(WRONG_YEAR)
    assert "1 thing to check in the log\n1 record on North ends in the future." in desk.text()
    desk.click("Review…")
    assert "That takes the SAIDI of 2019 from" in desk.text()
    desk.click("Correct the end to 2019-03-14 11:00")
    assert "Nothing to check in the log" in desk.text()
    assert max(record.end.year for record in records(workspace)) < 2023
    desk.click("Undo")
    desk.click("Dismiss for good")
    desk.click("Close")
    assert "to check in the log" not in desk.text()
    desk.menu("check_log")
    desk.click("Show the dismissed ones")
    desk.click("Bring back")
    desk.click("Close")
    assert "1 thing to check in the log" in desk.text()


def test_a_finding_opens_its_records_or_their_editor(desk_with):
    desk = desk_with(WRONG_YEAR, row("South", 100, None))
    desk.choose_line("Birch")
    desk.menu("check_log")
    desk.click("Show the records")
    page = desk.window.bench.front()
    cells(page.grid)
    desk.settle()
    assert [shown[:2] for shown in cells(page.grid)] == [["2019-03-14 10:00", "North"]]
    desk.click("Show all records")
    assert len(page.model.ids) == 242
    desk.menu("check_log")
    desk.select(desk.dialog.view, 1)
    desk.click("Edit the record…")
    assert isinstance(desk.dialog, EntryDialog)
    assert len(page.model.ids) == 1


def test_a_dispatcher_is_offered_only_what_the_server_allows(desk_with):
    desk = desk_with(row("<Birch> & Hill", 5), row("<Birch> Hill", 900), role=DISPATCHER)
    desk.click("Review…")
    assert '"<Birch> & Hill"' in desk.text()
    assert "The remedy takes a planner." in desk.text()
    assert not desk.dialog.remedy.isEnabled()
    assert not desk.dialog.dismiss.isVisible()
