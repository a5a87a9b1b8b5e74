"""The commands and the reports. Scripts rely on these names, so none may be removed or changed."""

import argparse
import re
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, NamedTuple, NoReturn

from lineward import __version__
from lineward.cli import flags
from lineward.cli.import_flags import import_flags
from lineward.cli.network_flags import network_flags


class Command(NamedTuple):
    """`function` is written as module:name, under lineward, and is imported only when it runs.

    A command's function takes the parsed flags and a progress callback, and gives a `Result`.
    A report's takes the workspace before those two, and gives a `Document`.
    """

    summary: str
    function: str
    add_flags: Callable[[argparse.ArgumentParser], None] = flags.no_flags

    def load(self) -> Any:
        return resolve_name(f"lineward.{self.function}")


COMMANDS = {
    "import": Command(
        "import a log, a register of lines, a network, routes, or a list of zones or actions",
        "cli.importing:run_import",
        import_flags,
    ),
    "export": Command("write the log in time order", "cli.keeping:run_export", flags.export_flags),
    "lines": Command("list the lines", "cli.keeping:run_lines", flags.district_flag),
    "actions": Command("list the actions", "cli.keeping:run_actions", flags.actions_flags),
    "check": Command(
        "find what is wrong with the log", "cli.checking:run_check", flags.check_flags
    ),
    "effects": Command(
        "measure what past work achieved", "cli.analysing:run_effects", flags.effects_flags
    ),
    "assess": Command("say how a line is doing", "cli.analysing:run_assess", flags.assess_flags),
    "forecast": Command(
        "forecast each line's failures", "cli.analysing:run_forecast", flags.forecast_flags
    ),
    "plan": Command(
        "plan actions and renewals for the greatest net saving",
        "cli.analysing:run_plan",
        flags.plan_command_flags,
    ),
    "jobs": Command(
        "list or complete the jobs on the calendar", "cli.jobs:run_jobs", flags.jobs_flags
    ),
    "study": Command("run a study file", "cli.analysing:run_study", flags.study_flags),
    "indices": Command(
        "SAIFI, SAIDI and the other supply indices",
        "cli.analysing:run_indices",
        flags.indices_flags,
    ),
    "network": Command(
        "the indices that the network's sections and devices give, and the best sites for another",
        "cli.network:run_network",
        network_flags,
    ),
    "map": Command(
        "draw the map, or export it for a GIS or a phone", "cli.mapping:run_map", flags.map_flags
    ),
    "backup": Command(
        "write a checked copy as an SQLite file", "cli.keeping:run_backup", flags.backup_flags
    ),
    "copy": Command(
        "copy the database to a new file or an empty server database, and check it",
        "cli.keeping:run_copy",
        flags.copy_flags,
    ),
    "roles": Command(
        "set up the viewer, dispatcher and planner roles on a server",
        "cli.keeping:run_roles",
        flags.roles_flags,
    ),
    "report": Command("write a PDF", "cli.reporting:run_report"),
}
REPORTS = {
    "line": Command(
        "why one line fails, what to do, and the evidence",
        "cli.analysing:line_report",
        flags.plan_flags,
    ),
    "plan": Command(
        "a page to sign, and the programme",
        "cli.analysing:plan_report",
        flags.plan_report_flags,
    ),
    "year": Command(
        "a year's indices, worst lines and work, for a regulator",
        "cli.reporting:year_report",
        flags.year_flags,
    ),
    "week": Command(
        "a week's work, a page for each crew", "cli.jobs:week_report", flags.week_flags
    ),
    "sheets": Command("a sheet for each open job", "cli.jobs:sheets_report", flags.sheets_flags),
    "log": Command(
        "the interruptions of a line, a period or a shift",
        "cli.reporting:log_report",
        flags.log_report_flags,
    ),
    "indices": Command("the supply indices", "cli.analysing:indices_report", flags.indices_flags),
    "network": Command(
        "the network's indices and one-line diagrams", "cli.network:network_report", network_flags
    ),
    "effects": Command(
        "what past work achieved", "cli.analysing:effects_report", flags.effects_flags
    ),
    "study": Command("a study file", "cli.analysing:study_report", flags.study_flags),
}


def _shared(parser: argparse.ArgumentParser, *, top: bool = False) -> None:
    """Add the flags that may stand before or after the command."""
    unset: dict[str, Any] = {} if top else {"default": argparse.SUPPRESS}
    parser.add_argument("--db", help="an SQLite path or a database URL", **unset)
    parser.add_argument(
        "--demo", action="store_true", help="use a throw-away demo database", **unset
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object", **unset)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Report an error without the password of a misplaced URL."""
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
    for name, command in COMMANDS.items():
        command.add_flags(_add_parser(commands, name, command.summary))
    kinds = commands.choices["report"].add_subparsers(dest="report", required=True, metavar="KIND")
    for name, report in REPORTS.items():
        report_parser = _add_parser(kinds, name, report.summary)
        flags.pdf_flags(report_parser)
        report.add_flags(report_parser)
    return parser


def _add_parser(group: Any, name: str, summary: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = group.add_parser(
        name, help=summary, description=summary, allow_abbrev=False
    )
    _shared(parser)
    return parser
