"""The study of how much maintenance to do."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lineward.services.workspace import Workspace
from lineward.studies.efficiency import estimate_efficiency, recent_renewals_per_year
from lineward.studies.from_log import line_facts
from lineward.studies.kinds import Answer, Filled, InputGroup, Kind, Values, built
from lineward.studies.papers import MUNTEANU
from lineward.support.document import Block, Chart, Figure, Figures, Series, Table, Text
from lineward.support.errors import NoEstimateError, Progress
from lineward.support.fields import Field
from lineward.support.text.formats import between, count, number, percent

_EVENT = (
    Field("hours", "Duration", "hours", high=1e5, required=True),
    Field("cost_per_hour", "Cost", "¤ an hour", required=True),
    Field("fixed_cost", "Fixed cost", "¤", required=True),
)


@dataclass(frozen=True)
class MaintenanceRate:
    """Failures grow rarer with each maintenance visit, and both are outages.

        total(m) = w_f·λ₀·exp(−α·m) + w_m·m

    m is the visits a year, up to `max_per_year`; λ₀ the failures a year with none; and α the
    `efficiency`, in years. w_f and w_m are what a failure and a visit weigh: one outage, its hours
    or its cost. After section 2 of Munteanu and Nemeș, "Methods for maintenance optimization of
    power system components".
    """

    failures_per_year: float
    efficiency: float
    max_per_year: float

    def total(self, visits: np.ndarray | float, per_failure: float, per_visit: float) -> np.ndarray:
        """Return a year's outages (eq. 2), hours (eq. 5) or cost (eq. 10), by events' weights."""
        return (
            per_failure * self.failures_per_year * np.exp(-self.efficiency * visits)
            + per_visit * visits
        )

    def best(self, per_failure: float, per_visit: float) -> float:
        """Return the visits a year that minimise `total` (eqs. 4, 6, 12), held within the model."""
        first_visit_gain = self.efficiency * self.failures_per_year * per_failure
        if first_visit_gain <= per_visit:
            return 0.0
        if not per_visit:
            return self.max_per_year
        return min(math.log(first_visit_gain / per_visit) / self.efficiency, self.max_per_year)


class _Goal(NamedTuple):
    """Something to make least, and how much of it one failure and one visit bring."""

    key: str
    title: str
    axis: str
    per_failure: float
    per_visit: float


def _goals(repair: Values, visit: Values, currency: str) -> list[_Goal]:
    def cost(event: Values) -> float:
        return float(event["hours"] * event["cost_per_hour"] + event["fixed_cost"])

    return [
        _Goal("outages", "Fewest outages", "Outages a year", 1.0, 1.0),
        _Goal("downtime", "Least downtime", "Hours out a year", repair["hours"], visit["hours"]),
        _Goal("cost", "Least cost", f"Cost a year ({currency})", cost(repair), cost(visit)),
    ]


def _solve(values: Values, currency: str, progress: Progress) -> Answer:
    model = built(MaintenanceRate, values)
    goals = _goals(values["repair"], values["maintenance"], currency)
    best_visits = {goal.key: model.best(goal.per_failure, goal.per_visit) for goal in goals}
    answer, *notes = _sentences(model, best_visits)
    blocks = [
        answer,
        Figures(
            [_figure(model, goal, best_visits[goal.key]) for goal in reversed(goals)], "figures"
        ),
        *notes,
        *(_chart(model, goal, best_visits) for goal in reversed(goals)),
        _table(model, goals, best_visits),
    ]
    return Answer({f"least_{key}_per_year": visits for key, visits in best_visits.items()}, blocks)


def _sentences(model: MaintenanceRate, best_visits: dict[str, float]) -> list[Block]:
    if not any(best_visits.values()):
        return [Text("Never: no visit gains more than it takes.", "answer", "never")]
    sentence = f"For least cost, make {count(best_visits['cost'], 'maintenance visit')} a year."
    blocks: list[Block] = [Text(sentence, "answer", "rate")]
    if held := [key for key, visits in best_visits.items() if visits == model.max_per_year]:
        note = f"The best rate for {' and '.join(held)} is held at the model's limit."
        blocks.append(Text(note, name="limit"))
    return blocks


def _figure(model: MaintenanceRate, goal: _Goal, visits: float) -> Figure:
    best, idle = (
        float(model.total(each, goal.per_failure, goal.per_visit)) for each in (visits, 0)
    )
    note = f"{percent(1 - best / idle, 2)} less than with none" if best < idle else "none is best"
    return Figure(
        goal.title,
        f"{count(visits, 'visit')} a year",
        note,
        note_tone="good" if best < idle else "",
    )


def _table(model: MaintenanceRate, goals: list[_Goal], best_visits: dict[str, float]) -> Block:
    """Tabulate what the best rate for each goal means for all three."""
    rows: list[tuple] = []
    for goal in goals:
        visits = best_visits[goal.key]
        totals = [float(model.total(visits, each.per_failure, each.per_visit)) for each in goals]
        rows.append((goal.title, visits, *totals))
    return Table(
        "What each goal gives", ("Goal", "Visits a year", *(goal.axis for goal in goals)), rows
    )


def _chart(model: MaintenanceRate, goal: _Goal, best_visits: dict[str, float]) -> Block:
    visits = np.linspace(0, min(model.max_per_year, 3 * max(*best_visits.values(), 1)), 100)
    best, weights = best_visits[goal.key], (goal.per_failure, goal.per_visit)
    series = [
        Series("Failures and visits", visits, model.total(visits, *weights)),
        Series("Best", [best], [float(model.total(best, *weights))], "mark"),
    ]
    return Chart(goal.key.capitalize(), "Visits a year", goal.axis, series)


def _from_line(workspace: Workspace, line_id: int, current: Values) -> Filled:
    facts = line_facts(workspace, line_id)
    fleet, priced = facts.assessment.fleet, facts.prices
    values: Values = {"failures_per_year": facts.failures_per_year}
    try:
        efficiency = estimate_efficiency(
            fleet.history,
            np.array([model.line for model in facts.assessment.peers]),
            fleet.failures,
        )
    except NoEstimateError as error:
        note = f"{error} The efficiency here is the planner's own."
    else:
        values |= {"efficiency": efficiency.value, "max_per_year": efficiency.most_per_year}
        # The forecast already has the line's recent visits in it, so they are taken out again.
        visits = recent_renewals_per_year(fleet.history, facts.number)
        values["failures_per_year"] *= math.exp(efficiency.value * visits)
        note = (
            "The efficiency is estimated from its group's renewals and failures: "
            f"{number(efficiency.value)} years "
            f"(95% interval {between(number(efficiency.low), number(efficiency.high))}). "
            "The limit is the highest rate on record."
        )
    values |= {
        "repair": {"hours": facts.repair_hours},
        "maintenance": {"hours": facts.planned_hours},
    }
    if priced:
        values["repair"] |= {
            "cost_per_hour": float(priced.losses.per_hour),
            "fixed_cost": priced.repair + priced.losses.per_interruption + priced.minutes_cost,
        }
        values["maintenance"] |= {"cost_per_hour": 0.0, "fixed_cost": priced.renewal()}
    return facts.filled(values, note)


KIND = Kind(
    key="maintenance-rate",
    question="How much maintenance is best?",
    method=f"Section 2 of {MUNTEANU}.",
    fields=(
        Field(
            "failures_per_year", "Failures with no maintenance", "a year", high=1e6, required=True
        ),
        Field("efficiency", "Efficiency of a visit", "years", high=1e6, required=True),
        Field("max_per_year", "The model holds up to", "visits a year", high=1e9, required=True),
    ),
    sections=(
        InputGroup("repair", "A repair", _EVENT),
        InputGroup("maintenance", "A maintenance visit", _EVENT),
    ),
    solve=_solve,
    from_line=_from_line,
    place=4,
    examples={"A made-up feeder": "maintenance_rate"},
)
