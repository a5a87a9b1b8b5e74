"""What a call that supply is back, or a corrected time, does to a record."""

from dataclasses import dataclass, replace
from datetime import datetime
from zoneinfo import ZoneInfo

from lineward.domain.log.estimates import with_estimates
from lineward.domain.log.interruptions import Interruption, end_of
from lineward.domain.log.steps import RestorationStep
from lineward.domain.register.lines import Line
from lineward.support.errors import InputError
from lineward.support.text import formats


@dataclass(frozen=True)
class News:
    """At `end`, so many customers are `back`, or all of them. A blank changes nothing.

    `customers` corrects the number who were off at first.
    """

    end: datetime
    back: int | None = None
    cause: str = ""
    location: str = ""
    remark: str = ""
    customers: int | None = None


def restored(record: Interruption, line: Line, news: News, zone: ZoneInfo | None) -> Interruption:
    """Return the record with one more step or, once the last customer is back, with its end."""
    record = replace(
        record,
        cause=news.cause.strip() or record.cause,
        location=news.location.strip() or record.location,
        notes="; ".join(filter(None, (record.notes, news.remark.strip()))),
    )
    if news.customers is not None:
        estimated = tuple(key for key in record.estimated if key != "customers")
        record = replace(record, customers=news.customers, estimated=estimated)
    if news.back and record.customers is None:
        record = with_estimates(record, line, zone, ("customers",))
    if news.back and news.back != _still_out(record, news.back):
        record = replace(record, steps=(*record.steps, RestorationStep(news.end, news.back)))
    else:
        record = replace(record, end=news.end)
    lacks_energy = record.energy_kwh is None and not record.planned
    try:
        return with_estimates(record, line, zone, ("energy_kwh",) if lacks_energy else ())
    except InputError as error:
        key = "customers" if error.key == "customers" else "end"
        raise InputError(f"{record.line}: {error}", key) from None


def retimed(
    record: Interruption,
    line: Line,
    start: datetime | None,
    end: datetime | None,
    zone: ZoneInfo | None,
) -> Interruption:
    """Return the record with another start, end or both. A reclose stays one."""
    start = start or record.start
    if end is None and record.duration_min is not None:
        end = end_of(record, zone) if record.duration_min else start
    record = replace(record, start=start, end=end, duration_min=None)
    return with_estimates(record, line, zone, tuple({"energy_kwh"} & set(record.estimated)))


def _still_out(record: Interruption, back: int) -> int:
    if (out := record.customers_out) is None:
        raise InputError("A step needs the customers who lost supply. Give them.", "customers")
    if back > out:
        raise InputError(
            f"Only {formats.count(out, 'customer')} can come back. Correct this, or those who "
            "lost supply.",
            "back",
        )
    return out
