"""A group's failures, divided into streams that are each fitted on their own.

Preventable failures are divided by component, where the log names components, and a line that
clearly wears unlike the rest is set apart. External failures are one more stream, which cannot
wear. See "Whether lines wear" in docs/methods.md.
"""

import math
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.history import WHOLE_LINE, Events, History
from lineward.analysis.wear.cells import Past, Records
from lineward.analysis.wear.findings import Wear
from lineward.analysis.wear.fit import fit_group, untested
from lineward.analysis.wear.models import UNNAMED
from lineward.analysis.wear.profiles import Stream
from lineward.analysis.wear.rivals import STEADY


class _Source(NamedTuple):
    """A component's code, the lines that have it, and its preventable failures."""

    component: int
    lines: np.ndarray
    failures: Events


def fit_streams(
    history: History, lines: np.ndarray, failures: Events, storm: np.ndarray, *, by_component: bool
) -> list[Stream]:
    """The streams of these `lines`, with the external one last if it has any failures.

    `storm` says which of their `failures` came in a storm, and so count as external.
    """
    preventable = failures.preventable & ~storm
    streams = []
    for source in _sources(history, lines, failures[preventable], by_component=by_component):
        streams += _fit_source(history, source)
    if not preventable.all():
        streams.append(_fit_external(history, lines, failures[~preventable]))
    return streams


def _fit_external(history: History, lines: np.ndarray, failures: Events) -> Stream:
    days = zip(history.start_day[lines].tolist(), history.end_day[lines].tolist(), strict=True)
    pasts = [Past(start_day=start, end_day=end, origin_day=start) for start, end in days]
    records = Records(history, lines, pasts, failures)
    return Stream(records, untested(records), external=True)


def _sources(
    history: History, lines: np.ndarray, failures: Events, *, by_component: bool
) -> list[_Source]:
    """The whole line or, if asked or if the log mostly names them, each component."""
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


def _fit_source(history: History, source: _Source) -> list[Stream]:
    """Fit the lines together, except any with ample data that clearly differs from the rest."""
    records = Records(history, source.lines, _pasts(history, source), source.failures)
    together = fit_group(records)
    alone = {unit: records.of_units(np.array([unit])) for unit in together.unlike_units}
    findings = {unit: fit_group(part) for unit, part in alone.items()}
    apart = [unit for unit in alone if _stands_alone(findings[unit].wear, together.wear)]
    if not apart:
        return [Stream(records, together, source.component)]
    streams = [Stream(alone[unit], findings[unit], source.component) for unit in apart]
    if len(rest := np.setdiff1d(np.arange(len(source.lines)), apart)):
        part = records.of_units(rest)
        streams.insert(0, Stream(part, fit_group(part), source.component))
    return streams


def _stands_alone(own: Wear, of_group: Wear) -> bool:
    """A line that alone shows nothing, and leaves room for its group's wear, keeps the group's."""
    if own.form != STEADY or own.trial_beta is None or of_group.form == STEADY:
        return True
    return (own.trial_beta.high or math.inf) < of_group.beta.value


def _pasts(history: History, source: _Source) -> list[Past]:
    """The past of the source's component on each of its lines."""
    renewals = history.renewals_of(source.component)
    renewal_days = renewals.day.tolist()
    firsts = np.searchsorted(renewals.line, source.lines, side="left")
    after_lasts = np.searchsorted(renewals.line, source.lines, side="right")
    first_day = float(history.start_day[source.lines].min())
    return [
        _past(history, line, source.component, renewal_days[first:after_last], first_day)
        for line, first, after_last in zip(source.lines.tolist(), firsts, after_lasts, strict=True)
    ]


def _past(
    history: History, line: int, component: int, renewal_days: list[float], first_day: float
) -> Past:
    """A unit's past. It was new when it was installed, or else when its line was commissioned.

    Failing both, it was new at its first renewal, if that came before the records began.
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
            renewal_days = sorted({*renewal_days, origin})
        origin = math.nan
    began_renewed = math.isnan(origin) and bool(renewal_days) and renewal_days[0] <= start
    if began_renewed:
        origin = renewal_days[0]
    if math.isnan(origin):
        return Past(start, end, first_day, tuple(renewal_days), origin_unknown=True)
    later_days = tuple(day for day in renewal_days if day > origin)
    return Past(start, end, origin, later_days, began_renewed=began_renewed)
