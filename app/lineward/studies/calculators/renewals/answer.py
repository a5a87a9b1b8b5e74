"""A renewals study's answer: its sentence, its cautions, and a row for each component."""

from dataclasses import replace

import numpy as np

from lineward.domain.plans.plan import PUBLISHED, STANDARD
from lineward.planning.published.outcomes import evenly, outcomes
from lineward.planning.published.renewal_study import LEAST_COST, RenewalStudy
from lineward.studies.calculators.renewals.search import BestRenewals, LinePlan
from lineward.support.document import Block, Facts, Figure, Figures, Table, Text
from lineward.support.text.advice import Advised
from lineward.support.text.formats import count, money, number, percent, rounded
from lineward.views.wording import PUBLISHED_CAUTION

LIMITS = {
    "min_reliability": "a reliability of at least",
    "max_failures": "failures of at most",
    "max_total_cost": "a total cost of at most",
    "min_availability": "an availability of at least",
}
_COST_LABELS = ("Cost of repairs", "Cost of renewals", "Undelivered energy", "Consumers' losses")


_NEXT_TO_NIL = 1e-3
_NO_FAILURE = "chance of no failure at all"
_LISTED_DAYS = 4


def answer_blocks(study: RenewalStudy, solution: BestRenewals, currency: str) -> list[Block]:
    answer, *nearest = _sentences(study, solution, currency)
    return [
        answer,
        _figures(study, solution.plan, currency),
        *nearest,
        *_method_cautions(study, solution.plan, currency),
        *_notes(study, solution),
        _components(study, solution.plan, currency),
        _cost_split(study, solution.plan, currency),
    ]


def _sentences(study: RenewalStudy, solution: BestRenewals, currency: str) -> list[Block]:
    work = _work(study, solution.plan)
    if solution.feasible:
        return [Text(f"Plan {work}.", "answer", "plan")]
    limits = " with ".join(
        f"{words} {number(getattr(study, key), 6)}"
        for key, words in LIMITS.items()
        if getattr(study, key) is not None
    )
    remedy = "Relax a limit, or allow more renewals."
    nearest = Advised(f"The nearest, shown here, is {work}.", remedy)
    return [
        Text(f"No plan gives {limits}.", "answer", "out-of-reach"),
        Text(nearest, name="nearest"),
    ]


def _work(study: RenewalStudy, plan: LinePlan) -> str:
    work = count(sum(plan.renewals), "renewal") if any(plan.renewals) else "no renewal"
    if len(study.parts) > 1 and any(plan.renewals):
        counts = zip(study.parts, plan.renewals, strict=True)
        work += f" ({', '.join(f'{part.name} {times}' for part, times in counts if times)})"
    return f"{work} in {count(study.days, 'day')}"


def chance(reliability: float) -> str:
    return percent(reliability, 4) if reliability >= _NEXT_TO_NIL else "under 0.1%"


def _figures(study: RenewalStudy, plan: LinePlan, currency: str) -> Figures:
    """Return the plan's main figures, each set against renewing nothing."""
    notes = ["", "", _NO_FAILURE]
    if any(plan.renewals):
        idle = [outcomes(study, part, np.zeros((1, 0))) for part in study.parts]
        cost, failures = sum(n.total_cost[0] for n in idle), sum(n.failures[0] for n in idle)
        idle_chance = chance(float(np.exp(-sum(n.risk[0] for n in idle))))
        notes = [
            f"{text} with no renewal" for text in (number(cost), number(failures), idle_chance)
        ]
        if plan.reliability < _NEXT_TO_NIL:
            notes[2] = _NO_FAILURE
        if plan.carried:
            saving = cost + sum(n.carried[0] for n in idle) - plan.total_cost - plan.carried
            verb = "saves" if saving >= 0 else "loses"
            notes[0] = f"{verb} {number(rounded(abs(saving)))}, counting later years"
    figures = [
        Figure("Renewals", number(sum(plan.renewals)), f"in {count(study.days, 'day')}"),
        Figure(f"Total cost ({currency})", number(plan.total_cost), notes[0]),
        Figure("Expected failures", number(plan.expected_failures), notes[1]),
        Figure("Reliability", chance(plan.reliability), notes[2]),
    ]
    return Figures(figures, "figures")


def _method_cautions(study: RenewalStudy, plan: LinePlan, currency: str) -> list[Block]:
    if study.method != PUBLISHED:
        if any(study.economics(part).pays[0] for part in study.parts):
            return []
        text = "Renewing does not pay here: there is no wear that a renewal takes away."
        return [Text(text, name="never")]
    standard = replace(study, method=STANDARD, value_end_age=False)
    runs = [
        outcomes(standard, part, np.array([days]))
        for part, days in zip(study.parts, plan.days, strict=True)
    ]
    failures, cost = sum(run.failures[0] for run in runs), sum(run.total_cost[0] for run in runs)
    text = (
        f"{PUBLISHED_CAUTION} By the standard formula the same parameters give "
        f"{count(failures, 'failure')} and {money(cost, currency)}."
    )
    cautions: list[Block] = [Text(text, "caution", "published")]
    none_and_one = [outcomes(study, part, evenly(np.arange(2), study.days)) for part in study.parts]
    if any(run.failures[1] > run.failures[0] for run in none_and_one):
        text = (
            "Here more renewals give more failures. That comes from the paper's formula, which "
            "counts failures as the reliability times the usual number."
        )
        cautions.append(Text(text, name="more-failures"))
    if any(part.age_days or part.external_rate or part.effectiveness != 1 for part in study.parts):
        text = "The method of Sarchiz et al. ignores age, effectiveness and external failures."
        cautions.append(Text(text, "note"))
    return cautions


def _notes(study: RenewalStudy, solution: BestRenewals) -> list[Block]:
    notes = []
    capped = [
        part.name
        for part, times in zip(study.parts, solution.plan.renewals, strict=True)
        if part.renewals is None and times == part.max_renewals > 0
    ]
    if capped and solution.feasible and study.goal == LEAST_COST:
        notes.append(f"At the most renewals allowed: {', '.join(capped)}. More might cost less.")
    if study.discount_rate != study.inflation_rate:
        notes.append("Costs are present values, after discounting and inflation.")
    return [Text(note, "note") for note in notes]


def _components(study: RenewalStudy, plan: LinePlan, currency: str) -> Table:
    columns = ("Component", "Renewals", "When", "Reliability", "Failures", f"Cost ({currency})")
    rows = [
        (
            part.name,
            len(plan.days[index]),
            _when(plan.days[index], study.days),
            plan.part_reliability[index],
            plan.part_failures[index],
            plan.part_cost[index],
        )
        for index, part in enumerate(study.parts)
    ]
    return Table("Each component", columns, rows, digits=4, name="components")


def _when(days: list[float], horizon_days: float) -> str:
    if not days:
        return ""
    if len(days) == 1 and round(days[0]) == 0:
        return "now"
    gaps = np.diff([0, *days, horizon_days])
    if len(days) > 1 and np.ptp(gaps) < 1e-6:  # Even, but for rounding.
        return f"every {count(gaps[0], 'day')}"
    listed = ", ".join(number(round(day)) for day in days[:_LISTED_DAYS])
    return f"day {listed}, …" if len(days) > _LISTED_DAYS else f"day {listed}"


def _cost_split(study: RenewalStudy, plan: LinePlan, currency: str) -> Facts:
    costs = zip(_COST_LABELS, plan.costs, strict=True)
    facts = [(label, money(cost, currency)) for label, cost in costs]
    label = "Availability (Sarchiz et al.)" if study.method == PUBLISHED else "Availability"
    facts.append((label, percent(plan.availability, 6)))
    if study.value_end_age and study.method == STANDARD and plan.carried:
        label = "Added in later years" if plan.carried > 0 else "Saved in later years"
        facts.append((label, money(rounded(abs(plan.carried)), currency)))
    return Facts(facts)
