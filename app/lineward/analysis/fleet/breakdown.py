"""Why a line or a group fails: its failures by family, cause and component."""

from dataclasses import dataclass, replace

import numpy as np

from lineward.analysis.failures.history import Events, History
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.log.interruptions import LogFilter
from lineward.domain.register.causes import FAMILIES
from lineward.support import clock


@dataclass(frozen=True)
class Tally:
    """The failures of one family or one cause.

    `like_lines` is how many the rest of the group had, for the same length and time.
    """

    name: str
    family: str
    failures: int
    customer_minutes: float
    like_lines: float | None
    records: LogFilter


@dataclass(frozen=True)
class ComponentTally:
    """The sums of what is recorded for one component's failures; none where nothing is.

    Those that name no component have a blank `name`, and no filter finds their `records`.
    """

    name: str
    failures: int
    repair_hours: float | None
    mean_repair_hours: float | None
    cost: float | None
    energy_kwh: float | None
    records: LogFilter | None


@dataclass(frozen=True)
class Breakdown:
    """Each list begins with the most failures. `by_length` says how like lines were scaled."""

    families: list[Tally]
    causes: list[Tally]
    by_length: bool
    components: list[ComponentTally]
    currency: str
    names_causes: bool

    def total(self, figure: str) -> float:
        """Return the sum of one of the components' figures."""
        return sum(getattr(one, figure) or 0 for one in self.components)

    @property
    def names_components(self) -> bool:
        return any(one.name for one in self.components)

    @property
    def failures(self) -> int:
        return sum(one.failures for one in self.families)


def breakdown(fleet: Fleet, chosen: np.ndarray, history: History | None = None) -> Breakdown:
    """Break down the failures of the `chosen` lines, which are in one group.

    `history` may narrow the time and the causes.
    """
    history = history or fleet.history
    failures = history.failures()
    peers, scale, by_length = _like_lines(history, chosen)
    own_failures, peer_failures = failures[chosen[failures.line]], failures[peers[failures.line]]
    # Each record's customer-minutes stay with its own cause, though several may be one failure.
    sustained = history.sustained()
    losing = sustained[chosen[sustained.line] & (sustained.customer_minutes > 0)]
    known_causes = fleet.register.causes_by_id
    first_day = history.start_day[chosen].min(initial=fleet.history.as_of)
    of_lines = LogFilter(
        first_day=clock.from_day_number(first_day),
        last_day=fleet.last_day,
        kind="sustained",
        line_ids=tuple(fleet.lines[number].id for number in np.flatnonzero(chosen).tolist()),
    )

    def tally(name: str, family: str, cause_ids: list[int]) -> Tally:
        counted = own_failures[np.isin(own_failures.cause, cause_ids)]
        like_lines = None
        if scale is not None:
            like_lines = float(np.isin(peer_failures.cause, cause_ids).sum() * scale)
        customer_minutes = float(losing.customer_minutes[np.isin(losing.cause, cause_ids)].sum())
        records = replace(of_lines, cause_ids=tuple(cause_ids))
        return Tally(name, family, len(counted), customer_minutes, like_lines, records)

    causes = []
    cause_ids = np.union1d(own_failures.cause, losing.cause).tolist()
    # Ids follow the order of the whole file, so later records would decide a tie.
    for cause_id in sorted(cause_ids, key=lambda key: known_causes[key].name):
        cause = known_causes[cause_id]
        causes.append(tally(cause.name, cause.belongs_to, [cause_id]))
    families = []
    for family in FAMILIES:
        cause_ids = [key for key, cause in known_causes.items() if cause.belongs_to == family]
        total = tally(family.capitalize(), family, cause_ids)
        if total.failures or total.customer_minutes or total.like_lines:
            families.append(total)
    return Breakdown(
        families=_most_first(families),
        causes=_most_first(causes),
        by_length=by_length,
        components=_by_component(fleet, own_failures, of_lines),
        currency=fleet.currency,
        names_causes=bool(own_failures.cause.any()),
    )


def _by_component(fleet: Fleet, failures: Events, of_lines: LogFilter) -> list[ComponentTally]:
    def total(values: np.ndarray) -> float | None:
        return None if np.isnan(values).all() else float(np.nansum(values))

    tallies = []
    for code in np.unique(failures.component).tolist():
        its, name = failures[failures.component == code], fleet.component_name(code)
        hours = total(its.duration_min / 60)
        tallies.append(
            ComponentTally(
                name=name,
                failures=len(its),
                repair_hours=hours,
                mean_repair_hours=hours and hours / int(np.isfinite(its.duration_min).sum()),
                cost=total(its.cost),
                energy_kwh=total(its.energy_kwh),
                records=replace(of_lines, component=name) if name else None,
            )
        )
    return sorted(tallies, key=lambda one: (not one.name, -one.failures))


def _like_lines(history: History, chosen: np.ndarray) -> tuple[np.ndarray, float | None, bool]:
    """Return the rest of the group, its scale to the chosen lines, and whether length counts.

    The factor is a ratio of km-days where lengths are known, and otherwise of days.
    """
    peers = np.isin(history.group, history.group[chosen]) & ~chosen
    exposure = history.observed_days
    lengths_known = not np.isnan(history.length_km[chosen]).any()
    by_length = lengths_known and bool((history.length_km[peers] > 0).any())
    if by_length:
        peers &= history.length_km > 0
        exposure = exposure * np.nan_to_num(history.length_km)
    scale = exposure[chosen].sum() / exposure[peers].sum() if exposure[peers].any() else None
    return peers, scale, by_length


def _most_first(tallies: list[Tally]) -> list[Tally]:
    return sorted(tallies, key=lambda tally: -tally.failures)
