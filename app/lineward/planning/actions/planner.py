"""The actions of a plan: which jobs are open on each line, and what the chosen ones come to."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from lineward.analysis.failures.months import month_number
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.wear.pooled import LineModel, shared_spread
from lineward.domain.plans import PlannedJob, PlanRequest
from lineward.planning.actions.basis import ActionBasis
from lineward.planning.actions.cycles import on_their_cycles
from lineward.planning.actions.offers import Site, terms_of
from lineward.planning.actions.schedules import ActionCandidates, paying_alone
from lineward.planning.actions.timeline import Timeline
from lineward.planning.actions.worst_first import worst_lines_in_turn
from lineward.planning.actions.worth import Credit, Worth
from lineward.planning.doubt import Doubt
from lineward.planning.marks import Marks
from lineward.planning.pricing import Prices
from lineward.planning.programme import BUDGET_DAYS, Programme
from lineward.planning.reasons import Evidence, action_reason
from lineward.support import clock
from lineward.support.clock import YEAR_DAYS

_MOSTLY = 0.9


@dataclass(frozen=True)
class Booked:
    """Jobs as parallel arrays, by line and then in the order in which they took credit."""

    line: np.ndarray
    action: np.ndarray
    slot: np.ndarray
    price: np.ndarray
    outage_cost: np.ndarray
    credit: Credit


class ActionPlanner:
    """Lines are numbered in the order of the models. `taken` is as in `Worth`.

    `wear_between` gives the `Worth.wear` between some edges, before any renewal is chosen.
    """

    def __init__(
        self,
        fleet: Fleet,
        models: Sequence[LineModel],
        priced: Mapping[int, Prices],
        request: PlanRequest,
        budgets: np.ndarray,
        basis: ActionBasis,
        wear_between: Callable[[np.ndarray], np.ndarray],
        decay: float,
    ) -> None:
        self.fleet, self.models, self.request, self.basis = fleet, models, request, basis
        self.numbers = np.array([model.line for model in models])
        self.lines = np.arange(len(models))
        model, prices = basis.model, [priced[number] for number in self.numbers.tolist()]
        self.per_day = model.rates.per_year[self.numbers] / YEAR_DAYS
        self.minutes = model.severity.customer_minutes[self.numbers]
        self.bare_cost = np.array([one.failure_without_minutes() for one in prices])
        failure_cost = self.bare_cost[:, None] + self.minutes * (request.customer_minute_cost or 0)

        lasts_days = [one.action.lasts_days for one in basis.past]
        timeline = Timeline.of(fleet.history.as_of, request.days, lasts_days, decay)
        wear = wear_between(timeline.edges)
        soon = wear[:, : len(timeline.slot_days)].mean(axis=1, keepdims=True)
        loss_per_day = self.per_day * failure_cost * (1 + (soon - 1) * model.preventable)
        length_km = fleet.history.length_km[self.numbers]
        self.length_km = np.where(
            np.isnan(length_km), request.stand_in_length_km or np.nan, length_km
        )
        marks = Marks(fleet, request, timeline.slot_days)
        site = Site(prices, self.length_km, timeline, marks)
        self.terms = [
            terms_of(
                one.action,
                one.treatment,
                np.array(
                    [used.reduction if one.action.key in k.actions else 0 for k in model.kinds]
                ),
                loss_per_day,
                site,
            )
            for one, used in zip(basis.past, basis.used, strict=True)
        ]
        offers = [terms.offer for terms in self.terms]
        in_service = self._in_service(timeline)
        self.worth = Worth(
            timeline, offers, self.per_day, failure_cost, in_service, model.preventable, wear
        )
        self.allowed = np.array([terms.allowed for terms in self.terms])
        self.gap_days = np.array([terms.gap_days for terms in self.terms])
        self.budgets = budgets

    def beside(self, wear: np.ndarray) -> "ActionPlanner":
        """The same jobs, valued on the wear that a course of renewals leaves."""
        other = copy(self)
        other.worth = replace(self.worth, wear=wear)
        return other

    def candidates(self) -> tuple[ActionCandidates, int]:
        """The jobs worth weighing, and how many more would pay but exceed the whole budget."""
        slot_days = self.worth.timeline.slot_days
        year = (slot_days // BUDGET_DAYS).astype(int)
        period = year if self.request.jobs_per_month is None else np.arange(len(year))
        pinned = np.array([terms.pinned for terms in self.terms])
        paying = self.allowed & paying_alone(self.worth)
        # A job that no budget could hold would only distort the budget's price for the others.
        affordable = np.array([offer.price <= self.budgets[year] for offer in self.worth.offers])
        open_to = (paying & affordable) | pinned
        kept = np.flatnonzero(open_to.any(axis=(0, 2)))
        found = ActionCandidates(
            self.worth, kept, open_to[:, kept], pinned[:, kept], self.gap_days[:, kept], period
        )
        return found, int((paying.any(axis=2) & ~open_to.any(axis=2)).sum())

    def _in_service(self, timeline: Timeline) -> np.ndarray:
        """The share of each cell that comes before the line's retirement."""
        retired = (self.fleet.lines[number].retired_on for number in self.numbers.tolist())
        end = np.array([clock.day_number(day) + 1 if day else np.inf for day in retired])
        days_left = end[:, None] - self.fleet.history.as_of - timeline.edges[:-1]
        return np.asarray(np.clip(days_left / timeline.days, 0, 1))

    @property
    def nothing(self) -> np.ndarray:
        return self.worth.no_jobs(len(self.lines))

    def taken(self, candidates: ActionCandidates, found: Programme) -> np.ndarray:
        taken = self.nothing
        months = month_number(self.fleet.history.as_of + candidates.slot_days)
        chosen = candidates.taken(found.action_schedules)
        taken[:, candidates.lines] = on_their_cycles(
            candidates, chosen, found.spare, months - months[0]
        )
        return taken

    def left_to_renewals(self, taken: np.ndarray, until_days: np.ndarray) -> np.ndarray:
        """The share of each line's preventable failures that the actions leave until that day.

        Wear was fitted to records in which past work was in effect, so this is set against that.
        """
        timeline, model = self.worth.timeline, self.basis.model
        weight = timeline.present_days * (timeline.edges[:-1] < until_days[:, None])
        unworn = replace(self.worth, wear=np.ones(self.worth.wear.shape))
        left = ((unworn.left(self.lines, taken) * weight).sum(axis=2) / weight.sum(axis=1)).T
        rates = self.per_day * model.preventable
        coming, past = (
            (rates * share).sum(axis=1) for share in (left, model.untreated[self.numbers])
        )
        return np.where(past > 0, np.minimum(coming / np.maximum(past, 1e-300), 1), 1.0)

    def failures(self, taken: np.ndarray, season: np.ndarray) -> np.ndarray:
        """Within the horizon, by line and kind."""
        timeline = self.worth.timeline
        within = timeline.days * (timeline.edges[:-1] < timeline.horizon_days)
        days = (self.worth.left(self.lines, taken) @ within).T
        return np.asarray(self.per_day * days * season[:, None])

    def savings(self, taken: np.ndarray) -> float:
        """The present worth of the jobs against none, after their cost."""
        lines = np.flatnonzero(taken.any(axis=(0, 2)))
        idle = self.worth.present_cost(lines, self.worth.no_jobs(len(lines)))
        return float((idle - self.worth.present_cost(lines, taken[:, lines])).sum())

    def book(self, taken: np.ndarray) -> Booked:
        """Of two jobs on one day, the one with the better return takes credit first."""
        action, line, slot = np.nonzero(taken)
        price, outage, returns = np.zeros((3, len(line)))
        for index, offer in enumerate(self.worth.offers):
            its = action == index
            at = line[its], slot[its]
            price[its], outage[its] = offer.price[at], offer.outage_cost[at]
            at_stake = self.worth.at_stake(index, line[its], self.worth.no_jobs(its.sum()))
            alone = (at_stake * offer.strength[slot[its]]).sum(axis=1) * offer.share[at]
            returns[its] = alone / price[its]
        order = np.lexsort((-returns, slot, line))
        line, action, slot = line[order], action[order], slot[order]
        credit = self.worth.credit(line, action, slot)
        return Booked(line, action, slot, price[order], outage[order], credit)

    def jobs(self, booked: Booked) -> list[PlannedJob]:
        timeline, credit, jobs = self.worth.timeline, booked.credit, []
        last_days = [
            one.work.last_day(len(self.fleet.lines))[self.numbers] for one in self.basis.past
        ]
        for row, (place, index, slot) in enumerate(
            zip(booked.line.tolist(), booked.action.tolist(), booked.slot.tolist(), strict=True)
        ):
            terms, action = self.terms[index], self.basis.past[index].action
            line, share = (
                self.fleet.lines[self.numbers[place]],
                float(terms.offer.share[place, slot]),
            )
            length = (
                None if np.isnan(self.length_km[place]) else float(self.length_km[place]) * share
            )
            minutes, payback = credit.failures[row] @ self.minutes[place], credit.payback_days[row]
            reason = action_reason(
                self._evidence(place, index, slot),
                last_days[index][place],
                terms.cycle_days[place],
                share,
            )
            last_days[index][place] = self.fleet.history.as_of + timeline.slot_days[slot]
            job = PlannedJob(
                line_id=line.id,
                line=line.name,
                component="",
                due=self.fleet.as_of + timedelta(days=timeline.slot_days[slot]),
                cost=float(booked.price[row]),
                failures_avoided=float(credit.failures[row].sum()),
                benefit=float(credit.present_worth[row].sum() / timeline.slot_worth[slot]),
                pinned=bool(terms.pinned[place, slot]),
                action=action.name,
                share=share,
                length_km=length,
                crew_days=action.crew_days(length),
                outage_cost=float(booked.outage_cost[row]),
                customer_minutes_avoided=float(minutes) if self.minutes[place].any() else None,
                payback_years=None if np.isnan(payback) else float(payback / YEAR_DAYS),
                reason=reason,
            )
            jobs.append(job)
        return jobs

    def _evidence(self, place: int, action: int, slot: int) -> Evidence:
        model, number = self.basis.model, self.numbers[place]
        key = self.basis.past[action].action.key
        kinds = [index for index, kind in enumerate(model.kinds) if key in kind.actions]
        wear = 1 + (self.worth.wear[place, slot] - 1) * model.preventable[kinds]
        rates = model.rates.per_year[number, kinds] * wear
        failures: dict[str, int] = defaultdict(int)
        for index in sorted(kinds, key=lambda index: -model.rates.per_year[number, index]):
            failures[model.kinds[index].family] += int(model.rates.failures[number, index])
        return Evidence(
            failures,
            int(model.rates.failures[number].sum()),
            float(self.fleet.history.observed_days[number]),
            float(rates.sum()),
            float(rates @ self.minutes[place, kinds] / max(rates.sum(), 1e-300)),
            was_treated=bool((model.untreated[number, kinds] < _MOSTLY).any()),
        )

    def main_family(self, booked: Booked) -> str:
        """The family of over half the failures that the jobs avoid, if there is one."""
        avoided: dict[str, float] = defaultdict(float)
        for kind, count in zip(
            self.basis.model.kinds, booked.credit.failures.sum(axis=0), strict=True
        ):
            avoided[kind.family] += count
        return next((name for name, n in avoided.items() if 2 * n > sum(avoided.values())), "")

    def doubt(self, booked: Booked) -> Doubt:
        """Through each line's rates and losses, its group's, and the effects that were measured."""
        model, worth = self.basis.model, booked.credit.present_worth
        by_kind = np.zeros(self.per_day.shape)
        np.add.at(by_kind, booked.line, worth)
        cost = self.worth.failure_cost
        by_minutes = (by_kind * (cost - self.bare_cost[:, None]) / np.maximum(cost, 1e-300)).sum(
            axis=1
        )
        variance = ((by_kind * model.rates.spread[self.numbers]) ** 2).sum()
        variance += ((by_minutes * model.severity.spread[self.numbers]) ** 2).sum()
        variance += (by_kind.sum(axis=1) @ [shared_spread(one) for one in self.models]) ** 2
        groups = self.fleet.history.group
        for group in np.unique(groups[self.numbers[booked.line]]):
            ours = groups[self.numbers] == group
            failures = np.maximum(model.rates.failures[groups == group].sum(axis=0), 1)
            variance += (by_kind[ours].sum(axis=0) ** 2 / failures).sum()
            variance += (by_minutes[ours] @ model.severity.group_spread[self.numbers[ours]]) ** 2
        for index, (used, sd) in enumerate(
            zip(self.basis.used, self.basis.reduction_sd, strict=True)
        ):
            variance += (worth[booked.action == index].sum() * sd / max(used.reduction, 1e-3)) ** 2
        return Doubt.lognormal(float(worth.sum()), float(variance))

    def worst_lines(self, booked: Booked) -> np.ndarray:
        """Last year's worst lines in turn, for what these jobs spend in each year."""
        failures, kind = self.fleet.failures, self.basis.model.kind
        place = np.full(len(self.fleet.lines), -1)
        place[self.numbers] = self.lines
        recent = (failures.day >= self.fleet.history.end.max() - 365) & (place[failures.line] >= 0)
        at, lost = (place[failures.line[recent]], kind[recent]), failures.customer_minutes[recent]
        lost = np.where(np.isnan(lost), self.minutes[at], lost)
        loss = np.zeros(self.per_day.shape)
        np.add.at(loss, at, self.bare_cost[at[0]] + lost * (self.request.customer_minute_cost or 0))
        year = (self.worth.timeline.slot_days[booked.slot] // BUDGET_DAYS).astype(int)
        money = np.bincount(year, booked.price).tolist()
        return worst_lines_in_turn(self.worth, self.allowed, self.gap_days, loss, money)
