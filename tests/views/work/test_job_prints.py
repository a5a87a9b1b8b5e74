"""Job sheets and the week's work, read back from paper."""

from dataclasses import replace
from datetime import date

import pytest

from helpers import AWKWARD, DEMO_AS_OF, DEMO_NOW, pdf_pages
from jobs_at_hand import MONDAY, busy_week, march, plan_with, planned, put
from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.notes.codes import Saved
from lineward.domain.notes.note import Note
from lineward.domain.plans.plan import Plan, PlanRequest
from lineward.domain.plans.saved import SavedPlan
from lineward.domain.register.lines import Line
from lineward.domain.register.settings import Settings
from lineward.domain.register.sites import Pieces, Site, renewal_site
from lineward.domain.register.whole_register import Register
from lineward.domain.register.working_days import WorkingDays
from lineward.reports import content, pdf
from lineward.services.lines import register
from lineward.services.plans import planning
from lineward.services.work.crew_calendar import load_work
from lineward.store import records
from lineward.support import clock
from lineward.support.document import Document, Table
from lineward.support.errors import InputError
from lineward.support.plain import from_plain, to_plain
from lineward.views.notes.words import in_words
from lineward.views.work import job_sheets, job_words, work_week


@pytest.fixture
def jobs(workspace, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda where=None: DEMO_NOW)
    return busy_week(workspace, AWKWARD)


def printed(document, paper="a4"):
    return pdf_pages(pdf.typeset(document, Settings(paper=paper), {}))


def lacking(page, *phrases):
    return [phrase for phrase in phrases if phrase not in page]


def sheet_facts(job):
    blocks = job_sheets.planned_sheets(plan_with(job))
    return dict(next(block for block in blocks if isinstance(block, Table)).rows)


@pytest.mark.parametrize(("paper", "part_rows"), [("a4", 4000), ("us-letter", 10)])
def test_each_job_has_one_sheet_with_all_that_its_crew_needs(
    workspace, jobs, monkeypatch, paper, part_rows
):
    monkeypatch.setattr(content, "PART_ROWS", part_rows)
    work = load_work(workspace)
    done, defect, trim, renewal, later = printed(job_sheets.sheets(work, work.jobs), paper)
    assert not lacking(done, "2025-03-04 08:00", "2025-03-04 09:30", "750", "100%")
    assert not lacking(defect, "Pole 41", "Urgent", "2025-03-07", "now late", "It is not known")
    assert not lacking(trim, AWKWARD, "2025-03-13", "11 km, 50%", "Trees fall", "Supply stays on")
    assert not lacking(renewal, "Glass insulators: 90", "6 hours, for 1,200", "County hospital")
    assert "pillars" not in renewal
    assert not lacking(later, "Not chosen", "counts no pieces", "Supply off", "Signature")


@pytest.mark.parametrize(
    ("component", "scope"),
    [
        ("", "Special metal pillars: 4\nGlass insulators: 9\nConductor: 12 km of AL 50"),
        ("poles", "Special metal pillars: 4"),
        ("Conductor", "Conductor: 12 km of AL 50"),
        ("Crossarms", "Crossarms, along 12 km; the register counts no pieces"),
    ],
)
def test_a_renewal_covers_the_pieces_of_its_component(component, scope):
    pieces = {"special_metal_pillars": 4, "glass_insulators": 9}
    line = Line(name="North", length_km=12, conductor_type="AL 50", **pieces)
    site = renewal_site(line, (), component, Register({}, {}, [], [], Settings()))
    assert sheet_facts(planned(component=component, site=site))["Scope"] == scope


def test_the_fullest_sheet_fits_on_letter_paper():
    pieces = tuple(Pieces("Simple concrete pillars", 1000) for _ in range(6))
    consumers = tuple(f"County hospital {n}" for n in range(30))
    site = Site(customers=9, consumers=consumers, pieces=pieces, conductor_km=9)
    job = planned(
        site=site, reason=Note(Saved.TEXT, fact="Worn through. " * 14), shares_outage=True
    )
    one = WorkJob.of_planned(job, in_words(job.reason))
    one = replace(one, job=replace(one.job, location="Pole 41", urgency="soon", deadline=MONDAY))
    sheet = Document("", job_sheets.job_sheet(one, "Job 1", "EUR", MONDAY), for_site=True)
    assert len(printed(sheet, "us-letter")) == 1


def test_a_sheet_says_what_is_not_known():
    old = sheet_facts(planned())
    assert (old["Scope"], old["Customers affected"][:15]) == ("The whole line", "It is not known")
    job = planned(action="Trim", share=0.5, length_km=20, site=Site(outage_hours=8))
    assert "stand-in length" in sheet_facts(job)["Scope"]
    said = sheet_facts(replace(job, shares_outage=True))["Customers affected"]
    assert not lacking(said, "Off for up to 8 hours", "not known", "shares one outage")


def test_a_saved_plan_holds_what_its_sheets_need(demo):
    plan = planning.plan(demo, PlanRequest(as_of=DEMO_AS_OF, budgets=(120_000,)))
    lines = register.load_register(demo).lines
    assert [job.site.customers for job in plan.jobs] == [
        lines[job.line_id].customers for job in plan.jobs
    ]
    assert plan.jobs and from_plain(Plan, to_plain(plan)).jobs == plan.jobs


def test_stored_jobs_share_an_outage_until_one_is_moved_away(workspace, jobs):
    line = {"line_id": jobs["trim"].line_id, "shares_outage": True}
    both = planned(action="Trim", **line), planned(component="Insulators", due=march(14), **line)
    result = to_plain(plan_with(*both))
    inputs = result.pop("request")
    with workspace.edit("Adopt") as edit:
        records.save(
            edit, SavedPlan(name="A", saved_at=DEMO_NOW, inputs=inputs, result=result, adopted=True)
        )

    def sharing():
        work = load_work(workspace)
        return [job_words.stored_title(one) for one in work.jobs if one.shares_outage]

    assert sharing() == ["Trim", "Renew Insulators"]
    put(workspace, jobs["renewal"], due=march(18))
    assert sharing() == []


@pytest.mark.parametrize("paper", ["a4", "us-letter"])
def test_each_crew_has_a_page_for_its_week(workspace, jobs, paper):
    first, second = printed(work_week.document(load_work(workspace)), paper)
    assert not lacking(first, "Crew 1: week of 2025-03-10 to 2025-03-16", "1 late job", "Pole 41")
    assert not lacking(first, "Wednesday 2025-03-12 Day off", "day 3 of 3", AWKWARD, "☐")
    assert not lacking(second, "Crew 2", "Renew Insulators", "Off for 6 hours", "No job planned")
    assert "Trim" not in second


def test_a_later_week_carries_in_only_what_is_late_and_shows_jobs_with_no_crew(workspace, jobs):
    first, second, no_crew = printed(work_week.document(load_work(workspace), march(26)))
    assert ("crossarm" in first, "Trim" in first, "Renew" in second) == (True, False, False)
    assert not lacking(no_crew, "Jobs with no crew", "South: Renew the line")


def test_a_job_on_a_day_off_is_not_lost(workspace, jobs):
    put(workspace, jobs["renewal"], due=march(16))
    (page,) = printed(work_week.document(load_work(workspace), crew=2))
    assert "Sunday 2025-03-16 (day off)" in page and "Renew Insulators" in page


@pytest.mark.parametrize(
    ("week", "day", "first"),
    [
        ("Mon-Fri", march(16), MONDAY),
        ("Mon-Sun", march(16), MONDAY),
        ("Sun-Thu", march(15), march(9)),
        ("Sun-Thu", march(16), march(16)),
        ("Sat-Wed", MONDAY, march(8)),
        ("Mon-Fri", None, date(2025, 3, 17)),
    ],
)
def test_a_week_begins_as_the_working_week_does(workspace, week, day, first):
    work = replace(load_work(workspace), calendar=WorkingDays(week), today=march(15))
    assert work_week.week_of(work, day)[0] == first


def test_an_unknown_crew_is_named(workspace, jobs):
    with pytest.raises(InputError, match=r"no crew 3\. Choose one from 1 to 2"):
        work_week.document(load_work(workspace), crew=3)
