"""A verdict's parameters, with their intervals and sources, and the candidate models' chances."""

import math

import numpy as np

from lineward.analysis.fleet.assessment import Assessment
from lineward.analysis.wear import findings
from lineward.analysis.wear.findings import Estimate
from lineward.analysis.wear.models import Unit, assuming
from lineward.support.clock import YEAR_DAYS
from lineward.support.document import Block, Cell, Table, Text
from lineward.support.floats import TINY
from lineward.support.text.formats import count, number, percent, rounded
from lineward.views.reliability.wear_words import EXPLANATIONS, interval

_SOURCES = {
    findings.FROM_LINE: "estimated from this line",
    findings.FROM_GROUP: "estimated from its group",
    findings.FROM_BOTH: "estimated from this line and its group",
    findings.ASSUMED: "assumed",
}


def blocks(result: Assessment) -> list[Block]:
    rows: list[tuple[Cell, ...]] = []
    for unit in result.units if any(u.wear.failures for u in result.units) else result.units[:1]:
        rows += _unit_rows(result, unit) if unit.wear.failures or not rows else []
    model, group = result.net_models[0], result.models[0].group
    if len(result.models) == 1 and model.external_rate_per_day:
        rate = _level(model.external_rate_per_day * YEAR_DAYS, model.level_spread)
        rows.append(
            ("", "External failures a year", rate.value, interval(rate), _level_source(result))
        )
    season = np.average(group.season, axis=0, weights=group.evidence + TINY)
    notes = _weather_notes(group.storm_failures, group.spreads.storminess, season)
    columns = ("Component", "Parameter", "Value", "95% interval", "Source")
    first = 0 if any(row[0] for row in rows) else 1
    table = Table("", columns[first:], [row[first:] for row in rows], name="parameters")
    method = "β, ρ and α are the plain power law's. The interval of α holds β and the age fixed."
    return [table, Text(" ".join([*notes, method]), "note"), *_chances(result)]


def _weather_notes(storm_failures: int, storminess: float, season: np.ndarray) -> list[str]:
    """Describe the storms, the clustering and the season.

    `storminess` is the variance of the group's monthly count, over that of chance alone.
    """
    notes = ["None of the group's failures came on a storm day."]
    if storm_failures:
        notes = [
            f"The group had {count(storm_failures, 'failure')} on storm days, which have rates and "
            "sizes of their own."
        ]
    if rounded(storminess, 2) > 1:
        notes.append(
            "Failures come in clusters: the variance of their monthly count is "
            f"{number(storminess, 2)} times what chance alone would give."
        )
    else:
        notes.append("The monthly count of failures varies no more than chance would make it.")
    if (ratio := rounded(season.max() / season.min(), 2)) > 1:
        notes.append(f"The worst month has {number(ratio, 2)} times as many failures as the best.")
    return notes


def _level(value: float, spread: float) -> Estimate:
    factor = math.exp(1.96 * math.sqrt(math.log1p(spread**2)))
    return Estimate(value, findings.FROM_LINE, value / factor, value * factor)


def _level_source(result: Assessment) -> str:
    if not result.models[0].group.failures:
        return _SOURCES[findings.ASSUMED]
    return _SOURCES[findings.FROM_BOTH if len(result.peers) > 1 else findings.FROM_LINE]


def _unit_rows(result: Assessment, unit: Unit) -> list[tuple[Cell, ...]]:
    wear, part = unit.wear, result.fleet.component_name(unit.component)
    if len(result.models) > 1 and wear.units == 1:
        part = f"{result.fleet.lines[unit.line].name} {part}".strip()
    listed = [("Wear, β", wear.beta, 1.0)]
    if wear.beta.value != 1:
        listed.append(("Renewal effectiveness, ρ", wear.effectiveness, 1.0))
        if unit.past.origin_unknown:
            age = unit.start_age_days if len(result.models) == 1 else wear.start_age_days
            listed.append(("Age when records began, years", age, 1 / YEAR_DAYS))
    rows: list[tuple[Cell, ...]] = [
        (part, label, found.value * scale, interval(found, scale), _SOURCES[found.source])
        for label, found, scale in listed
    ]
    if len(result.models) == 1:
        (unit,) = assuming([unit])
        alpha = _level(unit.alpha, result.models[0].level_spread)
        rows.append(
            (part, "Scale, α (time in days)", unit.alpha, interval(alpha), _level_source(result))
        )
        if wear.beta.value != 1:
            rows.append(
                (
                    part,
                    "Virtual age now, years",
                    unit.age_days / YEAR_DAYS,
                    "",
                    "follows from the above",
                )
            )
    return rows


def _chances(result: Assessment) -> list[Block]:
    """Tabulate the chances, with a column for each fit whose candidate models were weighed."""
    weighed = {id(unit.wear.chances): unit for unit in result.units if unit.wear.chances}
    units = [unit for unit in weighed.values() if len(result.models) == 1 or unit.wear.units > 1]
    if not units:
        return []
    parts = [result.fleet.component_name(unit.component) for unit in units]
    names = [f"Chance ({part})" if part else "Chance" for part in parts]
    rows = [
        (words, *(_chance(unit.wear.chances.get(form)) for unit in units))
        for form, words in EXPLANATIONS.items()
        if any(form in unit.wear.chances for unit in units)
    ]
    return [Table("Candidate models", ("Explanation", *names), rows, name="candidate-models")]


def _chance(chance: float | None) -> str:
    if chance is None:
        return ""
    if not 0.01 <= chance <= 0.99:
        return "under 1%" if chance < 0.01 else "over 99%"
    return percent(round(chance, 2), 2)
