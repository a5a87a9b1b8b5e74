"""The study of when to replace a wearing part."""

import math

import numpy as np

from lineward.planning.inspection import Replacement, kelly_factor, kelly_limit
from lineward.services.workspace import Workspace
from lineward.studies.calculators.inspection import SOURCE
from lineward.studies.from_log import line_facts
from lineward.studies.kinds import Answer, Filled, Kind, Values, built
from lineward.support.document import Block, Chart, Facts, Series, Text
from lineward.support.errors import Progress
from lineward.support.fields import Field
from lineward.support.text.formats import count, number, percent


def _solve(values: Values, currency: str, progress: Progress) -> Answer:
    model, unit = built(Replacement, values), f"{currency} an hour"
    best, kelly, idle = (
        model.interval_hours,
        model.kelly_interval_hours,
        model.run_to_failure_cost_per_hour,
    )
    cost = float(model.cost_per_hour(best)) if best else idle
    found: Values = {
        "scale_hours": model.scale_hours,
        "interval_hours": best,
        "cost_per_hour": cost,
        "kelly_interval_hours": kelly,
        "kelly_cost_per_hour": kelly and float(model.kelly_cost_per_hour(kelly)),
        "run_to_failure_cost_per_hour": idle,
    }
    if best:
        text = (
            f"Replace at an age of {count(best, 'hour')}, for {number(cost)} {unit}: "
            f"{percent(max(round(1 - cost / idle, 4), 0), 2)} less than running to failure."
        )
        blocks: list[Block] = [Text(text, "answer", "interval")]
    else:
        why = (
            "with a β of 1 or less the part does not wear"
            if model.beta <= 1
            else "a failure costs too little more than a replacement"
        )
        found["reason"] = f"Never: {why}."
        blocks = [Text(f"Never replace early: {why}.", "answer", "never")]
    facts = [
        ("Scale, η", f"{number(model.scale_hours, 5)} hours"),
        ("Running to failure", f"{number(idle, 4)} {unit}"),
    ]
    if kelly:
        facts += [
            ("Kelly's interval", f"{number(kelly, 4)} hours"),
            ("Kelly's cost (eq. 12)", f"{number(found['kelly_cost_per_hour'], 4)} {unit}"),
        ]
    else:
        found["kelly_reason"] = (
            "Kelly's method has no answer: its cost has a minimum only while the "
            f"preventive cost is under {number(kelly_limit(model.beta))} of the extra cost "
            "of a failure."
        )
        blocks.append(Text(found["kelly_reason"], name="no-kelly"))
    centre = min(best or model.scale_hours, model.scale_hours)
    hours = np.linspace(
        0.3 * centre, max(4 * centre, 1.2 * (best or 0)) if model.beta < 8 else 1.5 * centre, 150
    )
    series = [
        Series("Exact", hours, model.cost_per_hour(hours)),
        Series("Kelly, eq. 12", hours, model.kelly_cost_per_hour(hours)),
        Series("Run to failure", hours[[0, -1]], [idle, idle]),
    ]
    series += [Series("Best", [best], [cost], "mark")] if best else []
    chart = Chart("Hourly cost", "Age at replacement (hours)", f"Cost ({unit})", series)
    return Answer(found, [*blocks, Facts(facts), chart, _kelly_chart(model)])


def _kelly_chart(model: Replacement) -> Chart:
    series = []
    for beta in (1.2, 1.6, 2, 3, 5):
        ratios = np.geomspace(1.0001 / kelly_limit(beta), 1000, 60)
        series.append(
            Series(
                f"β = {number(beta)}", ratios, [kelly_factor(beta, 1 / ratio) for ratio in ratios]
            )
        )
    if kelly := model.kelly_interval_hours:
        series.append(
            Series(
                "This part",
                [model.extra_failure_cost / model.preventive_cost],
                [kelly / model.scale_hours],
                "mark",
            )
        )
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
    fit, note = facts.life()
    values = {"mtbf_hours": 24 * fit.scale * math.gamma(1 + 1 / fit.shape), "beta": fit.shape}
    if facts.prices:
        values |= {
            "preventive_cost": facts.prices.renewal(),
            "extra_failure_cost": facts.prices.failure(),
        }
    return facts.filled(values, note)


KIND = Kind(
    key="replacement",
    question="When should we replace a part?",
    method=f"Exact age replacement, beside Kelly's method as in {SOURCE}.",
    fields=(
        Field("mtbf_hours", "Mean life, MTBF", "hours", above=True, required=True),
        Field("beta", "Shape, β", low=0.05, high=100, required=True),
        Field("preventive_cost", "Cost of a replacement", "¤", above=True, required=True),
        Field("extra_failure_cost", "Extra cost of a failure", "¤", required=True),
    ),
    solve=_solve,
    from_line=_from_line,
    examples={"Cârlan et al.: case II": "replacement"},
)
