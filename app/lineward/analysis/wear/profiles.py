"""How a stratum's failures are expected to fall over its units' months."""

from dataclasses import replace

import numpy as np

from lineward.analysis.failures.months import YEAR_MONTHS
from lineward.analysis.lifetimes.empirical import NO_EVIDENCE
from lineward.analysis.wear.candidate_models import SOME_WEAR, STEADY, Curve
from lineward.analysis.wear.cells import Cells, UnitFailures
from lineward.analysis.wear.findings import FROM_BOTH, Estimate, UnitTraits, Wear, WearFinding
from lineward.analysis.wear.models import Unit
from lineward.support.clock import YEAR_DAYS
from lineward.support.floats import TINY
from lineward.support.memory import Memory

_LIKELY = 0.5
"""Where only some lines wear, a line with less chance than this is taken to be steady."""


class Stratum:
    """A set of failures that is fitted on its own, with its finding and its `component`."""

    def __init__(self, records: UnitFailures, finding: WearFinding, component: int) -> None:
        self.records = records
        self.lines = records.lines
        self.component = component
        self.counts = np.bincount(
            np.searchsorted(self.lines, records.failures.line), minlength=len(self.lines)
        )
        self.traits = finding.traits
        self.follows = np.ones(len(self.lines), bool)
        if finding.wear.form == SOME_WEAR:
            self.follows = self.traits.chance_of_following >= _LIKELY
        self.wear = replace(
            finding.wear,
            ages_known=not any(past.origin_unknown for past in records.pasts),
            units=len(self.lines),
            failures=len(records.failures),
            renewals=records.renewal_count,
            span_days=records.span_days,
        )

    def by_month(
        self, first_month: int, months: int, memory: Memory
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the rate by unit and month, and each unit's mean, over the mean of them all.

        What does not follow the curve is steady, at the unit's own mean rate.
        """
        curve, records = self.wear.curve, self.records
        if curve.form == STEADY:
            return np.ones((len(self.lines), months)), np.ones(len(self.lines))
        # Without these, a new failure that leaves the curve as it was leaves the rates too.
        records = replace(records, failures=records.failures[:0], season=np.ones(YEAR_MONTHS))
        rates = memory.of(_rates_by_month, place=(self.component, self.lines[0]))
        return rates(records, curve, self.traits, self.follows, first_month, months)

    def units(self, family_shares: np.ndarray) -> list[Unit]:
        """Return the units, with their rates and present ages still to be set."""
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
            by_unit,
            self.follows.tolist(),
            np.transpose([family_shares, *self.traits]).tolist(),
            strict=True,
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


def _rates_by_month(
    records: UnitFailures,
    curve: Curve,
    traits: UnitTraits,
    follows: np.ndarray,
    first_month: int,
    months: int,
) -> tuple[np.ndarray, np.ndarray]:
    cells = Cells(records, months=1)
    rate = cells.wear(curve, traits.relative_start_age)[:, 0] + curve.floor
    rate /= cells.days @ rate / cells.days.sum()
    mean = cells.sum_by_unit(cells.whole_days * rate) / cells.sum_by_unit(cells.whole_days)
    mean = np.where(follows, mean, 1)
    share = np.where(follows, traits.chance_of_following, 0)
    rate = share[cells.unit] * rate + ((1 - share) * mean)[cells.unit]
    place = cells.unit * months + cells.month - first_month
    total, days = (
        np.bincount(place, cells.whole_days * each, len(follows) * months) for each in (rate, 1)
    )
    return (total / np.maximum(days, TINY)).reshape(-1, months), mean


def _own_age(wear: Wear, relative: float, low: float, high: float) -> Estimate:
    """Return a unit's starting age, which shares the uncertainty of the group's.

    Adding a year keeps tiny ages from swelling it.
    """
    common = wear.start_age_days
    if low == high or common.low is None or common.high is None:
        return common
    days = relative * common.value
    scale = (days + YEAR_DAYS) / (common.value + YEAR_DAYS)
    low_days = min(max(days - scale * (common.value - common.low), 0), low * common.value)
    high_days = max(days + scale * (common.high - common.value), high * common.value)
    return Estimate(days, FROM_BOTH, low_days, high_days)
