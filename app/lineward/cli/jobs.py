"""The command and the reports on stored jobs."""

import argparse

from lineward.cli.context import Result, opened
from lineward.cli.output import tell
from lineward.exchange.export.writers import save_table
from lineward.services.work import calendars
from lineward.services.work.crew_calendar import load_work
from lineward.services.workspace import Workspace
from lineward.support.document import Document
from lineward.support.errors import LinewardError, Progress
from lineward.views.work import job_lists, job_sheets, work_week


def run_jobs(args: argparse.Namespace, progress: Progress) -> Result:
    with opened(args) as workspace:
        work = load_work(workspace)
        if args.calendar:
            tell(calendars.export_work_calendar(workspace, args.calendar))
    if args.table:
        table = job_lists.for_export(work)
        save_table(args.table, table.columns, table.rows)
        tell(f"Saved {args.table}")
    values = {
        "today": work.today,
        "crews": work.crews,
        "jobs": [job_lists.job_values(one, work.today) for one in work.jobs],
    }
    return Result(values, job_lists.listing(work))


def week_report(workspace: Workspace, args: argparse.Namespace, progress: Progress) -> Document:
    return work_week.document(load_work(workspace), args.week_of, args.crew)


def sheets_report(workspace: Workspace, args: argparse.Namespace, progress: Progress) -> Document:
    work = load_work(workspace)
    if args.job:
        if args.crew is not None or args.week_of:
            raise LinewardError("--job names the jobs itself. Leave out --crew and --week-of.")
        by_id = {one.job.id: one for one in work.jobs}
        if unknown := [number for number in args.job if number not in by_id]:
            raise LinewardError(f"There is no job no. {unknown[0]}. `lineward jobs` lists them.")
        return job_sheets.sheets(work, [by_id[number] for number in args.job])
    jobs = [one for one in work_week.jobs_of_crew(work, args.crew) if not one.record]
    if args.week_of:
        jobs = work_week.jobs_of_week(work, jobs, work_week.week_of(work, args.week_of))
    return job_sheets.sheets(work, jobs)
