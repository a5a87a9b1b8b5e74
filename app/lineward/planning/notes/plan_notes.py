"""What a plan warns of, and what it says that it assumed. Both are saved with it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lineward.analysis.failures.months import FEW_DAYS
from lineward.analysis.fleet.cautions import model_cautions, plan_cautions
from lineward.analysis.fleet.snapshot import STALE, Fleet
from lineward.analysis.lifetimes.empirical import INCREASING
from lineward.analysis.model.line import LineModel
from lineward.domain.log.findings import PLAN
from lineward.domain.log.interruptions import LogFilter
from lineward.domain.notes.codes import Assumption, Caution
from lineward.domain.notes.note import Note
from lineward.domain.plans.plan import PUBLISHED, Plan, PlanRequest
from lineward.domain.register.causes import OTHER, UNKNOWN
from lineward.domain.register.network import REST
from lineward.planning.notes import log_prices
from lineward.planning.valuing.basis import ActionBasis
from lineward.planning.valuing.pricing import Prices
from lineward.support.text.advice import ALL, LITTLE, MUCH, SOME
from lineward.support.text.names import name_key

_FAR_APART = 2
_MUCH = 0.25
"""Above this share of failures with no action credited, a plan says that it may undercount."""


def without_length(
    fleet: Fleet, models: Sequence[LineModel], request: PlanRequest
) -> tuple[str, ...]:
    """Return the lines that have no length, if an action needs one for its price."""
    resting = set(map(name_key, request.resting))
    if not any(
        action.cost_per_km and not action.device and action.key not in resting
        for action in request.actions or ()
    ):
        return ()
    lines = (
        fleet.lines[one.line] for one in models if not (one.zones and one.zones.length_km.sum() > 0)
    )
    return tuple(line.name for line in lines if line.length_km is None)


def cautions(
    fleet: Fleet,
    models: Sequence[LineModel],
    priced: Mapping[int, Prices],
    request: PlanRequest,
    plan: Plan,
    basis: ActionBasis | None,
) -> list[Note]:
    """Return the plan's cautions. The request has its settings filled in."""
    renewable = any(prices.renewable for prices in priced.values())
    notes = plan_cautions(fleet, models) if renewable else model_cautions(fleet, models, PLAN)
    if without := plan.without_costs:
        share = len(without) / (len(without) + len(models))
        notes.append(Note(Caution.WITHOUT_COSTS, share, lines=without))
    wearing = [
        line.line for line in plan.lines if line.wear == INCREASING and not line.renewal_cost
    ]
    if wearing:
        notes.append(Note(Caution.WEAR_WITHOUT_COST, len(wearing) / len(plan.lines), lines=wearing))
    if basis:
        notes += _action_cautions(fleet, request, plan, basis)
    if apart := [fleet.lines[one.line].name for one in models if _has_other_rates(one)]:
        notes.append(Note(Caution.OWN_RATES_DIFFER, len(apart) / len(models), lines=apart))
    if basis or request.customer_minute_cost:
        notes += _minute_cautions(fleet, models, request)
    if plan.calendar:
        notes += plan.calendar.unknown_holidays(month.year for month in plan.months)
    if fleet.basis == STALE:
        starts_later = plan.as_of > fleet.as_of
        notes.append(Note(Caution.STALE_LOG, SOME, day=fleet.last_day, starts_later=starts_later))
    return notes


def _has_other_rates(model: LineModel) -> bool:
    """Return whether a line's sections all have their own rates, and far from the log's."""
    if not (model.zones and (feeder := model.zones.feeder)):
        return False
    network = feeder.faults.network
    own, of_log = (
        one[feeder.sections].sum() for one in (network.failure_rate, feeder.faults.per_year)
    )
    return bool(own > _FAR_APART * of_log or of_log > _FAR_APART * own)


def _action_cautions(
    fleet: Fleet, request: PlanRequest, plan: Plan, basis: ActionBasis
) -> list[Note]:
    notes: list[Note] = []
    if plan.without_length and not request.stand_in_length_km:
        share = len(plan.without_length) / len(plan.lines)
        notes.append(Note(Caution.WITHOUT_LENGTH, share, lines=plan.without_length))
    treated = dict.fromkeys(fleet.number[job.line_id] for job in plan.jobs if job.action)
    if new := [n for n in treated if fleet.history.observed_days[n] < FEW_DAYS]:
        names = [fleet.lines[n].name for n in new]
        records = LogFilter(line_ids=tuple(fleet.lines[n].id for n in new))
        share = len(new) / len(treated)
        notes.append(Note(Caution.WORK_ON_NEW_LINES, share, lines=names, records=records))
    if basis.unlisted:
        notes.append(Note(Caution.UNLISTED_WORK, LITTLE, actions=basis.unlisted))
    notes += _off_the_network(fleet)
    acted_on = frozenset[int]().union(*(one.causes for one in basis.prevention))
    unknown = [one.id for one in fleet.register.causes_by_id.values() if one.belongs_to == UNKNOWN]
    unexplained = LogFilter(kind="forced", cause_ids=(0, *filter(None, unknown)))
    for family, code, its_records in (
        (UNKNOWN, Caution.UNKNOWN_CAUSES, unexplained),
        (OTHER, Caution.CAUSES_WITHOUT_FAMILY, None),
    ):
        causes = fleet.register.causes_by_id
        ids = [key for key in causes.keys() - acted_on if causes[key].belongs_to == family]
        share = np.isin(fleet.failures.cause, ids).sum() / max(len(fleet.failures), 1)
        if share > _MUCH:
            notes.append(Note(code, share, share=share, records=its_records))
    return notes


def _off_the_network(fleet: Fleet) -> list[Note]:
    network = fleet.network
    unknown = {
        (line.id, f"{name} on {line.name}"): None
        for line, work in ((fleet.lines[one.line], one) for one in fleet.planned_work)
        if network and work.action and work.zones and len(network.sections_of(line.id))
        for name in work.zones
        if name != REST and network.number_of(line.id, name) is None
    }
    if not unknown:
        return []
    line_ids, zones = zip(*unknown, strict=True)
    records = LogFilter(kind="action", line_ids=tuple(sorted(set(line_ids))))
    return [Note(Caution.WORK_OFF_THE_NETWORK, LITTLE, zones=zones, records=records)]


def _minute_cautions(fleet: Fleet, models: Sequence[LineModel], request: PlanRequest) -> list[Note]:
    lines = [model.line for model in models]
    without = [
        m.line
        for m in models
        if not (m.group.spreads.minutes or m.customer_minutes.any())
        and fleet.customers[m.line] != 0
    ]
    if len(without) == len(lines):
        return [Note(Caution.NO_CUSTOMERS, MUCH)]
    if request.customer_minute_cost is None:
        return [Note(Caution.MINUTES_UNPRICED, ALL)]
    if without:
        names = [fleet.lines[n].name for n in without]
        return [Note(Caution.LINES_WITHOUT_CUSTOMERS, len(without) / len(lines), lines=names)]
    return []


def assumptions(
    fleet: Fleet, priced: Sequence[Prices], request: PlanRequest, plan: Plan
) -> list[Note]:
    """Return the plan's assumptions. The request has its settings filled in."""
    notes = _on_costs(fleet, priced, request)
    if unpriced := sum(
        not (one.losses.energy_per_hour or (one.network_kwh and one.energy_price)) for one in priced
    ):
        notes.append(Note(Assumption.ENERGY_UNPRICED, lines=unpriced))
    if plan.request.method == PUBLISHED:
        settings = fleet.register.settings
        if fleet.register.actions or settings.discount_rate or settings.customer_minute_cost:
            notes.append(Note(Assumption.PUBLISHED_OMITS))
        return notes
    if no_renewal := sum(not prices.renewable for prices in priced):
        notes.append(Note(Assumption.NO_RENEWAL_COST, lines=no_renewal))
    if price := request.customer_minute_cost:
        notes.append(Note(Assumption.MINUTE_PRICE, price=price, currency=fleet.currency))
    if request.discount_rate:
        notes.append(Note(Assumption.DISCOUNT, rate=request.discount_rate))
    if plan.without_length and (length_km := request.stand_in_length_km):
        notes.append(
            Note(Assumption.DEFAULT_LENGTH, length_km=length_km, lines=plan.without_length)
        )
    if any(zone.is_estimated for job in plan.jobs for zone in job.zones):
        notes.append(Note(Assumption.ZONE_LENGTHS))
    if any(job.device for job in plan.jobs):
        settings = fleet.register.settings
        notes.append(
            Note(
                Assumption.DEVICES,
                reclosers=settings.reclosers_in_series,
                customers=settings.customers_behind_fuse,
                switch_min=60 * settings.switch_hours,
            )
        )
    return notes


def _on_costs(fleet: Fleet, priced: Sequence[Prices], request: PlanRequest) -> list[Note]:
    """Say where the costs of a repair, of its lost energy and of a renewal came from."""
    from_log = [one.line for one in priced if one.repair_from_log]
    with_energy = [one.line for one in priced if one.energy_price]
    notes = [*log_prices.on_repairs(fleet, from_log), *log_prices.on_energy(fleet, with_energy)]

    def add(code: Assumption, **values: Any) -> None:
        notes.append(Note(code, currency=fleet.currency, **values))

    repairs = [one.repair for one in priced if not one.repair_from_log]
    if repairs and request.failure_cost is None:
        low, high = min(repairs), max(repairs)
        add(Assumption.REPAIR_COST_SET, low=low, high=high, varies=low < high, others=len(from_log))
    for code, given, used in (
        (Assumption.REPAIR_COST_GIVEN, request.failure_cost, repairs),
        (Assumption.RENEWAL_COST_GIVEN, request.renewal_cost, [one.work for one in priced]),
    ):
        if given is not None:
            same = used.count(given)
            add(code, cost=given, lines=same, all_lines=len(priced), others=len(used) - same)
    return notes
