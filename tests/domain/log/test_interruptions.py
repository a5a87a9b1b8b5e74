from datetime import datetime, timedelta

import pytest

from lineward.domain.log.interruptions import Interruption, LogTotals, completed, doubts, totals_of
from lineward.support.errors import InputError

NOON = datetime(2024, 5, 1, 12)


def record(hours=0.0, minutes=None, **values):
    start = NOON + timedelta(hours=hours)
    return completed(Interruption(line_id=1, start=start, duration_min=minutes, **values), None)


@pytest.mark.parametrize(
    ("values", "key"),
    [
        ({"end": NOON - timedelta(minutes=1)}, "end"),
        ({"minutes": -1}, "duration_min"),
        ({"cost": -5}, "cost"),
        ({"customers": 1.5}, "customers"),
        ({"energy_kwh": float("nan")}, "energy_kwh"),
        ({"renewal": True}, "renewal"),
    ],
)
def test_the_impossible_is_refused_by_name(values, key):
    with pytest.raises(InputError) as refused:
        record(**values)
    assert refused.value.key == key


@pytest.mark.parametrize(
    ("mine", "other", "expected"),
    [
        (record(0, 30), record(0.05, 30, id=2), {"duplicate"}),
        (record(0, 90), record(1, 30, id=2), {"overlap"}),
        (record(0), record(-3, id=2), {"already-out"}),
        (record(100, 30), record(0, 30, id=2), {"future"}),
        (record(-200, 5000), record(0, 30, id=2), {"long"}),
        (record(0, 60), record(1, 30, id=2), set()),
        (record(0, 30, id=2), record(0, 30, id=2), set()),
    ],
)
def test_doubts(mine, other, expected):
    assert set(doubts(mine, [other], NOON + timedelta(days=1))) == expected


def test_totals_leave_out_what_no_record_gives():
    records = [
        record(minutes=2, customers=50),
        record(minutes=60, customers=10, cost=300),
        record(),
    ]
    assert totals_of(records, 3, None) == LogTotals(3, 1, 62, 60, None, 300, momentary_customers=50)
