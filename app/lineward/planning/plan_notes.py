"""What a plan warns of, and what it says that it assumed. Both are saved with it."""

from collections.abc import Mapping, Sequence

import numpy as np

from lineward.analysis.failures.months import FEW_DAYS
from lineward.analysis.fleet.cautions import model_cautions, plan_cautions
from lineward.analysis.fleet.snapshot import STALE, Fleet
from lineward.analysis.lifetimes.empirical import INCREASING
from lineward.analysis.model.line import LineModel
from lineward.domain.log.findings import PLAN
from lineward.domain.log.interruptions import LogFilter
from lineward.domain.plans.plan import PUBLISHED, Plan, PlanRequest
from lineward.domain.register.causes import OTHER, UNKNOWN
from lineward.planning import log_prices
from lineward.planning.actions.basis import ActionBasis
from lineward.planning.pricing import Prices
from lineward.support.text import formats
from lineward.support.text.advice import ALL, LITTLE, MUCH, SOME, Advised
from lineward.support.text.formats import count, money, number, percent, some_of
from lineward.support.text.names import name_key

_MUCH = 0.25
"""Above this share of failures with no action credited, a plan says that it may undercount."""


def without_length(fleet: Fleet, lines: Sequence[int], request: PlanRequest) -> tuple[str, ...]:
    """The lines that have no length, if an action needs one for its price."""
    resting = set(map(name_key, request.resting))
    if not any(
        action.cost_per_km and action.key not in resting for action in request.actions or ()
    ):
        return ()
    return tuple(fleet.lines[n].name for n in lines if fleet.lines[n].length_km is None)


def cautions(
    fleet: Fleet,
    models: Sequence[LineModel],
    priced: Mapping[int, Prices],
    request: PlanRequest,
    plan: Plan,
    basis: ActionBasis | None,
) -> list[str]:
    """The request has its settings filled in."""
    renewable = any(prices.renewable for prices in priced.values())
    notes = plan_cautions(fleet, models) if renewable else model_cautions(fleet, models, PLAN)
    if without := plan.without_costs:
        fact = f"Left out for lack of costs: {count(len(without), 'line')}, such as {without[0]}."
        share = len(without) / (len(without) + len(models))
        notes.append(Advised(fact, "Set their costs.", "costs", share))
    wearing = [
        line.line for line in plan.lines if line.wear == INCREASING and not line.renewal_cost
    ]
    if wearing:
        fact = (
            f"Wear shows on {count(len(wearing), 'line')} with no cost of a renewal, such as "
            f"{wearing[0]}."
        )
        remedy = "Give that cost, so that renewals can be weighed too."
        notes.append(Advised(fact, remedy, "costs", len(wearing) / len(plan.lines)))
    if basis:
        notes += _action_cautions(fleet, request, plan, basis)
    if basis or request.customer_minute_cost:
        notes += _minute_cautions(fleet, models, request)
    if plan.calendar:
        notes += plan.calendar.unknown_holidays(month.year for month in plan.months)
    if fleet.basis == STALE:
        since = (
            "later failures and renewals are unknown"
            if plan.as_of > fleet.as_of
            else "the plan starts there"
        )
        fact = f"The log ends on {formats.day(fleet.last_day)}, so {since}."
        remedy = "Bring the log up to date before acting on these dates."
        notes.append(Advised(fact, remedy, "import_log", SOME))
    return notes


def _action_cautions(
    fleet: Fleet, request: PlanRequest, plan: Plan, basis: ActionBasis
) -> list[str]:
    notes: list[str] = []
    if plan.without_length and not request.stand_in_length_km:
        fact = (
            f"No work priced per km is planned on {count(len(plan.without_length), 'line')} with "
            f"no length: {some_of(plan.without_length)}."
        )
        remedy = "Enter their lengths, or set a default length."
        notes.append(
            Advised(fact, remedy, "page_lines", len(plan.without_length) / len(plan.lines))
        )
    treated = dict.fromkeys(fleet.number[job.line_id] for job in plan.jobs if job.action)
    if new := [n for n in treated if fleet.history.observed_days[n] < FEW_DAYS]:
        names = [fleet.lines[n].name for n in new]
        fact = f"Under three months of records stand behind the work on {some_of(names)}."
        remedy = "Check it, or exclude it until the log is longer."
        records = LogFilter(line_ids=tuple(fleet.lines[n].id for n in new))
        notes.append(Advised(fact, remedy, records, len(new) / len(treated)))
    if basis.unlisted:
        fact = (
            f"Past work is not counted where its action is not in the list and the log shows no "
            "effect: "
            f"{some_of(basis.unlisted)}."
        )
        notes.append(Advised(fact, "Add it to the list, or rename the work.", "actions", LITTLE))
    acted_on = frozenset[int]().union(*(one.causes for one in basis.prevention))
    unknown = [one.id for one in fleet.register.causes_by_id.values() if one.belongs_to == UNKNOWN]
    unexplained = LogFilter(kind="forced", cause_ids=(0, *filter(None, unknown)))
    for family, what, remedy, target in (
        (UNKNOWN, "have no known cause", "Enter the causes.", unexplained),
        (OTHER, "have a cause of no known family", "Give those causes a family.", "causes"),
    ):
        causes = fleet.register.causes_by_id
        ids = [key for key in causes.keys() - acted_on if causes[key].belongs_to == family]
        if (
            share := np.isin(fleet.failures.cause, ids).sum() / max(len(fleet.failures), 1)
        ) > _MUCH:
            fact = (
                f"{percent(share, 2)} of the failures {what}, and no action is credited with "
                "them, so the work may save more than is shown."
            )
            notes.append(Advised(fact, remedy, target, share))
    return notes


def _minute_cautions(fleet: Fleet, models: Sequence[LineModel], request: PlanRequest) -> list[str]:
    lines = [model.line for model in models]
    without = [
        m.line for m in models if not m.group.spreads.minutes and fleet.customers[m.line] != 0
    ]
    if len(without) == len(lines):
        fact = "The log gives no customers, so failures are valued by repair cost and energy alone."
        return [Advised(fact, rank=MUCH)]
    if request.customer_minute_cost is None:
        fact = (
            "Customer-minutes have no price, so failures are valued by repair cost and energy "
            "alone."
        )
        return [Advised(fact, "Give a customer-minute a price, such as 0.2.", "settings", ALL)]
    if without:
        names = some_of([fleet.lines[n].name for n in without])
        fact = f"Only repair cost and energy count where the log gives no customers: {names}."
        return [Advised(fact, rank=len(without) / len(lines))]
    return []


def assumptions(
    fleet: Fleet, priced: Sequence[Prices], request: PlanRequest, plan: Plan
) -> list[str]:
    """The request has its settings filled in."""
    unit, from_log = fleet.currency, [prices.line for prices in priced if prices.repair_from_log]
    with_energy = [prices.line for prices in priced if prices.energy_price]
    notes = [*log_prices.on_repairs(fleet, from_log), *log_prices.on_energy(fleet, with_energy)]
    for what, given, used in (
        ("repair", request.failure_cost, [one.repair for one in priced if not one.repair_from_log]),
        ("renewal", request.renewal_cost, [prices.work for prices in priced]),
    ):
        if given is not None:
            others = "; any others have costs of their own" if used.count(given) < len(used) else ""
            notes.append(
                f"A {what} costs {money(given, unit)} on {number(used.count(given))} of "
                f"{count(len(priced), 'line')}{others}."
            )
        elif what == "repair" and used:
            low, high = min(used), max(used)
            least = f"{number(low)} to " if low < high else ""
            where = " on the lines where it is set" if from_log else ""
            notes.append(f"A repair costs {least}{money(high, unit)}{where}.")
    if unpriced := sum(not prices.losses.energy_per_hour for prices in priced):
        notes.append(
            f"Undelivered energy is not counted on {count(unpriced, 'line')}, for lack of "
            "an average power or a price."
        )
    if plan.request.method == PUBLISHED:
        settings = fleet.register.settings
        if fleet.register.actions or settings.discount_rate or settings.customer_minute_cost:
            notes.append("Sarchiz et al. use no actions, discount or customer-minutes.")
        return notes
    if no_renewal := sum(not prices.renewable for prices in priced):
        notes.append(f"No renewal is weighed on {count(no_renewal, 'line')}, for lack of its cost.")
    if request.customer_minute_cost:
        notes.append(f"A customer-minute is worth {money(request.customer_minute_cost, unit)}.")
    if request.discount_rate:
        notes.append(
            f"Later costs and savings are discounted by {percent(request.discount_rate)} a year."
        )
    if plan.without_length and request.stand_in_length_km:
        notes.append(
            f"A length of {number(request.stand_in_length_km)} km stands in on "
            f"{count(len(plan.without_length), 'line')}: {some_of(plan.without_length)}."
        )
    return notes
