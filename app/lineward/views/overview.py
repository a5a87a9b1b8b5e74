"""The fleet at a glance: the worst lines of the last year, and failures by month and cause."""

from datetime import date

import numpy as np

from lineward.analysis.failures.history import Events
from lineward.analysis.failures.months import month_number, month_start
from lineward.analysis.fleet.periods import chosen_period
from lineward.analysis.fleet.provenance import data_note
from lineward.analysis.fleet.snapshot import Fleet
from lineward.services.fleet import load_fleet
from lineward.services.workspace import Workspace
from lineward.support.document import Block, Cell, Chart, Document, Series, Table, Text
from lineward.support.fields import Field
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
    workspace: Workspace, ranking: str = "failures", as_of: date | None = None, period: str = ""
) -> Document:
    fleet = load_fleet(workspace, as_of)
    _, _, when, first, end = chosen_period(fleet, period)
    everything = fleet.failures[fleet.failures.day < end]
    recent = everything[everything.day >= first]
    blocks: list[Block] = [Text(f"No failure is on record in {when}.", "answer", "year")]
    if len(recent):
        text = (
            f"{count(len(recent), 'failure')} on "
            f"{count(len(np.unique(recent.line)), 'line')} in {when}"
        )
        before = fleet.history.days_observed(np.arange(len(fleet.lines)), first - 365, end - 365)
        if before.max() >= end - first:
            earlier = (everything.day >= first - 365) & (everything.day < end - 365)
            text += f", against {number(earlier.sum())} the year before"
        causes = {key: cause.name for key, cause in fleet.register.causes_by_id.items()}
        blocks = [Text(text + ".", "answer", "year"), *_worst(fleet, recent, ranking, causes)]
        months = everything[everything.day >= min(first, end - 730)]
        charts = _by_month(months, end), _by_cause(recent, causes)
        blocks += [chart for chart in charts if len(chart.series[0].x) > 1]
    history = fleet.history.between(-np.inf, end) if end < fleet.history.as_of else None
    data = data_note(fleet, range(len(fleet.lines)), history, first)
    return Document(
        "Overview", blocks, wording.period(first, end), data, "Counts from the log; no model."
    )


def _repair_costs(fleet: Fleet, failures: Events) -> np.ndarray:
    """Each failure's recorded cost, or else its line's usual one; zero where neither is known."""
    usual = np.zeros(len(fleet.lines))
    for line in np.unique(failures.line).tolist():
        usual[line] = fleet.costs(line).failure_cost or 0
    return np.where(np.isnan(failures.cost), usual[failures.line], failures.cost)


def _totals(fleet: Fleet, failures: Events) -> dict[str, np.ndarray]:
    """By line, each of the measures that `RANKING` offers."""
    size, line = len(fleet.lines), failures.line
    per_hour, per_interruption = np.zeros(size), np.zeros(size)
    for owner in np.unique(line).tolist():
        losses = fleet.losses(owner, fleet.costs(owner))
        per_hour[owner], per_interruption[owner] = losses.per_hour, losses.per_interruption
    hours = np.nan_to_num(failures.duration_min) / 60
    customer_minutes = np.nan_to_num(failures.customer_minutes)
    cost = _repair_costs(fleet, failures) + hours * per_hour[line] + per_interruption[line]
    cost += customer_minutes * (fleet.register.settings.customer_minute_cost or 0)
    measures = {
        "customer-minutes": customer_minutes,
        "failures": np.ones(len(line)),
        "downtime": hours,
        "cost": cost,
    }
    return {key: np.bincount(line, values, size) for key, values in measures.items()}


def _main_causes(failures: Events, causes: dict[int, str]) -> str:
    ids, counts = np.unique(failures.cause, return_counts=True)
    most = np.argsort(-counts, kind="stable")[:2]
    return ", ".join(f"{causes[ids[index]]} ({counts[index]})" for index in most)


def _worst(fleet: Fleet, failures: Events, ranking: str, causes: dict[int, str]) -> list[Block]:
    totals = _totals(fleet, failures)
    order = np.lexsort((-totals["downtime"], -totals["failures"], -totals[ranking]))
    worst = [line for line in order[:10].tolist() if totals["failures"][line]]
    rows: list[tuple[Cell, ...]] = [
        (
            fleet.lines[line].name,
            totals["failures"][line],
            round(totals["customer-minutes"][line]) or None,
            totals["downtime"][line],
            round(totals["cost"][line]) or None,
            _main_causes(failures.of_line(line), causes),
        )
        for line in worst
    ]
    cost = f"Cost ({fleet.currency})"
    columns = ("Line", "Failures", "Customer-minutes", "Hours out", cost, "Main causes")
    ids = [fleet.lines[line].id for line in worst]
    table = Table(f"Worst lines by {ranking}", columns, rows, ids, name="worst")
    return [table, *_ranking_cautions(fleet, failures, ranking)]


def _ranking_cautions(fleet: Fleet, failures: Events, ranking: str) -> list[Block]:
    blocks: list[Block] = []
    if ranking == "customer-minutes" and (blank := int(np.isnan(failures.customer_minutes).sum())):
        text = (
            f"The log gives no customers for {count(blank, 'failure')}, which count as none here."
        )
        blocks.append(Text(text, "caution", "no-customers"))
    if ranking == "cost" and (unpriced := int((_repair_costs(fleet, failures) == 0).sum())):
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
