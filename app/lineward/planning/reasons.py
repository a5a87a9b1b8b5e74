"""Why a job was chosen, in its line's own figures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from lineward.analysis.wear.candidate_models import LASTS
from lineward.analysis.wear.models import Unit
from lineward.domain.notes.codes import Reason
from lineward.domain.notes.note import Note
from lineward.domain.register.causes import OTHER
from lineward.support import clock


@dataclass(frozen=True)
class Evidence:
    """A line's failures that one action acts on, by family, and what to expect of them.

    `recorded_minutes` is their total on record, and `customer_minutes` the estimate for one.
    There is no estimate `per_year` where the log is too short to give it.
    """

    failures: Mapping[str, int]
    of_any_cause: int
    observed_days: float
    recorded_minutes: float
    per_year: float | None
    customer_minutes: float
    was_treated: bool = False


def action_reason(evidence: Evidence, last_day: float, cycle_days: float, share: float) -> Note:
    """`last_day` is when the action was last done there, and `cycle_days` its best cycle."""
    seen = [(family, amount) for family, amount in evidence.failures.items() if amount]
    return Note(
        Reason.OWN_RECORD if seen else Reason.GROUP_RATE,
        faults=seen,
        family=next(iter(evidence.failures), OTHER),
        failures=evidence.of_any_cause,
        observed_days=evidence.observed_days,
        recorded_minutes=evidence.recorded_minutes,
        per_year=evidence.per_year,
        customer_minutes=evidence.customer_minutes,
        was_treated=evidence.was_treated,
        untreated_share=share if share < 1 else None,
        last_year=_year_of(last_day),
        interval_days=cycle_days,
    )


def renewal_reason(
    unit: Unit, observed_days: float, per_year: float | None, last_day: float, interval_days: float
) -> Note:
    code = Reason.WORN if unit.wear.curve.beta > 1 else Reason.NOT_WORN
    if unit.wear.form == LASTS:
        code = Reason.HELPS_FOR_GOOD
    elif unit.wear.is_hint:
        code = Reason.PERHAPS_WORN
    return Note(
        code,
        failures=unit.failures,
        observed_days=observed_days,
        per_year=per_year,
        last_year=_year_of(last_day),
        interval_days=interval_days,
    )


def _year_of(day: float) -> int | None:
    return clock.from_day_number(day).year if math.isfinite(day) else None
