"""How sure the benefit of a plan's actions is.

The benefit is in proportion to each line's rates, and partly to its customer-minutes. So an
estimate with the coefficient of variation v, on which the amount B rests, adds (B·v)² to the
benefit's variance. Where lines share an estimate, their amounts are added before squaring.

    The estimate                    B rests on it                     v
    a line's rate of one kind       the line's benefit of that kind   fitted with the rate
    a line's customer-minutes       the part that is their price      fitted with them
    how usual the years on record   all of the benefit                from good and bad years
    a group's rate of one kind      its lines' benefit of that kind   1 / √(its failures)
    a group's customer-minutes      its lines' part for their price   fitted with them
    an action's measured effect     the benefit of its jobs           its sd over the reduction

The method is Lineward's own. "Forecasts" in docs/methods.md says what it leaves out.
"""

from collections.abc import Sequence

import numpy as np

from lineward.analysis.fleet.cause_model import CauseModel
from lineward.analysis.wear.models import LineModel, shared_spread
from lineward.planning.actions.basis import ActionBasis
from lineward.planning.actions.booking import Booked
from lineward.planning.actions.losses import Losses
from lineward.planning.doubt import Doubt
from lineward.support.floats import TINY

_LEAST_REDUCTION = 1e-3
"""A floor under a reduction that is divided by, since the log may have measured it as zero."""


def benefit_doubt(
    booked: Booked,
    *,
    losses: Losses,
    basis: ActionBasis,
    models: Sequence[LineModel],
    group_of_line: np.ndarray,
) -> Doubt:
    """`models` has the planned lines, and `group_of_line` every line of the fleet."""
    model = basis.cause_model
    numbers = losses.line_numbers
    benefit = np.zeros(losses.failure_cost.shape)  # By line and kind.
    np.add.at(benefit, booked.line, booked.credit.present_worth)
    minutes_benefit = _part_for_minutes(benefit, losses)

    variance = ((benefit * model.rates.spread[numbers]) ** 2).sum()
    variance += ((minutes_benefit * model.severity.spread[numbers]) ** 2).sum()
    year_spread = [shared_spread(line_model) for line_model in models]
    variance += (benefit.sum(axis=1) @ year_spread) ** 2
    for group in np.unique(group_of_line[numbers[booked.line]]):
        in_group = group_of_line[numbers] == group
        group_failures = _failures_by_kind(model, group_of_line == group)
        variance += (benefit[in_group].sum(axis=0) ** 2 / group_failures).sum()
        minutes_spread = model.severity.group_spread[numbers[in_group]]
        variance += (minutes_benefit[in_group] @ minutes_spread) ** 2
    for action, used in enumerate(basis.used):
        action_benefit = booked.credit.present_worth[booked.action == action].sum()
        reduction = max(used.reduction, _LEAST_REDUCTION)
        variance += (action_benefit * basis.reduction_sd[action] / reduction) ** 2
    return Doubt.lognormal(float(booked.credit.present_worth.sum()), float(variance))


def _part_for_minutes(benefit: np.ndarray, losses: Losses) -> np.ndarray:
    """By line, the part of a benefit (by line and kind) that is the price of customer-minutes."""
    minutes_cost = losses.failure_cost - losses.cost_without_minutes[:, None]
    return np.asarray((benefit * minutes_cost / np.maximum(losses.failure_cost, TINY)).sum(axis=1))


def _failures_by_kind(model: CauseModel, chosen_lines: np.ndarray) -> np.ndarray:
    """The failures on record on these lines of the fleet, counted as at least one of each kind."""
    return np.asarray(np.maximum(model.rates.failures[chosen_lines].sum(axis=0), 1))
