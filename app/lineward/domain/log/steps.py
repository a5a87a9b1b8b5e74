"""Supply that comes back in stages. However many steps it has, it is one interruption."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

from lineward.support import clock
from lineward.support.errors import InputError
from lineward.support.text import formats


@dataclass(frozen=True, order=True)
class RestorationStep:
    """So many `customers` got their supply back at once. The rest get it at the record's end."""

    at: datetime
    customers: int


def steps_text(steps: Sequence[RestorationStep]) -> str:
    """Write steps as stored and exported: 2025-03-10T03:40:00 600; 2025-03-10T04:10:00 900."""
    return "; ".join(f"{clock.to_text(step.at)} {step.customers}" for step in steps)


def steps_from(text: str) -> tuple[RestorationStep, ...]:
    """Read the steps that `steps_text` wrote."""
    steps = []
    for part in filter(str.strip, text.split(";")):
        when, _, customers = part.strip().rpartition(" ")
        try:
            step = RestorationStep(clock.from_text(when), int(customers))
        except ValueError:
            step = None
        if step is None or step.at.tzinfo or ":" not in when:
            raise InputError(
                f'"{part.strip()}" is not a step. Write its time and the customers who got supply '
                "back, as 2024-03-31T14:30 600.",
                "steps",
            )
        steps.append(step)
    return tuple(steps)


def check_steps(
    steps: Sequence[RestorationStep],
    start: datetime,
    duration_min: float | None,
    customers: int | None,
    zone: ZoneInfo | None,
) -> None:
    """Refuse steps that lie outside their interruption, or bring back more than it cut off."""
    for step in steps:
        after_min, when = clock.minutes_between(start, step.at, zone), formats.moment(step.at)
        if step.customers < 1:
            raise InputError(f"The step at {when} brings nobody back. Correct it.", "steps")
        if after_min < 0 or (duration_min is not None and after_min > duration_min + 1):
            side = "before the start" if after_min < 0 else "after the end"
            raise InputError(f"The step at {when} is {side}. Correct one of them.", "steps")
    if not steps:
        return
    back = sum(step.customers for step in steps)
    if customers is None:
        raise InputError("Steps need the customers who lost supply. Give them.", "customers")
    if back > customers:
        raise InputError(
            f"The steps bring back {formats.count(back, 'customer')}, but only "
            f"{formats.number(customers)} were off. Correct one of the figures.",
            "customers",
        )


def momentary_steps(
    steps: Sequence[RestorationStep], start: datetime, momentary_min: float, zone: ZoneInfo | None
) -> list[RestorationStep]:
    """Return the steps whose customers were off for no longer than the momentary threshold."""
    return [step for step in steps if clock.minutes_between(start, step.at, zone) <= momentary_min]


def stepped_minutes(
    steps: Sequence[RestorationStep],
    start: datetime,
    duration_min: float,
    customers: int,
    zone: ZoneInfo | None,
) -> float:
    """Sum the customer-minutes: each step's customers until it, and the rest until the end."""
    total, still_out = 0.0, customers
    for step in steps:
        total += step.customers * min(clock.minutes_between(start, step.at, zone), duration_min)
        still_out -= step.customers
    return total + still_out * duration_min
