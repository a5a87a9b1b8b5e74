"""Figures of an interruption that the register suggests, until someone gives the real ones."""

from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo

from lineward.domain.interruptions import Interruption, completed
from lineward.domain.register import Line

_KWH_PER_MW_MINUTE = 1000 / 60


def suggested_customers(record: Interruption, line: Line) -> int | None:
    """A trip cuts off the whole line. Planned work seldom does."""
    return None if record.planned else line.customers or None


def suggested_energy(record: Interruption, line: Line) -> float | None:
    """The line's average power, times the duration, times the share of customers that is out.

    Where the register gives the line no customers, those of the record are taken for all of them.
    """
    if not line.power_mw or record.duration_min is None:
        return None
    whole_line_min = record.duration_min
    if record.customers is not None and (served := max(line.customers or 0, record.customers)):
        lost = record.customer_minutes
        whole_line_min = (record.customers * record.duration_min if lost is None else lost) / served
    elif record.customers == 0:
        whole_line_min = 0
    return round(line.power_mw * whole_line_min * _KWH_PER_MW_MINUTE, 1)


def with_estimates(
    record: Interruption, line: Line, zone: ZoneInfo | None, wanted: tuple[str, ...]
) -> Interruption:
    """The record completed, with the `wanted` figures suggested afresh and marked as estimates."""
    values: dict[str, Any] = dict.fromkeys(wanted)
    if "customers" in wanted:
        values["customers"] = suggested_customers(record, line)
    record = completed(replace(record, **values), zone)
    if "energy_kwh" in wanted:
        record = replace(record, energy_kwh=suggested_energy(record, line))
    marked = {*record.estimated, *wanted}
    known = sorted(key for key in marked if getattr(record, key) is not None)
    return replace(record, estimated=tuple(known))
