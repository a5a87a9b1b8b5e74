"""The study of a schedule that adapts to age.

Its sums are in `planning.adaptive`, since the jobs of a line that follows it need them too.
"""

import math
from datetime import date

import numpy as np

from lineward.planning.adaptive import (
    RELIABILITY,
    RESIDUAL_LIFE,
    Life,
    Service,
    due_date,
    services,
)
from lineward.services.work.schedules import follow_schedule
from lineward.services.workspace import Changed, Workspace
from lineward.studies.checking import checked_inputs
from lineward.studies.from_log import line_facts
from lineward.studies.kinds import Answer, Filled, Kind, Values, built
from lineward.studies.papers import MUNTEANU
from lineward.support import clock
from lineward.support.document import Block, Chart, Figure, Figures, Series, Table, Text
from lineward.support.errors import Progress
from lineward.support.fields import Field
from lineward.support.text.advice import Advised
from lineward.support.text.formats import count, number

_LONGEST_DAYS = 1e6


def _solve(values: Values, currency: str, progress: Progress) -> Answer:
    life, rule, installed = built(Life, values), values["rule"], values["installed"]
    survived_days, limit_days = values["service_age_days"], values["operating_life_days"]
    maintenance_days = _ages_from_new(life, values)
    extended_days = life.next_age(survived_days, limit_days, rule)
    residual_days = life.mean_residual_life(survived_days)
    coming = services(values)
    figures = {
        "maintenance_days": maintenance_days,
        "extended_life_days": extended_days,
        "mean_residual_life_days": residual_days,
        "services": [vars(one) | {"date": due_date(installed, one.age_days)} for one in coming],
    }
    sentence = f"Next comes {coming[0].work}, at an age of {count(coming[0].age_days, 'day')}."
    wait = f"{count(coming[0].age_days - survived_days, 'day')} after the last service"
    when_new = f"{number(life.mean_residual_life(0))} when new"
    shown = [
        Figure("Next service at age", count(coming[0].age_days, "day"), wait),
        Figure("Life limit now", count(extended_days, "day"), f"{number(limit_days)} when new"),
        Figure("Mean life left", count(residual_days, "day"), when_new),
    ]
    blocks = [
        Text(sentence, "answer", "schedule"),
        Figures(shown, "figures"),
        *_cautions(life, survived_days, limit_days),
        _interval_chart(maintenance_days),
        _life_chart(life, survived_days, max(extended_days, maintenance_days[-1])),
        _table(coming, installed),
    ]
    return Answer(figures, blocks)


def _ages_from_new(life: Life, values: Values) -> list[float]:
    """Return the ages, in days, at which a new part would be maintained."""
    ages = [values["first_interval_days"]]
    while len(ages) < values["count"]:
        ages.append(life.next_age(ages[-1], ages[0], values["rule"]))
    return ages


def _cautions(life: Life, survived_days: float, limit_days: float) -> list[Block]:
    cautions: list[Block] = []
    if life.beta <= 1:
        text = (
            "With an ageing exponent of 1 or less nothing wears: the intervals never shrink, "
            "and replacing it early gains nothing."
        )
        cautions.append(Text(text, "caution", "no-wear"))
    if survived_days >= limit_days:
        text = (
            "The service age is past the life limit, so the part was already due for replacement."
        )
        cautions.append(Text(text, "caution", "past-limit"))
    return cautions


def _table(coming: list[Service], installed: date | None) -> Block:
    columns = ["Work", "At age (days)", "Life limit after it (days)"]
    rows: list[tuple] = [
        (one.work.capitalize(), one.age_days, one.life_limit_days) for one in coming
    ]
    if installed:
        columns.append("Date")
        rows = [(work, age, limit, due_date(installed, age)) for work, age, limit in rows]
    return Table("Services from here", columns, rows, name="services")


def _interval_chart(ages: list[float]) -> Block:
    series = [
        Series("Interval", ages, np.diff(ages, prepend=0), "points"),
        Series("First", ages[:1], ages[:1], "mark"),
    ]
    return Chart("Maintenance intervals from new", "Age (days)", "Days since the last", series)


def _life_chart(life: Life, survived_days: float, last_days: float) -> Block:
    ages = np.linspace(0, last_days, 60)
    series = [
        Series("Mean life left", ages, [life.mean_residual_life(age) for age in ages.tolist()]),
        Series("Now", [survived_days], [life.mean_residual_life(survived_days)], "mark"),
    ]
    return Chart("Mean life left", "Age (days)", "Days left", series)


def follow(workspace: Workspace, line_id: int, component: str, raw: Values) -> Changed:
    """Put the study's services on a line's calendar."""
    return follow_schedule(workspace, line_id, component, checked_inputs(KIND, raw, by_label=True))


def _from_line(workspace: Workspace, line_id: int, current: Values) -> Filled:
    facts = line_facts(workspace, line_id)
    beta, mean_days, note = facts.life()
    history = facts.assessment.history
    renewed = history.renewals_of().of_line(facts.number).day
    new = (
        clock.from_day_number(renewed[-1])
        if len(renewed)
        else facts.assessment.fleet.lines[facts.number].commissioned
    )
    scale_days = mean_days / math.gamma(1 + 1 / beta)
    values = {"beta": beta, "scale_days": scale_days, "installed": new, "service_age_days": 0.0}
    return facts.filled(values, note, Advised("", "Set the intervals to suit this life."))


def _days(key: str, label: str, *, required: bool = True, hint: str = "") -> Field:
    return Field(key, label, "days", low=1e-3, high=_LONGEST_DAYS, required=required, hint=hint)


KIND = Kind(
    key="adaptive",
    question="How should the schedule adapt to age?",
    method=f"Section 3 of {MUNTEANU}. A service leaves the part as old as it was.",
    fields=(
        Field("beta", "Ageing exponent (1 is no wear)", low=0.2, high=25, required=True),
        _days("scale_days", "Characteristic life"),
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
    place=5,
    examples={"A made-up circuit breaker": "adaptive"},
)
