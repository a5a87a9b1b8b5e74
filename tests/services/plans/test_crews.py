"""Plans that crews can carry out: their days, their limits, and what they work around."""

import itertools
from collections import defaultdict
from contextlib import closing
from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import crews
from calendars import money_of
from crews import GUARDS, NEW_YEAR, TRIM, broken_limits, planned
from helpers import DEMO_AS_OF, add_line, add_record, bring_in, note_of
from lineward.domain.jobs.clashes import clashes
from lineward.domain.jobs.stored import Job
from lineward.domain.notes.codes import Assumption
from lineward.domain.plans.plan import BY_HAND, Mark, PlanRequest
from lineward.services import marks
from lineward.services.lines import register
from lineward.services.plans import actions, planning
from lineward.services.work import job_changes, jobs
from lineward.services.work.crew_calendar import load_work
from lineward.services.workspace import open_scratch, undo
from lineward.support import clock
from lineward.support.errors import InputError
from lineward.views.notes.words import in_words
from lineward.views.plans import plan_summary
from lineward.views.work import progress

ROMANIAN_2025 = "01-01 01-02 01-06 01-07 01-24 04-18 04-21 05-01 06-09 08-15 12-01 12-25 12-26"
ROMANIAN_2026 = "01-01 01-02 01-06 01-07 04-10 04-13 05-01 06-01 11-30 12-01 12-25"
ROMANIAN = [f"2025-{day}" for day in ROMANIAN_2025.split()]
ROMANIAN += [f"2026-{day}" for day in ROMANIAN_2026.split()] + [
    "2027-01-01",
    "2027-01-06",
    "2027-01-07",
]


@pytest.fixture
def three():
    """Trimming them takes 100, 80 and 120 days, and the first two gain most for it."""
    with closing(crews.fleet([(50, 40, 20), (40, 30, 3), (60, 20, 3)])) as workspace:
        yield workspace


@pytest.fixture
def today(monkeypatch):
    monkeypatch.setattr(clock, "now", lambda where=None: datetime(2023, 12, 31, 12))


def days(found):
    return [(job.line, job.due, job.end, job.crew) for job in found.jobs]


def said(found):
    return " ".join(getattr(block, "text", "") for block in plan_summary.answer(found))


def test_one_crew_does_the_best_jobs_in_turn_and_says_what_another_would_add(three):
    one, two = (planned(three, TRIM, crews=count) for count in (1, 2))
    assert days(one) == [
        ("L1", NEW_YEAR, date(2024, 5, 17), 1),
        ("L2", date(2024, 5, 20), date(2024, 9, 6), 1),
    ]
    assert (one.binding, two.binding, len(two.jobs)) == (("crews",), (), 3)
    assert one.crew_use.one_more_saves == pytest.approx(two.saving - one.saving)
    assert "The crews' time is what limits this plan. The jobs take 180 of 261" in said(one)
    assert planned(three, TRIM, crews=2, budgets=(6000,)).binding == ("budget",)


def test_with_no_crews_jobs_keep_to_working_days_and_the_crews_needed_are_counted(three):
    found = planned(three, TRIM, work_week="Tue-Sat", holiday_country="ro", days_off="01-03")
    assert {(job.due, job.crew) for job in found.jobs} == {(date(2024, 1, 4), None)}
    assert "Its busiest month, January 2024, needs 3 crews" in said(found)


@pytest.mark.parametrize("seed", range(6))
def test_a_small_plan_gains_within_a_percent_of_brute_force(seed):
    assert 0.99 < crews.share_of_brute_force(seed, most_jobs=5) < 1.002


@pytest.mark.slow
@settings(max_examples=12)
@given(
    crew_count=st.sampled_from([None, 1, 2, 4]),
    horizon=st.sampled_from([45, 365, 400, 730]),
    budget=st.sampled_from([2e5, 1e6, 3e6]),
    per_month=st.sampled_from([None, None, 4]),
    closed=st.sets(st.sampled_from([1, 2, 5, 7, 12]), max_size=3),
    saturdays=st.booleans(),
    pin_week=st.integers(0, 2),
)
def test_every_schedule_keeps_every_limit(
    demo, crew_count, horizon, budget, per_month, closed, saturdays, pin_week
):
    known = register.load_register(demo)
    listed = [
        replace(one, months="Oct-Apr", outage_hours=3) if one.name == "Trim trees" else one
        for one in known.actions
    ]
    line = next(line for line in known.lines.values() if line.name == "Nucet – Salcia")
    pin = Mark(line.id, "Insulators", date(2025, 3, 19) + timedelta(weeks=pin_week))
    request = PlanRequest(
        as_of=DEMO_AS_OF,
        actions=tuple(listed),
        crews=crew_count,
        days=horizon,
        budgets=(budget,),
        jobs_per_month=per_month,
        closed_months=tuple(closed),
        work_week="Mon-Sat" if saturdays else None,
        pinned=(pin,),
    )
    found = planning.plan(demo, request)
    on_saturdays = ["2025-06-01", "2026-01-24", "2026-08-15", "2026-12-26"]
    week, months = f"11111{saturdays:d}0", {"Trim trees": (10, 11, 12, 1, 2, 3, 4)}
    assert broken_limits(found, week, ROMANIAN + on_saturdays, months) == []
    assert found.planned.spend == pytest.approx(sum(job.cost for job in found.jobs))
    shortest = {line.line: line.interval_days for line in found.lines}
    renewed = defaultdict(list)
    for job in found.jobs:
        for part in [zone.name for zone in job.zones] or [job.component]:
            renewed[job.line, part, job.action].append(job.due)
    for (line, _, action), dates in renewed.items():
        least_days = 365 if action else 0.85 * (shortest[line] or 0)
        assert all((b - a).days >= least_days for a, b in itertools.pairwise(dates))


def test_a_pin_keeps_its_day_and_its_crew(three):
    pin = Mark(2, "", date(2024, 8, 15), "Trim", crew=2)
    found = planned(three, TRIM, crews=2, pinned=(pin,))
    assert ("L2", pin.day, date(2024, 12, 4), 2) in days(found)
    assert broken_limits(found) == []


@pytest.mark.parametrize(
    ("pins", "request_", "words"),
    [
        (
            [(1, 1, 1), (2, 2, 1)],
            {"crews": 1},
            "Trim on L2 .* every crew is then busy, with Trim on L1",
        ),
        ([(1, 1, 1, 2), (2, 2, 1, 2)], {"crews": 2}, "crew 2 is then busy"),
        ([(1, 1, 1), (1, 3, 1)], {}, "the line then has another job"),
        ([(1, 1, 1), (1, 1, 15)], {}, "is pinned for 2024-01-01 too"),
        ([(1, 9, 15)], {}, "falls on a Sunday"),
        ([(1, 12, 25)], {"holiday_country": "US"}, "falls on a public holiday"),
        ([(1, 10, 1)], {"crews": 1}, "100 working days would run .* past the end"),
        ([(1, 5, 1)], {"closed_months": (7,)}, "would run into a closed month"),
        ([], {"work_week": "never"}, "names no working days"),
        ([], {"holiday_country": "Atlantis"}, "are not known"),
        ([], {"days_off": "24/12"}, "is not a day off"),
    ],
)
def test_limits_that_cannot_all_be_met_are_named(three, pins, request_, words):
    pinned = [Mark(line, "", date(2024, m, d), "Trim", *crew) for line, m, d, *crew in pins]
    with pytest.raises(InputError, match=words):
        planned(three, TRIM, pinned=tuple(pinned), **request_)


def test_a_job_that_fits_no_stretch_and_a_plan_with_no_working_day_are_named(three):
    found = planned(three, replace(TRIM, months="Jan-Apr"), crews=1)
    assert [job.line for job in found.jobs] == ["L2"]
    assert "Trim on L1 (100 days)" in said(found)
    weekend = planned(three, TRIM, start_on=date(2024, 1, 6), days=2)
    assert (weekend.jobs, "No working day in this plan" in said(weekend)) == ((), True)


def test_with_no_crews_a_job_longer_than_the_plan_runs_on(three):
    found = planned(three, TRIM, days=90)
    assert (len(found.jobs), broken_limits(found)) == (3, [])
    assert "Trim on L1 (until 2024-05-17)" in said(found)


@pytest.mark.parametrize(("crew_count", "parts"), [(40, 5), (None, 5), (3, 3)])
def test_crews_share_a_job_that_is_too_long_for_one(three, crew_count, parts):
    """It takes 600 crew-days. Enough crews do it in half a year, and fewer within the year."""
    long, asked = replace(TRIM, crew_days_per_km=12), {"line_id": 1, "crews": crew_count}
    found, (quick,) = planned(three, long, **asked), planned(three, TRIM, **asked).jobs
    assert [job.part for job in found.jobs] == list(range(1, parts + 1))
    assert {(job.due, job.crew_days) for job in found.jobs} == {(NEW_YEAR, 600 / parts)}
    assert (broken_limits(found), found.planned.jobs) == ([], parts)
    assert found.crew_use.crews_needed == parts
    for figure in ("share", "length_km", "cost", "benefit", "failures_avoided"):
        assert sum(getattr(job, figure) for job in found.jobs) == pytest.approx(
            getattr(quick, figure)
        )
    assert Assumption.SHARED_JOBS in {note.code for note in found.assumed}


def test_a_long_job_runs_over_the_end_of_a_year(three):
    found = planned(three, replace(TRIM, crew_days_per_km=12), line_id=1, crews=1, days=1095)
    assert (days(found), broken_limits(found)) == ([("L1", NEW_YEAR, date(2026, 4, 17), 1)], [])


def test_the_parts_of_a_shared_job_do_not_clash_and_are_planned_once_when_moved(three, today):
    actions.save(three, replace(TRIM, crew_days_per_km=12))
    request = PlanRequest(**crews.PRICES, line_id=1, crews=5)
    saved = jobs.save_plan(three, planning.plan(three, request), "A")
    jobs.adopt_plan(three, saved.id, in_words)
    assert clashes(load_work(three)) == {}
    for one, day in zip(jobs.open_jobs(three), (date(2024, 2, 5), date(2024, 3, 4)), strict=False):
        job_changes.move_job(three, one.job, day, one.job.crew)
    again = planning.plan(three, planning.with_standing_marks(three, request))
    assert {job.due for job in again.jobs} == {date(2024, 2, 5)}
    assert sum(job.share for job in again.jobs) == pytest.approx(1)


def test_once_one_part_of_a_shared_job_is_begun_the_others_stay(three, today, monkeypatch):
    actions.save(three, replace(TRIM, crew_days_per_km=12))
    request = PlanRequest(**crews.PRICES, line_id=1, crews=3)
    jobs.adopt_plan(three, jobs.save_plan(three, planning.plan(three, request), "A").id, in_words)
    monkeypatch.setattr(clock, "now", lambda where=None: datetime(2024, 1, 8, 12))
    begun, moved, _ = (one.job for one in jobs.open_jobs(three))
    job_changes.begin_job(three, begun, date(2024, 1, 2))
    job_changes.move_job(three, moved, date(2024, 2, 5), moved.crew)
    request = planning.with_standing_marks(three, replace(request, as_of=date(2024, 1, 9)))
    again = planning.plan(three, request)
    assert (again.jobs, sorted(job.crew for job in again.kept)) == ((), [1, 2, 3])
    jobs.adopt_plan(three, jobs.save_plan(three, again, "B").id, in_words)
    assert (len(jobs.open_jobs(three)), clashes(load_work(three))) == (3, {})


def test_shared_work_keeps_two_pins_and_a_limit_on_the_jobs_of_a_month(three):
    long = replace(TRIM, crew_days_per_km=12, lasts_years=0.5)
    pins = tuple(Mark(1, "", date(2024, month, 1), "Trim") for month in (1, 7))
    assert {job.due for job in planned(three, long, line_id=1, pinned=pins).jobs} == {
        pin.day for pin in pins
    }
    found = planned(three, replace(long, lasts_years=4), line_id=1, jobs_per_month=3)
    assert ([job.part for job in found.jobs], broken_limits(found)) == ([1, 2, 3], [])


def test_where_a_line_has_time_for_one_job_it_gets_the_better(three):
    """Guards lose more by waiting for each of their days, but trimming gains far more."""
    trim, guards = (
        replace(TRIM, crew_days_per_km=0.8),
        replace(GUARDS, lasts_years=1, cost_per_km=1),
    )
    closed = tuple(range(1, 11))
    found = planned(
        three, trim, replace(guards, crew_days_per_km=0.1), line_id=1, closed_months=closed
    )
    assert [job.action for job in found.jobs] == ["Trim"]


def test_no_job_runs_past_its_lines_retirement(three):
    line = register.find_line(three, "L1")
    register.save(three, replace(line, retired_on=date(2024, 5, 1)))
    cheap = replace(TRIM, cost_per_km=1)
    assert planned(three, cheap, line_id=1).jobs == ()
    assert len(planned(three, replace(cheap, crew_days_per_km=0.1), line_id=1).jobs) == 1
    with pytest.raises(InputError, match="falls after the line is retired"):
        planned(three, cheap, pinned=(Mark(1, "", date(2024, 6, 3), "Trim"),))


def test_a_limit_is_named_only_where_lifting_it_would_help(three):
    assert planned(three, TRIM, days=730, budgets=(0, 20_000)).binding == ("budget",)
    assert planned(three, TRIM, jobs_per_month=0, budgets=(5000,)).binding == ()
    assert planned(three, replace(TRIM, crew_days_per_km=9), crews=1, budgets=(5000,)).binding == (
        "crews",
    )


def test_the_budget_is_not_blamed_for_what_the_crews_cannot_do(three):
    """Trimming costs 5,000, 4,000 and 6,000, and one crew has time for two of the lines."""
    few_crews = planned(three, TRIM, crews=1, budgets=(12_000,))
    assert (few_crews.planned.spend, few_crews.binding) == (9000, ("crews",))
    little_money = planned(three, TRIM, crews=3, budgets=(12_000,))
    assert (little_money.planned.spend, little_money.binding) == (9000, ("budget",))
    assert "too little for the next job that would pay" in said(little_money)
    assert planned(three, TRIM, crews=3, budgets=(15_000,)).binding == ()


@pytest.mark.parametrize("work", ["Trim", ""])
def test_delaying_a_job_never_makes_it_look_better(three, work):
    """The past trimming fades, and the line wears, so a later job would find more to prevent."""
    add_record(three, 1, datetime(2021, 6, 1), 0, planned=True, action="Trim")
    fading = replace(TRIM, fades=True, crew_days_per_km=None)
    asked = {"line_id": 1} | (
        {} if work else {"beta": 2, "renewal_cost": 20_000, "resting": ("trim",)}
    )
    seen = []
    for day in (None, date(2024, 2, 15), date(2024, 6, 3), date(2024, 9, 16)):
        found = planned(three, fading, pinned=(Mark(1, "", day, work),) if day else (), **asked)
        job = found.jobs[0]
        assert job.due == (day or NEW_YEAR)
        seen.append((found.saving, job.benefit, job.failures_avoided, -job.payback_years))
    for sooner, later in itertools.pairwise(seen):
        assert later[0] < sooner[0]
        assert all(b <= a + 1e-9 * abs(a) for a, b in zip(sooner, later, strict=True))


def test_jobs_on_one_line_share_an_outage_where_that_is_cheaper(three):
    """Guards must wait for April. Trimming waits with them only for a dear outage."""

    def both(hours):
        trim = replace(TRIM, outage_hours=hours, crew_days_per_km=0.1)
        guards = replace(GUARDS, outage_hours=2 * hours, crew_days_per_km=0.1, months="Apr-Dec")
        return planned(three, trim, guards, line_id=1, crews=1)

    apart, together = both(0.01), both(4)
    assert [(job.due, job.shares_outage) for job in apart.jobs] == [
        (NEW_YEAR, False),
        (date(2024, 4, 1), False),
    ]
    assert [(job.due, job.outage_cost, job.shares_outage) for job in together.jobs] == [
        (date(2024, 3, 25), 0, True),
        (date(2024, 4, 1), pytest.approx(8 * 60 * 100 * 0.1), True),
    ]
    own = [(job.benefit - job.cost - job.outage_cost, job.due - NEW_YEAR) for job in together.jobs]
    worth = sum(gain * 1.05 ** -(wait.days / 365.25) for gain, wait in own)
    assert together.saving == pytest.approx(worth)


@pytest.fixture
def seasons():
    """Two lines on which birds strike in April and May, and trees in September and October."""
    with closing(open_scratch()) as workspace:
        rows = []
        for number, name in enumerate(("L1", "L2")):
            add_line(workspace, name, length_km=40, customers=100, records_from=date(2020, 1, 1))
            for year, (cause, month) in itertools.product(
                range(2020, 2024), (("Bird", 4), ("Tree", 9))
            ):
                days_in = range(number, 60, 12 if cause == "Bird" else 6)
                rows += [
                    f"{name},{date(year, month, 1) + timedelta(n)},60,{cause},100" for n in days_in
                ]
        bring_in(workspace, "\n".join(["line,start,duration_min,cause,customers", *rows]))
        yield workspace


@pytest.mark.parametrize("rate", [0, 0.05])
def test_work_comes_before_the_season_of_its_failures(seasons, rate):
    """Trimming gains more, but its failures come later in the year."""
    found = planned(seasons, replace(TRIM, crew_days_per_km=1), GUARDS, crews=1, discount_rate=rate)
    assert [job.action for job in found.jobs] == ["Guards", "Guards", "Trim", "Trim"]
    assert all(job.due.month <= (9 if job.action == "Trim" else 4) for job in found.jobs)


def test_fading_work_waits_until_its_season_is_near(seasons):
    (job,) = planned(
        seasons, replace(TRIM, fades=True, lasts_years=2, crew_days_per_km=None), line_id=1
    ).jobs
    assert date(2024, 7, 1) <= job.due <= date(2024, 9, 15)
    # Ten faults a year, half of them prevented when fresh; the work is about 0.1 and 1.1 years old.
    assert job.failures_avoided == pytest.approx(10 * 0.5 * (0.95 + 0.45), rel=0.1)


def add_job(workspace, **fields):
    job = Job(line_id=3, work=BY_HAND, name="Replace pole 12", urgency="soon", **fields)
    return job_changes.save_hand_job(workspace, job, first_day=job.due)


def test_a_job_by_hand_takes_crew_time_and_money(three, today):
    add_job(three, due=NEW_YEAR, crew_days=10, cost=2000, deadline=date(2024, 1, 31))
    found = planned(three, TRIM, crews=1, budgets=(10_000,))
    (kept,) = found.kept
    assert (kept.due, kept.end, kept.crew) == (NEW_YEAR, date(2024, 1, 12), 1)
    assert days(found) == [("L1", date(2024, 1, 15), date(2024, 5, 31), 1)]
    assert "It works around 1 open job, which takes 2,000 EUR more" in said(found)
    assert "more than its budget" in said(planned(three, TRIM, budgets=(1000,)))
    pin = Mark(1, "", NEW_YEAR, "Trim")
    assert "cannot end before 2024-05-31" in said(planned(three, TRIM, crews=1, pinned=(pin,)))
    assert planned(three, TRIM, as_of=date(2023, 6, 1)).kept == ()


def test_planning_again_keeps_what_is_begun_or_moved(three, today, monkeypatch):
    actions.save(three, TRIM)
    jobs.adopt_plan(three, jobs.save_plan(three, planned(three, crews=2), "A").id, in_words)
    by_line = {one.line.name: one.job for one in jobs.open_jobs(three)}
    monkeypatch.setattr(clock, "now", lambda where=None: datetime(2024, 1, 8, 12))
    job_changes.begin_job(three, by_line["L1"], date(2024, 1, 2))
    job_changes.move_job(three, by_line["L2"], date(2024, 8, 15), 1)

    def again():
        request = PlanRequest(**crews.PRICES | {"as_of": date(2024, 1, 9), "crews": 2})
        return planning.plan(three, planning.with_standing_marks(three, request))

    found = again()
    assert [(job.line, job.begun, job.due, job.end) for job in found.kept] == [
        ("L1", True, date(2024, 1, 2), date(2024, 5, 20))
    ]
    assert [(job.line, job.due, job.pinned) for job in found.jobs] == [
        ("L3", date(2024, 1, 9), False),
        ("L2", date(2024, 8, 15), True),
    ]
    assert (found.jobs[1].crew, broken_limits(found)) == (1, [])
    undo(three)
    assert not any(job.pinned for job in again().jobs)


def test_a_renewal_that_is_begun_is_not_planned_again(three, today, monkeypatch):
    worn = {"beta": 2, "effectiveness": 1, "renewal_cost": 50_000, "line_id": 1}
    first = planned(three, **worn)
    assert [(job.due, job.crew_days) for job in first.jobs] == [(NEW_YEAR, 5)]
    assert note_of(first.assumed, Assumption.RENEWAL_CREW_DAYS) == {"crew_days": 5, "jobs": 1}
    jobs.adopt_plan(three, jobs.save_plan(three, first, "A").id, in_words)
    monkeypatch.setattr(clock, "now", lambda where=None: datetime(2024, 1, 2, 12))
    job_changes.begin_job(three, jobs.open_jobs(three)[0].job, NEW_YEAR)
    again = planned(three, **worn, as_of=date(2024, 1, 3))
    assert (again.jobs, len(again.kept)) == ((), 1)


def test_an_exclusion_outlasts_its_day(three, today):
    marks.change(three, "Exclude", exclude=[Mark(1, "", date(2023, 11, 1), "Trim")])
    request = planning.with_standing_marks(three, PlanRequest(actions=(TRIM,), **crews.PRICES))
    assert {job.line for job in planning.plan(three, request).jobs} == {"L2", "L3"}


def test_each_point_of_the_budget_curve_is_the_plan_of_that_budget(three):
    request = PlanRequest(actions=(TRIM, GUARDS), crews=2, **crews.PRICES)
    curve = planning.budget_curve(three, request)
    assert [point.saving for point in curve] == sorted(point.saving for point in curve)
    assert curve[-1].saving == pytest.approx(planning.plan(three, request).saving)
    found = planning.plan(three, replace(request, budgets=(curve[-3].budget,)))
    assert (len(found.jobs), found.saving) == curve[-3][1:3]
    assert curve[-3].customer_minutes == pytest.approx(found.planned.customer_minutes)


class Year:
    """Two crews have adopted the trimming of three lines, and days go by."""

    def __init__(self, workspace, monkeypatch):
        self.workspace, self.monkeypatch = workspace, monkeypatch
        actions.save(workspace, TRIM)
        self.on(date(2023, 12, 31))
        self.adopt(self.plan())

    def on(self, day):
        self.today = day
        self.monkeypatch.setattr(clock, "now", lambda where=None: clock.midnight(day))

    def plan(self, **asked):
        given = crews.PRICES | {"as_of": self.today + timedelta(1), "crews": 2} | asked
        request = planning.with_standing_marks(self.workspace, PlanRequest(**given))
        return planning.plan(self.workspace, request)

    def adopt(self, found):
        saved = jobs.save_plan(self.workspace, found, "A plan")
        return jobs.adopt_plan(self.workspace, saved.id, in_words)

    def job(self, line):
        (job,) = [one.job for one in jobs.open_jobs(self.workspace) if one.line.name == line]
        return job

    def clashes(self):
        return clashes(load_work(self.workspace))


@pytest.fixture
def year(three, monkeypatch):
    return Year(three, monkeypatch)


@pytest.mark.parametrize(
    ("pinned", "then"),
    [
        (date(2024, 1, 10), date(2024, 1, 10)),
        (date(2024, 1, 8), date(2024, 1, 11)),
        (date(2025, 3, 3), date(2025, 3, 3)),
    ],
    ids=["today", "overdue", "after the plan"],
)
def test_a_job_pinned_outside_the_next_plan_stays_once(year, pinned, then):
    moved = year.job("L2")
    job_changes.move_job(year.workspace, moved, pinned, 2)
    year.on(date(2024, 1, 10))
    for _ in range(2):
        found = year.plan()
        assert "L2" not in {job.line for job in found.jobs}
        assert ("pinned to a day after this plan" in said(found)) == (pinned.year == 2025)
        year.adopt(found)
        job = year.job("L2")
        assert (job.id, job.due, job.crew, year.clashes()) == (moved.id, then, 2, {})


def test_a_later_plan_works_around_jobs_that_run_into_it_and_names_late_ones(year):
    found = year.plan(start_on=date(2024, 3, 1), actions=(TRIM, GUARDS))
    assert {job.line for job in found.kept} >= {"L1", "L2"}
    assert (bool(found.jobs), broken_limits(found)) == (True, [])
    assert "should have begun" not in said(found)
    year.on(date(2024, 2, 1))
    assert "2 jobs that should have begun" in said(year.plan(start_on=date(2024, 3, 1)))


def test_begun_jobs_hold_their_own_crew_and_count_in_the_next_plans_progress(year):
    year.on(date(2024, 1, 3))
    for line in ("L1", "L2"):
        job_changes.move_job(year.workspace, year.job(line), NEW_YEAR, 1)
        job_changes.begin_job(year.workspace, year.job(line), NEW_YEAR)
    found = year.plan()
    assert ([job.crew for job in found.kept], days(found)[0][3]) == ([1, 1], 2)
    second = max(("L1", "L2"), key=lambda line: year.job(line).id)
    assert f"Crew 1 has Trim on {second} under way beside another job" in said(found)
    year.adopt(found)
    account = money_of(year.workspace)
    done = progress.figures(load_work(year.workspace), account).figures[-1]
    assert (done.value, done.note) == ("0 of 3", "2 begun, 1 to come")
    assert (account.approved, account.forecast) == (15_000, 15_000)


def test_adopting_an_older_plan_leaves_the_jobs_that_were_moved_since(year):
    by_hand = add_job(year.workspace, due=date(2024, 12, 2), crew_days=1).id
    older = year.plan(budgets=(1e6,))
    job_changes.move_job(year.workspace, year.job("L2"), date(2024, 8, 15), 1)
    stored = next(one.job for one in jobs.open_jobs(year.workspace) if one.job.id == by_hand)
    job_changes.move_job(year.workspace, stored, date(2024, 12, 16), 2)
    assert "Left where you put them since it was made: 2 jobs" in str(year.adopt(older))
    assert year.job("L2").due == date(2024, 8, 15)
    assert jobs.open_jobs(year.workspace)[-1].job.due == date(2024, 12, 16)


def test_only_an_urgent_job_by_hand_stays_in_a_closed_month(three, today):
    add_job(three, due=date(2024, 1, 10), crew_days=2)
    urgent = Job(line_id=1, work=BY_HAND, name="Fallen pole", urgency="urgent", due=NEW_YEAR)
    job_changes.save_hand_job(three, urgent, first_day=NEW_YEAR)
    found = planned(three, TRIM, crews=2, closed_months=(1,))
    assert [job.due for job in found.kept] == [NEW_YEAR, date(2024, 2, 1)]
    assert "Replace pole 12 on L3 moves to 2024-02-01" in said(found)
