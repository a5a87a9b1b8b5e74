"""The study of when to replace a wearing part."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from lineward.services.workspace import Workspace
from lineward.studies.calculators.renewals.policies import age_rates, best_age
from lineward.studies.from_log import line_facts
from lineward.studies.kinds import Answer, Filled, Kind, Values, built
from lineward.studies.papers import CARLAN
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
from lineward.support.text.formats import count, number, percent

_LEAST_LOG_EXPOSURE = -700
"""About the logarithm of the smallest number that a float holds."""
_LAST_EXPOSURE = 4
"""At this exposure, 2% of parts have not yet failed."""
_STEEP_BETA = 8
"""From here on the cost is flat soon after the best age, so the chart ends earlier."""


def kelly_limit(beta: float) -> float:
    """Return β·exp(−(β − 1)/β) − 1. Eq. 12 has a minimum only while c_p/c_d is below that."""
    return beta * math.exp(-(beta - 1) / beta) - 1 if beta > 1 else 0.0


def kelly_factor(beta: float, cost_ratio: float) -> float | None:
    """Return χ = T/η at the local minimum of eq. 12 for c_p/c_d: a point of the Kelly chart."""
    if not 0 < cost_ratio < kelly_limit(beta):
        return None

    def slope(log_exposure: float) -> float:
        """Return a number with the sign of eq. 12's slope, at the exposure (T/η)^β."""
        exposure = math.exp(log_exposure)
        return (beta * exposure * math.exp(-exposure) + math.expm1(-exposure)) / cost_ratio - 1

    steepest = math.log((beta - 1) / beta)
    return math.exp(optimize.brentq(slope, _LEAST_LOG_EXPOSURE, steepest, xtol=1e-13) / beta)


@dataclass(frozen=True)
class Replacement:
    """A part with a Weibull life, replaced when it fails or reaches the age T, in hours.

        C(T) = [c_p + c_d·F(T)] / ∫₀ᵀ R(t) dt,   with R(t) = 1 − F(t) = exp(−(t/η)^β)

    C is the cost an hour, c_p the cost of a replacement, c_d the extra cost of a failure, η the
    scale in hours and β the shape. Kelly's method divides by T instead. It is eq. 12 of Cârlan,
    Babău, Lolea, Creț and Dzițac, "Optimal duration evaluation of preventive maintenance at a
    power equipment based on costs", with a plus where that prints a minus.
    """

    mtbf_hours: float
    beta: float
    preventive_cost: float
    extra_failure_cost: float

    @property
    def scale_hours(self) -> float:
        """Return η = MTBF/Γ(1 + 1/β) (eq. 11)."""
        return self.mtbf_hours / math.gamma(1 + 1 / self.beta)

    @property
    def run_to_failure_cost_per_hour(self) -> float:
        """Return the hourly cost of running to failure: eq. 13, over MTBF."""
        return (self.preventive_cost + self.extra_failure_cost) / self.mtbf_hours

    @property
    def interval_hours(self) -> float | None:
        """Return the best age by exact age replacement, or None if run-to-failure is as good."""
        age = best_age(
            self.beta, self.preventive_cost, self.preventive_cost + self.extra_failure_cost
        )
        return None if age is None else age * self.scale_hours

    def cost_per_hour(self, hours: np.ndarray | float) -> np.ndarray:
        """Return the hourly cost C(T)."""
        failures, planned = age_rates(hours / self.scale_hours, self.beta)
        return (
            self.preventive_cost * (failures + planned) + self.extra_failure_cost * failures
        ) / self.scale_hours

    @property
    def kelly_interval_hours(self) -> float | None:
        extra = self.extra_failure_cost
        factor = kelly_factor(self.beta, self.preventive_cost / extra) if extra else None
        return None if factor is None else factor * self.scale_hours

    def kelly_cost_per_hour(self, hours: np.ndarray | float) -> np.ndarray:
        """Return [c_p + c_d·F(T)]/T (eq. 12)."""
        failed = -np.expm1(-((hours / self.scale_hours) ** self.beta))
        return (self.preventive_cost + self.extra_failure_cost * failed) / hours


def _solve(values: Values, currency: str, progress: Progress) -> Answer:
    model, unit = built(Replacement, values), f"{currency} an hour"
    figures = _figures(model)
    if best_hours := figures["interval_hours"]:
        answer = Text(f"Replace at an age of {count(best_hours, 'hour')}.", "answer", "interval")
    else:
        why = "a failure costs too little more than a replacement"
        figures["reason"] = f"Never: {why}."
        if model.beta <= 1:
            why = "with an ageing exponent of 1 or less the part does not wear"
            figures["reason"] = "Never: with a β of 1 or less the part does not wear."
        answer = Text(f"Never replace early: {why}.", "answer", "never")
    kelly: list[Block] = [_facts(figures, unit), _kelly_chart(model)]
    if not figures["kelly_interval_hours"]:
        figures["kelly_reason"] = (
            "Kelly's method has no answer: its cost has a minimum only while the "
            f"preventive cost is under {number(kelly_limit(model.beta))} of the extra cost "
            "of a failure."
        )
        kelly.insert(0, Text(figures["kelly_reason"], name="no-kelly"))
    blocks: list[Block] = [
        answer,
        _large_figures(model, figures, unit),
        _cost_chart(model, unit),
        _survival_chart(model),
        _table(model, unit),
        Fold("Kelly's method, in the symbols of Cârlan et al.", kelly),
    ]
    return Answer(figures, blocks)


def _large_figures(model: Replacement, figures: Values, unit: str) -> Figures:
    best_hours, idle = figures["interval_hours"], model.run_to_failure_cost_per_hour
    saved_share = max(round(1 - figures["cost_per_hour"] / idle, 4), 0)
    age = count(best_hours / 24, "day") if best_hours else "At failure"
    shown = [
        Figure(
            "Best age to replace", age, f"the mean life is {count(model.mtbf_hours / 24, 'day')}"
        ),
        Figure("Cost at that age", number(figures["cost_per_hour"]), unit),
        Figure("Cost if run to failure", number(idle), unit),
        Figure(
            "Saving",
            percent(saved_share, 2),
            "against running to failure",
            "good" if saved_share else "",
        ),
    ]
    return Figures(shown, "figures")


def _table(model: Replacement, unit: str) -> Table:
    """Tabulate what it costs to replace sooner or later."""
    centre_hours = min(model.interval_hours or model.scale_hours, model.scale_hours)
    hours = centre_hours * np.array([0.5, 0.75, 1, 1.5, 2])
    failed = -np.expm1(-((hours / model.scale_hours) ** model.beta))
    columns = {
        "Age at replacement (hours)": hours.tolist(),
        "Fail before it (%)": np.round(100 * failed, 1).tolist(),
        f"Cost ({unit})": model.cost_per_hour(hours).tolist(),
    }
    return Table.of_columns("Other ages", columns, name="ages")


def _survival_chart(model: Replacement) -> Chart:
    def surviving(hours: np.ndarray) -> np.ndarray:
        return np.exp(-((hours / model.scale_hours) ** model.beta))

    hours = np.linspace(0, model.scale_hours * _LAST_EXPOSURE ** (1 / max(model.beta, 1)), 120)
    series = [Series("Not yet failed", hours, surviving(hours))]
    if (best_hours := model.interval_hours) and best_hours <= hours[-1]:
        series.append(Series("Best", [best_hours], surviving(np.array([best_hours])), "mark"))
    return Chart("Chance of lasting to an age", "Age (hours)", "Probability", series)


def _figures(model: Replacement) -> Values:
    best_hours, kelly_hours = model.interval_hours, model.kelly_interval_hours
    idle_cost = model.run_to_failure_cost_per_hour
    return {
        "scale_hours": model.scale_hours,
        "interval_hours": best_hours,
        "cost_per_hour": float(model.cost_per_hour(best_hours)) if best_hours else idle_cost,
        "kelly_interval_hours": kelly_hours,
        "kelly_cost_per_hour": kelly_hours and float(model.kelly_cost_per_hour(kelly_hours)),
        "run_to_failure_cost_per_hour": idle_cost,
    }


def _facts(figures: Values, unit: str) -> Facts:
    facts = [
        ("Scale, η", f"{number(figures['scale_hours'], 5)} hours"),
        ("Running to failure", f"{number(figures['run_to_failure_cost_per_hour'], 4)} {unit}"),
    ]
    if figures["kelly_interval_hours"]:
        facts += [
            ("Kelly's interval", f"{number(figures['kelly_interval_hours'], 4)} hours"),
            ("Kelly's cost", f"{number(figures['kelly_cost_per_hour'], 4)} {unit}"),
        ]
    return Facts(facts)


def _cost_chart(model: Replacement, unit: str) -> Chart:
    best_hours = model.interval_hours
    centre_hours = min(best_hours or model.scale_hours, model.scale_hours)
    last_hours = 1.5 * centre_hours
    if model.beta < _STEEP_BETA:
        last_hours = max(4 * centre_hours, 1.2 * (best_hours or 0))
    hours = np.linspace(0.3 * centre_hours, last_hours, 150)
    series = [
        Series("Exact", hours, model.cost_per_hour(hours)),
        Series("Kelly's method", hours, model.kelly_cost_per_hour(hours)),
        Series("Run to failure", hours[[0, -1]], [model.run_to_failure_cost_per_hour] * 2),
    ]
    if best_hours:
        least_cost = float(model.cost_per_hour(best_hours))
        series.append(Series("Best", [best_hours], [least_cost], "mark"))
    return Chart("Hourly cost", "Age at replacement (hours)", f"Cost ({unit})", series)


def _kelly_chart(model: Replacement) -> Chart:
    series = []
    for beta in (1.2, 1.6, 2, 3, 5):
        # Each curve begins just past the ratio at which it has no minimum.
        ratios = np.geomspace(1.0001 / kelly_limit(beta), 1000, 60)
        factors = [kelly_factor(beta, 1 / ratio) for ratio in ratios]
        series.append(Series(f"β = {number(beta)}", ratios, factors))
    if kelly_hours := model.kelly_interval_hours:
        ratio = model.extra_failure_cost / model.preventive_cost
        series.append(Series("This part", [ratio], [kelly_hours / model.scale_hours], "mark"))
    return Chart(
        "Kelly chart",
        "Extra cost of a failure over preventive cost",
        "Interval over scale, χ",
        series,
        log_x=True,
        name="kelly",
    )


def _from_line(workspace: Workspace, line_id: int, current: Values) -> Filled:
    facts = line_facts(workspace, line_id)
    beta, mean_days, note = facts.life()
    values = {"mtbf_hours": 24 * mean_days, "beta": beta}
    if facts.prices:
        values |= {
            "preventive_cost": facts.prices.renewal(),
            "extra_failure_cost": facts.prices.failure(),
        }
    return facts.filled(values, note)


KIND = Kind(
    key="replacement",
    question="When should we replace a part?",
    method=f"Exact age replacement, beside Kelly's method as in {CARLAN}.",
    fields=(
        Field("mtbf_hours", "Mean life, MTBF", "hours", above=True, required=True),
        Field("beta", "Ageing exponent (1 is no wear)", low=0.05, high=100, required=True),
        Field("preventive_cost", "Cost of a replacement", "¤", above=True, required=True),
        Field("extra_failure_cost", "Extra cost of a failure", "¤", required=True),
    ),
    solve=_solve,
    from_line=_from_line,
    place=3,
    examples={"Cârlan et al.: case II": "replacement"},
)
