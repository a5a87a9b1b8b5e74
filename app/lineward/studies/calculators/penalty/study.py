"""The study of unavailability penalties, and of how often to test a line's protection."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lineward.domain.register.settings import PENALTY_FIELDS
from lineward.studies.calculators.penalty.from_log import incurred, line_inputs
from lineward.studies.calculators.penalty.model import (
    LONGEST_MONTHS,
    MONTH_HOURS,
    Mode,
    Protection,
    Tariff,
)
from lineward.studies.kinds import Answer, InputGroup, Kind, Values, built
from lineward.studies.papers import PEREIRA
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
from lineward.support.errors import InputError, Progress
from lineward.support.fields import Field
from lineward.support.text import formats
from lineward.support.text.formats import count, number

_MODE = (
    Field("initial_per_month", "Just after a test", "a month", high=100, required=True),
    Field("growth", "Growth", "a month of interval", high=100, required=True),
)
_MOST_OUTAGES = 5_000_000
"""As many simulated outages as fit in memory with ease."""
_NEVER_MONTHS = LONGEST_MONTHS * 1e9
"""Stands in for an infinite interval."""
_FALLBACK_MONTHS = 36.0
"""The methods are compared at this interval where none is best."""


def _solve(values: Values, currency: str, progress: Progress) -> Answer:
    modes = {key: built(Mode, values[key]) for key in ("inadvertent", "stuck")}
    model = built(Protection, values | modes | {"tariff": built(Tariff, values)})
    # The best interval does not depend on the payment, even where that is zero.
    per_unit = replace(model, tariff=replace(model.tariff, monthly_payment=1))
    safest = model.best_interval(model.downtime)
    cheapest = model.best_interval(per_unit.exact_penalty)
    chosen = values["interval_months"] or cheapest or safest or _FALLBACK_MONTHS
    if model.availability(chosen) <= 0:
        raise InputError(
            "At this interval_months, tests and repairs would fill the whole month. Change it.",
            "interval_months",
        )
    figures: Values = {
        "availability_interval_months": safest,
        "availability": _at_best(model, model.availability, safest),
        "penalty_interval_months": cheapest,
        "expected_penalty": _at_best(model, model.exact_penalty, cheapest),
        "penalty_at_availability_interval": _at_best(model, model.exact_penalty, safest),
        "at_interval": _at_interval(model, chosen, values),
    }
    if not cheapest:
        figures["reason"] = "Never: failures do not grow enough between tests for a test to pay."

    def detail(progress: Progress) -> list[Block]:
        return [_markov(model, chosen), _methods(model, chosen, values, currency, progress)]

    blocks = [*_answer(figures, currency), *_curves(model, safest, cheapest, chosen, currency)]
    return Answer(figures, [*blocks, _table(model, chosen, currency)], detail)


def _at_best(
    model: Protection, curve: Callable[[float], np.ndarray], best_months: float | None
) -> float | None:
    """Evaluate a curve at a best interval or, with none, at any limit of never testing."""
    if best_months:
        return float(curve(best_months))
    return float(curve(_NEVER_MONTHS)) if _steady(model) else None


def _at_interval(model: Protection, interval: float, values: Values) -> Values:
    """Return the penalty by each of the paper's three methods."""
    mean, spread, months = _simulated(model, interval, values["months"], values["seed"])
    return {
        "interval_months": interval,
        "hidden_failure_rate_per_month": model.hidden_rate_per_month(interval),
        "approximate_penalty": float(model.approximate_penalty(interval)),
        "exact_penalty": float(model.exact_penalty(interval)),
        "simulated_penalty": mean,
        "simulated_low": mean - spread,
        "simulated_high": mean + spread,
        "simulated_months": months,
    }


def _answer(figures: Values, currency: str) -> list[Block]:
    cheapest, least_penalty = figures["penalty_interval_months"], figures["expected_penalty"]
    if not cheapest:
        return [Text(figures["reason"], "answer", "never")]
    shown = [
        Figure("Interval of least penalty", count(cheapest, "month"), "between tests"),
        Figure("Expected penalty", number(least_penalty), f"{currency} a month"),
    ]
    safest = figures["availability_interval_months"]
    safest_penalty = figures["penalty_at_availability_interval"]
    if safest and least_penalty and safest_penalty:
        available = f"available {formats.percent(figures['availability'], 6)} of the time"
        more = f"{formats.percent(safest_penalty / least_penalty - 1, 2)} more"
        shown += [
            Figure("Interval of best availability", count(safest, "month"), available),
            Figure("Penalty at that interval", number(safest_penalty), more, note_tone="bad"),
        ]
    text = f"Test every {count(cheapest, 'month')}, for the least penalty."
    return [Text(text, "answer", "interval"), Figures(shown, "figures")]


def _steady(model: Protection) -> bool:
    """Return whether failures stay as frequent however long the protection goes untested."""
    return not any(
        mode.initial_per_month and mode.growth for mode in (model.inadvertent, model.stuck)
    )


def _simulated(
    model: Protection, interval: float, months: int, seed: int
) -> tuple[float, float, int]:
    """Simulate the penalty, over fewer months if their outages would not fit in memory."""
    per_month = float(model.failures_per_month(interval)) + 1 / interval
    months = max(min(months, int(_MOST_OUTAGES / per_month)), 2)
    return *model.simulated_penalty(interval, months, seed), months


def _curves(
    model: Protection, safest: float | None, cheapest: float | None, chosen: float, currency: str
) -> list[Block]:
    """Chart the penalty and the availability against the interval (Figs. 4 and 5)."""
    marked = [best for best in (safest, cheapest) if best] or [chosen]
    months = np.linspace(min(marked) / 3, max(marked) * 1.8, 150)
    months = np.union1d(months[model.availability(months) > 0], marked)
    charts: list[Block] = []
    for title, unit, curve, best in (
        ("Expected penalty", f"Penalty ({currency} a month)", model.exact_penalty, cheapest),
        ("Availability", "Probability", model.availability, safest),
    ):
        series = [Series(title, months, curve(months))]
        series += [Series("Best", [best], [float(curve(best))], "mark")] if best else []
        charts.append(Chart(title, "Months between tests", unit, series))
    return charts


def _table(model: Protection, chosen: float, currency: str) -> Table:
    """Tabulate what it costs to test more or less often."""
    months = chosen * np.array([0.25, 0.5, 1, 1.5, 2])
    months = months[model.availability(months) > 0]
    columns = {
        "Interval (months)": months.tolist(),
        f"Expected penalty ({currency} a month)": model.exact_penalty(months).tolist(),
        "Out of service (hours a month)": (MONTH_HOURS * (1 - model.availability(months))).tolist(),
    }
    return Table.of_columns("Other intervals", columns, name="intervals")


def _markov(model: Protection, interval: float) -> Fold:
    four, three = (model.states(interval, merged=merged).tolist() for merged in (False, True))
    rows = [
        ("Normal", four[0], three[0]),
        ("Under test", four[1], three[1]),
        ("Tripped inadvertently", four[2], None),
        ("Stuck", four[3], None),
        ("Failed either way", None, three[2]),
    ]
    rates = [
        ("Observed failures", formats.rate(12 * float(model.failures_per_month(interval)))),
        ("Hidden failure rate", formats.rate(12 * model.hidden_rate_per_month(interval))),
    ]
    table = Table(
        f"With a test every {count(interval, 'month')}",
        ("State", "Four states", "Three states"),
        rows,
        digits=6,
        name="states",
    )
    return Fold("Share of time in each state (Markov models)", [table, Facts(rates)])


def _methods(
    model: Protection, interval: float, values: Values, currency: str, progress: Progress
) -> Fold:
    """Compare the three methods over a range of repair times (Fig. 3)."""
    rows = []
    for hours in range(1, 21):
        progress(hours / 20, "Simulating months")
        if (varied := replace(model, repair_hours=hours)).availability(interval) > 0:
            mean, spread, _ = _simulated(varied, interval, values["months"], values["seed"] + hours)
            exact = float(varied.exact_penalty(interval))
            rows.append(
                (
                    hours,
                    float(varied.approximate_penalty(interval)),
                    exact,
                    mean,
                    mean - spread,
                    mean + spread,
                )
            )
    if not rows:
        return Fold(
            "The penalty by three methods",
            [Text("Repairs of an hour or more would fill the month.", "note")],
        )
    x, rough, exact_values, simulated, low, high = zip(*rows, strict=True)
    series = [
        Series("Exact", x, exact_values),
        Series("Approximate", x, rough),
        Series("Monte Carlo", x, simulated, "points"),
        Series("Its 95% interval", x, low, "band", high),
    ]
    chart = Chart(
        f"With a test every {count(interval, 'month')}",
        "Mean repair time (hours)",
        f"Penalty ({currency} a month)",
        series,
    )
    columns = ("Repair (hours)", "Approximate", "Exact", "Monte Carlo", "Low (95%)", "High (95%)")
    return Fold("The penalty by three methods", [chart, Table("", columns, rows, name="methods")])


KIND = Kind(
    key="penalty",
    question="How often should we test the protection?",
    method=f"{PEREIRA}.",
    fields=(
        Field("monthly_payment", "Payment", "¤ a month", required=True),
        *(replace(spec, required=True, default=None) for spec in PENALTY_FIELDS),
        Field("test_hours", "A test takes", "hours", low=1e-3, high=1e5, required=True),
        Field("repair_hours", "A repair takes", "hours", low=1e-3, high=1e5, required=True),
    ),
    more=(
        Field(
            "interval_months",
            "Compare methods at",
            "months",
            above=True,
            high=LONGEST_MONTHS,
            hint="The best",
        ),
        Field("months", "Months to simulate", low=100, high=1e7, kind="whole", default=200_000),
        Field("seed", "Seed", kind="whole", default=1),
    ),
    sections=(
        InputGroup("inadvertent", "Inadvertent trips", _MODE),
        InputGroup("stuck", "Stuck protection", _MODE),
    ),
    solve=_solve,
    from_line=line_inputs,
    on_line=incurred,
    place=6,
    examples={"Pereira et al., section 5": "penalty"},
)
