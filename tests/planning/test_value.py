"""The one valuation, against a day-by-day sum that shares no code with it, and a closed form."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lineward.planning.valuing.rates import RENEWAL
from lineward.planning.valuing.schedules import Schedules
from lineward.planning.valuing.value import present_cost, value

DAYS = 1095
JOBS = st.lists(
    st.tuples(st.integers(RENEWAL, 2), st.integers(0, DAYS - 1)), max_size=6, unique=True
)


@pytest.fixture(scope="module")
def planned(small, wear):
    return small.planned(days=DAYS, discount_rate=0.08, **wear)


def schedule(planned, line, jobs):
    work = [planned.model.work_of(action)[line] for action, _ in jobs]
    days = np.array([day for _, day in jobs], float)
    empty = Schedules.empty(np.array([line]))
    return empty.adding(np.zeros(len(jobs), int), np.array(work, int), days, np.ones(len(jobs)))


def cost_day_by_day(planned, line, jobs):
    """After the plan, wear stays as the model holds it, whatever was done."""
    model, fitted = planned.model, planned.model.lines[line]
    (unit,) = fitted.units
    day = np.arange(DAYS + 3653) + 0.5
    age = unit.age_days + day
    for renewed in sorted(when for action, when in jobs if action == RENEWAL):
        age[renewed:] -= 0.8 * (age[renewed] - 0.5)
    worn = unit.alpha * 2 * age + unit.steady_per_day
    worn[DAYS:] = model.idle_wear.failures[line, -1] / model.timeline.period_days[-1]
    rate = fitted.external_per_day[:, None] + np.outer(fitted.wear_mix, worn)
    for number, action in enumerate(planned.actions):
        past = [-671] if (line, action.name) == (0, "Trim") else []  # 1 March 2022.
        strength = np.zeros(len(day))
        for done in sorted(past + [when for its, when in jobs if its == number]):
            life = (day - done) / action.lasts_days
            strength = np.where(day < done, strength, (life < 1) * (1 - life * action.fades))
        rate *= 1 - np.outer(model.actions[number].reduction, strength)
    cost = (1000 + 0.1 * fitted.customer_minutes) @ rate @ 1.08 ** (-day / 365.25)
    length_km = (50, 40, 60)[line]
    prices = {RENEWAL: 40_000, 0: 150 * length_km, 1: 100 * length_km + 600, 2: 900 * length_km}
    return cost + sum(prices[action] * 1.08 ** (-when / 365.25) for action, when in jobs)


@settings(max_examples=40)
@given(st.sampled_from([0, 2]), JOBS)
def test_a_schedule_saves_what_a_sum_day_by_day_says(planned, line, jobs):
    found = value(schedule(planned, line, jobs), planned.model, planned.prices)
    by_hand = cost_day_by_day(planned, line, []) - cost_day_by_day(planned, line, jobs)
    # Two jobs within one quarter are taken to overlap evenly there.
    assert found.saving - found.later.sum() == pytest.approx(by_hand, abs=0.01 * found.worth.sum())


@given(st.integers(0, 2), JOBS)
def test_the_jobs_worths_add_up_to_the_schedules_saving(planned, line, jobs):
    model, prices = planned.model, planned.prices
    both = Schedules.joined([schedule(planned, line, []), schedule(planned, line, jobs)])
    without, with_jobs = present_cost(both, model, prices)
    assert value(both, model, prices).saving == pytest.approx(without - with_jobs, abs=1e-6)


@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(0, 2), JOBS), min_size=2, max_size=4))
def test_a_schedules_cost_does_not_depend_on_what_is_valued_beside_it(planned, cases):
    each = [schedule(planned, *case) for case in cases]
    alone = [present_cost(one, planned.model, planned.prices)[0] for one in each]
    together = present_cost(Schedules.joined(each), planned.model, planned.prices)
    assert together == pytest.approx(alone, rel=1e-12)


@given(st.sets(st.integers(0, DAYS - 1), max_size=3))
def test_renewals_save_what_the_closed_form_says(planned, days):
    economics = planned.prices.economics[[2]]
    without, with_jobs = (
        economics.present_cost(np.array([sorted(its)], float), DAYS)[0] for its in ((), days)
    )
    jobs = schedule(planned, 2, [(RENEWAL, day) for day in days])
    found = value(jobs, planned.model, planned.prices)
    assert found.saving == pytest.approx(without - with_jobs, abs=1e-3 * found.cost.sum())


def test_a_late_job_is_worth_no_more_than_when_it_was_due(planned):
    late = schedule(planned, 0, [(0, 300)])
    on_time = value(schedule(planned, 0, [(0, 0)]), planned.model, planned.prices)
    chosen, held_up = (
        value(late, planned.model, planned.prices, np.array([due])) for due in (300.0, 0.0)
    )
    assert chosen.worth > held_up.worth == pytest.approx(on_time.worth * 1.08 ** (-300 / 365.25))
