"""Saying which of a failure's costs were taken from the log."""

from collections.abc import Sequence

from lineward.analysis.failures.recorded import RecordedMeans
from lineward.analysis.fleet.snapshot import Fleet
from lineward.support.text.formats import count, money, number


def on_repairs(fleet: Fleet, lines: Sequence[int]) -> list[str]:
    """Return a sentence on these lines, which have no cost of a repair set."""
    means = fleet.recorded_cost
    if not (lines and means.count):
        return []
    mean = money(float(means.by_line[list(lines)].mean()), fleet.currency)
    return [_sentence(fleet, f"A repair costs {mean}", len(lines), "cost", means)]


def on_energy(fleet: Fleet, lines: Sequence[int]) -> list[str]:
    """Return a sentence on those of these lines whose energy comes from the log."""
    means = fleet.recorded_energy_kwh
    if not (lines := [line for line in lines if fleet.energy_from_log_kwh(line) is not None]):
        return []
    lead = f"A failure loses {number(float(means.by_line[list(lines)].mean()))} kWh"
    return [_sentence(fleet, lead, len(lines), "average power", means)]


def _sentence(fleet: Fleet, lead: str, lines: int, unset: str, means: RecordedMeans) -> str:
    where = f" on {count(lines, 'line')}" if lines > 1 else ""
    how = ", drawn towards like lines" if len(fleet.lines) > 1 else ""
    return (
        f"{lead} on average{where}. The register gives no {unset}, so this is the mean of the "
        f"{number(means.count)} that the log records{how}."
    )
