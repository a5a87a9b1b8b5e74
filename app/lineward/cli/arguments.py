"""The commands and flags. Scripts rely on these names, so none may be removed or changed."""

import argparse
import re
from datetime import date, datetime
from pathlib import Path
from typing import Any, NoReturn

from lineward import __version__
from lineward.support.clock import FIRST_YEAR, LAST_YEAR


def _day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise argparse.ArgumentTypeError(f'"{text}" is not a date; write it as 2024-03-31')
    return day


def _moment(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f'"{text}" is not a time; write 2024-03-31T07:00'
        ) from None


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f'"{text}" must have the form NAME=VALUE')
    return name.strip(), value.strip()


def _shared(parser: argparse.ArgumentParser, *, top: bool = False) -> None:
    """Flags that may stand before or after the command."""
    unset: dict[str, Any] = {} if top else {"default": argparse.SUPPRESS}
    parser.add_argument("--db", help="an SQLite path or a database URL", **unset)
    parser.add_argument(
        "--demo", action="store_true", help="use a throw-away demo database", **unset
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object", **unset)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """A misplaced URL must not put its password on the screen."""
        super().error(re.sub(r"(://[^:/\s]*:)\S*@", r"\1***@", message))


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="lineward",
        description=(
            "A maintenance manager for overhead power lines. With no command, it opens its window."
        ),
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"Lineward {__version__}")
    _shared(parser, top=True)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str, group: Any = commands) -> argparse.ArgumentParser:
        made: argparse.ArgumentParser = group.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )
        _shared(made)
        return made

    _import_flags(command("import", "import a log, a register of lines, or a list of actions"))
    export = command("export", "write the log in time order")
    export.add_argument(
        "--out", type=Path, help="a .csv, .tsv or .xlsx file; standard output by default"
    )
    _log_flags(export)
    command("lines", "list the lines")
    command("actions", "list the actions").add_argument(
        "--out", type=Path, help="write them to a .csv, .tsv or .xlsx file"
    )
    _effects_flags(command("effects", "measure what past work achieved"))
    assess = command("assess", "say how a line is doing")
    assess.add_argument("line", metavar="LINE")
    assess.add_argument("--component", default="", metavar="NAME")
    assess.add_argument(
        "--from", dest="first_day", type=_day, metavar="DATE", help="leave out earlier days"
    )
    _method(assess)
    _as_of(assess)
    forecast = command("forecast", "forecast each line's failures")
    forecast.add_argument(
        "--check", action="store_true", help="hide the last year and forecast that"
    )
    _days(forecast)
    _as_of(forecast)
    plan = command("plan", "plan actions and renewals for the greatest net saving")
    plan.add_argument(
        "--calendar", type=Path, metavar="FILE.ics", help="also write the jobs as iCalendar"
    )
    plan.add_argument(
        "--table", type=Path, metavar="FILE.xlsx", help="also write the jobs as XLSX or CSV"
    )
    _plan_flags(plan)
    command("study", "run a study file").add_argument("file", type=Path, metavar="FILE.toml")
    _indices_flags(command("indices", "SAIFI, SAIDI and the other supply indices"))
    command("backup", "write a checked copy as an SQLite file").add_argument(
        "--out", type=Path, required=True
    )
    copy = command(
        "copy", "copy the database to a new file or an empty server database, and check it"
    )
    copy.add_argument("--to", required=True, metavar="DB")
    roles = command("roles", "set up the viewer, dispatcher and planner roles on a server")
    roles.add_argument("--grant", type=_pair, action="append", default=[], metavar="USER=ROLE")
    roles.add_argument("--revoke", action="append", default=[], metavar="USER")

    kinds = command("report", "write a PDF").add_subparsers(
        dest="report", required=True, metavar="KIND"
    )
    reports = {
        name: command(name, summary, kinds)
        for name, summary in (
            ("line", "one line's data, verdict, charts and renewals"),
            ("plan", "a summary to approve, the programme, and a sheet for each job"),
            ("log", "the interruptions of a line, a period or a shift"),
            ("indices", "the supply indices"),
            ("effects", "what past work achieved"),
            ("study", "a study file"),
        )
    }
    for report in reports.values():
        report.add_argument("--out", type=Path, required=True, metavar="FILE.pdf")
        report.add_argument("--paper", choices=("a4", "letter"), help="instead of the setting")
    _plan_flags(reports["line"])
    _plan_flags(reports["plan"])
    _log_flags(reports["log"])
    reports["log"].add_argument(
        "--shift", type=float, metavar="HOURS", help="a handover of the last hours"
    )
    reports["log"].add_argument(
        "--until", type=_moment, metavar="TIME", help="the end of that shift; now by default"
    )
    _indices_flags(reports["indices"])
    _effects_flags(reports["effects"])
    reports["study"].add_argument("file", type=Path, metavar="FILE.toml")
    return parser


def _as_of(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--as-of", type=_day, metavar="DATE", help="use records up to the start of this day"
    )


def _method(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--method", choices=("standard", "published"), default="standard")


def _days(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--days", type=int, default=365, metavar="N", help="the horizon; 365 by default"
    )


def _actions(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--actions", metavar="FILE|examples", help="these actions instead of the database's own"
    )


def _effects_flags(parser: argparse.ArgumentParser) -> None:
    _actions(parser)
    _as_of(parser)


def _log_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--line", metavar="NAME")
    parser.add_argument("--from", dest="first_day", type=_day, metavar="DATE", help="the first day")
    parser.add_argument("--to", dest="last_day", type=_day, metavar="DATE", help="the last day")
    _as_of(parser)


def _indices_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--year", type=int, help="the latest year with records by default")
    parser.add_argument("--customers-served", type=int, metavar="N")
    parser.add_argument("--line", metavar="NAME")
    parser.add_argument("--voltage", type=float, metavar="KV")
    _as_of(parser)


def _plan_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--line", metavar="NAME")
    _method(parser)
    _as_of(parser)
    add("--start-on", type=_day, metavar="DATE", help="the plan's first day, if not the as-of date")
    _days(parser)
    add(
        "--budget",
        type=float,
        action="append",
        metavar="X",
        help="for each 365 days; repeat to vary it by year",
    )
    add("--failure-cost", type=float, metavar="X", help="of one repair, for lines with none")
    add("--renewal-cost", type=float, metavar="X", help="of one renewal, for lines with none")
    _actions(parser)
    add("--customer-minute-cost", type=float, metavar="X", help="the price of a customer-minute")
    add("--discount-rate", type=float, metavar="R", help="a year, such as 0.05")
    add(
        "--stand-in-length",
        dest="stand_in_length_km",
        type=float,
        metavar="KM",
        help="for lines with no length",
    )
    add("--customers-served", type=int, metavar="N", help="for SAIDI")
    add("--jobs-per-month", type=int, metavar="N")
    add(
        "--closed-month",
        type=int,
        action="append",
        choices=range(1, 13),
        metavar="1-12",
        help="may be repeated",
    )
    add("--beta", type=float, metavar="X", help="assume this wear instead of the log's")
    add(
        "--effectiveness",
        type=float,
        metavar="X",
        help="assume that a renewal takes away this share of the age",
    )
    add(
        "--cycle-years",
        type=float,
        default=3.0,
        metavar="X",
        help="the fixed cycle to compare with",
    )


def _import_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="CSV, TSV, XLSX, XLS or ODS")
    holds = parser.add_mutually_exclusive_group().add_argument
    holds("--register", action="store_true", help="the file lists lines, not interruptions")
    holds("--actions", action="store_true", help='the file lists actions; FILE may be "examples"')
    pairs: dict[str, Any] = {"type": _pair, "action": "append", "default": []}
    add(
        "--map",
        metavar="FIELD=COLUMN",
        help="name a column; with no COLUMN, leave the field out",
        **pairs,
    )
    add("--where", metavar="COLUMN=VALUE", help="take only such rows", **pairs)
    add(
        "--value",
        metavar="WORD=KIND",
        help="a word of the kind column means forced, planned or renewal",
        **pairs,
    )
    add(
        "--renewal-cause",
        action="append",
        default=[],
        metavar="CAUSE",
        help="planned work with this cause renewed",
    )
    add("--sheet", default="", metavar="NAME")
    add("--header-row", type=int, metavar="N")
    add("--encoding", default="", metavar="E")
    order = parser.add_mutually_exclusive_group()
    for flag, value in (("--day-first", "dmy"), ("--month-first", "mdy"), ("--year-first", "ymd")):
        order.add_argument(flag, dest="date_order", action="store_const", const=value, default="")
    add(
        "--swapped-dates", choices=("yes", "no"), help="whether a spreadsheet swapped day and month"
    )
    add("--decimal", choices=("point", "comma"))
    add("--duration-unit", choices=("seconds", "minutes", "hours", "days"))
    add("--kind", choices=("forced", "planned"), help="of rows that do not say; forced by default")
    add("--records-from", type=_day, metavar="DATE", help="the day from which the log is complete")
    add(
        "--merge-similar",
        action="store_true",
        help="merge line names that differ only in punctuation",
    )
    add(
        "--remembered",
        action="store_true",
        help="start from the choices for the last file with these headers",
    )
    add("--skip-bad-rows", action="store_true")
    add("--bad-rows", type=Path, metavar="FILE", help="write the bad rows here, with their reasons")
    add("--dry-run", action="store_true", help="say what would happen, and store nothing")
