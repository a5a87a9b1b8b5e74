"""Costly work that a test of something else can do without. With --slow, no test takes these."""

import sqlite3
from copy import copy
from dataclasses import replace

import sqlalchemy as sa

from lineward.analysis.effects.ratios import measure
from lineward.analysis.fleet import verdicts
from lineward.services.demo import building
from lineward.services.plans import planning
from lineward.services.workspace import open_scratch
from lineward.store import sqlite_host, sqlite_link
from lineward.support import clock
from lineward.support.errors import no_progress
from lineward.support.memory import Memory

_SHARED = Memory()
_DEMO_PLANS, _DIALECTS, _COMPILED_SQL = {}, {}, {}


def run_sqlite_in_this_process(monkeypatch):
    """Connect as on Windows, without a round trip to another process for each statement."""
    monkeypatch.setattr(sqlite_link, "connect", sqlite_host.Connection)


def share_compiled_sql(monkeypatch):
    """Compile a statement once, and not again for each SQLite file. Its dialect is in its key."""
    create_engine = sa.create_engine

    def create(*arguments, **options):
        engine = create_engine(*arguments, **options)
        if engine.name == "sqlite":
            engine.dialect = _DIALECTS.setdefault(engine.name, engine.dialect)
            # An engine reads this into its first dialect alone, and only once it connects.
            engine.dialect.server_version_info = sqlite3.sqlite_version_info
            engine.update_execution_options(compiled_cache=_COMPILED_SQL)
        return engine

    monkeypatch.setattr(sa, "create_engine", create)


def share_fits(monkeypatch):
    """Fit a newly built demo, and measure an effect, only once for the same records."""

    def open_with_shared_memory():
        workspace = open_scratch()
        workspace.memory = _SHARED
        return workspace

    def measure_once(history, failures, others, treatments, progress, splits):
        return _SHARED.of(measure, most=50)(
            history, failures, others, treatments, progress=progress, splits=splits
        )

    monkeypatch.setattr(building, "open_scratch", open_with_shared_memory)
    monkeypatch.setattr(verdicts, "measure", measure_once)


def share_plans(monkeypatch, demo_copy):
    """Take the plan that an earlier test made, while this copy of the demo is unchanged."""
    plan, unchanged = planning.explained_plan, demo_copy.revision()

    def plan_once(workspace, request, progress=no_progress):
        if workspace is not demo_copy or workspace.revision() != unchanged:
            return plan(workspace, request, progress)
        key = repr(request), clock.now()
        if key not in _DEMO_PLANS:
            _DEMO_PLANS[key] = plan(workspace, request, progress)
        made = copy(_DEMO_PLANS[key])
        made.plan = replace(made.plan)  # A test can still tell that it was asked for again.
        return made

    monkeypatch.setattr(planning, "explained_plan", plan_once)
