"""Other processes that start at once, forked from a server that has already imported Lineward."""

import io
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout

from lineward.cli.main import main


def fork_context():
    if os.name != "posix":
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(
        ["pytest", "hypothesis.stateful", "alembic.command", "psutil", "lineward.cli.keeping"]
        + [
            f"lineward.services.{name}"
            for name in (
                "imports.importing",
                "plans.planning",
                "database.sharing",
                "interruptions.log",
            )
        ]
    )
    return context


def forked(*arguments):
    """Run a command as another program, which has ended when its code and output are returned."""
    with ProcessPoolExecutor(1, fork_context()) as pool:
        return pool.submit(_run, list(map(str, arguments)), dict(os.environ)).result()


def _run(arguments, environment):
    os.environ.update(environment)
    with redirect_stdout(io.StringIO()) as printed:
        return main(arguments), printed.getvalue()
