"""Choosing one schedule for each line, so that together they save most within the limits.

The schedules are too many to list, so they are generated: the method is column generation.

1. The pool begins with each line's pins alone.
2. The search proposes schedules for each line, and `present_cost` values them.
3. The best mix of the pool gives each limit a shadow price. Step 2 is repeated with those prices
   charged on every job, until that finds nothing much better.
4. The neighbours of the best schedules join the pool, so that whole jobs can fill a limit.
5. HiGHS picks one schedule for each line.
6. Renewals move by a slot while that pays, and actions come forward onto their cycles.

Every step is bounded by a count, so the same inputs give the same programme on any machine. See
"Planning" in docs/methods.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lineward.domain.plans.goals import DISTRICT_FLOORS
from lineward.planning.candidates.search import Search
from lineward.planning.limits import Limits
from lineward.planning.solver.choice import choose
from lineward.planning.solver.options import Choice, MixedOptimum, Options, cheapest_of_each
from lineward.planning.solver.pool import Pool, refusal
from lineward.planning.solver.relaxation import Handicaps
from lineward.planning.solver.zone_jobs import (
    add_zone_jobs,
    add_zone_jobs_near,
    correct_estimates,
    filled,
)
from lineward.planning.valuing.schedules import WHOLE, Schedules
from lineward.support.errors import Progress

_MOST_ROUNDS = 30
_SEARCH_GAP = 1e-3
"""Step 3 stops after so many rounds, or with one that adds less than this share of the saving."""
_MOST_NEIGHBOURS, _MOST_WAVES = 12_000, 6
"""Step 4 values about so many schedules, each at most so many changes from one of step 2."""
_ZONE_NEIGHBOURS, _ZONE_EFFORT = 4, 30
"""A schedule on zones has about so many times the neighbours, each of which counts for so many.

They are dearer to value, and so alike that thousands of them would only slow the solver.
"""
_CHOICE_WORK, _CHOICE_WORK_WITH_DEMANDS = 150_000, 70_000
"""Step 5 stops after this much work, which is the solver's branches times its options.

Each branch takes longer where there are demands.
"""
_NEGLIGIBLE_SHARE, _NEGLIGIBLE_SHARE_IF_HARD = 2e-4, 5e-3
_FEW_LINES, _FEW_ROWS = 12, 3
"""It also stops within a share of the saving: the larger with more lines, and rows or demands."""
_FEW_ITEMS, _SWAP_ROUNDS, _SWAP_STARTS = 120, 4, 8
"""With so few zones and sites, step 5 is repeated with swaps from so many schedules a line."""
_MOST_SHIFTS = 24
"""Step 6 moves a line's renewals at most so many times."""


@dataclass(frozen=True)
class Programme:
    """A schedule for each line that has work worth weighing.

    `gap` is about the most that another programme could save. `shadow_prices` says, by limit and
    year, what one more unit would save beyond its own cost.
    """

    schedules: Schedules
    gap: float
    shadow_prices: np.ndarray


def best_programme(search: Search, limits: Limits, progress: Progress) -> Programme:
    """Return the programme of least cost.

    Refuse pins that alone pass a limit, and demands that cannot be met.
    """
    if not len(search.pins):
        if floors := [row for row in limits.rows if row[0].name == DISTRICT_FLOORS]:
            raise refusal(*floors[0])
        return Programme(search.pins, 0.0, np.zeros(limits.amounts.shape))
    pool = Pool(search, limits)
    if len(wanted := np.flatnonzero(search.offers.is_wanted[search.pins.line])):
        pool.add(search.with_one_more(search.pins[wanted]))
    tried_prices = _generate(pool, search, limits, progress)
    progress(0.6, "Choosing the programme")
    at_stake = abs(Handicaps(pool.options, tried_prices[-1]).floor)
    known = []
    if (prices := tried_prices[-1]).any():
        known = filled(pool, search, limits, prices, pool.best_at(prices))
        add_zone_jobs_near(pool, search, limits, prices)
    else:
        correct_estimates(pool, search)
    is_complete = prices.any() and add_neighbours(pool, search, prices)

    mixed, unmet = pool.best_mix()
    if unmet or not (choice := whole_choice(pool.options, at_stake, known)):
        raise refusal(*limits.rows[hardest_demand(pool.options, mixed, unmet)])
    if known:
        known = filled(pool, search, limits, prices, choice.picked)
        choice = _cheapest(pool.options, choice, known) or choice
    choice, options = with_swaps(pool, search, choice, at_stake), pool.options
    # At any prices at which the search was made, no programme costs less than this floor.
    floor = max(Handicaps(options, prices).floor for prices in tried_prices)
    floor = choice.floor if is_complete else floor
    schedules, gap = pool.schedules[choice.picked], options.cost_of(choice.picked) - floor
    if search.years > 1:
        picked = _with_best_slots(pool, search, choice.picked)
        chosen = pool.schedules[picked]
        schedules = _on_their_cycles(chosen, search, limits, options.allowed)
        lost_by_cycles = (pool.cost(schedules) - pool.cost(chosen)).sum()
        gap = pool.options.cost_of(picked) - floor + lost_by_cycles
    return Programme(schedules, max(float(gap), 0.0), limits.by_year(mixed.limit_prices))


def whole_choice(
    options: Options, at_stake: float, known: Sequence[np.ndarray] = ()
) -> Choice | None:
    """Carry out step 5, to within a small share of the amount `at_stake`.

    The solver's work is bounded, so one of the `known` choices may be better than its own.
    """
    has_many_lines, has_demands = options.owner.max() >= _FEW_LINES, (options.limits < 0).any()
    is_hard = has_many_lines and (len(options.limits) > _FEW_ROWS or has_demands)
    share = _NEGLIGIBLE_SHARE_IF_HARD if is_hard else _NEGLIGIBLE_SHARE
    work = _CHOICE_WORK_WITH_DEMANDS if has_many_lines and has_demands else _CHOICE_WORK
    return _cheapest(options, choose(options, negligible=share * at_stake, work=work), known)


def _cheapest(
    options: Options, choice: Choice | None, others: Sequence[np.ndarray]
) -> Choice | None:
    for picked in others:
        is_better = not choice or options.cost_of(picked) < options.cost_of(choice.picked)
        if is_better and options.allows(options.usage_of(picked)):
            choice = Choice(
                picked, min(choice.floor if choice else -np.inf, options.cost_of(picked))
            )
    return choice


def with_swaps(pool: Pool, search: Search, choice: Choice, at_stake: float) -> Choice:
    """Choose again among schedules with a zone or a site swapped, if there are few of those.

    Each round starts from every line's best few schedules that would fit beside the others chosen.
    The first also starts from its pins alone, since one dear device may beat several cheap jobs.
    """
    zones, begun_from = search.zones, 0
    done = np.flatnonzero(np.isin(search.pins.line, zones.lines))
    items = np.isin(zones.items.work, zones.work).sum() * search.years
    for _ in range(_SWAP_ROUNDS if 0 < items <= _FEW_ITEMS else 0):
        options = pool.options
        room = (options.allowed - options.usage_of(choice.picked))[:, None]
        fits = (options.usage - options.usage[:, choice.picked[options.owner]] <= room).all(axis=0)
        fits &= np.isin(pool.schedules.line, zones.lines)
        for _ in range(_SWAP_STARTS):
            if len(waiting := np.setdiff1d(np.flatnonzero(fits), done)):
                best = cheapest_of_each(options.owner[waiting], options.cost[waiting])
                done = np.append(done, waiting[best])
        fewer = zones.with_one_less(starts := pool.schedules[done[begun_from:]])
        if not pool.add(
            Schedules.joined([fewer, zones.with_one_more(Schedules.joined([starts, fewer]))])
        ):
            break
        choice = whole_choice(pool.options, at_stake, [choice.picked]) or choice
        begun_from = len(done)
    return choice


def hardest_demand(options: Options, mixed: MixedOptimum, unmet: list[int]) -> int:
    """Return the row of the demand that no mix meets, or else of that which costs most."""
    cost = np.where(options.limits < 0, -options.limits * mixed.limit_prices, -1)
    return unmet[0] if unmet else int(cost.argmax())


def _generate(pool: Pool, search: Search, limits: Limits, progress: Progress) -> list[np.ndarray]:
    """Carry out steps 2 and 3. Return the shadow prices at which the search was made."""
    tried_prices: list[np.ndarray] = []
    prices, started_from = np.zeros(len(pool.options.limits)), np.zeros(0, int)
    for number in range(_MOST_ROUNDS):
        progress(0.1 + 0.5 * number / _MOST_ROUNDS, "Weighing schedules")
        charge = limits.charge(prices, search.needs, search.offers.year_of_slot)
        floor_before = Handicaps(pool.options, prices).floor
        if not tried_prices or (prices != tried_prices[-1]).any():
            tried_prices.append(prices)
            started_from = np.arange(len(search.pins))
            pool.add(search.proposals(search.from_pins, charge))
            add_zone_jobs(pool, search, limits, prices)
        best = np.setdiff1d(pool.best_at(prices), started_from)
        started_from = np.union1d(started_from, best)
        best = best[search.have_choices(pool.schedules[best])]
        found = len(best) and pool.add(search.proposals(search.start(pool.schedules[best]), charge))

        mixed, _ = pool.best_mix()
        floor = Handicaps(pool.options, prices).floor
        if not (prices.any() or mixed.limit_prices.any()):
            if not found:
                break
        elif prices.any() and max(floor_before, mixed.cost) - floor <= _SEARCH_GAP * abs(floor):
            break
        prices = mixed.limit_prices
    return tried_prices


def add_neighbours(pool: Pool, search: Search, shadow_prices: np.ndarray) -> bool:
    """Carry out step 4. Return whether the pool then holds every schedule that could be of use.

    The lines whose choice is closest come first, and of each the schedules nearest to its best.
    """
    done, room = np.zeros(0, int), _MOST_NEIGHBOURS
    for wave in range(_MOST_WAVES):
        waiting = np.setdiff1d(np.arange(len(pool.schedules)), done)
        if not len(waiting):
            return True
        owner, handicap = pool.options.owner, Handicaps(pool.options, shadow_prices).by_option
        runner_up = np.full(len(search.pins), handicap.max())
        np.minimum.at(runner_up, owner[handicap > 0], handicap[handicap > 0])
        waiting = waiting[
            np.argsort(np.maximum(handicap, runner_up[owner])[waiting], kind="stable")
        ]
        work_count = np.bincount(search.work_on(search.pins)[0])[owner[waiting]]
        neighbours = 3 * pool.schedules.job_count[waiting] + work_count * search.years
        has_zones = np.isin(pool.schedules.line[waiting], search.zones.lines)
        neighbours *= np.where(has_zones, _ZONE_EFFORT * _ZONE_NEIGHBOURS, 1)
        now = waiting[: max((neighbours.cumsum() <= room / min(2, _MOST_WAVES - wave)).sum(), 1)]
        added = pool.add(Schedules.joined([*search.neighbours(pool.schedules[now])]))
        room -= added * (_ZONE_EFFORT if has_zones[: len(now)].any() else 1)
        done = np.union1d(done, now)
        if room <= 0:
            break
    return len(done) == len(pool.schedules)


def _with_best_slots(pool: Pool, search: Search, picked: np.ndarray) -> np.ndarray:
    """Return each line's option, once its renewals have moved wherever that takes no more room."""
    changed = picked
    for _ in range(_MOST_SHIFTS):
        pool.add(search.shifted(pool.schedules[changed]))
        options = pool.options
        fitting = np.flatnonzero((options.usage <= options.usage[:, picked[options.owner]]).all(0))
        best = fitting[cheapest_of_each(options.owner[fitting], options.cost[fitting])]
        changed, picked = best[best != picked], best
        if not len(changed):
            break
    return picked


def _on_their_cycles(
    chosen: Schedules, search: Search, limits: Limits, allowed: np.ndarray
) -> Schedules:
    """Bring each job of an action forward to the first day on which it is due and has room.

    A plan counts the whole effect of a line's last job and no job after it, so the sum alone would
    put that job off to the plan's end, when old work has faded and wear has grown. In truth a delay
    puts off all the cycles that follow. Work that overlaps other work on its line stays put, since
    its cycle is then longer.
    """
    offers, action = search.offers, search.model.action_of_work[chosen.work]
    years = offers.workdays.budget_years
    has_action = np.zeros((len(chosen), len(offers.overlaps)), bool)
    has_action[chosen.schedule, action] = True
    is_alone = (has_action[chosen.schedule] & offers.overlaps[action]).sum(axis=1) == 1
    day, spare = chosen.day.copy(), allowed - limits.usage(chosen, offers).sum(axis=1)
    for job in np.flatnonzero(
        is_alone & ~offers.is_pinned(chosen) & (chosen.scope == WHOLE)
    ).tolist():
        work = chosen.work[job]
        ready_day = day[job - 1] + offers.gap_days[work] if chosen.is_repeat[job] else 0
        from_days = years.start_day(range(years.of_day(ready_day), years.of_day(day[job]) + 1))
        slots = search.next_due[work, offers.slot_days.searchsorted(from_days.clip(ready_day))]
        slots = slots[slots < offers.slot_of(day[job])]
        if not len(slots := slots[offers.share(work, slots) == chosen.share[job]]):
            continue
        days = np.append(offers.slot_days[slots], day[job])
        each = np.arange(len(days))
        tried = Schedules(
            0 * each, each, 0 * each + work, days, 0 * days + chosen.share[job], WHOLE * each
        )
        more = (usage := limits.usage(tried, offers)) - usage[:, -1:]
        first = int((more <= spare.clip(0)[:, None]).all(axis=0).argmax())
        day[job], spare = days[first], spare - more[:, first]
    return replace(chosen, day=day)
