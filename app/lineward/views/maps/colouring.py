"""What the map's stretches are coloured by. Heat sets the width too, for any who see no colour."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from lineward.analysis.fleet.mapping.tallies import StretchTally
from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.register.causes import FAMILIES, FAMILY_COLOURS
from lineward.services.reliability.outlook import FleetForecast
from lineward.support.diagram import LEVELS
from lineward.support.maps import Look
from lineward.views.colours import round_steps, step_names

FAILURES, MINUTES, CAUSE = "failures", "minutes", "cause"
FORECAST, WORK, PLAN = "forecast", "work", "plan"
COLOURINGS = {
    FAILURES: "Failures",
    MINUTES: "Customer-minutes",
    CAUSE: "Main cause",
    FORECAST: "Forecast failures",
    WORK: "Work on the calendar",
    PLAN: "Work in the plan",
}
_SOONER_THAN_DAYS = {"Later": np.inf, "Within 6 months": 183, "Within 30 days, or overdue": 30}


class Colours(NamedTuple):
    """`look` and `weight` are by stretch. A look of −1 is for want of a figure.

    The greater its weight, the sooner a stretch is named.
    """

    looks: list[Look]
    look: np.ndarray
    weight: np.ndarray


def by_amount(values: np.ndarray, in_scale: np.ndarray, *, whole: bool = False) -> Colours:
    """Colour by values that may be NaN, on a scale that suits those which `in_scale` marks."""
    steps = round_steps(values[in_scale], LEVELS - 2, whole=whole)
    names = ["None", *step_names(steps, whole=whole)]
    look = np.where(values > 0, np.searchsorted(steps, values, "right") + 1, 0)
    looks = [Look(name, level) for level, name in enumerate(names)]
    return Colours(looks, np.where(np.isnan(values), -1, look), np.nan_to_num(values))


def by_cause(tally: StretchTally, shown: np.ndarray) -> Colours:
    present, families = np.unique(tally.main_family[shown & (tally.main_family >= 0)]), [*FAMILIES]
    looks = [Look(families[n].capitalize(), 2, FAMILY_COLOURS[families[n]]) for n in present]
    look = np.where(tally.main_family < 0, 0, present.searchsorted(tally.main_family) + 1)
    look[np.isnan(tally.failures)] = -1
    return Colours([Look("No failure", 0), *looks], look, np.nan_to_num(tally.failures))


def by_work(jobs: Sequence[Sequence[WorkJob]], today: date) -> Colours:
    """Colour each stretch by how soon the first of its jobs begins."""
    days = np.array([min((_days_to(one, today) for one in own), default=np.nan) for own in jobs])
    look = np.sum([days < limit for limit in _SOONER_THAN_DAYS.values()], axis=0)
    looks = [Look("No work", 0), *(Look(name, n) for n, name in enumerate(_SOONER_THAN_DAYS, 2))]
    used = np.union1d(look, [0])
    return Colours([looks[n] for n in used], used.searchsorted(look), look.astype(float))


def _days_to(one: WorkJob, today: date) -> int:
    return (min(one.first_day, one.job.deadline or date.max) - today).days


def expected(tally: StretchTally, forecast: FleetForecast | None) -> np.ndarray:
    """Return a row of each stretch's expected failures, and one of its customer-minutes."""
    found: dict[tuple[int, str | None], tuple[float, float | None]] = {}
    fleet, layout, stretches = tally.atlas.fleet, tally.atlas.layout, tally.stretches
    if forecast and not forecast.is_too_short and tally.by_zone:
        for row in forecast.zones.rows:
            found[row.line_id, row.zone] = row.expected_failures, row.customer_minutes
    elif forecast and not forecast.is_too_short:
        figures = zip(forecast.forecast.expected.tolist(), forecast.customer_minutes, strict=True)
        for model, own in zip(forecast.models, figures, strict=True):
            found[forecast.fleet.lines[model.line].id, None] = own
    keys = (
        (fleet.lines[line].id, layout.names[zone] if layout and zone >= 0 else None)
        for line, zone in zip(stretches.line.tolist(), stretches.zone.tolist(), strict=True)
    )
    return np.array([found.get(key, (None, None)) for key in keys], float).T
