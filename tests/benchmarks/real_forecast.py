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
from lineward.analysis.forecast import Backtest, forecast
from lineward.analysis.pooled import fit_fleet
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


def score(what, history, actual):
    """Only lines that failed in the first log are known from it, and so only they are forecast."""
    counts = np.bincount(history.failures().line, minlength=len(actual))
    known = np.flatnonzero(counts)
    models = fit_fleet(replace(history, end=np.where(counts > 0, history.end, history.start)))
    check = Backtest(
        known,
        actual[known],
        forecast([models[n] for n in known], history.as_of, 365),
        counts[known],
    )
    ratio = check.errors(check.forecast.expected)[1] / check.errors(check.repeated)[1]
    figure = (
        f"deviance {ratio:.2f} times that of repeating; {check.coverage:.0%} inside the "
        f"90% intervals; {check.forecast.total.expected:.0f} forecast and {check.actual.sum()} seen"
    )
    report(
        what, figure, "at most 1.05, and 85-97%", ratio <= 1.05 and 0.85 <= check.coverage <= 0.97
    )


def main():
    fleet = fleet_of(2022)
    forced, size = fleet.history.forced, len(fleet.lines)
    for half in (0, 1):
        ours = forced.day // 14 % 2 == half
        hidden = replace(fleet.history, forced=forced[~ours]).failures()
        score(
            f"2022, half {half + 1} to the other",
            replace(fleet.history, forced=forced[ours]),
            np.bincount(hidden.line, minlength=size),
        )
    if (Path(os.environ["LINEWARD_REAL_DATA"]) / "logs" / "pge_epss_2023.xlsx").exists():
        later = fleet_of(2023)
        seen = {
            line.name.casefold(): len(later.failures.of_line(n))
            for n, line in enumerate(later.lines)
        }
        score(
            "2022 to 2023",
            fleet.history,
            np.array([seen.get(line.name.casefold(), 0) for line in fleet.lines]),
        )


if __name__ == "__main__":
    main()
