"""How often each planned line fails, by kind of cause, and what one such failure costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lineward.analysis.fleet.cause_model import CauseModel
from lineward.planning.pricing import Prices
from lineward.support.clock import YEAR_DAYS


@dataclass(frozen=True)
class Losses:
    """The planned lines' rows of the fleet's cause model, with their prices.

    line_numbers           by line, its place in the fleet
    failures_per_day       by line and kind, with no work in effect
    customer_minutes       by line and kind, those lost in one failure
    cost_without_minutes   by line, one failure's repair, lost energy and consumers' losses
    customer_minute_cost   the price of one customer-minute
    preventable            by kind, the share that comes with wear, and that a renewal can prevent
    """

    line_numbers: np.ndarray
    failures_per_day: np.ndarray
    customer_minutes: np.ndarray
    cost_without_minutes: np.ndarray
    customer_minute_cost: float
    preventable: np.ndarray

    @classmethod
    def of(
        cls, model: CauseModel, prices: Sequence[Prices], customer_minute_cost: float
    ) -> "Losses":
        """`prices` has an entry for each planned line."""
        line_numbers = np.array([line_prices.line for line_prices in prices])
        costs = [line_prices.failure_without_minutes() for line_prices in prices]
        return cls(
            line_numbers=line_numbers,
            failures_per_day=model.rates.per_year[line_numbers] / YEAR_DAYS,
            customer_minutes=model.severity.customer_minutes[line_numbers],
            cost_without_minutes=np.array(costs),
            customer_minute_cost=customer_minute_cost,
            preventable=model.preventable,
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
