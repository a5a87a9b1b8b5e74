from dataclasses import dataclass, fields, replace

from helpers import DEMO_NOW
from jobs_at_hand import MONDAY, TRIM, march, plan_with, planned
from lineward.domain.notes.codes import Assumption, Saved
from lineward.domain.notes.note import Note
from lineward.domain.plans.plan import ActionUsed, LineOutlook, Mark, PlannedJob, PlanRequest
from lineward.domain.plans.saved import SavedPlan
from lineward.domain.register.working_days import WorkingDays
from lineward.support.plain import to_plain
from lineward.views.plans import plan_comparison, plan_inputs

NORTH = LineOutlook(
    line_id=1,
    line="North",
    dates=(),
    expected_failures=1,
    idle_failures=1,
    interval_days=None,
    failure_cost=5000,
    renewal_cost=None,
    wear="no-evidence",
)


def compared(*plans):
    saved = []
    for name, plan in zip("ABC", plans, strict=False):
        result = to_plain(plan)
        inputs = result.pop("request")
        saved.append(SavedPlan(name=name, saved_at=DEMO_NOW, inputs=inputs, result=result))
    return plan_comparison.comparison(
        [one.plan for one in saved], [one.name for one in saved]
    ).blocks


def asked(**request):
    return plan_with(request=PlanRequest(**request), lines=(NORTH,))


def test_every_field_of_a_request_has_a_planners_words():
    worded = {*plan_inputs.WORDING, *plan_inputs.LISTS}
    assert worded == {field.name for field in fields(PlanRequest)}


def test_a_field_with_no_words_is_still_shown(monkeypatch):
    @dataclass(frozen=True, kw_only=True)
    class Wider(PlanRequest):
        night_shifts: int = 0

    monkeypatch.setattr(plan_inputs, "PlanRequest", Wider)
    plans = [plan_with(request=Wider(night_shifts=shifts)) for shifts in (0, 2)]
    assert plan_inputs.differences(plans, "AB")[0].rows == [("Night shifts", "0", "2")]


def test_the_inputs_that_differ_come_first():
    other = asked(
        budgets=(1000.5, 2000),
        closed_months=(12, 1),
        pinned=(Mark(1, "", MONDAY, "Trim", 2),),
        excluded=(Mark(1, "Pillars", MONDAY),),
        crews=3,
        discount_rate=0.05,
    )
    assert compared(asked(), other)[0].rows == [
        ("Budget by year", "no limit", "1,000.5 EUR; 2,000 EUR"),
        ("Months closed to work", "none", "January, December"),
        ("Pinned: North, Trim", "no", "2025-03-10, crew 2"),
        ("Excluded: North, Renew Pillars", "no", "2025-03-10"),
        ("Crews", "as many as needed", "3"),
        ("Discount rate a year", "0%", "5%"),
    ]


def test_what_a_request_left_to_the_database_is_compared_too():
    def using(*actions):
        return tuple(ActionUsed(action=action, reduction=0.5) for action in actions)

    def data(*sentences):
        return tuple(Note(Saved.TEXT, fact=one) for one in sentences)

    first = replace(
        asked(), actions=using(TRIM), calendar=WorkingDays(), data=data("9 failures.", "Same.")
    )
    kept = PlannedJob(
        job_id=1, line_id=1, line="North", title="Mend", due=MONDAY, end=MONDAY, crew=1, cost=50
    )
    second = replace(
        first,
        actions=using(replace(TRIM, cost_per_km=120, version=2), replace(TRIM, name="Guards")),
        calendar=WorkingDays("Mon-Sat"),
        kept=(kept,),
        lines=(replace(NORTH, failure_cost=6000),),
        data=data("12 failures.", "Same."),
        assumed=(
            Note(Assumption.MINUTE_PRICE, price=0.2, currency="EUR"),
            Note(Assumption.DISCOUNT, rate=0.05),
        ),
    )
    table, *notes, lead = compared(first, second)[:5]
    assert "savings are not alike" in lead.text
    assert table.rows == [
        ("Trim: cost per km", "100 EUR", "120 EUR"),
        ("Action: Guards", "not listed", "listed"),
        ("Working week", "Mon-Fri", "Mon-Sat"),
        ("Kept: North, Mend", "not kept", "2025-03-10, crew 1, 50 EUR"),
        ("Whole cost of a failure on North", "5,000 EUR", "6,000 EUR"),
    ]
    assert [note.text for note in notes] == [
        'Data of "A": 9 failures.',
        'Data of "B": 12 failures.',
        'Assumed in "B": A customer-minute is worth 0.2 EUR.',
    ]


def test_the_same_inputs_are_said_to_be_so():
    blocks = compared(asked(closed_months=(1, 2)), asked(closed_months=(2, 1)))
    assert (blocks[0].name, blocks[-1].name) == ("same", "same-jobs")


def test_jobs_that_differ_show_days_and_crew():
    plans = plan_with(planned()), plan_with(planned(end=march(12), crew=2))
    assert compared(*plans)[-1].rows == [
        ("North", "Renew the line", "2025-03-10", "2025-03-10 to 2025-03-12, crew 2")
    ]
