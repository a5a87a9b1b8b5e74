"""A plan as a whole document, with the page that is signed and its closing block."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from lineward.analysis.fleet.mapping.atlas import Atlas
from lineward.domain.plans.plan import Plan
from lineward.domain.register.selection import district_title
from lineward.services.maps.atlas import load_atlas
from lineward.services.workspace import Workspace
from lineward.support import clock
from lineward.support.document import Block, Document, Fold, PageBreak, Text, is_caution
from lineward.support.text.formats import count, money
from lineward.views import wording
from lineward.views.maps.prints import job_map, plan_map
from lineward.views.notes.words import in_words, paragraph
from lineward.views.plans import plan_assumptions
from lineward.views.plans.plan_crews import by_crew
from lineward.views.plans.plan_summary import answer, comparison, detail, summary
from lineward.views.plans.plan_tables import (
    LINES_NOTE,
    RETURN_NOTE,
    limits,
    lines_table,
    programme,
)
from lineward.views.print_options import WithOptions
from lineward.views.work.job_sheets import planned_sheets, signature

JOB_SHEETS, EVERY_LINE, NO_PROGRAMME = "job_sheets", "every_line", "no_programme"
_MOST_LINES = 60
_ON_SIGNED_PAGE = ("saving", "sensitivity", "totals", "step")
"""The names of the blocks of the comparison that stand on the first page."""


def document(plan: Plan, blocks: Sequence[Block], title: str = "Maintenance plan") -> Document:
    """Frame any part of a plan, with its period and its closing block."""
    first = clock.day_number(plan.as_of)
    period = wording.period(first, first + plan.request.days)
    method = wording.METHODS[plan.request.method]
    if plan.actions:
        renewable = any(line.renewal_cost for line in plan.lines)
        method = f"{method} {wording.ACTIONS_METHOD}" if renewable else wording.ACTIONS_METHOD
    if plan.district:
        title = f"{title}: {district_title(plan.district)}"
    return Document(title, blocks, period, paragraph(plan.data), method, _assumed(plan))


def _assumed(plan: Plan) -> list[str]:
    return [*limits(plan), *map(in_words, plan.assumed)]


def assumptions(plan: Plan) -> list[Block]:
    """Return the closing block, for the screen."""
    texts = (paragraph(plan.data), *_assumed(plan), *_without_length(plan))
    return [Fold("Data and assumptions", [Text(text) for text in texts])]


def _without_length(plan: Plan) -> list[str]:
    return (
        [f"Lines with no length: {', '.join(plan.without_length)}."] if plan.without_length else []
    )


def calendar_report(plan: Plan, title: str) -> Document:
    return document(plan, [*answer(plan), *by_crew(plan)], title)


def listing(plan: Plan) -> list[Block]:
    """Return the plan for a terminal."""
    jobs: list[Block] = [programme(plan), RETURN_NOTE] if plan.jobs else []
    lines = _lines(plan, only_renewed=len(plan.lines) > _MOST_LINES)
    return [*summary(plan), *jobs, Fold("Lines", lines)]


def _lines(plan: Plan, *, only_renewed: bool = False) -> list[Block]:
    table = lines_table(plan, only_renewed=only_renewed)
    blocks: list[Block] = [table] if table.rows else []
    if any(line.must_prevent for line in plan.lines if line.line_id in table.keys):
        blocks.append(LINES_NOTE)
    return [*blocks, *(Text(note, "note") for note in _without_length(plan))]


def printable(workspace: Workspace, plan: Plan, title: str) -> WithOptions:
    options = {JOB_SHEETS: "A sheet for each job"} if plan.jobs else {}
    options[EVERY_LINE] = "The list of every line"
    if plan.jobs:
        options[NO_PROGRAMME] = "No list of jobs"
    return WithOptions(
        options, lambda _, chosen: report(plan, title, chosen, load_atlas(workspace))
    )


def report(
    plan: Plan,
    title: str = "Maintenance plan",
    options: Collection[str] = (),
    atlas: Atlas | None = None,
) -> Document:
    """Return the page to sign, the programme by month and its basis, and any `options`."""
    compared = comparison(plan)
    first = [block for block in compared if getattr(block, "name", "") in _ON_SIGNED_PAGE]
    blocks = [
        *_signed_page(plan, first),
        PageBreak(),
        *(block for block in compared if block not in first),
        *detail(plan),
        *plan_map(atlas, plan),
        *([] if NO_PROGRAMME in options else _by_month(plan)),
    ]
    if EVERY_LINE in options:
        blocks += _lines(plan)
    if JOB_SHEETS in options and plan.jobs:
        blocks += planned_sheets(plan, partial(job_map, atlas))
        blocks.append(PageBreak())  # The closing block stays off the last job's sheet.
    return document(plan, blocks, title)


def _signed_page(plan: Plan, compared: Sequence[Block]) -> list[Block]:
    said = answer(plan)
    cautions = [block for block in said if is_caution(block)]
    return [
        *(block for block in said if block not in cautions),
        *compared,
        *plan_assumptions.largest(plan),
        *cautions,
        Text(f"It rests on {paragraph(plan.data)}", "note"),
        replace(signature("Approved by"), title="Approval", name="approval"),
    ]


def _by_month(plan: Plan) -> list[Block]:
    by_month = defaultdict(list)
    for job in plan.jobs:
        by_month[job.due.replace(day=1)].append(job)
    blocks: list[Block] = [Text("Programme by month", "heading"), RETURN_NOTE] if plan.jobs else []
    for month, jobs in by_month.items():
        spend = money(math.fsum(job.cost for job in jobs), plan.currency)
        heading = f"{month:%B %Y}: {count(len(jobs), 'job')}, {spend}"
        blocks.append(replace(programme(replace(plan, jobs=tuple(jobs))), title=heading))
    return blocks
