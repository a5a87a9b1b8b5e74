"""Saying which of a failure's costs were taken from the log."""

from collections.abc import Sequence

from lineward.analysis.fleet.snapshot import Fleet
from lineward.support.text.formats import count, money, number, rounded


def sentences(
    fleet: Fleet, lines: Sequence[int], *, repairs: bool, energy: bool = True
) -> list[str]:
    """Return one on these lines' `repairs`, and one on the `energy` of those with no power."""
    notes, how = [], "by component where one is named"
    if len(fleet.lines) > 1:
        how += ", and drawn towards like lines"
    if repairs and lines and fleet.recorded_cost.count:
        mean = money(float(fleet.recorded_cost.by_line[list(lines)].mean()), fleet.currency)
        where = "" if len(lines) == 1 else f" on {count(len(lines), 'line')}"
        notes.append(
            f"A repair costs {mean} on average{where}. None is set, so that is the mean of the "
            f"log's {count(fleet.recorded_cost.count, 'recorded cost')}, {how}."
        )
    unpowered = [line for line in lines if fleet.energy_from_log_kwh(line) is not None]
    if energy and unpowered:
        mean = number(rounded(float(fleet.recorded_energy_kwh.by_line[unpowered].mean()), 4))
        where = "" if len(lines) == 1 else f" on {count(len(unpowered), 'line')}"
        notes.append(
            f"A failure loses {mean} kWh on average{where}. No average power is set, so that is "
            f"the mean of the log's {count(fleet.recorded_energy_kwh.count, 'recorded figure')}, "
            f"{how}."
        )
    return notes
