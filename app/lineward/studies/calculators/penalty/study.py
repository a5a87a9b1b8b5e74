"""The study of unavailability penalties, and of how often to test a line's protection."""

from dataclasses import replace

import numpy as np

from lineward.analysis.failures.history import Events, merged
from lineward.analysis.failures.months import month_number, month_start
from lineward.domain.settings import PENALTY_FIELDS
from lineward.services.fleet import load_fleet
from lineward.services.workspace import Workspace
from lineward.studies.calculators.penalty.model import LONGEST_MONTHS, Mode, Protection, Tariff
from lineward.studies.from_log import line_facts
from lineward.studies.kinds import Answer, Filled, Kind, Section, Values, built
from lineward.support import clock
from lineward.support.document import Block, Chart, Facts, Fold, Series, Table, Text
from lineward.support.errors import InputError, Progress
from lineward.support.fields import Field
from lineward.support.text import formats
from lineward.support.text.formats import count, money, number

_MODE = (
    Field("initial_per_month", "Just after a test", "a month", high=100, required=True),
    Field("growth", "Growth", "a month of interval", high=100, required=True),
)
_MOST_OUTAGES = 5_000_000


def _solve(values: Values, currency: str, progress: Progress) -> Answer:
    modes = {key: built(Mode, values[key]) for key in ("inadvertent", "stuck")}
    model = built(Protection, values | modes | {"tariff": built(Tariff, values)})
    # The best interval does not depend on the payment, even where that is zero.
    per_unit = replace(model, tariff=replace(model.tariff, monthly_payment=1))
    safest, cheapest = (
        model.best_interval(model.downtime),
        model.best_interval(per_unit.exact_penalty),
    )
    at_safest, at_cheapest = (best or np.inf for best in (safest, cheapest))
    chosen = values["interval_months"] or cheapest or safest or 36.0
    if model.availability(chosen) <= 0:
        raise InputError(
            "At this interval_months, tests and repairs would fill the whole month. Change it.",
            "interval_months",
        )
    never = LONGEST_MONTHS * 1e9
    least, other = (
        float(model.exact_penalty(min(at, never))) if np.isfinite(at) or _steady(model) else None
        for at in (at_cheapest, at_safest)
    )
    mean, spread, months = _simulated(model, chosen, values["months"], values["seed"])
    found: Values = {
        "availability_interval_months": safest,
        "availability": float(model.availability(min(at_safest, never)))
        if safest or _steady(model)
        else None,
        "penalty_interval_months": cheapest,
        "expected_penalty": least,
        "penalty_at_availability_interval": other,
        "at_interval": {
            "interval_months": chosen,
            "hidden_failure_rate_per_month": model.hidden_rate_per_month(chosen),
            "approximate_penalty": float(model.approximate_penalty(chosen)),
            "exact_penalty": float(model.exact_penalty(chosen)),
            "simulated_penalty": mean,
            "simulated_low": mean - spread,
            "simulated_high": mean + spread,
            "simulated_months": months,
        },
    }
    if cheapest:
        blocks: list[Block] = [
            Text(
                f"Test every {count(cheapest, 'month')}, for the least penalty: "
                f"{money(least, currency)} a month.",
                "answer",
                "interval",
            )
        ]
    else:
        found["reason"] = "Never: failures do not grow enough between tests for a test to pay."
        blocks = [Text(str(found["reason"]), "answer", "never")]
    if safest and least and other:
        blocks.append(
            Text(
                f"Availability is greatest, {number(found['availability'], 6)}, with a test "
                f"every {count(safest, 'month')}; "
                f"the penalty is then {money(other, currency)}, or "
                f"{formats.percent(other / least - 1, 2)} more."
            )
        )
    blocks += _curves(model, safest, cheapest, chosen, currency)
    return Answer(
        found,
        blocks,
        lambda progress: [
            _markov(model, chosen),
            _methods(model, chosen, values, currency, progress),
        ],
    )


def _steady(model: Protection) -> bool:
    """Whether failures stay as frequent however long the protection goes untested."""
    return not any(
        mode.initial_per_month and mode.growth for mode in (model.inadvertent, model.stuck)
    )


def _simulated(
    model: Protection, interval: float, months: int, seed: int
) -> tuple[float, float, int]:
    """Fewer months are simulated where the outages in them would not fit in memory."""
    per_month = float(model.failures_per_month(interval)) + 1 / interval
    months = max(min(months, int(_MOST_OUTAGES / per_month)), 2)
    return *model.simulated_penalty(interval, months, seed), months


def _curves(
    model: Protection, safest: float | None, cheapest: float | None, chosen: float, currency: str
) -> list[Block]:
    """Figs. 4 and 5."""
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
        ("Observed failures", f"{number(float(model.failures_per_month(interval)), 5)} a month"),
        (
            "Hidden failure rate (eq. 2)",
            f"{number(model.hidden_rate_per_month(interval), 5)} a month",
        ),
    ]
    table = Table(
        f"With a test every {count(interval, 'month')}",
        ("State", "Four states", "Three states"),
        rows,
        digits=6,
        name="states",
    )
    return Fold("Markov models", [table, Facts(rates)])


def _methods(
    model: Protection, interval: float, values: Values, currency: str, progress: Progress
) -> Fold:
    """Fig. 3."""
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
            "The three methods", [Text("Repairs of an hour or more would fill the month.", "note")]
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
    return Fold("The three methods", [chart, Table("", columns, rows, name="methods")])


def _from_line(workspace: Workspace, line_id: int, current: Values) -> Filled:
    facts = line_facts(workspace, line_id)
    settings = facts.assessment.fleet.register.settings
    values = {spec.key: getattr(settings, spec.key) for spec in PENALTY_FIELDS}
    values |= {"repair_hours": facts.repair_hours, "test_hours": facts.planned_hours}
    note = (
        "The durations are the means of its unplanned and planned interruptions, and the factors "
        "are the settings. A log does not tell how the protection fails."
    )
    return replace(facts.filled(values), notes=[note])


def _incurred(workspace: Workspace, line_id: int, values: Values) -> list[Block]:
    """Eq. 1 on a line's log. An outage counts whole in the month that it began, with its days."""
    fleet, tariff = load_fleet(workspace), built(Tariff, values)
    history, line = fleet.history, fleet.number[line_id]
    first, last = month_number(
        np.array([history.start[line], max(history.end[line] - 1, history.start[line])])
    )
    starts = month_start(np.arange(first, last + 2))
    weighted, counts, unended = np.zeros(len(starts) - 1), [], 0
    for events, planned in ((history.forced, False), (history.planned, True)):
        outages: Events = merged(history.observed(events.of_line(line)))
        known = outages[~np.isnan(outages.minutes)]
        unended += len(outages) - len(known)
        month = month_number(known.day) - first
        weighted += np.bincount(month, tariff.weight(known.minutes, planned), len(weighted))
        counts.append(np.bincount(month, minlength=len(weighted)).tolist())
    penalties = tariff.penalty(weighted, np.diff(starts))
    months = [f"{clock.from_day_number(day):%Y-%m}" for day in starts[:-1]]
    rows = list(zip(months, *counts, penalties.tolist(), strict=True))[::-1]
    total = (
        f"{fleet.lines[line].name} incurred {money(penalties.sum(), fleet.currency)} in "
        f"{count(len(months), 'month')}, or {number(penalties.mean())} a month."
    )
    blocks: list[Block] = [Text(total, name="incurred")]
    blocks += [
        Text(f"Left out, for having no end yet: {count(unended, 'interruption')}.", "caution")
    ] * bool(unended)
    unit = f"Penalty ({fleet.currency})"
    blocks.append(
        Chart(
            "Penalty by month",
            "Month",
            unit,
            [Series("Incurred", starts[:-1] + 14, penalties, "bars")],
            dates=True,
        )
    )
    blocks.append(Table("Each month", ("Month", "Unplanned", "Planned", unit), rows, name="months"))
    return [Fold("Penalty incurred on the chosen line", blocks)]


KIND = Kind(
    key="penalty",
    question="How often should we test the protection?",
    method=(
        "Pereira, Prada, de Melo, Rodrigues and da Guia, Optimization of penalties associated "
        "with unavailabilities of transmission lines."
    ),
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
        Section("inadvertent", "Inadvertent trips", _MODE),
        Section("stuck", "Stuck protection", _MODE),
    ),
    solve=_solve,
    from_line=_from_line,
    on_line=_incurred,
    examples={"Pereira et al., section 5": "penalty"},
)
