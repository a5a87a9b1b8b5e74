"""The study of a schedule that adapts to age."""

from datetime import date, timedelta
from itertools import accumulate

import numpy as np

from lineward.planning.adaptive import (
    INSPECTION,
    LIFE_LIMIT,
    MAINTENANCE,
    RELIABILITY,
    RESIDUAL_LIFE,
    Life,
    Service,
    schedule,
)
from lineward.services.workspace import Workspace
from lineward.studies.calculators.maintenance_rate import SOURCE
from lineward.studies.from_log import line_facts
from lineward.studies.kinds import Answer, Filled, Kind, Values, built
from lineward.support import clock
from lineward.support.document import Block, Chart, Facts, Series, Table, Text
from lineward.support.errors import Progress
from lineward.support.fields import Field
from lineward.support.text.formats import count, number

_LONGEST_DAYS = 1e6


def services(values: Values, last: dict[str, float] | None = None) -> list[Service]:
    """The loop from the service that the part has survived, or from the ages in `last`."""
    keys = {
        MAINTENANCE: "first_interval_days",
        LIFE_LIMIT: "operating_life_days",
        INSPECTION: "inspection_interval_days",
    }
    firsts = {work: values[key] for work, key in keys.items() if values[key]}
    survived = {MAINTENANCE: values["service_age_days"]} if last is None else last
    return schedule(built(Life, values), firsts, values["rule"], values["count"], survived)


def due_date(installed: date | None, age_days: float) -> date | None:
    fits = installed and installed.year + age_days / 365 < clock.LAST_YEAR
    return installed + timedelta(days=int(age_days)) if installed and fits else None


def _solve(values: Values, currency: str, progress: Progress) -> Answer:
    life, rule, first = built(Life, values), values["rule"], values["first_interval_days"]
    survived, limit, installed = (
        values["service_age_days"],
        values["operating_life_days"],
        values["installed"],
    )
    ages = list(
        accumulate(
            range(values["count"] - 1),
            lambda age, _: life.next_age(age, first, rule),
            initial=first,
        )
    )
    extended, residual, loop = (
        life.next_age(survived, limit, rule),
        life.mean_residual_life(survived),
        services(values),
    )
    found = {
        "maintenance_days": ages,
        "extended_life_days": extended,
        "mean_residual_life_days": residual,
        "services": [vars(one) | {"date": due_date(installed, one.age_days)} for one in loop],
    }
    text = (
        f"Having survived to {count(survived, 'day')}, the part may run to {number(extended)} "
        f"days instead of {number(limit)}. Next comes {loop[0].work}, at "
        f"{count(loop[0].age_days, 'day')}."
    )
    blocks: list[Block] = [Text(text, "answer", "schedule")]
    if life.beta <= 1:
        blocks.append(
            Text(
                "With a β of 1 or less the part does not wear: the intervals never shrink, "
                "and replacing it early gains nothing.",
                "caution",
                "no-wear",
            )
        )
    if survived >= limit:
        blocks.append(
            Text(
                "The service age is past the life limit, so the part was already due for "
                "replacement.",
                "caution",
                "past-limit",
            )
        )
    rows = [
        (
            one.work.capitalize(),
            one.age_days,
            one.life_limit_days,
            due_date(installed, one.age_days),
        )
        for one in loop
    ]
    width = 4 if installed else 3
    columns = ("Work", "At age (days)", "Life limit after it (days)", "Date")
    grid = np.linspace(0, max(extended, ages[-1]), 60)
    intervals = [
        Series("Interval", ages, np.diff(ages, prepend=0), "points"),
        Series("First", [first], [first], "mark"),
    ]
    left = [
        Series("Mean residual life", grid, [life.mean_residual_life(age) for age in grid.tolist()]),
        Series("Now", [survived], [residual], "mark"),
    ]
    return Answer(
        found,
        [
            *blocks,
            Facts(
                [
                    ("Mean residual life", count(residual, "day")),
                    ("Mean life when new", count(life.mean_residual_life(0), "day")),
                ]
            ),
            Table(
                "Services from here",
                columns[:width],
                [row[:width] for row in rows],
                name="services",
            ),
            Chart("Maintenance intervals from new", "Age (days)", "Days since the last", intervals),
            Chart("Mean residual life", "Age (days)", "Days left", left),
        ],
    )


def _from_line(workspace: Workspace, line_id: int, current: Values) -> Filled:
    facts = line_facts(workspace, line_id)
    fit, note = facts.life()
    history = facts.assessment.history
    renewed = history.renewals_of().of_line(facts.number).day
    new = (
        clock.from_day_number(renewed[-1])
        if len(renewed)
        else facts.assessment.fleet.lines[facts.number].commissioned
    )
    values = {"beta": fit.shape, "scale_days": fit.scale, "installed": new, "service_age_days": 0.0}
    return facts.filled(values, note, "Set the intervals to suit this scale.")


def _days(key: str, label: str, *, required: bool = True, hint: str = "") -> Field:
    return Field(key, label, "days", low=1e-3, high=_LONGEST_DAYS, required=required, hint=hint)


KIND = Kind(
    key="adaptive",
    question="How should the schedule adapt to age?",
    method=f"Section 3 of {SOURCE}. A service leaves the part as old as it was.",
    fields=(
        Field("beta", "Shape, β", low=0.2, high=25, required=True),
        _days("scale_days", "Scale"),
        _days("first_interval_days", "First maintenance at"),
        _days("inspection_interval_days", "First inspection at", required=False, hint="None"),
        _days("operating_life_days", "Life limit when new"),
        Field(
            "service_age_days", "Last serviced at age", "days", high=_LONGEST_DAYS, required=True
        ),
        Field("count", "Services to list", kind="whole", low=1, high=500, required=True),
        Field(
            "rule",
            "Adjust by",
            kind="choice",
            default=RELIABILITY,
            choices=((RELIABILITY, "Equal risk"), (RESIDUAL_LIFE, "Residual life")),
        ),
        Field("installed", "New on", kind="date"),
    ),
    solve=_solve,
    from_line=_from_line,
    examples={"A made-up circuit breaker": "adaptive"},
)
