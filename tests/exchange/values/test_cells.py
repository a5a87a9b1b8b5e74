"""The date, duration and number readers either read a cell rightly or refuse it."""

from contextlib import suppress
from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lineward.exchange.values.cells import TwoReadingsError, read_duration, read_number
from lineward.exchange.values.moments import MomentReader, split_range
from lineward.support.clock import to_seconds
from lineward.support.errors import InputError

AFTERNOON = datetime(2024, 3, 5, 14, 30)


def seconds(cell, order="dmy"):
    day, clock, *_ = MomentReader(order)(cell)
    return (day or 0) * 86_400 + (clock or 0)


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-05T14:30:00.000Z",
        "2024-03-05 14:30:00+02:00",
        "05/03/2024\xa014:30",
        "5.3.24, 14.30",
        "05. 03. 2024 14:30 Uhr",
        "5/3/24 2:30 p.m.",
        "05-Mar-24 02:30:00 PM",
        "March 5th, 2024 at 2:30PM",
        "Tue, 5 Mar 2024 14:30 GMT",
        "5 de marzo de 2024 a las 14:30",
        "mardi 5 mars 2024 à 14h30",
        "5. März 2024 14:30",
        "5 martie 2024 ora 14:30",
        "14:30 05.03.2024",
        "05/03/2024 1430",
        "20240305T143000",
        "05MAR2024:14:30:00",
        "Tue Mar 5 14:30:00 2024",
        "202403051430",
        45356.604166667,
        "45356,60417",
        AFTERNOON,
    ],
)
def test_spellings_of_one_moment(cell):
    assert seconds(cell) == to_seconds(AFTERNOON)


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("24:00", 24),
        ("12:15 AM", 0.25),
        ("12:15 pm", 12.25),
        ("9h", 9),
        (0.375, 9),
        (time(9), 9),
        (timedelta(days=1), 24),
    ],
)
def test_times_of_day(cell, hours):
    assert seconds(cell) == hours * 3600


@pytest.mark.parametrize(
    "cell",
    [
        "31/02/2024",
        "2024-03-05 25:00",
        "2024-03-05 14:61",
        "13/13/2024",
        "about 5 March 2024",
        "March 2024",
        "5 March",
        "2024",
        "1900-01-00",
        date(1899, 12, 30),
        "9999-12-31",
        7,
        True,
        "5-7 March 2024",
        "05/03/202",
        "13:00 AM",
    ],
)
def test_what_is_no_date_is_refused(cell):
    with pytest.raises(InputError):
        seconds(cell)


def test_a_range_in_one_cell_is_not_an_offset():
    assert split_range("09:00–17:00") == ("09:00", "17:00")
    assert split_range("2024-03-05 09:00-11:00") == ("2024-03-05 09:00", "11:00")
    assert split_range("2024-03-05T09:00:00-05:00")[1] is None


DAYS = {
    "%Y-%m-%d": "mdy",
    "%d/%m/%Y": "dmy",
    "%m/%d/%Y": "mdy",
    "%d.%m.%y": "dmy",
    "%m-%d-%y": "mdy",
    "%y/%m/%d": "ymd",
    "%d %B %Y": "mdy",
    "%b %d, %Y": "dmy",
    "%Y%m%d": "dmy",
    "%d-%b-%y": "mdy",
}
TIMES = [" %H:%M", " %H:%M:00", " %I:%M %p", ", %H.%M", " %Hh%M"]


@settings(max_examples=400)
@given(
    st.datetimes(datetime(1990, 1, 1), datetime(2030, 1, 1)),
    st.sampled_from(list(DAYS)),
    st.sampled_from(TIMES),
)
def test_any_moment_in_any_spelling_is_read_rightly(moment, day, clock):
    reader, text = MomentReader(DAYS[day]), moment.strftime(day + clock)
    assert reader(text) == reader(text)
    assert seconds(text, DAYS[day]) == to_seconds(moment) // 60 * 60


@settings(max_examples=300)
@given(
    st.integers(0, 10**11),
    st.integers(0, 4),
    st.sampled_from([(".", ","), (",", "."), (",", "\u202f"), (".", "'"), (".", ""), (",", "")]),
)
def test_any_number_is_read_rightly_or_asked_about(digits, places, marks):
    value = digits / 10**places
    text = f"{value:,.{places}f}".translate({ord("."): marks[0], ord(","): marks[1]})
    assert read_number(text, marks[0]) == pytest.approx(value, rel=1e-14)
    with suppress(TwoReadingsError):
        assert read_number(text) == pytest.approx(value, rel=1e-14)


@given(st.integers(0, 40), st.integers(0, 23), st.integers(0, 59))
def test_any_duration_is_read_rightly(days, hours, minutes):
    total = days * 1440 + hours * 60 + minutes
    spellings = [
        f"{days} days,{hours} hrs,{minutes} min",
        f"{days}d {hours}:{minutes:02}:00",
        f"{days * 24 + hours}:{minutes:02}",
        f"{days * 24 + hours}h{minutes:02}",
        f"{days} zile {hours} ore și {minutes} minute",
        f"P{days}DT{hours}H{minutes}M",
        str(total),
        timedelta(minutes=total),
    ]
    assert [read_duration(cell) for cell in spellings] == [total] * len(spellings)


@pytest.mark.parametrize(
    "cell", ["1,2,3", "1.23.4", "12 34", "nan", "1e999", "5%", "(5)", "1-2", True, "≈5"]
)
def test_what_is_no_number_is_refused(cell):
    with pytest.raises(InputError):
        read_number(cell, ".")


@settings(max_examples=500)
@given(
    st.text("0123456789:/-.,+ hmdTZep٣²", max_size=22)
    | st.text(max_size=10)
    | st.floats()
    | st.integers()
)
def test_junk_is_read_or_refused_and_never_crashes(cell):
    for reader in (
        MomentReader(),
        MomentReader("dmy", numbers="clock"),
        MomentReader(numbers="hours"),
        read_number,
        read_duration,
    ):
        with suppress(InputError):
            assert reader(cell) is not None
