"""When an action comes round again on a line, and how much of the line then needs it.

Lasting work is repeated when it runs out, and until then is offered on the part of the line that
it does not cover. Fading work is offered on the whole line once the last work is a best cycle old,
and until then on the rest.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lineward.analysis.effects.past_jobs import Treatment
from lineward.planning.valuing.discounting import present_days
from lineward.planning.valuing.economics import LEAST_SHARE_OF_INTERVAL
from lineward.planning.valuing.timeline import mean_strength

_CYCLES_TRIED = 96
"""A best cycle is found to this part of the action's life: to half a month in four years."""
_GRACE_DAYS = 1
"""This lets work that lasts a year be done again on the same date."""
HALF_A_MONTH_DAYS = 15
"""Slots are a month apart, so the one nearest to a cycle's end can come this much before it."""


class Cycles(NamedTuple):
    """By line: the best time between two jobs, which is NaN for lasting work, and the least."""

    best_days: np.ndarray
    gap_days: np.ndarray


def cycles_of(
    past: Treatment, saved_per_day: np.ndarray, job_cost: np.ndarray, decay_per_day: float
) -> Cycles:
    """Return an action's cycles. The two arrays are by line.

    The best cycle gives the greatest net saving a day, with both integrals over one cycle:

        [∫ S·(1 − t/T)·exp(−δ·t) dt − K] / ∫ exp(−δ·t) dt

        S   the money that the work saves a day when fresh
        T   the days over which it fades to nothing
        K   the whole cost of one job

    With no discount the best cycle is √(2·K·T / S). It is sought on a grid, and is at most T.
    """
    if not past.fades:
        gap_days = np.full(len(job_cost), past.lasts_days - _GRACE_DAYS)
        return Cycles(np.full(len(job_cost), np.nan), gap_days)
    age_days = np.linspace(0, past.lasts_days, _CYCLES_TRIED + 1)
    discounted_days = present_days(decay_per_day, age_days)
    strength = mean_strength(age_days[:-1], age_days[1:], past.lasts_days, fades=True)
    full_strength_days = np.cumsum(np.diff(discounted_days) * strength)
    net_saving = np.outer(saved_per_day, full_strength_days) - np.nan_to_num(job_cost)[:, None]
    best_days = age_days[1:][(net_saving / discounted_days[1:]).argmax(axis=1)]
    gap_days = np.maximum(best_days - HALF_A_MONTH_DAYS, LEAST_SHARE_OF_INTERVAL * best_days)
    return Cycles(best_days, gap_days)


def share_done(past: Treatment, gap_days: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Return, by line and day, the part of the line that needs no new job yet.

    `past` numbers the lines as `gap_days` does, and the `days` count from 1970, like its own.
    Of fading work, the part that was treated within the last cycle counts as done, however much it
    has faded, until the newest of that work is a cycle old.
    """
    shape = len(gap_days), len(days)
    if not past.fades:
        return past.coverage(np.broadcast_to(days + _GRACE_DAYS, shape))
    recent = replace(past, work=past.work.since(days[0] - gap_days), fades=False)
    age_days = days - recent.work.last_day(len(gap_days))[:, None]
    is_young = age_days + _GRACE_DAYS < gap_days[:, None]
    return np.asarray(recent.coverage(np.broadcast_to(days, shape)) * is_young)
