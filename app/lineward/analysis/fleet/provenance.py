"""The sentence that says which records a result rests on."""

from collections.abc import Sequence

import numpy as np

from lineward.analysis.fleet.snapshot import Fleet
from lineward.support import clock
from lineward.support.text import formats

SIMULATED = "The demo's data is simulated, except 24 records from Sarchiz et al."


def data_note(
    fleet: Fleet, lines: Sequence[int], failures: int | None = None, first_day: float | None = None
) -> str:
    """What a result rests on: all the failures of these lines, unless fewer are given."""
    if failures is None:
        failures = int(np.isin(fleet.failures.line, lines).sum())
    if first_day is None:
        first_day = fleet.history.start_day[list(lines)].min(initial=fleet.history.as_of)
    since = clock.from_day_number(first_day)
    note = (
        f"{formats.count(failures, 'failure')} on {formats.count(len(lines), 'line')} since "
        f"{formats.day(since)}; an interruption of up to "
        f"{formats.duration(fleet.history.momentary_min)} is momentary, and no failure. "
        f"{fleet.observation_note()}"
    )
    return f"{note} {SIMULATED}" if fleet.simulated else note
