"""Why each job was chosen, in its line's own figures."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from lineward.analysis.model.line import is_too_short
from lineward.analysis.model.zones import FAILURES, MINUTES
from lineward.analysis.wear.candidate_models import LASTS
from lineward.domain.notes.codes import Reason
from lineward.domain.notes.note import Note
from lineward.domain.register.causes import OTHER
from lineward.domain.register.network import REST, JobZone
from lineward.planning.candidates.offers import Offers
from lineward.planning.valuing.rates import RENEWAL
from lineward.planning.valuing.schedules import Schedules
from lineward.support import clock
from lineward.support.floats import TINY


class Reasons:
    """The reasons for some `jobs`, which have a schedule for every planned line."""

    def __init__(self, offers: Offers, jobs: Schedules) -> None:
        self.offers, self.jobs, self.planned = offers, jobs, offers.planned
        self.observed_days = self.planned.fleet.history.observed_days
        self.last_day = offers.model.as_of + np.maximum(
            offers.last_day[jobs.work], jobs.previous_day
        )

    def of(self, job: int, failures_next_year: float, zones: Sequence[JobZone] = ()) -> Note:
        """Return a job's reason. A renewal needs the failures to expect without it."""
        model, work = self.offers.model, self.jobs.work[job]
        line, action = model.lines[self.jobs.schedule[job]], model.action_of_work[work]
        if zones:
            return self._of_a_part(job, action, zones)
        last_day = self.last_day[job]
        if action == RENEWAL:
            code, per_year = self._renewal_code(work), failures_next_year
            values: dict[str, Any] = {"failures": self.planned.units[work].failures}
        else:
            values, per_year = self._on_record(job, action)
            code = Reason.OWN_RECORD if values["faults"] else Reason.GROUP_RATE
        return Note(
            code,
            observed_days=self.observed_days[line.line],
            per_year=None if is_too_short([line]) else per_year,
            last_year=clock.from_day_number(last_day).year if math.isfinite(last_day) else None,
            interval_days=self.offers.best_days[work],
            **values,
        )

    def _of_a_part(self, job: int, action: int, named: Sequence[JobZone]) -> Note:
        """Return the reason of a job on some zones, or of one that fits devices."""
        model, place = self.offers.model, int(self.jobs.schedule[job])
        line, scope = model.lines[place], model.scopes.each[self.jobs.scope[job]]
        zones, per_year = model.scopes.zones[place], model.usual_per_day[place] * clock.YEAR_DAYS
        minutes = zones.shares[MINUTES] * per_year * line.customer_minutes
        listed = [(one.name, one.length_km, one.is_estimated) for one in named]
        is_known = not is_too_short([line])
        if scope.device and (feeder := zones.feeder):
            lost = feeder.faults.losses().customer_minutes[feeder.sections]
            next_year = np.bincount(feeder.zone, lost, len(zones))
            every = self.jobs.scope[self.jobs.schedule == place].tolist()
            every = sorted(one for one in every if model.scopes.each[one].device)
            others = [one for one in every if one != self.jobs.scope[job]]
            before, after = model.scopes.times([(place, tuple(others)), (place, tuple(every))])
            saved = (before - after)[MINUTES] @ next_year
            return Note(
                Reason.DEVICE,
                sites=(scope.device, listed),
                saved=saved if is_known else None,
                with_others=bool(others),
                share=saved / max(next_year.sum(), TINY),
            )
        own, is_acted_on = list(scope.members), self._is_acted_on[action]
        by_family: dict[str, int] = defaultdict(int)
        for kind in np.flatnonzero(is_acted_on).tolist():
            by_family[line.group.kinds[kind].family] += round(zones.failures[own, kind].sum())
        failures = (zones.shares[FAILURES, own] * per_year)[:, is_acted_on].sum()
        lost = minutes[:, is_acted_on].sum(axis=1)
        return Note(
            Reason.ZONES,
            zones=("", listed),
            new=[one.name for one in named if not zones.numbers((one.name,))],
            outside=[one for one in zones.names if one != REST]
            if zones.number.get(REST) in own
            else [],
            faults=[(family, amount) for family, amount in by_family.items() if amount],
            observed_days=self.observed_days[line.line],
            per_year=failures if is_known else None,
            length_share=scope.extent,
            minutes_share=lost[own].sum() / max(lost.sum(), TINY),
        )

    def _renewal_code(self, unit: int) -> Reason:
        wear = self.planned.units[unit].wear
        if wear.form == LASTS:
            return Reason.HELPS_FOR_GOOD
        if wear.is_hint:
            return Reason.PERHAPS_WORN
        return Reason.WORN if wear.curve.beta > 1 else Reason.NOT_WORN

    def _on_record(self, job: int, action: int) -> tuple[dict[str, Any], float]:
        """Return the record of the failures that an action acts on, and their yearly rate."""
        place, share = self.jobs.schedule[job], self.jobs.share[job]
        line, is_acted_on = self.offers.model.lines[place], self._is_acted_on[action]
        per_year = is_acted_on * self.offers.model.usual_per_day[place] * clock.YEAR_DAYS
        counts = np.bincount(line.kind_of_failure, minlength=len(per_year)).tolist()
        by_family: dict[str, int] = defaultdict(int)
        for kind in sorted(np.flatnonzero(is_acted_on).tolist(), key=lambda kind: -per_year[kind]):
            by_family[line.group.kinds[kind].family] += counts[kind]
        recorded = self.planned.fleet.failures.of_line(line.line).customer_minutes
        values = {
            "faults": [(family, amount) for family, amount in by_family.items() if amount],
            "family": next(iter(by_family), OTHER),
            "failures": len(recorded),
            "recorded_minutes": np.nansum(recorded[is_acted_on[line.kind_of_failure]]),
            "customer_minutes": per_year @ line.customer_minutes / max(per_year.sum(), TINY),
            "was_treated": self._was_treated[action, place],
            "untreated_share": share if share < 1 else None,
        }
        return values, per_year.sum()

    @cached_property
    def _is_acted_on(self) -> np.ndarray:
        """Return, by action and kind, whether the action lists the kind's causes."""
        kinds, every = self.offers.model.lines[0].group.kinds, self.planned.basis.prevention
        return np.array([[kind.causes[0] in one.causes for kind in kinds] for one in every])

    @cached_property
    def _was_treated(self) -> np.ndarray:
        """Return, by action and line, whether the line has had work against the action's causes."""
        every, lines = self.planned.basis.prevention, [one.line for one in self.offers.model.lines]
        has_work = np.array([np.isin(lines, one.treatment.work.line) for one in every])
        overlaps = np.array([[bool(one.causes & other.causes) for other in every] for one in every])
        return np.asarray(overlaps @ has_work)
