"""What a schedule does for SAIDI or SAIFI in the plan's last year, which a target is set on.

That year is the 365 days from the first day of the last budget year. A line loses

    Σ over kinds s and months k of N_sk · season_sk · size_s

where N is as in rates.py, and the size is a failure's customer-minutes, or its customers. This is
the forecast's own formula, worked out for many schedules at once. It is exact but for a job that
renews fading work in the middle of a month.
"""

from dataclasses import replace

import numpy as np

from lineward.analysis.failures.months import YEAR_MONTHS, month_number
from lineward.analysis.model.forecast import YEAR_AHEAD_DAYS, Expected, expected_ahead, period_edges
from lineward.analysis.model.zones import CUSTOMERS, MINUTES
from lineward.domain.plans.goals import SAIDI
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.planning.valuing.rates import action_models
from lineward.planning.valuing.schedules import Schedules
from lineward.planning.valuing.timeline import Timeline


class LastYear:
    """The 365 days from `first_day`.

    With no new job, `baseline` is each planned line's loss in them, and `whole` that of all lines.
    `size` is the loss in one failure, by line and kind.
    """

    def __init__(self, planned: PlannedFleet, index: str, first_day: int) -> None:
        lines, as_of, end_day = (
            planned.model.lines,
            planned.model.as_of,
            first_day + YEAR_AHEAD_DAYS,
        )
        edge_days = period_edges(as_of, end_day, first_day) - as_of
        edge_days = edge_days[(edge_days == 0) | (edge_days >= first_day)]
        timeline = Timeline(edge_days, end_day, decay_per_day=0)
        actions, _ = action_models(lines, planned.basis.prevention, as_of, timeline)
        self._model = replace(planned.model, timeline=timeline, actions=actions)
        month = month_number(as_of + edge_days[:-1]) % YEAR_MONTHS
        self.size = np.array(
            [one.customer_minutes if index == SAIDI else one.customers for one in lines]
        )
        seasons = np.array([one.group.season for one in lines])[..., month]
        self._weight = self.size[..., None] * seasons * (edge_days[:-1] >= first_day)
        self.first_day, self._index = first_day, index
        self.measure = MINUTES if index == SAIDI else CUSTOMERS
        self.baseline = self._loss(Schedules.empty(np.arange(len(lines))))
        self.whole = float(self.baseline.sum())
        if planned.uncosted:
            rest = expected_ahead(planned.uncosted, as_of, end_day, cut_days=first_day)
            self.whole += rest.within(self.losses_of(rest), first_day, end_day)

    def losses_of(self, expected: Expected) -> np.ndarray:
        return expected.minutes_by_period if self._index == SAIDI else expected.customers_by_period

    def avoided(self, schedules: Schedules) -> np.ndarray:
        """Return, by schedule, the loss that its jobs avoid."""
        return np.asarray(self.baseline[schedules.line] - self._loss(schedules))

    def _loss(self, schedules: Schedules) -> np.ndarray:
        model, losses = self._model, []
        for batch in schedules.batches():
            wear, line = model.wear(batch), batch.line
            worn = np.add.reduceat(wear.failures, wear.first_row)[:, None]
            failures = model.external_per_day[line, :, None] * model.timeline.period_days
            failures += model.wear_mix[line, :, None] * worn
            _, left = model.shares_left(batch, self.measure)
            losses.append((failures * left * self._weight[line]).sum(axis=(1, 2)))
        return np.concatenate(losses)
