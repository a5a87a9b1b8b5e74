"""Figures of an interruption that the register suggests, until someone gives the real ones."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo

from lineward.domain.log.interruptions import Interruption, completed
from lineward.domain.register.lines import Line
from lineward.support.text.names import name_key

_KWH_PER_MW_MINUTE = 1000 / 60


def suggested_customers(
    record: Interruption, line: Line, still_out: Iterable[Interruption], behind_device: int | None
) -> int | None:
    """Suggest the device's customers, or else the whole line's, less those out already.

    Planned work seldom cuts off them all, so it gets no suggestion.
    """
    if record.planned or not (cut_off := behind_device or line.customers):
        return None
    earlier = [
        other
        for other in still_out
        if other.line_id == line.id and other.id != record.id and other.start <= record.start
    ]
    within = [one for one in earlier if name_key(one.device) == name_key(record.device)]
    left = cut_off - sum(one.customers_out or 0 for one in within)
    if earlier and line.customers:
        left = min(left, line.customers - sum(one.customers_out or 0 for one in earlier))
    return max(left, 0)


def suggested_energy(record: Interruption, line: Line) -> float | None:
    """Return the line's average power × the duration × the share of its customers that is out.

    Where the register gives the line no customers, those of the record are taken for all of them,
    unless it names a device, which may have cut off any share.
    """
    is_unknown_part = record.device and not (line.customers and record.customers is not None)
    if not line.power_mw or record.duration_min is None or is_unknown_part:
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
    behind_device: int | None = None,
) -> Interruption:
    """Complete a record, with the `wanted` figures suggested afresh and marked as estimates.

    `behind_device` is the number of customers whom its device cuts off, if that is known.
    """
    values: dict[str, Any] = dict.fromkeys(wanted)
    if "customers" in wanted:
        values["customers"] = suggested_customers(record, line, still_out, behind_device)
    record = completed(replace(record, **values), zone)
    if "energy_kwh" in wanted:
        record = replace(record, energy_kwh=suggested_energy(record, line))
    marked = {*record.estimated, *wanted}
    known = sorted(key for key in marked if getattr(record, key) is not None)
    return replace(record, estimated=tuple(known))
