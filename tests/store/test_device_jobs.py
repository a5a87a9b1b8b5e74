"""On a server, a dispatcher who may not edit the network can still complete a device job."""

from contextlib import closing

from jobs_at_hand import adopt, feeder, march, recloser_job
from lineward.domain.jobs.batches import as_planned
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.services.network.sections import sections_of
from lineward.services.work import jobs
from lineward.services.work.crew_calendar import load_work
from lineward.services.workspace import now, open_workspace, undo


def test_the_network_follows_a_dispatchers_record(users):
    with closing(open_workspace(users["planner"])) as workspace:
        feeder(workspace)
        line_id = register.find_line(workspace, "North").id
        adopt(workspace, recloser_job("S3", line_id=line_id, end=march(11)))
    with closing(open_workspace(users["dispatcher"])) as workspace:

        def device():
            return next(one.device for one in sections_of(workspace, line_id) if one.name == "S3")

        def fitting():
            return [one for one in load_work(workspace).jobs if one.job.device]

        jobs.complete_jobs(workspace, as_planned(fitting(), now(workspace)))
        seen, record = [device()], fitting()[0].record
        for deleted in (True, False):
            log.set_deleted(workspace, [record.id], deleted)
            seen.append(device())
        for _ in range(3):
            undo(workspace)
            seen.append(device())
    assert seen == ["recloser", ""] * 3
