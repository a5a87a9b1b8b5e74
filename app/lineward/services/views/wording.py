"""Sentences that several views share."""

from collections.abc import Callable, Sequence

import numpy as np

from lineward.domain import clock, formats
from lineward.domain.document import Block, Text
from lineward.domain.errors import NoEstimateError
from lineward.domain.plans import PUBLISHED, STANDARD
from lineward.services.fleet import Fleet

CHAPTER = (
    "Sarchiz, Dulau, Bucur and Georgescu, Reliability Centered Maintenance Optimization of "
    "Electric Distribution Systems (2011)"
)
METHODS = {
    STANDARD: (
        "Standard. Failures arrive at a rate that depends on a line's virtual age, which a renewal "
        "lowers and a repair does not. Wear is fitted over like lines by maximum likelihood, "
        "allowing for seasons, storms and causes that no renewal prevents."
    ),
    PUBLISHED: f"Published: as printed in {CHAPTER}.",
}
ACTIONS_METHOD = (
    "Each line's failure rate for each family of causes, and its customer-minutes in a failure, "
    "are drawn towards those of like lines, so that bad luck is not mistaken for a bad line. A job "
    "is worth the present cost of the failures that it prevents while it lasts, and no failure is "
    "credited twice. The programme is the one of greatest net worth within the limits."
)
PUBLISHED_CAUTION = (
    "The published method finds wear even where there is none, and overstates time out of service."
)
SIMULATED = "The demo's data is simulated, except 24 records from Sarchiz et al."


def period(first_day: float, end_day: float) -> str:
    """From a first day to the day before `end_day`."""
    first, last = (clock.from_day_number(day) for day in (first_day, end_day - 1))
    return f"{formats.day(first)} to {formats.day(last)}"


def data_note(
    fleet: Fleet, lines: Sequence[int], failures: int | None = None, first_day: float | None = None
) -> str:
    """What a result rests on: all the failures of these lines, unless fewer are given."""
    if failures is None:
        failures = int(np.isin(fleet.failures.line, lines).sum())
    if first_day is None:
        first_day = fleet.history.start[list(lines)].min(initial=fleet.history.as_of)
    since = clock.from_day_number(first_day)
    return (
        f"{formats.count(failures, 'failure')} on {formats.count(len(lines), 'line')} since "
        f"{formats.day(since)}; an interruption of up to "
        f"{formats.duration(fleet.history.momentary_min)} is momentary, and no failure. "
        f"{fleet.observation_note()} {SIMULATED * fleet.simulated}"
    ).strip()


def or_reason(blocks: Callable[[], Sequence[Block]], name: str) -> Sequence[Block]:
    """The blocks, or one plain sentence on why the data cannot give them."""
    try:
        return blocks()
    except NoEstimateError as error:
        return [Text(str(error), "note", name)]
