"""What every command shares: its database, and the form of its result."""

import argparse
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from lineward.cli.output import tell
from lineward.services.lines.register import find_line
from lineward.services.workspace import Workspace, default_location, load_settings, open_workspace
from lineward.support.document import Block
from lineward.support.text import formats


@dataclass(frozen=True)
class Result:
    """`values` for --json and `blocks` otherwise. A `failure` goes to standard error after them."""

    values: dict[str, Any]
    blocks: Sequence[Block]
    failure: str = ""


def location(args: argparse.Namespace) -> str:
    return str(default_location() if args.db is None else args.db)


@contextmanager
def opened(args: argparse.Namespace, *, create: bool = False) -> Iterator[Workspace]:
    if args.demo:
        from lineward.services.demo.building import open_demo

        workspace = open_demo()
    else:
        workspace = open_workspace(location(args), create=create)
    if workspace.exposure:
        tell(workspace.exposure)
    with closing(workspace):
        formats.use_date_order(load_settings(workspace).date_order)
        yield workspace


def line_id(workspace: Workspace, args: argparse.Namespace) -> int | None:
    return None if args.line is None else find_line(workspace, args.line).id
