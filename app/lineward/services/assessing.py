"""Assessing a line, a component or a group, and forecasting the fleet."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from lineward.analysis import indices, published
from lineward.analysis.empirical import DECREASING, INCREASING, NO_EVIDENCE
from lineward.analysis.forecast import Backtest, Forecast, backtest, forecast
from lineward.analysis.history import Events, History
from lineward.analysis.pooled import LineModel, Unit, fit_fleet
from lineward.analysis.sample import Sample
from lineward.domain import clock, formats
from lineward.domain.errors import InputError, NoEstimateError, Progress, no_progress
from lineward.domain.fields import Field
from lineward.domain.names import name_key
from lineward.domain.plans import PUBLISHED, STANDARD
from lineward.services.causes import Breakdown, breakdown, breakdown_json
from lineward.services.cautions import model_cautions
from lineward.services.fleet import Fleet, load_fleet
from lineward.services.workspace import Workspace

HORIZON = Field("days", "Horizon", "days", "whole", low=1, high=3660, required=True)


@dataclass(frozen=True)
class Scope:
    """What to assess: a line, or else a named group. `causes` holds ids, with 0 for none given."""

    line_id: int | None = None
    group: str = ""
    component: str = ""
    method: str = STANDARD
    first_day: date | None = None
    as_of: date | None = None
    causes: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Assessment:
    """`history` holds only what is in scope. `peers` are the models of the whole group."""

    scope: Scope
    fleet: Fleet
    title: str
    history: History
    models: list[LineModel]
    peers: list[LineModel]
    causes: Breakdown

    @cached_property
    def failures(self) -> Events:
        return self.history.failures()

    @cached_property
    def operating_days(self) -> Sample:
        """Within a chosen period, a stretch that began before it is entered late."""
        seen = self.history.observed_days > 0
        before = replace(
            self.history,
            start=self.fleet.history.start,
            end=np.where(seen, self.history.start, -np.inf),
        )
        return indices.operating_days(self.history, self.failures, before.failures())

    @property
    def forced_records(self) -> int:
        return len(self.history.observed(self.history.forced))

    @property
    def days_from_start(self) -> np.ndarray:
        return self.failures.day - self.history.start[self.failures.line]

    @property
    def is_published(self) -> bool:
        return self.scope.method == PUBLISHED

    @cached_property
    def standard_indices(self) -> indices.Indices:
        return indices.standard(self.history, self.failures)

    @cached_property
    def indices(self) -> indices.Indices:
        if not self.is_published:
            return self.standard_indices
        return indices.published(self.days_from_start, indices.repair_days(self.failures))

    def published_fit(self) -> published.PublishedFit:
        return published.fit(self.days_from_start)

    @property
    def units(self) -> list[Unit]:
        """One unit for each separate fit, the one that matters most first."""
        distinct = {id(unit.wear): unit for model in self.models for unit in model.units}
        rank = {INCREASING: 0, DECREASING: 1, NO_EVIDENCE: 2}
        many = len(self.models) > 1
        return sorted(
            distinct.values(),
            key=lambda u: (many and u.wear.units == 1, rank[u.wear.verdict], -u.wear.failures),
        )


def assess(workspace: Workspace, scope: Scope, progress: Progress = no_progress) -> Assessment:
    fleet = load_fleet(workspace, scope.as_of)
    history = fleet.history
    if scope.line_id in fleet.number:
        number = fleet.number[scope.line_id or 0]
        title, group = fleet.lines[number].name, int(history.group[number])
        member = np.arange(len(fleet.lines)) == number
    elif scope.group in fleet.group_names:
        title, group = f"Group {scope.group}", fleet.group_names.index(scope.group)
        member = history.group == group
        if scope.method == PUBLISHED:
            raise InputError("The published method fits one line. Choose a line.", "method")
    else:
        raise InputError("There is no such line or group. Choose one from the list.", "line")
    if scope.first_day:
        history = history.between(clock.day_number(scope.first_day), history.as_of)
    if not history.observed_days[member].any():
        since = formats.day(clock.from_day_number(history.start[member].min()))
        raise InputError(
            f"{title} is observed from {since}, which leaves no time before "
            f"{formats.day(fleet.as_of)} or its retirement. Choose other dates, or correct its "
            "records-from date.",
            "as_of",
        )
    if scope.causes is not None:
        history = replace(
            history, forced=history.forced[np.isin(history.forced.cause, scope.causes)]
        )
    code = _component_code(fleet, scope.component, member) if scope.component else None
    key = ("fit", group, code is not None, fleet.as_of, scope.first_day, scope.causes)
    fitted = workspace.remembered(
        key, lambda: fit_fleet(history, progress, only_group=group, by_component=code is not None)
    )
    peers = list(fitted.values())
    if code is not None:
        title = f"{title}: {fleet.component_names[code]}"
        history = replace(history, forced=history.forced[history.forced.component == code])
        peers = [
            replace(model, units=units, external_rate_per_day=0.0)
            for model in peers
            if (units := tuple(unit for unit in model.units if unit.component == code))
        ]
    causes = breakdown(fleet, member, None if history is fleet.history else history)
    history = replace(history, end=np.where(member, history.end, history.start))
    models = [model for model in peers if member[model.line]]
    return Assessment(scope, fleet, title, history, models, peers, causes)


def _component_code(fleet: Fleet, name: str, member: np.ndarray) -> int:
    theirs = sorted({code for line, code in fleet.components if member[line]})
    for code in theirs:
        if name_key(fleet.component_names[code]) == name_key(name):
            return code
    known = ", ".join(fleet.component_names[code] for code in theirs) or "none"
    raise InputError(f'There is no component named "{name}" here. There are: {known}.', "component")


def assessment_json(result: Assessment) -> dict[str, Any]:
    def figures(found: indices.Indices) -> dict[str, Any]:
        return {key: getattr(found, key) for key in ("mtbf_days", "mttr_days", "availability")}

    fits = [
        {
            "component": result.fleet.component_name(unit.component) or None,
            "alpha": unit.alpha if len(result.models) == 1 and unit.wear.failures else None,
            "beta": unit.wear.beta.value,
            "beta_source": unit.wear.beta.source,
            "effectiveness": unit.wear.effectiveness.value,
            "effectiveness_source": unit.wear.effectiveness.source,
            "wear": unit.wear.verdict,
        }
        for unit in result.units
    ]
    main = fits[0] if fits else {"alpha": None, "beta": 1.0, "wear": NO_EVIDENCE}
    standard = figures(result.standard_indices) | {k: main[k] for k in ("alpha", "beta", "wear")}
    values = {
        "method": result.scope.method,
        "as_of": result.fleet.as_of,
        "forced_records": result.forced_records,
        "failures": len(result.failures),
        "momentary": len(result.history.momentary()),
    } | breakdown_json(result.causes)
    if not result.is_published:
        return values | standard | {"fits": fits}
    try:
        fit = result.published_fit()
        law = vars(fit) | {"wear": INCREASING if fit.beta > 1 else DECREASING}
    except NoEstimateError:
        law = {"alpha": None, "beta": None, "wear": NO_EVIDENCE}
    return values | figures(result.indices) | law | {"standard": standard}


def fleet_models(
    workspace: Workspace, fleet: Fleet, progress: Progress = no_progress
) -> list[LineModel]:
    """The model of each line in service."""
    serving = fleet.in_service()
    if not serving:
        raise NoEstimateError(
            f"No line in service has records from before {formats.day(fleet.as_of)}. Add or import "
            "lines, or choose a later date."
        )
    key = ("models", fleet.as_of)
    fitted = workspace.remembered(key, lambda: fit_fleet(fleet.history, progress))
    return [fitted[number] for number in serving]


@dataclass(frozen=True)
class FleetForecast:
    fleet: Fleet
    days: int
    models: list[LineModel]
    forecast: Forecast

    @property
    def cautions(self) -> list[str]:
        return model_cautions(self.fleet, self.models)

    def rows(self) -> list[tuple[str, float, int, int]]:
        found = self.forecast
        columns = found.expected.tolist(), found.low.tolist(), found.high.tolist()
        return list(
            zip([self.fleet.lines[m.line].name for m in self.models], *columns, strict=True)
        )


def forecast_fleet(
    workspace: Workspace, as_of: date | None, days: int = 365, progress: Progress = no_progress
) -> FleetForecast:
    """The failures to expect if nothing is renewed."""
    days = HORIZON.checked(days)
    fleet = load_fleet(workspace, as_of)
    models = fleet_models(workspace, fleet, progress)
    return FleetForecast(fleet, days, models, forecast(models, fleet.history.as_of, days))


def forecast_json(result: FleetForecast) -> dict[str, Any]:
    keys = ("line", "expected_failures", "low", "high")
    total = result.forecast.total
    return {
        "as_of": result.fleet.as_of,
        "days": result.days,
        "fleet": {"expected_failures": total.expected, "low": total.low, "high": total.high},
        "lines": [dict(zip(keys, row, strict=True)) for row in result.rows()],
        "cautions": result.cautions,
    }


def check_forecast(
    workspace: Workspace, as_of: date | None, progress: Progress = no_progress
) -> tuple[Fleet, Backtest]:
    """Hide the last year and forecast it."""
    fleet = load_fleet(workspace, as_of)
    return fleet, workspace.remembered(
        ("check", fleet.as_of), lambda: backtest(fleet.history, progress)
    )
