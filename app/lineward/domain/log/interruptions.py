"""An interruption and the rules that it must meet."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from lineward.domain.log.steps import RestorationStep, check_steps, momentary_steps, stepped_minutes
from lineward.domain.register.lines import Stored
from lineward.domain.register.network import zone_names, zones_text
from lineward.support import clock
from lineward.support.errors import InputError
from lineward.support.fields import Field, checked
from lineward.support.geo import position_text
from lineward.support.text import formats
from lineward.support.text.names import name_key, tidy

LONGEST_MIN = 100 * 365 * clock.DAY_MIN
_PLAUSIBLE_DAYS = {False: 3, True: 30}
_DUPLICATE_WITHIN = timedelta(minutes=5)

AMOUNT_FIELDS = (
    Field("customers", "Customers", kind="whole"),
    Field("customer_minutes", "Customer minutes"),
    Field("energy_kwh", "Undelivered energy", "kWh"),
    Field("cost", "Cost", "¤"),
)
SHARE = Field("share", "Share of the line treated", kind="share", high=1, hint="The whole line")
RECLOSED = "Reclosed by itself"
ESTIMABLE = {"customers": "customers", "energy_kwh": "energy"}
"""The figures that may be estimates, each with its name in a sentence."""
_POSITION = (
    Field("latitude", "Latitude", low=-90, high=90),
    Field("longitude", "Longitude", low=-180, high=180),
)
_DURATION = Field("duration_min", "Duration", "min", high=LONGEST_MIN)


@dataclass(frozen=True, kw_only=True)
class Interruption(Stored):
    """One record of the log. With neither end nor duration, the line is still out.

    Planned work may name the `action` that it did, on a `share` of the line: all of it if blank.
    With `steps`, `customers` are those off at first, and `customer_minutes` follow the steps.
    `estimated` names the figures that were suggested from the register, and not given by anyone.
    `device` is the one that tripped. For planned work it has the zones that were treated, or the
    sections that got a device, with semicolons between. `latitude` and `longitude` are in WGS 84.
    """

    line_id: int
    start: datetime
    end: datetime | None = None
    duration_min: float | None = None
    planned: bool = False
    renewal: bool = False
    component: str = ""
    cause: str = ""
    customers: int | None = None
    customer_minutes: float | None = None
    energy_kwh: float | None = None
    cost: float | None = None
    notes: str = ""
    reference: str = ""
    action: str = ""
    share: float | None = None
    location: str = ""
    steps: tuple[RestorationStep, ...] = ()
    crew: str = ""
    expected_end: datetime | None = None
    estimated: tuple[str, ...] = ()
    device: str = ""
    latitude: float | None = None
    longitude: float | None = None
    line: str = ""

    @property
    def coordinates(self) -> str:
        if self.longitude is None or self.latitude is None:
            return ""
        return position_text((self.longitude, self.latitude))

    @property
    def customers_out(self) -> int | None:
        """Return the number of customers whom no step has brought back."""
        return self.customers and self.customers - sum(step.customers for step in self.steps)

    def momentary_customers(self, momentary_min: float, zone: ZoneInfo | None) -> int:
        """Return those who were back within the threshold, at the end or by a step."""
        if self.duration_min is not None and self.duration_min <= momentary_min:
            return self.customers or 0
        steps = momentary_steps(self.steps, self.start, momentary_min, zone)
        return sum(step.customers for step in steps)

    def sustained_minutes(self, momentary_min: float, zone: ZoneInfo | None) -> float | None:
        """Return the customer-minutes of a record with steps, without its momentary customers'."""
        if self.duration_min is None:
            return None
        brief = momentary_steps(self.steps, self.start, momentary_min, zone)
        later = [step for step in self.steps if not any(step is one for one in brief)]
        customers = (self.customers or 0) - self.momentary_customers(momentary_min, zone)
        return stepped_minutes(later, self.start, self.duration_min, customers, zone)


@dataclass(frozen=True, kw_only=True)
class Remark(Stored):
    """What a dispatcher wrote down for the next shift."""

    written_at: datetime
    text: str


@dataclass(frozen=True)
class LogFilter:
    """Which records to list, and in what order. Both days of the period are included."""

    line_id: int | None = None
    first_day: date | None = None
    last_day: date | None = None
    kind: str = ""
    """One of forced, sustained, planned, renewal, action, open and no-cause; blank for all."""
    component: str = ""
    cause: str = ""
    search: str = ""
    deleted: bool = False
    sort: str = "start"
    descending: bool = False
    line_ids: tuple[int, ...] = ()
    cause_ids: tuple[int, ...] = ()
    """Zero stands for no cause."""
    starts: tuple[tuple[int, int], ...] = ()
    """Single records, each as its line's id and its start in seconds."""
    within: "LogFilter | None" = None
    """Another filter, which the records must pass too."""
    district: str = ""


@dataclass(frozen=True)
class LogTotals:
    records: int
    still_out: int
    duration_min: float | None
    customers: float | None
    energy_kwh: float | None
    cost: float | None
    ahead: int = 0
    """The records whose end is still to come."""
    momentary_customers: int = 0
    """Those of the `customers` who were back within the momentary threshold."""

    @property
    def sustained_customers(self) -> float | None:
        return None if self.customers is None else self.customers - self.momentary_customers


def totals_of(
    records: Sequence[Interruption], momentary_min: float, zone: ZoneInfo | None
) -> LogTotals:
    """Add up some records. A figure that none of them gives is None."""

    def total(values: Iterable[float | None]) -> float | None:
        known = [value for value in values if value is not None]
        return sum(known) if known else None

    return LogTotals(
        records=len(records),
        still_out=sum(record.end is None for record in records),
        duration_min=total(record.duration_min for record in records),
        customers=total(record.customers for record in records),
        energy_kwh=total(record.energy_kwh for record in records),
        cost=total(record.cost for record in records),
        momentary_customers=sum(one.momentary_customers(momentary_min, zone) for one in records),
    )


def device_text(text: str, planned: bool) -> str:
    """Tidy a record's `device`. Only planned work lists several, so a trip's has no semicolon."""
    return (zones_text if planned else ", ".join)(zone_names(text.replace("\x00", "")))


def completed(record: Interruption, zone: ZoneInfo | None) -> Interruption:
    """Return the record with both its end and its duration filled in. Refuse the impossible."""
    record = replace(record, **checked((*AMOUNT_FIELDS, SHARE, _DURATION), vars(record)))
    if list(checked(_POSITION, vars(record)).values()).count(None) == 1:
        raise InputError("A position needs a latitude and a longitude. Give both.", "coordinates")
    if record.renewal and not record.planned:
        raise InputError("Only planned work can be a renewal. Mark it as planned.", "renewal")
    device = device_text(record.device, record.planned)
    record = replace(record, action=tidy(record.action), device=device)
    if record.action and not record.planned:
        raise InputError("Only planned work can name an action. Mark it as planned.", "action")
    if record.share is not None and not (record.action or record.renewal):
        raise InputError(
            "A share needs the work that was done. Name the action, or mark it as a renewal.",
            "action",
        )
    start, end, minutes = record.start, record.end, record.duration_min
    if minutes is None and end is not None:
        minutes = clock.minutes_between(start, end, zone)
        if minutes < 0:
            raise InputError(
                f"The end, {formats.moment(end)}, is before the start, {formats.moment(start)}. "
                "Correct one of them.",
                "end",
            )
    elif minutes is not None and end is None:
        end = clock.add_minutes(start, minutes, zone)
    if record.expected_end and clock.minutes_between(start, record.expected_end, zone) < 0:
        raise InputError("Supply cannot be expected back before the start.", "expected_end")
    return _following_steps(replace(record, end=end, duration_min=minutes), zone)


def _following_steps(record: Interruption, zone: ZoneInfo | None) -> Interruption:
    steps, minutes, lost = tuple(sorted(record.steps)), record.duration_min, None
    if not steps:
        return record
    check_steps(steps, record.start, minutes, record.customers, zone)
    if minutes is not None:
        lost = stepped_minutes(steps, record.start, minutes, record.customers or 0, zone)
    return replace(record, steps=steps, customer_minutes=lost)


def end_of(record: Interruption, zone: ZoneInfo | None) -> datetime | None:
    """Return the end with its fold, which is not stored since the duration tells it."""
    reached = clock.add_minutes(record.start, record.duration_min or 0, zone)
    return reached if reached == record.end else record.end


def is_ahead(moment: datetime, now: datetime) -> bool:
    """Return whether a time is still to come. The clock may be about to turn to the next minute."""
    return clock.is_after(moment, (now + timedelta(minutes=1)).replace(fold=now.fold))


def require_begun(start: datetime, now: datetime) -> None:
    """Refuse an unplanned start that is still to come."""
    if is_ahead(start, now):
        raise InputError(
            f"{formats.moment(start)} lies in the future, and an unplanned interruption cannot. "
            "Correct the start, or make it planned work.",
            "start",
        )


def on_other_devices(one: Interruption, other: Interruption) -> bool:
    """Return whether two records of a line both name their devices, and have none in common."""
    mine, theirs = ({name_key(name) for name in zone_names(r.device)} for r in (one, other))
    return bool(mine and theirs) and mine.isdisjoint(theirs)


def doubts(record: Interruption, others: Sequence[Interruption], now: datetime) -> dict[str, str]:
    """Return what a dispatcher should check, by name. None of it stops a save."""
    found = {}
    end = record.end or max(now, record.start)
    for other in others:
        when = formats.moment(other.start)
        if other.id == record.id or on_other_devices(record, other):
            continue
        if abs(other.start - record.start) <= _DUPLICATE_WITHIN:
            found["duplicate"] = f"This may be a duplicate: the line has a record from {when}."
        elif other.end is None and other.start <= record.start:
            found["already-out"] = f"This line is already out, since {when}."
        elif other.start < end and (other.end is None or record.start < other.end):
            found["overlap"] = f"This overlaps the record from {when}."
    # Planned work is often logged ahead, and the handover lists it.
    ahead = timedelta(days=_PLAUSIBLE_DAYS[True]) if record.planned else timedelta(minutes=1)
    last = max([record.end or record.start, *(step.at for step in record.steps)])
    if last > clock.furthest(now) + ahead:
        found["future"] = "This lies in the future. Check the date."
    if (record.duration_min or 0) > _PLAUSIBLE_DAYS[record.planned] * clock.DAY_MIN:
        found["long"] = f"{formats.duration(record.duration_min)} is unusually long."
    return found
