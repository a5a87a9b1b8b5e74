"""What several studies take from a line's log."""

from dataclasses import dataclass
from typing import Any

from lineward.analysis.fleet.assessment import Assessment, Scope
from lineward.analysis.lifetimes import indices, weibull
from lineward.planning.pricing import Prices, prices
from lineward.services.assessing import assess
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
    def mtbf_days(self) -> float:
        if not (days := self.assessment.indices.mtbf_days):
            raise NoEstimateError(
                f"{self.assessment.title} has no failure on record, so the log cannot "
                "fill this study."
            )
        return days

    @property
    def repair_hours(self) -> float | None:
        days = self.assessment.indices.mttr_days
        return days and 24 * days

    @property
    def planned_hours(self) -> float | None:
        history = self.assessment.history
        days = indices.repair_days(history.observed(history.planned))
        return 24 * float(days.mean()) if days.any() else None

    def life(self) -> tuple[weibull.WeibullFit, str]:
        """The Weibull law of the times between failures, in days, and a note on it."""
        sample = self.assessment.operating_days
        if len(sample.ended) < 3:
            raise NoEstimateError(
                f"{self.assessment.title} has too few failures to fit a life; three are needed."
            )
        fit, bounds = weibull.fit(*sample), weibull.likelihood_ratio_bounds(*sample)
        return fit, (
            "The ageing exponent is the Weibull shape of its times between failures (95% bounds "
            f"{' to '.join(map(formats.number, bounds))}), which treats each repair as a "
            "replacement."
        )

    def filled(self, values: Values, *notes: str) -> Filled:
        """Values that the log lacks are left out, so that those inputs stay as they are."""

        if self.prices is None:
            notes += ("The line has no costs, so the costs here are not its own.",)
        return Filled(_known(values), list(notes))


def shortened(value: Any) -> Any:
    """A number to six digits, which is as much as a form should show."""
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
