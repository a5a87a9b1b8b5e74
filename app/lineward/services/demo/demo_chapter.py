"""The demo's line from Sarchiz et al.: what the chapter prints, and simulated figures for the rest.

resources/chapter_line.toml holds all that is the chapter's.
"""

import tomllib
from collections.abc import Sequence
from datetime import datetime, timedelta
from statistics import NormalDist
from typing import Any

import numpy as np

from lineward.domain.register.lines import Line
from lineward.support import clock
from lineward.support.disk.folders import shipped

_SEED = 246
"""Chosen so that the published fit of all the rows comes out near the chapter's own."""
_PRINTED = (
    "The day and the repair time are from Table 1 of Sarchiz et al. (2011). "
    "The component, the cost and the energy are simulated."
)
_STAND_IN = "Simulated stand-in for a row that Sarchiz et al. do not print"
_REPAIR_SPREAD, _COST_SPREAD, _RANK_SPREAD = 0.55, 0.3, 0.6
"""Each is the standard deviation of a logarithm."""


def line_and_records(today: datetime) -> tuple[Line, list[dict[str, Any]]]:
    """Return the line, and the values of its records, of which the last is yesterday's."""
    source = tomllib.loads(shipped("resources", "chapter_line.toml").read_text("utf-8"))
    random = np.random.default_rng(_SEED)
    printed = [(day, minutes, _PRINTED) for day, minutes in source["printed"]]
    rows = sorted(printed + [(*row, _STAND_IN) for row in _stand_ins(source, random)])
    first = today - timedelta(days=rows[-1][0] + 1)
    line = Line(**source["line"], records_from=first.date())
    repairs_min = np.array([minutes for _, minutes, _ in rows])
    parts = _components(source["table_2"], source["table_2_days"], repairs_min, random)
    # A longer repair costs more, and the mean is the chapter's cost of a repair.
    costs = np.sqrt(repairs_min) * random.lognormal(0, _COST_SPREAD, len(rows))
    costs = whole_shares(costs, source["line"]["failure_cost"] * len(rows) / 10) * 10
    return line, [
        {
            "start": first + timedelta(days=day),
            "minutes": minutes,
            "component": part,
            "cost": float(cost),
            "energy_kwh": round(source["line"]["power_mw"] * 1000 * minutes / 60),
            "notes": notes,
        }
        for (day, minutes, notes), part, cost in zip(rows, parts, costs, strict=True)
    ]


def _stand_ins(source: dict[str, Any], random: np.random.Generator) -> list[tuple[int, int]]:
    """Return the day and the repair time of each row that is not printed.

    The gaps are evenly spaced quantiles of an exponential law, and the repair times those of a
    lognormal law. Both are shuffled. So few random draws would make humps in a histogram.
    """
    printed, after, count = source["printed"], source["unprinted_after_row"], source["unprinted"]
    first_day, last_day = printed[after - 1][0], printed[after][0]
    gaps = -np.log1p(-(np.arange(count + 1) + 0.5) / (count + 1))
    gaps_days = 1 + whole_shares(random.permutation(gaps), last_day - first_day - len(gaps))
    repairs = np.exp(
        [_REPAIR_SPREAD * NormalDist().inv_cdf((n + 0.5) / count) for n in range(count)]
    )
    total_min = source["mttr_days"] * clock.DAY_MIN * (len(printed) + count - 1)
    left_min = total_min - sum(minutes for _, minutes in printed)
    repairs_min = whole_shares(random.permutation(repairs), left_min)
    days = first_day + np.cumsum(gaps_days)[:-1]
    return list(zip(days.tolist(), repairs_min.tolist(), strict=True))


def _components(
    table: Sequence[dict[str, Any]], days: int, repairs_min: np.ndarray, random: np.random.Generator
) -> list[str]:
    """Return each record's component, in the shares of failures that Table 2 expects: α·T^β.

    The longer repairs tend to go to the pillars and the conductor, which come first in the table.
    """
    expected = np.array([row["alpha"] * days ** row["beta"] for row in table])
    names = np.repeat([row["name"] for row in table], whole_shares(expected, len(repairs_min)))
    longest_first = np.argsort(-repairs_min * random.lognormal(0, _RANK_SPREAD, len(repairs_min)))
    return [str(name) for name in names[np.argsort(longest_first)]]


def whole_shares(weights: np.ndarray, total: float) -> np.ndarray:
    """Return whole numbers in proportion to the weights, which add up to the total."""
    return np.diff(np.round(np.cumsum(weights) / weights.sum() * total), prepend=0).astype(int)
