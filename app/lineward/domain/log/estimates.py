"""Figures of an interruption that the register suggests, until someone gives the real ones."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo

from lineward.domain.log.interruptions import Interruption, completed
from lineward.domain.register.lines import Line

_KWH_PER_MW_MINUTE = 1000 / 60


def suggested_customers(
    record: Interruption, line: Line, still_out: Iterable[Interruption] = ()
) -> int | None:
    """Suggest the whole line's customers, less those out already, or None for planned work.

    A trip cuts off the whole line, which planned work seldom does.
    """
    if record.planned or not line.customers:
        return None
    earlier = (
        other.customers_out or 0
        for other in still_out
        if other.line_id == line.id and other.id != record.id and other.start <= record.start
    )
    return max(line.customers - sum(earlier), 0)


def suggested_energy(record: Interruption, line: Line) -> float | None:
    """Return the line's average power × the duration × the share of its customers that is out.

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
    record: Interruption,
    line: Line,
    zone: ZoneInfo | None,
    wanted: tuple[str, ...],
    still_out: Iterable[Interruption] = (),
) -> Interruption:
    """Complete a record, with the `wanted` figures suggested afresh and marked as estimates."""
    values: dict[str, Any] = dict.fromkeys(wanted)
    if "customers" in wanted:
        values["customers"] = suggested_customers(record, line, still_out)
    record = completed(replace(record, **values), zone)
    if "energy_kwh" in wanted:
        record = replace(record, energy_kwh=suggested_energy(record, line))
    marked = {*record.estimated, *wanted}
    known = sorted(key for key in marked if getattr(record, key) is not None)
    return replace(record, estimated=tuple(known))
