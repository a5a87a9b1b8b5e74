"""The page that is signed, and the parts that are choices."""

from dataclasses import replace

import pytest

from helpers import DEMO_AS_OF, pdf_pages, pdf_text
from lineward.domain.notes.codes import Assumption, Reason, Saved
from lineward.domain.notes.note import Note
from lineward.domain.plans.plan import PlanRequest
from lineward.domain.register.settings import Settings
from lineward.reports import pdf
from lineward.services.plans import planning
from lineward.views.notes.words import in_words
from lineward.views.plans import plan_assumptions, plan_reports

pytestmark = pytest.mark.usefixtures("qapp")


def pages_of(plan, paper="us-letter"):
    document = plan_reports.report(plan)
    return pdf_pages(pdf.typeset(document, Settings(paper=paper), dict(pdf.drawn(document))))


@pytest.fixture(scope="module")
def plan(demo):
    return planning.plan(demo, PlanRequest(as_of=DEMO_AS_OF, budgets=(400_000,)))


def test_the_signature_shares_its_page_with_every_assumption_and_caution(plan):
    cautions = tuple(
        Note(Saved.TEXT, fact=f"Doubt {n}x. {'It takes many words to say. ' * 7}")
        for n in range(12)
    )
    first = pages_of(replace(plan, cautions=cautions))[0]
    wanted = [
        *(f"Doubt {n}x" for n in range(12)),
        *map(in_words, plan.assumed),
        "Net saving",
        "Signature",
    ]
    assert [words for words in wanted if words not in first] == []


def test_assumptions_are_ranked_by_the_spend_that_rests_on_them(plan):
    used = replace(plan.actions[0], action=replace(plan.actions[0].action, example=True))
    job = replace(plan.jobs[0], action=used.action.name, line="A", length_km=40, cost=900)
    jobs = (job, replace(job, line="B", cost=100))
    assumed = (
        Note(Assumption.PUBLISHED_OMITS),
        Note(Assumption.DEFAULT_LENGTH, length_km=40, lines=["B"]),
        Note(Assumption.DISCOUNT, rate=0.05),
    )
    changed = replace(plan, actions=(used,), jobs=jobs, without_length=("B",), assumed=assumed)
    found = plan_assumptions.ranked(changed)
    assert [one.subject for one in found] == ["Example figures", "Prices", "Lengths", "Other"]
    assert found[2].text.endswith("1 job, with 10% of the spend.")


def test_jobs_on_lines_with_no_such_fault_yet_are_counted_among_the_assumptions(plan):
    reasons = (Note(Reason.GROUP_RATE), Note(Reason.OWN_RECORD))
    jobs = tuple(replace(plan.jobs[0], reason=reason, cost=100) for reason in reasons)
    said = {one.subject: one.text for one in plan_assumptions.ranked(replace(plan, jobs=jobs))}
    assert said["No such fault yet"].endswith("1 job, with 50% of the spend.")


def test_a_plans_own_sentences_are_sorted_into_their_subjects(demo):
    request = PlanRequest(
        as_of=DEMO_AS_OF, failure_cost=900, renewal_cost=5e4, beta=2, budgets=(1,)
    )
    said = {one.subject: one.text for one in plan_assumptions.ranked(planning.plan(demo, request))}
    prices = ("A repair costs", "A renewal costs", "customer-minute", "discounted")
    assert [words for words in prices if words not in said["Prices"]] == []
    assert "ageing exponent of 2" in said["Wear"]


def test_a_plan_with_no_jobs_is_at_most_three_pages_however_many_lines(demo):
    idle = planning.plan(demo, PlanRequest(as_of=DEMO_AS_OF, budgets=(1,), days=5 * 365))
    names = tuple(f"Line {n}" for n in range(2000))
    assert not idle.jobs
    assert len(pages_of(replace(idle, lines=idle.lines * 50, without_length=names))) <= 3


@pytest.mark.parametrize("flag", [None, "--job-sheets", "--every-line"])
def test_job_sheets_and_every_line_are_printed_only_when_asked_for(cli, tmp_path, flag):
    flags = ["--demo", "--line", "Aluniș – Nucet", *filter(None, [flag])]
    assert cli("report", "plan", *flags, "--out", tmp_path / "r.pdf").code == 0
    text = pdf_text(tmp_path / "r.pdf")
    assert ("To fill in on site" in text) == (flag == "--job-sheets")
    assert ("Failures with the plan" in text) == (flag == "--every-line")
