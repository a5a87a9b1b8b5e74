"""The fleet's plan by the published method: each line alone, at evenly spaced dates."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta

import numpy as np

from lineward.analysis.failures.history import Events
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.lifetimes import indices, published
from lineward.domain.plans import PUBLISHED, Plan, PlannedJob, PlanRequest, Totals
from lineward.planning.choice import Options, choose
from lineward.planning.pricing import Prices
from lineward.planning.programme import budget_use
from lineward.planning.renewals.outcomes import evenly, outcomes
from lineward.planning.renewals.renewal_study import Part, RenewalStudy
from lineward.support.errors import InputError, NoEstimateError, Progress
from lineward.support.text import formats

MOST_RENEWALS = 100
_STANDARD_ONLY = (
    "jobs_per_month",
    "closed_months",
    "pinned",
    "excluded",
    "beta",
    "effectiveness",
    "actions",
    "discount_rate",
    "customer_minute_cost",
)


def published_parameters(fleet: Fleet, failures: Events) -> dict[str, float]:
    """α, β, λ and P₀ of one line's failures, by eqs. 13, 18 and 21."""
    days = failures.day - fleet.history.start[failures.line]
    fit, found = published.fit(days), indices.published(days, indices.repair_days(failures))
    return vars(fit) | {
        "failure_rate": found.failure_rate_per_day or 0.0,
        "initial_reliability": found.availability or 1.0,
    }


def published_plan(
    fleet: Fleet,
    priced: Mapping[int, Prices],
    request: PlanRequest,
    budgets: np.ndarray,
    standard: Plan,
    progress: Progress,
) -> Plan:
    """Each line's count of renewals minimises eq. 46, within the budgets."""
    for key in _STANDARD_ONLY:
        if getattr(request, key) or (key == "jobs_per_month" and request.jobs_per_month == 0):
            raise InputError(
                "The published method spaces renewals evenly from its own fit. It takes no monthly "
                "limits, pins, assumed wear, actions, discount or price of customer-minutes: clear "
                "them, or use the standard method.",
                key,
            )
    days = evenly(np.arange(MOST_RENEWALS + 1), request.days)
    listed = [row[np.isfinite(row)].tolist() for row in days]
    limited = np.isfinite(budgets)
    per_year = budget_use(listed, np.ones(len(days)), len(budgets))[limited]
    rows, unfitted = [], 0
    for done, (line, prices) in enumerate(priced.items()):
        progress(done / len(priced), "Fitting each line as published")
        failures = fleet.failures.of_line(line)
        try:
            given, most = published_parameters(fleet, failures), MOST_RENEWALS
        except NoEstimateError:
            rate = len(failures) / fleet.history.observed_days[line]
            given, most, unfitted = {"alpha": 0, "beta": 1, "failure_rate": rate}, 0, unfitted + 1
        rows.append(_costed(prices, given, days[: most + 1, :most], request.days))
    sizes = [len(cost) for cost, _ in rows]
    usage = [
        per_year[:, :size] * p.renewal() for size, p in zip(sizes, priced.values(), strict=True)
    ]
    options = Options(
        np.repeat(np.arange(len(rows)), sizes),
        np.concatenate([cost for cost, _ in rows]),
        np.concatenate(usage, axis=1),
        budgets[limited],
    )
    choice = choose(options, gap=1e-4, seconds=10)
    assert choice is not None, "renewing nothing is always within the budget"
    counts = (choice.picked - np.cumsum([0, *sizes[:-1]])).tolist()
    lines = [
        replace(
            like,
            dates=tuple(fleet.as_of + timedelta(days=int(day)) for day in listed[count]),
            expected_failures=float(failures[count]),
            idle_failures=float(failures[0]),
            interval_days=request.days / (best + 1) if (best := int(cost.argmin())) else None,
        )
        for like, count, (cost, failures) in zip(standard.lines, counts, rows, strict=True)
    ]
    jobs = [
        PlannedJob(
            line_id=line.line_id,
            line=line.line,
            component="",
            due=day,
            cost=line.renewal_cost or 0.0,
            failures_avoided=None,
            benefit=None,
        )
        for line in lines
        for day in line.dates
    ]

    def totals(name: str, counts: list[int]) -> Totals:
        spend = sum(n * one.renewal() for n, one in zip(counts, priced.values(), strict=True))
        cost, failures = np.sum(
            [np.array(row)[:, n] for n, row in zip(counts, rows, strict=True)], axis=0
        )
        return Totals(
            name=name,
            renewals=sum(counts),
            spend=spend,
            failures=float(failures),
            low=None,
            high=None,
            failure_cost=float(cost - spend),
        )

    beside = replace(standard.totals[0], name="Standard plan", carried=0.0, saving=None)
    return Plan(
        request=request,
        as_of=fleet.as_of,
        currency=fleet.currency,
        jobs=tuple(sorted(jobs, key=lambda job: job.due)),
        lines=tuple(lines),
        totals=(totals("This plan", counts), totals("Doing nothing", [0] * len(rows)), beside),
        gap=float(options.cost[choice.picked].sum() - choice.floor),
        assumed=(
            f"A renewal makes a line as new, and a line has at most {MOST_RENEWALS}.",
            f"Not renewed, for having too few failures to fit: {formats.count(unfitted, 'line')}.",
        )[: 1 + bool(unfitted)],
    )


def _costed(
    prices: Prices, given: dict, days: np.ndarray, horizon: int
) -> tuple[np.ndarray, np.ndarray]:
    """The total cost and the failures for each count of renewals."""
    part = Part(name="", failure_cost=prices.repair, renewal_cost=prices.renewal(), **given)
    study = RenewalStudy(
        parts=(part,),
        days=horizon,
        method=PUBLISHED,
        energy_loss_per_hour=prices.losses[0],
        consumer_loss_per_hour=prices.losses[1],
        loss_per_interruption=prices.losses[2],
    )
    found = outcomes(study, part, days)
    return found.total_cost, found.failures
