"""The fleet at a glance: the worst lines of the last year, and failures by month and cause."""

from datetime import date

import numpy as np

from lineward.analysis.failures.history import Events
from lineward.analysis.failures.months import month_number, month_start
from lineward.analysis.fleet.provenance import data_note
from lineward.analysis.fleet.snapshot import TODAY, Fleet
from lineward.services.fleet import load_fleet
from lineward.services.workspace import Workspace
from lineward.support.document import Block, Cell, Chart, Document, Series, Table, Text
from lineward.support.fields import Field
from lineward.support.text import formats
from lineward.support.text.formats import count, number
from lineward.views import wording

RANKING = Field(
    "ranking",
    "Worst lines by",
    kind="choice",
    choices=(
        ("failures", "Failures"),
        ("customer-minutes", "Customer-minutes"),
        ("downtime", "Downtime"),
        ("cost", "Cost"),
    ),
)


def overview(
    workspace: Workspace, ranking: str = "failures", as_of: date | None = None
) -> Document:
    fleet = load_fleet(workspace, as_of)
    end, everything = fleet.history.as_of, fleet.failures
    recent = everything[everything.day >= end - 365]
    when = (
        "the last 365 days"
        if fleet.basis == TODAY
        else f"the 365 days to {formats.day(fleet.last_day)}"
    )
    blocks: list[Block] = [Text(f"No failure is on record in {when}.", "answer", "year")]
    if len(recent):
        text = (
            f"{count(len(recent), 'failure')} on "
            f"{count(len(np.unique(recent.line)), 'line')} in {when}"
        )
        if fleet.history.start.min() <= end - 730:
            text += (
                f", against {number(((everything.day >= end - 730).sum()) - len(recent))} "
                "the year before"
            )
        causes = {key: cause.name for key, cause in fleet.register.causes_by_id.items()}
        blocks = [Text(text + ".", "answer", "year"), *_worst(fleet, recent, ranking, causes)]
        charts = _by_month(everything[everything.day >= end - 730], end), _by_cause(recent, causes)
        blocks += [chart for chart in charts if len(chart.series[0].x) > 1]
    data = data_note(
        fleet,
        range(len(fleet.lines)),
        len(recent),
        max(end - 365, fleet.history.start.min(initial=end)),
    )
    return Document(
        "Overview", blocks, wording.period(end - 365, end), data, "Counts from the log; no model."
    )


def _worst(fleet: Fleet, failures: Events, ranking: str, causes: dict[int, str]) -> list[Block]:
    size, line = len(fleet.lines), failures.line
    hours = np.nan_to_num(failures.minutes) / 60
    rates = np.zeros((size, 3))
    for owner in np.unique(line).tolist():
        costs = fleet.costs(owner)
        energy, consumers, each = fleet.losses(owner, costs)
        rates[owner] = costs.failure_cost or 0, energy + consumers, each
    repair = np.where(np.isnan(failures.cost), rates[line, 0], failures.cost)
    minutes = np.nan_to_num(failures.customer_minutes)
    minutes_cost = minutes * (fleet.register.settings.customer_minute_cost or 0)
    measures = {
        "customer-minutes": minutes,
        "failures": np.ones(len(line)),
        "downtime": hours,
        "cost": repair + hours * rates[line, 1] + rates[line, 2] + minutes_cost,
    }
    totals = {key: np.bincount(line, values, size) for key, values in measures.items()}
    order = np.lexsort((-totals["downtime"], -totals["failures"], -totals[ranking]))
    rows: list[tuple[Cell, ...]] = []
    worst = [n for n in order[:10].tolist() if totals["failures"][n]]
    for n in worst:
        ids, counts = np.unique(failures.of_line(n).cause, return_counts=True)
        behind = ", ".join(
            f"{causes[ids[i]]} ({counts[i]})" for i in np.argsort(-counts, kind="stable")[:2]
        )
        rows.append(
            (
                fleet.lines[n].name,
                totals["failures"][n],
                round(totals["customer-minutes"][n]) or None,
                totals["downtime"][n],
                round(totals["cost"][n]) or None,
                behind,
            )
        )
    columns = (
        "Line",
        "Failures",
        "Customer-minutes",
        "Hours out",
        f"Cost ({fleet.currency})",
        "Main causes",
    )
    blocks: list[Block] = [
        Table(
            f"Worst lines by {ranking}",
            columns,
            rows,
            [fleet.lines[n].id for n in worst],
            name="worst",
        )
    ]
    if ranking == "customer-minutes" and (blank := int(np.isnan(failures.customer_minutes).sum())):
        text = (
            f"The log gives no customers for {count(blank, 'failure')}, which count as none here."
        )
        blocks.append(Text(text, "caution", "no-customers"))
    if ranking == "cost" and (unpriced := int((repair == 0).sum())):
        text = (
            f"No repair cost is known for {count(unpriced, 'failure')}. Set costs under "
            "Fleet > Costs."
        )
        blocks.append(Text(text, "caution", "no-costs"))
    return blocks


def _by_month(failures: Events, end: float) -> Chart:
    months = month_number(failures.day)
    shown = np.arange(months.min(), month_number(np.array([end - 1]))[0] + 1)
    bars = Series(
        "Failures",
        month_start(shown) + 14,
        np.bincount(months - shown[0], minlength=len(shown)),
        "bars",
    )
    return Chart("Failures by month", "Month", "Failures", [bars], dates=True)


def _by_cause(failures: Events, causes: dict[int, str]) -> Chart:
    ids, counts = np.unique(failures.cause, return_counts=True)
    order = np.argsort(-counts, kind="stable")
    names, values = [causes[ids[i]] for i in order[:7]], counts[order[:7]].tolist()
    if len(order) > 7:
        names, values = [*names, "All others"], [*values, int(counts[order[7:]].sum())]
    bars = Series("Failures", np.arange(len(names)), values, "bars")
    return Chart("Failures by cause", "Cause", "Failures", [bars], categories=names)
