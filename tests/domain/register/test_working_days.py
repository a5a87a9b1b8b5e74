import warnings
from datetime import date, timedelta

import holidays
import pytest

from lineward.domain.register.working_days import WorkingDays, whole_days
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
        {"holiday_country": "MON"},
        {"days_off": "2027-02-30"},
        {"days_off": "2027-08-13 to 2027-08-02"},
    ],
)
def test_what_cannot_be_read_is_refused_at_its_field(given):
    with pytest.raises(InputError) as refusal:
        WorkingDays(**given)
    assert [refusal.value.key] == list(given)


@pytest.mark.parametrize(
    ("typed", "code", "region"),
    [
        ("CN", "CN", None),
        ("hu", "HU", None),
        ("RU", "RU", None),
        ("de-augsburg", "DE", "Augsburg"),
        ("IT-Forli", "IT", "Forli"),
        ("CH - stadt zurich", "CH", "Stadt Zurich"),
        ("DE-Baden-Württemberg", "DE", "BW"),
    ],
)
def test_working_days_are_the_librarys(typed, code, region):
    library = holidays.country_holidays(code, subdiv=region, years=range(2010, 2028))
    first = date(2011, 1, 1)
    days = [first + timedelta(days=n) for n in range(5800)]
    expected = list(filter(library.is_working_day, days))
    assert WorkingDays(holiday_country=typed).between(first, days[-1]) == expected


def test_an_exchanged_saturday_is_worked_by_crews_who_keep_the_countrys_week():
    saturday = date(2025, 5, 17)  # Hungary worked it for Friday, 2 May.
    assert WorkingDays("Mon-Fri", "HU").why_off(saturday) == ""
    assert WorkingDays("Mon-Thu", "HU").why_off(saturday) == "a Saturday"
    assert WorkingDays("Mon-Fri", "HU", "2025-05-17").why_off(saturday) == "a day off"


@pytest.mark.parametrize(("country", "year"), [("IN", 2036), ("JP", 2100)])
def test_a_year_that_the_library_lacks_gets_a_sentence_and_no_warning(country, year):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        days = WorkingDays(holiday_country=country)
        assert days.between(date(year, 3, 1), date(year, 3, 9))
        (caution,) = days.unknown_holidays([year - 1, year])
    assert caution.values == {"country": country, "years": (str(year),)}
    assert WorkingDays("", country, f"{year}-03-05").unknown_holidays([year]) == []


@pytest.mark.parametrize(
    ("week", "country", "offered"),
    [
        ("", "SA", "Sun-Thu"),
        ("Sun-Thu", "SA", ""),
        ("", "BN", "Mon-Thu; Sat"),
        ("", "IR", "Sat-Thu"),
        ("Sun-Thu", "AE", "Mon-Fri"),
        ("Sun-Thu", "", ""),
    ],
)
def test_the_countrys_own_week(week, country, offered):
    assert WorkingDays(week, country).other_national_week(MONDAY) == offered
