from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lineward.exchange.values.typed import read_moment, read_number
from lineward.support import clock
from lineward.support.errors import InputError
from lineward.support.text import formats
from lineward.support.text.durations import parse_duration
from lineward.support.text.names import Finder

LOCALES = [None, "en_US", "en_GB", "ro_RO", "de_DE", "fr_FR", "de_CH", "hu_HU", "pt_BR"]


@pytest.mark.parametrize(
    ("locale", "number", "day"),
    [
        (None, "1,234.5", "2024-03-01"),
        ("en_US", "1,234.5", "03/01/2024"),
        ("ro_RO", "1.234,5", "01.03.2024"),
        ("xx_YY", "1,234.5", "2024-03-01"),
    ],
)
def test_numbers_and_dates_follow_the_locale(locale, number, day):
    formats.use_locale(locale)
    assert (formats.number(1234.5, 5), formats.day(date(2024, 3, 1))) == (number, day)


@given(
    st.sampled_from(LOCALES),
    st.floats(1e-12, 1e12),
    st.datetimes(datetime(1900, 1, 1), datetime(2100, 1, 1)),
)
def test_what_is_shown_reads_back(locale, value, moment):
    formats.use_locale(locale)
    moment = moment.replace(microsecond=0)
    assert read_number(formats.exact(value)) == pytest.approx(value, rel=1e-14)
    assert read_number(formats.number(value, 6)) == pytest.approx(value, rel=1e-5)
    assert read_moment(formats.moment(moment), datetime(2025, 1, 1)).at == moment


@pytest.mark.parametrize("text", ["1,,5", "12,34.5", "abc", "nan", "inf", "1e999", ""])
def test_a_doubtful_number_is_refused(text):
    with pytest.raises(InputError, match="not a number"):
        read_number(text)


@pytest.mark.parametrize("text", ["90", "1:30", "1h30", "1.5h", "1 h 30 min", "PT1H30M", "1:30:00"])
def test_durations(text):
    assert parse_duration(text, read_number) == 90


@pytest.mark.parametrize("text", ["1:75", "1h75", "30min 1h", "soon", "1 week", "1h 2h"])
def test_a_doubtful_duration_is_refused(text):
    with pytest.raises(InputError):
        parse_duration(text, read_number)


def test_durations_are_true_across_clock_changes():
    zone = ZoneInfo("Europe/Bucharest")
    spring = datetime(2024, 3, 31, 2, 30), datetime(2024, 3, 31, 4, 30)
    autumn = datetime(2024, 10, 27, 2, 30), datetime(2024, 10, 27, 4, 30)
    assert [clock.minutes_between(*pair, zone) for pair in (spring, autumn)] == [60, 180]
    assert clock.add_minutes(spring[0], 60, zone) == spring[1]
    repeated_hour = datetime(2024, 10, 27, 3, 50), datetime(2024, 10, 27, 3, 10)
    assert clock.minutes_between(*repeated_hour, zone) == 20
    assert clock.is_skipped(datetime(2024, 3, 31, 3, 30), zone)


def test_a_few_letters_find_a_name_whatever_its_accents():
    finder = Finder(["Albrad", "Lunca – Brădet", "Brădet – Runc", "Other"])
    assert finder.find("brad") == [2, 1, 0]
    assert finder.find("runc BRA") == [2]
