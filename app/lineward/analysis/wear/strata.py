"""A group's failures, divided into strata that are each fitted on their own.

Preventable failures are divided by component, where the log names components, and a line that
clearly wears unlike the rest is set apart. See "Whether lines wear" in docs/methods.md.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lineward.analysis.causes.cause_rates import shares_within_line
from lineward.analysis.failures.history import WHOLE_LINE, Events, History
from lineward.analysis.failures.months import month_number
from lineward.analysis.wear.candidate_models import STEADY
from lineward.analysis.wear.cells import Past, UnitFailures
from lineward.analysis.wear.findings import Wear
from lineward.analysis.wear.fit import fit_group
from lineward.analysis.wear.models import UNNAMED, Unit, calibrated, record_days
from lineward.analysis.wear.profiles import Stratum
from lineward.support.memory import Memory

_NO_FAILURES = 1e-9
"""A stratum with no failures gets next to none of a line's level."""


class _Source(NamedTuple):
    """A component's code, the lines that have it, and its preventable failures."""

    component: int
    lines: np.ndarray
    failures: Events


class GroupWear:
    """The wear of a group's `lines`, from their preventable `failures`.

    It gives only the shape of each line's rate in time, until `units` is told their levels. Months
    lie between the `edge_days`, and the `season` is by month from January.
    """

    def __init__(
        self,
        history: History,
        lines: np.ndarray,
        failures: Events,
        edge_days: np.ndarray,
        season: np.ndarray,
        memory: Memory,
        *,
        by_component: bool,
    ) -> None:
        self._strata: list[Stratum] = []
        for source in _sources(history, lines, failures, by_component=by_component):
            records = UnitFailures(
                history, source.lines, _pasts(history, source), source.failures, season
            )
            self._strata += _fit_source(records, source.component, memory)
        self._rows = [np.searchsorted(lines, stratum.lines) for stratum in self._strata]
        self._shape = len(lines), len(edge_days) - 1
        first_month = int(month_number(edge_days[0]))
        self._rates = []
        # By line and stratum: its failures, its usual share of the line's, and its mean wear.
        self._counts, self._usual, self._mean = np.zeros((3, len(lines), len(self._strata)))
        for place, (stratum, rows) in enumerate(zip(self._strata, self._rows, strict=True)):
            rate, self._mean[rows, place] = stratum.by_month(first_month, self._shape[1], memory)
            self._rates.append(rate)
            self._counts[rows, place] = stratum.counts
            days = history.observed_days[stratum.lines].sum()
            self._usual[rows, place] = max(stratum.counts.sum(), _NO_FAILURES) / days
        self._usual /= self._usual.sum(axis=1, keepdims=True)

    @property
    def lines_that_renewals_help(self) -> list[int]:
        helped = (s for s in self._strata if s.wear.form != STEADY and s.wear.curve.effectiveness)
        return [line for stratum in helped for line in stratum.lines[stratum.follows].tolist()]

    def by_month(self, family: str) -> np.ndarray:
        """Return, by line and month, the factor that wear puts on the failures of one family."""
        factor = np.ones(self._shape)
        for place, (stratum, rows) in enumerate(zip(self._strata, self._rows, strict=True)):
            if stratum.wear.form != STEADY and family not in stratum.wear.unmoved_families:
                factor[rows] += self._usual[rows, place, None] * (self._rates[place] - 1)
        return factor

    def units(
        self, levels: np.ndarray, families: Sequence[str]
    ) -> tuple[list[tuple[Unit, ...]], np.ndarray]:
        """Return each line's units, and its failures a day by kind, at its mean wear on record.

        `levels` has the failures a day by line and kind where wear's factor is one, and `families`
        that of each kind.
        """
        moves = np.array(
            [
                [one not in stratum.wear.unmoved_families for one in families]
                for stratum in self._strata
            ]
        )
        # By line, stratum and kind.
        rates = levels[:, None] * self._usual[..., None] * np.where(moves, self._mean[..., None], 1)
        usual = rates.sum(axis=2)
        shares = shares_within_line(self._counts, usual, np.ones((len(moves), 1)))
        per_day = shares * usual.sum(axis=1, keepdims=True)
        moved = np.divide((rates * moves).sum(axis=2), usual, out=usual * 0, where=usual > 0)
        by_line: list[tuple[Unit, ...]] = [()] * len(levels)
        for place, (stratum, rows) in enumerate(zip(self._strata, self._rows, strict=True)):
            units = stratum.units(moved[rows, place])
            units = calibrated(units, per_day[rows, place] * record_days(units))
            for row, unit in zip(rows.tolist(), units, strict=True):
                by_line[row] += (unit,)
        return by_line, rates.sum(axis=1)


def _sources(
    history: History, lines: np.ndarray, failures: Events, *, by_component: bool
) -> list[_Source]:
    """Return the whole line or, if asked or if the log mostly names them, each component."""
    renewals = history.renewal_records
    renewals = renewals[np.isin(renewals.line, lines) & (renewals.day < history.as_of)]
    log_names_components = _most_name_a_component(failures) and _most_name_a_component(renewals)
    if not (by_component or log_names_components):
        return [_Source(WHOLE_LINE, lines, failures)]

    named = failures.component != WHOLE_LINE
    sources = []
    for component in np.unique(failures.component[named]).tolist():
        component_failures = failures[failures.component == component]
        # A line has the component if the register says so, or if the component has failed there.
        registered_lines = np.intersect1d(list(history.parts.get(component, ())), lines)
        component_lines = np.union1d(registered_lines, component_failures.line).astype(int)
        sources.append(_Source(component, component_lines, component_failures))
    sources.append(_Source(UNNAMED, lines, failures[~named]))
    return sources


def _most_name_a_component(events: Events) -> bool:
    return bool((events.component != WHOLE_LINE).sum() > len(events) / 2)


def _fit_source(records: UnitFailures, component: int, memory: Memory) -> list[Stratum]:
    """Fit the lines together, except any with ample data that clearly differs from the rest."""
    together = fit_group(records, memory)
    alone = {unit: records.of_units(np.array([unit])) for unit in together.unlike_units}
    findings = {unit: fit_group(part, memory) for unit, part in alone.items()}
    apart = [unit for unit in alone if _stands_alone(findings[unit].wear, together.wear)]
    if not apart:
        return [Stratum(records, together, component)]
    strata = [Stratum(alone[unit], findings[unit], component) for unit in apart]
    if len(rest := np.setdiff1d(np.arange(len(records.lines)), apart)):
        part = records.of_units(rest)
        strata.insert(0, Stratum(part, fit_group(part, memory), component))
    return strata


def _stands_alone(own: Wear, of_group: Wear) -> bool:
    """Return whether a line is fitted apart from its group.

    One that alone shows nothing, and leaves room for its group's wear, keeps the group's.
    """
    if own.form != STEADY or own.trial_beta is None or of_group.form == STEADY:
        return True
    return (own.trial_beta.high or math.inf) < of_group.beta.value


def _pasts(history: History, source: _Source) -> list[Past]:
    """Return the past of the source's component on each of its lines."""
    renewals = history.renewals_of(source.component)
    done = list(zip(renewals.day.tolist(), renewals.share.tolist(), strict=True))
    firsts = np.searchsorted(renewals.line, source.lines, side="left")
    after_lasts = np.searchsorted(renewals.line, source.lines, side="right")
    first_day = float(history.start_day[source.lines].min())
    return [
        _past(history, line, source.component, dict(done[first:after_last]), first_day)
        for line, first, after_last in zip(source.lines.tolist(), firsts, after_lasts, strict=True)
    ]


def _past(
    history: History, line: int, component: int, shares: dict[float, float], first_day: float
) -> Past:
    """Return a unit's past, given the share of it that was renewed on each day.

    It was new when it was installed, or else when its line was commissioned. Failing both, it was
    new at its first whole renewal, if that came before the records began.
    Otherwise its age is unknown, and is counted from the `first_day` of its group's records.
    """
    start = float(history.start_day[line])
    end = float(history.end_day[line])
    origin = history.parts.get(component, {}).get(line, math.nan)
    if math.isnan(origin) or origin >= end:
        origin = float(history.commissioned_day[line])
    if origin > start:
        # Fitted anew during the records: what came before is of unknown age, and this renewed it.
        if origin < end:
            shares = shares | {origin: 1.0}
        origin = math.nan
    first_whole = min((day for day, share in shares.items() if share == 1), default=math.inf)
    began_renewed = math.isnan(origin) and first_whole <= start
    if began_renewed:
        origin = first_whole
    is_unknown = math.isnan(origin)
    # Nothing is known of the age before the records, so earlier work on a part changes nothing.
    days = sorted(day for day in shares if day > origin or (is_unknown and day >= first_day))
    partial = {day: shares[day] for day in days if shares[day] < 1}
    origin = first_day if is_unknown else origin
    return Past(start, end, origin, tuple(days), is_unknown, began_renewed, partial)
