"""A group's failures, divided into streams that are each fitted on their own.

Preventable failures are divided by component, where the log names components, and a line that
clearly wears unlike the rest is set apart. External failures are one more stream, which cannot
wear. See "Components" and "A line's own fit" under "The standard method" in docs/methods.md.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.history import WHOLE_LINE, Events, History
from lineward.analysis.wear.cells import Past
from lineward.analysis.wear.checks import own_wear_scores
from lineward.analysis.wear.fit import GroupFit, departure, fit_group
from lineward.analysis.wear.models import UNNAMED

# A line needs this many failures before it can have a fit of its own.
_AMPLE_FAILURES = 40
# Own fits are tried for at most this many lines, and for at most one line in three.
_MOST_OWN_FITS = 25
_LINES_PER_OWN_FIT = 3
# The greatest of n z-scores is about √(2·ln n) by chance. A line must pass √(2·ln n + 8).
_SQUARED_SCORE_MARGIN = 8


@dataclass(frozen=True)
class Stream:
    """One fit, and the component that it is of. `lines` and `pasts` are by unit of the fit."""

    fit: GroupFit
    lines: np.ndarray
    component: int
    pasts: list[Past]
    external: bool = False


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
    pasts = [
        Past(
            start_day=history.start_day[line],
            end_day=history.end_day[line],
            origin_day=math.nan,
            renewal_days=(),
        )
        for line in lines
    ]
    failure_unit = np.searchsorted(lines, failures.line)
    fit = fit_group(pasts, history.length_km[lines], failure_unit, failures.day, may_wear=False)
    return Stream(fit=fit, lines=lines, component=WHOLE_LINE, pasts=pasts, external=True)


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
    pasts = _pasts(history, source)
    all_units = np.arange(len(source.lines))

    def fit_units(units: np.ndarray) -> Stream:
        lines = source.lines[units]
        failures = source.failures[np.isin(source.failures.line, lines)]
        unit_pasts = [pasts[unit] for unit in units]
        failure_unit = np.searchsorted(lines, failures.line)
        fit = fit_group(unit_pasts, history.length_km[lines], failure_unit, failures.day)
        return Stream(fit=fit, lines=lines, component=source.component, pasts=unit_pasts)

    together = fit_units(all_units)
    if len(all_units) < 2 or together.fit.wear.untested_because:
        return [together]
    # The bar rises with the number of lines, so that chance alone singles out none.
    score_bar = math.sqrt(2 * math.log(len(all_units)) + _SQUARED_SCORE_MARGIN)
    suspects = _suspects(together.fit, score_bar)
    if not suspects:
        return [together]

    # A suspect is judged against the others alone, whose fit it would otherwise pull its way.
    rest = fit_units(np.setdiff1d(all_units, suspects))
    apart = {}
    for unit in suspects:
        alone = fit_units(np.array([unit]))
        if departure(alone.fit, rest.fit) > score_bar:
            apart[unit] = alone
    if not apart:
        return [together]
    if len(apart) < len(suspects):
        rest = fit_units(np.setdiff1d(all_units, list(apart)))
    return [rest, *apart.values()]


def _suspects(fit: GroupFit, score_bar: float) -> list[int]:
    """The units with ample data that seem to wear unlike their group, the most unlike first."""
    model = fit.likelihood
    scores = np.abs(own_wear_scores(model, fit.point)) / math.sqrt(fit.wear.clustering)
    scores[model.counts < _AMPLE_FAILURES] = 0
    most_suspects = min(_MOST_OWN_FITS, max(model.unit_count // _LINES_PER_OWN_FIT, 1))
    likeliest = np.argsort(-scores)[:most_suspects]
    return likeliest[scores[likeliest] > score_bar].tolist()


def _pasts(history: History, source: _Source) -> list[Past]:
    """The past of the source's component on each of its lines."""
    renewals = history.renewals_of(source.component)
    renewal_days = renewals.day.tolist()
    firsts = np.searchsorted(renewals.line, source.lines, side="left")
    after_lasts = np.searchsorted(renewals.line, source.lines, side="right")
    return [
        _past(history, line, source.component, renewal_days[first:after_last])
        for line, first, after_last in zip(source.lines.tolist(), firsts, after_lasts, strict=True)
    ]


def _past(history: History, line: int, component: int, renewal_days: list[float]) -> Past:
    """A unit's past. It was new when it was installed, or else when its line was commissioned.

    Failing both, it was new at its first renewal, if that came before the records began.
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
    if math.isnan(origin) and renewal_days and renewal_days[0] <= start:
        origin = renewal_days[0]
    if not math.isnan(origin):
        renewal_days = [day for day in renewal_days if day > origin]
    return Past(start_day=start, end_day=end, origin_day=origin, renewal_days=tuple(renewal_days))
