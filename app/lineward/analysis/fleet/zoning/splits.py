"""Setting the zones that a job treated against those of the same line that went without."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from lineward.analysis.effects.on_zones import Splits
from lineward.analysis.failures.clustering import episode_starts
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.fleet.zoning.work import ZoneRecord, layout_of
from lineward.analysis.model.kinds import Prevention
from lineward.domain.register.causes import FAMILIES


def splits_after(fleet: Fleet, work: Sequence[Prevention], chosen: np.ndarray) -> Splits | None:
    """Return how the `chosen` failures fell after each job of the first action that names zones.

    Only zones that had no earlier job of any of the `work` take part, and only until the line's
    next job, for which zones may have been picked by what had come since.
    """
    treatment = work[0].treatment
    jobs = treatment.work[treatment.work.names_zones]
    if not len(jobs) or (layout := layout_of(fleet)) is None:
        return None
    chosen = chosen & (layout.zone_of_failure >= 0)
    failures, zone = fleet.failures[chosen], layout.zone_of_failure[chosen]
    opens = episode_starts(failures, zone)
    failures, zone = failures[opens], zone[opens]
    mix = np.bincount(fleet.history.family(failures), minlength=len(FAMILIES))
    shares = ZoneRecord.of(fleet, layout, work).shares_until(jobs.line, jobs.day) @ mix

    # Another action's work on a whole line changes no odds. The same action's leaves no contrast.
    done = defaultdict(list)
    for one in work:
        its = one.treatment.work
        for (line, day, _), names in zip(its.rows(), its.zones_by_job, strict=True):
            if names or one is work[0]:
                done[line].append((day, layout.treated(line, names, day)))
    rows, first = [], 0
    for (line, day, _), names in zip(jobs.rows(), jobs.zones, strict=True):
        zones, own = layout.zones_of[line], layout.treated(line, names, day)
        its_shares, first = shares[first : first + len(zones)], first + len(zones)
        begun = [(since, treated) for since, treated in done[line] if since <= day]
        if any(not treated and since + treatment.lasts_days > day for since, treated in begun):
            continue
        treated_in = np.array([one for _, treated in begun for one in treated]) - zones.start
        times, is_own = np.bincount(treated_in, minlength=len(zones)), np.isin(zones, own)
        sides = np.array([is_own & (times == 1), times == 0])
        later = [since for since, _ in done[line] if since > day]
        end = min(*later, day + treatment.lasts_days, fleet.history.end_day[line])
        of_line = slice(*failures.line.searchsorted([line, line + 1]))
        days, on_side = failures.day[of_line], sides[:, zone[of_line] - zones.start]
        after, before = (
            on_side[:, when].sum(axis=1) for when in ((days > day) & (days < end), days <= day)
        )
        if after.any() and (weights := sides @ its_shares).all():
            strength = 1 - treatment.fades * (end - day) / 2 / treatment.lasts_days
            rows.append((*after, weights[0] / weights[1], *before, strength))
    return Splits(*np.array(rows).T) if rows else None
