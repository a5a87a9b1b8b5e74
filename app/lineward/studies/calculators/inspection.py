"""The study of how often to inspect for hidden faults."""

import numpy as np

from lineward.planning.inspection import USUAL_COST_RATIO, Inspection
from lineward.services.workspace import Workspace
from lineward.studies.from_log import line_facts
from lineward.studies.kinds import Answer, Filled, Kind, Values, built
from lineward.support.document import Block, Chart, Facts, Series, Text
from lineward.support.errors import Progress
from lineward.support.fields import Field
from lineward.support.text.formats import count, number

SOURCE = (
    "Cârlan, Babău, Lolea, Creț and Dzițac, Optimal duration evaluation of preventive "
    "maintenance at a power equipment based on costs"
)
_KEYS = ("interval_hours", "approximate_interval_hours", "cost_per_hour", "published_cost_per_hour")


def _solve(values: Values, currency: str, progress: Progress) -> Answer:
    model = built(Inspection, values)
    if (best := model.interval_hours) is None:
        why = (
            "it never fails"
            if not model.failure_rate_per_hour
            else "a check costs more than the downtime that it could save"
        )
        return Answer(
            dict.fromkeys(_KEYS) | {"reason": f"Never: {why}."},
            [Text(f"Never inspect: {why}.", "answer", "never")],
        )
    cost, printed = float(model.cost_per_hour(best)), float(model.published_cost_per_hour(best))
    hours, unit = best * np.geomspace(0.2, 5, 120), f"{currency} an hour"
    far = np.geomspace(best / 5, max(30 / model.failure_rate_per_hour, 10 * best), 120)
    ratio, (low, high) = model.check_cost / model.downtime_cost_per_hour, USUAL_COST_RATIO
    mark = Series("Best", [best], [cost], "mark")
    axes = ("Hours between checks", f"Cost ({unit})")
    near = [
        Series("Cost", hours, model.cost_per_hour(hours)),
        Series("Published, eq. 7", hours, model.published_cost_per_hour(hours)),
        mark,
    ]
    whole = [
        Series("Cost", far, model.cost_per_hour(far)),
        Series("Limit", far[[0, -1]], [model.downtime_cost_per_hour] * 2),
        mark,
    ]
    facts = [
        ("Exact interval (eq. 1)", f"{number(best, 5)} hours"),
        ("Approximate (eq. 3)", f"{number(model.approximate_interval_hours, 5)} hours"),
        ("Cost with no checks", f"{number(model.downtime_cost_per_hour, 4)} {unit}"),
        ("Published cost (eq. 7)", f"{number(printed, 4)} {unit}"),
        ("Its limit (eq. 8)", f"{number(model.published_limit_per_hour, 4)} {unit}"),
    ]
    blocks: list[Block] = [
        Text(
            f"Inspect every {count(best, 'hour')} ({count(best / 24, 'day')}), at a cost of "
            f"{number(cost)} {unit}.",
            "answer",
            "interval",
        ),
        Facts(facts),
        Text(
            f"A check costs {number(ratio)} hours of downtime; {number(low)} to "
            f"{number(high)} is usual. The published cost charges downtime once for each "
            "failure, so it has no minimum.",
            "note",
        ),
        Chart("Hourly cost", *axes, near),
        Chart("Hourly cost and its limit", *axes, whole, log_x=True, log_y=True),
    ]
    return Answer(
        dict(zip(_KEYS, (best, model.approximate_interval_hours, cost, printed), strict=True)),
        blocks,
    )


def _from_line(workspace: Workspace, line_id: int, current: Values) -> Filled:
    facts = line_facts(workspace, line_id)
    hourly = sum(facts.prices.losses[:2]) if facts.prices else None
    values = {
        "failure_rate_per_hour": 1 / (24 * facts.mtbf_days),
        "downtime_cost_per_hour": hourly or None,
    }
    return facts.filled(
        values, "The rate is that of all its failures, of which only some would stay hidden."
    )


KIND = Kind(
    key="inspection",
    question="How often should we inspect?",
    method=f"The d'Asturia–Baldin interval, solved exactly, after {SOURCE}.",
    fields=(
        Field("failure_rate_per_hour", "Hidden faults", "an hour", high=1e3, required=True),
        Field("check_cost", "Cost of a check", "¤", above=True, required=True),
        Field("downtime_cost_per_hour", "Cost while faulty", "¤ an hour", required=True),
    ),
    solve=_solve,
    from_line=_from_line,
    examples={"Cârlan et al.: a 110 kV breaker": "inspection"},
)
