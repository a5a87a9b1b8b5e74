"""A plan's largest assumptions, ranked by the share of its spend that rests on each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lineward.domain.plans.plan import MEASURED, ActionUsed, Plan, PlannedJob
from lineward.planning.reasons import FROM_LIKE_LINES
from lineward.support.document import Block, Table
from lineward.support.text.formats import count, number, percent, some_of
from lineward.support.text.names import name_key
from lineward.views.plans import actions

_PRICES, _LENGTHS, _WEAR, _OTHER = "Prices", "Lengths", "Wear", "Other"
_SUBJECTS = {
    _LENGTHS: ("km stands in",),
    _PRICES: (
        "A repair costs",
        "A failure loses",
        "A renewal costs",
        "A customer-minute is worth",
        "are discounted",
    ),
    _WEAR: (
        "ageing exponent",
        "wear shape",
        "No wear is assumed",
        "β",
        "A renewal takes away",
        "A renewal helps",
    ),
}
"""A plan is saved with its assumptions as sentences. These words tell what each is about."""


class Assumption(NamedTuple):
    """`weight` is the share of the plan that rests on it."""

    subject: str
    text: str
    weight: float


def largest(plan: Plan) -> list[Block]:
    """For the page that is signed."""
    rows = [(one.subject, one.text) for one in ranked(plan)]
    return (
        [Table("The assumptions, largest first", ("", ""), rows, name="assumptions")]
        if rows
        else []
    )


def ranked(plan: Plan) -> list[Assumption]:
    """The largest first. Prices set the worth of every job, so the whole plan rests on them."""
    said: dict[str, list[str]] = {subject: [] for subject in (*_SUBJECTS, _OTHER)}
    for sentence in plan.assumed:
        said[_subject(sentence)].append(sentence)
    unmeasured = set(plan.without_length)
    stand_ins = [job for job in plan.jobs if job.length_km and job.line in unmeasured]
    renewals = [job for job in plan.jobs if not job.action]
    found = list(_of_actions(plan))
    if unseen := [job for job in plan.jobs if FROM_LIKE_LINES in job.reason]:
        text = "A line with none of a job's faults yet is expected to have some, as others do."
        found.append(_bearing_on(plan, unseen, "No such fault yet", text))
    if said[_LENGTHS]:
        found.append(_bearing_on(plan, stand_ins, _LENGTHS, " ".join(said[_LENGTHS])))
    if said[_PRICES]:
        found.append(Assumption(_PRICES, " ".join(said[_PRICES]), 1))
    if said[_WEAR]:
        weight = _share(plan, renewals) if plan.jobs else 1
        found.append(Assumption(_WEAR, " ".join(said[_WEAR]), weight))
    if said[_OTHER]:
        found.append(Assumption(_OTHER, " ".join(said[_OTHER]), 0))
    return sorted(found, key=lambda one: -one.weight)


def _subject(sentence: str) -> str:
    matching = (name for name, words in _SUBJECTS.items() if any(w in sentence for w in words))
    return next(matching, _OTHER)


def _share(plan: Plan, jobs: Sequence[PlannedJob]) -> float:
    return sum(job.cost for job in jobs) / (sum(job.cost for job in plan.jobs) or 1)


def _bearing_on(plan: Plan, jobs: Sequence[PlannedJob], subject: str, text: str) -> Assumption:
    share = _share(plan, jobs)
    if jobs:
        text += f" This bears on {count(len(jobs), 'job')}, with {percent(share, 2)} of the spend."
    return Assumption(subject, text, share)


def _of_actions(plan: Plan) -> Iterator[Assumption]:
    """The figures of the actions that have jobs, unless they are the utility's own and measured."""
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
    if action.storm_reduction is not None:
        storms = f" On storm days it prevents {percent(action.storm_reduction, 2)}."
    return (
        f"{action.name} prevents {percent(used.reduction, 2)} of the failures that it acts on for "
        f"{actions.lasting(action)}, at {actions.price(action)} ({currency}).{storms}"
    )
