"""The flags of `import`. Scripts rely on these names, so none may be removed or changed."""

import argparse
from pathlib import Path
from typing import Any

from lineward.cli.flags import cell_flags, parse_day, parse_pair


def import_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", type=Path, nargs="+", metavar="FILE", help="a table, or a GIS file of routes")
    holds = parser.add_mutually_exclusive_group().add_argument
    holds("--register", action="store_true", help="the file lists lines, not interruptions")
    holds("--actions", action="store_true", help='the file lists actions; FILE may be "examples"')
    holds("--network", action="store_true", help="the file lists the sections of lines")
    holds("--zones", action="store_true", help="the file lists zones, with lengths and customers")
    holds("--routes", action="store_true", help="the file is GeoJSON, a Shapefile, GPKG or KML")
    pairs: dict[str, Any] = {"type": parse_pair, "action": "append", "default": []}
    add(
        "--map",
        metavar="FIELD=COLUMN",
        help="name a column, or join several as A+B; with no COLUMN, leave the field out",
        **pairs,
    )
    add("--where", metavar="COLUMN=VALUE", help="take only such rows", **pairs)
    add(
        "--value",
        metavar="WORD=KIND",
        help="a word of the kind column means forced, planned or renewal",
        **pairs,
    )
    add(
        "--renewal-cause",
        action="append",
        default=[],
        metavar="CAUSE",
        help="planned work with this cause renewed",
    )
    _reading_flags(parser)
    add("--kind", choices=("forced", "planned"), help="of rows that do not say; forced by default")
    add("--void-rows", choices=("drop", "keep"), help="rows marked as cancelled, void or the like")
    add(
        "--records-from",
        type=parse_day,
        metavar="DATE",
        help="the day from which the log is complete",
    )
    add(
        "--merge-similar",
        action="store_true",
        help="merge line names that differ only in punctuation",
    )
    add(
        "--remembered",
        action="store_true",
        help="start from the choices for the last file with these headers",
    )
    add("--known-lines", action="store_true", help="leave out the routes of lines that are unknown")
    add("--skip-bad-rows", action="store_true")
    add("--bad-rows", type=Path, metavar="FILE", help="write the bad rows here, with their reasons")
    add("--dry-run", action="store_true", help="say what would happen, and store nothing")


def _reading_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how to read an imported file."""
    add = parser.add_argument
    sheets = parser.add_mutually_exclusive_group().add_argument
    sheets(
        "--sheet", "--layer", action="append", default=[], metavar="NAME", help="may be repeated"
    )
    sheets(
        "--all-sheets",
        "--all-layers",
        action="store_true",
        help="every sheet that holds a table to import",
    )
    line = parser.add_mutually_exclusive_group().add_argument
    line("--line", default="", metavar="NAME", help="the one line that all rows are on")
    line(
        "--line-from-name",
        action="store_true",
        help="a table with no line column is on the line that its sheet or file is named after",
    )
    add("--header-row", type=int, metavar="N")
    cell_flags(parser)
    add("--projection", "--crs", default="", metavar="CODE", help="of coordinates, as EPSG:3844")
    add("--swap-axes", choices=("yes", "no"), help="whether routes have the northing first")
    add("--duration-unit", choices=("seconds", "minutes", "hours", "days", "h.mm"))
