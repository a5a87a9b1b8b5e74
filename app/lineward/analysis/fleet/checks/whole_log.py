"""Running the checks: on the whole log, or on what one result rests on."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from lineward.analysis.fleet import left_out
from lineward.analysis.fleet.checks import changes, habits, names, observed, records, steps
from lineward.analysis.fleet.checks.positions import far_from_line
from lineward.analysis.fleet.checks.search import CheckScope
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.supply.served import CustomersServed
from lineward.domain.log.findings import Finding
from lineward.domain.notes.note import Note
from lineward.domain.register.routes import Routes

Check = Callable[[CheckScope], Iterator[Finding]]

CHECKS: tuple[Check, ...] = (
    records.wrong_ends,
    records.too_many_customers,
    names.similar_lines,
    habits.too_many_renewals,
    records.future_starts,
    records.still_open,
    observed.strays,
    observed.gaps,
    observed.doubtful_silence,
    observed.late_lines,
    steps.reporting_steps,
    changes.coverage,
    changes.coding,
    names.similar_causes,
    habits.blank_causes,
)
"""Those that do most harm come first."""
_MOST_CAUTIONS_OF_A_KIND = 2


def check_log(
    fleet: Fleet, located: tuple[Routes, np.ndarray] | None = None, *, dismissed: bool = False
) -> list[Finding]:
    """Return the findings that stand or, with `dismissed`, the dismissed ones that still hold.

    `located` has the routes and the log's positions, whose findings distort no result.
    """
    if not fleet.lines or (dismissed and not fleet.register.settings.dismissed):
        return []
    search = _search(fleet, range(len(fleet.lines)))
    search = replace(search, dismissed=dismissed, apart=True)
    found = [one for check in CHECKS for one in check(search)]
    found += far_from_line(search, *located) if located else ()
    return [replace(one, dismissed=dismissed) for one in found]


def log_cautions(
    fleet: Fleet,
    lines: Sequence[int],
    result: str,
    period: tuple[float, float] = (-np.inf, np.inf),
    *,
    served: CustomersServed | None = None,
    without: Collection[Check] = (),
) -> list[Note]:
    """Return the findings that distort a `result` for these lines within the period.

    `without` are the checks whose findings the result states in its own way.
    """
    if not len(lines):
        return []
    search = _search(fleet, lines)
    search = replace(search, first_day=period[0], end_day=period[1], given_served=served)
    found = (one for check in CHECKS if check not in without for one in check(search))
    bearing = (one for one in found if result in one.distorts)
    cautions = []
    for _, alike in groupby(bearing, lambda one: one.kind):
        notes = [one.caution for one in alike]
        cautions += notes[:_MOST_CAUTIONS_OF_A_KIND]
        if more := len(notes[_MOST_CAUTIONS_OF_A_KIND:]):
            cautions[-1] = cautions[-1].adding(more=more)
    return cautions + left_out.time_to_come(fleet, left_out.gaps_of(fleet, lines, *period))


def _search(fleet: Fleet, lines: Sequence[int]) -> CheckScope:
    return CheckScope(fleet, [line for line in lines if line not in fleet.later_lines])
