"""Sentences that several views share."""

from collections.abc import Callable, Sequence

import numpy as np

from lineward.domain.plans.plan import PUBLISHED, STANDARD
from lineward.support import clock
from lineward.support.document import Block, Text
from lineward.support.errors import NoEstimateError
from lineward.support.text import formats
from lineward.support.text.advice import Advised

CHAPTER = (
    "Sarchiz, Dulau, Bucur and Georgescu, Reliability Centered Maintenance Optimization of "
    "Electric Distribution Systems (2011)"
)
METHODS = {
    STANDARD: (
        "Standard. Failures arrive at a rate that depends on a line's virtual age, which a renewal "
        "lowers and a repair does not. Like lines are set against one another at the same time, so "
        "that seasons, storms and changes in reporting cancel. A steady rate, wear that grows or "
        "levels off, and work that lasts are weighed by their evidence."
    ),
    PUBLISHED: f"As printed in {CHAPTER}.",
}
ACTIONS_METHOD = (
    "Each line's failure rate for each family of causes, and its customer-minutes in a failure, "
    "are shrunk towards those of like lines, so that bad luck is not mistaken for a bad line. A "
    "job is worth the present cost of the failures that it prevents while it lasts, and no failure "
    "is credited twice. The programme is the one of greatest net worth within the limits."
)
PUBLISHED_CAUTION = (
    "The method of Sarchiz et al. finds wear even where there is none, and overstates time out of "
    "service. Its chance of running without a failure can be far too high."
)


def first_failure_note(days_from_start: np.ndarray) -> list[str]:
    """Warn of a first failure near day zero.

    The fit of Sarchiz et al. takes logarithms of these days, so one near zero dominates it.
    """
    if not 0 < (first_day := days_from_start.min(initial=1)) < 1:
        return []
    fact = (
        f"The first failure comes only {formats.duration(first_day * clock.DAY_MIN)} after the "
        "line's records begin, which pulls this fit's ageing exponent far down."
    )
    return [Advised(fact, "If it was watched before then, give an earlier Records from.")]


def period(first_day: float, end_day: float) -> str:
    """Write the period from a first day to the day before `end_day`."""
    first, last = (clock.from_day_number(day) for day in (first_day, end_day - 1))
    return f"{formats.day(first)} to {formats.day(last)}"


def or_reason(blocks: Callable[[], Sequence[Block]], name: str) -> Sequence[Block]:
    """Return the blocks, or one plain sentence on why the data cannot give them."""
    try:
        return blocks()
    except NoEstimateError as error:
        return [Text(str(error), "note", name)]


def short(amount: float) -> str:
    """Return an estimate in a form that fits a large figure's box."""
    if abs(amount) >= 1e6:
        return f"{formats.number(formats.rounded(amount / 1e6))}\N{NO-BREAK SPACE}M"
    return formats.number(formats.rounded(amount))
