"""Plans and stored jobs that are built by hand, for the tests of prints and exports."""

from dataclasses import replace
from datetime import date, datetime

from helpers import add_line, add_record
from lineward.domain.jobs.stored import Job
from lineward.domain.plans.plan import (
    ACTION,
    BY_HAND,
    Plan,
    PlannedJob,
    PlanRequest,
    Practice,
    Totals,
)
from lineward.domain.register.actions import Action
from lineward.domain.register.lines import Component, Consumer
from lineward.domain.register.network import REST, JobZone, Section
from lineward.services.lines import register
from lineward.services.network.sections import store_sections
from lineward.services.plans import actions
from lineward.services.work.crew_calendar import load_work
from lineward.services.work.jobs import adopt_plan, save_plan
from lineward.store import records
from lineward.views.notes.words import in_words

MONDAY = date(2025, 3, 10)
TRIM = Action(name="Trim", causes="vegetation", reduction=0.5, lasts_years=4, cost_per_km=100)
NORTH_ZONES = (JobZone("B1", 6.0), JobZone("F7", 2.0, True), JobZone(REST, 2.0))


def march(day):
    return date(2025, 3, day)


def planned(**values):
    usual = {"line_id": 1, "line": "North", "component": "", "due": MONDAY, "cost": 900.0}
    return PlannedJob(**usual | {"failures_avoided": 1.5, "benefit": 4000.0} | values)


def plan_with(*jobs, **values):
    planned, baseline = (
        Totals(practice=one, renewals=0, spend=0, failures=1, low=0, high=2, failure_cost=10)
        for one in (Practice.PLANNED, Practice.BASELINE)
    )
    usual = {"request": PlanRequest(), "as_of": MONDAY, "currency": "EUR", "lines": ()}
    return Plan(**usual | {"jobs": jobs, "planned": planned, "baseline": baseline} | values)


def put(workspace, job, **changes):
    """Store a job, or change a stored one. Returns it as it then stands."""
    with workspace.edit("Job") as edit:
        job_id = records.save(edit, replace(job, **changes))
        return records.get(edit.connection, Job, job_id)


def busy_week(workspace, north="North"):
    """Two crews' jobs around the week of `MONDAY`, by name. Its Wednesday is a day off."""
    sizes = {"voltage_kv": 20, "length_km": 22, "customers": 1200, "conductor_type": "OL-AL 70"}
    pieces = {"simple_concrete_pillars": 240, "porcelain_insulators": 700, "glass_insulators": 90}
    line = add_line(workspace, north, renewal_hours=6, **sizes, **pieces)
    south = add_line(workspace, "South")
    register.save(workspace, Consumer(line_id=line, name="County hospital"))
    register.save_settings(workspace, {"days_off": "03-12"})
    actions.save(workspace, replace(TRIM, outage_hours=0))
    parts = {one.name: one.id for one in register.listing(workspace, Component, line_id=line)}
    start = datetime(2025, 3, 4, 8)
    record = add_record(workspace, south, start, 90, planned=True, action="Trim", cost=750)
    trim = Job(line_id=line, work=ACTION, action="Trim", due=MONDAY, crew=1, cost=1100)
    jobs = {
        "trim": replace(trim, ends_on=march(13), crew_days=3, share=0.5, reason="Trees fall on it"),
        "renewal": Job(line_id=line, component_id=parts["Insulators"], due=march(14), crew=2),
        "defect": Job(
            line_id=south,
            work=BY_HAND,
            name="Replace cracked crossarm",
            due=march(5),
            crew=1,
            location="Pole 41",
            urgency="urgent",
            deadline=march(7),
        ),
        "done": replace(trim, line_id=south, due=march(3), interruption_id=record),
        "later": Job(line_id=south, due=march(24)),
    }
    return {name: put(workspace, job) for name, job in jobs.items()}


def feeder(workspace, line_id=None):
    """A line of 20 km and 1,000 customers with a network, and actions for trees and devices."""
    line_id = line_id or add_line(workspace, length_km=20, customers=1000, power_mw=2)
    rows = (
        ("B1", "bus", "a", "breaker", 500),
        ("S2", "a", "b", "switch", 300),
        ("S3", "b", "c", "", 100),
        ("F7", "a", "d", "fuse", 100),
        ("T1", "c", "d", "tie", 0),
    )
    keys = ("name", "from_node", "to_node", "device", "customers")
    given = [Section(line_id=line_id, **dict(zip(keys, row, strict=True))) for row in rows]
    with workspace.edit("Network") as edit:
        store_sections(edit, [replace(one, proposed=one.device == "tie") for one in given])
    actions.save(workspace, TRIM)
    for name, device in (("Fit a recloser", "recloser"), ("Build a tie", "tie")):
        actions.save(workspace, Action(name=name, device=device, cost_each=900, lasts_years=25))


def on_zones(*zones, **values):
    share = sum(zone.length_km for zone in zones) / 20
    return planned(**{"action": "Trim", "zones": zones, "share": share} | values)


def recloser_job(*sites, **values):
    usual = {"action": "Fit a recloser", "device": "recloser", "zones": tuple(map(JobZone, sites))}
    return planned(**usual | values)


def adopt(workspace, *jobs):
    """Adopt a plan of these jobs, and return the calendar's."""
    adopt_plan(workspace, save_plan(workspace, plan_with(*jobs), "Plan").id, in_words)
    return load_work(workspace).jobs
