"""Five-year plans on the simulated fleets of tests/worlds.py, against the best policy.

Arguments: the number of fleets in each world, the first seed, and any worlds to try alone.
"""

import sys
from collections import Counter
from contextlib import closing

import numpy as np
from measure import report

import worlds
from helpers import renewal_plan, workspace_of
from lineward.services.reliability.assessing import forecast_fleet

MOST_REGRET = dict.fromkeys(worlds.NO_WEAR, 0.02) | {
    "power law": 0.04,
    "exponential": 0.04,
    "trees": 0.06,
    "lasting step": 0.12,
}
MIXED_MARGIN = 0.02


def tried(world, seed):
    fleet = worlds.simulate(world, seed)
    with closing(workspace_of(fleet)) as workspace:
        plan = renewal_plan(workspace, fleet)
        outlook = forecast_fleet(workspace, fleet.as_of)
    verdict = fleet.judge({line.line: line.dates for line in plan.lines})
    low, high = plan.saving_range
    forms = Counter(model.units[0].wear.form for model in outlook.models)
    return {
        "regret": verdict.regret,
        "idle": verdict.idle_regret,
        "wear": any(line.wear == "increasing" for line in plan.lines),
        "jobs": bool(plan.jobs),
        "held": bool(plan.jobs) and low <= 1000 * verdict.saving <= high,
        "stated": plan.saving / 1000,
        "saved": verdict.saving,
        "forecast": outlook.forecast.total.expected / fleet.next_year(),
        "form": max(forms, key=lambda form: (form != "steady", forms[form])),
    }


def main(fleets="20", first_seed="1000", *names):
    everything = []
    for name in names or worlds.WORLDS:
        seeds = range(int(first_seed), int(first_seed) + int(fleets))
        rows = [tried(worlds.WORLDS[name], seed) for seed in seeds]
        everything += [row | {"no wear": name in worlds.NO_WEAR} for row in rows]
        by = {key: np.array([row[key] for row in rows]) for key in rows[0]}
        figure = (
            f"regret {by['regret'].mean():.1%} (worst {by['regret'].max():.1%}), doing nothing "
            f"{by['idle'].mean():.1%}; wear in {by['wear'].sum()} of {len(rows)}; the interval "
            f"holds in {by['held'].sum()} of {by['jobs'].sum()} plans; saving "
            f"{by['stated'].sum():.0f} stated, {by['saved'].sum():.0f} true; forecast "
            f"{by['forecast'].mean():.2f} of the truth; {dict(Counter(by['form'].tolist()))}"
        )
        most = by["idle"].mean() + MIXED_MARGIN if name == "mixed" else MOST_REGRET.get(name)
        report(name, figure, most and f"at most {most:.1%}", by["regret"].mean() <= (most or 1))
    if held := [row["held"] for row in everything if row["jobs"]]:
        share = np.mean(held)
        report("The interval holds", f"{share:.0%} of {len(held)}", "at least 75%", share >= 0.75)
    if false := [row["wear"] for row in everything if row["no wear"]]:
        share = np.mean(false)
        report("False wear", f"{share:.1%} of {len(false)}", "under 2%", share < 0.02)


if __name__ == "__main__":
    main(*sys.argv[1:])
