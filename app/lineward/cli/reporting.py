"""The `report` command."""

import argparse
from dataclasses import replace

from lineward.cli.context import Result, opened
from lineward.cli.keeping import log_filter
from lineward.cli.output import solver_silenced
from lineward.domain.settings import Settings
from lineward.reports.pdf import write_report
from lineward.services.workspace import Workspace, load_settings
from lineward.support.clock import midnight
from lineward.support.document import Document, Text
from lineward.support.errors import LinewardError, Progress
from lineward.views import log


def _log(workspace: Workspace, args: argparse.Namespace, progress: Progress) -> Document:
    if args.shift is None and args.until is None:
        return log.document(workspace, log_filter(workspace, args), progress)
    if args.shift is None or args.line or args.first_day or args.last_day:
        raise LinewardError("A handover takes --shift HOURS, with no line and no period.")
    return log.handover(workspace, args.shift, args.until or (args.as_of and midnight(args.as_of)))


def _document(workspace: Workspace, args: argparse.Namespace, progress: Progress) -> Document:
    if args.report == "log":
        return _log(workspace, args, progress)
    from lineward.cli.analysing import load_supply, measure_effects, plan_request
    from lineward.services import planning
    from lineward.views import effects, lines, plan_reports, supply

    if args.report == "indices":
        return supply.document(load_supply(workspace, args))
    if args.report == "effects":
        return effects.document(measure_effects(workspace, args, progress))
    if args.report == "plan":
        return plan_reports.report(
            planning.plan(workspace, plan_request(workspace, args), progress)
        )
    if args.line is None:
        raise LinewardError("A line's report needs the line. Name it with --line.")
    return lines.report(workspace, plan_request(workspace, args), progress)


def run_report(args: argparse.Namespace, progress: Progress) -> Result:
    settings, document = Settings(), None
    with solver_silenced():
        if args.report != "study" or args.db or args.demo:
            with opened(args) as workspace:
                settings = load_settings(workspace)
                document = None if args.report == "study" else _document(workspace, args, progress)
        if document is None:
            from lineward.studies import catalogue

            result = catalogue.run_study(catalogue.open_study(args.file), progress=progress)
            document = result.document([*result.answer.blocks, *result.answer.detail(progress)])
    if args.paper:
        settings = replace(settings, paper="us-letter" if args.paper == "letter" else args.paper)
    write_report(document, settings, args.out, progress)
    return Result({"out": str(args.out)}, [Text(f"Wrote {args.out}.")])
