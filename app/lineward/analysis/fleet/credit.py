"""What past actions do to the failures that are forecast, and what is left for the calendar.

The fit of wear knows renewals, but no other work. So a line's forecast is multiplied by

    Σ rate·(the share that its actions leave from now on) / Σ rate·(the share left on its record)

over the kinds of cause. Work on many lines also shows as a fall in the calendar's level, which must
not count twice.

Listed actions count as they do in a plan, and others only once the log shows that they helped.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from lineward.analysis.effects.work import spread_over
from lineward.analysis.fleet.cause_model import SAMPLE_DAYS, CauseModel, share_untreated
from lineward.analysis.fleet.past_actions import PastAction
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.wear.models import LineModel
from lineward.support.floats import TINY


class Credit:
    """Of the `past` actions, each with the reduction under its key, over the next so many days."""

    def __init__(
        self,
        fleet: Fleet,
        causes: CauseModel,
        past: Sequence[PastAction],
        reductions: Mapping[str, float],
        days: float,
    ) -> None:
        now = np.full(len(fleet.lines), fleet.history.as_of)
        coming = share_untreated(
            causes.kinds, past, reductions, spread_over(now, now + days, SAMPLE_DAYS)
        )
        self._causes = causes
        self._group = fleet.history.group
        self._coming = (causes.rates.per_year * coming).sum(axis=1) + TINY
        self._on_record = (causes.rates.per_year * causes.untreated).sum(axis=1) + TINY

    def _calendar_factors(self, models: Sequence[LineModel]) -> np.ndarray:
        """By model, its `calendar_factor` without the part of a fall that the work explains."""
        by_group = np.bincount(self._group, self._coming) / np.bincount(
            self._group, self._on_record
        )
        from_work = np.minimum(by_group, 1)[self._group[[model.line for model in models]]]
        factors = np.array([model.calendar_factor for model in models])
        return np.where(factors < 1, np.minimum(factors / from_work, 1), factors)

    def at_present_level(self, models: Sequence[LineModel]) -> CauseModel:
        """The rates by cause, which are means over the records, moved to the calendar's level."""
        factors = np.ones((len(self._group), 1))
        factors[[model.line for model in models], 0] = self._calendar_factors(models)
        rates = self._causes.rates
        rates = replace(
            rates,
            per_year=rates.per_year * factors,
            like_lines_per_year=rates.like_lines_per_year * factors,
        )
        return replace(self._causes, rates=rates)

    def applied(self, models: Sequence[LineModel]) -> list[LineModel]:
        lines = [model.line for model in models]
        factors = self._coming[lines] / self._on_record[lines] * self._calendar_factors(models)
        return [
            replace(model, work_factor=round(factor / model.calendar_factor, 9))
            for model, factor in zip(models, factors.tolist(), strict=True)
        ]
