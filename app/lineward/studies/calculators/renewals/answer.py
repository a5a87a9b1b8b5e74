"""A renewals study in sentences, tables and charts: Figs. 5, 6 and 8-13 of Sarchiz et al."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from lineward.domain.plans import PUBLISHED, STANDARD
from lineward.planning.renewals.outcomes import outcomes, over_periods
from lineward.planning.renewals.renewal_study import LEAST_COST, MOST_RELIABLE, RenewalStudy
from lineward.studies.calculators.renewals import policy_table as policy_views
from lineward.studies.calculators.renewals.search import Alternatives, LinePlan, Solution, influence
from lineward.studies.kinds import Values
from lineward.support.document import Block, Cell, Chart, Facts, Fold, Series, Table, Text
from lineward.support.errors import InputError, Progress
from lineward.support.text.formats import count, money, number
from lineward.views.wording import PUBLISHED_CAUTION

_LIMITS = {
    "min_reliability": "a reliability of at least",
    "max_failures": "failures of at most",
    "max_total_cost": "a total cost of at most",
    "min_availability": "an availability of at least",
}
_COST_LABELS = ("Repairs", "Renewals", "Undelivered energy", "Consumers' losses")


def _counts(text: str, key: str) -> list[int]:
    if not re.fullmatch(r"\s*\d{1,3}(\s*[/,; ]\s*\d{1,3}){0,5}\s*", text):
        raise InputError(f'compare must be up to six counts such as 0/5/10/20, not "{text}".', key)
    return [int(word) for word in re.findall(r"\d+", text)]


def _variants(rows: list[list[int]]) -> list[tuple[int, ...]]:
    """The first counts of every row, then the second, and so on. A short row repeats its last."""
    return [tuple(row[min(n, len(row) - 1)] for row in rows) for n in range(max(map(len, rows)))]


def _named(counts: tuple[int, ...] | list[int]) -> str:
    return "r = " + "/".join(map(str, counts))


@dataclass
class RenewalView:
    alternatives: Alternatives
    solution: Solution
    values: Values
    currency: str

    def __post_init__(self) -> None:
        self.study: RenewalStudy = self.alternatives.study
        self.plan: LinePlan = self.solution.plan
        rows = zip(self.values["components"], self.plan.renewals, strict=True)
        self.compared = [
            _counts(row["compare"], f"components.{index}.compare")
            if row["compare"]
            else ([0, best // 2, best, 2 * best] if best > 1 else [0, 1, 2, 4])
            for index, (row, best) in enumerate(rows)
        ]
        self.periods = [
            (row["days"], _counts(row["compare"], f"periods.{index}.compare"))
            for index, row in enumerate(self.values["periods"])
        ]

    def answer(self) -> list[Block]:
        study, plan = self.study, self.plan
        what = count(sum(plan.renewals), "renewal") if any(plan.renewals) else "no renewal"
        if len(study.parts) > 1 and any(plan.renewals):
            what += (
                " ("
                + ", ".join(
                    f"{p.name} {n}" for p, n in zip(study.parts, plan.renewals, strict=True) if n
                )
                + ")"
            )
        reliability = number(plan.reliability, 4) if plan.reliability >= 1e-3 else "next to nil"
        result = (
            f"{what} in {count(study.days, 'day')}, at a total cost of "
            f"{money(plan.total_cost, self.currency)}. Expect "
            f"{count(plan.expected_failures, 'failure')}; the reliability over the whole "
            f"horizon is {reliability}."
        )
        if self.solution.feasible:
            blocks: list[Block] = [Text(f"Plan {result}", "answer", "plan")]
        else:
            limits = " with ".join(
                f"{_LIMITS[key]} {number(getattr(study, key), 6)}"
                for key in _LIMITS
                if getattr(study, key) is not None
            )
            blocks = [
                Text(f"No plan gives {limits}.", "answer", "out-of-reach"),
                Text(
                    f"The nearest is {result} Relax a limit, or allow more renewals.",
                    "caution",
                    "nearest",
                ),
            ]
        blocks += self._cautions()
        rows: list[tuple] = [
            (part.name, len(days), self._when(days), *figures)
            for part, days, *figures in zip(
                study.parts,
                plan.days,
                plan.part_reliability,
                plan.part_failures,
                plan.part_cost,
                strict=True,
            )
        ]
        columns = (
            "Component",
            "Renewals",
            "When",
            "Reliability",
            "Failures",
            f"Cost ({self.currency})",
        )
        split = [
            (label, money(cost, self.currency))
            for label, cost in zip(_COST_LABELS, plan.costs, strict=True)
        ]
        split.append(("Availability", number(plan.availability, 6)))
        if study.value_end_age and study.method == STANDARD:
            split.append(("Change in the worth of wear", money(plan.carried, self.currency)))
        return [*blocks, Table("", columns, rows, digits=4, name="components"), Facts(split)]

    def _when(self, days: list[float]) -> str:
        gaps = np.diff([0, *days, self.study.days])
        if len(days) > 1 and np.ptp(gaps) < 1e-6:
            return f"every {count(gaps[0], 'day')}"
        listed = ", ".join(number(round(day)) for day in days[:4]) + ", …" * (len(days) > 4)
        return f"day {listed}" if days else ""

    def _cautions(self) -> list[Block]:
        study, plan, found = self.study, self.plan, []
        if study.method == PUBLISHED:
            standard = replace(study, method=STANDARD, value_end_age=False)
            runs = [
                outcomes(standard, p, np.array([d]))
                for p, d in zip(study.parts, plan.days, strict=True)
            ]
            failures, cost = sum(r.failures[0] for r in runs), sum(r.total_cost[0] for r in runs)
            beside = (
                f"By the standard formula this α and β give {count(failures, 'failure')} and "
                f"{money(cost, self.currency)}."
            )
            found.append(Text(f"{PUBLISHED_CAUTION} {beside}", "caution", "published"))
            if any(p.age_days or p.external_rate or p.effectiveness != 1 for p in study.parts):
                found.append(
                    Text(
                        "The published method ignores age, effectiveness and external failures.",
                        "note",
                    )
                )
        elif not any(study.economics(part).pays[0] for part in study.parts):
            found.append(
                Text(
                    "Renewing does not pay here: there is no wear that a renewal takes away.",
                    name="never",
                )
            )
        capped = [
            p.name
            for p, n in zip(study.parts, plan.renewals, strict=True)
            if p.renewals is None and n == p.max_renewals > 0
        ]
        if capped and self.solution.feasible and study.goal == LEAST_COST:
            found.append(
                Text(
                    f"At the most renewals allowed: {', '.join(capped)}. More might cost less.",
                    "note",
                )
            )
        if study.discount_rate != study.inflation_rate:
            found.append(Text("Costs are present values, after discounting and inflation.", "note"))
        return list(found)

    def detail(self, progress: Progress) -> list[Block]:
        progress(0.6, "Drawing the curves")
        blocks = [
            *self._by_count(),
            Fold("Influence of renewals on reliability", self._influence()),
        ]
        progress(0.8, "Drawing the trade-offs")
        return [
            *blocks,
            Fold("Trade-offs", self._trade_offs()),
            Fold(
                "Policies compared",
                policy_views.compared(self.study, self.values["threshold_per_year"], self.currency),
            ),
        ]

    def _by_count(self) -> list[Block]:
        """Cost, and reliability (Fig. 22), against the number of renewals."""
        cost, reliability = [], []
        for part, options in zip(self.study.parts, self.alternatives.parts, strict=True):
            order = np.lexsort((options.total_cost + options.carried, options.renewals))
            best = order[np.unique(options.renewals[order], return_index=True)[1]]
            best = best[: max(2 * max(self.plan.renewals), 8) + 1]
            if len(best) > 1:
                cost.append(
                    Series(
                        part.name,
                        options.renewals[best],
                        (options.total_cost + options.carried)[best],
                    )
                )
                reliability.append(
                    Series(part.name, options.renewals[best], np.exp(-options.risk[best]))
                )
        if not cost:
            return []
        plan, free = (
            self.plan,
            [
                len(options.risk) > 1 and options.renewals.any()
                for options in self.alternatives.parts
            ],
        )
        chosen = np.array(
            [plan.renewals, np.add(plan.part_cost, plan.part_carried), plan.part_reliability]
        )[:, np.array(free)]
        title = "Cost, with the wear left" if any(plan.part_carried) else "Total cost"
        return [
            Chart(
                title,
                "Renewals",
                f"Cost ({self.currency})",
                [*cost, Series("Plan", chosen[0], chosen[1], "mark")],
                name="cost",
            ),
            Chart(
                "Reliability at the end",
                "Renewals",
                "Reliability",
                [*reliability, Series("Plan", chosen[0], chosen[2], "mark")],
                name="reliability",
            ),
        ]

    def _influence(self) -> list[Block]:
        study, days = self.study, np.linspace(self.study.days / 60, self.study.days, 60)
        variants = list(dict.fromkeys(_variants(self.compared)))
        curves = np.array(
            [
                [
                    influence(replace(study, parts=(part,)), np.full(60, n), days)[0]
                    for part, n in zip(study.parts, counts, strict=True)
                ]
                for counts in variants
            ]
        )
        label = [
            _named(counts) if len(counts) < 5 else f"Variant {n + 1}"
            for n, counts in enumerate(variants)
        ]
        whole = curves.prod(axis=1)
        rows: list[tuple[Cell, ...]] = [
            (p.name, *curves[:, i, -1].tolist()) for i, p in enumerate(study.parts)
        ]
        rows += [("Whole line", *whole[:, -1].tolist())] * (len(rows) > 1)
        periods = self.periods or [(study.days, self.compared[0])] * 3
        through = [
            Series(
                _named(counts),
                *over_periods(
                    study, [(length, n) for (length, _), n in zip(periods, counts, strict=True)]
                ),
            )
            for counts in dict.fromkeys(_variants([counts for _, counts in periods]))
        ]
        axes = ("Time (days)", "Reliability")
        blocks: list[Block] = [
            Table(
                f"Reliability after {count(study.days, 'day')}",
                ("", *label),
                rows,
                digits=4,
                name="influence",
            ),
            Chart(
                "Over one period",
                *axes,
                [Series(name, days, y) for name, y in zip(label, whole, strict=True)],
            ),
            Chart(f"Over {count(len(periods), 'period')}", *axes, through, name="periods"),
        ]
        if len(study.parts) > 1:
            each = [Series(p.name, days, curves[-1, i]) for i, p in enumerate(study.parts)]
            blocks.append(
                Chart(
                    f"Components in series, {label[-1]}",
                    *axes,
                    [*each, Series("Whole line", days, whole[-1])],
                )
            )
        return blocks

    def _trade_offs(self) -> list[Block]:
        """Each point carries the inputs that make it the answer."""
        cleared = dict.fromkeys(_LIMITS) | {"goal": LEAST_COST}
        safer = self.alternatives.trade_off(self.alternatives.risk)
        fewer = self.alternatives.trade_off(self.alternatives.failures)
        if len(safer) < 2 and len(fewer) < 2:
            return [Text("Nothing can be traded here: no other count is more reliable.", "note")]
        reach = [cleared | {"min_reliability": _outward(p.reliability, -1)} for p in safer]
        spend = [
            cleared | {"goal": MOST_RELIABLE, "max_total_cost": _outward(p.total_cost, 1)}
            for p in safer
        ]
        allow = [cleared | {"max_failures": _outward(p.expected_failures, 1)} for p in fewer]
        reliabilities, costs = [p.reliability for p in safer], [p.total_cost for p in safer]

        def counts(plans: list[LinePlan], figure: str, keys: list[Values]) -> list[Series]:
            x, chosen = [getattr(p, figure) for p in plans], self.plan.renewals
            each = [
                Series(part.name, x, [p.renewals[i] for p in plans], "points", keys=keys)
                for i, part in enumerate(self.study.parts)
            ]
            return [
                *each,
                Series("Plan", [getattr(self.plan, figure)] * len(chosen), chosen, "mark"),
            ]

        money_axis = f"Total cost allowed ({self.currency})"
        failures = counts(fewer, "expected_failures", allow)
        bought = Series("Best plans", costs, reliabilities, "points", keys=spend)
        adopted = Series("Plan", [self.plan.total_cost], [self.plan.reliability], "mark")
        charts = [
            Chart(
                "Renewals for a reliability",
                "Reliability required",
                "Renewals",
                counts(safer, "reliability", reach),
                name="for-reliability",
            ),
            Chart(
                "Renewals for a limit on failures",
                "Failures allowed",
                "Renewals",
                failures,
                name="for-failures",
            ),
            Chart(
                "Reliability within a cost",
                money_axis,
                "Reliability",
                [bought, adopted],
                name="within-cost",
            ),
            Chart(
                "Renewals within a cost", money_axis, "Renewals", counts(safer, "total_cost", spend)
            ),
        ]
        return [
            Text("Each point is the best plan under its own limit. Pick one to adopt it.", "note"),
            *charts,
        ]


def _outward(value: float, direction: int) -> float:
    """The value to nine digits, rounded so that as a limit it still admits itself."""
    if value < 1e-290:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(value)) - 8)
    return float(f"{direction * math.ceil(direction * value / step) * step:.9g}")
