"""How often each planned line fails, by kind of cause, and what one such failure costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lineward.analysis.model.line import LineModel
from lineward.analysis.wear.models import observed_failures, record_days
from lineward.planning.pricing import Prices
from lineward.support.floats import TINY


@dataclass(frozen=True)
class Losses:
    """The planned lines' rows of the model, with their prices.

    line_numbers           by line, its place in the fleet
    failures_per_day       by line and kind, at the mean wear on record, and with no work in
                           effect but that of actions which the plan does not weigh
    customer_minutes       by line and kind, those lost in one failure
    cost_without_minutes   by line, one failure's repair, lost energy and consumers' losses
    customer_minute_cost   the price of one customer-minute
    preventable            by line and kind, the share that wears, and that a renewal can prevent
    left_to_renewals       by line and kind, its share of what wears, times what those actions leave
    """

    line_numbers: np.ndarray
    failures_per_day: np.ndarray
    customer_minutes: np.ndarray
    cost_without_minutes: np.ndarray
    customer_minute_cost: float
    preventable: np.ndarray
    left_to_renewals: np.ndarray

    @classmethod
    def of(
        cls, models: Sequence[LineModel], prices: Sequence[Prices], left: np.ndarray
    ) -> "Losses":
        """All three are by line. `left` is the share of each kind that other actions leave."""
        units = [unit for model in models for unit in model.units]
        line_of_unit = np.repeat(np.arange(len(models)), [len(model.units) for model in models])
        on_record = np.bincount(line_of_unit, observed_failures(units) / record_days(units))
        mix = np.array([model.wear_mix for model in models])
        worn = on_record[:, None] * mix
        per_day = worn + [model.external_per_day for model in models]
        return cls(
            line_numbers=np.array([model.line for model in models]),
            failures_per_day=per_day * left,
            customer_minutes=np.array([model.customer_minutes for model in models]),
            cost_without_minutes=np.array([one.failure_without_minutes() for one in prices]),
            customer_minute_cost=prices[0].customer_minute_cost,
            preventable=worn / np.maximum(per_day, TINY),
            left_to_renewals=mix * left,
        )

    @property
    def every_line(self) -> np.ndarray:
        return np.arange(len(self.line_numbers))

    @cached_property
    def failure_cost(self) -> np.ndarray:
        """By line and kind, the whole cost of one failure."""
        minutes_cost = self.customer_minutes * self.customer_minute_cost
        return self.cost_without_minutes[:, None] + minutes_cost

    @cached_property
    def loss_per_day(self) -> np.ndarray:
        """By line and kind, the money that failures cost a day, with no work in effect."""
        return self.failures_per_day * self.failure_cost


def wear_factor(wear: np.ndarray, preventable: np.ndarray) -> np.ndarray:
    """The factor on a kind's whole rate, when `wear` is the factor on its `preventable` share.

    That is 1 + (wear − 1)·preventable: if half of a kind comes with wear, and that half has
    tripled, the kind's rate has doubled.
    """
    return 1 + (wear - 1) * preventable
