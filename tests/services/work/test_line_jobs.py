"""A line's report shows its jobs, and as of an earlier day only what was known then."""

from datetime import UTC, datetime

from helpers import add_line, add_record
from jobs_at_hand import march, put
from lineward.domain.jobs.stored import Job
from lineward.domain.plans.plan import BY_HAND, PlanRequest
from lineward.services.work import job_changes
from lineward.services.work.line_jobs import line_jobs
from lineward.store import tables
from lineward.views.lines import line_report
from lineward.views.work import job_lists


def backdate(workspace, day):
    """Make it as if the changes of this test's last steps had been made on a day of March."""
    recent = tables.changes.update().where(tables.changes.c.at > datetime(2025, 4, 1, tzinfo=UTC))
    with workspace.edit("") as edit:
        edit.connection.execute(recent.values(at=datetime(2025, 3, day, 12, tzinfo=UTC)))


def test_an_earlier_day_knows_no_later_job_move_or_completion(workspace):
    line = add_line(workspace)
    renewal = put(workspace, Job(line_id=line, due=march(10), crew=1))
    dropped = put(workspace, Job(line_id=line, work=BY_HAND, name="Mend", due=march(4)))
    backdate(workspace, 3)
    renewal = put(workspace, renewal, due=march(17), ends_on=march(21), crew=2)
    job_changes.drop_job(workspace, dropped)
    record = add_record(workspace, line, "2025-03-17 08:00", 3 * 1440, planned=True, renewal=True)
    put(workspace, renewal, interruption_id=record)
    backdate(workspace, 12)

    def shown(as_of):
        return getattr(job_lists.of_line(*line_jobs(workspace, line, as_of))[1], "rows", [])

    assert shown(march(2)) == []
    assert shown(march(8)) == [
        ("Mend", march(4), march(4), "–", "late"),
        ("Renew the line", march(10), march(10), "1", "due"),
    ]
    assert shown(march(15)) == [("Renew the line", march(17), march(21), "2", "due")]
    assert shown(march(19)) == [("Renew the line", march(17), march(21), "2", "begun")]
    done = [("Renew the line", march(17), march(20), "2", "done")]
    assert shown(march(25)) == shown(None) == done


def test_a_lines_report_lists_its_own_jobs(workspace):
    line = add_line(workspace)
    for month in range(1, 8):
        add_record(workspace, line, datetime(2024, month, month * 3), 30 + month)
    for line_id in (line, add_line(workspace, "South")):
        put(workspace, Job(line_id=line_id, due=march(10), crew=line_id))
    blocks = line_report.report(workspace, PlanRequest(line_id=line)).blocks
    (table,) = (block for block in blocks if getattr(block, "name", "") == "jobs")
    assert table.rows == [("Renew the line", march(10), march(10), str(line), "late")]
