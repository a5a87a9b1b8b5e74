from datetime import date

import pytest

from lineward.domain.working_days import WorkingDays, whole_days
from lineward.support.errors import InputError

MONDAY, SUNDAY = date(2027, 8, 2), date(2027, 8, 8)


@pytest.mark.parametrize(
    ("week", "days"),
    [("", [2, 3, 4, 5, 6]), ("sun - thu", [2, 3, 4, 5, 8]), ("Mon; Wednesday, fr", [2, 4, 6])],
)
def test_a_week_as_people_write_it(week, days):
    assert [day.day for day in WorkingDays(week).between(MONDAY, SUNDAY)] == days


def test_holidays_and_days_off_lengthen_a_job():
    days = WorkingDays(holiday_country="us", days_off="12-28 to 01-02; 2027-01-05")
    assert days.why_off(date(2026, 11, 26)) == "a public holiday"
    assert days.last_day(date(2026, 12, 24), 2.5) == date(2027, 1, 6)
    assert whole_days(0.1 * 30) == 3


@pytest.mark.parametrize(
    "given",
    [
        {"work_week": "5"},
        {"work_week": "Mon-Wed-Fri"},
        {"holiday_country": "XX"},
        {"holiday_country": "US-ZZ"},
        {"days_off": "2027-02-30"},
        {"days_off": "2027-08-13 to 2027-08-02"},
    ],
)
def test_what_cannot_be_read_is_refused_at_its_field(given):
    with pytest.raises(InputError) as refusal:
        WorkingDays(**given)
    assert [refusal.value.key] == list(given)
