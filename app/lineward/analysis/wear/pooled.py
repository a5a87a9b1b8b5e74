"""The standard method: a model for each line, fitted over its group."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lineward.analysis.failures.clustering import dispersion, in_storm
from lineward.analysis.failures.history import WHOLE_LINE, Events, History
from lineward.analysis.failures.levels import credible_levels
from lineward.analysis.failures.months import month_number
from lineward.analysis.wear.ageing import Ageing, padded
from lineward.analysis.wear.cells import Past
from lineward.analysis.wear.fit import Estimate, GroupFit, Wear, departure, fit_group
from lineward.support.clock import YEAR_DAYS
from lineward.support.errors import Progress, no_progress

UNNAMED = -2
"""In a group that is fitted by component, the code of failures that name none."""

_AMPLE_FAILURES = 40
_MOST_OWN_FITS = 25
_ASSUMED_YEAR_SPREAD = 0.1


@dataclass(frozen=True)
class Unit:
    """A line, or one of its components, as a source of failures that renewals can prevent.

    `age_days` is its age `ahead_days` after the end of observation.
    """

    line: int
    component: int
    wear: Wear
    past: Past
    failures: int
    start_age_days: Estimate
    alpha: float = 1.0
    age_days: float = 0.0
    ahead_days: float = 0.0


@dataclass(frozen=True)
class Group:
    """`clustering` is the variance of a line's count over its mean; `storminess` of the group's.

    `year_spread` is the coefficient of variation between years beyond that.
    """

    lines: int
    failures: int
    storm_failures: int
    observed_days: float
    external_season: np.ndarray
    clustering: float
    storminess: float
    year_spread: float
    selected: bool


@dataclass(frozen=True)
class LineModel:
    """`level_spread` is the coefficient of variation of the line's estimated rate."""

    line: int
    group: Group
    units: tuple[Unit, ...]
    external_rate_per_day: float
    level_spread: float


def ageing_of(units: Sequence[Unit]) -> Ageing:
    """The units as they stand at the end of observation."""
    rows = [(u.alpha, u.wear.beta.value, u.wear.effectiveness.value, u.age_days) for u in units]
    return Ageing(*np.array(rows, float).reshape(-1, 4).T)


def run_past(units: Sequence[Unit], days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`Ageing.run` over the units' own past, on calendar `days`."""
    zero = np.array([unit.past.zero for unit in units])
    age = [unit.start_age_days.value * math.isnan(unit.past.origin) for unit in units]
    renewals = padded([unit.past.renewals for unit in units]) - zero[:, None]
    return replace(ageing_of(units), age_days=np.array(age)).run(renewals, days - zero[:, None])


def _observed(units: Sequence[Unit]) -> tuple[np.ndarray, np.ndarray]:
    """Expected failures over each unit's observed time, with no season, and its age now."""
    days = [(u.past.start, u.past.end, u.past.end + u.ahead_days) for u in units]
    failures, age = run_past(units, np.array(days))
    return failures[:, 1] - failures[:, 0], age


def observed_failures(units: Sequence[Unit]) -> np.ndarray:
    """The failures that the model expects of each unit over its observed time."""
    return _observed(units)[0]


def shared_spread(model: LineModel) -> float:
    """How far the years on record may be from usual ones, as a coefficient of variation."""
    group = model.group
    return group.year_spread / math.sqrt(group.observed_days / group.lines / YEAR_DAYS)


def _calibrated(units: Sequence[Unit], failures: np.ndarray) -> list[Unit]:
    """The units with the α that gives these failures over their past, and their present age."""
    bare, ages = _observed([replace(unit, alpha=1.0) for unit in units])
    pairs = zip(units, (failures / np.maximum(bare, 1e-300)).tolist(), ages.tolist(), strict=True)
    return [replace(unit, alpha=alpha, age_days=age) for unit, alpha, age in pairs]


def with_wear(units: Sequence[Unit], wears: Sequence[Wear]) -> list[Unit]:
    """The units under other wear parameters, with α set to explain the same past failures."""
    changed = [replace(unit, wear=wear) for unit, wear in zip(units, wears, strict=True)]
    return _calibrated(changed, _observed(units)[0]) if units else []


def aged(units: Sequence[Unit], days: float, renewals: Sequence[Sequence[float]]) -> list[Unit]:
    """The units `days` after the end of observation, if each is renewed on these days meanwhile."""
    later = [
        replace(u, ahead_days=days, past=replace(u.past, renewals=(*u.past.renewals, *its)))
        for u, its in zip(units, renewals, strict=True)
    ]
    return _calibrated(later, _observed(units)[0])


def with_units(models: Sequence[LineModel], units: Sequence[Unit]) -> list[LineModel]:
    """The models with their units replaced, in order."""
    each = iter(units)
    return [replace(model, units=tuple(next(each) for _ in model.units)) for model in models]


def assuming(wear: Wear, beta: float | None, effectiveness: float | None) -> Wear:
    given = {"beta": beta, "effectiveness": effectiveness}
    assumed: dict = {key: Estimate(value) for key, value in given.items() if value is not None}
    return replace(wear, **assumed)


def fit_fleet(
    history: History,
    progress: Progress = no_progress,
    *,
    only_group: int | None = None,
    by_component: bool = False,
) -> dict[int, LineModel]:
    """A model for each line that has been observed.

    A group is fitted by component if asked, or if most of its failures and renewals name one.
    """
    failures = history.failures()
    storm = in_storm(failures, history.observed_days)
    models: dict[int, LineModel] = {}
    groups = np.unique(history.group) if only_group is None else [only_group]
    for done, group in enumerate(groups):
        progress(done / len(groups), "Fitting the lines")
        member = (history.group == group) & (history.observed_days > 0)
        if member.any():
            ours = member[failures.line]
            fitted = _fit_lines(history, member, failures[ours], storm[ours], by_component)
            models |= {model.line: model for model in fitted}
    return models


@dataclass(frozen=True)
class _Stream:
    """One fit, and the lines and component that its units stand for."""

    fit: GroupFit
    lines: np.ndarray
    component: int
    pasts: list[Past]


def _fit_lines(
    history: History, member: np.ndarray, failures: Events, storm: np.ndarray, by_component: bool
) -> list[LineModel]:
    lines = np.flatnonzero(member)
    preventable = failures.preventable & ~storm
    streams = []
    for component, owners, events in _sources(history, member, failures[preventable], by_component):
        streams += _fit_streams(history, owners, component, events)
    plain = [Past(history.start[i], history.end[i], math.nan, ()) for i in lines]
    outside = failures[~preventable]
    everything = list(streams)
    if len(outside):
        unit = np.searchsorted(lines, outside.line)
        fit = fit_group(plain, history.length_km[lines], unit, outside.day, may_wear=False)
        everything.append(_Stream(fit, lines, WHOLE_LINE, plain))

    # All of a line's failures set its level; the separate fits only share that level out.
    size = len(history.start)
    prior, posterior = np.zeros((2, size))
    own = []
    for stream in everything:
        before, after = stream.fit.likelihood.posterior(stream.fit.point)
        # Half a failure in its time, or in a year if that is longer, stands in for none at all.
        none = min(stream.fit.wear.span_days / YEAR_DAYS, 1) / len(streams)
        weight = 1.0 if stream.fit.wear.failures else 1e-9 if len(failures) else none
        prior[stream.lines] += weight * before
        posterior[stream.lines] += weight * after
        own.append(weight * after)
    counts = np.bincount(failures.line, minlength=size).astype(float)
    to_count = counts / np.maximum(posterior, 1e-300)
    clustering, storminess, year_spread = _spreads(everything, own, to_count, failures)
    levels = credible_levels(counts[lines], prior[lines], clustering[lines])
    factor = np.zeros(size)
    factor[lines] = levels.mean / posterior[lines]

    units: dict[int, list[Unit]] = {line: [] for line in lines.tolist()}
    external = np.zeros(size)
    for stream, after in zip(everything, own, strict=True):
        model, wear = stream.fit.likelihood, stream.fit.wear
        unseasoned = model.shares(stream.fit.point) / wear.season[model.cells.month % 12]
        due = after * factor[stream.lines] * np.bincount(model.cells.unit, unseasoned, model.units)
        if stream.pasts is plain:
            external[lines] = due / history.observed_days[lines]
            continue
        ages = stream.fit.start_ages_days
        bare = [
            Unit(line, stream.component, wear, stream.pasts[i], int(model.counts[i]), ages[i])
            for i, line in enumerate(stream.lines.tolist())
        ]
        for made in _calibrated(bare, due):
            units[made.line].append(made)
    group = Group(
        len(lines),
        len(failures),
        int(storm.sum()),
        float(history.observed_days[lines].sum()),
        everything[-1].fit.wear.season,
        float(clustering.min()),
        storminess,
        year_spread,
        levels.selected,
    )
    spread = (np.sqrt(levels.variance) / levels.mean).tolist()
    return [
        LineModel(line, group, tuple(units[line]), float(external[line]), spread[index])
        for index, line in enumerate(units)
    ]


def _sources(
    history: History, member: np.ndarray, failures: Events, by_component: bool
) -> list[tuple[int, np.ndarray, Events]]:
    """Each thing to fit: its component code, the lines that have it, and its failures."""
    lines = np.flatnonzero(member)
    renewed = history.renewal_records
    renewed = renewed[member[renewed.line] & (renewed.day < history.as_of)]
    named = [2 * (e.component != WHOLE_LINE).sum() > len(e) for e in (failures, renewed)]
    if not (by_component or all(named)):
        return [(WHOLE_LINE, lines, failures)]
    sources = []
    for code in np.unique(failures.component[failures.component != WHOLE_LINE]).tolist():
        events = failures[failures.component == code]
        owners = np.union1d(np.intersect1d(list(history.parts.get(code, ())), lines), events.line)
        sources.append((code, owners.astype(int), events))
    return [*sources, (UNNAMED, lines, failures[failures.component == WHOLE_LINE])]


def _past(history: History, line: int, component: int, renewals: list[float]) -> Past:
    start, end = float(history.start[line]), float(history.end[line])
    origin = history.parts.get(component, {}).get(line, math.nan)
    if not origin < end:
        origin = float(history.commissioned[line])
    if origin > start:
        # Fitted anew during the records: what came before is of unknown age, and this renewed it.
        renewals, origin = sorted({*renewals, origin} if origin < end else renewals), math.nan
    if math.isnan(origin) and renewals and renewals[0] <= start:
        origin = renewals[0]
    return Past(start, end, origin, tuple(day for day in renewals if not day <= origin))


def _fit_streams(
    history: History, lines: np.ndarray, component: int, failures: Events
) -> list[_Stream]:
    """Fit the lines together, except any with ample data that clearly differs from the rest."""
    renewals = history.renewals_of(component)
    first, last = (np.searchsorted(renewals.line, lines, side) for side in ("left", "right"))
    days = renewals.day.tolist()
    pasts = [
        _past(history, line, component, days[low:high])
        for line, low, high in zip(lines.tolist(), first, last, strict=True)
    ]

    def fitted(chosen: np.ndarray) -> _Stream:
        ours = failures[np.isin(failures.line, lines[chosen])]
        its = [pasts[index] for index in chosen]
        unit = np.searchsorted(lines[chosen], ours.line)
        fit = fit_group(its, history.length_km[lines[chosen]], unit, ours.day)
        return _Stream(fit, lines[chosen], component, its)

    whole = fitted(np.arange(len(lines)))
    if len(lines) < 2 or whole.fit.wear.too_thin:
        return [whole]
    model, wear = whole.fit.likelihood, whole.fit.wear
    scores = np.abs(model.own_wear_scores(whole.fit.point)) / math.sqrt(wear.clustering)
    scores[model.counts < _AMPLE_FAILURES] = 0
    # The bar rises with the number of lines, so that chance alone singles out none.
    bar = math.sqrt(2 * math.log(len(lines)) + 8)
    likeliest = np.argsort(-scores)[: min(_MOST_OWN_FITS, max(len(lines) // 3, 1))]
    suspects = {index: fitted(np.array([index])) for index in likeliest[scores[likeliest] > bar]}
    if not suspects:
        return [whole]
    # A suspect is judged against the others alone, whose fit it would otherwise pull its way.
    rest = fitted(np.setdiff1d(np.arange(len(lines)), list(suspects)))
    apart = {index: one for index, one in suspects.items() if departure(one.fit, rest.fit) > bar}
    if len(apart) < len(suspects):
        rest = fitted(np.setdiff1d(np.arange(len(lines)), list(apart))) if apart else whole
    return [rest, *apart.values()]


def _spreads(
    streams: Sequence[_Stream], means: Sequence[np.ndarray], to_count: np.ndarray, failures: Events
) -> tuple[np.ndarray, float, float]:
    """How much counts vary about the fit: by month on each line, by month, and by year."""
    by_line = np.ones(len(to_count))
    if not len(failures):
        return by_line, 1.0, _ASSUMED_YEAR_SPREAD
    first = min(stream.fit.likelihood.cells.month.min() for stream in streams)
    months = max(stream.fit.likelihood.cells.month.max() for stream in streams) - first + 1
    lines = np.unique(failures.line)
    expected = np.zeros((len(lines), months))
    for stream, mean in zip(streams, means, strict=True):
        model = stream.fit.likelihood
        line = stream.lines[model.cells.unit]
        due = model.shares(stream.fit.point) * mean[model.cells.unit] * to_count[line]
        row = np.minimum(np.searchsorted(lines, line), len(lines) - 1)
        expected += np.bincount(
            row * months + model.cells.month - first, due, expected.size
        ).reshape(expected.shape)
    cells = np.searchsorted(lines, failures.line) * months + month_number(failures.day) - first
    seen = np.bincount(cells, minlength=expected.size).reshape(expected.shape)
    # Sharing out a line's own count leaves a variance of e·(1 − e/n) in each of its cells.
    poisson = (expected * (1 - expected / seen.sum(axis=1, keepdims=True))).sum(axis=1)
    squares = ((seen - expected) ** 2).sum(axis=1)
    # The lines share one figure, unless a burst on one of them would set it for all.
    alone = (squares > squares.sum() / 3) & (squares * poisson.sum() > 4 * poisson * squares.sum())
    clustering = max(float(squares[~alone].sum() / max(poisson[~alone].sum(), 1)), 1)
    by_line *= clustering
    by_line[lines[alone]] = np.maximum(squares / np.maximum(poisson, 1), clustering)[alone]
    storminess = max(dispersion(seen.sum(axis=0), expected.sum(axis=0), 1)[0], clustering)
    years = np.arange(months)[::-1] // 12
    due, had = (np.bincount(years, table.sum(axis=0)) for table in (expected, seen))
    freedom = max((failures.day.max() - failures.day.min()) / YEAR_DAYS - 1, 0)
    excess = max(float(((had - due) ** 2 - storminess * due).sum() / (due**2).sum()), 0)
    variance = (freedom * excess + _ASSUMED_YEAR_SPREAD**2) / (freedom + 1)
    return by_line, storminess, math.sqrt(variance)
