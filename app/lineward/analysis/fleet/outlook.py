"""The failures that each line in service can expect, by name."""

from dataclasses import dataclass

from lineward.analysis.fleet.cautions import model_cautions
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.wear.forecast import Forecast
from lineward.analysis.wear.models import LineModel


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
        """Each line's name, its expected failures, and the ends of their 90% interval."""
        names = [self.fleet.lines[model.line].name for model in self.models]
        forecast = self.forecast
        columns = forecast.expected.tolist(), forecast.low.tolist(), forecast.high.tolist()
        return list(zip(names, *columns, strict=True))
