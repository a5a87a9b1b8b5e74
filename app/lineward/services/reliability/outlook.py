"""The failures that each line in service can expect, by name."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from lineward.analysis.fleet.cautions import model_cautions
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.fleet.zoning.outlook import ZoneOutlook, zone_outlook
from lineward.analysis.model.forecast import YEAR_AHEAD_DAYS, Forecast, expected_ahead
from lineward.analysis.model.line import LineModel, is_too_short
from lineward.analysis.model.years import beside_record, years_ahead
from lineward.domain.notes.codes import Caution
from lineward.domain.notes.note import Note
from lineward.domain.plans.years import Years
from lineward.domain.register.selection import Selection
from lineward.support.text.formats import rounded

_NOTABLE_SHARE = 0.02


class LineForecast(NamedTuple):
    """`low` and `high` are the ends of the 90% interval."""

    line: str
    expected_failures: float
    low: int
    high: int


class DistrictForecast(NamedTuple):
    """The sums over a district's lines. Those that are in no district have None for its name."""

    district: str | None
    lines: int
    expected_failures: float
    customer_minutes: float | None


@dataclass(frozen=True)
class FleetForecast:
    """The `models` are those of the `selection`.

    The total leaves out the `unlisted_failures`, which are of lines not yet in the log.
    """

    fleet: Fleet
    selection: Selection
    days: int
    models: list[LineModel]
    forecast: Forecast
    unlisted_failures: float

    @property
    def cautions(self) -> list[Note]:
        cautions = model_cautions(self.fleet, self.models)
        is_notable = self.unlisted_failures > _NOTABLE_SHARE * self.forecast.total.expected
        if is_notable and not self.is_too_short:
            more = self.unlisted_failures
            total = self.forecast.total.expected + more
            figures = {"failures": rounded(more, 2), "total": rounded(total)}
            cautions.append(Note(Caution.UNLISTED_LINES, more / total, **figures))
        return cautions

    @property
    def is_too_short(self) -> bool:
        return is_too_short(self.models)

    @cached_property
    def years(self) -> Years:
        """Return the years on record, and at least one ahead."""
        history, expected = self.fleet.history, self.forecast.by_kind
        if self.days < YEAR_AHEAD_DAYS:
            expected = expected_ahead(self.models, history.as_of, YEAR_AHEAD_DAYS)
        return beside_record(history, self.models, years_ahead(expected, self.models))

    @cached_property
    def zones(self) -> ZoneOutlook:
        return zone_outlook(self.fleet, self.models, self.days)

    @property
    def customer_minutes(self) -> list[float | None]:
        """Return each line's customer-minutes, or None if nothing gives its customers."""
        minutes = zip(self.forecast.customer_minutes.tolist(), self.models, strict=True)
        return [one if one or model.group.spreads.minutes else None for one, model in minutes]

    def districts(self) -> list[DistrictForecast]:
        """Return the subtotals by district, or none if no line has a district."""
        ids = [self.fleet.lines[model.line].id for model in self.models]
        expected, minutes = self.forecast.expected, self.customer_minutes
        return [
            DistrictForecast(
                district or None,
                len(rows),
                float(expected[rows].sum()),
                sum(minutes[row] or 0 for row in rows) or None,
            )
            for district, rows in self.fleet.register.by_district(ids).items()
        ]

    def rows(self) -> list[LineForecast]:
        names = [self.fleet.lines[model.line].name for model in self.models]
        forecast = self.forecast
        columns = forecast.expected.tolist(), forecast.low.tolist(), forecast.high.tolist()
        return [LineForecast(*row) for row in zip(names, *columns, strict=True)]
