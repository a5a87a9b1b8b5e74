"""One simulated log, written in a random layout with decoy columns. No code is Lineward's."""

import csv
import io
from datetime import datetime, timedelta
from typing import NamedTuple

LINES = ("Alder", "Birch", "Cedar 12", "Dunmore", "0042")
DAYS = ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%d %B %Y")
CLOCKS = ("%H:%M", "%H:%M:%S", "%I:%M %p", "%H.%M")
ROLES = (("Start", "End"), ("Off", "On"), ("Trip", "Restored"), ("Outage", "Restoration"))


class Record(NamedTuple):
    line: str
    start: datetime
    minutes: int
    planned: bool
    customers: int

    @property
    def end(self):
        return self.start + timedelta(minutes=self.minutes)


def simulate(random):
    start, log = datetime(2023, 1, 20), []
    for _ in range(random.randint(8, 30)):
        start += timedelta(minutes=random.randint(30, random.choice((600, 20_000))))
        minutes = random.randint(4, random.choice((90, 600)))
        log.append(
            Record(
                random.choice(LINES), start, minutes, random.random() < 0.3, random.randint(2, 900)
            )
        )
    return log


def _moment(random, role, moments, day, clock):
    """The columns of one moment, which stay side by side."""

    def named(word):
        return f"{role} {word}" if role_first else f"{word} {role}"

    def spelt(pattern):
        return [moment.strftime(pattern) for moment in moments]

    def bare(pattern):
        return [str(int(text)) for text in spelt(pattern)]

    role_first = role not in ("Off", "On")
    days = random.choice(
        [{named("Date"): spelt(day)}] * 2
        + [{named(w): bare(p) for w, p in (("Year", "%Y"), ("Month", "%m"), ("Day", "%d"))}]
    )
    times = random.choice(
        [
            {named("Time"): spelt(clock)},
            {named("Hour"): bare("%H"), named("Minute"): bare("%M")},
            {named("Hour"): bare("%I"), named("Minute"): spelt("%M"), named("AM/PM"): spelt("%p")},
            {named("Time"): spelt("%I:%M"), named("AM/PM"): spelt("%p")},
            {
                named("Time"): [
                    t.replace("AM", "A.M.").replace("PM", "P.M.") for t in spelt("%I.%M %p")
                ]
            },
        ]
    )
    whole = {named(random.choice(("Time", "Date", "Datetime"))): spelt(f"{day} {clock}")}
    return random.choice([whole, days | times, days | times])


def _duration(random, log):
    minutes = [record.minutes for record in log]
    return random.choice(
        [
            {"Duration (min)": minutes},
            {"Duration": [f"{m // 60}:{m % 60:02}" for m in minutes]},
            {"Minutes out": minutes},
            {"Diff in mins": minutes},
            {"Duration (sec)": [60 * m for m in minutes]},
            {"Hours": [m // 60 for m in minutes], "Minutes": [m % 60 for m in minutes]},
        ]
    )


def _times(random, log):
    day, clock = random.choice(DAYS), random.choice(CLOCKS)
    first, last = random.choice(ROLES)
    starts, ends = [record.start for record in log], [record.end for record in log]
    start, end = _moment(random, first, starts, day, clock), _moment(random, last, ends, day, clock)
    days = [f"{moment:{day}}" for moment in starts]
    as_above = [text * (n == 0 or text != days[n - 1]) for n, text in enumerate(days)]
    by_day = {"Date": random.choice([days, as_above])}
    spans = [f"{a:{day} %H:%M} - {b:{day} %H:%M}" for a, b in zip(starts, ends, strict=True)]
    return random.choice(
        [
            [start, end],
            [start, end, _duration(random, log)],
            [start, _duration(random, log)],
            [{"Period": [span + random.choice(("", " (CET)")) for span in spans]}],
            [by_day, {"Time": [f"{a:%H:%M}-{b:%H:%M}" for a, b in zip(starts, ends, strict=True)]}],
            [
                by_day,
                {"From": [f"{a:{clock}}" for a in starts], "To": [f"{b:{clock}}" for b in ends]},
            ],
            [
                {
                    "Start": [f"{a:%Y-%m-%dT%H:%M:%S}Z" for a in starts],
                    "End": [f"{b + timedelta(hours=2):%Y-%m-%dT%H:%M:%S}+02:00" for b in ends],
                }
            ],
        ]
    )


def _decoys(random, log):
    def numbers(low, high):
        return [random.randint(low, high) for _ in log]

    entered = [record.start + timedelta(minutes=random.randint(1, 12)) for record in log]
    closed = [record.end + timedelta(minutes=random.randint(600, 4000)) for record in log]
    decoys = [
        {"Delay in entry (minutes)": numbers(1, 9)},
        {"Crew hours": numbers(1, 12)},
        {"Travel min": numbers(5, 50)},
        {
            "Create Date": [f"{m:%Y-%m-%d}" for m in entered],
            "Create Time": [f"{m:%H:%M}" for m in entered],
        },
        {"Logged": [f"{m:%Y-%m-%d %H:%M}" for m in entered]},
        {"Ticket closed": [f"{m:%Y-%m-%d %H:%M}" for m in closed]},
        {
            "latitud": [41 + random.random() for _ in log],
            "longitud": [2 + random.random() for _ in log],
        },
        {"Status": ["Closed"] * len(log)},
        {"Customers served": [5000] * len(log)},
        {"Year": [record.start.year for record in log], "Month": [r.start.month for r in log]},
        {"No.": list(range(1, len(log) + 1))},
        {"Weather": [random.choice(("Wind", "Fair", "Rain")) for _ in log]},
    ]
    return random.sample(decoys, random.randint(0, 4))


def written(random, log):
    """The log as the text of a CSV file."""
    forced, planned = random.choice((("Forced", "Planned"), ("Unplanned", "Scheduled"), ("F", "P")))
    kinds = [planned if record.planned else forced for record in log]
    blocks = [
        {random.choice(("Line", "Feeder", "Circuit Name")): [record.line for record in log]},
        {random.choice(("Type", "Class", "Type of Outage", "Mode")): kinds},
        {random.choice(("Customers", "CUST_AFF")): [record.customers for record in log]},
        *_times(random, log),
        *_decoys(random, log),
    ]
    if random.random() < 0.3:
        blocks.append({"Customer minutes": [record.customers * record.minutes for record in log]})
    random.shuffle(blocks)
    columns = {name: cells for block in blocks for name, cells in block.items()}
    text = io.StringIO()
    writer = csv.writer(text, delimiter=random.choice(",;\t"))
    writer.writerows([columns, *zip(*columns.values(), strict=True)])
    return text.getvalue()
