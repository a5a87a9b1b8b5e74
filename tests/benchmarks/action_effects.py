"""How well the effect of work is measured, when it was aimed at last year's worst lines."""

import sys
from contextlib import closing
from dataclasses import replace

import numpy as np
from measure import report

from causal import WORLDS, simulate
from helpers import workspace_of
from lineward.domain.register.actions import Action
from lineward.services.reliability.effects import effects

TRIM = Action(name="Trim", causes="vegetation", reduction=0.4, lasts_years=30, cost_per_km=1)


def measured(fleet):
    with closing(workspace_of(fleet)) as workspace:
        return effects(workspace, fleet.as_of, [TRIM]).effects[0]


def before_and_after(fleet):
    """Tree faults in the year after the work, over those in the year before."""
    after = before = 0
    for day in {day for _, day, _ in fleet.work if day + 364 <= 365 * fleet.world.years}:
        lines = [line for line, when, _ in fleet.work if when == day]
        after += fleet.counts(day, day + 365)[lines, 0].sum()
        before += fleet.counts(day - 365, day)[lines, 0].sum()
    return after / before


def main(fleets):
    for number, (name, world) in enumerate(WORLDS.items()):
        for ratio in (1.0, 0.5):
            found, placebos, naive = [], [], []
            for seed in range(fleets):
                fleet = simulate(
                    replace(world, lines=200, years=6),
                    [number, int(10 * ratio), seed],
                    ratio,
                    ranked_by=("trees", "all")[seed % 2],
                    work_day=(0.3, 150)[seed // 2 % 2],
                )
                effect = measured(fleet)
                found.append((effect.ratio.value, effect.ratio.low, effect.ratio.high))
                placebos.append(effect.placebo.differs_from_one)
                naive.append(before_and_after(fleet))
            values, low, high = np.array(found).T
            error, held = values.mean() / ratio - 1, np.mean((low <= ratio) & (ratio <= high))
            report(
                f"{name}, true ratio {ratio}",
                f"mean {values.mean():.3f} ({error:+.1%}), interval holds it in {held:.0%}, "
                f"placebo moves in {np.mean(placebos):.0%}; "
                f"before against after gives {np.mean(naive):.2f}",
                "within 10%, and at least 90%",
                abs(error) <= 0.1 and held >= 0.9,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
