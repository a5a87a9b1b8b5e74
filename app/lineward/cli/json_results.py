"""Results as JSON. Scripts rely on these keys, so none may be removed or changed."""

from collections.abc import Sequence
from typing import Any

from lineward.analysis.effects.ratios import Ratio
from lineward.analysis.fleet.assessment import Assessment
from lineward.analysis.fleet.breakdown import Breakdown
from lineward.analysis.fleet.verdicts import Effects
from lineward.analysis.lifetimes import indices
from lineward.analysis.lifetimes.empirical import DECREASING, INCREASING, NO_EVIDENCE
from lineward.analysis.supply.indices import SupplyIndices
from lineward.analysis.supply.year import Supply
from lineward.analysis.wear.models import assuming
from lineward.domain.plans.district_part import in_district
from lineward.domain.plans.goals import SAIDI, SAIFI
from lineward.domain.plans.plan import CrewUse, DistrictTotals, Plan, PlannedJob, Totals
from lineward.domain.plans.plan_spend import own_spend_by_year
from lineward.domain.plans.sensitivity import Swing, break_even
from lineward.domain.register.lines import Line
from lineward.domain.register.network import REST, JobZone, zones_text
from lineward.domain.register.regulator import Exclusions
from lineward.planning.explaining import ExplainedPlan
from lineward.services.reliability.outlook import FleetForecast
from lineward.support import clock
from lineward.support.errors import NoEstimateError
from lineward.views.notes.words import in_words
from lineward.views.plans.plan_sensitivity import case_in_words
from lineward.views.plans.plan_summary import practice_name
from lineward.views.work.job_lists import zone_values
from lineward.views.zone_words import zone_words

_RETIRED_MODEL = {"wears-over-a-floor": 0.0}
"""That curve is not weighed, but scripts may look up its chance."""


_INDEX_KEYS = {SAIDI: "saidi_min", SAIFI: "saifi"}


def plan_json(result: Plan) -> dict[str, Any]:
    keys = ("line", "dates", "expected_failures", "interval_days", "idle_failures")
    planned = result.planned
    low, high = result.saving_range or (None, None)
    return {
        "method": result.request.method,
        "as_of": result.as_of,
        "days": result.request.days,
        "total_cost": planned.total_cost,
        "wear_left": planned.carried,
        "spend": planned.spend,
        "financial_year": result.financial_year or None,
        "spent": result.spent,
        "committed": result.committed,
        "renewal_spend": sum((job.cost for job in result.jobs if not job.action), 0.0),
        "saving": result.saving,
        "saving_low": low,
        "saving_high": high,
        "storm_saving": result.storm_benefit,
        "discount_rate": result.discount_rate,
        "expected_failures": planned.failures,
        "too_short": result.too_short,
        "gap": result.gap,
        "lines": [{key: getattr(line, key) for key in keys} for line in result.lines],
        "jobs": [_job_json(job) for job in result.jobs],
        "kept_jobs": [_kept_json(job) for job in result.kept],
        "crews": result.request.crews,
        "binding": result.binding,
        **_crew_use_json(result.crew_use),
        "courses": [_course_json(result, course) for course in result.compared],
        "actions": [
            {"action": one.action.name, "reduction": one.reduction, "source": one.source}
            | {"assumed_reduction": one.action.reduction, "measured_reduction": one.measured}
            | {"example": one.action.example, "storm_reduction": one.action.storm_reduction}
            | {"device": one.action.device or None, "cost_each": one.action.cost_each}
            | {"crew_days_each": one.action.crew_days_each}
            | {"break_even_reduction": _break_even_reduction(result, place)}
            for place, one in enumerate(result.actions)
        ],
        "years": _years_json(result),
        "target": _target_json(result),
        "worst_lines": result.worst and vars(result.worst),
        "district": result.district or None,
        "districts": [_district_json(result, one) for one in result.districts],
        "sensitivity": [_swing_json(result, swing) for swing in result.sensitivity],
        "without_costs": result.without_costs,
        "without_length": result.without_length,
        "cautions": [in_words(note) for note in result.cautions],
        "caution_codes": [note.code for note in result.cautions],
        "assumed": [in_words(note) for note in result.assumed],
        "assumed_codes": [note.code for note in result.assumed],
    }


def _per_customer(result: Plan, loss: float | None, index: str) -> float | None:
    """Return an index, unless the customers served are unknown or the log has no such losses."""
    is_known = result.customers_served and result.by_year[0].baseline.of(index)
    return loss / (result.customers_served or 1) if is_known and loss is not None else None


def _years_json(result: Plan) -> list[dict[str, Any]]:
    return [
        {"from": year.first_day, "spend": spend, "expected_failures": year.failures}
        | {
            prefix + key: _per_customer(result, losses.of(index), index)
            for prefix, losses in (("", year.planned), ("baseline_", year.baseline))
            for index, key in _INDEX_KEYS.items()
        }
        | {"customer_minutes": year.planned.customer_minutes or None}
        for year, spend in zip(result.by_year, own_spend_by_year(result), strict=False)
    ]


def _target_json(result: Plan) -> dict[str, Any] | None:
    if result.request.target is None or result.target_loss is None:
        return None
    index = result.request.target.index
    key, best = _INDEX_KEYS[index], result.by_year[-1].planned.of(index)
    return {
        key: result.request.target.figure or _per_customer(result, result.target_loss, index),
        "reached": result.reaches_target,
        f"best_{key}": _per_customer(result, best, index),
        "best_cut": 1 - best / result.by_year[0].baseline.of(index),
    }


def _district_json(result: Plan, part: DistrictTotals) -> dict[str, Any]:
    own = in_district(result, part.name)
    return {
        "district": part.name or None,
        "jobs": part.planned.jobs,
        "spend": part.planned.spend,
        "saving": own.saving,
        "expected_failures": part.planned.failures,
        "customer_minutes": part.planned.customer_minutes,
        "saidi_min": own.saidi_min(own.planned),
        "baseline_saidi_min": own.saidi_min(own.baseline),
    }


def _break_even_reduction(result: Plan, place: int) -> float | None:
    times = break_even(result.sensitivity, place)
    return None if times is None else times * result.actions[place].reduction


def _swing_json(result: Plan, swing: Swing) -> dict[str, Any]:
    action = None if swing.action is None else result.actions[swing.action].action.name
    return {"assumption": swing.varied, "action": action} | {
        end: vars(variant) | {"text": case_in_words(result, swing, variant)}
        for end, variant in (("low", swing.low), ("high", swing.high))
    }


def candidates_json(explained: ExplainedPlan, line: Line) -> dict[str, Any]:
    same = ("cost", "benefit", "chosen", "rank")
    candidates = [
        {"action": one.kind, "component": one.component or None}
        | {key: getattr(one, key) for key in same}
        | {"why": in_words(one.why), "why_code": one.why.code}
        | _where_json(one.zones, one.device)
        for one in explained.candidates(line)
    ]
    return {"candidates": candidates, "candidates_ranked": len(explained.ratios)}


def _job_json(job: PlannedJob) -> dict[str, Any]:
    same = (
        "cost",
        "benefit",
        "failures_avoided",
        "customer_minutes_avoided",
        "outage_cost",
        "payback_years",
        "share",
        "crew_days",
        "crew",
        "pinned",
        "shares_outage",
        "part",
    )
    return {
        "line": job.line,
        "component": job.component or None,
        "action": job.kind,
        "date": job.due,
        "end": job.last_day,
        "reason": in_words(job.reason),
        "reason_code": job.reason and job.reason.code,
        **_where_json(job.zones, job.device),
    } | {key: getattr(job, key) for key in same}


def _where_json(zones: Sequence[JobZone], device: str) -> dict[str, Any]:
    return {
        "zone": zones_text(zone_words(JobZone(one.name)) for one in zones) or None,
        "zones": zone_values(zones),
        "device": device or None,
    }


def _kept_json(job: PlannedJob) -> dict[str, Any]:
    same = ("line", "title", "end", "crew", "cost", "begun")
    where = _where_json(job.zones, job.device)
    return {"date": job.due} | {key: getattr(job, key) for key in same} | where


def _crew_use_json(use: CrewUse | None) -> dict[str, Any]:
    return {
        "crew_days": use and use.crew_days,
        "working_days": use and use.working_days,
        "crews_needed": use and use.crews_needed,
        "busiest_month": use and use.busiest_month,
        "one_more_crew_saves": use and use.one_more_saves,
    }


def _course_json(result: Plan, course: Totals) -> dict[str, Any]:
    return {
        "name": practice_name(result, course),
        "practice": course.practice,
        "jobs": course.jobs,
        "spend": course.spend,
        "expected_failures": course.failures,
        "customer_minutes": course.customer_minutes,
        "saidi_min": result.saidi_min(course),
        "saving": result.saving_of(course),
    }


def breakdown_json(found: Breakdown) -> dict[str, Any]:
    keys = ("family", "failures", "customer_minutes", "like_lines")
    return {
        "families": [{key: getattr(one, key) for key in keys} for one in found.families],
        "causes": [
            {"cause": one.name} | {k: getattr(one, k) for k in keys} for one in found.causes
        ],
        "components": [
            {"component": one.name or None}
            | {key: getattr(one, key) for key in ("failures", "repair_hours", "cost", "energy_kwh")}
            for one in found.components
        ],
    }


def assessment_json(result: Assessment) -> dict[str, Any]:
    def figures(found: indices.Indices) -> dict[str, Any]:
        return {key: getattr(found, key) for key in ("mtbf_days", "mttr_days", "availability")}

    fits = [
        {
            "component": result.fleet.component_name(unit.component) or None,
            "alpha": power_law.alpha if len(result.models) == 1 and unit.wear.failures else None,
            "beta": unit.wear.beta.value,
            "beta_source": unit.wear.beta.source,
            "effectiveness": unit.wear.effectiveness.value,
            "effectiveness_source": unit.wear.effectiveness.source,
            "wear": unit.wear.verdict,
            "curve": unit.wear.form,
            "chances": {**unit.wear.chances, **(_RETIRED_MODEL if unit.wear.chances else {})},
        }
        for unit, power_law in zip(result.units, assuming(result.units), strict=True)
    ]
    main = fits[0] if fits else {"alpha": None, "beta": 1.0, "wear": NO_EVIDENCE}
    standard = figures(result.standard_indices) | {k: main[k] for k in ("alpha", "beta", "wear")}
    values = {
        "method": result.scope.method,
        "as_of": result.fleet.as_of,
        "forced_records": result.forced_records,
        "failures": len(result.failures),
        "momentary": len(result.history.momentary()),
    } | breakdown_json(result.causes)
    if not result.is_published:
        return values | standard | {"fits": fits}
    try:
        fit = result.published_fit()
        law = vars(fit) | {"wear": INCREASING if fit.beta > 1 else DECREASING}
    except NoEstimateError:
        law = {"alpha": None, "beta": None, "wear": NO_EVIDENCE}
    return values | figures(result.indices) | law | {"standard": standard}


def forecast_json(result: FleetForecast) -> dict[str, Any]:
    total, by_kind, minutes = (
        result.forecast.total,
        result.forecast.by_kind,
        result.customer_minutes,
    )
    is_storm = result.models[0].group.is_storm
    storm_minutes = float(by_kind.customer_minutes[:, is_storm].sum())
    rows = zip(result.rows(), minutes, strict=True)
    return {
        "as_of": result.fleet.as_of,
        "days": result.days,
        "fleet": {
            "expected_failures": total.expected,
            "low": total.low,
            "high": total.high,
            "customer_minutes": sum(filter(None, minutes)) or None,
            "storm_failures": float(by_kind.failures[:, is_storm].sum()),
            "storm_customer_minutes": storm_minutes if any(minutes) else None,
        },
        "too_short": result.is_too_short,
        "unlisted_failures": result.unlisted_failures,
        "lines": [row._asdict() | {"customer_minutes": lost} for row, lost in rows],
        "district": result.selection.district or None,
        "districts": [one._asdict() for one in result.districts()],
        "cautions": [in_words(note) for note in result.cautions],
        "caution_codes": [note.code for note in result.cautions],
    }


def zones_json(result: FleetForecast) -> dict[str, Any]:
    """A line with no known zone has one row, since all of it is the rest."""
    same = ("expected_failures", "customer_minutes", "length_km", "recorded_failures", "customers")
    zoned = [
        {"line": row.line, "zone": _zone_json(row.zone)}
        | {key: getattr(row, key) for key in same}
        | {"minutes": row.minutes, "length_estimated": row.is_estimated}
        for row in result.zones.rows
    ]
    whole = [
        {"line": row.line, "zone": None, "expected_failures": row.expected_failures}
        | {"customer_minutes": lost, "length_km": result.fleet.lines[model.line].length_km}
        | {"recorded_failures": 0, "customers": None, "minutes": None, "length_estimated": False}
        for row, lost, model in zip(
            result.rows(), result.customer_minutes, result.models, strict=True
        )
        if not model.zones
    ]
    return {"zones": zoned + whole}


def _zone_json(name: str) -> str | None:
    return None if name == REST else name


def effects_json(result: Effects) -> dict[str, Any]:
    def figures(ratio: Ratio | None, prefix: str = "") -> dict[str, float | None]:
        values = (ratio.value, ratio.low, ratio.high) if ratio else (None, None, None)
        return {prefix + key: x for key, x in zip(("ratio", "low", "high"), values, strict=True)}

    return {
        "as_of": result.fleet.as_of,
        "district": result.selection.district or None,
        "effects": [
            {"action": one.past.action.name, "lines": one.lines, "verdict": one.verdict}
            | figures(one.ratio)
            | figures(one.placebo, "placebo_")
            for one in result.effects
        ],
    }


def _indices_json(found: SupplyIndices) -> dict[str, Any]:
    keys = ("saifi", "saidi_min", "caidi_min", "asai", "maifi", "maifi_e", "ait_min")
    values = {key: getattr(found, key) for key in (*keys, "customer_minutes")}
    return values | {"energy_not_supplied_kwh": found.energy_kwh}


def _exclusions_json(without: Exclusions) -> dict[str, Any]:
    return {"without": list(without.families), "without_major_days": without.major_days}


def supply_json(supply: Supply) -> dict[str, Any]:
    unplanned, ordinary, planned = supply.of_period
    first_day, last_day = supply.dates
    return {
        **_indices_json(unplanned),
        "planned_saifi": planned.saifi,
        "planned_saidi_min": planned.saidi_min,
        "year": supply.year,
        "from": first_day,
        "to": last_day,
        "district": supply.district or None,
        **_exclusions_json(supply.exclusions),
        "customers_served": supply.customers_served,
        "records": unplanned.records + planned.records,
        "records_without_customers": unplanned.without_customers + planned.without_customers,
        "major_event_days": list(map(clock.from_day_number, supply.major_days_in(*supply.period))),
        "without_major_event_days": _indices_json(ordinary),
        "variants": [
            _exclusions_json(without) | _indices_json(found)
            for without, found in supply.variants.items()
        ],
        "districts": [
            {"district": name or None, "customers_served": part.customers_served}
            | _indices_json(part.of_period.unplanned)
            for name, part in supply.districts.items()
        ],
    }
