"""What the tests on a PostgreSQL server share."""

from contextlib import closing
from pathlib import Path

from helpers import exported
from lineward.domain.plans.saved import SavedPlan
from lineward.services.lines import register
from lineward.services.work import jobs
from lineward.services.workspace import open_workspace, recent_changes

FROZEN = Path(__file__).parent / "fixtures" / "format_0001.sqlite"
SECRET = "s3cret-word"


def everything(location):
    with closing(open_workspace(str(location))) as workspace:
        changes = [(entry.at, entry.who, entry.label) for entry in recent_changes(workspace)]
        return (
            exported(workspace),
            register.load_register(workspace),
            register.listing(workspace, SavedPlan),
            jobs.open_jobs(workspace),
            changes,
        )


def by_sql(url, *statements):
    import psycopg

    with psycopg.connect(url) as connection:
        return [connection.execute(statement) for statement in statements][-1]
