"""The forecast on Pacific Gas and Electric's logs, beside repeating each line's count.

LINEWARD_REAL_DATA names the folder of logs. The 2022 log is split into alternate fortnights: one
half forecasts the other. If the 2023 log is there too, as
logs/pge_epss_2023.xlsx, the whole of 2022 forecasts it.
"""

import os
from contextlib import closing
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
from measure import report

from helpers import bring_in
from lineward.analysis.model.backtest import Backtest
from lineward.analysis.model.fit import fit_fleet
from lineward.analysis.model.forecast import forecast
from lineward.services.fleet import load_fleet
from lineward.services.workspace import open_scratch


def fleet_of(year):
    with closing(open_scratch()) as workspace:
        bring_in(
            workspace,
            Path(os.environ["LINEWARD_REAL_DATA"]) / "logs" / f"pge_epss_{year}.xlsx",
            columns={"start": "FNL"},
        )
        return load_fleet(workspace, date(year + 1, 1, 1))


def checked(history, actual):
    """Only lines that failed in the first log are known from it, and so only they are forecast."""
    counts = np.bincount(history.failures().line, minlength=len(actual))
    known = np.flatnonzero(counts)
    models = fit_fleet(
        replace(history, end_day=np.where(counts > 0, history.end_day, history.start_day))
    )
    return Backtest(
        known,
        actual[known],
        forecast([models[n] for n in known], history.as_of, 365),
        counts[known],
    )


def score(what, checks):
    ratios = [
        check.errors(check.forecast.expected)[1] / check.errors(check.repeated)[1]
        for check in checks
    ]
    covered = [check.coverage for check in checks]
    figure = (
        f"deviance {' and '.join(f'{ratio:.2f}' for ratio in ratios)} times that of repeating; "
        f"{' and '.join(f'{share:.0%}' for share in covered)} inside the 90% intervals"
    )
    report(
        what,
        figure,
        "on average at most 1.05, and 85-97%",
        np.mean(ratios) <= 1.05 and 0.85 <= np.mean(covered) <= 0.97,
    )


def main():
    fleet = fleet_of(2022)
    forced, size, checks = fleet.history.forced, len(fleet.lines), []
    for half in (0, 1):
        ours = forced.day // 14 % 2 == half
        hidden = replace(fleet.history, forced=forced[~ours]).failures()
        checks.append(
            checked(
                replace(fleet.history, forced=forced[ours]),
                np.bincount(hidden.line, minlength=size),
            )
        )
    score("Each half of 2022 to the other", checks)
    if (Path(os.environ["LINEWARD_REAL_DATA"]) / "logs" / "pge_epss_2023.xlsx").exists():
        later = fleet_of(2023)
        seen = {
            line.name.casefold(): len(later.failures.of_line(n))
            for n, line in enumerate(later.lines)
        }
        score(
            "2022 to 2023",
            [
                checked(
                    fleet.history,
                    np.array([seen.get(line.name.casefold(), 0) for line in fleet.lines]),
                )
            ],
        )


if __name__ == "__main__":
    main()
