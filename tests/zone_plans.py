"""What plans on simulated feeders truly save, with their zones and with whole lines."""

import math
from contextlib import closing
from dataclasses import replace

import numpy as np

from feeders import CAUSES
from helpers import bring_in
from lineward.domain.plans.plan import PlanRequest
from lineward.domain.register.network import REST
from lineward.services.plans import actions
from lineward.services.plans.planning import plan
from lineward.services.workspace import open_scratch

REPAIR, MINUTE, DISCOUNT = 2000, 0.2, 0.05
FAMILIES = ("vegetation", "wildlife", "lightning", "equipment", "unknown")
assert len(FAMILIES) == len(CAUSES)


def example_actions(*, devices=True):
    found = actions.from_file(None, actions.EXAMPLES).actions
    return tuple(one for one in found if devices or not one.device)


def plan_of(workspace, fleet, listed, budget):
    prices = {"failure_cost": REPAIR, "customer_minute_cost": MINUTE, "discount_rate": DISCOUNT}
    return plan(
        workspace, PlanRequest(as_of=fleet.as_of, actions=listed, budgets=(budget,), **prices)
    )


def plan_of_whole_lines(fleet, budget):
    """The plan from the same log with no device named, and with no network."""
    unnamed = replace(fleet, faults=[(*fault[:3], "", *fault[4:]) for fault in fleet.faults])
    with closing(open_scratch()) as workspace:
        bring_in(workspace, fleet.register(), target="register")
        bring_in(workspace, unnamed.log())
        return plan_of(workspace, fleet, example_actions(), budget)


def truth(fleet, found):
    """A plan's true saving, the customer-minutes that it avoids in all, and its true price.

    Each job is taken to cost what its true length does. Time runs in steps of a tenth of a year.
    """
    by_name = {used.action.name: used.action for used in found.actions}
    years = np.arange(0.05, 42, 0.1)
    discount, worth, minutes, cost, price = 0.1 * (1 + DISCOUNT) ** -years, 0.0, 0.0, 0.0, 0.0
    for line, feeder in enumerate(fleet.feeders):
        known = {fault[3] for fault in fleet.faults if fault[0] == line}
        left, fitted = np.ones((len(years), *feeder.per_year.shape)), [{} for _ in years]
        for job in (job for job in found.jobs if job.line == feeder.name and job.part <= 1):
            action, names = by_name[job.action], [zone.name for zone in job.zones]
            begun = (job.due - found.as_of).days / 365.25
            age = (years - begun) / action.lasts_years
            strength = ((age >= 0) & (age < 1)) * (1 - age * action.fades)
            if action.device:
                own_price = job.cost
                for step in np.flatnonzero(strength):
                    fitted[step] |= dict.fromkeys(names, action.device)
            else:
                inside = feeder.within(names, known - {REST}) | (not names)
                prevents = action.reduction * np.array([one in action.causes for one in FAMILIES])
                left *= 1 - strength[:, None, None] * inside[:, None] * prevents
                own_price = action.cost_per_km * feeder.km[inside].sum() + (
                    action.cost_per_line or 0
                )
            price += own_price
            cost += (own_price + job.outage_cost) * math.pow(1 + DISCOUNT, -begun)
        states = {
            key: feeder.losses(dict(key))[:2] for key in {tuple(one.items()) for one in fitted}
        }
        after = np.array([states[tuple(one.items())] for one in fitted]) * left[:, None]
        failures, lost = (feeder.losses()[:2] - after).sum(axis=(2, 3)).T
        worth, minutes = (
            worth + discount @ (REPAIR * failures + MINUTE * lost),
            minutes + 0.1 * lost.sum(),
        )
    return worth - cost, minutes, price
