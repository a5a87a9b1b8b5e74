"""The commands and reports that assess, forecast, plan and study."""

import argparse
from collections.abc import Sequence
from dataclasses import replace

from lineward.analysis.fleet.verdicts import Effects
from lineward.analysis.supply.periods import Reporting
from lineward.analysis.supply.year import Supply
from lineward.cli import json_results
from lineward.cli.context import Result, line_id, opened
from lineward.cli.output import solver_silenced, tell
from lineward.domain.plans.district_part import in_district
from lineward.domain.plans.plan import PUBLISHED, Plan, PlanRequest
from lineward.domain.register.actions import Action
from lineward.domain.register.financial_year import checked_first_day
from lineward.domain.register.lines import Line
from lineward.domain.register.regulator import Exclusions
from lineward.domain.register.settings import Settings
from lineward.exchange.export.writers import save_table
from lineward.planning.explaining import ExplainedPlan
from lineward.planning.request import LIMIT_FIELDS
from lineward.services.fleet import shared_register
from lineward.services.lines.register import find_line
from lineward.services.maps.atlas import load_atlas
from lineward.services.plans import actions, planning
from lineward.services.reliability import assessing, effects, supply
from lineward.services.work import calendars
from lineward.services.workspace import Workspace, load_settings
from lineward.studies import catalogue
from lineward.support.document import Block, Document, Text, is_caution
from lineward.support.errors import LinewardError, Progress
from lineward.views import wording
from lineward.views.lines import line_report as line_report_view
from lineward.views.notes.words import in_words
from lineward.views.plans import line_part, plan_reports, plan_summary, plan_tables
from lineward.views.reliability import causes, forecasts, verdict
from lineward.views.reliability import effects as effects_view
from lineward.views.reliability import supply as supply_view


def _closing(document: Document) -> list[Text]:
    return [
        Text(f"Data: {document.data}"),
        *(Text(f"Assumed: {note}") for note in document.assumed),
    ]


def _cautions(blocks: Sequence[Block]) -> dict[str, list[str]]:
    """Return the cautions that the readable output would show, for the JSON."""
    texts = [block for block in blocks if isinstance(block, Text)]
    return {"cautions": [text.text for text in texts if text.style == "caution"]}


def run_assess(args: argparse.Namespace, progress: Progress) -> Result:
    with opened(args) as workspace:
        scope = assessing.Scope(
            line_id(workspace, args), "", args.component, args.method, args.first_day, args.as_of
        )
        result = assessing.assess(workspace, scope, progress)
    caution = {"caution": wording.PUBLISHED_CAUTION} if result.is_published else {}
    line = result.fleet.register.lines[scope.line_id or 0].name
    blocks = [*verdict.summary(result), *causes.tables(result.causes)]
    values = {"line": line} | json_results.assessment_json(result) | caution
    return Result(values | _cautions(blocks), blocks)


def run_forecast(args: argparse.Namespace, progress: Progress) -> Result:
    if args.check and args.by:
        raise LinewardError("--check is of whole lines. Leave out --by, or --check.")
    with opened(args) as workspace:
        if args.check:
            fleet, check = assessing.check_forecast(workspace, args.as_of, progress, args.district)
            values = {
                "expected_failures": check.forecast.total.expected,
                "failures": check.actual.sum(),
                "coverage": check.coverage,
                "deviance": check.errors(check.forecast.expected).deviance,
                "repeated_deviance": check.errors(check.repeated).deviance,
            }
            return Result(values, forecasts.check_document(fleet, check, args.district).blocks)
        result = assessing.forecast_fleet(workspace, args.as_of, args.days, progress, args.district)
    by_zone = args.by == "zone"
    values = json_results.forecast_json(result) | (
        json_results.zones_json(result) if by_zone else {}
    )
    if args.json:
        return Result(values, [])
    return Result(values, forecasts.forecast_document(result, every_zone=by_zone).blocks)


def given_actions(workspace: Workspace, args: argparse.Namespace) -> tuple[Action, ...] | None:
    if args.actions is None:
        return None
    found, notes = actions.from_file(workspace, args.actions)
    for note in notes:
        tell(note)
    return tuple(found)


def plan_request(workspace: Workspace, args: argparse.Namespace) -> PlanRequest:
    same = (
        "as_of",
        "start_on",
        "days",
        "method",
        *(spec.key for spec in LIMIT_FIELDS),
        "target",
        "worst_lines",
        "financial_year",
        "work_week",
        "holiday_country",
        "days_off",
        "failure_cost",
        "renewal_cost",
        "beta",
        "effectiveness",
        "cycle_years",
        "customer_minute_cost",
        "discount_rate",
        "stand_in_length_km",
        "customers_served",
    )
    request = PlanRequest(
        actions=given_actions(workspace, args),
        line_id=line_id(workspace, args),
        budgets=tuple(args.budget or ()),
        district_caps=tuple(args.district_cap),
        district_floors=tuple(args.district_floor),
        closed_months=tuple(args.closed_month or ()),
        **{key: getattr(args, key) for key in same},
    )
    return request if args.no_pins else planning.with_standing_marks(workspace, request)


def _plan_to_show(
    workspace: Workspace, args: argparse.Namespace, progress: Progress
) -> tuple[ExplainedPlan, Plan]:
    """Return the whole plan, and the part of it that `--district` asks for."""
    district = shared_register(workspace).chosen_district(args.district)
    made = planning.explained_plan(workspace, plan_request(workspace, args), progress)
    return made, in_district(made.plan, district) if district else made.plan


def run_plan(args: argparse.Namespace, progress: Progress) -> Result:
    with opened(args) as workspace, solver_silenced():
        line = _line_to_explain(workspace, args)
        explained, plan = _plan_to_show(workspace, args, progress)
        said = args.calendar and calendars.export_calendar(workspace, plan, args.calendar, in_words)
    if said and not (plan.jobs or plan.kept):
        tell(said)
    if args.table:
        table = plan_tables.programme_for_export(plan)
        save_table(args.table, table.columns, table.rows)
    if args.json:
        for block in plan_summary.answer(plan):
            if is_caution(block):
                tell(block.text)
        why = json_results.candidates_json(explained, line) if line else {}
        return Result(json_results.plan_json(plan) | why, [])
    blocks = plan_reports.listing(plan)
    if line:
        blocks = [block for block in plan_summary.answer(plan) if not is_caution(block)]
        blocks += line_part.listing(explained, line)
    return Result({}, [*blocks, *_closing(plan_reports.document(plan, []))])


def _line_to_explain(workspace: Workspace, args: argparse.Namespace) -> Line | None:
    if args.explain is None:
        return None
    if args.line is not None or args.method == PUBLISHED:
        raise LinewardError(
            "--explain is about the fleet's plan by the standard method. Leave out --line and "
            "--method."
        )
    return find_line(workspace, args.explain)


def measure_effects(workspace: Workspace, args: argparse.Namespace, progress: Progress) -> Effects:
    given = given_actions(workspace, args)
    return effects.effects(workspace, args.as_of, given, progress, args.district)


def run_effects(args: argparse.Namespace, progress: Progress) -> Result:
    with opened(args) as workspace:
        result = measure_effects(workspace, args, progress)
    document = effects_view.document(result)
    values = json_results.effects_json(result) | _cautions(document.blocks)
    return Result(values, [*document.blocks, Text(f"Data: {document.data}")])


def run_study(args: argparse.Namespace, progress: Progress) -> Result:
    with solver_silenced():
        answer = catalogue.run_study(catalogue.open_study(args.file), progress=progress).answer
    return Result(answer.values, answer.blocks)


def regulators_choices(saved: Settings, args: argparse.Namespace) -> tuple[str, Exclusions]:
    """Return the year's first day and what is left out. A flag stands in for its saved choice."""
    without = Exclusions(
        args.without_major_days or saved.without_major_days,
        tuple(args.without or saved.without_families),
    )
    return checked_first_day(args.reporting_year, "reporting_year") or saved.year_begins, without


def load_supply(workspace: Workspace, args: argparse.Namespace) -> Supply:
    saved = load_settings(workspace) if args.regulator else Settings()
    year_begins, without = regulators_choices(saved, args)
    return supply.load_supply(
        workspace,
        args.year,
        reporting=Reporting(year_begins, args.quarter, args.first_day, args.last_day),
        without=without,
        district=args.district,
        line_id=line_id(workspace, args),
        voltage_kv=args.voltage,
        customers_served=args.customers_served,
        as_of=args.as_of,
    )


def run_indices(args: argparse.Namespace, progress: Progress) -> Result:
    with opened(args) as workspace:
        found = load_supply(workspace, args)
    supply.require_served(found)
    document = supply_view.document(found)
    for block in document.blocks if args.json else ():
        if isinstance(block, Text) and (block.style == "caution" or block.name == "empty"):
            tell(block.text)
    values = json_results.supply_json(found) | _cautions(document.blocks)
    return Result(values, [*document.blocks, *_closing(document)])


def line_report(workspace: Workspace, args: argparse.Namespace, progress: Progress) -> Document:
    if args.line is None:
        raise LinewardError("A line's report needs the line. Name it with --line.")
    of_fleet = (
        args if args.method == PUBLISHED else argparse.Namespace(**vars(args) | {"line": None})
    )
    request = replace(plan_request(workspace, of_fleet), line_id=line_id(workspace, args))
    return line_report_view.report(workspace, request, progress)


def plan_report(workspace: Workspace, args: argparse.Namespace, progress: Progress) -> Document:
    _, plan = _plan_to_show(workspace, args, progress)
    return plan_reports.report(plan, options=args.options, atlas=load_atlas(workspace))


def indices_report(workspace: Workspace, args: argparse.Namespace, progress: Progress) -> Document:
    return supply_view.document(load_supply(workspace, args))


def effects_report(workspace: Workspace, args: argparse.Namespace, progress: Progress) -> Document:
    return effects_view.document(measure_effects(workspace, args, progress))


def study_report(
    workspace: Workspace | None, args: argparse.Namespace, progress: Progress
) -> Document:
    result = catalogue.run_study(catalogue.open_study(args.file), progress=progress)
    return result.document([*result.answer.blocks, *result.answer.detail(progress)])
