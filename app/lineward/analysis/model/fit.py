"""Fitting the model, group by group. Each step has the earlier ones in its exposure.

1. The season of each family.
2. The curve of wear.
3. The past work, with the reductions that it is given.
4. The calendar: changes in how causes are coded, and any lasting change in all failures.
5. Each line's level for each family, and the part of it that comes on storm days.

The customer-minutes in a failure are fitted beside these. See "The model" in docs/methods.md.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from lineward.analysis.causes.cause_rates import fit_rates, shares_within_line
from lineward.analysis.causes.severity import fit_severity
from lineward.analysis.failures.clustering import episode_starts, in_storm
from lineward.analysis.failures.coding import coding_changes
from lineward.analysis.failures.history import Events, History
from lineward.analysis.failures.months import YEAR_MONTHS, month_edges, month_number
from lineward.analysis.model.kinds import Kind, Prevention, left_by_work, sort_failures
from lineward.analysis.model.line import Group, LineModel
from lineward.analysis.model.season import fit_seasons
from lineward.analysis.model.spreads import measure_spreads
from lineward.analysis.wear.calendar import Change, lasting_change, size_levels
from lineward.analysis.wear.streams import GroupWear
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

_MODELS: Memory[list[LineModel]] = Memory(size=12)


def fit_fleet(
    history: History,
    progress: Progress = no_progress,
    *,
    work: Sequence[Prevention] = (),
    customers: np.ndarray | None = None,
    only_group: int | None = None,
    by_component: bool = False,
) -> dict[int, LineModel]:
    """Return a model for each line that has been observed. `customers` is by line.

    A group's wear is fitted by component if asked, or if most failures and renewals name one.
    """
    failures = history.failures()
    kinds, kind = sort_failures(history, work)
    # Failures that come in a bunch say nothing of wear, whatever their cause.
    wears = failures.preventable & ~in_storm(failures, history.observed_days)
    failures = replace(failures, preventable=wears)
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
            history=history,
            lines=lines,
            customers=np.full(len(lines), np.nan) if customers is None else customers[lines],
            failures=failures[in_group],
            kinds=kinds,
            kind=kind[in_group],
            work=_on_lines(work, is_member),
            recoded_days=recoded_days,
            by_component=by_component,
        )
        place = (int(group), by_component, history.as_of, len(lines))
        models |= {one.line: one for one in _MODELS.get(log.fingerprint(), log.fit, place)}
    return models


def _on_lines(work: Sequence[Prevention], is_member: np.ndarray) -> list[Prevention]:
    return _only(work, [is_member[one.treatment.work.line] for one in work])


def _only(work: Sequence[Prevention], kept: Sequence[np.ndarray]) -> list[Prevention]:
    """Return the actions with only the jobs that each one's mask keeps, if it keeps any."""
    return [
        one.of(one.treatment.work[mask]) for one, mask in zip(work, kept, strict=True) if mask.any()
    ]


@dataclass(frozen=True)
class _GroupLog:
    """A group's `lines` and `failures`, with the `kind` of each failure.

    A line has a level for each family, which is then divided among that family's kinds. So no list
    of actions changes a line's level by itself.
    """

    history: History
    lines: np.ndarray
    customers: np.ndarray
    failures: Events
    kinds: list[Kind]
    kind: np.ndarray
    work: list[Prevention]
    recoded_days: np.ndarray
    by_component: bool

    def fingerprint(self) -> Iterator[np.ndarray]:
        """Yield all that the fit depends on, so that an unchanged group is not fitted again."""
        history, lines = self.history, self.lines
        renewals = history.renewal_records[np.isin(history.renewal_records.line, lines)]
        yield from (getattr(renewals, column.name) for column in fields(renewals))
        for name in ("line", "day", "component", "cause", "preventable", "customer_minutes"):
            yield getattr(self.failures, name)
        by_line = history.start_day, history.end_day, history.commissioned_day, history.length_km
        yield from (column[lines] for column in by_line)
        yield from (lines, self.customers, self.kind, self.recoded_days)
        yield from (
            np.append(one.lines[lines], [one.first_day, one.end_day]) for one in history.gaps
        )
        for one in self.work:
            yield from (*vars(one.treatment.work).values(), one.by_kind(self.kinds))
        lasting = [(one.key, one.treatment.lasts_days, one.treatment.fades) for one in self.work]
        named = history.parts, history.retired_day, sorted(history.family_of_cause.items())
        yield np.array([repr((history.as_of, self.by_component, self.kinds, lasting, named))])

    @cached_property
    def _edge_days(self) -> np.ndarray:
        history, lines = self.history, self.lines
        return month_edges(history.start_day[lines].min(), history.end_day[lines].max())

    @cached_property
    def _months(self) -> np.ndarray:
        return month_number(self._edge_days[:-1])

    @cached_property
    def _eras(self) -> np.ndarray:
        """By month, the number of its era of coding."""
        return np.searchsorted(self.recoded_days, self._edge_days[:-1], side="right")

    @cached_property
    def _row(self) -> np.ndarray:
        """By failure, the place of its line among the `lines`."""
        return np.searchsorted(self.lines, self.failures.line)

    @cached_property
    def _month(self) -> np.ndarray:
        return np.searchsorted(self._edge_days, self.failures.day, side="right") - 1

    @cached_property
    def _is_storm(self) -> np.ndarray:
        return np.array([kind.is_storm for kind in self.kinds])

    @cached_property
    def _calm(self) -> np.ndarray:
        """By failure, whether it came on a day with no storm."""
        return ~self._is_storm[self.kind]

    def _numbered(self, keys: Sequence[object]) -> np.ndarray:
        distinct = list(dict.fromkeys(keys))
        return np.array([distinct.index(key) for key in keys])

    def _table(self, row: np.ndarray, column: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
        cells = np.bincount(row * np.int64(shape[1]) + column, minlength=shape[0] * shape[1])
        return cells.reshape(shape).astype(float)

    def fit(self) -> list[LineModel]:
        history, lines, failures, kinds = self.history, self.lines, self.failures, self.kinds
        days = history.days_observed(lines[:, None], self._edge_days[:-1], self._edge_days[1:])
        counts = self._table(self._row, self.kind, (len(lines), len(kinds)))
        wearing = np.bincount(self.kind, failures.preventable, len(kinds))
        preventable = np.maximum((wearing + TINY) / (counts.sum(axis=0) + TINY), _LEAST_PREVENTABLE)

        season = self._seasons(days)
        usual_season = np.average(season, axis=0, weights=wearing + TINY)
        wear = GroupWear(
            history,
            lines,
            failures[failures.preventable],
            self._edge_days,
            usual_season,
            by_component=self.by_component,
        )
        work = self._work_beside(wear)
        exposure = np.empty((len(kinds), *days.shape), np.float32)  # By kind, line and month.
        for number, left in enumerate(left_by_work(work, kinds, lines, self._edge_days)):
            worn = 1 + preventable[number] * (wear.by_month(kinds[number].family) - 1)
            in_season = days * season[number, self._months % YEAR_MONTHS]
            exposure[number] = in_season * worn * np.maximum(left, _LEAST_LEFT)
        calendar, change = self._calendar(exposure)
        exposure *= calendar[:, None, :]
        years_at_risk = exposure.sum(axis=2, dtype=float).T / YEAR_DAYS

        # Each kind has its part of its family's exposure, in proportion to its rate in the group.
        family = self._numbered([kind.family for kind in kinds])
        in_family = np.eye(family.max() + 1)[family]
        usual = (counts.sum(axis=0) + TINY) / years_at_risk.sum(axis=0)
        usual_share = usual / (usual @ in_family)[family]
        opens = episode_starts(failures, family[self.kind])
        family_years = (years_at_risk * usual_share) @ in_family
        rates = fit_rates(
            self._row, family[self.kind], opens, family_years, history.length_km[lines]
        )
        fitted = (rates.per_year * family_years)[:, family]
        fitted *= shares_within_line(counts, years_at_risk * usual_share, in_family)
        per_day = fitted / np.maximum(years_at_risk, TINY) / YEAR_DAYS
        if not len(failures):  # Half a failure in its time, or in a year if that is longer.
            span_days = days.sum(axis=1).max()
            share = rates.per_year[:, :1] / (rates.per_year[:, 0] @ days.sum(axis=1))
            per_day = 0.5 * min(span_days / YEAR_DAYS, 1) * share * [0 in k.causes for k in kinds]
            per_day *= ~self._is_storm

        size_calendar = size_levels(failures[self._calm], self._edge_days)
        severity = fit_severity(
            line=self._row,
            kind=family[self.kind],
            customer_minutes=failures.customer_minutes / size_calendar[self._month],
            in_storm=~self._calm,
            storm_failures=(fitted * self._is_storm) @ in_family,
            length_km=history.length_km[lines],
            customers=self.customers,
        )
        spreads = measure_spreads(
            self._table(self._row, self._month, days.shape),
            np.einsum("lk,klm->lm", per_day, exposure),
            failures,
            ~self._calm,
        )
        is_present = opens & (self._eras[self._month] == self._eras[-1])
        group = Group(
            kinds=kinds,
            work=work,
            season=season,
            first_month=int(self._months[0]),
            calendar=np.pad(calendar, ((0, 0), (0, 1)), constant_values=1),
            size_calendar=np.append(size_calendar, 1),
            change=change if change and change.is_sure else None,
            spreads=spreads._replace(minutes=severity.group_spread),
            evidence=np.bincount(self.kind, is_present, len(kinds)),
            lines=len(lines),
            failures=len(failures),
            storm_failures=int((~self._calm).sum()),
            observed_days=float(days.sum()),
            selected=rates.selected,
            span_days=float(history.observed_days[lines].max()),
            unlisted_per_day=rates.unlisted_failures / float(days.sum(axis=1).max()),
        )
        units, worn_per_day = wear.units(per_day * preventable, [kind.family for kind in kinds])
        columns = (
            units,
            per_day * (1 - preventable),
            worn_per_day / worn_per_day.sum(axis=1, keepdims=True),
            severity.customer_minutes[:, family]
            * np.where(self._is_storm, severity.storm_factor, 1),
            rates.spread[:, family],
            rates.line_spread.tolist(),
            severity.spread.tolist(),
            [history.retired_day.get(line, np.inf) for line in lines.tolist()],
            np.split(self.kind, np.searchsorted(failures.line, lines[1:])),
        )
        return [
            LineModel(line, group, *its)
            for line, *its in zip(lines.tolist(), *columns, strict=True)
        ]

    def _seasons(self, days: np.ndarray) -> np.ndarray:
        """Return each kind's season. Storms share one, in which each day counts once."""
        family = self._numbered([kind.is_storm or kind.family for kind in self.kinds])
        _, firsts = np.unique(np.floor(self.failures.day[~self._calm]), return_index=True)
        counted = np.append(np.flatnonzero(self._calm), np.flatnonzero(~self._calm)[firsts])
        shape = family.max() + 1, len(self._months)
        observed = self._table(family[self.kind[counted]], self._month[counted], shape)
        counts = np.bincount(self._row[self._calm], minlength=len(days))
        pace = np.ones(len(self._months))
        # Lines that join or leave weigh about as much as they fail.
        for _ in range(_ROUNDS + 1):
            time = days @ pace
            expected = (counts + counts.mean() + TINY) / (time + time.mean()) @ days
            pace = (observed.sum(axis=0) + TINY) / (expected + TINY)
        return fit_seasons(observed, expected, days.max(axis=0), self._months, self._eras)[family]

    def _work_beside(self, wear: GroupWear) -> list[Prevention]:
        """Return the work, less what is marked as a renewal too and so is in the line's curve."""
        renewals = self.history.renewal_records
        renewals = renewals[np.isin(renewals.line, wear.lines_that_renewals_help)]
        renewed = set(zip(renewals.line.tolist(), renewals.day.tolist(), strict=True))
        rows = (one.treatment.work.rows() for one in self.work)
        return _only(self.work, [np.array([row[:2] not in renewed for row in its]) for its in rows])

    def _calendar(self, exposure: np.ndarray) -> tuple[np.ndarray, Change | None]:
        """Return the level by kind and month, over the present one, and the change of all kinds.

        Both come from the failures outside storms, which would hide them.
        """
        calm, kinds = self._calm, self.kinds
        observed = self._table(self.kind[calm], self._month[calm], (len(kinds), len(self._months)))
        counts = np.bincount(self._row[calm], minlength=len(self.lines))
        in_era = np.eye(self._eras[-1] + 1)[self._eras]
        family = self._numbered([kind.family for kind in kinds])
        in_family = np.eye(family.max() + 1)[family].T
        calendar, change = np.ones(observed.shape), None
        for _ in range(_ROUNDS):
            rate = observed.sum(axis=1) / (exposure.sum(axis=1) * calendar).sum(axis=1)
            by_line = np.einsum("klm,km->l", exposure, rate[:, None] * calendar)
            expected = rate[:, None] * (counts / np.maximum(by_line, TINY) @ exposure)

            # Each family's share of an era's failures, over what one coding would have given it.
            found, usual = (in_family @ table @ in_era for table in (observed, expected))
            usual *= found.sum(axis=0) / np.maximum(usual.sum(axis=0), TINY)
            ratio = (found + _ERA_PRIOR_FAILURES) / (usual + _ERA_PRIOR_FAILURES)
            coding = (ratio / ratio[:, -1:])[family][:, self._eras]
            total = observed.sum(axis=0)
            change = lasting_change(total, expected.sum(axis=0), int(self._months[0]))
            calendar = coding * (change.levels if change else 1)
            if not (change or self._eras.any()):
                break
        return calendar, change
