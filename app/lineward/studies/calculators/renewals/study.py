"""The renewals study: how many times to renew a line or its components."""

from dataclasses import fields, replace
from functools import partial

from lineward.domain.plans.plan import METHOD, PUBLISHED, STANDARD
from lineward.domain.register.lines import CONSUMER_FIELDS, ENERGY_PRICE, FAILURE_COST, NAME, POWER
from lineward.planning.published.outcomes import COSTS
from lineward.planning.published.renewal_study import (
    BEST,
    EVEN,
    LEAST_COST,
    MOST_RELIABLE,
    Part,
    RenewalStudy,
)
from lineward.services.workspace import Workspace
from lineward.studies.calculators.renewals.answer import answer_blocks
from lineward.studies.calculators.renewals.curves import RenewalCurves
from lineward.studies.calculators.renewals.from_log import BETAS, line_inputs
from lineward.studies.calculators.renewals.search import Alternatives
from lineward.studies.checking import checked_inputs
from lineward.studies.kinds import Answer, Filled, InputGroup, Kind, Values
from lineward.support.document import Text
from lineward.support.errors import InputError, Progress, no_progress
from lineward.support.fields import Field
from lineward.support.text import formats
from lineward.views.wording import CHAPTER, PUBLISHED_CAUTION

_COMPARE = Field("compare", "Counts to compare", kind="text", hint="Such as 0/5/10/20")
_PART_FIELDS = (
    replace(NAME, required=False),
    Field("alpha", "Failure scale", "time in days", required=True, high=1e6),
    Field("beta", "Ageing exponent (1 is no wear)", low=BETAS[0], high=BETAS[1], required=True),
    replace(FAILURE_COST, required=True),
    Field("renewal_cost", "Cost of a renewal", "¤", required=True),
    Field("max_renewals", "Renewals allowed, at most", kind="whole", high=2000),
    Field("renewals", "Fixed renewals", kind="whole", high=2000),
    Field("age_days", "Age now", "days", high=1e5, default=0.0),
    Field("renewed_days_ago", "Last renewed", "days ago", high=1e5),
    Field("effectiveness", "Effect of a renewal", high=1, default=1.0),
    Field("external_rate", "External failures", "a day", high=1e3, default=0.0),
    Field("repair_hours", "Repair time", "hours", high=1e5, default=0.0),
    Field("energy_kwh", "Energy lost in a failure", "kWh", hint="From the power"),
    Field("renewal_hours", "Supply lost in a renewal", "hours", high=1e5, default=0.0),
    Field("initial_reliability", "Reliability at the start", above=True, high=1, default=1.0),
    Field("failure_rate", "Failure rate of Sarchiz et al.", "a day", high=1e6),
    Field("rate_change", "Rate factor at each renewal", low=0.5, high=2, default=1.0),
    _COMPARE,
)
_PARAMETERS = (
    "alpha",
    "beta",
    "effectiveness",
    "external_rate",
    "initial_reliability",
    "failure_rate",
    "rate_change",
)
_DAYS = Field("days", "Horizon", "days", low=0.01, high=1e5, required=True)


def study_from(values: Values) -> RenewalStudy:
    published, parts = values["method"] == PUBLISHED, []
    for index, row in enumerate(values["components"]):

        def refuse(key: str, why: str, index: int = index) -> InputError:
            return InputError(f"{key} in components {index + 1} {why}", f"components.{index}.{key}")

        if row["renewals"] is None and row["max_renewals"] is None:
            raise refuse("max_renewals", "is missing. Give it, or give a fixed number of renewals.")
        if (
            None not in (row["renewals"], row["max_renewals"])
            and row["renewals"] > row["max_renewals"]
        ):
            raise refuse("renewals", "is above max_renewals. Change one of them.")
        if published and row["failure_rate"] is None:
            raise refuse("failure_rate", "is missing. The method of Sarchiz et al. needs it.")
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
    curves = RenewalCurves(alternatives, plan, values, currency)
    return Answer(found, answer_blocks(alternatives.study, solution, currency), curves.blocks)


def from_line(workspace: Workspace, line_id: int, current: Values) -> Filled:
    filled = line_inputs(workspace, line_id, current)
    if filled.values["method"] != PUBLISHED:
        return filled
    standard = line_inputs(workspace, line_id, current | {"method": STANDARD}).values
    return replace(filled, reviewed=partial(_beside_standard, standard))


def _beside_standard(standard: Values, inputs: Values, answer: Answer, currency: str) -> Answer:
    """Add the standard fit's own plan, since the published α and β mean little in its formula."""
    if inputs["method"] != PUBLISHED:
        return answer
    typed = {row["name"]: row for row in inputs["components"]}
    rows = [
        row
        | {
            key: typed.get(row["name"], inputs["components"][0])[key]
            for key in ("failure_cost", "renewal_cost")
            if row["name"] in typed or row[key] is None
        }
        for row in standard["components"]
    ]
    standard = standard | {key: inputs[key] for key in ("power_mw", "energy_price")}
    given = checked_inputs(KIND, standard | {"days": inputs["days"], "components": rows})
    plan = Alternatives(study_from(given), no_progress).solve().plan
    text = (
        f"{PUBLISHED_CAUTION} From the same log, the standard method's least cost is "
        f"{formats.money(plan.total_cost, currency)}, with "
        f"{formats.count(sum(plan.renewals), 'renewal')} and "
        f"{formats.count(plan.expected_failures, 'failure')}."
    )
    blocks = [
        replace(block, text=text)
        if isinstance(block, Text) and block.name == "published"
        else block
        for block in answer.blocks
    ]
    return replace(answer, blocks=blocks)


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
        Field("value_end_age", "Count later years too", kind="flag", default=False),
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
        InputGroup("components", "Components", _PART_FIELDS, most=50, folded=_PARAMETERS),
        InputGroup(
            "consumers",
            "Consumers",
            (replace(NAME, required=False), *CONSUMER_FIELDS[1:]),
            False,
            500,
        ),
        InputGroup(
            "periods",
            "Periods",
            (replace(_DAYS, label="Length"), replace(_COMPARE, required=True)),
            False,
            20,
        ),
    ),
    solve=_solve,
    from_line=from_line,
    place=1,
    examples={
        "Two worn components, standard method": "renewals_standard",
        "Sarchiz et al.: reliability of 0.95, which takes 16 renewals in 172 days": "renewals_095",
        "Sarchiz et al.: reliability of 0.96, which takes 41": "renewals_096",
        "Sarchiz et al.: Table 3": "renewals_table_3",
    },
)
