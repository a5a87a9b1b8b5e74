"""The inputs of a renewals study, taken from a line's log."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from lineward.analysis.failures.history import WHOLE_LINE
from lineward.analysis.fleet.assessment import Scope, find_subject
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.model.forecast import has_past_work, net_of_work
from lineward.analysis.model.line import LineModel, is_too_short
from lineward.analysis.wear.candidate_models import STEADY, WEARS
from lineward.analysis.wear.findings import ASSUMED
from lineward.analysis.wear.models import UNNAMED, Unit, assuming
from lineward.domain.plans.plan import METHOD, PUBLISHED
from lineward.domain.register.lines import CONSUMER_FIELDS
from lineward.planning.notes import log_prices
from lineward.planning.published.published_plan import MOST_RENEWALS, published_parameters
from lineward.planning.published.renewal_study import BEST, EVEN
from lineward.services.reliability.assessing import assess, group_models
from lineward.services.workspace import Workspace
from lineward.studies.from_log import shortened, too_short
from lineward.studies.kinds import Filled, Values
from lineward.support.clock import YEAR_DAYS
from lineward.support.errors import NoEstimateError
from lineward.support.text import formats
from lineward.support.text.advice import Advised
from lineward.views.notes.words import in_words
from lineward.views.wording import first_failure_note

BETAS = 0.05, 50
WHOLE_NAME = "Line"


def line_inputs(workspace: Workspace, line_id: int, current: Values) -> Filled:
    """Return the line as the fleet's plan sees it. `by_component` splits a line fitted whole."""
    method, split = current.get("method") or METHOD.default, bool(current.get("by_component"))
    result = assess(workspace, Scope(line_id=line_id))
    fleet = result.fleet
    number, model = fleet.number[line_id], result.net_models[0]
    if split and method != PUBLISHED and model.units[0].component == WHOLE_LINE:
        subject = replace(find_subject(fleet, result.scope), component=WHOLE_LINE)
        fitted = [one for one in group_models(workspace, subject) if one.line == number]
        (model,) = net_of_work(fitted, fleet.history.as_of)
    if not (len(fleet.failures) or result.fleet.history.observed_days.max() >= YEAR_DAYS):
        raise NoEstimateError(
            f"{result.title} has no failure on record yet. Log its interruptions, or import them, "
            "and the estimate appears here."
        )
    if method != PUBLISHED and is_too_short([model]):
        raise too_short(result.title)
    notes: list[str] = []
    costs = fleet.costs(number)

    def row(code: int, given: Values) -> Values:
        own = fleet.components.get((number, code))
        is_fixed = given["max_renewals"] == 0
        renewal_cost = (own and own.renewal_cost) or costs.renewal_cost
        return {
            "name": _name(fleet, code),
            "failure_cost": fleet.repair_cost(number, costs, code),
            "renewal_cost": 0.0 if is_fixed and renewal_cost is None else renewal_cost,
            "repair_hours": fleet.recorded_hours.of(number, code) or 0.0,
            "energy_kwh": fleet.energy_from_log_kwh(number, code),
            "renewal_hours": costs.renewal_hours,
        } | given

    if method == PUBLISHED:
        rows, units = _published_rows(fleet, number, split, notes), {}
    else:
        rows = _standard_rows(fleet, model, notes)
        units = {_name(fleet, unit.component): unit for unit in model.units}
    if costs.failure_cost is None:
        notes += [in_words(note).fact for note in log_prices.on_repairs(fleet, [number])]
    notes += [in_words(note).fact for note in log_prices.on_energy(fleet, [number])]
    values = {
        "method": method,
        "power_mw": shortened(fleet.power_mw(number)),
        "energy_price": costs.energy_price or 0.0,
        "spacing": EVEN if method == PUBLISHED else BEST,
        "value_end_age": method != PUBLISHED,
        "components": [_shortened(row(code, given)) for code, given in rows],
        "consumers": [
            {f.key: getattr(c, f.key) for f in CONSUMER_FIELDS}
            for c in fleet.consumers.get(number, ())
        ]
        + ([] if method == PUBLISHED else _customer_minutes(fleet, model)),
        "periods": [],
    }
    return Filled(
        values, [*notes, in_words(fleet.observation_note()).fact], partial(_implied, units)
    )


def _customer_minutes(fleet: Fleet, model: LineModel) -> list[Values]:
    """Return the customers as one more consumer, so that a failure costs what it does in a plan."""
    price = fleet.register.settings.customer_minute_cost
    if not price or not model.minutes_per_preventable_failure:
        return []
    loss = round(price * model.minutes_per_preventable_failure, 2)
    blank = {spec.key: spec.default for spec in CONSUMER_FIELDS}
    return [blank | {"name": "Customer-minutes", "loss_per_interruption": loss}]


def _name(fleet: Fleet, code: int) -> str:
    return fleet.component_name(code) or WHOLE_NAME


def _shortened(row: Values) -> Values:
    return {key: shortened(value) for key, value in row.items()}


def _implied(units: Mapping[str, Unit], row: Values) -> Values:
    """Return the α and the age that explain the log under the row's β and ρ."""
    unit, beta, rho = units.get(row["name"]), row["beta"], row["effectiveness"]
    if unit is None or None in (beta, rho) or not (BETAS[0] <= beta <= BETAS[1] and 0 <= rho <= 1):
        return {}
    (moved,) = assuming([unit], beta, rho)
    return _shortened({"alpha": moved.alpha, "age_days": moved.age_days})


def _standard_rows(fleet: Fleet, model: LineModel, notes: list[str]) -> list[tuple[int, Values]]:
    rows: list[tuple[int, Values]] = []
    for fitted, unit in zip(model.units, assuming(model.units), strict=True):
        wear, past = unit.wear, unit.past
        if unit.component == UNNAMED and not wear.failures and len(model.units) > 1:
            continue
        given = {
            "alpha": unit.alpha,
            "beta": wear.beta.value,
            "effectiveness": wear.effectiveness.value,
            "age_days": unit.age_days,
            "renewed_days_ago": round(past.end_day - past.last_renewal_day, 1)
            if np.isfinite(past.last_renewal_day)
            else None,
            "external_rate": 0.0,
            "max_renewals": 0 if unit.component == UNNAMED else 24,
        }
        rows.append((unit.component, given))
        sources = [
            s if s == ASSUMED else f"estimated from {s}"
            for s in (wear.beta.source, wear.effectiveness.source)
        ]
        if fitted.wear.form == STEADY:
            said = "the log gives no evidence of wear, so the ageing exponent is taken as 1"
        else:
            said = (
                f"the ageing exponent is {sources[0]}, and the effect of a renewal is {sources[1]}"
            )
        notes.append(f"{_name(fleet, unit.component)}: {said}.")
        if fitted.wear.form not in (STEADY, WEARS) or fitted.wear.is_hint:
            notes.append(
                f"{_name(fleet, unit.component)}: this study takes a plain power law, which the "
                "fleet's plan does not follow here."
            )
    if model.external_rate_per_day and rows[0][0] != WHOLE_LINE:
        # They strike the line as a whole, so no component answers for them.
        outside = {"name": "External causes", "alpha": 0.0, "beta": 1.0, "max_renewals": 0}
        rows.append((WHOLE_LINE, outside))
    rows[-1][1]["external_rate"] = model.external_rate_per_day
    if has_past_work([model], fleet.history.as_of)[0]:
        notes.append("The failure rate allows for what past work will do in the next year.")
    return rows


def _published_rows(
    fleet: Fleet, number: int, split: bool, notes: list[str]
) -> list[tuple[int, Values]]:
    failures = fleet.failures.of_line(number)
    rows: list[tuple[int, Values]] = []
    fitted = 0
    for code in np.unique(failures.component).tolist() if split else [WHOLE_LINE]:
        its = failures[failures.component == code] if split else failures
        code = UNNAMED if split and code == WHOLE_LINE else code
        try:
            given = published_parameters(fleet, its)
        except NoEstimateError:
            rate = len(its) / float(fleet.history.observed_days[number])
            rows.append(
                (code, {"alpha": rate, "beta": 1.0, "failure_rate": rate, "max_renewals": 0})
            )
            fact = (
                f"{_name(fleet, code)}: {formats.count(len(its), 'failure')} cannot be fitted, so "
                "it keeps a steady rate and gets no renewal."
            )
            notes.append(Advised(fact))
        else:
            fitted += 1
            rows.append((code, given | {"max_renewals": 0 if code == UNNAMED else MOST_RENEWALS}))
    if not fitted:
        raise NoEstimateError(
            "The fit of Sarchiz et al. needs at least three failures. Use the standard method."
        )
    notes.append("The model's parameters are estimated from this line, as Sarchiz et al. do.")
    notes += first_failure_note(fleet.history.days_observed(failures.line, -np.inf, failures.day))
    return rows
