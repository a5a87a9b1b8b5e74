"""The job that stands for a work which got none, and the limits that have no room for it."""

import math
from collections import defaultdict
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from lineward.domain.notes.codes import Why
from lineward.domain.notes.note import Note
from lineward.domain.plans.goals import DISTRICT_CAPS, DISTRICT_FLOORS
from lineward.domain.plans.plan import BUDGET, CREWS, Plan, PlannedJob
from lineward.planning.crews.board import Board
from lineward.planning.crews.dating import Proposed
from lineward.planning.crews.tasks import Task, TaskPart
from lineward.planning.job_zones import job_zones
from lineward.planning.limits import MONTHLY_JOBS, Limit
from lineward.planning.solution import Solution
from lineward.planning.solver.options import cheapest_of_each
from lineward.planning.valuing.schedules import WHOLE, Schedules
from lineward.planning.valuing.value import present_cost

ROUNDING = 1e-9
CLEARLY_LESS = 0.99
"""A job whose return is above this share of the last that fitted is not said to return less."""
_OF_MONEY = (BUDGET, DISTRICT_CAPS, DISTRICT_FLOORS)
_ALSO = {BUDGET: Why.ALSO_MONEY, CREWS: Why.ALSO_CREWS}


class FirstJobs(NamedTuple):
    """By work, the job that stands for it. Its money is that of its own day, and NaN if unpriced.

    `ratio` is its worth, less that of its outage, over its price.
    """

    slot: np.ndarray
    share: np.ndarray
    price: np.ndarray
    worth: np.ndarray
    ratio: np.ndarray


def first_jobs(solution: Solution) -> FirstJobs:
    """Value each work that got no job, beside the jobs that its line did get."""
    search, jobs = solution.search, solution.timetable.jobs
    offers, model, prices = search.offers, search.model, search.offers.prices
    work, first_due = np.arange(len(search.pays)), search.next_due[:, 0]
    # With no job due, the first slot that comes nearest to having one stands in.
    nearness = np.int8(4) * search.pays + np.int8(2) * offers.is_needed + offers.is_open
    slot = np.where(first_due < len(offers.slot_days), first_due, nearness.argmax(axis=1))
    if last_year := solution.goals.last_year:  # A target is served best just before its year.
        last_slot = offers.slot_of(np.array(last_year.first_day))
        is_due = search.next_due[:, : last_slot + 1] == np.arange(last_slot + 1)
        slot = np.where(is_due.any(axis=1), last_slot - is_due[:, ::-1].argmax(axis=1), slot)
    else:
        slot = _best_beside_devices(solution, slot)
    share, worth = offers.share(work, slot), np.full(len(work), np.nan)
    lacks_site = np.append(offers.items.is_device, False)[model.action_of_work] & (
        offers.scope == WHOLE
    )
    price = np.where(lacks_site, np.nan, prices.price(work, share))

    out = np.setdiff1d(work[~np.isnan(price)], jobs.work)
    line = model.line_of_work[out]
    added = offers.with_jobs(jobs[line], np.arange(len(out)), out, slot[out])
    gain = present_cost(jobs, model, prices)[line] - present_cost(added, model, prices)
    gain /= model.timeline.discount(offers.slot_days[slot[out]])
    worth[out] = gain + prices.whole_cost(out, share[out])
    worth[worth < ROUNDING * price] = 0
    return FirstJobs(slot, share, price, worth, (worth - prices.outage_cost * share) / price)


def _best_beside_devices(solution: Solution, slot: np.ndarray) -> np.ndarray:
    """Return the slots, with a due renewal's moved to its best on a line that has work on zones.

    Its best age was found without that work, which can put it off.
    """
    search, jobs = solution.search, solution.timetable.jobs
    model, slot = search.model, slot.copy()
    has_such_work = (jobs.total(jobs.scope != WHOLE) > 0)[model.line_of_work]
    work, due = np.nonzero(search.next_due[:, :-1] == np.arange(len(search.offers.slot_days)))
    is_tried = (model.is_renewal & has_such_work)[work] & ~np.isin(work, jobs.work)
    work, due = work[is_tried], due[is_tried]
    added = search.offers.with_jobs(jobs[model.line_of_work[work]], np.arange(len(work)), work, due)
    best = cheapest_of_each(work, present_cost(added, model, search.offers.prices))
    slot[work[best]] = due[best]
    return slot


class WeighedJob:
    """One priced work that got no job, as the plan's limits and its calendar see it."""

    def __init__(self, solution: Solution, plan: Plan, first: FirstJobs, work: int) -> None:
        self.solution, self.plan, self.work = solution, plan, work
        self.planned, self.model = solution.planned, solution.planned.model
        self.offers = offers = solution.search.offers
        self.line, self.action = self.model.line_of_work[work], self.model.action_of_work[work]
        self.registered, self.component = (
            self.planned.registered[self.line],
            self.planned.component(work),
        )
        self.is_renewal = bool(self.model.is_renewal[work])
        self.name = "" if self.is_renewal else self.planned.actions[self.action].name
        self.zones = job_zones(offers.items, work, offers.scope[work], solution.network)
        self.device = self.model.scopes.each[offers.scope[work]].device
        self.slot, self.share, self.price, self.worth, self.ratio = (one[work] for one in first)
        self.day, self.year = offers.slot_days[self.slot], offers.year_of_slot[self.slot]
        self.discount = float(self.model.timeline.discount(self.day))
        self.needs = offers.needs(np.array([[work]]), np.array([[self.share]]))
        self.starts = np.arange(offers.workdays.count)
        self.slot_of_start = offers.slot_of(offers.workdays.day[self.starts])
        self.may_begin = offers.may_begin(self.needs, self.starts)[0]
        self.last_year = solution.goals.last_year
        self.is_wanted = (solution.search.is_weighed if self.last_year else solution.search.pays)[
            work
        ]
        self.is_due = self.is_wanted & offers.is_open[work]
        self._open_starts = self.may_begin & self.is_due[self.slot_of_start]
        part = TaskPart(None, "", self.needs.working_days.item())
        self.task = Task(
            self.registered.id, (part,), self.price, 0, 0.0 * self.starts, self.needs.crews.item()
        )

    def as_pinned(self) -> PlannedJob | None:
        """Return the job that a pin would bring in, or None if no day has room for a pin."""
        if (day := self._pin_day()) is None:
            return None
        return PlannedJob(
            line_id=self.registered.id,
            line=self.registered.name,
            component=self.component,
            action=self.name,
            due=day,
            cost=float(self.price),
            zones=self.zones,
            device=self.device,
        )

    def known(self, estimate: float) -> float | None:
        return None if self.plan.too_short else float(estimate)

    def _date(self, day: float) -> date:
        return self.plan.as_of + timedelta(days=math.floor(day))

    # The limits

    @property
    def _years(self) -> np.ndarray:
        is_due = self.is_due
        return np.unique(self.offers.year_of_slot[is_due] if is_due.any() else self.year)

    def _by_size(self) -> Note | None:
        """Return the limit that the job would pass by itself, in every year that is open to it."""
        for limit in self.solution.limits.kept_by_board:
            if np.asarray(limit.use(self.needs)).item() > (
                most := limit.amounts[self._years].max()
            ):
                return self._too_large(limit, most)
        return None

    def _by_limits(self, price: float, gain: float, freed: Schedules | None = None) -> Note:
        """Return the limit that keeps out a job which would `gain` so much for this `price`.

        The limits charge it their shadow prices. If it cannot pay those, the greatest charge is the
        reason. Otherwise the reason is a limit that has no room left for a whole job of its size.
        """
        solution, limits, offers = self.solution, self.solution.limits, self.offers
        if too_large := self._by_size():
            return too_large
        years = self._years
        use = np.array([np.asarray(limit.use(self.needs)).item() for limit in limits.each])
        if freed is not None:
            needs = offers.needs(freed.work, freed.share, freed.scope)
            use = use - [np.sum(limit.use(needs)) for limit in limits.each]
        used = limits.by_year(limits.usage(solution.timetable.jobs, offers).sum(axis=1))
        room = (limits.amounts - used)[:, years].max(axis=1)
        by_year = use[:, None] * solution.programme.shadow_prices[:, years]
        charges = by_year[:, by_year.sum(axis=0).argmin()]  # The year in which it comes nearest.
        charges /= 1 if self.last_year else self.discount
        charge, is_full = defaultdict[str, float](float), self._is_board_full()
        for number, limit in enumerate(limits.each):
            charge[limit.name] += charges[number]
            is_full[limit.name] |= bool(use[number] > max(room[number], 0) and not limit.is_demand)

        is_outbid = charges.sum() >= gain
        short = [name for name in charge if is_full[name] or charge[name] > 0]
        short.sort(key=lambda name: (not (is_outbid or is_full[name]), -charge[name]))
        if not (short and (is_outbid or is_full[short[0]])):
            if self._is_line_busy():
                return Note(Why.LINE_BUSY, days=self.task.length)
            return Note(Why.TOO_CLOSE_TO_TELL, gain=self._net(gain), currency=self.plan.currency)
        first, *others = short
        number = max(
            (n for n, limit in enumerate(limits.each) if limit.name == first),
            key=lambda n: (charges[n], use[n] > room[n]),
        )
        of_money = sum(charge[name] for name in _OF_MONEY)
        paid = of_money if first in _OF_MONEY else charge[first]
        note = self._short_of(limits.each[number], price, gain, paid, max(room[number], 0))
        also = next((name for name in others if is_full[name] and charge[name] > 0), None)
        return note.adding(also=Note(_ALSO.get(also, Why.ALSO_A_LIMIT))) if also else note

    def _is_board_full(self) -> dict[str, bool]:
        """Return, for the limits that are kept day by day, whether no day has room for the job."""
        board, is_open = self.solution.timetable.board, self._open_starts
        if not is_open.any():
            return defaultdict(bool)
        has_crews = is_open & board.has_crews(self.task)
        has_month = (has_crews if has_crews.any() else is_open) & self._has_month(board)
        return defaultdict(bool, {CREWS: not has_crews.any(), MONTHLY_JOBS: not has_month.any()})

    def _is_line_busy(self) -> bool:
        """Return whether the line's own jobs take every day that has crews for this one."""
        board, is_open = self.solution.timetable.board, self._open_starts
        return bool(is_open.any() and not (is_open & board.has_time(self.task)).any())

    def _has_month(self, board: Board) -> np.ndarray:
        return np.asarray((board.jobs >= self.task.crews)[board.workdays.month[self.starts]])

    def _net(self, figure: float) -> float | None:
        """Return a figure that rests on the job's gain. With a target, the gain is not money."""
        return None if self.last_year else self.known(figure)

    def _too_large(self, limit: Limit, most: float) -> Note:
        if limit.name not in _OF_MONEY:
            return Note(Why.OTHER_LIMIT, limit=limit.name.replace("_", " "), also=None)
        cost, currency = self.price, self.plan.currency
        return Note(
            Why.OVER_BUDGET, cost=cost, most=most, district=limit.district, currency=currency
        )

    def _short_of(
        self, limit: Limit, price: float, gain: float, charge: float, room: float
    ) -> Note:
        """Word a limit that has this `charge` and `room`, for a job of this `price` and `gain`."""
        if limit.name in _OF_MONEY and price > 0:
            code = Why.DISTRICT_CAP_REACHED if limit.district else Why.MONEY_RAN_OUT
            is_less = price + gain < CLEARLY_LESS * (price + charge) or price <= room
            figures = {"ratio": self._net(1 + gain / price), "last_ratio": 1 + charge / price}
            figures = figures if is_less else {"cost": price, "left": room}
            return Note(code, district=limit.district, currency=self.plan.currency).adding(
                **figures
            )
        if limit.name == CREWS:
            days = self.task.crew_days
            return Note(
                Why.NO_CREW,
                crew_days=days,
                per_day=gain / days,
                last_per_day=self._net(charge / days) if gain < CLEARLY_LESS * charge else None,
                also=None,
                currency=self.plan.currency,
            )
        if limit.name == MONTHLY_JOBS:
            most, currency = self.solution.request.jobs_per_month, self.plan.currency
            return Note(
                Why.MONTHS_FULL, most=most, gain=self._net(gain), also=None, currency=currency
            )
        return Note(Why.OTHER_LIMIT, limit=limit.name.replace("_", " "), also=None)

    def _pin_day(self) -> date | None:
        """Return the first day that is clear of other pins and kept jobs; if it can be, of all."""
        board = self.solution.timetable.board
        fixed = Board(board.workdays, self.solution.request.jobs_per_month)
        for task, place in board.places.items():
            if task.pin or not isinstance(task.parts[0].key, Proposed):
                fixed.put(task, place)
        is_open = self.may_begin & fixed.has_time(self.task) & self._has_month(fixed)
        is_in_time = is_open & (self.slot_of_start >= self.slot)
        is_free = is_in_time & board.has_time(self.task) & self._has_month(board)
        is_free &= board.workdays.year[self.starts] == self.year
        for starts in (is_free, is_in_time, is_open):
            if starts.any():
                return board.workdays.date_of(int(starts.argmax()))
        return None
