"""What each planned renewal is worth, taken singly and against never doing it.

A unit's preventable failures come at the rate α·β·v^(β − 1), where v is its virtual age in days. A
renewal cuts v to (1 − ρ)·v. `Economics.failures_avoided` follows the unit with this renewal and
without it. Both are renewed at the best interval from then on, until their ages no longer differ.

    benefit = s · c_f · ∫ [rate without − rate with] · exp(−δ·t) dt

    t     days from the job
    δ     the discount's decay, per day
    c_f   the whole cost of one failure
    s     the share of the preventable failures that past actions leave

Example, in years and with no discount. α = 0.25, β = 2 and ρ = 1; a failure costs 1,000 and a
renewal 4,000, so the best interval is 4 years. A unit aged 4 is renewed. Until the next renewal it
then has 0.25·4² = 4 failures instead of 0.25·(8² − 4²) = 12. The benefit is 8 · 1,000 = 8,000.

The plan's saving credits a renewal with less than this: only with the gain from doing it within
the plan, rather than just after it. See "Renewals" in docs/methods.md.

As for an action, the worth that is listed earns nothing for the job's own delay.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lineward.analysis.wear.ageing import padded
from lineward.planning.renewals.interval import Economics
from lineward.support.clock import YEAR_DAYS


class JobWorth(NamedTuple):
    """The renewal of a `unit` on a `day` of the plan, after one on `previous_day`, if any.

    `benefit` is the present worth, on the day of the job, of the failures that it avoids.
    `failures_next_year` are the preventable ones of the following year, if the job is not done.
    """

    unit: int
    day: float
    previous_day: float | None
    failures_avoided: float
    benefit: float
    payback_years: float | None
    failures_next_year: float


def job_worths(
    economics: Economics,
    renewal_days: Sequence[Sequence[float]],
    share_left: np.ndarray,
    due_days: Mapping[tuple[int, float], float],
) -> list[JobWorth]:
    """The worth of every renewal, unit after unit. The first three arguments are by unit.

    `share_left` is the share of the preventable failures that past actions leave. `due_days` gives,
    by unit and day, the day on which a job fell due. A later job is valued as on that day, since it
    earns nothing for mending the wear that its own delay let build up.
    """
    units, days, earlier_days = [], [], []
    for unit, unit_days in enumerate(renewal_days):
        for position, day in enumerate(unit_days):
            units.append(unit)
            days.append(day)
            earlier_days.append(unit_days[:position])
    if not units:
        return []

    # From here on, arrays are by job.
    by_job = economics[units]
    undiscounted = by_job.undiscounted()
    share = share_left[units]
    valued_days = [
        max(min(day, due_days[unit, day]), *earlier[-1:], 0)
        for unit, day, earlier in zip(units, days, earlier_days, strict=True)
    ]
    _, age_days = by_job.ageing.run(padded(earlier_days), np.array(valued_days)[:, None])
    failures_avoided = undiscounted.failures_avoided(age_days) * share
    benefit = by_job.failures_avoided(age_days) * share * by_job.failure_cost
    after_actions = replace(by_job, failure_cost=by_job.failure_cost * share)
    payback_years = after_actions.payback_days(age_days) / YEAR_DAYS
    next_year = undiscounted.present_failures(age_days[:, None], np.array(YEAR_DAYS))[:, 0]
    return [
        JobWorth(
            unit=units[job],
            day=days[job],
            previous_day=earlier_days[job][-1] if earlier_days[job] else None,
            failures_avoided=float(failures_avoided[job]),
            benefit=float(benefit[job]),
            payback_years=None if np.isnan(payback_years[job]) else float(payback_years[job]),
            failures_next_year=float(next_year[job]),
        )
        for job in range(len(units))
    ]
