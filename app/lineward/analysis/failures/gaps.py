"""Silences in a log that neither chance nor the seasons explain.

The evidence is the weeks that have a forced record, so that a storm counts once. A silence is held
against the same weeks of the years around it: if m of those E weeks have a record, L more are all
empty with the chance C(E, m) / C(E + L, m).

With no other year to hold it against, a silence must last 270 days, or 90 at the end of the log.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.late_lines import WEEK_DAYS
from lineward.support.clock import YEAR_DAYS

STALE_DAYS = 90
"""A log with no record this new has probably not been kept up."""
_LEAST_GAP_DAYS = 35
BEYOND_SEASONS_DAYS = 270
"""No quiet season lasts this long."""
_FALSE_ALARM = 1e-3
"""The chance of finding any gap in a log that has none."""
_FALSE_ALARM_AT_END = 0.05
"""The same for a log that stopped, for longer than it ran or for so long that it is stale."""
_FEW_DAYS_AFTER = 3
"""With records on no more days than this after a silence, the log has hardly resumed."""
_MISSED_AFTER_GAP_DAYS = 2
_LEAST_DAYS_BEFORE = 3
_LEAST_MISSED_DAYS = 8
"""A silence is not even tested unless it should have held this many days with a record."""
_NEARBY_WEEKS = 208
"""A silence is held against the four observed years on either side of it."""
_EARLIER_CHANCE = 0.05
"""A silence must be unlikely at the pace before it too, since wear may have raised it since."""
_PACE_SHARE = 0.6
"""A good year may have just this share of the usual failures."""


class Span(NamedTuple):
    first_day: float
    end_day: float


@dataclass(frozen=True)
class GroupLog:
    """The log of a fleet or a group, in days from 1970.

    `days` are those with a forced record, in order. `alive_days` are all that show the log to have
    been kept. `weight` is, for each day from `first_day` on, the failure rate of the lines then
    observed, in any unit; it is zero where none is.
    """

    days: np.ndarray
    alive_days: np.ndarray
    first_day: int
    weight: np.ndarray


def may_have_gap(days: np.ndarray, end_day: float) -> bool:
    """Return whether the `days` with a forced record may hide a gap. Most logs stop here."""
    longest_days = max(end_day - days[-1], (days[1:] - days[:-1]).max(initial=0))
    if longest_days < _LEAST_GAP_DAYS:
        return False
    other_days = end_day - days[0] - longest_days
    return bool(
        longest_days > other_days or longest_days * len(days) >= _LEAST_MISSED_DAYS * other_days
    )


def silences(kept: GroupLog) -> list[Span]:
    """Return the gaps after the first record, in order."""
    weight = kept.weight.copy()
    edges = np.append(kept.alive_days - kept.first_day, len(weight))
    length_days = np.diff(edges) - 1
    found = []
    candidates = np.flatnonzero(length_days >= _LEAST_GAP_DAYS)
    # The longest goes first, so that it does not make the log look slow beside the others.
    for index in candidates[np.argsort(-length_days[candidates], kind="stable")].tolist():
        silence = slice(edges[index] + 1, edges[index + 1])
        if not _has_stopped(kept, weight, silence):
            if _missed_days(kept, weight, silence) < _LEAST_MISSED_DAYS:
                break
            if not _is_gap(kept, weight, silence):
                continue
        weight[silence] = 0
        found.append(silence)

    # A trip or two after a gap do not show that the log is being kept again.
    stops = [silence.stop for silence in found if _days_after(kept, silence) <= _FEW_DAYS_AFTER]
    for index in np.flatnonzero(edges[:-1] >= min(stops, default=len(weight))).tolist():
        silence = slice(edges[index] + 1, edges[index + 1])
        if silence not in found and _missed_days(kept, weight, silence) >= _MISSED_AFTER_GAP_DAYS:
            weight[silence] = 0
            found.append(silence)
    return _spans(kept, weight, sorted(found, key=lambda silence: silence.start))


def _spans(kept: GroupLog, weight: np.ndarray, found: list[slice]) -> list[Span]:
    """Turn silences into gaps, each of which ends one usual wait before the next record.

    That record would otherwise raise the rate.
    """
    usual_wait_days = np.count_nonzero(weight) // max(len(kept.days) - 1, 1)
    spans = []
    for silence in found:
        end = silence.stop - (usual_wait_days if silence.stop < len(weight) else 0)
        if end > silence.start:
            spans.append(Span(float(kept.first_day + silence.start), float(kept.first_day + end)))
    return spans


def _days_after(kept: GroupLog, silence: slice) -> int:
    return len(kept.days) - int(np.searchsorted(kept.days, kept.first_day + silence.start))


def _missed_days(kept: GroupLog, weight: np.ndarray, silence: slice) -> float:
    """Return the days with a record that a silence would hold at the rest of the log's pace."""
    silent_days = silence.stop - silence.start
    other_days = np.count_nonzero(weight) - np.count_nonzero(weight[silence])
    return silent_days * len(kept.days) / max(other_days, 1)


def _has_stopped(kept: GroupLog, weight: np.ndarray, silence: slice) -> bool:
    """Return whether the log ran, fell silent for longer than that, and has hardly resumed."""
    silent_days = np.count_nonzero(weight[silence])
    after = _days_after(kept, silence)
    before = len(kept.days) - after
    if silent_days < YEAR_DAYS or after > _FEW_DAYS_AFTER or before < _LEAST_DAYS_BEFORE:
        return False
    share_silent = weight[silence].sum() / weight.sum()
    # The first record, and one that ends the silence, only mark the ends of the time.
    evidence = max(len(kept.days) - 2, before - 1)
    return share_silent > 0.5 and (1 - share_silent) ** evidence < _FALSE_ALARM_AT_END


def _is_gap(kept: GroupLog, weight: np.ndarray, silence: slice) -> bool:
    at_end = silence.stop == len(weight)
    silent = weight[silence][weight[silence] > 0]
    if len(silent) < _LEAST_GAP_DAYS:
        return False
    # Arrays are by week, and each week is judged by its middle day.
    middle = np.arange(WEEK_DAYS // 2, len(weight), WEEK_DAYS)
    has_record = np.isin(middle // WEEK_DAYS, (kept.days - kept.first_day) // WEEK_DAYS)
    observed = np.flatnonzero(weight[middle] > 0)
    nearby = np.zeros(len(middle), bool)
    nearby[observed[middle[observed] < silence.start][-_NEARBY_WEEKS:]] = True
    nearby[observed[middle[observed] >= silence.stop][:_NEARBY_WEEKS]] = True
    like = nearby & ((middle - silence.start) % YEAR_DAYS < silence.stop - silence.start)
    season_unknown = like.sum() * WEEK_DAYS < min(len(silent), YEAR_DAYS) / 2
    if season_unknown and len(silent) > (STALE_DAYS if at_end else BEYOND_SEASONS_DAYS):
        like = nearby

    def log_chance(weeks: np.ndarray) -> float:
        if not weeks.any():
            return 0.0
        fewer_lines = min(silent.mean() / weight[middle[weeks]].mean(), 1)
        silent_weeks = _PACE_SHARE * fewer_lines * len(silent) / WEEK_DAYS
        return _log_chance_empty(silent_weeks, int(weeks.sum()), int(has_record[weeks].sum()))

    earlier = nearby & (middle < silence.start)
    earlier[has_record.argmax()] = False  # The first record may only mark the start.
    if log_chance(earlier) > math.log(_EARLIER_CHANCE):
        return False
    # Any week with a record might have begun a silence, but only one can end the log.
    if at_end and len(silent) > STALE_DAYS:
        return log_chance(like) < math.log(_FALSE_ALARM_AT_END)
    tries = 1 if at_end else max(has_record.sum(), 1)
    return log_chance(like) < math.log(_FALSE_ALARM / tries)


def _log_chance_empty(silent_weeks: float, other_weeks: int, with_record: int) -> float:
    def log_orders(weeks: float) -> float:
        return math.lgamma(weeks + 1) - math.lgamma(weeks - with_record + 1)

    return log_orders(other_weeks) - log_orders(other_weeks + silent_weeks)
