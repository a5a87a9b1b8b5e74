"""The charts of a renewals study: Figs. 5, 6, 8-13 and 22 of Sarchiz et al."""

import math
import re
from dataclasses import replace

import numpy as np

from lineward.planning.published.outcomes import over_periods
from lineward.planning.published.renewal_study import LEAST_COST, MOST_RELIABLE
from lineward.studies.calculators.renewals import policy_table
from lineward.studies.calculators.renewals.answer import LIMITS
from lineward.studies.calculators.renewals.search import Alternatives, LinePlan, influence
from lineward.studies.kinds import Values
from lineward.support.document import Block, Cell, Chart, Fold, Series, Table, Text
from lineward.support.errors import InputError, Progress
from lineward.support.text.advice import Advised
from lineward.support.text.formats import count

INFLUENCE = ("over-time", "no-gain")
"""The names of Fig. 22 and its note, which need no cost."""
_POINTS = 60
_MOST_NAMED_COUNTS = 4
"""With more components than this, their counts make too long a label."""


def _counts(text: str, key: str) -> list[int]:
    if not re.fullmatch(r"\s*\d{1,3}(\s*[/,; ]\s*\d{1,3}){0,5}\s*", text):
        raise InputError(f'compare must be up to six counts such as 0/5/10/20, not "{text}".', key)
    return [int(word) for word in re.findall(r"\d+", text)]


def _variants(rows: list[list[int]]) -> list[tuple[int, ...]]:
    """Return every row's first count, then its second, and so on. A short row repeats its last."""
    return [tuple(row[min(n, len(row) - 1)] for row in rows) for n in range(max(map(len, rows)))]


def _named(counts: tuple[int, ...] | list[int]) -> str:
    if len(set(counts)) == 1 and (len(counts) == 1 or not counts[0]):
        return count(counts[0], "renewal")
    return f"{' + '.join(map(str, counts))} renewals"


class RenewalCurves:
    """Refuses bad counts to compare at once, and draws only when asked."""

    def __init__(
        self, alternatives: Alternatives, plan: LinePlan, values: Values, currency: str
    ) -> None:
        self.alternatives, self.study, self.plan = alternatives, alternatives.study, plan
        self.currency, self.threshold_per_year = currency, values["threshold_per_year"]
        self.compared = []
        for index, (row, best) in enumerate(zip(values["components"], plan.renewals, strict=True)):
            if row["compare"]:
                self.compared.append(_counts(row["compare"], f"components.{index}.compare"))
            elif row["max_renewals"] == 0:
                self.compared.append([0])
            else:
                self.compared.append([0, best // 2, best, 2 * best] if best > 1 else [0, 1, 2, 4])
        self.periods = [
            (row["days"], _counts(row["compare"], f"periods.{index}.compare"))
            for index, row in enumerate(values["periods"])
        ]

    def blocks(self, progress: Progress) -> list[Block]:
        progress(0.6, "Drawing the curves")
        over_time, *more = self._influence()
        assert isinstance(over_time, Chart)
        by_count = self._by_count()
        blocks = [
            over_time,
            *by_count[:1],
            *self._why_no_gain(over_time),
            *by_count[1:],
            Fold("Reliability by component and period", more),
        ]
        progress(0.8, "Drawing the trade-offs")
        blocks.append(Fold("Trade-offs", self._trade_offs()))
        policies = policy_table.compared(self.study, self.threshold_per_year, self.currency)
        return [*blocks, Fold("Policies compared", policies)]

    def _why_no_gain(self, over_time: Chart) -> list[Block]:
        """Explain why the curves of Fig. 22 coincide, or fall with more renewals."""
        ends = np.array([series.y[-1] for series in over_time.series])
        renewed = [part for part in self.study.parts if part.max_renewals and part.alpha]
        if len(ends) > 1 and all(part.beta == 1 and part.rate_change == 1 for part in renewed):
            text = (
                "The curves for different numbers of renewals coincide, since the model has no "
                "wear: the line fails at the same rate at any age, so a renewal changes nothing."
            )
        elif len(ends) > 1 and renewed and np.allclose(ends, ends[0], rtol=1e-9, atol=0):
            text = "The curves coincide, since a renewal takes away none of the line's age."
        elif renewed and all(part.beta < 1 for part in renewed):
            text = (
                "Renewals lower the reliability here. The ageing exponent is below 1, so the model "
                "has the line fail most when it is new."
            )
        else:
            return []
        return [Text(text, name="no-gain")]

    def _by_count(self) -> list[Chart]:
        """Chart reliability, failures and cost against the number of renewals."""
        plan, cost, failures, reliability = self.plan, [], [], []
        most_shown = max(2 * max(plan.renewals), 8)
        for part, options in zip(self.study.parts, self.alternatives.parts, strict=True):
            whole_cost = options.total_cost + options.carried
            order = np.lexsort((whole_cost, options.renewals))
            cheapest_of_each = order[np.unique(options.renewals[order], return_index=True)[1]]
            shown = cheapest_of_each[: most_shown + 1]
            if len(shown) > 1:
                counts = options.renewals[shown]
                cost.append(Series(part.name, counts, whole_cost[shown]))
                failures.append(Series(part.name, counts, options.failures[shown]))
                reliability.append(Series(part.name, counts, np.exp(-options.risk[shown])))
        if not cost:
            return []
        free = np.array([len(o.risk) > 1 and o.renewals.any() for o in self.alternatives.parts])
        chosen = np.array(plan.renewals, float)[free]
        cost.append(Series("Plan", chosen, np.add(plan.part_cost, plan.part_carried)[free], "mark"))
        failures.append(Series("Plan", chosen, np.array(plan.part_failures)[free], "mark"))
        reliability.append(Series("Plan", chosen, np.array(plan.part_reliability)[free], "mark"))
        title = "Cost, counting later years" if any(plan.part_carried) else "Total cost"
        return [
            Chart(
                "Reliability at the end", "Renewals", "Reliability", reliability, name="reliability"
            ),
            Chart("Expected failures", "Renewals", "Failures", failures, name="failures"),
            Chart(title, "Renewals", f"Cost ({self.currency})", cost, name="cost"),
        ]

    def _influence(self) -> list[Block]:
        """Chart how renewals change the reliability: Fig. 22 first, and then its detail."""
        study, days = self.study, np.linspace(self.study.days / _POINTS, self.study.days, _POINTS)
        variants = list(dict.fromkeys(_variants(self.compared)))
        may_renew = np.array(variants).any(axis=0)
        labels = [
            _named(np.array(counts)[may_renew].tolist() or [0])
            if may_renew.sum() <= _MOST_NAMED_COUNTS
            else count(sum(counts), "renewal in all", "renewals in all")
            for counts in variants
        ]
        # By variant, component and day.
        parts = np.array([self._reliability(counts, days) for counts in variants])
        whole = parts.prod(axis=1)
        rows: list[tuple[Cell, ...]] = [
            (part.name, *parts[:, index, -1].tolist()) for index, part in enumerate(study.parts)
        ]
        if len(rows) > 1:
            rows.append(("Whole line", *whole[:, -1].tolist()))
        title = f"Reliability after {count(study.days, 'day')}"
        series = [Series(label, days, curve) for label, curve in zip(labels, whole, strict=True)]
        blocks: list[Block] = [
            Chart(
                "Influence of the number of renewals",
                "Time (days)",
                "Reliability",
                series,
                name="over-time",
            ),
            Table(title, ("", *labels), rows, digits=4, name="influence"),
            self._over_periods(),
        ]
        if len(study.parts) > 1:
            series = [Series(p.name, days, parts[-1, i]) for i, p in enumerate(study.parts)]
            series.append(Series("Whole line", days, whole[-1]))
            title = f"Components in series, {labels[-1]}"
            blocks.append(Chart(title, "Time (days)", "Reliability", series))
        return blocks

    def _reliability(self, counts: tuple[int, ...], days: np.ndarray) -> list[np.ndarray]:
        """Return each component's reliability over each horizon, with its count of renewals."""
        return [
            influence(replace(self.study, parts=(part,)), np.full(len(days), times), days)[0]
            for part, times in zip(self.study.parts, counts, strict=True)
        ]

    def _over_periods(self) -> Chart:
        """Chart the reliability over the periods or, with none, over the horizon three times."""
        periods = self.periods or [(self.study.days, self.compared[0])] * 3
        lengths = [length for length, _ in periods]
        series = []
        for counts in dict.fromkeys(_variants([counts for _, counts in periods])):
            course = list(zip(lengths, counts, strict=True))
            series.append(Series(_named(counts), *over_periods(self.study, course)))
        title = f"Over {count(len(periods), 'period')}"
        return Chart(title, "Time (days)", "Reliability", series, name="periods")

    def _trade_offs(self) -> list[Block]:
        """Chart the trade-offs. Each point carries the inputs that make it the answer."""
        safer = self.alternatives.trade_off(self.alternatives.risk)
        fewer = self.alternatives.trade_off(self.alternatives.failures)
        if len(safer) < 2 and len(fewer) < 2:
            return [Text("Nothing can be traded here: no other count is more reliable.", "note")]
        reach = [_only(min_reliability=_outward(plan.reliability, -1)) for plan in safer]
        allow = [_only(max_failures=_outward(plan.expected_failures, 1)) for plan in fewer]
        each = "Each point is the best plan under its own limit."
        return [
            Text(Advised(each, "Click one to adopt it."), "note"),
            Chart(
                "Renewals for a reliability",
                "Reliability required",
                "Renewals",
                self._counts_against("reliability", safer, reach),
                name="for-reliability",
            ),
            Chart(
                "Renewals for a limit on failures",
                "Failures allowed",
                "Renewals",
                self._counts_against("expected_failures", fewer, allow),
                name="for-failures",
            ),
            *self._within_cost(safer),
        ]

    def _within_cost(self, plans: list[LinePlan]) -> list[Block]:
        costs = [plan.total_cost for plan in plans]
        spend = [_only(goal=MOST_RELIABLE, max_total_cost=_outward(cost, 1)) for cost in costs]
        bought = [
            Series("Best plans", costs, [plan.reliability for plan in plans], "points", keys=spend),
            Series("Plan", [self.plan.total_cost], [self.plan.reliability], "mark"),
        ]
        counts = self._counts_against("total_cost", plans, spend)
        axis = f"Total cost allowed ({self.currency})"
        return [
            Chart("Reliability within a cost", axis, "Reliability", bought, name="within-cost"),
            Chart("Renewals within a cost", axis, "Renewals", counts),
        ]

    def _counts_against(
        self, figure: str, plans: list[LinePlan], inputs: list[Values]
    ) -> list[Series]:
        """Plot each component's renewals against one figure of the plans."""
        x, chosen = [getattr(plan, figure) for plan in plans], self.plan.renewals
        series = [
            Series(part.name, x, [plan.renewals[index] for plan in plans], "points", keys=inputs)
            for index, part in enumerate(self.study.parts)
        ]
        return [*series, Series("Plan", [getattr(self.plan, figure)] * len(chosen), chosen, "mark")]


def _only(**given: float | str) -> Values:
    """Return the inputs that set one limit and clear the others."""
    return dict.fromkeys(LIMITS) | {"goal": LEAST_COST} | given


def _outward(value: float, direction: int) -> float:
    """Round a value to nine digits, in such a way that as a limit it still admits itself."""
    if value < 1e-290:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(value)) - 8)
    return float(f"{direction * math.ceil(direction * value / step) * step:.9g}")
