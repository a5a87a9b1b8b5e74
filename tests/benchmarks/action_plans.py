"""What a plan of actions truly gains, against a planner who knows how the fleet was drawn."""

import sys
from contextlib import closing
from dataclasses import replace
from itertools import combinations

import numpy as np
from measure import report
from scipy import optimize, sparse, special, stats

import causal
from helpers import plan_of, workspace_of

DRAWS = 1500


def known_priors_loss(fleet):
    """Each line's yearly loss by cause: its posterior mean under the true laws, by sampling."""
    world, random = fleet.world, np.random.default_rng(0)
    own = replace(world, shared=0).draw_rates(random, np.ones(DRAWS))
    common = np.ones(1)
    if world.shared:
        common = stats.gamma.ppf(np.arange(0.5, 12) / 12, world.shared**-2, scale=world.shared**2)
    # What the drift averages to over the records.
    lags = np.abs(np.subtract.outer(*[np.arange(world.years)] * 2))
    spread = world.drift * np.sqrt((0.6**lags).mean())
    exposure = world.years * random.lognormal(-(spread**2) / 2, spread, own.shape)
    if world.storms:
        exposure[:, causal.CAUSES.index("Wind")] /= causal.TRIPS_IN_A_STORM
    minutes = world.draw_minutes(random, DRAWS)
    failures = np.array(fleet.failures)
    loss = np.zeros(fleet.per_year.shape)
    for line, length_km in enumerate(fleet.length_km):
        rates = length_km * common[:, None, None] * own
        logs = special.xlogy(fleet.episodes[line], rates * exposure) - rates * exposure
        by_common = special.softmax(special.logsumexp(logs, axis=1).sum(axis=1))
        rate = by_common @ (special.softmax(logs, axis=1) * rates).sum(axis=1)
        lost = failures[failures[:, 0] == line, 3]
        logs = -causal.MINUTES_SHAPE * (len(lost) * np.log(minutes) + lost.sum() / minutes)
        loss[line] = rate * (
            causal.REPAIR_COST + causal.MINUTE_COST * special.softmax(logs) @ minutes
        )
    return loss


def best_jobs(fleet, loss, budget):
    """Each line takes the set of actions that is best within the budget."""
    costs = causal.job_costs(fleet)
    sets = [names for size in range(1, 5) for names in combinations(costs, size)]
    price = np.array([sum(costs[name] for name in names) for names in sets])
    worth = np.array([causal.years_prevented([(n, 0) for n in names]) for names in sets]) @ loss.T
    which, line = np.nonzero(worth > price)
    one_each = sparse.csr_array((np.ones(len(line)), (line, np.arange(len(line)))))
    found = optimize.milp(
        (price - worth)[which, line] / 1e3,
        integrality=1,
        bounds=(0, 1),
        constraints=[
            optimize.LinearConstraint(one_each, ub=1),
            optimize.LinearConstraint(price[which, line] / budget, ub=1),
        ],
        options={"mip_rel_gap": 1e-3},
    )
    return [(line[j], name, 0) for j in np.flatnonzero(found.x > 0.5) for name in sets[which[j]]]


def net_gain(fleet, jobs):
    costs = causal.job_costs(fleet)
    return causal.true_benefit(fleet, jobs) - sum(costs[name][line] for line, name, _ in jobs)


def main(fleets):
    for number, (name, world) in enumerate(causal.WORLDS.items()):
        for years, budget in ((2, 500_000), (6, 2_000_000)):
            rows, expected = [], []
            for seed in range(fleets):
                fleet = causal.simulate(replace(world, years=years), [number, years, seed])
                with closing(workspace_of(fleet)) as workspace:
                    plan = plan_of(workspace, fleet, budgets=(budget,))
                jobs = [(int(job.line[1:]), job.action, 0) for job in plan.jobs]
                gain, (low, high) = net_gain(fleet, jobs), plan.saving_range
                loss = known_priors_loss(fleet)
                ideal = best_jobs(fleet, loss, budget)
                best = net_gain(fleet, ideal)
                believed = replace(
                    fleet, per_year=loss / causal.REPAIR_COST, minutes=0 * fleet.minutes
                )
                expected.append([net_gain(believed, its) for its in (jobs, ideal)])
                stated = sum(job.benefit for job in plan.jobs)
                rows.append(
                    (gain, best, stated, causal.true_benefit(fleet, jobs), low <= gain <= high)
                )
            gain, best, stated, true, held = np.array(rows).T
            ours, theirs = np.array(expected).T
            share, promise = gain.sum() / best.sum(), stated.sum() / true.sum()
            report(
                f"{name}, {years} years",
                f"gain {share:.1%} of the best (in expectation {ours.sum() / theirs.sum():.1%}); "
                f"stated benefit {promise:.2f} of the truth "
                f"({min(stated / true):.2f} to {max(stated / true):.2f}); "
                f"the 90% interval holds in {held.mean():.0%}",
                "at least 95%, and within 15%",
                share >= 0.95 and abs(promise - 1) <= 0.15,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 24)
