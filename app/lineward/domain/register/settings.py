"""Settings that belong to the utility, and so live in its database."""

from collections.abc import Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from lineward.domain.register.regulator import Exclusions
from lineward.domain.register.working_days import USUAL_WEEK, WorkingDays
from lineward.support import clock
from lineward.support.fields import Field


@dataclass(frozen=True)
class Settings:
    utility_name: str = ""
    logo: str = ""
    """A PNG image in base 64."""
    currency: str = "EUR"
    paper: str = "a4"
    time_zone: str = ""
    date_order: str = ""
    momentary_min: float = 3.0
    customers_served: int | None = None
    scheduled_factor: float = 10.0
    forced_factor: float = 150.0
    forced_minutes: float = 300.0
    customer_minute_cost: float | None = None
    discount_rate: float = 0.05
    stand_in_length_km: float | None = None
    dismissed: Sequence[str] = ()
    """The marks of the findings in the log that were dismissed."""
    work_week: str = USUAL_WEEK
    holiday_country: str = ""
    days_off: str = ""
    financial_year: str = ""
    """Its first day, as MM-DD. It is blank until the utility sets one."""
    power_mw: float | None = None
    reporting_year: str = ""
    """The first day of the regulator's year, as MM-DD, unless that is the financial year."""
    without_major_days: bool = False
    without_families: Sequence[str] = ()
    switch_hours: float = 1.0
    remote_switch_min: float | None = None
    """If it is blank, switching by remote control takes as long as by hand."""
    fuse_success: float = 1.0
    transfer_success: float = 1.0
    reclosers_in_series: int = 2
    customers_behind_fuse: int = 200

    @property
    def year_begins(self) -> str:
        """Return the first day of the year that is reported on. A blank stands for 1 January."""
        return self.reporting_year or self.financial_year

    @property
    def exclusions(self) -> Exclusions:
        return Exclusions(self.without_major_days, tuple(self.without_families))

    @property
    def zone(self) -> ZoneInfo | None:
        return clock.zone(self.time_zone)

    @property
    def working_days(self) -> WorkingDays:
        return WorkingDays(self.work_week, self.holiday_country, self.days_off)


PENALTY_FIELDS = (
    Field("scheduled_factor", "Penalty factor, planned", default=Settings.scheduled_factor),
    Field("forced_factor", "Penalty factor, unplanned", default=Settings.forced_factor),
    Field(
        "forced_minutes",
        "Charge the unplanned factor for the first",
        "min",
        default=Settings.forced_minutes,
    ),
)
CUSTOMERS_SERVED = Field(
    "customers_served", "Customers served", kind="whole", low=1, hint="Sum of the lines"
)
FINANCIAL_YEAR = Field(
    "financial_year",
    "Start of the financial year",
    kind="month_day",
    default="",
    hint="Such as 1 April",
)
WORTH_FIELDS = (
    Field("customer_minute_cost", "Price of a customer-minute", "¤", hint="Often 0.1 to 0.2"),
    Field("discount_rate", "Discount rate a year", kind="share", high=1, required=True),
    Field(
        "stand_in_length_km",
        "Default length, for lines without one",
        "km",
        above=True,
        high=1e4,
        usual=(0.01, 999),
        hint="Leave them out",
    ),
    CUSTOMERS_SERVED,
)
"""The settings that a plan reads. A plan's request may override each."""
NETWORK_FIELDS = (
    Field("switch_hours", "Switching time", "hours", high=1e3, default=Settings.switch_hours),
    Field("remote_switch_min", "Remote switching time", "min", high=1e4, hint="As by hand"),
    Field("fuse_success", "Faults that a fuse clears", kind="share", default=Settings.fuse_success),
    Field(
        "transfer_success",
        "Transfers that succeed",
        kind="share",
        default=Settings.transfer_success,
    ),
    Field(
        "reclosers_in_series",
        "Most reclosers in series",
        kind="whole",
        high=20,
        default=Settings.reclosers_in_series,
    ),
    Field(
        "customers_behind_fuse",
        "Most customers behind a new fuse",
        kind="whole",
        default=Settings.customers_behind_fuse,
    ),
)
"""How a network is switched after a fault, and where a plan may put devices."""
SETTING_FIELDS = (
    Field("utility_name", "Utility", kind="text", hint="Printed on every report"),
    Field("currency", "Currency", kind="text", required=True),
    Field("paper", "Paper", kind="choice", choices=(("a4", "A4"), ("us-letter", "Letter"))),
    Field("time_zone", "Time zone", kind="text", hint="Such as Europe/Bucharest"),
    Field(
        "date_order",
        "Order of dates",
        kind="choice",
        default="",
        choices=(
            ("", "As on each computer"),
            ("dMy", "Day, month, year"),
            ("Mdy", "Month, day, year"),
            ("yMd", "Year, month, day"),
        ),
    ),
    Field("momentary_min", "Momentary up to", "min", high=60, required=True),
    FINANCIAL_YEAR,
    *WORTH_FIELDS,
    Field(
        "power_mw", "Average power supplied", "MW", above=True, high=1e6, hint="Sum of the lines"
    ),
    *PENALTY_FIELDS,
    *NETWORK_FIELDS,
)
