"""The saving that a plan states, against the truth, with storms and with recoded causes.

Arguments: the number of fleets in each world, and the first seed.
"""

import sys
from contextlib import closing

import numpy as np
from measure import report

import causal
from helpers import plan_of, workspace_of
from lineward.services.interruptions.checking import findings

CASES = [(name, world, causal.ACTIONS) for name, world in causal.HARD_WORLDS.items()]
CASES.append(("gales, in which trimming barely helps", CASES[1][1], causal.ACTIONS_WEAK_IN_GALES))


def tried(world, actions, seed):
    fleet = causal.simulate(world, [30, seed])
    with closing(workspace_of(fleet)) as workspace:
        plan = plan_of(workspace, fleet, actions, budgets=(1_000_000,))
        found = {one.kind for one in findings(workspace, fleet.as_of)}
    jobs = [(int(job.line[1:]), job.action, 0) for job in plan.jobs]
    true = causal.true_benefit(fleet, jobs, actions) - plan.planned.spend
    low, high = plan.saving_range
    return plan.saving, true, low <= true <= high, "coding-change" in found


def main(fleets="40", first_seed="1000"):
    for name, world, actions in CASES:
        seeds = range(int(first_seed), int(first_seed) + int(fleets))
        stated, true, held, found = np.transpose([tried(world, actions, seed) for seed in seeds])
        ratio = stated.sum() / true.sum()
        report(
            name,
            f"stated saving {ratio:.2f} of the truth; the 90% interval holds in {held.mean():.0%}; "
            f"a change of coding is found in {found.mean():.0%}",
            "0.8 to 1.25, and at least 75%",
            0.8 <= ratio <= 1.25 and held.mean() >= 0.75,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
