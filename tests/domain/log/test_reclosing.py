"""A trip that reclosed by itself lasts no time."""

from datetime import datetime, timedelta

import pytest

from lineward.domain.log import reclosing
from lineward.domain.log.interruptions import RECLOSED, Interruption
from lineward.domain.log.restoring import News, restored
from lineward.domain.register.lines import Line
from lineward.support.errors import InputError

NOON = datetime(2024, 5, 1, 12)
LINE = Line(id=1, name="North", customers=800)
OUT = Interruption(line_id=1, start=NOON, customers=800)


def test_a_line_trips_and_recloses_unless_it_is_out():
    trip = reclosing.trip_on(LINE, NOON, None, [])
    assert (trip.line_id, trip.end, trip.customers, trip.notes) == (1, NOON, 800, RECLOSED)
    with pytest.raises(InputError, match="North is out"):
        reclosing.trip_on(LINE, NOON, None, [OUT])


def test_a_reclose_ends_an_outage_for_all_at_its_start():
    news = reclosing.as_reclose(News(NOON + timedelta(hours=1), back=100), OUT)
    closed = restored(OUT, LINE, news, None)
    assert (closed.duration_min, closed.steps, closed.notes) == (0, (), RECLOSED)


@pytest.mark.parametrize(("minutes", "doubted"), [(10, None), (11, 11)])
def test_a_reclose_after_more_than_ten_minutes_is_doubted(minutes, doubted):
    assert reclosing.doubtful_minutes(OUT, NOON + timedelta(minutes=minutes), None) == doubted


def test_a_line_that_is_out_only_beyond_a_device_can_trip_again():
    out = Interruption(id=5, line_id=1, start=NOON, device="F7", customers=100)
    assert reclosing.trip_on(LINE, NOON, None, [out]).customers == 700
