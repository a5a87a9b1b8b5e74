"""A plan's largest assumptions, ranked by the share of its spend that rests on each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lineward.domain.notes.codes import Assumption, Reason, Saved
from lineward.domain.plans.plan import MEASURED, ActionUsed, Plan, PlannedJob
from lineward.support.document import Block, Table
from lineward.support.text.formats import count, number, percent, some_of
from lineward.support.text.names import name_key
from lineward.views.notes.words import paragraph
from lineward.views.plans import actions

_PRICES = (
    Assumption.REPAIR_FROM_LOG,
    Assumption.ENERGY_FROM_LOG,
    Assumption.REPAIR_COST_GIVEN,
    Assumption.RENEWAL_COST_GIVEN,
    Assumption.REPAIR_COST_SET,
    Assumption.MINUTE_PRICE,
    Assumption.DISCOUNT,
)
_WEAR = (
    Assumption.BETA_GIVEN,
    Assumption.NO_WEAR,
    Assumption.UNSEEN_WEAR,
    Assumption.RENEWAL_LASTS,
    Assumption.EFFECTIVENESS,
)


class Ranked(NamedTuple):
    """`weight` is the share of the plan that rests on it."""

    subject: str
    text: str
    weight: float


def largest(plan: Plan) -> list[Block]:
    """Tabulate the assumptions for the page that is signed."""
    rows = [(one.subject, one.text) for one in ranked(plan)]
    return (
        [Table("The assumptions, largest first", ("", ""), rows, name="assumptions")]
        if rows
        else []
    )


def ranked(plan: Plan) -> list[Ranked]:
    """Return the largest first. The whole plan rests on prices, which set every job's worth."""
    found = list(_of_actions(plan))
    if unseen := [job for job in plan.jobs if job.reason and job.reason.code is Reason.GROUP_RATE]:
        text = "A line with none of a job's faults yet is expected to have some, as others do."
        found.append(_bearing_on(plan, unseen, "No such fault yet", text))
    rest = list(plan.assumed)

    def take(*codes: str) -> str:
        taken = [note for note in rest if note.code in codes]
        rest[:] = [note for note in rest if note.code not in codes]
        return paragraph(taken)

    if text := take(Assumption.DEFAULT_LENGTH):
        unmeasured = set(plan.without_length)
        stand_ins = [job for job in plan.jobs if job.length_km and job.line in unmeasured]
        found.append(_bearing_on(plan, stand_ins, "Lengths", text))
    estimated = [job for job in plan.jobs if any(zone.is_estimated for zone in job.zones)]
    with_devices = [job for job in plan.jobs if job.device]
    for subject, code, jobs in (
        ("Zones' lengths", Assumption.ZONE_LENGTHS, estimated),
        ("Devices", Assumption.DEVICES, with_devices),
    ):
        if text := take(code):
            found.append(_bearing_on(plan, jobs, subject, text))
    renewals = [job for job in plan.jobs if not job.action]
    found += [
        Ranked("Prices", take(*_PRICES), 1),
        Ranked("Wear", take(*_WEAR), _share(plan, renewals) if plan.jobs else 1),
        Ranked("As saved", take(Saved.TEXT), 1),
        Ranked("Other", paragraph(rest), 0),
    ]
    return sorted((one for one in found if one.text), key=lambda one: -one.weight)


def _share(plan: Plan, jobs: Sequence[PlannedJob]) -> float:
    return sum(job.cost for job in jobs) / (sum(job.cost for job in plan.jobs) or 1)


def _bearing_on(plan: Plan, jobs: Sequence[PlannedJob], subject: str, text: str) -> Ranked:
    share = _share(plan, jobs)
    if jobs:
        text += f" This bears on {count(len(jobs), 'job')}, with {percent(share, 2)} of the spend."
    return Ranked(subject, text, share)


def _of_actions(plan: Plan) -> Iterator[Ranked]:
    """Yield the figures of actions with jobs, unless they are the utility's own and measured."""
    examples = [used for used in plan.actions if used.action.example]
    own = [used for used in plan.actions if not used.action.example and used.source != MEASURED]
    for subject, group in (("Example figures", examples), ("Assumed effects", own)):
        by_key = {used.action.key: used for used in group}
        jobs = [job for job in plan.jobs if name_key(job.action) in by_key]
        keys = sorted(
            dict.fromkeys(name_key(job.action) for job in jobs),
            key=lambda key: -sum(job.cost for job in jobs if name_key(job.action) == key),
        )
        if keys:
            text = " ".join(_figures(by_key[key], plan.currency) for key in keys[:3])
            if others := [by_key[key].action.name for key in keys[3:]]:
                text += f" And {number(len(others))} more: {some_of(others)}."
            yield _bearing_on(plan, jobs, subject, text)


def _figures(used: ActionUsed, currency: str) -> str:
    action, storms = used.action, ""
    if action.device:
        price = actions.price(action)
        return f"{action.name} costs {price} ({currency}), and lasts {actions.lasting(action)}."
    if action.storm_reduction is not None:
        storms = f" On storm days it prevents {percent(action.storm_reduction, 2)}."
    return (
        f"{action.name} prevents {percent(used.reduction, 2)} of the failures that it acts on for "
        f"{actions.lasting(action)}, at {actions.price(action)} ({currency}).{storms}"
    )
