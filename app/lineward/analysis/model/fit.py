"""Fitting the model, group by group. Each step has the earlier ones in its exposure.

1. The season of each family.
2. The curve of wear.
3. The past work, with the reductions that it is given.
4. The calendar: changes in how causes are coded, and any lasting change in all failures.
5. Each line's level for each family, and the part of it that comes on storm days.

The customer-minutes in a failure are fitted beside these. See "The model" in docs/methods.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lineward.analysis.causes.cause_rates import CauseRates, fit_rates, shares_within_line
from lineward.analysis.causes.severity import fit_severity
from lineward.analysis.failures.clustering import episode_starts, in_burst, on_crowded_day
from lineward.analysis.failures.coding import coding_changes
from lineward.analysis.failures.history import Events, History
from lineward.analysis.failures.months import YEAR_MONTHS, month_edges, month_number
from lineward.analysis.model.kinds import FailureKind, Prevention, left_by_work, sort_failures
from lineward.analysis.model.line import FAILURES_IF_NONE, Group, LineModel
from lineward.analysis.model.season import fit_seasons
from lineward.analysis.model.spreads import measure_spreads
from lineward.analysis.wear.calendar import LastingChange, lasting_change, size_levels
from lineward.analysis.wear.strata import GroupWear
from lineward.support.clock import YEAR_DAYS
from lineward.support.errors import Progress, no_progress
from lineward.support.floats import TINY
from lineward.support.memory import Memory

_LEAST_PREVENTABLE = 1e-9
"""Every line keeps a trace of wear, so that a planner can still assume a curve for it."""
_LEAST_LEFT = 0.01
"""Keeps a level finite where past work is said to have prevented everything."""
_ERA_PRIOR_FAILURES = 2
"""Added to a family's count in each era of coding, and to what was expected of it."""
_ROUNDS = 2
"""A line that joined late has the season and the calendar in its count, until they are known."""
_SPARE_FITS = 10
"""So many fits are remembered beside two of each group, as for other days."""


def fit_fleet(
    history: History,
    progress: Progress = no_progress,
    *,
    work: Sequence[Prevention] = (),
    customers: np.ndarray | None = None,
    size_factors: np.ndarray | None = None,
    only_group: int | None = None,
    by_component: bool = False,
    memory: Memory | None = None,
) -> dict[int, LineModel]:
    """Return a model for each line that has been observed. `customers` is by line.

    A group's wear is fitted by component if asked, or if most failures and renewals name one.
    The `size_factors` multiply each failure's customer-minutes, and then its customers.
    With a `memory`, a group whose log is as it was is not fitted again.
    """
    memory, most = memory or Memory(), 2 * len(np.unique(history.group)) + _SPARE_FITS
    failures = history.failures()
    kinds, kind = sort_failures(history, work)
    # No renewal prevents a storm. A line's repeated trips follow its wear, but cannot show it.
    is_calm = ~on_crowded_day(failures.day)
    failures = replace(failures, preventable=failures.preventable & is_calm)
    if size_factors is not None:
        minutes, reach = size_factors * (failures.customer_minutes, failures.customers)
        failures = replace(failures, customer_minutes=minutes, customers=reach.astype(np.float32))
    shows_wear = failures.preventable & ~in_burst(failures, is_calm, history.observed_days)
    recoded_days = np.array([change.day for change in coding_changes(history)])
    models: dict[int, LineModel] = {}
    groups = np.unique(history.group) if only_group is None else [only_group]
    for done, group in enumerate(groups):
        progress(done / len(groups), "Fitting the lines")
        is_member = (history.group == group) & (history.observed_days > 0)
        if not is_member.any():
            continue
        lines, in_group = np.flatnonzero(is_member), is_member[failures.line]
        log = _GroupLog(
            history=history.outline_of(lines),
            lines=lines,
            customers=np.full(len(lines), np.nan) if customers is None else customers[lines],
            failures=failures[in_group],
            kinds=kinds,
            kind=kind[in_group],
            shows_wear=shows_wear[in_group],
            work=_only(work, [is_member[one.treatment.work.line] for one in work]),
            recoded_days=recoded_days,
            by_component=by_component,
        )
        place = (int(group), by_component, history.as_of, len(lines))
        fitted = memory.of(_fit_lines, most=most, place=place)(log, memory)
        models |= {one.line: one for one in fitted}
    return models


def _only(work: Sequence[Prevention], kept: Sequence[np.ndarray]) -> list[Prevention]:
    """Return the actions with only the jobs that each one's mask keeps, if it keeps any."""
    return [
        one.of(one.treatment.work[mask]) for one, mask in zip(work, kept, strict=True) if mask.any()
    ]


@dataclass(frozen=True)
class _GroupLog:
    """A group's `lines` and `failures`, with the `kind` of each and whether it `shows_wear`.

    It holds nothing of other groups, so a change to those leaves it as it was.
    """

    history: History
    lines: np.ndarray
    customers: np.ndarray
    failures: Events
    kinds: list[FailureKind]
    kind: np.ndarray
    shows_wear: np.ndarray
    work: list[Prevention]
    recoded_days: np.ndarray
    by_component: bool


def _fit_lines(log: _GroupLog, memory: Memory) -> list[LineModel]:
    return _GroupFit(log, memory).models()


def _numbered(keys: Sequence[object]) -> np.ndarray:
    distinct = list(dict.fromkeys(keys))
    return np.array([distinct.index(key) for key in keys])


def _table(row: np.ndarray, column: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    cells = np.bincount(row * np.int64(shape[1]) + column, minlength=shape[0] * shape[1])
    return cells.reshape(shape).astype(float)


class _GroupFit:
    """The steps of the fit. `row`, `month`, `is_calm` and `opens_episode` are by failure."""

    def __init__(self, log: _GroupLog, memory: Memory) -> None:
        history, lines, failures, kinds = log.history, log.lines, log.failures, log.kinds
        self.log = log
        self.edge_days = edges = month_edges(
            history.start_day[lines].min(), history.end_day[lines].max()
        )
        self.months = month_number(edges[:-1])
        self.eras = np.searchsorted(log.recoded_days, edges[:-1], side="right")
        self.days = history.days_observed(lines[:, None], edges[:-1], edges[1:])
        self.is_storm = np.array([kind.is_storm for kind in kinds])
        self.family = _numbered([kind.family for kind in kinds])
        self.in_family = np.eye(self.family.max() + 1)[self.family]
        self.row = np.searchsorted(lines, failures.line)
        self.month = np.searchsorted(edges, failures.day, side="right") - 1
        self.is_calm = ~self.is_storm[log.kind]
        self.opens_episode = episode_starts(failures, self.family[log.kind])
        self.counts = _table(self.row, log.kind, (len(lines), len(kinds)))

        wearing = np.bincount(log.kind, failures.preventable, len(kinds)) + TINY
        self.preventable = np.maximum(
            wearing / (self.counts.sum(axis=0) + TINY), _LEAST_PREVENTABLE
        )
        self.season = self._seasons()
        season, worn = np.average(self.season, axis=0, weights=wearing), failures[log.shows_wear]
        self.wear = GroupWear(
            history, lines, worn, edges, season, memory, by_component=log.by_component
        )
        self.work = self._work_beside_wear()
        self.exposure = np.empty((len(kinds), *self.days.shape), np.float32)
        for kind, left in enumerate(left_by_work(self.work, kinds, lines, edges)):
            wear = 1 + self.preventable[kind] * (self.wear.by_month(kinds[kind].family) - 1)
            in_season = self.days * self.season[kind, self.months % YEAR_MONTHS]
            self.exposure[kind] = in_season * wear * np.maximum(left, _LEAST_LEFT)
        self.calendar, self.change = self._calendar()
        self.exposure *= self.calendar[:, None, :]

    def _seasons(self) -> np.ndarray:
        """Return each kind's season. Storms share one, in which each day counts once."""
        log, calm, days = self.log, self.is_calm, self.days
        sharing = _numbered([kind.is_storm or kind.family for kind in log.kinds])
        _, firsts = np.unique(np.floor(log.failures.day[~calm]), return_index=True)
        counted = np.append(np.flatnonzero(calm), np.flatnonzero(~calm)[firsts])
        shape = sharing.max() + 1, len(self.months)
        observed = _table(sharing[log.kind[counted]], self.month[counted], shape)
        counts, pace = self.counts @ ~self.is_storm, np.ones(len(self.months))
        if observed.any() and not counts.any():  # The group has failed only in storms.
            counts = np.ones(len(counts))
        # Lines that join or leave weigh about as much as they fail.
        for _ in range(_ROUNDS + 1):
            time = days @ pace
            expected = (counts + counts.mean() + TINY) / (time + time.mean()) @ days
            pace = (observed.sum(axis=0) + TINY) / (expected + TINY)
        return fit_seasons(observed, expected, days.max(axis=0), self.months, self.eras)[sharing]

    def _work_beside_wear(self) -> list[Prevention]:
        """Return the work, less what is marked as a renewal too and so is in the line's curve."""
        renewals, work = self.log.history.renewal_records, self.log.work
        renewals = renewals[np.isin(renewals.line, self.wear.lines_that_renewals_help)]
        renewed = set(zip(renewals.line.tolist(), renewals.day.tolist(), strict=True))
        rows = (one.treatment.work.rows() for one in work)
        return _only(work, [np.array([row[:2] not in renewed for row in its]) for its in rows])

    def _calendar(self) -> tuple[np.ndarray, LastingChange | None]:
        """Return the level by kind and month, over the present one, and the change of all kinds.

        Both come from the failures outside storms, which would hide them.
        """
        calm, exposure, shape = self.is_calm, self.exposure, (len(self.family), len(self.months))
        observed = _table(self.log.kind[calm], self.month[calm], shape)
        counts, in_era = self.counts @ ~self.is_storm, np.eye(self.eras[-1] + 1)[self.eras]
        calendar, change = np.ones(shape), None
        for _ in range(_ROUNDS):
            rate = observed.sum(axis=1) / (exposure.sum(axis=1) * calendar).sum(axis=1)
            by_line = np.einsum("klm,km->l", exposure, rate[:, None] * calendar)
            expected = rate[:, None] * (counts / np.maximum(by_line, TINY) @ exposure)

            # Each family's share of an era's failures, over what one coding would have given it.
            found, usual = (self.in_family.T @ table @ in_era for table in (observed, expected))
            usual *= found.sum(axis=0) / np.maximum(usual.sum(axis=0), TINY)
            ratio = (found + _ERA_PRIOR_FAILURES) / (usual + _ERA_PRIOR_FAILURES)
            coding = (ratio / ratio[:, -1:])[self.family][:, self.eras]
            change = lasting_change(observed.sum(axis=0), expected.sum(axis=0), int(self.months[0]))
            calendar = coding * (change.levels if change else 1)
            if not (change or self.eras.any()):
                break
        return calendar, change

    def _levels(self, days_at_risk: np.ndarray) -> tuple[np.ndarray, CauseRates]:
        """Return the failures a day by line and kind, and the fit of each family's behind them.

        A family's level is divided among its kinds, so no list of actions changes it by itself.
        """
        log, family, in_family = self.log, self.family, self.in_family
        usual = (self.counts.sum(axis=0) + TINY) / days_at_risk.sum(axis=0)
        days = days_at_risk * usual / (usual @ in_family)[family]
        years, length_km = days @ in_family / YEAR_DAYS, log.history.length_km[log.lines]
        rates = fit_rates(self.row, family[log.kind], self.opens_episode, years, length_km)
        fitted = (rates.per_year * years)[:, family] * shares_within_line(
            self.counts, days, in_family
        )
        if not len(log.failures):  # Half a failure in its time, or in a year if that is longer.
            fitted *= [0 in kind.causes and not kind.is_storm for kind in log.kinds]
            fitted *= (
                FAILURES_IF_NONE * min(self.days.sum(axis=1).max() / YEAR_DAYS, 1) / fitted.sum()
            )
        return fitted / np.maximum(days_at_risk, TINY), rates

    def models(self) -> list[LineModel]:
        log, failures, lines, calm = self.log, self.log.failures, self.log.lines, self.is_calm
        days_at_risk = self.exposure.sum(axis=2, dtype=float).T
        per_day, rates = self._levels(days_at_risk)
        size_calendar = size_levels(failures, calm, self.edge_days)
        fit_sizes = partial(
            fit_severity,
            line=self.row,
            kind=self.family[log.kind],
            in_storm=~calm,
            storm_failures=(per_day * days_at_risk * self.is_storm) @ self.in_family,
            length_km=log.history.length_km[lines],
            customers=log.customers,
        )
        severity = fit_sizes(customer_minutes=failures.customer_minutes / size_calendar[self.month])
        # The customers whom a failure interrupts, for SAIFI, are fitted just as their minutes are.
        reach = fit_sizes(customer_minutes=failures.customers.astype(float))
        expected = np.einsum("lk,klm->lm", per_day, self.exposure)
        spreads = measure_spreads(
            _table(self.row, self.month, expected.shape), expected, failures, ~calm
        )
        is_evidence = self.opens_episode & (self.eras[self.month] == self.eras[-1])
        span_days = float(log.history.observed_days[lines].max())
        group = Group(
            kinds=log.kinds,
            work=self.work,
            season=self.season,
            first_month=int(self.months[0]),
            calendar=np.pad(self.calendar, ((0, 0), (0, 1)), constant_values=1),
            size_calendar=np.append(size_calendar, 1),
            change=self.change if self.change and self.change.is_sure else None,
            spreads=spreads._replace(minutes=severity.group_spread),
            evidence=np.bincount(log.kind, is_evidence, len(log.kinds)),
            lines=len(lines),
            failures=len(failures),
            storm_failures=int((~calm).sum()),
            observed_days=float(self.days.sum()),
            selected=rates.selected,
            span_days=span_days,
            unlisted_per_day=rates.unlisted_failures / span_days,
        )
        units, worn = self.wear.units(
            per_day * self.preventable, [kind.family for kind in log.kinds]
        )
        columns = (
            units,
            per_day * (1 - self.preventable),
            worn / worn.sum(axis=1, keepdims=True),
            *(
                one.customer_minutes[:, self.family] * np.where(self.is_storm, one.storm_factor, 1)
                for one in (severity, reach)
            ),
            rates.spread[:, self.family],
            rates.line_spread.tolist(),
            severity.spread.tolist(),
            [log.history.retired_day.get(line, np.inf) for line in lines.tolist()],
            np.split(log.kind, np.searchsorted(failures.line, lines[1:])),
        )
        by_line = zip(lines.tolist(), *columns, strict=True)
        return [LineModel(line, group, *its) for line, *its in by_line]
