"""The report on one line, and the frame of any assessment."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from lineward.analysis.fleet.assessment import Assessment, Scope
from lineward.analysis.fleet.checks.whole_log import log_cautions
from lineward.analysis.fleet.provenance import data_notes
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.wear.candidate_models import STEADY
from lineward.analysis.wear.models import UNNAMED, ageing_of
from lineward.domain.log.findings import PLAN
from lineward.domain.notes.codes import Assumption, Found
from lineward.domain.plans.plan import PUBLISHED, Plan, PlanRequest
from lineward.domain.register.lines import (
    COST_FIELDS,
    SERVICE_FIELDS,
    TECHNICAL_FIELDS,
    Costs,
)
from lineward.planning.explaining import ExplainedPlan
from lineward.planning.valuing.economics import Economics
from lineward.planning.valuing.pricing import prices
from lineward.services.interruptions import log
from lineward.services.maps.atlas import load_atlas
from lineward.services.network.zones import calibrated_faults, line_zones
from lineward.services.plans import planning
from lineward.services.reliability import assessing
from lineward.services.work.line_jobs import line_jobs
from lineward.services.workspace import Workspace
from lineward.support.clock import YEAR_DAYS, from_day_number
from lineward.support.document import (
    Block,
    Chart,
    Document,
    Facts,
    Figures,
    Fold,
    Series,
    Table,
    Text,
    cell_text,
    is_caution,
)
from lineward.support.errors import InputError, NoEstimateError, Progress, no_progress
from lineward.support.text import formats
from lineward.views import wording
from lineward.views.interruptions.dispatch import repeat_places
from lineward.views.maps.prints import line_map
from lineward.views.network import zones
from lineward.views.network.diagram import line_diagram
from lineward.views.notes.words import in_words, paragraph
from lineward.views.plans import line_part, plan_summary, plan_tables
from lineward.views.reliability import causes, curves, verdict
from lineward.views.work import job_lists

_MOST_ZONES = 15


def document(result: Assessment, blocks: Sequence[Block], what: str = "Reliability") -> Document:
    """Frame any part of an assessment, with its period and its closing block."""
    history, fleet, scope = result.history, result.fleet, result.scope
    seen = np.flatnonzero(history.observed_days > 0)
    data = paragraph(data_notes(fleet, seen.tolist(), history))
    if scope.causes is not None:
        names = {cause.id: cause.name for cause in fleet.register.causes} | {0: "none given"}
        data += f" Only these causes count: {', '.join(names.get(c, '') for c in scope.causes)}."
    assumed = []
    for unit in [] if result.is_published else result.units:
        part, wear = fleet.component_name(unit.component) or "Line", unit.wear
        if wear.form == STEADY and (wear.failures or len(result.units) == 1):
            assumed.append(f"{part}: no wear, for lack of evidence.")
        elif wear.rests_on_assumed_effect:
            assumed.append(
                f"{part}: a renewal takes away "
                f"{formats.percent(wear.effectiveness.value)} of the age."
            )
    period = wording.period(history.start_day[seen].min(), history.end_day[seen].max())
    return Document(
        f"{what}: {result.title}", blocks, period, data, wording.METHODS[scope.method], assumed
    )


def line_data(fleet: Fleet, number: int) -> list[Block]:
    line, unit = fleet.lines[number], fleet.currency
    values = vars(line) | {spec.key: getattr(fleet.costs(number), spec.key) for spec in COST_FIELDS}
    values["records_from"] = line.typed_from
    rows = [
        (spec.label, f"{cell_text(values[spec.key], 6)} {spec.unit_in(unit)}".strip())
        for spec in (*SERVICE_FIELDS[1:], *TECHNICAL_FIELDS[:-1], *COST_FIELDS)
        if values[spec.key] not in (None, "")
    ]
    rows.append(("Observed from", formats.day(from_day_number(fleet.history.start_day[number]))))
    blocks: list[Block] = [Text("Line data", "heading"), Facts(rows)]
    if line.notes:
        blocks.append(Text(line.notes, "note"))
    parts = [part for (owner, _), part in fleet.components.items() if owner == number]
    if any(part.installed or part.failure_cost or part.renewal_cost for part in parts):
        columns = ("Component", "Installed", f"Repair ({unit})", f"Renewal ({unit})")
        blocks.append(
            Table(
                "", columns, [(p.name, p.installed, p.failure_cost, p.renewal_cost) for p in parts]
            )
        )
    if consumers := fleet.consumers.get(number):
        columns = ("Consumer", "Power (MW)", f"Loss ({unit}/MWh)", f"Per interruption ({unit})")
        blocks.append(
            Table(
                "",
                columns,
                [(c.name, c.power_mw, c.loss_per_mwh, c.loss_per_interruption) for c in consumers],
            )
        )
    return blocks


def _interval_chart(result: Assessment, request: PlanRequest) -> list[Block]:
    """Chart the long-run cost of each interval, for each part of the line that pays to renew."""
    fleet, series = result.fleet, []
    fallback = Costs(failure_cost=request.failure_cost, renewal_cost=request.renewal_cost)
    minute_cost = request.customer_minute_cost
    if minute_cost is None:
        minute_cost = fleet.register.settings.customer_minute_cost
    best: list[tuple[float, float]] = []
    for unit in result.units:
        priced = prices(fleet, result.models[0], fallback, minute_cost)
        if priced is None or unit.component == UNNAMED:
            continue
        costs = np.array(
            [[priced.failure(unit.component)], [priced.renewal(unit.component)]], float
        )
        economics = Economics(ageing_of([unit]), *costs)
        if economics.pays[0] and not economics.ageing.lasts[0]:
            days = economics.interval_days * np.geomspace(0.25, 4, 61)
            yearly = economics[[0] * len(days)].cost_per_day(days) * YEAR_DAYS
            series.append(
                Series(fleet.component_name(unit.component) or "Line", days / YEAR_DAYS, yearly)
            )
            best.append((days[30] / YEAR_DAYS, yearly[30]))
    if not best:
        return []
    series.append(Series("Best", [x for x, _ in best], [y for _, y in best], "mark"))
    return [
        Chart(
            "Long-run cost of each interval",
            "Years between renewals",
            f"Cost a year ({fleet.currency})",
            series,
        )
    ]


def _fleets_plan(
    workspace: Workspace,
    result: Assessment,
    request: PlanRequest,
    in_planning: PlanRequest | None,
    progress: Progress,
) -> tuple[ExplainedPlan, str]:
    """Return the plan that the report follows, and what to call it.

    A request that gives no inputs of its own means the adopted plan, or else that `in_planning`.
    """
    if request.method == PUBLISHED:  # That method plans each line by itself.
        return planning.explained_plan(workspace, request, progress), ""
    request = replace(request, line_id=None)
    has_no_inputs = replace(request, pinned=(), excluded=()) == PlanRequest()
    if has_no_inputs and (adopted := planning.adopted_plan(workspace, result.fleet.as_of)):
        return ExplainedPlan(adopted.plan), f"The adopted plan “{adopted.name}”"
    if in_planning:
        start_on = None if request.as_of else in_planning.start_on
        request = replace(in_planning, as_of=request.as_of, start_on=start_on)
        request = planning.with_standing_marks(workspace, planning.to_year_end(workspace, request))
    return planning.explained_plan(workspace, request, progress), "The fleet's plan"


def _advice(explained: ExplainedPlan, name: str, fleet: Fleet, line_id: int) -> list[Block]:
    """Return the line's part in a plan. Of what the log's checks found, it has only the line's."""
    plan, number = explained.plan, fleet.number[line_id]
    others = (note for note in plan.cautions if not isinstance(note.code, Found))
    plan = replace(plan, cautions=(*others, *log_cautions(fleet, [number], PLAN)))
    advice = line_part.listing(ExplainedPlan(plan, explained.solution), fleet.lines[number], name)
    if plan.request.line_id:
        advice = [*plan_summary.answer(plan), *(one for one in advice[1:] if not is_caution(one))]
    line = next(iter(plan.on_line(line_id).lines), None)
    if line is None:
        return advice
    if line.interval_days:
        interval = formats.span(line.interval_days)
        advice.append(Text(f"In the long run it is best renewed every {interval}."))
    elif line.must_prevent and not line.dates:
        needed = formats.count(round(line.must_prevent, 1), "failure")
        advice.append(Text(f"To pay, a renewal would have to prevent {needed}."))
    return advice


def _assumed(plan: Plan) -> list[str]:
    said_by_component = (Assumption.NO_WEAR, Assumption.EFFECTIVENESS)
    notes = (note for note in plan.assumed if note.code not in said_by_component)
    return [*plan_tables.limits(plan), *map(in_words, notes)]


def _verdict_parts(result: Assessment) -> dict[str, list[Block]]:
    """Return the verdict's blocks, by their place in the report."""
    parts: dict[str, list[Block]] = defaultdict(list)
    for block in verdict.summary(result):
        name = getattr(block, "name", "")
        if name == "rate" or isinstance(block, Figures):
            place = "lead"
        elif name in ("why", "families", "parts"):
            place = "why"
        elif is_caution(block):
            place = "cautions"
        else:
            place = "parameters" if isinstance(block, Fold) else "wear"
        if name == "families" and isinstance(block, Chart):
            parts[place].append(replace(block, title="Failures by family of causes"))
        else:
            parts[place].append(block)
    return parts


def _where(
    workspace: Workspace, line_id: int, as_of: date | None, progress: Progress
) -> list[Block]:
    """Return the line's worst zones, its map and its diagram, if it has them."""
    outlook, blocks = line_zones(workspace, line_id, as_of, progress), list[Block]()
    for block in zones.line_document(outlook).blocks if outlook.rows else ():
        if isinstance(block, Table) and len(block.rows) > _MOST_ZONES:
            title = f"The worst {_MOST_ZONES} zones in the next year"
            blocks.append(replace(block, title=title, rows=block.rows[:_MOST_ZONES]))
        elif isinstance(block, Text) and block.style == "answer":
            blocks.append(replace(block, style="body"))
        else:
            blocks.append(block)
    blocks += line_map(load_atlas(workspace, as_of), line_id)
    faults = calibrated_faults(workspace, as_of, progress=progress)
    if faults and len(faults.network.sections_of(line_id)):
        names = {line.id: line.name for line in outlook.fleet.lines}
        drawn = line_diagram(faults, line_id, "Network", names)
        title = "Network, coloured by the customer-minutes that the log gives its faults"
        blocks.append(replace(drawn, title=title) if drawn.level_names else drawn)
    return blocks


def report(
    workspace: Workspace,
    request: PlanRequest,
    progress: Progress = no_progress,
    in_planning: PlanRequest | None = None,
) -> Document:
    """Report why `request.line_id` fails and what to do, then the evidence and the parameters.

    What to do is the line's part in the fleet's plan. `in_planning` has the Planning page's inputs.
    """
    line_id = request.line_id or 0
    scope = Scope(line_id=request.line_id, method=request.method, as_of=request.as_of)
    result = assessing.assess(workspace, scope, progress)
    try:
        explained, name = _fleets_plan(workspace, result, request, in_planning, progress)
        advice = _advice(explained, name, result.fleet, line_id)
        assumed, priced_by = _assumed(explained.plan), explained.plan.request
    except (InputError, NoEstimateError) as error:
        advice, assumed, priced_by = [Text(str(error), "caution", "no-plan")], [], request
    parts = _verdict_parts(result)
    tables, has_causes = causes.tables(result.causes), result.causes.names_causes
    cautioned = {block.text for block in parts["cautions"] if isinstance(block, Text)}
    charts = [*curves.histograms(result), *curves.reliability(result)]
    charts = [block for block in charts if not isinstance(block, Figures)]
    blocks = [
        *parts["lead"],
        *_section("Why it fails", parts["why"] + ([] if has_causes else tables)),
        Text("What to do", "heading"),
        *(block for block in advice if not (isinstance(block, Text) and block.text in cautioned)),
        *parts["cautions"],
        *job_lists.of_line(*line_jobs(workspace, line_id, request.as_of)),
        *_section("Where it fails", _where(workspace, line_id, request.as_of, progress)),
        *_section("Causes and components in full", tables if has_causes else []),
        *repeat_places(log.places_of(workspace, line_id, request.as_of), most=10),
        *_section(
            "When to renew", [] if result.is_published else _interval_chart(result, priced_by)
        ),
        *_section("Wear and forecast", parts["wear"]),
        Text("Operating and repair times, reliability and availability", "heading"),
        *(Text(b.text) if isinstance(b, Text) else b for b in charts if not isinstance(b, Chart)),
        *(block for block in charts if isinstance(block, Chart)),
        *parts["parameters"],
        *line_data(result.fleet, result.fleet.number[line_id]),
    ]
    framed = document(result, blocks, "Line report")
    return replace(framed, assumed=[*framed.assumed, *assumed])


def _section(heading: str, blocks: Sequence[Block]) -> list[Block]:
    return [Text(heading, "heading"), *blocks] if blocks else []
