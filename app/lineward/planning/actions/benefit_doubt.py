"""How sure the benefit of a plan's actions is.

The benefit is in proportion to each line's rates, and partly to its customer-minutes. So an
estimate with the coefficient of variation v, on which the amount B rests, adds (B·v)² to the
benefit's variance. Where lines share an estimate, their amounts are added before squaring.

    The estimate                    B rests on it                     v
    a line's rate of one kind       the line's benefit of that kind   fitted with the rate
    a line's customer-minutes       the part that is their price      fitted with them
    how usual the years on record   all of the benefit                from good and bad years
    a group's rate of a calm kind   its lines' benefit of that kind   1 / √(its failures)
    a group's customer-minutes      its lines' part for their price   fitted with them
    what the storms bring           the benefit on storm days         from the storms' sizes
    an action's measured effect     the benefit of its jobs           its sd over the reduction

The method is Lineward's own. "Forecasts" in docs/methods.md says what it leaves out.
"""

from collections.abc import Sequence

import numpy as np

from lineward.analysis.model.forecast import by_group
from lineward.analysis.model.line import LineModel
from lineward.planning.actions.basis import ActionBasis
from lineward.planning.actions.booking import Booked
from lineward.planning.actions.losses import Losses
from lineward.planning.doubt import Uncertainty
from lineward.support.floats import TINY

_LEAST_REDUCTION = 1e-3
"""A floor under a reduction that is divided by, since the log may have measured it as zero."""


def benefit_doubt(
    booked: Booked, *, losses: Losses, basis: ActionBasis, models: Sequence[LineModel]
) -> Uncertainty:
    benefit = np.zeros(losses.failure_cost.shape)  # By line and kind.
    np.add.at(benefit, booked.line, booked.credit.present_worth)
    for_minutes = benefit * (
        1 - losses.cost_without_minutes[:, None] / (losses.failure_cost + TINY)
    )

    variance = ((benefit * [model.rate_spread for model in models]) ** 2).sum()
    variance += ((for_minutes.sum(axis=1) * [model.minutes_spread for model in models]) ** 2).sum()
    years_sd = storms_sd = 0.0  # All groups live through the same years and storms.
    for group, lines in by_group(models):
        by_kind, calm = benefit[lines].sum(axis=0), ~group.is_storm
        years_sd += by_kind[calm].sum() * group.shared_spread
        storms_sd += by_kind[~calm].sum() * group.spreads.storms
        variance += (by_kind**2 / np.maximum(group.evidence, 1))[calm].sum()
        variance += (for_minutes[lines][:, calm].sum() * group.spreads.minutes) ** 2
    variance += years_sd**2

    for action, used in enumerate(basis.used):
        action_benefit = booked.credit.present_worth[booked.action == action].sum()
        reduction = max(used.reduction, _LEAST_REDUCTION)
        variance += (action_benefit * basis.reduction_sd[action] / reduction) ** 2
    in_storms = float(benefit[:, models[0].group.is_storm].sum())
    of_storms = Uncertainty.as_factor(in_storms, storms_sd / max(in_storms, TINY))
    return Uncertainty.lognormal(float(benefit.sum()), float(variance)) + of_storms
