"""The renewals study: how many times to renew a line or its components."""

from dataclasses import fields, replace

import numpy as np

from lineward.analysis.history import WHOLE_LINE
from lineward.analysis.pooled import UNNAMED, fit_fleet
from lineward.analysis.wear import ASSUMED
from lineward.domain import formats
from lineward.domain.errors import InputError, NoEstimateError, Progress
from lineward.domain.fields import Field
from lineward.domain.plans import METHOD, PUBLISHED
from lineward.domain.register import CONSUMER_FIELDS, ENERGY_PRICE, FAILURE_COST, NAME, POWER
from lineward.planning.outcomes import COSTS
from lineward.planning.renewal_study import (
    BEST,
    EVEN,
    LEAST_COST,
    MOST_RELIABLE,
    Part,
    RenewalStudy,
)
from lineward.planning.renewals import Alternatives
from lineward.services.assessing import Scope, assess
from lineward.services.fleet import Fleet
from lineward.services.published_plan import MOST_RENEWALS, published_parameters
from lineward.services.studies import renewal_views
from lineward.services.studies.kinds import Answer, Filled, Kind, Section, Values
from lineward.services.views.wording import CHAPTER
from lineward.services.workspace import Workspace

_COMPARE = Field("compare", "Counts to compare", kind="text", hint="Such as 0/5/10/20")
_PART_FIELDS = (
    replace(NAME, required=False),
    Field("alpha", "Scale, α", "time in days", required=True, high=1e6),
    Field("beta", "Wear, β", low=0.05, high=50, required=True),
    replace(FAILURE_COST, required=True),
    Field("renewal_cost", "Cost of a renewal", "¤", required=True),
    Field("max_renewals", "Most renewals", kind="whole", high=2000),
    Field("renewals", "Fixed renewals", kind="whole", high=2000),
    Field("age_days", "Age now", "days", high=1e5, default=0.0),
    Field("effectiveness", "Effectiveness, ρ", high=1, default=1.0),
    Field("external_rate", "External failures", "a day", high=1e3, default=0.0),
    Field("repair_hours", "Repair time", "hours", high=1e5, default=0.0),
    Field("renewal_hours", "Supply lost in a renewal", "hours", high=1e5, default=0.0),
    Field("initial_reliability", "Reliability at the start, P₀", above=True, high=1, default=1.0),
    Field("failure_rate", "Published failure rate, λ", "a day", high=1e6),
    Field("rate_change", "Factor on α at each renewal", low=0.5, high=2, default=1.0),
    _COMPARE,
)
_DAYS = Field("days", "Horizon", "days", low=0.01, high=1e5, required=True)


def study_from(values: Values) -> RenewalStudy:
    published, parts = values["method"] == PUBLISHED, []
    for index, row in enumerate(values["components"]):

        def refuse(key: str, why: str, index: int = index) -> InputError:
            return InputError(f"{key} in components {index + 1} {why}", f"components.{index}.{key}")

        if row["renewals"] is None and row["max_renewals"] is None:
            raise refuse("max_renewals", "is missing. Give it, or fix the count with renewals.")
        if (
            None not in (row["renewals"], row["max_renewals"])
            and row["renewals"] > row["max_renewals"]
        ):
            raise refuse("renewals", "is above max_renewals. Change one of them.")
        if published and row["failure_rate"] is None:
            raise refuse("failure_rate", "is missing. The published method needs it.")
        if values["spacing"] == BEST and (row["renewals"] or row["max_renewals"] or 0) > 200:
            raise refuse("max_renewals", "must be at most 200 with the best spacing.")
        given = {f.name: row[f.name] for f in fields(Part) if row[f.name] is not None}
        parts.append(replace(Part(**given), name=row["name"] or f"Component {index + 1}"))
    if bool(values["power_mw"]) and values["energy_price"] is None:
        raise InputError(
            "energy_price is missing. Give it, or 0 to ignore lost energy.", "energy_price"
        )
    if bool(values["energy_price"]) and values["power_mw"] is None:
        raise InputError("power_mw is missing. Give it, or 0 to ignore lost energy.", "power_mw")
    consumers = values["consumers"]
    return RenewalStudy(
        **{f.name: values[f.name] for f in fields(RenewalStudy) if f.name in values},
        parts=tuple(parts),
        energy_loss_per_hour=(values["power_mw"] or 0) * (values["energy_price"] or 0),
        consumer_loss_per_hour=sum(row["power_mw"] * row["loss_per_mwh"] for row in consumers),
        loss_per_interruption=sum(row["loss_per_interruption"] for row in consumers),
    )


def _solve(values: Values, currency: str, progress: Progress) -> Answer:
    alternatives = Alternatives(study_from(values), progress)
    solution = alternatives.solve()
    plan = solution.plan
    figures = {
        "renewals": plan.renewals,
        "reliability": plan.reliability,
        "expected_failures": plan.expected_failures,
        "total_cost": plan.total_cost,
        "availability": plan.availability,
        "costs": dict(zip(COSTS, plan.costs, strict=True)),
        "renewal_days": plan.days,
    }
    found: Values = {"feasible": True, **figures}
    if not solution.feasible:
        found = {"feasible": False, "missed": solution.missed, "nearest": figures}
    view = renewal_views.RenewalView(alternatives, solution, values, currency)
    return Answer(found, view.answer(), view.detail)


def _from_line(workspace: Workspace, line_id: int, current: Values) -> Filled:
    """The line as the fleet's plan sees it. `by_component` splits a line that is fitted whole."""
    method, split = current.get("method") or METHOD.default, bool(current.get("by_component"))
    result = assess(workspace, Scope(line_id=line_id))
    fleet = result.fleet
    number, model = fleet.number[line_id], result.models[0]
    if split and method != PUBLISHED and model.units[0].component == WHOLE_LINE:
        group = int(fleet.history.group[number])
        model = fit_fleet(fleet.history, only_group=group, by_component=True)[number]
    notes: list[str] = []
    costs, rows = fleet.costs(number), []

    def row(code: int, given: Values) -> Values:
        own = fleet.components.get((number, code))
        return given | {
            "name": fleet.component_name(code) or "Line",
            "failure_cost": costs.failure_cost
            if own is None or own.failure_cost is None
            else own.failure_cost,
            "renewal_cost": (own and own.renewal_cost) or costs.renewal_cost,
            "repair_hours": float(fleet.repair_hours[number]),
            "renewal_hours": costs.renewal_hours,
        }

    if method == PUBLISHED:
        rows = [row(code, given) for code, given in _published_rows(fleet, number, split, notes)]
    for unit in () if method == PUBLISHED else model.units:
        wear = unit.wear
        if unit.component == UNNAMED and not wear.failures and len(model.units) > 1:
            continue
        given = {
            "alpha": unit.alpha,
            "beta": wear.beta.value,
            "effectiveness": wear.effectiveness.value,
            "age_days": unit.age_days,
            "external_rate": 0.0 if rows else model.external_rate_per_day,
        }
        rows.append(
            row(unit.component, given | {"max_renewals": 0 if unit.component == UNNAMED else 24})
        )
        sources = [
            s if s == ASSUMED else f"estimated from {s}"
            for s in (wear.beta.source, wear.effectiveness.source)
        ]
        notes.append(f"{rows[-1]['name']}: β is {sources[0]}, and ρ is {sources[1]}.")
    power = fleet.lines[number].power_mw
    if not (power and costs.energy_price):
        notes.append("Undelivered energy is not counted, for lack of an average power or a price.")
    values = {
        "method": method,
        "power_mw": power or 0.0,
        "energy_price": costs.energy_price or 0.0,
        "spacing": EVEN if method == PUBLISHED else BEST,
        "value_end_age": method != PUBLISHED,
        "components": [
            {k: float(f"{v:.6g}") if isinstance(v, float) else v for k, v in r.items()}
            for r in rows
        ],
        "consumers": [
            {f.key: getattr(c, f.key) for f in CONSUMER_FIELDS}
            for c in fleet.consumers.get(number, ())
        ],
        "periods": [],
    }
    return Filled(values, [*notes, fleet.observation_note()])


def _published_rows(
    fleet: Fleet, number: int, split: bool, notes: list[str]
) -> list[tuple[int, Values]]:
    failures = fleet.failures.of_line(number)
    rows = []
    for code in np.unique(failures.component).tolist() if split else [WHOLE_LINE]:
        its = failures[failures.component == code] if split else failures
        code = UNNAMED if split and code == WHOLE_LINE else code
        try:
            given = published_parameters(fleet, its)
        except NoEstimateError:
            name = fleet.component_name(code)
            notes.append(
                f"{name} is left out: {formats.count(len(its), 'failure')} cannot be fitted."
            )
        else:
            rows.append((code, given | {"max_renewals": 0 if code == UNNAMED else MOST_RENEWALS}))
    if not rows:
        raise NoEstimateError(
            "The published fit needs at least three failures. Use the standard method."
        )
    notes.append("α, β, λ and P₀ are estimated from this line, as published.")
    return rows


KIND = Kind(
    key="renewals",
    question="How many renewals should a line have?",
    method=(
        f"Renewals in whole numbers, by the models of {CHAPTER}, with the standard method "
        "beside them."
    ),
    fields=(
        METHOD,
        Field(
            "goal",
            "Goal",
            kind="choice",
            default=LEAST_COST,
            choices=((LEAST_COST, "Least cost"), (MOST_RELIABLE, "Greatest reliability")),
        ),
        _DAYS,
        Field("min_reliability", "Reliability, at least", high=1, hint="No limit"),
        Field("max_failures", "Failures, at most", hint="No limit"),
        Field("max_total_cost", "Total cost, at most", "¤", hint="No limit"),
        Field("min_availability", "Availability, at least", high=1, hint="No limit"),
    ),
    more=(
        POWER,
        ENERGY_PRICE,
        Field(
            "spacing",
            "Spacing",
            kind="choice",
            default=EVEN,
            choices=((EVEN, "Even"), (BEST, "Best")),
        ),
        Field("value_end_age", "Value the age left at the end", kind="flag", default=False),
        Field("discount_rate", "Discount rate", "a year", high=1, default=0.0, hint="0.05 is 5%"),
        Field("inflation_rate", "Inflation", "a year", low=-0.5, high=1, default=0.0),
        Field(
            "threshold_per_year",
            "Renew on condition at",
            "failures a year",
            above=True,
            hint="The best",
        ),
    ),
    sections=(
        Section("components", "Components", _PART_FIELDS, most=50),
        Section(
            "consumers",
            "Consumers",
            (replace(NAME, required=False), *CONSUMER_FIELDS[1:]),
            False,
            500,
        ),
        Section(
            "periods",
            "Periods",
            (replace(_DAYS, label="Length"), replace(_COMPARE, required=True)),
            False,
            20,
        ),
    ),
    solve=_solve,
    from_line=_from_line,
    examples={
        "Two worn components, standard method": "renewals_standard",
        "Sarchiz et al.: reliability of 0.95": "renewals_095",
        "Sarchiz et al.: reliability of 0.96": "renewals_096",
        "Sarchiz et al.: Table 3": "renewals_table_3",
    },
)
