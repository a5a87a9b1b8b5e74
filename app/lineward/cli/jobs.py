"""The command and the reports on stored jobs."""

import argparse
from dataclasses import replace
from functools import partial

from lineward.cli.context import Result, opened
from lineward.cli.flags import cell_options
from lineward.cli.output import tell
from lineward.domain.jobs.crew_calendar import CrewCalendar
from lineward.exchange.export.writers import save_table
from lineward.exchange.options import ImportOptions
from lineward.services.lines.register import load_register
from lineward.services.work import calendars
from lineward.services.work.crew_calendar import load_work
from lineward.services.work.job_files import read_batch
from lineward.services.work.jobs import complete_jobs
from lineward.services.work.on_budget import load_money, load_promise, load_year
from lineward.services.workspace import Workspace, load_settings
from lineward.support.document import Document, words_in
from lineward.support.errors import LinewardError, Progress
from lineward.views.work import batches, job_lists, job_sheets, on_budget, work_week
from lineward.views.work.job_words import stored_title


def _work(workspace: Workspace, args: argparse.Namespace) -> CrewCalendar:
    return load_work(workspace).narrowed(load_register(workspace).selection(district=args.district))


def run_jobs(args: argparse.Namespace, progress: Progress) -> Result:
    if args.complete and args.district:
        raise LinewardError("--complete takes every job in its file. Leave out --district.")
    with opened(args) as workspace:
        outcome = _complete(workspace, args) if args.complete else None
        work, year = _work(workspace, args), load_year(workspace)
        account = load_money(workspace, year, work.jobs, work.selection)
        promise = None if args.district else load_promise(workspace, year)
        if args.calendar:
            tell(calendars.export_work_calendar(workspace, args.calendar, work.selection))
    if args.table:
        table = job_lists.for_export(work)
        save_table(args.table, table.columns, table.rows)
        tell(f"Saved {args.table}")
    values = {
        "today": work.today,
        "crews": work.crews,
        "jobs": [job_lists.job_values(one, work.today) for one in work.jobs],
        "year": on_budget.values(account, promise),
    }
    if outcome:
        return replace(outcome, values=values | outcome.values)
    return Result(
        values, [*on_budget.summary(account, promise, work.currency), *job_lists.listing(work)]
    )


def _complete(workspace: Workspace, args: argparse.Namespace) -> Result:
    options = ImportOptions(sheet=args.sheet, **cell_options(args))
    batch = read_batch(workspace, args.complete, options, stored_title)
    each = [] if batch.rejected else batch.completions
    if saved := bool(each) and not args.dry_run:
        complete_jobs(workspace, each)
    values = {
        "completed": [
            {
                "id": done.one.job.id,
                "begun_on": done.first_day,
                "done_on": done.last_day,
                "real_cost": done.record.cost,
                "real_share": done.record.share,
                "supply_lost_min": done.record.duration_min,
            }
            for done in each
        ],
        "saved": saved,
        "rejected": [vars(bad) for bad in batch.rejected],
        **{key: getattr(batch, key) for key in ("left_open", "done_already", "differing")},
    }
    blocks = batches.outcome(batch, load_settings(workspace).currency, saved=saved)
    if not batch.rejected:
        return Result(values, blocks)
    return Result(values, [], "\n".join(words_in(blocks)))


def week_report(workspace: Workspace, args: argparse.Namespace, progress: Progress) -> Document:
    return work_week.document(_work(workspace, args), args.week_of, args.crew)


def sheets_report(workspace: Workspace, args: argparse.Namespace, progress: Progress) -> Document:
    from lineward.services.maps.atlas import load_atlas  # Listing jobs must not wait for scipy.
    from lineward.views.maps.prints import job_map

    work, draw = _work(workspace, args), partial(job_map, load_atlas(workspace))
    if args.job:
        if args.district:
            raise LinewardError("--job names the jobs itself. Leave out --district.")
        if args.crew is not None or args.week_of:
            raise LinewardError("--job names the jobs itself. Leave out --crew and --week-of.")
        by_id = {one.job.id: one for one in work.jobs}
        if unknown := [number for number in args.job if number not in by_id]:
            raise LinewardError(f"There is no job no. {unknown[0]}. `lineward jobs` lists them.")
        return job_sheets.sheets(work, [by_id[number] for number in args.job], draw)
    jobs = [one for one in work_week.jobs_of_crew(work, args.crew) if not one.record]
    if args.week_of:
        jobs = work_week.jobs_of_week(work, jobs, work_week.week_of(work, args.week_of))
    return job_sheets.sheets(work, jobs, draw)
