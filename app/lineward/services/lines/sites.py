"""What the register says today of the sites of stored jobs."""

from collections import defaultdict
from collections.abc import Callable

import sqlalchemy as sa

from lineward.domain.jobs.stored import Job
from lineward.domain.plans.plan import RENEWAL
from lineward.domain.register.lines import Consumer
from lineward.domain.register.sites import Site, renewal_site, work_site
from lineward.services.lines.register import read_register
from lineward.store import records
from lineward.support.text.names import name_key


def site_finder(connection: sa.Connection) -> Callable[[Job, str], Site]:
    """Return a function from a job and its component's name to its site."""
    register = read_register(connection)
    outage_hours = {action.key: action.outage_hours for action in register.actions}
    consumers = defaultdict(list)
    for consumer in records.load(connection, Consumer):
        consumers[consumer.line_id].append(consumer.name)

    def site_of(job: Job, component: str) -> Site:
        line = register.lines[job.line_id]
        if job.work == RENEWAL:
            return renewal_site(line, consumers[line.id], component, register)
        return work_site(line, consumers[line.id], outage_hours.get(name_key(job.action)))

    return site_of
