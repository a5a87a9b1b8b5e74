"""Why a job was chosen, in its line's own figures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from lineward.analysis.wear.candidate_models import LASTS
from lineward.analysis.wear.models import Unit
from lineward.domain.register.causes import FAMILIES, OTHER
from lineward.support import clock
from lineward.support.clock import YEAR_DAYS
from lineward.support.text.formats import count, number, percent, rounded, years

FROM_LIKE_LINES = "like lines suggest"
"""In the reason of a job whose line has had none of the failures that it acts on."""
_TWO_MONTHS_DAYS = 61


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


def faults(amount: float, family: str) -> str:
    """For example "3 tree faults"."""
    plural = FAMILIES[family]
    return count(amount, plural.replace("faults", "fault").replace("losses", "loss"), plural)


def action_reason(evidence: Evidence, last_day: float, cycle_days: float, share: float) -> str:
    """`last_day` is when the action was last done there, and `cycle_days` its best cycle."""
    seen = [faults(amount, family) for family, amount in evidence.failures.items() if amount]
    days = evidence.observed_days
    over = years(days / YEAR_DAYS) if days > _TWO_MONTHS_DAYS else count(math.ceil(days), "day")
    expected = f"{number(evidence.per_year, 2)} a year"
    if evidence.was_treated:
        expected += " without the past work"
    if evidence.customer_minutes:
        expected += f", at {number(rounded(evidence.customer_minutes, 2))} customer-minutes each"
    if seen:
        record = f"{', '.join(seen)} in {over}"
        if evidence.recorded_minutes:
            record += f", which cost {number(round(evidence.recorded_minutes))} customer-minutes"
    else:
        kind = FAMILIES[next(iter(evidence.failures), OTHER)]
        record = f"{count(evidence.of_any_cause, 'failure')} in {over}, no {kind} yet"
        expected = f"{FROM_LIKE_LINES} {expected}"
    estimate = "" if evidence.per_year is None else f". Estimated: {expected}"
    parts = [f"On record: {record}{estimate}"]
    if share < 1:
        parts.append(f"{percent(share, 2)} of the line is untreated")
    elif math.isfinite(last_day):
        parts.append(f"last done in {clock.from_day_number(last_day).year}")
        if math.isfinite(cycle_days):
            parts.append(f"best every {years(cycle_days / YEAR_DAYS)}")
    return "; ".join(parts)


def renewal_reason(
    unit: Unit, observed_days: float, per_year: float | None, last_day: float, interval_days: float
) -> str:
    over = years(observed_days / YEAR_DAYS)
    lead = "Worn: " if unit.wear.curve.beta > 1 else "No wear shows: "
    if unit.wear.form == LASTS:
        lead = "Helps for good: "
    elif unit.wear.is_hint:
        lead = "Perhaps worn: "
    record = f"{count(unit.failures, 'failure')} on record in {over}"
    estimate = "" if per_year is None else f". Estimated: {number(per_year, 2)} a year"
    parts = [f"{lead}{record}{estimate}"]
    if math.isfinite(last_day):
        parts.append(f"last renewed in {clock.from_day_number(last_day).year}")
    if math.isfinite(interval_days):
        parts.append(f"best every {years(interval_days / YEAR_DAYS)}")
    return "; ".join(parts)
