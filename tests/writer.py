"""A second program: logs records on a database, and prints each one once it is acknowledged."""

import subprocess
import sys
import time
from datetime import datetime, timedelta

from lineward.domain.log.interruptions import Interruption
from lineward.services.interruptions import log
from lineward.services.workspace import open_workspace
from lineward.support.errors import StoreError


def writer(*arguments):
    """Start this program."""
    command = [sys.executable, __file__, *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def write(location, name, count, most_bytes=0):
    if most_bytes:
        import resource
        import signal

        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
    workspace = open_workspace(location)
    for number in range(count):
        start, mark = datetime(2020, 1, 1) + timedelta(hours=number), f"{name}-{number}"
        record = Interruption(
            line_id=1, start=start, duration_min=5, reference=mark, notes="x" * 3000
        )
        for tries_left in range(0 if most_bytes else 300, -1, -1):
            try:
                log.save(workspace, record, mark)
                break
            except StoreError as error:
                print(error, file=sys.stderr)
                if not tries_left:
                    sys.exit(1)
                time.sleep(0.1)
        print(mark, flush=True)


if __name__ == "__main__":
    write(*sys.argv[1:3], *map(int, sys.argv[3:]))
