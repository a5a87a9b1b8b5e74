"""The zones of some lines by name, with what each can expect."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.model.forecast import YEAR_AHEAD_DAYS, expected_ahead
from lineward.analysis.model.line import LineModel, is_too_short
from lineward.analysis.model.zones import CUSTOMERS, FAILURES, MINUTES
from lineward.domain.register.causes import FAMILIES
from lineward.support.floats import TINY


class ZoneForecast(NamedTuple):
    """A `zone` may be `REST`. The figures are None where nothing gives them.

    `customers` and their mean `minutes` off supply are those of one fault. `families` has each
    family's share of the zone's failures with no work in effect, in the order of `FAMILIES`.
    """

    line_id: int
    line: str
    zone: str
    length_km: float | None
    is_estimated: bool
    length_share: float
    recorded_failures: int
    expected_failures: float
    customer_minutes: float | None
    customers: float | None
    minutes: float | None
    families: np.ndarray


@dataclass(frozen=True)
class ZoneOutlook:
    """The `rows` are the worst first. `unplaced` counts the lines' failures in no known zone."""

    fleet: Fleet
    models: list[LineModel]
    days: int
    rows: list[ZoneForecast]
    unplaced: int

    @property
    def is_too_short(self) -> bool:
        return is_too_short(self.models)

    @property
    def has_minutes(self) -> bool:
        return any(row.customer_minutes for row in self.rows)

    def share_of(self, rows: Sequence[ZoneForecast]) -> float:
        """Return their share of the customer-minutes or, if those are unknown, of the failures."""
        key = "customer_minutes" if self.has_minutes else "expected_failures"
        own, whole = (sum(getattr(row, key) or 0 for row in each) for each in (rows, self.rows))
        return own / whole if whole else 0.0


def zone_outlook(
    fleet: Fleet, models: Sequence[LineModel], days: int = YEAR_AHEAD_DAYS
) -> ZoneOutlook:
    models, rows = [model for model in models if model.zones], list[ZoneForecast]()
    if not models:
        return ZoneOutlook(fleet, [], days, [], 0)
    expected = expected_ahead(models, fleet.history.as_of, days, all_zones=True)
    family = np.array([[one.family == key for key in FAMILIES] for one in models[0].group.kinds])
    for place, model in enumerate(models):
        if (zones := model.zones) is None:
            continue
        failures, losses = expected.failures[place], expected.by_zone[place]
        line, faults = fleet.lines[model.line], np.maximum(losses[FAILURES], TINY)
        customers = losses[CUSTOMERS] / faults if model.customers.any() else faults * np.nan
        if zones.customers is not None:
            customers = np.where(np.isnan(zones.customers), customers, zones.customers)
        lost = losses[MINUTES] if model.customer_minutes.any() else faults * np.nan
        minutes = lost / faults / np.where((customers > 0) & (lost > 0), customers, np.nan)
        mix = zones.shares[FAILURES] * failures @ family
        columns = (
            zones.names,
            _known(zones.length_km),
            zones.is_estimated.tolist(),
            zones.length_share.tolist(),
            zones.failures.sum(axis=1).astype(int).tolist(),
            losses[FAILURES].tolist(),
            *map(_known, (lost, customers, minutes)),
            mix / np.maximum(mix.sum(axis=1, keepdims=True), TINY),
        )
        rows += [ZoneForecast(line.id, line.name, *row) for row in zip(*columns, strict=True)]
    rows.sort(key=lambda row: (-(row.customer_minutes or 0), -row.expected_failures))
    recorded = sum(len(model.kind_of_failure) for model in models)
    return ZoneOutlook(fleet, models, days, rows, recorded - sum(r.recorded_failures for r in rows))


def _known(values: np.ndarray) -> list[float | None]:
    return [None if value != value else value for value in values.tolist()]
