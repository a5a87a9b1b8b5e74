"""What calls for attention at this minute."""

from datetime import datetime, timedelta
from typing import NamedTuple

from lineward.domain.jobs.crew_calendar import LATE, WorkJob
from lineward.domain.log.interruptions import Interruption
from lineward.services.interruptions import log
from lineward.services.work.crew_calendar import open_work
from lineward.services.workspace import Workspace

AHEAD_DAYS = 30


class Attention(NamedTuple):
    """The lines that are `out`, the `planned` interruptions ahead, and the open `jobs`."""

    now: datetime
    out: list[Interruption]
    planned: list[Interruption]
    jobs: list[WorkJob]

    @property
    def lines_out(self) -> set[int]:
        return {record.line_id for record in self.out}

    @property
    def late(self) -> list[WorkJob]:
        return [one for one in self.jobs if one.state(self.now.date()) == LATE]


def attention(workspace: Workspace, now: datetime) -> Attention:
    return Attention(
        now,
        log.still_out(workspace, now),
        log.planned_during(workspace, now, now + timedelta(days=AHEAD_DAYS)),
        open_work(workspace),
    )
