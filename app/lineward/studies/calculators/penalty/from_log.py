"""The penalty study on a line's own log: its inputs, and the penalty that it incurred."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.history import History, merged
from lineward.analysis.failures.months import month_number, month_start
from lineward.domain.register.settings import PENALTY_FIELDS
from lineward.services.fleet import load_fleet
from lineward.services.workspace import Workspace
from lineward.studies.calculators.penalty.model import Tariff
from lineward.studies.from_log import line_facts
from lineward.studies.kinds import Filled, Values, built
from lineward.support import clock
from lineward.support.document import Block, Chart, Fold, Series, Table, Text
from lineward.support.text.formats import count, money, number


def line_inputs(workspace: Workspace, line_id: int, current: Values) -> Filled:
    facts = line_facts(workspace, line_id)
    settings = facts.assessment.fleet.register.settings
    values = {spec.key: getattr(settings, spec.key) for spec in PENALTY_FIELDS}
    values |= {"repair_hours": facts.repair_hours, "test_hours": facts.planned_hours}
    note = (
        "The durations are the means of its unplanned and planned interruptions, and the factors "
        "are the settings. A log does not tell how the protection fails."
    )
    return replace(facts.filled(values), notes=[note])


class _Months(NamedTuple):
    """A line's log by observed month. `unended` counts the interruptions with no end yet."""

    first_day: np.ndarray
    unplanned: list[int]
    planned: list[int]
    penalty: np.ndarray
    unended: int


def _by_month(history: History, line: int, tariff: Tariff) -> _Months:
    """Apply eq. 1 to a line's log. An outage counts whole in its first month, with its days."""
    last_day = max(history.end_day[line] - 1, history.start_day[line])
    first_month, last_month = month_number(np.array([history.start_day[line], last_day]))
    edges = month_start(np.arange(first_month, last_month + 2))
    size = len(edges) - 1
    weighted_minutes, counts, unended = np.zeros(size), {}, 0
    for events, planned in ((history.forced, False), (history.planned, True)):
        outages = merged(history.observed(events.of_line(line)))
        ended = outages[~np.isnan(outages.duration_min)]
        unended += len(outages) - len(ended)
        month = month_number(ended.day) - first_month
        weighted_minutes += np.bincount(month, tariff.weight(ended.duration_min, planned), size)
        counts[planned] = np.bincount(month, minlength=size)
    penalty = tariff.penalty(weighted_minutes, np.diff(edges))
    seen = history.days_observed(np.array(line), edges[:-1], edges[1:]) > 0
    seen[0] |= not seen.any()
    unplanned_counts, planned_counts = (counts[kind][seen].tolist() for kind in (False, True))
    return _Months(edges[:-1][seen], unplanned_counts, planned_counts, penalty[seen], unended)


def incurred(workspace: Workspace, line_id: int, values: Values) -> list[Block]:
    fleet = load_fleet(workspace)
    line = fleet.number[line_id]
    months = _by_month(fleet.history, line, built(Tariff, values))
    names = [f"{clock.from_day_number(day):%Y-%m}" for day in months.first_day]
    total = (
        f"{fleet.lines[line].name} incurred {money(months.penalty.sum(), fleet.currency)} in "
        f"{count(len(names), 'month')}, or {number(months.penalty.mean())} a month."
    )
    blocks: list[Block] = [Text(total, name="incurred")]
    if months.unended:
        left_out = f"Left out, for having no end yet: {count(months.unended, 'interruption')}."
        blocks.append(Text(left_out, "caution"))
    unit = f"Penalty ({fleet.currency})"
    mid_month = months.first_day + 14
    bars = Series("Incurred", mid_month, months.penalty, "bars")
    rows = list(zip(names, months.unplanned, months.planned, months.penalty.tolist(), strict=True))
    blocks += [
        Chart("Penalty by month", "Month", unit, [bars], dates=True),
        Table("Each month", ("Month", "Unplanned", "Planned", unit), rows[::-1], name="months"),
    ]
    return [Fold("Penalty incurred on the chosen line", blocks)]
