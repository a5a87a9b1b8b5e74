"""Plans on zones and devices: against brute force, and against the truth of simulated feeders."""

from contextlib import closing

import numpy as np
from measure import report

import feeders
import zone_plans
from small_feeders import against_brute_force

BUDGETS, FLEETS = (8_000, 20_000, 45_000, 90_000, 1e7), 6


def brute_force():
    cases = [
        one for seed in range(200, 300) for one in against_brute_force(seed, 1 + seed % 3, BUDGETS)
    ]
    shares = np.array([gain / best if best else 1 for _, gain, best in cases])
    figure = f"{shares.min():.3f} at worst; within 1% in {(shares >= 0.99).sum()} of {len(shares)}"
    report("Gain, over that of brute force", figure, "0.99", shares.min() >= 0.99)


def against_the_truth(known, devices, budget):
    rows = []
    for seed in range(FLEETS):
        fleet = feeders.simulate(feeders.World(), seed)
        with closing(fleet.workspace(known)) as workspace:
            listed = zone_plans.example_actions(devices=devices)
            found = zone_plans.plan_of(workspace, fleet, listed, budget)
        saving, minutes, price = zone_plans.truth(fleet, found)
        _, of_lines, their_price = zone_plans.truth(
            fleet, zone_plans.plan_of_whole_lines(fleet, budget)
        )
        rows.append(
            (
                minutes / price * their_price / of_lines,
                found.saving / saving,
                price / found.planned.spend,
            )
        )
    what = f"{known.capitalize()}{', with devices' if devices else ''}, {budget:,.0f}"
    times, stated, priced = (
        f"{one.mean():.2f} ({one.min():.2f} to {one.max():.2f})" for one in np.transpose(rows)
    )
    mean = np.mean(rows, axis=0)
    report(f"{what}: minutes saved, over whole lines", times, "1.5", mean[0] >= 1.5)
    report(f"{what}: stated saving, over the true", stated, "within 20%", abs(mean[1] - 1) <= 0.2)
    report(f"{what}: true price, over the stated", priced)


if __name__ == "__main__":
    for budget in (150_000, 600_000):
        against_the_truth(feeders.NETWORK, True, budget)
        for known in (feeders.NETWORK, feeders.LISTED, feeders.LOG_ALONE):
            against_the_truth(known, False, budget)
    brute_force()
