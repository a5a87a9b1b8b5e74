"""What is lost without each candidate model, in the world of tests/worlds.py that it is there for.

The steady rate and the power law are not tried: the others are weighed against them.
"""

import sys
from unittest import mock

import numpy as np
from measure import report
from wear_worlds import tried

import worlds
from lineward.analysis.wear import candidate_models as models
from lineward.analysis.wear import weighing

WORLDS = {
    models.LEVELS_OFF: worlds.WORLDS["trees"],
    models.LASTS: worlds.WORLDS["lasting step"],
    models.SOME_WEAR: worlds.WORLDS["mixed"],
    models.BUILT_WORSE: worlds.BUILT_WORSE,
    models.IMPROVES: worlds.EARLY_FAILURES,
}


def scores(world, seeds, left_out):
    def the_rest(setting):
        return [
            candidate._replace(odds=1e-200) if candidate.form == left_out else candidate
            for candidate in models.candidate_models(setting)
        ]

    with mock.patch.object(weighing, "candidate_models", the_rest):
        rows = [tried(world, seed) for seed in seeds]
    by = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    return (
        f"regret {by['regret'].mean():.1%}, the interval holds in {by['held'].sum()} of "
        f"{by['jobs'].sum()} plans, the forecast is {np.abs(by['forecast'] - 1).mean():.1%} out, "
        f"a curve is found in {(by['form'] != models.STEADY).sum()} of {len(rows)}"
    )


def main(fleets="20", first_seed="1000"):
    seeds = range(int(first_seed), int(first_seed) + int(fleets))
    for form, world in WORLDS.items():
        report(f"With {form}", scores(world, seeds, None))
        report("  Without", scores(world, seeds, form))


if __name__ == "__main__":
    main(*sys.argv[1:])
