"""The forecast by zone, and the measured effect of work on zones, against simulated truth."""

from contextlib import closing
from dataclasses import replace

import numpy as np
from measure import report

import feeders
from feeders import LOG_ALONE, NETWORK, TREE, World
from helpers import actions_of
from lineward.services.reliability.assessing import forecast_fleet
from lineward.services.reliability.effects import effects

USUAL = World(lines=60)
WORLDS = {
    "Five years": USUAL,
    "One year": replace(USUAL, years=1),
    "Even rates along the wire": replace(USUAL, field_spread=0, hot_spots=0),
    "Very uneven rates": replace(USUAL, field_spread=1.2),
    "A third of the records name a device": replace(USUAL, named=1 / 3),
}
TRIMMING = "action,causes,reduction,lasts_years,cost_per_km\nTrimming,vegetation,0.3,50,1000"


def stated_over_true(world, seed, known):
    """The trees' customer-minutes by the km, in the tenth of the km with the worst forecast."""
    fleet = feeders.simulate(world, seed)
    with closing(fleet.workspace(known)) as workspace:
        result = forecast_fleet(workspace, fleet.as_of)
    is_tree, rows = (
        np.array([one.family == "vegetation" for one in result.models[0].group.kinds]),
        [],
    )
    for model, minutes in zip(result.models, result.forecast.by_kind.customer_minutes, strict=True):
        true, zones = fleet.feeders[model.line], model.zones
        lost = true.losses()[1, :, TREE]
        for zone, name in enumerate(zones.names if zones else ()):
            inside, stated = (
                true.within([name], zones.names),
                zones.shares[1, zone] @ (minutes * is_tree),
            )
            rows.append((zones.length_km[zone], stated, true.km[inside].sum(), lost[inside].sum()))
    table = np.array(sorted(rows, key=lambda row: -row[1] / row[0]))
    km, stated, true_km, lost = table[table[:, 0].cumsum() < table[:, 0].sum() / 10].sum(axis=0)
    return stated / km / (lost / true_km)


def measured_reduction(reduction, seed, known):
    fleet = feeders.simulate(World(lines=100, years=6, trimmed=0.08, reduction=reduction), seed)
    with closing(fleet.workspace(known)) as workspace:
        ratio = effects(workspace, fleet.as_of, actions_of(TRIMMING)).effects[0].ratio
    return 1 - ratio.value, ratio.low <= 1 - reduction <= ratio.high


def main():
    for known in (LOG_ALONE, NETWORK):
        for name, world in WORLDS.items():
            ratio = np.mean([stated_over_true(world, seed, known) for seed in range(4)])
            report(
                f"{name}, {known}", f"{ratio:.2f} of the truth", "within 20%", abs(ratio - 1) <= 0.2
            )
    for known in (LOG_ALONE, NETWORK):
        for reduction in (0.6, 0):
            found, held = np.array([measured_reduction(reduction, n, known) for n in range(8)]).T
            figure = f"{found.mean():.0%}; {held.sum():.0f} of {len(held)} intervals hold it"
            report(f"A true reduction of {reduction:.0%}, {known}", figure)


if __name__ == "__main__":
    main()
