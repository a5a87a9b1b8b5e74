"""Short ways to put data in and read it back."""

import io
import re
from contextlib import suppress
from datetime import date, datetime, timedelta

from pypdf import PdfReader

import causal
import worlds
from lineward.domain.log.interruptions import Interruption, LogFilter
from lineward.domain.plans.plan import PlanRequest
from lineward.domain.register.lines import Line
from lineward.exchange.files.sheets import open_file, open_pasted
from lineward.exchange.layout.table_layout import find_layout
from lineward.exchange.options import ImportOptions
from lineward.exchange.rows.action_files import read_actions
from lineward.services.imports import importing
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.services.plans import planning
from lineward.services.workspace import open_scratch

DEMO_NOW, DEMO_AS_OF = datetime(2025, 3, 10, 2, 30), date(2025, 3, 11)
AWKWARD = "#1 <b>*x*</b> $y$"


def add_line(workspace, name="North", **values):
    return register.save(workspace, Line(name=name, **values)).id


def add_record(workspace, line_id, start, minutes=None, **values):
    start = datetime.fromisoformat(start) if isinstance(start, str) else start
    record = Interruption(line_id=line_id, start=start, duration_min=minutes, **values)
    return log.save(workspace, record).id


def records(workspace, **wanted):
    return log.fetch(workspace, log.search(workspace, LogFilter(**wanted)).ids)


def open_and_close_files(database):
    """What a file dialog, or any library, may do to a database and its side files."""
    for file in database.parent.glob(f"{database.name}*"):
        with suppress(OSError):
            file.open("rb").close()


def read(source, workspace=None, **options):
    """Read pasted text, or a file."""
    chosen = ImportOptions(**options)
    sheets = open_pasted(source) if isinstance(source, str) else open_file(source, chosen.encoding)
    return importing.read(workspace, find_layout(sheets, chosen), chosen)


def bring_in(workspace, source, **options):
    return importing.store(workspace, read(source, workspace, **options))


def workspace_of(fleet):
    """A throw-away database that holds one of the fleets of `causal` or `worlds`."""
    workspace = open_scratch()
    bring_in(workspace, fleet.register(), target="register")
    bring_in(workspace, fleet.log())
    return workspace


def actions_of(text):
    """The actions of a pasted table."""
    found, reading = read_actions(open_pasted(text), ImportOptions(), [])
    assert not reading.rejected
    return tuple(found)


def plan_of(workspace, fleet, actions=causal.ACTIONS, **request):
    """The plan for one of the fleets of `causal`, at its prices."""
    given = {
        "as_of": fleet.as_of,
        "actions": actions_of(actions),
        "failure_cost": causal.REPAIR_COST,
        "customer_minute_cost": causal.MINUTE_COST,
        "discount_rate": causal.DISCOUNT_RATE,
    }
    return planning.plan(workspace, PlanRequest(**given | request))


def as_user(url, user, password):
    """Give a server's user a password, and return the URL that logs them in."""
    import psycopg

    with psycopg.connect(url) as connection:
        connection.execute(f"ALTER ROLE \"{user}\" PASSWORD '{password}'")
    return f"postgresql://{user}:{password}@{url.rpartition('@')[2]}"


def exported(workspace):
    text = io.StringIO()
    log.export(workspace, text, LogFilter())
    return text.getvalue()


def pdf_pages(source):
    reader = PdfReader(io.BytesIO(source) if isinstance(source, bytes) else source)
    return [" ".join(page.extract_text().split()) for page in reader.pages]


def pdf_text(source):
    return " ".join(pdf_pages(source))


_ORDER = re.compile(
    r"(?:[.:;•] |, (?:so|or|then) )(?:add|adopt|ask|bring|change|check|choose|clear|correct|edit|"
    r"enter|fill|give|import|lengthen|list|look|mark|merge|move|name|pick|raise|read|relax|release|"
    r"see|select|set|stagger|treat|trust|type|unmark) (?:an?|the|it|its|their|that|those|them|one|"
    r"and|for|some|more|costs|causes|past|commissioning|records)\b",
    re.IGNORECASE,
)
_WINDOW_WORD = re.compile(
    r"[A-Z]\w+ > [A-Z]|Ctrl\+|--[a-z]|`|\b[Cc]lick|[A-Z][a-z]+ (?:page|tab)\b(?! \d)|"
    r"\bunder (?:Prices|Jobs|Records)|\bthe window\b"
)


def orders_in(source):
    """The places where a PDF gives an order or speaks of the window."""
    text = pdf_text(source)
    found = [*_ORDER.finditer(text), *_WINDOW_WORD.finditer(text)]
    return [text[max(one.start() - 20, 0) : one.end() + 40] for one in found]


def doubtful_log(workspace):
    """Three lines with no lengths or customers, most causes blank, and an end in the future."""
    ids = [add_line(workspace, name, voltage_kv=20) for name in ("North", "South", "West")]
    rows = [
        f"{('North', 'South', 'West')[n % 3]},{date(2020, 1, 1) + timedelta(days=8 * n)} 10:00,"
        f"60,{'' if n % 4 else 'Tree'}"
        for n in range(90)
    ]
    bring_in(workspace, "\n".join(["line,start,duration_min,cause", *rows]))
    add_record(workspace, ids[0], "2021-03-14 09:00", 70 * 365 * 1440)


def renewal_plan(workspace, fleet, **request):
    """The five-year plan for one of the fleets of `worlds`, at its prices."""
    given = {
        "as_of": fleet.as_of,
        "days": round(worlds.PLAN_YEARS * worlds.YEAR),
        "failure_cost": 1000,
        "renewal_cost": 1000 * worlds.WORK_COST,
        "discount_rate": 0,
    }
    return planning.plan(workspace, PlanRequest(**given | request))


def codes(notes):
    return [note.code for note in notes]


def note_of(notes, code):
    """The values of the one note that has this code."""
    (found,) = [note for note in notes if note.code is code]
    return found.values
