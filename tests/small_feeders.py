"""Small simulated feeders, and a brute-force planner for them that shares no code with Lineward's.

It takes from Lineward only the fitted rates. All of its work lasts equally long and does not fade,
so a set of jobs is worth its yearly saving times one annuity.
"""

import itertools
import math
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from helpers import add_line, bring_in
from lineward.analysis.model.forecast import expected_ahead
from lineward.domain.plans.plan import PlanRequest
from lineward.domain.register.actions import Action
from lineward.domain.register.network import Section
from lineward.services.fleet import load_fleet
from lineward.services.network.sections import store_sections
from lineward.services.plans.planning import plan
from lineward.services.reliability.assessing import fleet_models
from lineward.services.workspace import open_scratch
from network_judge import Judge, with_device

NEW_YEAR, LIFE, REPAIR, MINUTE, DISCOUNT = date(2024, 1, 1), 15, 1000, 0.1, 0.05
ANNUITY = (1 - (1 + DISCOUNT) ** -LIFE) / math.log(1 + DISCOUNT)
TRIM = Action(name="Trim", causes="vegetation", reduction=0.5, lasts_years=LIFE, cost_per_km=2500)
COVER = replace(
    TRIM,
    name="Cover",
    causes="vegetation; wildlife",
    reduction=0.7,
    cost_per_km=6000,
    cost_per_line=2000,
)
RECLOSER = Action(
    name="Recloser", device="recloser", reduction=0, lasts_years=LIFE, cost_each=18_000
)
FUSE = replace(RECLOSER, name="Fuse", device="fuse", cost_each=2_500)
SWITCH = replace(RECLOSER, name="Switch", device="switch", cost_each=6_000)
TIE = replace(RECLOSER, name="Tie", device="tie", cost_each=5_000, cost_per_km=10_000)
ACTIONS = (TRIM, COVER, RECLOSER, FUSE, SWITCH, TIE)
CAUSES = {"Tree": "vegetation", "Bird": "wildlife", "Unknown": "unknown"}


def random_rows(rng, line, sections):
    """A feeder with a fuse or two and a switch, and a proposed tie to an outside supply."""
    rows = []
    for n in range(sections):
        above = n - 1 if n < 3 else int(rng.integers(n))
        rows.append(
            {
                "line": line,
                "section": f"S{n}",
                "from": f"{line} {above}" if n else "Source",
                "to": f"{line} {n}",
                "length_km": round(float(rng.uniform(0.5, 4)), 1),
                "customers": int(rng.integers(10, 160)),
                "device": "" if n else "breaker",
                "repair_hours": 3.0,
            }
        )
    for n, device in zip(
        rng.permutation(range(3, sections)), ("fuse", "switch", "fuse"), strict=False
    ):
        rows[n]["device"] = device
    tie = {"section": "T", "from": f"{line} 2", "to": f"Outside {line}", "device": "tie"}
    return [*rows, rows[0] | tie | {"length_km": 0.4, "customers": 0, "proposed": True}]


def zone_of(rows, row):
    feeding = {one["to"]: one for one in rows if one["device"] != "tie"}
    while row["device"] not in ("breaker", "recloser", "fuse"):
        row = feeding[row["from"]]
    return row["section"]


def workspace_with(seed, lines=1, sections=7, *, network=True):
    """A database of feeders and six years of their faults, and each feeder's rows."""
    rng, workspace, log, feeders = np.random.default_rng(seed), open_scratch(), [], {}
    for name in (f"F{n + 1}" for n in range(lines)):
        feeders[name] = rows = random_rows(rng, name, sections)
        customers = sum(row["customers"] for row in rows)
        length_km = sum(row["length_km"] for row in rows[:-1])
        line_id = add_line(
            workspace, name, length_km=length_km, customers=customers, records_from=date(2018, 1, 1)
        )
        stored = [
            Section(
                line_id=line_id,
                name=row["section"],
                from_node=row["from"],
                to_node=row["to"],
                **{key: row[key] for key in ("length_km", "customers", "device", "repair_hours")},
                proposed="proposed" in row,
            )
            for row in rows
        ]
        if network:
            with workspace.edit("Add a network") as edit:
                store_sections(edit, stored)
        each = Judge([row | {"failure_rate": 1} for row in rows]).losses()
        for row, cause in itertools.product(rows[:-1], CAUSES):
            out, minutes, _ = each[name, row["section"]]
            for _ in range(rng.poisson(6 * 0.12 * row["length_km"] * rng.gamma(1.5, 1 / 1.5))):
                start = (
                    f"{date(2018, 1, 1) + timedelta(int(rng.integers(2190)))} {rng.integers(24)}:00"
                )
                log.append(f"{name},{start},180,{cause},{out:.0f},{minutes},{zone_of(rows, row)}")
    header = "line,start,duration_min,cause,customers,customer_minutes,device"
    bring_in(workspace, "\n".join([header, *log]))
    return workspace, feeders


def planned(workspace, actions=ACTIONS, **request):
    prices = {"failure_cost": REPAIR, "customer_minute_cost": MINUTE, "discount_rate": DISCOUNT}
    return plan(workspace, PlanRequest(actions=actions, **{"as_of": NEW_YEAR, **prices} | request))


@dataclass
class BruteForce:
    """One line. `failures` and `minutes` are a year's, by zone and kind."""

    rows: list
    zones: list
    families: list
    failures: np.ndarray
    minutes: np.ndarray

    @classmethod
    def of_each(cls, workspace, feeders):
        fleet = load_fleet(workspace, NEW_YEAR)
        models = fleet_models(workspace, fleet)
        expected = expected_ahead(models, fleet.history.as_of, 4 * 365.25)
        return {
            fleet.lines[model.line].name: cls(
                feeders[fleet.lines[model.line].name],
                list(model.zones.names),
                [kind.family for kind in model.group.kinds],
                model.zones.shares[0] * failures / 4,
                model.zones.shares[1] * minutes / 4,
            )
            for model, failures, minutes in zip(
                models, expected.failures, expected.customer_minutes, strict=True
            )
        }

    def _by_zone(self, devices):
        rows = [row | {"failure_rate": row["length_km"]} for row in self.rows]
        for section, device in devices:
            rows = with_device(rows, rows[0]["line"], section, device)
        lost = np.zeros(len(self.zones))
        for (_, minutes, _), row in zip(Judge(rows).losses().values(), self.rows, strict=False):
            lost[self.zones.index(zone_of(self.rows, row))] += minutes
        return lost

    def _left(self, treated):
        """The share left by zone and kind, of pairs of an action and its zones."""
        left = np.ones(self.failures.shape)
        for action, zones in treated:
            acts_on = [family in action.causes for family in self.families]
            left[np.ix_([zone in zones for zone in self.zones], acts_on)] *= 1 - action.reduction
        return left

    def _price(self, action, names):
        if action.device:
            km = sum(row["length_km"] for row in self.rows if row["section"] in names)
            return len(names) * action.cost_each + km * (action.cost_per_km or 0)
        km = sum(row["length_km"] for row in self.rows[:-1] if zone_of(self.rows, row) in names)
        return km * action.cost_per_km + bool(names) * (action.cost_per_line or 0)

    def outcomes(self, treatments, device_sets):
        """The price, the worth and the minutes avoided a year, by treatment and set of devices."""
        left = np.array([self._left(one) for one in treatments])
        sites = [
            [(name, action.device) for action, names in one for name in names]
            for one in device_sets
        ]
        times = np.array([self._by_zone(one) for one in sites]) / self._by_zone([])
        minutes = self.minutes.sum() - (left * self.minutes).sum(axis=2) @ times.T
        repairs = ((1 - left) * self.failures).sum(axis=(1, 2))[:, None]
        prices = (
            [sum(self._price(*job) for job in one) for one in each]
            for each in (treatments, device_sets)
        )
        return np.add.outer(*prices), ANNUITY * (REPAIR * repairs + MINUTE * minutes), minutes

    def outcome_of(self, jobs, actions=ACTIONS):
        by_name = {action.name: action for action in actions}
        done = [
            (by_name[job.action], [one.name for one in job.zones] or self.zones) for job in jobs
        ]
        treated, fitted = ([one for one in done if bool(one[0].device) == kind] for kind in (0, 1))
        return np.ravel(self.outcomes([treated], [fitted]))

    def keeps_limits(self, devices):
        """Two reclosers or fuses in series; a new fuse guards only a small branch with no tie."""
        new = dict(devices)
        rows = {
            row["to"]: row | {"device": new.get(row["section"], row["device"])}
            for row in self.rows[:-1]
        }
        paths = {}
        for node, row in rows.items():
            paths[node] = [*paths.get(row["from"], []), row]
        for row in (row for row in rows.values() if row["section"] in new):
            through = [path for path in paths.values() if row in path]
            kinds = [[one["device"] for one in path] for path in through]
            above = [one["device"] for one in paths[row["to"]][:-1]]
            if (
                row["device"] in ("fuse", "recloser")
                and max(k.count(row["device"]) for k in kinds) > 2
            ):
                return False
            if row["device"] == "recloser" and "fuse" in above:
                return False
            below = [path[-1] for path in through]
            if row["device"] == "fuse" and (
                sum(one["customers"] for one in below) > 200
                or any(
                    one["device"] == "recloser" or one["to"] == self.rows[-1]["from"]
                    for one in below
                )
            ):
                return False
        return True

    def every_outcome(self, actions=ACTIONS):
        subsets = [
            s for n in range(len(self.zones) + 1) for s in itertools.combinations(self.zones, n)
        ]
        works = [action for action in actions if not action.device]
        treatments = [
            list(zip(works, each, strict=True))
            for each in itertools.product(subsets, repeat=len(works))
        ]
        takes = {
            "": ("recloser", "fuse", "switch"),
            "switch": ("recloser", "fuse"),
            "tie": ("tie",),
        }
        choices = [
            [
                None,
                *(
                    (one, [row["section"]])
                    for one in actions
                    if one.device in takes.get(row["device"], ())
                ),
            ]
            for row in self.rows
        ]
        sets = (list(filter(None, each)) for each in itertools.product(*choices))
        sets = [one for one in sets if self.keeps_limits([(n[0], a.device) for a, n in one])]
        return np.reshape(self.outcomes(treatments, sets), (3, -1))


def frontier(price, gain):
    """The outcomes that no cheaper one betters."""
    order = np.lexsort((-gain, price))
    kept = order[gain[order] >= np.maximum.accumulate(gain[order])]
    return price[kept], gain[kept]


def best_by_price(lines, gain_of):
    """The frontier of all lines together. `lines` has each one's outcomes."""
    price, gain = np.zeros((2, 1))
    for outcomes in lines:
        own_price, own_gain = frontier(outcomes[0], gain_of(*outcomes))
        price, gain = frontier(
            np.add.outer(price, own_price).ravel(), np.add.outer(gain, own_gain).ravel()
        )
    return price, gain


def against_brute_force(seed, lines, budgets):
    """For each budget: the plan, the true gain of its jobs, and the most that any jobs gain."""
    workspace, feeders = workspace_with(seed, lines)
    judges = BruteForce.of_each(workspace, feeders)
    outcomes = [one.every_outcome() for one in judges.values()]
    price, gain = best_by_price(outcomes, lambda price, worth, _: worth - price)
    for budget in budgets:
        found = planned(workspace, budgets=(budget,))
        spend, worth, _ = sum(
            one.outcome_of([job for job in found.jobs if job.line == name])
            for name, one in judges.items()
        )
        assert spend <= budget
        yield found, worth - spend, gain[price <= budget].max()
    workspace.close()
