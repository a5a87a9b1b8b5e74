"""Saying which of a failure's costs were taken from the log."""

from collections.abc import Sequence

from lineward.analysis.failures.recorded import RecordedMeans
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.notes.codes import Assumption
from lineward.domain.notes.note import Note


def on_repairs(fleet: Fleet, lines: Sequence[int]) -> list[Note]:
    """Return a note on these lines, which have no cost of a repair set."""
    return _noted(Assumption.REPAIR_FROM_LOG, fleet, list(lines), fleet.recorded_cost)


def on_energy(fleet: Fleet, lines: Sequence[int]) -> list[Note]:
    """Return a note on those of these lines whose energy comes from the log."""
    lines = [line for line in lines if fleet.energy_from_log_kwh(line) is not None]
    return _noted(Assumption.ENERGY_FROM_LOG, fleet, lines, fleet.recorded_energy_kwh)


def _noted(code: Assumption, fleet: Fleet, lines: list[int], means: RecordedMeans) -> list[Note]:
    if not (lines and means.count):
        return []
    figures = {"mean": means.by_line[lines].mean(), "lines": len(lines), "recorded": means.count}
    return [Note(code, currency=fleet.currency, is_pooled=len(fleet.lines) > 1, **figures)]
