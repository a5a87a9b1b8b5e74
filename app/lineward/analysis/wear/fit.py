"""Whether a group of like units wears, in what way, and how sure that is.

1. Records that are too thin are not tested.
2. Where the units can be set against one another, the candidate models are weighed (weighing.py),
   and weighed again without any family of causes that plainly does not follow the leader.
3. Where that finds nothing and renewals are few, the trend is tested (trend.py).
4. Each unit is set against its group (traits.py).

See "Whether lines wear" in docs/methods.md.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from lineward.analysis.failures.history import Events
from lineward.analysis.failures.months import SEASON_DAYS, YEAR_MONTHS, month_number, month_start
from lineward.analysis.wear import findings, traits
from lineward.analysis.wear.candidate_models import (
    IMPROVES,
    LASTS,
    LEVELS_OFF,
    SOME_WEAR,
    STEADY,
    WEARS,
    Curve,
    Setting,
)
from lineward.analysis.wear.cells import Cells, UnitFailures
from lineward.analysis.wear.conclusion import conclude
from lineward.analysis.wear.findings import FROM_GROUP, FROM_LINE, UnitTraits, Wear, WearFinding
from lineward.analysis.wear.likelihood import LEAST_LINES, Likelihood, Scatter
from lineward.analysis.wear.trend import fit_trend
from lineward.analysis.wear.weighing import ModelComparison, weigh
from lineward.domain.register.causes import FAMILIES
from lineward.support.clock import YEAR_DAYS
from lineward.support.memory import Memory

# What a test of wear needs. Enough renewals can stand in for the years.
LEAST_FAILURES = 10
LEAST_YEARS = 3
LEAST_RENEWALS = 3
_NEARLY = 0.98
_LEAST_AGE_SPREAD = 0.1
"""Dated lines differ in age if the logarithms of their ages have this standard deviation."""

QUARTER_MONTHS = 3
_MOST_LINE_YEARS_BY_QUARTER = 8_000
"""Each quarter has a level of its own or, with more line-years than this, each year."""
_ENOUGH_FAILURES = 8_000
"""They give β to about ±0.03. A group with more is weighed on every second line, or third..."""

_LEAST_FAMILY_FAILURES = 20
_AGAINST_FAMILY_GAIN = -2
"""A family of causes does not follow a curve that makes its record this much less likely."""
_LONE_FAMILY_GAIN = 6
_LONE_FAMILY_CURVES = 16
"""A family may show what the whole does not. One of so many curves must then gain that much."""

_CHANCE_IN_FULL = 0.7
"""A curve is followed in full from this chance of an effect on, and in proportion below it."""
_LEAST_MIXED_CHANCE = 0.02
_MOST_RATE_RISE = 3.0
"""A power law is not followed past this many times its rate at the greatest age on record."""
_MOST_REMEMBERED = 64


def fit_group(records: UnitFailures, memory: Memory) -> WearFinding:
    """Test a group for wear. The result's `wear` does not have its counts yet."""
    is_short = records.span_days < _NEARLY * LEAST_YEARS * YEAR_DAYS
    if len(records.failures) < LEAST_FAILURES:
        return untested(records, findings.FEW_FAILURES)
    if records.span_days < SEASON_DAYS or (is_short and records.renewal_count < LEAST_RENEWALS):
        return untested(records, findings.SHORT_RECORDS)
    group = _Group(records)
    return memory.of(_Group.finding, most=_MOST_REMEMBERED)(group, is_short=is_short)


def untested(records: UnitFailures, because: str = "") -> WearFinding:
    return WearFinding(Wear(untested_because=because), UnitTraits.alike(len(records.lines)))


def _period_months(records: UnitFailures) -> int:
    line_years = records.history.observed_days[records.lines].sum() / YEAR_DAYS
    return QUARTER_MONTHS if line_years <= _MOST_LINE_YEARS_BY_QUARTER else YEAR_MONTHS


def _cells_of(records: UnitFailures, end_day: float) -> Cells:
    return Cells(records, _period_months(records), end_day)


class _Group:
    """It keeps only what the finding needs, so that other changes fit nothing again.

    For the same reason, a large group is fitted on its whole quarters, without today's record.
    """

    def __init__(self, records: UnitFailures) -> None:
        failures = records.failures
        self.end_day = np.inf
        if len(failures) > _ENOUGH_FAILURES:
            last_month = month_number(np.array(records.end_day - 1))
            quarter_day = float(month_start(last_month - last_month % QUARTER_MONTHS))
            if (failures.day < quarter_day).mean() > 0.5:
                self.end_day, failures = quarter_day, failures[failures.day < quarter_day]
        self.every_nth = max(len(failures) // _ENOUGH_FAILURES, 1)
        self.source = FROM_LINE if len(records.lines) == 1 else FROM_GROUP
        self.is_renewed = records.renewal_count >= LEAST_RENEWALS
        self.records, season = records, records.season
        if not self._may_test_trend and _period_months(records) < YEAR_MONTHS:
            season = np.ones(YEAR_MONTHS)  # Each quarter has a level of its own.
        elif self.end_day < np.inf:  # Nor must today's record refit it through the season.
            season = np.exp(np.log(season).round(1))
        # The renewals are in the units' pasts.
        history = replace(records.history, renewal_records=records.history.renewal_records[:0])
        self.records = replace(records, history=history, failures=failures, season=season)

    @cached_property
    def cells(self) -> Cells:
        return _cells_of(self.records, self.end_day)

    def finding(self, *, is_short: bool) -> WearFinding:
        records = self.records
        wear, weighing = Wear(), None
        if self._is_in_step() and not self._ages_differ:
            return untested(records, findings.IN_STEP)
        if self.is_renewed or self._ages_differ:
            wear, weighing = self._weighed_by_family()
        if wear.form == STEADY and not is_short and self._may_test_trend:
            trend = fit_trend(records, self.source)
            wear = trend if trend.is_sure or weighing is None else wear
        if is_short and not wear.is_sure:
            return untested(records, findings.SHORT_RECORDS)
        wear = replace(wear, curve=self._held_to_ages_seen(wear.curve))
        return self._with_traits(wear, weighing)

    @property
    def _may_test_trend(self) -> bool:
        lines = len(self.records.lines)
        seldom_renewed = lines < LEAST_LINES or self.records.renewal_count < lines / 2
        return seldom_renewed and not self._ages_differ

    @cached_property
    def _mid_record_ages_years(self) -> np.ndarray:
        """Return each unit's age mid-record, with no renewal and an unknown starting age as 0."""
        pasts = self.records.pasts
        return np.array([(p.start_day + p.end_day) / 2 - p.origin_day for p in pasts]) / YEAR_DAYS

    @cached_property
    def _is_undated(self) -> np.ndarray:
        return np.array([past.origin_unknown for past in self.records.pasts])

    @cached_property
    def _ages_differ(self) -> bool:
        origin_days = np.array([past.origin_day for past in self.records.pasts])[~self._is_undated]
        if len(origin_days) < LEAST_LINES:
            return False
        return bool(np.log(self.records.end_day - origin_days + 1).std() > _LEAST_AGE_SPREAD)

    def _is_in_step(self) -> bool:
        """Return whether most renewals came in quarters in which nearly every line had one."""
        spells, lines = self.cells.spells, len(self.records.lines)
        if not self.is_renewed or lines == 1:
            return False
        quarters = month_number(spells.begin_day[spells.renewals_before > 0]) // QUARTER_MONTHS
        _, renewals = np.unique(quarters, return_counts=True)
        return bool(renewals[renewals > 0.8 * lines].sum() > renewals.sum() / 2)

    def _family(self, failures: Events) -> np.ndarray:
        return np.array(list(FAMILIES))[self.records.history.family(failures)]

    def _weighed_by_family(self) -> tuple[Wear, ModelComparison]:
        sample, cells = self.records, self.cells
        if self.every_nth > 1:
            sample = sample.of_units(np.arange(0, len(sample.lines), self.every_nth))
            cells = _cells_of(sample, self.end_day)
        family = self._family(sample.failures)

        def likelihood(chosen: np.ndarray | slice) -> Likelihood:
            return Likelihood(cells, cells.count(sample.failures[chosen]), sample.log_length)

        wear, weighing = self._weighed(likelihood(slice(None)), family)
        names, counts = np.unique(family, return_counts=True)
        large = names[counts >= _LEAST_FAMILY_FAILURES].tolist()
        if len(large) < 2 or not self.is_renewed:
            return wear, weighing
        unmoved = _unmoved({name: likelihood(family == name) for name in large}, wear, weighing)
        if not 0 < len(unmoved) < len(large):
            return wear, weighing
        is_moved = ~np.isin(family, unmoved)
        rest, rest_weighing = self._weighed(likelihood(is_moved), family[is_moved])
        if not rest.is_sure:
            return wear, weighing
        return replace(rest, unmoved_families=unmoved), rest_weighing

    def _weighed(self, model: Likelihood, family: np.ndarray) -> tuple[Wear, ModelComparison]:
        mean_years, undated_share = self._mid_record_ages_years.mean(), self._is_undated.mean()
        renewed = (
            [past for past in self.records.pasts if past.renewal_days] if self.is_renewed else []
        )
        repeats = sum(len(past.renewal_days) > 1 for past in renewed)
        followed_days = sum(past.end_day - past.renewal_days[0] for past in renewed)
        setting = Setting(
            is_renewed=self.is_renewed,
            ages_differ=self._ages_differ,
            repeated_share=repeats / max(len(renewed), 1),
            followed_years=followed_days / max(len(renewed), 1) / YEAR_DAYS,
            tree_share=float((family == "vegetation").mean()),
            usual_age_years=lambda start_years: mean_years + undated_share * start_years,
        )
        weighing = weigh(model, setting)
        measured = model.cells.renewal_count if self.is_renewed else 0
        wear = conclude(weighing, model, self.source, measured)
        # A rise on all lines proves nothing. But once the lines alone are proof, it sharpens β.
        if wear.is_sure and (with_rise := model.with_rise_counted()):
            sharper_weighing = weigh(with_rise, setting)
            sharper = conclude(sharper_weighing, with_rise, self.source, measured)
            if sharper.is_sure:
                return sharper, sharper_weighing
        return wear, weighing

    def _held_to_ages_seen(self, curve: Curve) -> Curve:
        if curve.beta <= 1 or curve.form == LEVELS_OFF:
            return curve
        oldest_years = float(self.cells.ages_years(curve).max())
        log_reach = min(math.log(_MOST_RATE_RISE) / (curve.beta - 1), math.log(1000))
        return replace(curve, level_from_years=oldest_years * math.exp(log_reach))

    def _with_traits(self, wear: Wear, weighing: ModelComparison | None) -> WearFinding:
        unit_count, curve = len(self.records.lines), wear.curve
        found = UnitTraits.alike(unit_count)
        failures = self.records.failures
        failures = failures[~np.isin(self._family(failures), wear.unmoved_families)]
        has_ample_line = np.bincount(failures.line).max() >= traits.AMPLE_FAILURES
        if unit_count == 1 or not (wear.draws or has_ample_line):
            return WearFinding(wear, _hedged(found, wear))

        model = Likelihood(self.cells, self.cells.count(failures), self.records.log_length)
        scatter = _scatter_of(curve, model, weighing)
        if weighing and wear.draws and wear.chances.get(SOME_WEAR, 0) > _LEAST_MIXED_CHANCE:
            mixed = weighing.candidates[SOME_WEAR]
            chance = traits.chance_of_wearing(model, mixed.median, mixed.scatter)
            found = found._replace(chance_if_mixed=chance)
        has_start_age = curve.form not in (LASTS, LEVELS_OFF) and curve.start_age_years > 0
        if wear.draws and has_start_age and self.is_renewed and self._is_undated.any():
            found = traits.with_own_ages(found, model, curve, scatter)
        unlike = (
            () if curve.form == SOME_WEAR else traits.unlike_units(model, curve, found, scatter)
        )
        return WearFinding(wear, _hedged(found, wear), unlike)


def _unmoved(
    models: dict[str, Likelihood], wear: Wear, weighing: ModelComparison
) -> tuple[str, ...]:
    """Return the families that go against the curve followed, or one that a family shows alone."""
    scatter, curve = weighing.steady_scatter, wear.curve
    steady = {name: model.of(Curve(), 1, scatter).item() for name, model in models.items()}
    if curve.form == STEADY:
        best_gain = float(_LONE_FAMILY_GAIN)
        for name, model in models.items():
            for form in (WEARS, LEVELS_OFF, LASTS):
                tried = weighing.candidates[form].curves
                gains = model.of(tried, _LONE_FAMILY_CURVES, scatter) - steady[name]
                if gains.max() > best_gain:
                    best_gain, curve = gains.max(), tried.part(int(gains.argmax()))
    return tuple(
        name
        for name, model in models.items()
        if model.of(curve, 1, scatter).item() - steady[name] < _AGAINST_FAMILY_GAIN
    )


def _scatter_of(curve: Curve, model: Likelihood, weighing: ModelComparison | None) -> Scatter:
    """Return the scatter for a curve, with at most the usual drift if the lines are few.

    Among a few lines, one odd line would pass for the drift of them all.
    """
    if weighing and curve.form in weighing.candidates:
        scatter = weighing.candidates[curve.form].scatter
    else:
        scatter = weighing.steady_scatter if weighing else model.steady_scatter()
    if model.cells.unit_count >= LEAST_LINES:
        return scatter
    return scatter.with_usual_drift_at_most()


def _hedged(found: UnitTraits, wear: Wear) -> UnitTraits:
    """Set each unit's chance of following the curve: all do, or some do and it is one of them."""
    if not wear.draws or wear.form == IMPROVES:
        return found
    of_some = wear.chances.get(SOME_WEAR, 0)
    of_all = 1 - wear.chances[STEADY] - wear.chances[IMPROVES] - of_some
    chance = of_all + of_some * found.chance_if_mixed
    return found._replace(chance_of_following=chance / max(of_all + of_some, _CHANCE_IN_FULL))
