import pytest

from helpers import pdf_pages
from jobs_at_hand import busy_week
from lineward.gui.work.work_prints import WorkPrints
from lineward.services.work.crew_calendar import load_work


@pytest.fixture
def page(desk):
    """The button on a window, and what a page would hold for it."""
    busy_week(desk.workspace)
    held = {"work": load_work(desk.workspace), "selected": []}
    prints = WorkPrints(desk.session, lambda: held["work"], lambda: held["selected"])
    desk.window.statusBar().addWidget(prints)
    return prints, held


def choose(desk, prints, item):
    prints.menu().aboutToShow.emit()
    assert item.isEnabled()
    item.trigger()
    desk.settle()


def previewed(desk):
    pages = pdf_pages(desk.dialog.pdf)
    desk.click("Close")
    return pages


def test_it_prints_a_crews_week_and_the_selected_or_open_jobs(desk, page):
    prints, held = page
    choose(desk, prints, prints.week_item)
    desk.fill({"Week of": "soon", "Crew": "Crew 2"})
    desk.click("Preview")
    assert "is not a date" in desk.text()
    desk.fill({"Week of": "2025-03-20"})
    desk.click("Preview")
    (week,) = previewed(desk)
    assert "Crew 2: week of 2025-03-17" in week

    choose(desk, prints, prints.sheets_item)
    assert (len(previewed(desk)), "4 open jobs" in prints.sheets_item.text()) == (4, True)
    held["selected"] = held["work"].jobs[1:2]
    choose(desk, prints, prints.sheets_item)
    (sheet,) = previewed(desk)
    assert "Pole 41" in sheet


def test_it_exports_and_says_why_it_cannot(desk, page, answer_files, tmp_path):
    prints, held = page
    for item, name in ((prints.calendar_item, "j.ics"), (prints.table_item, "j.xlsx")):
        answer_files(tmp_path / name)
        choose(desk, prints, item)
        assert (tmp_path / name).stat().st_size
    answer_files(tmp_path / "nowhere" / "j.csv")
    choose(desk, prints, prints.table_item)
    assert "nowhere" in desk.text()
    desk.click("OK")
    held["work"] = None
    prints.menu().aboutToShow.emit()
    assert not any(item.isEnabled() for item in prints.menu().actions() if item.text())
