"""The commands that list, export, back up and share."""

import argparse
import sys
from datetime import timedelta

from lineward.cli.context import Result, line_id, opened
from lineward.domain.log.interruptions import LogFilter
from lineward.domain.register.actions import ACTION_FIELDS
from lineward.exchange.options import FIELD_LABELS, NETWORK
from lineward.exchange.rows import action_files
from lineward.services.database import backup, sharing
from lineward.services.fleet import load_fleet
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.services.network import exporting
from lineward.services.plans import actions
from lineward.services.workspace import Workspace
from lineward.support import clock
from lineward.support.document import Block, Table, Text
from lineward.support.errors import LinewardError, Progress
from lineward.support.text.formats import count
from lineward.views.plans import actions as action_views


def log_filter(workspace: Workspace, args: argparse.Namespace) -> LogFilter:
    ends = [day for day in (args.last_day, args.as_of and args.as_of - timedelta(days=1)) if day]
    if ends and args.first_day and min(ends) < args.first_day:
        raise LinewardError("The period ends before it begins. Correct --from, --to or --as-of.")
    chosen = register.load_register(workspace).selection(line_id(workspace, args), args.district)
    last_day = min(ends, default=None)
    return LogFilter(chosen.line_id, args.first_day, last_day, district=chosen.district)


def run_export(args: argparse.Namespace, progress: Progress) -> Result | None:
    if args.table:
        return _export_network(args)
    with opened(args) as workspace:
        wanted = log_filter(workspace, args)
        if args.out is None and args.json:
            rows = log.export_rows(workspace, log.search(workspace, wanted).ids, progress)
            return Result(
                {"records": [dict(zip(log.EXPORT_COLUMNS, r, strict=True)) for r in rows]}, []
            )
        written = log.export(workspace, args.out or sys.stdout, wanted, progress)
    said = Text(f"Wrote {count(written, 'record')} to {args.out}.")
    return Result({"exported": written, "out": str(args.out)}, [said]) if args.out else None


def _export_network(args: argparse.Namespace) -> Result | None:
    if args.first_day or args.last_day or args.as_of:
        raise LinewardError(f"--{args.table} writes what stands now. Leave out the dates.")
    noun = "section" if args.table == NETWORK else "zone"
    with opened(args) as workspace:
        chosen = register.load_register(workspace).selection(
            line_id(workspace, args), args.district
        )
        if args.out is None and args.json:
            rows, keys = (
                exporting.export_rows(workspace, args.table, chosen),
                FIELD_LABELS[args.table],
            )
            return Result({f"{noun}s": [dict(zip(keys, row, strict=True)) for row in rows]}, [])
        written = exporting.export(workspace, args.out or sys.stdout, args.table, chosen)
    said = Text(f"Wrote {count(written, noun)} to {args.out}.")
    return Result({"exported": written, "out": str(args.out)}, [said]) if args.out else None


def run_lines(args: argparse.Namespace, progress: Progress) -> Result:
    with opened(args) as workspace:
        fleet = load_fleet(workspace)
    selection = fleet.register.selection(district=args.district)
    keys = ("voltage_kv", "length_km", "customers", "records_from", "retired_on")
    lines = [
        {"line": line.name}
        | {key: getattr(line, key) for key in keys}
        | {"typed_from": line.typed_from, "observed_from": clock.from_day_number(start_day)}
        | {"district": line.district or None}
        for line, start_day in zip(fleet.lines, fleet.history.start_day, strict=True)
        if line.id in selection
    ]
    shown = ["line", *keys[:3], "typed_from", "observed_from", "retired_on"]
    columns = ["Line", "kV", "km", "Customers", "Records from", "Observed from", "Retired"]
    if fleet.register.districts:
        shown.append("district")
        columns.append("District")
    rows = [[line[key] for key in shown] for line in lines]
    return Result({"lines": lines}, [Table("", columns, rows)])


def run_actions(args: argparse.Namespace, progress: Progress) -> Result:
    with opened(args) as workspace:
        known = register.load_register(workspace)
    rows = [
        dict(zip(action_files.COLUMNS, (getattr(one, f.key) for f in ACTION_FIELDS), strict=True))
        for one in known.actions
    ]
    said: Block = action_views.table(known.actions, known.settings.currency)
    if args.out:
        actions.export(known.actions, args.out)
        said = Text(f"Wrote {count(len(rows), 'action')} to {args.out}.")
    elif not rows:
        said = Text("There are no actions yet. `lineward import examples --actions` adds some.")
    return Result({"actions": rows}, [said])


def run_backup(args: argparse.Namespace, progress: Progress) -> Result:
    with opened(args) as workspace:
        said = backup.back_up(workspace, args.out, progress)
    return Result({"out": str(args.out)}, [Text(said)])


def run_copy(args: argparse.Namespace, progress: Progress) -> Result:
    with opened(args) as workspace:
        counts = sharing.copy(workspace, args.to, progress)
    said = f"Copied {count(sum(counts.values()), 'row')}, and checked each against the original."
    return Result({"verified": True, "tables": counts}, [Text(said)])


def run_roles(args: argparse.Namespace, progress: Progress) -> Result:
    with opened(args) as workspace:
        users, created = sharing.set_roles(workspace, dict.fromkeys(args.revoke) | dict(args.grant))
    blocks: list[Block] = [Table("", ("User", "Role"), list(users.items()))]
    if created:
        blocks.append(
            Text(
                f"Created with no password: {', '.join(created)}. Set each with \\password in psql."
            )
        )
    return Result({"users": users, "created": created}, blocks)
