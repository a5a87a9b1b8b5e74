"""What a dispatcher would have added to the demo's records. All of it is simulated."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from lineward.domain.log.steps import RestorationStep, steps_text
from lineward.domain.register.lines import Line

_SEED, _SHARE_FOUND = 14, 0.5
_WEAK_POLES, _SHARE_AT_WEAK_POLES = 3, 0.15


def pole_count(line: Line) -> int:
    concrete = (line.simple_concrete_pillars or 0) + (line.special_concrete_pillars or 0)
    return concrete + (line.special_metal_pillars or 0)


def add_places(rows: Sequence[dict[str, Any]], lines: Sequence[Line]) -> None:
    """Add places to some of the lasting faults, as crews find them. Each line has weak poles."""
    random, weak = np.random.default_rng(_SEED), dict[int, np.ndarray]()
    poles = {line.id: pole_count(line) for line in lines}
    for row in rows:
        is_lasting = not row["planned"] and (row["duration_min"] or 0) > 3
        if is_lasting and row["cause"] and random.random() < _SHARE_FOUND:
            last = poles[row["line_id"]]
            own = weak.setdefault(row["line_id"], random.integers(1, last, _WEAK_POLES))
            is_weak = random.random() < _SHARE_AT_WEAK_POLES
            row["location"] = f"Pole {random.choice(own) if is_weak else random.integers(1, last)}"


def add_crews_and_steps(
    rows: Sequence[dict[str, Any]], lines: Sequence[Line], now: datetime
) -> None:
    """Fill in the lines that are out. The first has a crew, and most of its customers back."""
    for row, line in zip(rows, lines, strict=True):
        row["customers"] = line.customers
    step = RestorationStep(now - timedelta(minutes=20), round(0.6 * rows[0]["customers"]))
    rows[0] |= {
        "steps": steps_text([step]),
        "crew": "Crew 2",
        "expected_end": now + timedelta(hours=2),
    }
