"""How long a save waits while a million records are read, with each of SQLite's journals.

Give a path to keep the database between runs.
"""

import sys
import threading
import time
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from large import make_database, write_log
from measure import best_seconds, report

from helpers import add_record
from lineward.analysis.fleet.assembly import LOG_COLUMNS
from lineward.services.workspace import Workspace
from lineward.store import log, sqlite_file


def measure(path, write_ahead):
    with closing(Workspace(sqlite_file.connect(path, write_ahead=write_ahead))) as workspace:

        def read():
            with workspace.database.read() as connection:
                log.columns(connection, LOG_COLUMNS)

        def save():
            add_record(workspace, 1, "2024-01-01", 30)

        alone, reading = best_seconds(save, 5), best_seconds(read)
        (reader := threading.Thread(target=read)).start()
        time.sleep(0.2)
        during = best_seconds(save, 1)
        reader.join()
    report(
        "Write-ahead log" if write_ahead else "Rollback journal",
        f"a save takes {alone:.3f} s alone, and {during:.3f} s during a read of {reading:.1f} s",
    )


if __name__ == "__main__":
    sys.setswitchinterval(0.0002)  # As in the window.
    with TemporaryDirectory() as name:
        path = Path(sys.argv[1]) if sys.argv[1:] else Path(name) / "large.db"
        if not path.exists():
            make_database(write_log(Path(name) / "log.csv", 10_000, 1_000_000), path)
        for write_ahead in (False, True):
            measure(path, write_ahead)
