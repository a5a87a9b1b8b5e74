from collections import Counter
from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest

from helpers import DEMO_AS_OF, add_line, add_record, codes, note_of
from lineward.analysis.fleet.assessment import Scope
from lineward.domain.log.interruptions import Interruption
from lineward.domain.notes.codes import Caution, Found, Item
from lineward.domain.notes.note import Note
from lineward.domain.plans.plan import Mark, PlanRequest
from lineward.domain.plans.saved import SavedPlan
from lineward.domain.register.lines import Consumer
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.services.plans.planning import plan
from lineward.services.reliability import assessing
from lineward.services.work import jobs
from lineward.services.workspace import undo
from lineward.studies.catalogue import KINDS, run_study
from lineward.support.errors import ConflictError, InputError
from lineward.views.notes.words import in_words
from lineward.views.plans import plan_summary as plans


def planned(workspace, **request):
    return plan(workspace, PlanRequest(**{"as_of": DEMO_AS_OF} | request))


@pytest.fixture
def steady(workspace):
    """Ten failures of two hours in a year, with no sign of wear."""
    line = add_line(
        workspace, records_from=date(2023, 1, 1), power_mw=2, energy_price=100, renewal_hours=3
    )
    for month in range(1, 11):
        add_record(workspace, line, datetime(2023, month, 15), 120)
    register.save(
        workspace,
        Consumer(
            line_id=line, name="Mill", power_mw=0.5, loss_per_mwh=80, loss_per_interruption=30
        ),
    )
    return lambda **more: plan(
        workspace, PlanRequest(as_of=date(2024, 1, 1), failure_cost=1000, renewal_cost=2000, **more)
    )


def test_every_loss_is_counted(steady):
    found = steady()
    (line,) = found.lines
    assert (line.failure_cost, line.renewal_cost) == pytest.approx(
        (1000 + 2 * 240 + 30, 2000 + 3 * 240)
    )
    assert (line.expected_failures, found.planned.total_cost) == pytest.approx(
        (10, 15_100), rel=1e-3
    )


def test_with_no_wear_the_plan_says_why_and_what_to_do(steady):
    blocks = {getattr(block, "name", ""): block for block in plans.summary(steady())}
    assert "cannot yet show whether there is wear" in blocks["plan"].text
    assert blocks["worst"].rows[0][-1] == pytest.approx(2720 / 1510)
    assert "instead" in blocks


def test_assumed_wear_is_labelled_and_still_explains_the_past(steady):
    found = steady(beta=2, effectiveness=1)
    assert plans.answer(found)[0].text.startswith("Under your assumptions")
    assert found.lines[0].interval_days == pytest.approx(
        (2720 / (1510 * 10 / 365**2)) ** 0.5, rel=1e-3
    )
    assert found.lines[0].idle_failures == pytest.approx(30, rel=1e-3)


def test_lines_without_costs_are_left_out_by_name(workspace, steady):
    add_line(workspace, "Priced", records_from=date(2023, 1, 1), failure_cost=1, renewal_cost=1)
    found = planned(workspace)
    assert ([line.line for line in found.lines], found.without_costs) == (["Priced"], ("North",))
    assert Caution.WITHOUT_COSTS in codes(found.cautions)


def test_some_of_the_demos_groups_wear_and_some_do_not(demo):
    verdicts = {
        group: assessing.assess(demo, Scope(group=group, as_of=DEMO_AS_OF)).units[0].wear.verdict
        for group in ("20 kV", "20 kV polluted area", "110 kV")
    }
    assert list(verdicts.values()) == ["increasing", "increasing", "no-evidence"]


@pytest.mark.parametrize("method", ["standard", "published"])
def test_each_years_budget_holds(demo, method):
    found = planned(demo, days=1095, budgets=(150_000, 300_000), method=method)
    spent = Counter()
    for job in found.jobs:
        spent[(job.due - DEMO_AS_OF).days // 365] += job.cost
    used = [spent[year] / budget for year, budget in enumerate((150_000, 300_000, 300_000))]
    assert 0.9 < max(used) <= 1
    assert sum(spent.values()) == pytest.approx(found.planned.spend)


def test_more_budget_saves_more_and_beats_a_fixed_cycle(demo):
    none, some, free = (planned(demo, budgets=budgets) for budgets in ((0,), (200_000,), ()))
    assert (none.jobs, none.saving) == ((), 0)
    assert 0 < some.saving < free.saving
    assert some.budget_prices[0] > 0
    assert free.saving_range[0] < free.saving < free.saving_range[1]
    ours, idle, cycle, worst_lines = map(free.saving_of, free.compared)
    assert ours > max(idle, cycle, worst_lines)
    assert all(job.benefit > job.cost for job in some.jobs)


def test_months_pins_and_exclusions(demo):
    first = next(job for job in planned(demo).jobs if not job.action)
    quiet = next(line for line in planned(demo).lines if line.interval_days is None)
    pin = Mark(quiet.line_id, "", DEMO_AS_OF + timedelta(days=100))
    found = planned(
        demo,
        jobs_per_month=2,
        closed_months=(12, 1, 2),
        pinned=(pin,),
        excluded=(Mark(first.line_id, first.component, first.due),),
    )
    assert max(Counter((job.due.year, job.due.month) for job in found.jobs).values()) == 2
    assert not {job.due.month for job in found.jobs} & {12, 1, 2}
    assert [(job.line_id, job.due.month) for job in found.jobs if job.pinned] == [
        (quiet.line_id, pin.day.month)
    ]
    assert (first.line_id, first.component) not in {
        (job.line_id, job.component) for job in found.jobs if not job.action
    }


@pytest.mark.parametrize(
    ("request_", "key"),
    [
        ({"days": 0}, "days"),
        ({"budgets": (1, 2)}, "budget"),
        ({"closed_months": tuple(range(1, 13))}, "closed_months"),
        ({"pinned": (Mark(2, "", date(2040, 1, 1)),)}, "pinned"),
        ({"pinned": (Mark(2, "", DEMO_AS_OF),), "budgets": (1,)}, "budget"),
        ({"method": "published", "beta": 2}, "beta"),
    ],
)
def test_contradictions_are_named(demo, request_, key):
    with pytest.raises(InputError) as refused:
        planned(demo, **request_)
    assert refused.value.key == key


@pytest.mark.parametrize("name", ["Aluniș – Nucet", "Zăvoi – Ulmet"])
def test_a_lines_study_agrees_with_the_fleets_plan(demo, name):
    line = register.find_line(demo, name)
    (outlook,) = plan(
        demo, PlanRequest(line_id=line.id, days=1460, actions=(), discount_rate=0)
    ).lines
    inputs = KINDS["renewals"].from_line(demo, line.id, {}).values | {
        "study": "renewals",
        "days": 1460,
    }
    found = run_study(inputs).answer.values
    assert found["renewals"] == [pytest.approx(len(outlook.dates), abs=1)]
    assert found["expected_failures"] == pytest.approx(outlook.expected_failures, rel=0.08)


def test_the_loop_from_plan_to_renewal(workspace, steady):
    made = steady(beta=2, days=730, budgets=(6000, 3000))
    plan_id = jobs.save_plan(workspace, made, "Two years").id
    add_record(workspace, 1, "2023-12-01", 500)
    (saved,) = register.listing(workspace, SavedPlan)
    assert saved.plan == made
    jobs.adopt_plan(workspace, plan_id, in_words)
    first, *rest = jobs.open_jobs(workspace)
    assert [one.job.due for one in (first, *rest)] == [job.due for job in made.jobs]
    done = Interruption(
        line_id=1, start=datetime(2023, 12, 20), duration_min=60, planned=True, renewal=True
    )
    record_id = jobs.complete_job(workspace, first.job, done).id
    assert jobs.open_jobs(workspace) == rest
    assert (
        steady(beta=2).lines[0].idle_failures
        < 0.7 * steady(beta=2, effectiveness=0.1).lines[0].idle_failures
    )
    with pytest.raises(ConflictError):
        jobs.complete_job(workspace, first.job, done)
    log.set_deleted(workspace, [record_id], True)
    assert len(jobs.open_jobs(workspace)) == len(made.jobs)
    jobs.adopt_plan(
        workspace, jobs.save_plan(workspace, replace(made, jobs=()), "Nothing").id, in_words
    )
    assert (
        jobs.open_jobs(workspace),
        [p.adopted for p in register.listing(workspace, SavedPlan)],
    ) == ([], [False, True])
    undo(workspace)
    assert len(jobs.open_jobs(workspace)) == len(made.jobs)


def weekly_log(workspace, first, weeks):
    line = add_line(workspace)
    for week in range(weeks):
        add_record(workspace, line, first + timedelta(weeks=week), 30)
    return line


def test_silence_in_the_log_is_pointed_out(workspace):
    line = weekly_log(workspace, datetime(2020, 1, 6), 100)
    assert assessing.forecast_fleet(workspace, date(2021, 12, 1)).cautions == []
    late = note_of(assessing.forecast_fleet(workspace, date(2022, 12, 1)).cautions, Found.GAP)
    assert (late["day"], late["days"]) == (date(2021, 11, 30), 366)
    add_record(workspace, line, datetime(2014, 1, 1), 30)
    found = planned(workspace, as_of=date(2021, 12, 1), failure_cost=1000, renewal_cost=800)
    stray = Note(Item.RECORD, line="North", day=date(2014, 1, 1))
    assert note_of(found.cautions, Found.EARLY_STRAYS)["strays"] == (stray,)
    assert not found.jobs
    typed = register.find_line(workspace, "North").with_typed_from(date(2018, 1, 1))
    register.save(workspace, typed)
    doubt = note_of(assessing.forecast_fleet(workspace, date(2021, 12, 1)).cautions, Found.SILENCE)
    assert (doubt["day"], doubt["end"]) == (date(2018, 1, 1), date(2020, 1, 6))


def test_a_long_flat_log_shows_no_wear(workspace):
    weekly_log(workspace, datetime(2020, 1, 6), 200)
    found = planned(workspace, as_of=date(2023, 11, 1), failure_cost=1000, renewal_cost=800)
    blocks = {getattr(block, "name", ""): block for block in plans.summary(found)}
    assert "the log shows no wear" in blocks["plan"].text
    assert (
        f"leaves room for an ageing exponent of up to {found.unseen_beta:.3g}"
        in blocks["instead"].text
    )


def test_a_known_age_leaves_less_room_for_unseen_wear(workspace):
    line_id = weekly_log(workspace, datetime(2020, 1, 6), 200)
    given = {"as_of": date(2023, 11, 1), "failure_cost": 1000, "renewal_cost": 800}
    unknown = planned(workspace, **given).unseen_beta
    line = register.load_register(workspace).lines[line_id]
    register.save(workspace, replace(line, commissioned=date(2020, 1, 1)))
    # The power law's own interval: β within a factor of exp(1.96/√n).
    assert planned(workspace, **given).unseen_beta == pytest.approx(1.149, abs=0.03)
    assert unknown > 1.5
    assert planned(workspace, beta=1.5, **given).unseen_beta is None


def test_a_plan_says_when_its_dates_are_too_far_apart(workspace):
    weekly_log(workspace, datetime(2020, 1, 6), 50)
    given = {"as_of": date(2021, 1, 1), "failure_cost": 1000, "renewal_cost": 50, "beta": 2}
    found = [planned(workspace, days=days, **given) for days in (730, 731)]
    assert 7 < found[0].lines[0].interval_days < 31
    assert [Caution.OFTENER_THAN_MONTHLY in codes(one.cautions) for one in found] == [False, True]


def test_a_rise_that_only_the_calendar_shows_gets_no_job_unless_assumed(workspace):
    line = add_line(workspace, records_from=date(2016, 1, 1))
    for n in range(1, 201):
        add_record(workspace, line, datetime(2016, 1, 1) + timedelta(round(200 * n**0.5)), 30)
    given = {"as_of": date(2023, 10, 1), "failure_cost": 1000, "renewal_cost": 5000}
    found = planned(workspace, **given)
    assert (found.jobs, found.lines[0].interval_days) == ((), None)
    assert found.lines[0].wear == "increasing"
    assert "does not show that renewals would help" in plans.answer(found)[0].text
    assert planned(workspace, **given, effectiveness=0.7).jobs
    assert Caution.RISE_UNEXPLAINED in codes(found.cautions)
    assert note_of(found.cautions, Caution.WEAR_WITHOUT_CAUSES)["share"] == 1


def test_a_plan_says_when_minor_work_counts_as_renewing_the_line(workspace):
    line = weekly_log(workspace, datetime(2020, 1, 6), 20)
    for month, part in ((2, ""), (4, "Warning sign")):
        add_record(
            workspace,
            line,
            datetime(2020, month, 1),
            60,
            planned=True,
            renewal=True,
            component=part,
        )
    found = planned(workspace, as_of=date(2020, 6, 1), failure_cost=1000, renewal_cost=800)
    assert note_of(found.cautions, Caution.MINOR_WORK)["component"] == "Warning sign"
