"""Paper states facts. The terminal, the JSON and a saved plan keep the remedies."""

from pathlib import Path

import pytest

from helpers import doubtful_log, orders_in, pdf_pages, pdf_text
from lineward.domain.plans.plan import PlanRequest
from lineward.domain.plans.saved import SavedPlan
from lineward.domain.register.settings import Settings
from lineward.reports import pdf
from lineward.services.lines import register
from lineward.services.plans import actions, planning
from lineward.services.work import jobs
from lineward.support.document import Document, Text
from lineward.support.errors import InputError
from lineward.support.text.advice import ALL, LITTLE, Advised

pytestmark = pytest.mark.usefixtures("qapp")
PRICES = ("--actions", "examples", "--failure-cost", 5000)
STUDIES = sorted((Path(__file__).parents[2] / "resources" / "studies").glob("*.toml"))


def test_paper_lists_the_facts_by_rank_and_leaves_out_what_is_for_the_screen():
    blocks = [
        Text(Advised("Small doubt.", "Enter the causes.", "causes", LITTLE), "caution"),
        Text(Advised("Large doubt.", rank=ALL), "caution"),
        Text(Advised("Each point is a plan.", "Pick one to adopt it."), "note"),
        Text(Advised("", "Ctrl+L logs one."), "note"),
    ]
    assumed = [Advised("", "Set the intervals.")]
    text = pdf_text(pdf.typeset(Document("T", blocks, assumed=assumed), Settings(), {}))
    assert "Cautions • Large doubt. • Small doubt. Each point is a plan. Data" in text
    assert "Assumed Nothing." in text


def test_an_error_that_is_shown_as_text_keeps_its_remedy_off_paper():
    error = InputError(Advised("A repair has no cost.", "Give --failure-cost."))
    text = pdf_text(pdf.typeset(Document("T", [Text(str(error), "caution")]), Settings(), {}))
    assert "Caution. A repair has no cost. Data" in text


def test_the_search_for_orders_finds_them():
    for order in ("Enter the causes.", "It is in File > Settings.", "Ctrl+L logs.", "Or --crews."):
        made = pdf.typeset(Document("T", [Text(f"A fact. {order}")]), Settings(), {})
        assert orders_in(made), order


@pytest.mark.parametrize(
    "report",
    [
        ("plan", *PRICES),
        ("line", "--line", "North", *PRICES),
        ("year",),
        ("indices",),
        ("effects",),
        ("log",),
        ("log", "--shift", 12),
    ],
    ids=lambda report: " ".join(map(str, report[:2])),
)
def test_no_report_on_a_doubtful_log_gives_an_order(workspace, location, cli, tmp_path, report):
    doubtful_log(workspace)
    assert cli("report", *report, "--db", location, "--out", tmp_path / "r.pdf").code == 0
    assert orders_in(tmp_path / "r.pdf") == []


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES, ids=lambda path: path.stem)
def test_no_study_gives_an_order(cli, tmp_path, study):
    assert cli("report", "study", study, "--out", tmp_path / "r.pdf").code == 0
    assert orders_in(tmp_path / "r.pdf") == []


def test_the_terminal_and_json_keep_the_remedy_that_paper_drops(workspace, location, cli, tmp_path):
    doubtful_log(workspace)
    flags = (*PRICES, "--db", location)
    said = "the work may save more than is shown."
    assert f"{said} Enter the causes." in " ".join(cli("plan", *flags).out.split())
    cautions = cli("plan", *flags, "--json").json["cautions"]
    assert any(text.endswith(f"{said} Enter the causes.") for text in cautions)
    cli("report", "plan", *flags, "--out", tmp_path / "r.pdf")
    signed = pdf_pages(tmp_path / "r.pdf")[0]
    assert (said in signed, "Signature" in signed, signed.count("Caution")) == (True, True, 1)


def test_a_saved_plan_keeps_its_notes(workspace):
    doubtful_log(workspace)
    actions.add_examples(workspace)
    plan = planning.plan(workspace, PlanRequest(failure_cost=5000))
    jobs.save_plan(workspace, plan, "Next year")
    (saved,) = register.listing(workspace, SavedPlan)
    assert len(plan.cautions) > 3
    assert saved.plan == plan
