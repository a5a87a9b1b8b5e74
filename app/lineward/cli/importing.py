"""The `import` command."""

import argparse
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from lineward.cli.checking import finding_json
from lineward.cli.context import Result, location, opened
from lineward.cli.flags import cell_options
from lineward.cli.output import tell
from lineward.exchange.files.sheets import open_files
from lineward.exchange.layout.table_layout import Layout
from lineward.exchange.layout.tables import EVERY_SHEET, find_tables
from lineward.exchange.options import ACTIONS, LOG, NETWORK, REGISTER, ROUTES, ZONES, ImportOptions
from lineward.exchange.rows.joining import parts_of
from lineward.exchange.rows.reader import Reading, Rejected
from lineward.services import workspace
from lineward.services.database import backup
from lineward.services.imports import importing
from lineward.services.plans import actions
from lineward.support.document import Block, Text
from lineward.support.errors import LinewardError, Progress
from lineward.support.text.formats import count, row_numbers
from lineward.support.text.names import name_key, tidy
from lineward.views.imports.importing import bad_rows, notes_on, outcome_sentence

_LISTED = 20


def _options(args: argparse.Namespace) -> ImportOptions:
    if wrong := [kind for _, kind in args.value if kind not in ("forced", "planned", "renewal")]:
        raise LinewardError(f'--value cannot mean "{wrong[0]}". Use forced, planned or renewal.')
    if (args.known_lines or args.swap_axes) and not args.routes:
        raise LinewardError("--known-lines and --swap-axes are for routes. Add --routes.")
    return ImportOptions(
        target=next(
            (kind for kind in (REGISTER, NETWORK, ZONES, ROUTES) if getattr(args, kind)), LOG
        ),
        sheet=EVERY_SHEET if args.all_sheets else args.sheet[0] if len(args.sheet) == 1 else "",
        sheets=args.sheet if len(args.sheet) > 1 else (),
        line_name=tidy(args.line),
        line_from_source=args.line_from_name,
        other_columns={name: field for field, name in args.map if name != dict(args.map)[field]},
        header_row=args.header_row,
        columns=dict(args.map),
        where=args.where,
        **cell_options(args),
        duration_unit=args.duration_unit or "",
        kind=args.kind or "",
        void_rows=args.void_rows or "",
        kinds={name_key(word): kind for word, kind in args.value},
        causes={name_key(cause): "renewal" for cause in args.renewal_cause},
        merge_similar=args.merge_similar,
        records_from=args.records_from,
        skip_bad_rows=args.skip_bad_rows,
        projection=args.projection,
        swap_axes=args.swap_axes or "",
        known_lines_only=args.known_lines,
    )


def _matched(names: list[Path]) -> list[Path]:
    """Expand patterns such as *.csv, which the shells of Windows leave to the program."""
    paths = []
    for name in names:
        is_pattern = not name.exists() and any(sign in name.name for sign in "*?")
        found = sorted(name.parent.glob(name.name.replace("[", "[[]"))) if is_pattern else []
        paths += found or [name]
    return paths


def run_import(args: argparse.Namespace, progress: Progress) -> Result:
    """Import the files. A database is created only when there is something to put in it."""
    options = _options(args)
    if args.actions:
        return _import_actions(args, options, progress)
    files = open_files(_matched(args.files), options.encoding, progress)
    tables = find_tables(files, options)
    with ExitStack() as stack:
        target = _existing(stack, args)
        if args.remembered:
            earlier = target and importing.remembered_for(target, tables)
            if not earlier:
                raise LinewardError(
                    "No file with these headers has been imported. Leave out --remembered."
                )
            given = {
                key: value for key, value in vars(options).items() if value and key != "columns"
            }
            options = replace(earlier, **given, columns=earlier.columns | options.columns)
            tables = find_tables(files, options)
        reading = importing.read_tables(target, tables, options, progress)
        blocked = importing.is_blocked(reading)
        target = _ready(stack, target, reading, args, progress)
        done = importing.store(target, reading, dry_run=args.dry_run, progress=progress)
    return _result(reading, done, blocked, args)


def _existing(stack: ExitStack, args: argparse.Namespace) -> workspace.Workspace | None:
    """Open the database, or return None if its file is not there. An empty server's is set up."""
    if not args.demo and not workspace.exists(location(args)):
        return None
    return stack.enter_context(opened(args, create=not args.dry_run))


def _ready(
    stack: ExitStack,
    target: workspace.Workspace | None,
    reading: Reading,
    args: argparse.Namespace,
    progress: Progress,
) -> workspace.Workspace:
    """Save the bad rows, and give the database to import into: backed up, new or scratch."""
    if target:
        target.require_planner("import")
    if args.bad_rows and reading.rejected:
        if args.bad_rows.exists() and any(
            file.exists() and args.bad_rows.samefile(file) for file in args.files
        ):
            raise LinewardError("--bad-rows names the log itself. Choose another file.")
        importing.save_rejected(args.bad_rows, reading)
    stores = not (args.dry_run or importing.is_blocked(reading))
    if target is None:
        made = opened(args, create=True) if stores else closing(workspace.open_scratch())
        return stack.enter_context(made)
    if stores:
        try:
            backup.back_up_daily(target, progress)
        except LinewardError as error:
            tell(f"No automatic backup was made. {error}")
    return target


def _import_actions(args: argparse.Namespace, options: ImportOptions, progress: Progress) -> Result:
    file, *others = args.files
    if others or options.sheets or args.all_sheets:
        raise LinewardError("A list of actions is one table. Name one file, and at most one sheet.")
    with ExitStack() as stack:
        target = _existing(stack, args)
        found, reading = actions.read_file(target, file, replace(options, target=ACTIONS))
        blocked = importing.is_blocked(reading)
        target = _ready(stack, target, reading, args, progress)
        if blocked:
            done = importing.Imported()
        elif args.dry_run:
            done = actions.compare(target, found)
        else:
            done = actions.store(target, found, f"Import {file.name}")
    result = _result(
        reading, replace(done, rejected=reading.rejected, notes=reading.notes), blocked, args
    )
    return replace(result, values=result.values | {"actions": 0 if blocked else len(found)})


def _how_read(layout: Layout, name: str) -> list[str]:
    source = f"{name} as {layout.sheet.encoding}" if layout.sheet.encoding else name
    columns = "; ".join(f"{field} = {header}" for field, header in layout.columns.items())
    return [
        f"Read the layer {name}."
        if layout.sheet.layer
        else f"Read {source}, from row {layout.header.row + 1}.",
        f"Columns: {columns}.",
        f"Left out: {', '.join(layout.left_out) or 'none'}.",
    ]


def _said(reading: Reading) -> list[str]:
    """Say how each table was read. Columns are not repeated while they stay the same."""
    layouts = [part.layout for part in parts_of(reading)]
    if len(layouts) == 1:
        return _how_read(layouts[0], layouts[0].sheet.name)
    said, before = [], None
    for layout in layouts:
        read, *columns = _how_read(layout, layout.sheet.source)
        said += [read] if columns == before else [read, *columns]
        before = columns
    return said


def _bad_lines(rejected: list[Rejected], with_source: bool) -> list[str]:
    """Describe the rejected rows. Those that are bad in the very same way share a line."""
    alike: dict[Rejected, list[int]] = {}
    for bad in rejected:
        alike.setdefault(replace(bad, row=0), []).append(bad.row)
    lines = []
    for bad, rows in list(alike.items())[:_LISTED]:
        where = f"{bad.source}, {row_numbers(rows)}" if with_source else row_numbers(rows)
        if bad.column:
            where += f', {bad.column} "{bad.cell}"'
        lines.append(f"  {where}: {bad.reason}")
    if more := sum(map(len, list(alike.values())[_LISTED:])):
        lines.append(f"  and {more:,} more; --bad-rows FILE saves them all")
    elif len(rejected) > _LISTED:
        lines.append("  --bad-rows FILE saves them all")
    return lines


def _result(
    reading: Reading, done: importing.Imported, blocked: bool, args: argparse.Namespace
) -> Result:
    layout, parts = reading.layout, parts_of(reading)
    values = {
        **{
            key: getattr(done, key)
            for key in ("imported", "updated", "duplicates", "lines", "new_lines")
        },
        "rejected": [vars(bad) for bad in done.rejected],
        "saved": done.saved,
        "columns": layout.columns,
        "left_out": layout.left_out,
        "notes": notes_on(done),
        "tables": [
            {
                "source": part.layout.sheet.source,
                "rows": len(part.rows),
                "columns": part.layout.columns,
                "left_out": part.layout.left_out,
            }
            for part in parts
        ],
        "findings": list(map(finding_json, done.findings)),
    }
    if noun := {NETWORK: "sections", ZONES: "zones", ROUTES: "routes"}.get(reading.options.target):
        taken = done.imported + done.updated + done.duplicates
        values |= {noun: 0 if blocked else taken, "removed": done.removed}
    said = [*_said(reading), *notes_on(done)]
    bad = _bad_lines(done.rejected, len(parts) > 1)
    if args.json or blocked:
        tell("\n".join(said))
    if blocked:
        step = "Mend the file, or add --skip-bad-rows to import the rest"
        if not reading.rows:
            step = "Mend the file, or check --map"
        elif not importing.may_skip_rows(reading):
            step = "Mend the file: a network goes in whole, or not at all"
        lead = f"Nothing was imported: {count(len(done.rejected), 'row')} cannot be read. {step}."
        return Result(values, [], "\n".join([lead, *bad]))
    blocks: list[Block] = [Text(outcome_sentence(done, reading.options.target)), *map(Text, said)]
    if done.rejected:
        title = "Skipped (--bad-rows FILE saves them all)"
        blocks.append(bad_rows(title, done.rejected[:_LISTED], len(parts) > 1))
    return Result(values, blocks)
