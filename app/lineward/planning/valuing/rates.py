"""The fitted model over a plan's timeline: how often each line fails under any schedule.

In period k, a line has so many failures of the kind s:

    N_sk = u_k · (e_s·d_k + m_s·W_k) · Π over actions a of (1 − r_as·c_ak)

    u_k    the share of the period that comes before the line is retired
    e_s    the rate that no renewal prevents, per day; d_k is the period's days
    W_k    the failures that wear brings to the line's units, after their renewals
    m_s    the share of those that is of this kind
    r_as   the share of the kind that the action prevents
    c_ak   coverage: the share of the line that the action has treated, times the strength that the
           work has left, from 0 to 1. Past work and the schedule's jobs both count.

This is the formula of analysis/model/forecast.py without its season, which seasons.py puts back.
Where work goes to zones, the product is summed over them: see scopes.py.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineward.analysis.effects.past_jobs import PastJobs, Treatment
from lineward.analysis.model.forecast import by_group
from lineward.analysis.model.kinds import Prevention
from lineward.analysis.model.line import LineModel
from lineward.analysis.model.zone_work import on_zones
from lineward.analysis.model.zones import MINUTES
from lineward.analysis.wear.ageing import Ageing
from lineward.planning.valuing.schedules import WHOLE, Schedules
from lineward.planning.valuing.scopes import Scopes
from lineward.planning.valuing.timeline import Timeline, mean_strength
from lineward.support.arrays import ranges

RENEWAL = -1
"""Stands for a renewal in an array of actions."""


@dataclass(frozen=True)
class ActionModel:
    """What one action prevents, and what its past work covers.

    reduction       by kind, r
    past_coverage   by line and period, c with no new job
    last_day        by line, the day of its latest past work from the plan's start, or −infinity

    After the lines, both have a row for each set of zones that past work has set apart.
    """

    treatment: Treatment
    reduction: np.ndarray
    past_coverage: np.ndarray
    last_day: np.ndarray

    def strength(self, from_age_days: np.ndarray, to_age_days: np.ndarray) -> np.ndarray:
        lasts_days, fades = self.treatment.lasts_days, self.treatment.fades
        return mean_strength(from_age_days, to_age_days, lasts_days, fades)

    def coverage(self, jobs: Schedules, timeline: Timeline) -> tuple[np.ndarray, np.ndarray]:
        """Return the schedules that have any coverage, and theirs by period, given these `jobs`.

        Each job counts until the next. Lasting work adds to past work. Fading work is done over the
        old, except that a job on a part of the line leaves the newest past work on the rest.
        """
        rows = np.flatnonzero((jobs.job_count > 0) | np.isfinite(self.last_day[jobs.line]))
        coverage = self.past_coverage[jobs.line[rows]]
        if not len(jobs.day):
            return rows, coverage
        line, day, share = jobs.line[jobs.schedule], jobs.day[:, None], jobs.share[:, None]
        edge_days = np.clip(timeline.edge_days, day, jobs.next_day[:, None])
        added = share * self.strength(edge_days[:, :-1] - day, edge_days[:, 1:] - day)
        if (treated := np.isfinite(self.last_day[line])).any():
            past = self.past_coverage[line[treated]]
            if self.treatment.fades:
                age_days = edge_days[treated] - self.last_day[line[treated], None]
                on_rest = (1 - share[treated]) * self.strength(age_days[:, :-1], age_days[:, 1:])
                added[treated] = np.maximum(added[treated] + np.minimum(past, on_rest) - past, 0)
            else:
                added[treated] = np.minimum(added[treated], 1 - past)
        added *= np.diff(edge_days) / timeline.period_days
        firsts = np.flatnonzero(~jobs.is_repeat)
        coverage[np.searchsorted(rows, jobs.schedule[firsts])] += np.add.reduceat(added, firsts)
        return rows, coverage


class UnitWear(NamedTuple):
    """The units of each schedule's line, one after another, from that schedule's `first_row`.

    By row: the `unit`, its W by period, whether it `is_renewed`, and its age at the plan's end.
    """

    first_row: np.ndarray
    unit: np.ndarray
    failures: np.ndarray
    is_renewed: np.ndarray
    end_age_days: np.ndarray


@dataclass(frozen=True)
class RateModel:
    """The planned `lines`, from the day `as_of` on.

    A unit is whatever is renewed as one: a whole line, or one of its components. `ageing` is by
    unit, and so is `renewed_per_day`: the rate of wear if it is renewed at its best interval, or
    NaN where that does not pay.

    A *work* is one thing that can be done on one line. The renewals of the units have the first
    numbers. Then come the first `planned_actions` of the `actions`, each on every line. The other
    actions have only past work.
    """

    lines: Sequence[LineModel]
    as_of: float
    timeline: Timeline
    ageing: Ageing
    renewed_per_day: np.ndarray
    actions: Sequence[ActionModel]
    planned_actions: int
    scopes: Scopes

    @cached_property
    def unit_count(self) -> np.ndarray:
        return np.array([len(line.units) for line in self.lines])

    @cached_property
    def line_of_work(self) -> np.ndarray:
        lines = np.arange(len(self.lines))
        return np.append(np.repeat(lines, self.unit_count), np.tile(lines, self.planned_actions))

    @cached_property
    def action_of_work(self) -> np.ndarray:
        of_actions = np.repeat(np.arange(self.planned_actions), len(self.lines))
        return np.append(np.full(self.unit_count.sum(), RENEWAL), of_actions)

    @cached_property
    def is_renewal(self) -> np.ndarray:
        """Return, by work, whether it is a renewal and not an action."""
        return np.asarray(self.action_of_work == RENEWAL)

    def work_of(self, action: int) -> np.ndarray:
        """Return the numbers of an action's work on each line, or those of all renewals."""
        return np.arange(*np.searchsorted(self.action_of_work, [action, action + 1]))

    @cached_property
    def external_per_day(self) -> np.ndarray:
        """Return e, by line and kind."""
        return np.array([line.external_per_day for line in self.lines])

    @cached_property
    def wear_mix(self) -> np.ndarray:
        """Return m, by line and kind."""
        return np.array([line.wear_mix for line in self.lines])

    @cached_property
    def customer_minutes(self) -> np.ndarray:
        """Return those of a usual failure, by line and kind."""
        return np.array([line.customer_minutes for line in self.lines])

    @cached_property
    def retired_days(self) -> np.ndarray:
        """Return, by line, the days until it is retired."""
        return np.array([line.retired_day for line in self.lines]) - self.as_of

    @cached_property
    def idle_wear(self) -> UnitWear:
        """Return the wear of every line with no renewal in the plan.

        After the plan, a unit's rate stays where it is, or falls to what renewing on time gives.
        """
        timeline, units = self.timeline, np.arange(self.unit_count.sum())
        run = self.ageing.run(np.zeros((len(units), 0)), timeline.plan_edge_days)
        within = np.diff(run.failures)
        last_per_day = within[:, -1] / np.diff(timeline.plan_edge_days)[-1]
        later_per_day = np.fmin(last_per_day, self.renewed_per_day)
        later = np.outer(later_per_day, timeline.period_days[within.shape[1] :])
        first_row = np.cumsum(self.unit_count) - self.unit_count
        return UnitWear(first_row, units, np.hstack([within, later]), units < 0, run.age_days)

    @cached_property
    def usual_per_day(self) -> np.ndarray:
        """Return, by line and kind, the plan's mean rate with timely renewals and no actions."""
        edge_days, idle = self.timeline.plan_edge_days, self.idle_wear
        idle_per_day = idle.failures[:, : len(edge_days) - 1].sum(axis=1) / edge_days[-1]
        worn_per_day = np.add.reduceat(np.fmin(idle_per_day, self.renewed_per_day), idle.first_row)
        return self.external_per_day + self.wear_mix * worn_per_day[:, None]

    def wear(self, schedules: Schedules) -> UnitWear:
        """Return W under each schedule. Its renewals change only the periods within the plan."""
        idle, count = self.idle_wear, self.unit_count[schedules.line]
        first_unit, first_row = idle.first_row[schedules.line], np.cumsum(count) - count
        _, unit = ranges(first_unit, count)
        failures, end_age_days = idle.failures[unit], idle.end_age_days[unit]
        renewals = schedules.keeping(self.is_renewal[schedules.work])
        renewed, schedule = (one[~renewals.is_repeat] for one in (renewals.work, renewals.schedule))
        rows = first_row[schedule] + renewed - first_unit[schedule]
        run = self.ageing[renewed].run(renewals.days_by_work(), self.timeline.plan_edge_days)
        failures[rows, : run.failures.shape[1] - 1] = np.diff(run.failures)
        end_age_days[rows] = run.age_days
        return UnitWear(
            first_row, unit, failures, np.isin(np.arange(len(unit)), rows), end_age_days
        )

    def shares_left(
        self, schedules: Schedules, measure: int = MINUTES
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return u·Π(1 − r·c) by schedule, kind and period: of the failures, and of their size.

        The two are the same array unless some work goes to zones or fits devices.
        """
        scopes, line = self.scopes, schedules.line
        in_cells = np.isin(line, [*scopes.past_rows]) | (
            schedules.total(schedules.scope != WHOLE) > 0
        )
        if not in_cells.any():
            left = self.share_left(schedules, line)
            return left, left
        whole, cut = (schedules[np.flatnonzero(marks)] for marks in (~in_cells, in_cells))
        cells = scopes.cells(cut)
        by_cell = self.share_left(
            cells.schedules, cut.line.repeat([len(one.past_row) for one in cells.cuts])
        )
        both = np.empty((2, len(line), *by_cell.shape[1:]))
        both[:, in_cells] = scopes.summed(
            cut.line, cells, by_cell, measure, self.timeline.edge_days
        )
        both[:, ~in_cells] = self.share_left(whole, whole.line)
        return both[0], both[1]

    def share_left(self, schedules: Schedules, line: np.ndarray) -> np.ndarray:
        """Return it for whole lines or for cells. The `schedules` name rows of past work."""
        timeline, action_of_job = self.timeline, self.action_of_work[schedules.work]
        serving_days = self.retired_days[line, None] - timeline.edge_days[:-1]
        in_service = np.clip(serving_days / timeline.period_days, 0, 1)
        left = np.repeat(in_service[:, None], self.wear_mix.shape[1], axis=1)
        for number, action in enumerate(self.actions):
            if (is_own := action_of_job == number).any() or len(action.treatment.work):
                rows, coverage = action.coverage(schedules.keeping(is_own), timeline)
                for kind in np.flatnonzero(action.reduction):
                    left[rows, kind] *= 1 - action.reduction[kind] * coverage
        return left


def action_models(
    lines: Sequence[LineModel], planned: Sequence[Prevention], as_of: float, timeline: Timeline
) -> tuple[list[ActionModel], dict[int, np.ndarray]]:
    """Return the `planned` actions, and then the others that have past work in the model.

    With them comes each zone's row of past work, for the lines where that went to zones.
    """
    kinds, numbers = lines[0].group.kinds, np.array([line.line for line in lines])
    by_key = {one.key: one.of(PastJobs.of([])) for one in planned}
    for group, rows in by_group(lines):
        for one in group.work:
            work = one.treatment.work[np.isin(one.treatment.work.line, numbers[rows])]
            known = by_key.get(one.key)
            by_key[one.key] = known.of(known.treatment.work + work) if known else one.of(work)
    by_row, past_rows = _past_by_row(lines, [one.treatment.work for one in by_key.values()])
    every_row = np.arange(
        max((int(own.max()) + 1 for own in past_rows.values()), default=len(lines))
    )
    models = []
    for one, work in zip(by_key.values(), by_row, strict=True):
        coverage = np.broadcast_to(0.0, (len(every_row), len(timeline.period_days)))
        if len(work):
            coverage = one.of(work).treatment.mean_coverage(every_row, as_of + timeline.edge_days)
        last_day = work.last_day(len(every_row)) - as_of
        models.append(ActionModel(one.treatment, one.by_kind(kinds), coverage, last_day))
    return models, past_rows


def _past_by_row(
    lines: Sequence[LineModel], past: Sequence[PastJobs]
) -> tuple[list[PastJobs], dict[int, np.ndarray]]:
    """Return each action's work with rows for lines, and the rows of the zones that it parts."""
    numbers = np.array([line.line for line in lines])
    by_row = [replace(work, line=numbers.searchsorted(work.line)) for work in past]
    named = {line for work in by_row for line in work.line[work.names_zones].tolist()}
    zones = {line: own for line in sorted(named) if (own := lines[line].zones)}
    if not zones:
        return by_row, {}
    histories: list[list[tuple[int, float, float]]] = [
        [] for own in zones.values() for _ in own.names
    ]
    for action, work in enumerate(by_row):
        for zone, day, share in on_zones(work, zones).rows():
            histories[zone].append((action, day, share))
    row_of: dict[tuple[tuple[int, float, float], ...], int] = {}
    rows = [row_of.setdefault(tuple(one), len(lines) + len(row_of)) for one in histories]
    for action, work in enumerate(by_row):
        jobs = [(row, *job[1:]) for one, row in row_of.items() for job in one if job[0] == action]
        by_row[action] = work + PastJobs.of(jobs)
    ends = np.cumsum([len(own) for own in zones.values()])
    return by_row, dict(zip(zones, np.split(np.array(rows), ends[:-1]), strict=True))
