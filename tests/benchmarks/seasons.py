"""The families' seasons, which time the jobs: whether they are found falsely, and hold later on."""

import os
from collections import Counter
from contextlib import closing
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
from measure import report

import causal
from helpers import bring_in, workspace_of
from lineward.analysis.failures.months import month_number
from lineward.analysis.model.line import recorded_failures
from lineward.services.reliability.assessing import forecast_fleet
from lineward.services.workspace import open_scratch


def by_family(workspace, as_of):
    """Each family's season, and the day of each of its failures."""
    found = forecast_fleet(workspace, as_of)
    failures, kind_of_failure = recorded_failures(found.fleet.history, found.models)
    group = max((model.group for model in found.models), key=lambda group: group.failures)
    return {
        kind.family: (group.season[number], failures.day[kind_of_failure == number])
        for number, kind in enumerate(group.kinds)
        if not kind.is_storm
    }


def simulated_seasons():
    """Only the trees have a season. The weather's failures come on 25 storm days a year."""
    found = Counter()
    for seed in range(40):
        world = replace(causal.WORLDS["drifting, shared, storms"], lines=100, years=2 + seed % 5)
        fleet = causal.simulate(world, seed)
        with closing(workspace_of(fleet)) as workspace:
            for family, (season, _) in by_family(workspace, fleet.as_of).items():
                found[family] += bool(np.ptp(season) > 0.1)
    report("Of 40 fleets, those with a season", dict(found))


def real_seasons(path):
    """Fitted on 2015-19. Of the later failures, the share in each season's four worst months."""
    with closing(open_scratch()) as workspace:
        bring_in(workspace, path)
        fitted, whole = (by_family(workspace, date(year, 1, 1)) for year in (2020, 2024))
    for family, (season, early_days) in fitted.items():
        if np.ptp(season):
            later_months = month_number(whole[family][1][whole[family][1] > early_days.max()]) % 12
            worst = np.argsort(season)[-4:]
            expected, found = season[worst].sum() / 12, np.isin(later_months, worst).mean()
            report(f"Ignitions from {family}", f"{expected:.0%} expected, {found:.0%} found")


if __name__ == "__main__":
    simulated_seasons()
    if folder := os.environ.get("LINEWARD_REAL_DATA"):
        real_seasons(Path(folder) / "history" / "pge_ignitions.csv")
