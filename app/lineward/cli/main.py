"""The `lineward` command. Each command's code is imported only when it runs."""

import argparse
import gc
import multiprocessing
import os
import sys
from collections.abc import Sequence

from lineward.cli import streams
from lineward.cli.arguments import COMMANDS, build_parser
from lineward.cli.libraries import missing_packages, require_window_libraries
from lineward.cli.output import ProgressLine, print_blocks, print_json, tell
from lineward.support.disk.faults import record_fault
from lineward.support.errors import LinewardError
from lineward.support.text import formats
from lineward.support.text.advice import use_window_words


def main(arguments: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    has_console = sys.stderr is not None
    streams.prepare_streams()
    parser = build_parser()
    args = parser.parse_args(arguments)
    if args.demo and args.db is not None:
        parser.error("--demo stands in for --db; give only one of them")
    try:
        return _run(args) if args.command else _open_window(args)
    except LinewardError as error:
        message = str(error)
        if not has_console:
            record_fault(error)
    except KeyboardInterrupt:
        tell("lineward: stopped. Unfinished work was not saved.")
        return 130
    except ImportError as error:
        message = missing_packages(window=not args.command) or record_fault(error)
    except Exception as error:
        if streams.reader_has_gone(error):
            return 1
        message = record_fault(error)
    tell(f"lineward: {message}")
    if not has_console and not args.command:
        streams.show_in_a_box(message)
    return 1


def _open_window(args: argparse.Namespace) -> int:
    displays = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, displays)):
        raise LinewardError(
            "There is no display to open a window on. `lineward --help` lists the commands "
            "that need none."
        )
    require_window_libraries()
    gc.disable()  # The window collects on a timer of its own, and loading makes little garbage.
    from lineward.gui.shell.application import run

    return run(args.db, demo=args.demo)


def _run(args: argparse.Namespace) -> int:
    if args.command == "export":
        streams.keep_line_ends()
    named = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_NUMERIC", "LANG"))), "")
    formats.use_locale(named.partition(".")[0])
    use_window_words(False)
    # Millions of rows, which hold no cycles, would set off one full collection after another.
    gc.set_threshold(2_000_000)
    result = COMMANDS[args.command].load()(args, ProgressLine())
    if result is None:
        return 0
    if args.json:
        print_json(result.values)
    elif result.blocks:
        print_blocks(result.blocks)
    sys.stdout.flush()
    if result.failure:
        raise LinewardError(result.failure)
    return 0
