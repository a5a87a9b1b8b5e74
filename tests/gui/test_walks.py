"""Four users' first walks through the program. Set LINEWARD_SHOTS to a folder to see each step."""

import os
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

from desk import cells
from helpers import DEMO_NOW, pdf_text, records
from lineward.gui.navigation import ReliabilityTab
from lineward.gui.shell.application import start
from lineward.support import clock
from lineward.views.notes.words import in_words

pytestmark = pytest.mark.slow


def test_night_shift(open_desk, monkeypatch, look):
    desk = open_desk(window=lambda: start(None))
    look(desk)
    for name in ("Valea Mare", "Podu Nou"):
        desk.press("Ctrl+Shift+N")
        desk.type(name)
        desk.press("Tab")
        desk.type("20")
        desk.press("Return")
    for step, letters in enumerate(["val", "pod", "val", "pod", "val"]):
        monkeypatch.setattr(
            clock, "now", lambda where=None, step=step: DEMO_NOW + timedelta(hours=step)
        )
        desk.press("Ctrl+L")
        desk.type(letters)
        look(desk)
        desk.press("Return")
        if step < 3:
            monkeypatch.setattr(
                clock,
                "now",
                lambda where=None, step=step: DEMO_NOW + timedelta(hours=step, minutes=20),
            )
            desk.press("Ctrl+K")
            look(desk)
            desk.press("Return")
    assert [record.duration_min for record in records(desk.workspace)] == [20, 20, 20, None, None]
    look(desk)
    desk.press("Ctrl+0", "Ctrl+3")
    desk.select(desk.find("Interruptions"), 4)
    desk.press("Return")
    desk.fill({"Duration (min)": "35"})
    desk.press("Return")
    assert records(desk.workspace)[0].duration_min == 35
    desk.press("Ctrl+Z")
    assert records(desk.workspace)[0].duration_min == 20
    look(desk)
    desk.press("Ctrl+Shift+P", "Return")
    look(desk)
    text = pdf_text(desk.dialog.pdf)
    assert text.index("2 lines still out") < text.index("5 interruptions")


@pytest.fixture
def utility_log(tmp_path):
    """The real workbook where it is at hand; otherwise a simulated one of the same shape."""
    if folder := os.environ.get("LINEWARD_REAL_DATA"):
        return Path(folder) / "logs" / "pge_epss_2022.xlsx", "APPLE HILL 2102"
    random = np.random.default_rng(0)
    circuits = np.r_[[0] * 20, random.integers(1, 150, 500)]
    with xlsxwriter.Workbook(tmp_path / "simulated.xlsx") as book:
        sheet = book.add_worksheet("Simulated")
        sheet.write_row(1, 0, ["Circuit", "Cause", "FNL", "Restoration Time minutes", "Customers"])
        for row, circuit in enumerate(circuits, 2):
            start_time = datetime(2022, 1, 1) + timedelta(
                minutes=int(random.triangular(0, 3e5, 5e5))
            )
            sheet.write_row(
                row,
                0,
                [
                    f"FEEDER {circuit}",
                    "Animal",
                    str(start_time),
                    int(random.integers(10, 300)),
                    900,
                ],
            )
    return tmp_path / "simulated.xlsx", "FEEDER 0"


def test_planners_first_hour(open_desk, utility_log, answer_files, look):
    desk = open_desk(window=lambda: start(None))
    answer_files(utility_log[0])
    desk.click("Import a log…")
    look(desk)
    desk.fill({"Answer": "FNL"})
    for _ in range(3):
        desk.click("Next")
        look(desk)
    desk.click("Import")
    look(desk)
    worst = cells(desk.find("Worst lines by failures"))
    assert (len(worst), worst[0][0]) == (20, utility_log[1])
    page = desk.page("Planning")
    assert "First, say what a failure costs" in desk.text()
    look(desk)
    desk.click("Edit prices")
    desk.fill({"Cost of a repair (EUR)": "5000", "Cost of a renewal (EUR)": "40000"})
    look(desk)
    desk.press("Return")
    assert "say what work can be done" in desk.text()
    look(desk)
    desk.press("Ctrl+P")
    look(desk)
    assert all(
        words in pdf_text(desk.dialog.pdf)
        for words in ("cannot yet show", "The costliest lines", utility_log[1])
    )
    assert "What to do instead" not in pdf_text(desk.dialog.pdf)
    desk.press("Escape")
    assert "What to do instead" in desk.text()
    desk.click("Use the example actions")
    desk.click("Edit prices")
    desk.fill(
        {
            "Price of a customer-minute (EUR)": "0.2",
            "Default length, for lines without one (km)": "30",
        }
    )
    desk.press("Return")
    desk.fill({"Budget (EUR a year)": "2000000"})
    look(desk)
    jobs = page.plan_view.plan.jobs
    assert 1_900_000 < sum(job.cost for job in jobs) <= 2_000_000
    assert all(job.action and job.benefit > job.cost for job in jobs)


def test_yearly_plan(demo_desk, look):
    desk = demo_desk
    view = desk.page("Planning").plan_view
    desk.fill({"Budget (EUR a year)": "1000000"})
    look(desk)
    desk.page("Planning", "Jobs")
    desk.select(view.programme, 1)
    desk.click("Pin…")
    desk.fill({"Date": "2025-09-01"})
    desk.press("Return")
    assert [job.due for job in view.plan.jobs if job.pinned] == [date(2025, 9, 1)]
    look(desk)
    desk.page("Planning", "Calendar")
    look(desk)
    for budget in ("1000000", "2000000"):
        desk.fill({"Budget (EUR a year)": budget})
        assert view.plan.planned.spend <= float(budget)
        desk.click("Save plan…")
        desk.press("Return")
    saved = desk.page("Planning", "Saved plans")
    desk.select(saved.list, 0, 1)
    assert '2,000,000 EUR" saves the most' in desk.text()
    look(desk)
    desk.select(saved.list, 0)
    desk.click("Adopt")
    look(desk)
    job = next(job for job in saved.plan_view.plan.jobs if not job.action)

    def verdict():
        desk.choose_line(job.line)
        verdict = desk.page("Reliability").views[ReliabilityTab.VERDICT]
        return float(verdict.named("forecast")[0].text.split()[5])

    before = verdict()
    due = desk.page("Overview").due
    desk.select(due, [(row[1], row[2][:7]) for row in cells(due)].index((job.line, "Renewal")))
    desk.click("Complete job…")
    desk.type("2h")
    look(desk)
    desk.press("Return")
    done = records(desk.workspace, line_id=job.line_id)[-1]
    assert (done.renewal, done.end, done.duration_min) == (True, desk.session.now(), 120)
    assert "Estimated: 1.4 a year" in in_words(job.reason)  # From the insulators, now as new.
    assert before - verdict() == pytest.approx(1.4, abs=0.15)
    look(desk)


def test_reader_of_the_chapter(demo_desk, look):
    desk = demo_desk
    assert {"20 kV (31)", "110 kV (10)"} <= {
        text for _, text in desk.window.bench.lines.model.rows
    }  # Fig. 14
    desk.choose_line("1 oel")
    desk.page("Lines", "Its data")  # Fig. 15
    assert [
        desk.find(name).text() for name in ("Length (km)", "Simple concrete pillars (pieces)")
    ] == ["90.589", "840"]
    look(desk)
    desk.page("Lines", "This line")
    desk.click("Unplanned interruption…")  # Fig. 16
    assert all(
        desk.find(name)
        for name in ("Duration (min)", "Undelivered energy (kWh)", "Component", "Reset")
    )
    desk.press("Escape")
    desk.page("Reliability")  # Fig. 17
    desk.fill({"Method": "Sarchiz"})
    assert ["Mean time between failures, MTBF", "31.7 days"] in [
        row[:2] for row in cells(desk.find("Indices"))
    ]
    look(desk)
    figures = {
        "Verdict": {"Wear graph (total time on test)"},
        "Histograms": {"Histogram of repair times", "Distribution of operating times"},
        "Reliability curves": {"Reliability and failure probability"},
    }
    desk.click("Evidence on wear")
    for tab, charts in figures.items():  # Figs. 18 to 20
        desk.page("Reliability", tab)
        assert charts <= desk.charts().keys()
        look(desk)
    desk.page("Planning", "Maintenance estimation")  # Figs. 21 and 22
    desk.fill({"Method": "Sarchiz"})
    assert "Reliability at the end" in desk.charts()
    look(desk)
    examples = desk.page("Studies").examples.menu().actions()
    for action, answer in zip(examples[1:3], ("Plan 16 renewals", "Plan 41 renewals"), strict=True):
        action.trigger()
        desk.settle()
        assert answer in desk.text()
    look(desk)
    examples[3].trigger()
    desk.settle()
    desk.click("Reliability by component and period")
    whole = cells(desk.find("Reliability after 120 days"))[-1]
    assert [float(cell) for cell in whole[1:]] == pytest.approx(
        [0.2593, 0.5058, 0.5501, 0.6012], abs=0.003
    )
    look(desk)
