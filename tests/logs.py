"""A clean log, to which tests add one fault."""

from datetime import datetime, timedelta

import numpy as np

from helpers import bring_in

FIRST = datetime(2018, 1, 1, 8)
LINES = ("Alder Grove", "Birch Hill", "FEEDER 1101", "FEEDER 1102", "North", "South")
HEADER = "line,start,end,customers,cause,kind,renewal"


def row(line, day, hours=1.0, customers=100, cause="Tree contact", work=None):
    """With no `hours` it has no end. `work` is "yes" for a renewal, and blank for other work."""
    start = FIRST + timedelta(days=day)
    end = "" if hours is None else f"{start + timedelta(hours=hours):%Y-%m-%d %H:%M}"
    kind = "forced," if work is None else f"planned,{work}"
    return f"{line},{start:%Y-%m-%d %H:%M},{end},{customers},{cause},{kind}"


def clean_rows(seed=0, days=(0, 1460), each=40, lines=LINES, **values):
    random = np.random.default_rng(seed)
    return [
        row(line, day, float(random.lognormal(0.5, 0.8)), **values)
        for line in lines
        for day in random.uniform(*days, each).tolist()
    ]


def fill(workspace, *extra, rows=None):
    """Each of the six lines has 500 customers."""
    register = "line,customers\n" + "".join(f"{line},500\n" for line in LINES)
    bring_in(workspace, register, target="register")
    return bring_in(workspace, "\n".join([HEADER, *(rows or clean_rows()), *extra]))


WRONG_YEAR = "North,2019-03-14 10:00,2091-03-14 11:00,500,Tree contact,forced,"
