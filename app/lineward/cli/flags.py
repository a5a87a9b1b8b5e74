"""Each command's flags. Scripts rely on these names, so none may be removed or changed."""

import argparse
from contextlib import suppress
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any

from lineward.domain.plans.goals import SAIDI, SAIFI, DistrictAmount, Target
from lineward.support.clock import FIRST_YEAR, LAST_YEAR


def parse_day(text: str) -> date:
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


def parse_pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f'"{text}" must have the form NAME=VALUE')
    return name.strip(), value.strip()


def as_of_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--as-of", type=parse_day, metavar="DATE", help="use records up to the start of this day"
    )


def district_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--district", default="", metavar="NAME", help="only this district's lines")


def check_flags(parser: argparse.ArgumentParser) -> None:
    as_of_flag(parser)
    parser.add_argument("--dismissed", action="store_true", help="list the dismissed findings")
    one = parser.add_mutually_exclusive_group()
    one.add_argument("--mend", metavar="ID", help="apply this finding's remedy")
    one.add_argument("--dismiss", metavar="ID", help="dismiss this finding for good")
    one.add_argument("--bring-back", metavar="ID", help="bring back this dismissed finding")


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


def effects_flags(parser: argparse.ArgumentParser) -> None:
    _actions(parser)
    district_flag(parser)
    as_of_flag(parser)


def _period(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--from", dest="first_day", type=parse_day, metavar="DATE", help="the first day"
    )
    parser.add_argument(
        "--to", dest="last_day", type=parse_day, metavar="DATE", help="the last day"
    )


def log_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--line", metavar="NAME")
    district_flag(parser)
    _period(parser)
    as_of_flag(parser)


def map_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="FILE", help=".geojson, .kml, .png or .pdf")
    log_flags(parser)
    colours = ("failures", "minutes", "cause", "forecast", "work")
    add("--colour", "--color", choices=colours, default=colours[0])
    add("--zones", action="store_true", help="colour zones, and not whole lines")
    add("--background", type=Path, metavar="FILE", help="a vector layer, or MBTiles")


def year_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--year", type=int, help="in which it begins; the latest with records by default")
    add("--reporting-year", default="", metavar="MM-DD", help="the year's first day")
    add(
        "--without",
        action="append",
        metavar="FAMILY",
        help="leave out a family of causes, such as supply; may be repeated",
    )
    add("--without-major-days", action="store_true", help="leave out the major event days")
    add("--customers-served", type=int, metavar="N")
    district_flag(parser)
    as_of_flag(parser)


def indices_flags(parser: argparse.ArgumentParser) -> None:
    year_flags(parser)
    add = parser.add_argument
    add("--quarter", type=int, choices=range(1, 5), help="counted from the year's first day")
    _period(parser)
    add("--regulator", action="store_true", help="start from the regulator's saved choices")
    add("--line", metavar="NAME")
    add("--voltage", type=float, metavar="KV")


def _target(index: str, text: str) -> Target:
    try:
        if text.endswith("%"):
            return Target(index, cut=float(text[:-1]) / 100)
        return Target(index, figure=float(text))
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is no figure, and no percentage') from None


def _district_amount(text: str) -> DistrictAmount:
    name, equals, amount = text.rpartition("=")
    with suppress(ValueError):
        if equals:
            return DistrictAmount(name, float(amount))
    raise argparse.ArgumentTypeError(f'write "{text}" as NAME=AMOUNT, such as North=250000')


def _goal_flags(parser: argparse.ArgumentParser) -> None:
    one = parser.add_mutually_exclusive_group()
    for index, figure in ((SAIDI, "MINUTES"), (SAIFI, "X")):
        one.add_argument(
            f"--target-{index}",
            dest="target",
            type=partial(_target, index),
            metavar=figure,
            help="the least spend that reaches this in the last year, or a cut such as 15%%",
        )
    parser.add_argument("--worst-lines", type=int, metavar="N", help="require a job on each")
    for kind, meaning in (("cap", "most"), ("floor", "least")):
        parser.add_argument(
            f"--district-{kind}",
            type=_district_amount,
            action="append",
            default=[],
            metavar="NAME=AMOUNT",
            help=f"the {meaning} that a district gets in a year; may be repeated",
        )


def plan_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--line", metavar="NAME")
    _method(parser)
    as_of_flag(parser)
    add(
        "--start-on",
        type=parse_day,
        metavar="DATE",
        help="the plan's first day, if not the as-of date",
    )
    _days(parser)
    add(
        "--budget",
        type=float,
        action="append",
        metavar="X",
        help="for each 365 days, or each financial year; repeat to vary it by year",
    )
    add(
        "--financial-year",
        metavar="MM-DD",
        help="budgets run from this day, less what is spent and committed since",
    )
    _goal_flags(parser)
    _price_flags(parser)
    add("--customers-served", type=int, metavar="N", help="for SAIDI")
    add("--crews", type=int, metavar="N", help="each does one job at a time")
    add("--work-week", metavar="DAYS", help="such as Mon-Sat; Mon-Fri unless the database says")
    add("--holiday-country", metavar="CODE", help="keep its public holidays free, such as RO")
    add("--days-off", metavar="DATES", help='other days with no work, such as "12-24; 2027-08-02"')
    add("--no-pins", action="store_true", help="pass over the database's pins and exclusions")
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


def cell_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--encoding", default="", metavar="E")
    order = parser.add_mutually_exclusive_group()
    for flag, value in (("--day-first", "dmy"), ("--month-first", "mdy"), ("--year-first", "ymd")):
        order.add_argument(flag, dest="date_order", action="store_const", const=value, default="")
    add(
        "--swapped-dates", choices=("yes", "no"), help="whether a spreadsheet swapped day and month"
    )
    add("--decimal", choices=("point", "comma"))


def cell_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return what those flags say, as fields of `ImportOptions`."""
    return {
        "encoding": args.encoding,
        "date_order": args.date_order or "",
        "swapped_dates": args.swapped_dates or "",
        "decimal": {"point": ".", "comma": ","}.get(args.decimal, ""),
    }


def _price_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say what a plan's failures and work cost."""
    add = parser.add_argument
    add("--failure-cost", type=float, metavar="X", help="of one repair, for lines without one")
    add("--renewal-cost", type=float, metavar="X", help="of one renewal, for lines without one")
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


def no_flags(parser: argparse.ArgumentParser) -> None:
    """Add nothing, for a command or a report that takes only the shared flags."""


def export_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, help="a .csv, .tsv or .xlsx file; standard output by default"
    )
    table = parser.add_mutually_exclusive_group().add_argument
    for name, meaning in (("network", "the sections"), ("zones", "the list of zones")):
        table(
            f"--{name}", dest="table", action="store_const", const=name, help=f"{meaning} instead"
        )
    log_flags(parser)


def actions_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, help="write them to a .csv, .tsv or .xlsx file")


def assess_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("line", metavar="LINE")
    parser.add_argument("--component", default="", metavar="NAME")
    parser.add_argument(
        "--from", dest="first_day", type=parse_day, metavar="DATE", help="leave out earlier days"
    )
    _method(parser)
    as_of_flag(parser)


def forecast_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--check", action="store_true", help="hide the last year and forecast that")
    parser.add_argument("--by", choices=("zone",), help="also forecast each zone of each line")
    district_flag(parser)
    _days(parser)
    as_of_flag(parser)


def job_export_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--calendar", type=Path, metavar="FILE.ics", help="also write the jobs as iCalendar"
    )
    parser.add_argument(
        "--table", type=Path, metavar="FILE.xlsx", help="also write the jobs as XLSX or CSV"
    )


def jobs_flags(parser: argparse.ArgumentParser) -> None:
    job_export_flags(parser)
    district_flag(parser)
    add = parser.add_argument
    add("--complete", type=Path, metavar="FILE", help="complete the jobs that have a real last day")
    add("--dry-run", action="store_true", help="say what --complete would do, and store nothing")
    add("--sheet", default="", metavar="NAME")
    cell_flags(parser)


def plan_command_flags(parser: argparse.ArgumentParser) -> None:
    job_export_flags(parser)
    plan_flags(parser)
    district_flag(parser)
    parser.add_argument(
        "--explain", metavar="LINE", help="say why each job on it is in the fleet's plan, or out"
    )


def plan_report_flags(parser: argparse.ArgumentParser) -> None:
    plan_flags(parser)
    district_flag(parser)
    option: dict[str, Any] = {"dest": "options", "action": "append_const", "default": []}
    parser.add_argument("--job-sheets", const="job_sheets", help="add each job's sheet", **option)
    parser.add_argument("--every-line", const="every_line", help="list every line", **option)
    parser.add_argument("--no-jobs", const="no_programme", help="leave out the jobs", **option)


def week_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--week-of", type=parse_day, metavar="DATE", help="any day of the week to print"
    )
    parser.add_argument("--crew", type=int, metavar="N", help="only this crew, counted from 1")
    district_flag(parser)


def sheets_flags(parser: argparse.ArgumentParser) -> None:
    week_flags(parser)
    parser.add_argument(
        "--job", type=int, action="append", metavar="N", help="a job's number; may be repeated"
    )


def study_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.toml")


def backup_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True)


def copy_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--to", required=True, metavar="DB")


def roles_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--grant", type=parse_pair, action="append", default=[], metavar="USER=ROLE"
    )
    parser.add_argument("--revoke", action="append", default=[], metavar="USER")


def pdf_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that every report takes."""
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.pdf")
    parser.add_argument("--paper", choices=("a4", "letter"), help="instead of the setting")


def log_report_flags(parser: argparse.ArgumentParser) -> None:
    log_flags(parser)
    parser.add_argument("--shift", type=float, metavar="HOURS", help="a handover of the last hours")
    parser.add_argument(
        "--until", type=_moment, metavar="TIME", help="the end of that shift; now by default"
    )
