"""What several studies take from a line's log."""

import math
from dataclasses import dataclass, replace
from typing import Any

from lineward.analysis.fleet.assessment import Assessment, Scope
from lineward.analysis.lifetimes import indices, weibull
from lineward.analysis.model.forecast import YEAR_AHEAD_DAYS, expected_ahead
from lineward.analysis.model.line import is_too_short
from lineward.planning.valuing.pricing import Prices, prices
from lineward.services.reliability.assessing import assess
from lineward.services.workspace import Workspace
from lineward.studies.kinds import Filled, Values
from lineward.support.errors import NoEstimateError
from lineward.support.text import formats


@dataclass(frozen=True)
class LineFacts:
    assessment: Assessment
    number: int
    prices: Prices | None

    @property
    def failures_per_year(self) -> float:
        """Return the forecast for the next year, as if the line served through it."""
        result = self.assessment
        if not (result.models and result.models[0].group.failures):
            raise NoEstimateError(
                f"{result.title} has no failure on record, so the log cannot fill this study."
            )
        models = [replace(result.models[0], retired_day=math.inf)]
        if is_too_short(models):
            raise too_short(result.title)
        return float(expected_ahead(models, result.history.as_of, YEAR_AHEAD_DAYS).failures.sum())

    @property
    def repair_hours(self) -> float | None:
        days = self.assessment.indices.mttr_days
        return days and 24 * days

    @property
    def planned_hours(self) -> float | None:
        history = self.assessment.history
        days = indices.repair_days(history.observed(history.planned))
        return 24 * float(days.mean()) if days.any() else None

    def life(self) -> tuple[float, float, str]:
        """Return a Weibull law's shape and its mean in days, and a note on them."""
        sample, mean_days = self.assessment.operating_days, YEAR_AHEAD_DAYS / self.failures_per_year
        if len(sample.ended) < 3:
            raise NoEstimateError(
                f"{self.assessment.title} has too few failures to fit a life; three are needed."
            )
        bounds = weibull.likelihood_ratio_bounds(*sample)
        note = (
            "The mean life is one year divided by the line's forecast of failures. The ageing "
            "exponent is the Weibull shape of the times between failures on record (95% bounds "
            f"{' to '.join(map(formats.number, bounds))}), which treats each repair as a "
            "replacement."
        )
        return weibull.fit(*sample).shape, mean_days, note

    def filled(self, values: Values, *notes: str) -> Filled:
        """Return the values with their notes. Inputs that the log lacks stay as they are."""

        if self.prices is None:
            notes += ("The line has no costs, so the costs here are not its own.",)
        return Filled(_known(values), list(notes))


def too_short(line: str) -> NoEstimateError:
    return NoEstimateError(
        f"The records of {line} are too short to give a failure rate. Import earlier ones, or try "
        "again when the log covers three months."
    )


def shortened(value: Any) -> Any:
    """Round a number to six digits, which is as much as a form should show."""
    return float(f"{value:.6g}") if isinstance(value, float) else value


def _known(values: Values) -> Values:
    return {
        key: _known(value) if isinstance(value, dict) else shortened(value)
        for key, value in values.items()
        if value is not None
    }


def line_facts(workspace: Workspace, line_id: int) -> LineFacts:
    result = assess(workspace, Scope(line_id=line_id))
    number = result.fleet.number[line_id]
    minute_cost = result.fleet.register.settings.customer_minute_cost
    return LineFacts(result, number, prices(result.fleet, result.models[0], None, minute_cost))
