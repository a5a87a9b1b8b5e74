"""The study of how often to inspect for hidden faults."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from lineward.services.workspace import Workspace
from lineward.studies.from_log import line_facts
from lineward.studies.kinds import Answer, Filled, Kind, Values, built
from lineward.studies.papers import CARLAN
from lineward.support.clock import YEAR_DAYS
from lineward.support.document import (
    Block,
    Chart,
    Facts,
    Figure,
    Figures,
    Fold,
    Series,
    Table,
    Text,
)
from lineward.support.errors import Progress
from lineward.support.fields import Field
from lineward.support.text.advice import Advised
from lineward.support.text.formats import count, number

_YEAR_HOURS = 24 * YEAR_DAYS
_USUAL_CHECK_HOURS = (0.05, 0.25)
"""The paper's usual range for the cost of a check, in hours of downtime."""
_SERIES_BELOW = 1e-4
"""Below this, three terms of the series of e^x − 1 − x lose fewer digits than the subtraction."""
_EXACT_OVER_APPROXIMATE = (0.3, 1.001)
"""Wherever a check pays, the ratio of eq. 1's root to eq. 3's lies within this bracket."""


def _exp_tail(x: np.ndarray | float) -> np.ndarray:
    """Return e^x − 1 − x, without the cancellation near zero."""
    x = np.asarray(x, float)
    series = x * x / 2 * (1 + x / 3 + x * x / 12)
    return np.where(np.abs(x) < _SERIES_BELOW, series, np.expm1(x) - x)


@dataclass(frozen=True)
class Inspection:
    """Faults come at a constant rate, and cost by the hour until a check finds them.

        C(T) = [c_p + c_d·(T − F(T)/λ)] / T,   with F(T) = 1 − e^(−λT)

    C is the cost an hour with T hours between checks, λ the hidden faults an hour, c_p the cost
    of a check, and c_d the cost of an hour with a fault. After Cârlan, Babău, Lolea, Creț and
    Dzițac, "Optimal duration evaluation of preventive maintenance at a power equipment based on
    costs", with a plus where eqs. 5-7 print a minus.
    """

    failure_rate_per_hour: float
    check_cost: float
    downtime_cost_per_hour: float

    @property
    def _cost_ratio(self) -> float:
        """Return λ·c_p/c_d: a check's cost over that of being down for a whole mean life."""
        return self.failure_rate_per_hour * self.check_cost / self.downtime_cost_per_hour

    @property
    def interval_hours(self) -> float | None:
        """Solve e^(λT) − λT = 1 + λ·c_p/c_d (eq. 1) for T, or return None if no check pays."""
        if not self.downtime_cost_per_hour or not 0 < self._cost_ratio < 1:
            return None
        approximate_lives = math.sqrt(2 * self._cost_ratio)  # λT by eq. 3.

        def excess(share: float) -> np.ndarray:
            return _exp_tail(share * approximate_lives) / self._cost_ratio - 1

        share = optimize.brentq(excess, *_EXACT_OVER_APPROXIMATE)
        return share * approximate_lives / self.failure_rate_per_hour

    @property
    def approximate_interval_hours(self) -> float:
        """Return T = √(2·c_p/(λ·c_d)) (eq. 3)."""
        return math.sqrt(2 * self._cost_ratio) / self.failure_rate_per_hour

    def cost_per_hour(self, hours: np.ndarray | float) -> np.ndarray:
        """Return the hourly cost C(T). It tends to c_d as checks grow rare."""
        faulty_hours = _exp_tail(-self.failure_rate_per_hour * hours) / self.failure_rate_per_hour
        return (self.check_cost + self.downtime_cost_per_hour * faulty_hours) / hours

    def published_cost_per_hour(self, hours: np.ndarray | float) -> np.ndarray:
        """Return the cost by eq. 7, which charges c_d once for each failure, so has no minimum."""
        failed = -np.expm1(-self.failure_rate_per_hour * hours)
        return self.failure_rate_per_hour * (self.check_cost / failed + self.downtime_cost_per_hour)

    @property
    def published_limit_per_hour(self) -> float:
        """Return the limit of the published cost as checks grow rare (eq. 8)."""
        return self.failure_rate_per_hour * (self.check_cost + self.downtime_cost_per_hour)


def _solve(values: Values, currency: str, progress: Progress) -> Answer:
    model = built(Inspection, values)
    best_hours = model.interval_hours
    if best_hours is None:
        return _never(model)
    cost = float(model.cost_per_hour(best_hours))
    figures = {
        "interval_hours": best_hours,
        "approximate_interval_hours": model.approximate_interval_hours,
        "cost_per_hour": cost,
        "published_cost_per_hour": float(model.published_cost_per_hour(best_hours)),
    }
    unit = f"{currency} an hour"
    blocks = [
        Text(f"Inspect every {count(best_hours, 'hour')}.", "answer", "interval"),
        _figures(model, best_hours, unit),
        *_charts(model, best_hours, unit),
        _check_cost_note(model),
        _table(model, best_hours, unit),
        _published(model, best_hours, unit),
    ]
    return Answer(figures, blocks)


def _never(model: Inspection) -> Answer:
    why = "it never fails"
    if model.failure_rate_per_hour:
        why = "a check costs more than the downtime that it could save"
    figures = {
        "interval_hours": None,
        "approximate_interval_hours": None,
        "cost_per_hour": None,
        "published_cost_per_hour": None,
        "reason": f"Never: {why}.",
    }
    return Answer(figures, [Text(f"Never inspect: {why}.", "answer", "never")])


def _figures(model: Inspection, best_hours: float, unit: str) -> Figures:
    cost, idle = float(model.cost_per_hour(best_hours)), model.downtime_cost_per_hour
    checks = f"{count(_YEAR_HOURS / best_hours, 'check')} a year"
    figures = [
        Figure("Best interval", count(best_hours / 24, "day"), checks),
        Figure("Cost at that interval", number(cost), unit),
        Figure("Cost with no checks", number(idle), f"{unit}, once a fault has come"),
    ]
    return Figures(figures, "figures")


def _check_cost_note(model: Inspection) -> Text:
    low, high = _USUAL_CHECK_HOURS
    note = (
        f"A check costs {number(model.check_cost / model.downtime_cost_per_hour)} hours of "
        f"downtime; {number(low)} to {number(high)} is usual."
    )
    return Text(note, "note")


def _table(model: Inspection, best_hours: float, unit: str) -> Table:
    """Tabulate what it costs to stray from the best interval."""
    hours = best_hours * np.array([0.25, 0.5, 1, 2, 4])
    costs = model.cost_per_hour(hours)
    columns = {
        "Interval (hours)": hours.tolist(),
        "Checks a year": (_YEAR_HOURS / hours).tolist(),
        f"Cost ({unit})": costs.tolist(),
        "Above the best (%)": np.round(100 * (costs / costs.min() - 1)).tolist(),
    }
    return Table.of_columns("Other intervals", columns, name="intervals")


def _published(model: Inspection, best_hours: float, unit: str) -> Fold:
    """List the figures of eqs. 1, 3, 7 and 8."""
    published_cost = float(model.published_cost_per_hour(best_hours))
    facts = [
        ("Exact interval", f"{number(best_hours, 5)} hours"),
        ("Approximate interval", f"{number(model.approximate_interval_hours, 5)} hours"),
        ("Cost by Cârlan et al.", f"{number(published_cost, 4)} {unit}"),
        (
            "Limit of the cost by Cârlan et al.",
            f"{number(model.published_limit_per_hour, 4)} {unit}",
        ),
    ]
    note = "Cârlan et al. charge downtime once for each failure, so their cost has no minimum."
    return Fold("The figures by Cârlan et al.", [Facts(facts), Text(note, "note")])


def _charts(model: Inspection, best_hours: float, unit: str) -> list[Block]:
    """Chart the cost near its minimum, and out to thirty mean lives, where it is at its limit."""
    near_hours = best_hours * np.geomspace(0.2, 5, 120)
    longest_hours = max(30 / model.failure_rate_per_hour, 10 * best_hours)
    far_hours = np.geomspace(best_hours / 5, longest_hours, 120)
    best = Series("Best", [best_hours], [float(model.cost_per_hour(best_hours))], "mark")
    near = [
        Series("Cost", near_hours, model.cost_per_hour(near_hours)),
        Series("Cost by Cârlan et al.", near_hours, model.published_cost_per_hour(near_hours)),
        best,
    ]
    far = [
        Series("Cost", far_hours, model.cost_per_hour(far_hours)),
        Series("With no checks", far_hours[[0, -1]], [model.downtime_cost_per_hour] * 2),
        best,
    ]
    axes = ("Hours between checks", f"Cost ({unit})")
    return [
        Chart("Hourly cost", *axes, near),
        Chart("Hourly cost as checks grow rare", *axes, far, log_x=True, log_y=True),
    ]


def _from_line(workspace: Workspace, line_id: int, current: Values) -> Filled:
    facts = line_facts(workspace, line_id)
    hourly = facts.prices.losses.per_hour if facts.prices else None
    values = {
        "failure_rate_per_hour": facts.failures_per_year / (24 * 365),
        "downtime_cost_per_hour": hourly or None,
    }
    doubts = {
        "failure_rate_per_hour": Advised(
            "The rate of hidden faults is that of all the line's failures, though a trip shows "
            "itself.",
            "Give the rate of those that only a check would find.",
        ),
        "downtime_cost_per_hour": "The cost while faulty is that of the whole line without supply. "
        "A hidden defect that cuts nobody off costs far less.",
    }
    return replace(
        facts.filled(values, "The log gives only upper limits for this study."),
        doubts={k: v for k, v in doubts.items() if values[k]},
    )


KIND = Kind(
    key="inspection",
    question="How often should we inspect?",
    method=f"The d'Asturia–Baldin interval, solved exactly, after {CARLAN}.",
    fields=(
        Field("failure_rate_per_hour", "Hidden faults", "an hour", high=1e3, required=True),
        Field("check_cost", "Cost of a check", "¤", above=True, required=True),
        Field("downtime_cost_per_hour", "Cost while faulty", "¤ an hour", required=True),
    ),
    solve=_solve,
    from_line=_from_line,
    place=2,
    examples={"Cârlan et al.: a 110 kV breaker": "inspection"},
)
