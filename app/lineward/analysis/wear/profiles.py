"""How a stream's failures are expected to fall over its units' months."""

from dataclasses import replace

import numpy as np

from lineward.analysis.failures.history import WHOLE_LINE
from lineward.analysis.failures.months import YEAR_MONTHS, month_number
from lineward.analysis.lifetimes.empirical import NO_EVIDENCE
from lineward.analysis.wear.calendar import Change
from lineward.analysis.wear.cells import Cells, Records
from lineward.analysis.wear.findings import FROM_BOTH, Estimate, Finding, Wear
from lineward.analysis.wear.frailty import Frailty, fit_frailty
from lineward.analysis.wear.models import Unit
from lineward.analysis.wear.rivals import SOME_WEAR, STEADY, Curve
from lineward.analysis.wear.season import fit_season
from lineward.support.clock import YEAR_DAYS
from lineward.support.floats import TINY

_LIKELY = 0.5
"""Where only some lines wear, a line with less chance than this is taken to be steady."""


class Stream:
    """One set of failures with its finding, and the `component` that it is of.

    By cell, `rate` follows the curve and the units' traits, and `weight` is that times the days
    observed and the season.
    """

    def __init__(
        self,
        records: Records,
        finding: Finding,
        component: int = WHOLE_LINE,
        *,
        external: bool = False,
    ) -> None:
        self.records = records
        self.lines = records.lines
        self.component = component
        self.external = external
        self.cells = cells = Cells(records, months=1)
        self.counts = self._count_by_unit(records.failures.line)
        self.traits = finding.traits
        self.follows = np.ones(len(self.lines), bool)
        self.rate = self._rates(finding.wear)

        first_month = int(cells.month.min())
        exposure = cells.days * self.rate
        by_count = self.shares(exposure) * self.counts[cells.unit]
        expected = np.bincount(cells.month - first_month, by_count)
        months = month_number(records.failures.day) - first_month
        observed = np.bincount(months, minlength=len(expected)).astype(float)
        self.wear = replace(
            finding.wear,
            ages_known=not any(past.origin_unknown for past in records.pasts),
            season=fit_season(observed, expected, first_month, records.span_days),
            units=len(self.lines),
            failures=len(records.failures),
            renewals=records.renewal_count,
            span_days=records.span_days,
        )
        self.weight = exposure * self.wear.season[cells.month % YEAR_MONTHS]

    def _count_by_unit(self, line: np.ndarray) -> np.ndarray:
        return np.bincount(np.searchsorted(self.lines, line), minlength=len(self.lines)).astype(
            float
        )

    def _rates(self, wear: Wear) -> np.ndarray:
        """What does not follow the curve is steady, at the unit's own mean rate."""
        cells, curve = self.cells, wear.curve
        if curve.form == STEADY:
            return np.ones(len(cells))
        rate = cells.wear(curve, self.traits.relative_start_age)[:, 0] + curve.floor
        exposure, days = cells.sum_by_unit(cells.days * rate), cells.sum_by_unit(cells.days)
        if wear.unmoved_families:
            self.traits = self.traits._replace(
                family_share=self._family_share(wear, exposure, days)
            )
        mean_rate = exposure / np.maximum(days, TINY)
        if curve.form == SOME_WEAR:
            self.follows = self.traits.chance_of_following >= _LIKELY
            mean_rate = np.where(self.follows, mean_rate, exposure.sum() / days.sum())
        share = np.where(
            self.follows, self.traits.family_share * self.traits.chance_of_following, 0
        )
        return share[cells.unit] * rate + ((1 - share) * mean_rate)[cells.unit]

    def _family_share(self, wear: Wear, exposure: np.ndarray, days: np.ndarray) -> np.ndarray:
        """Each side of a unit's failures is drawn towards the group's on its own."""
        records = self.records
        families = records.history.family_of_cause
        causes = [cause for cause, family in families.items() if family in wear.unmoved_families]
        unmoved = self._count_by_unit(
            records.failures.line[np.isin(records.failures.cause, causes)]
        )
        following = fit_frailty(self.counts - unmoved, exposure, records.log_length).posterior
        return following / (following + fit_frailty(unmoved, days, records.log_length).posterior)

    def shares(self, weight: np.ndarray) -> np.ndarray:
        """By cell, its share of its unit's weight."""
        return weight / np.maximum(self.cells.sum_by_unit(weight), TINY)[self.cells.unit]

    def weight_under(self, change: Change | None) -> np.ndarray:
        return self.weight * change.level_in(self.cells.month) if change else self.weight

    def frailty(self, change: Change | None) -> Frailty:
        exposure = self.cells.sum_by_unit(self.weight_under(change))
        return fit_frailty(self.counts, exposure, self.records.log_length)

    def plain_ratio(self, change: Change | None) -> np.ndarray:
        """By unit, its failures with no season, gap or change, over those on its record."""
        plain = self.cells.sum_by_unit(self.cells.whole_days * self.rate)
        return plain / np.maximum(self.cells.sum_by_unit(self.weight_under(change)), TINY)

    def units(self) -> list[Unit]:
        """With their rates and present ages still to be set."""
        wear = self.wear
        steady = replace(
            wear,
            verdict=NO_EVIDENCE,
            beta=Estimate(1.0),
            start_age_days=Estimate(0.0),
            curve=Curve(),
            trial_beta=None,
            draws=(),
            is_steady_part=True,
        )
        units = []
        by_unit = zip(self.lines.tolist(), self.records.pasts, self.counts.tolist(), strict=True)
        for (line, past, count), follows, traits in zip(
            by_unit, self.follows.tolist(), np.transpose(self.traits).tolist(), strict=True
        ):
            family_share, following, if_mixed, relative_age, low, high = traits
            unit = Unit(
                line=line,
                component=self.component,
                wear=wear if follows else steady,
                past=past,
                failures=int(count),
                family_share=family_share if follows else 1.0,
                chance_of_following=following if follows else 1.0,
                chance_if_mixed=if_mixed,
                relative_start_age=relative_age,
                start_age_days=_own_age(wear, relative_age, low, high),
            )
            units.append(unit)
        return units


def _own_age(wear: Wear, relative: float, low: float, high: float) -> Estimate:
    """A unit shares the doubt about the group's age. The year keeps tiny ages from swelling it."""
    common = wear.start_age_days
    if low == high or common.low is None or common.high is None:
        return common
    days = relative * common.value
    scale = (days + YEAR_DAYS) / (common.value + YEAR_DAYS)
    low_days = min(max(days - scale * (common.value - common.low), 0), low * common.value)
    high_days = max(days + scale * (common.high - common.value), high * common.value)
    return Estimate(days, FROM_BOTH, low_days, high_days)
