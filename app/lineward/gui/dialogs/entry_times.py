"""What the times that are typed for an interruption mean."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from lineward.domain.interruptions import LONGEST_MIN, Interruption
from lineward.domain.steps import Step
from lineward.exchange import typed
from lineward.exchange.typed import Typed
from lineward.support import clock
from lineward.support.errors import InputError
from lineward.support.text import formats

_NIGHT, _OVERDUE = timedelta(hours=12), timedelta(hours=2)


@dataclass(frozen=True)
class Times:
    """Reads a time as of the minute `typed_at`, so that -20m does not drift while a form is open.

    Its reading is worded for `now`.
    """

    typed_at: datetime
    now: datetime
    zone: ZoneInfo | None

    def _told(self, text: str, moment: datetime) -> Typed:
        if text == formats.moment(moment) and abs(moment - self.now) > timedelta(days=1):
            return Typed(moment)
        return Typed(moment, typed.moment_reading(moment, self.now))

    def start(self, text: str, base: Interruption, *, planned: bool) -> Typed:
        """A time alone is on the record's own day, or today; just after midnight, 23:50 is past."""
        found = typed.read_moment(text, self.typed_at, self.zone)
        if base.id:
            return self._told(text, found.earliest(clock.midnight(base.start.date())))
        late = not (planned or found.has_day) and found.at - self.typed_at >= _NIGHT
        return self._told(text, found.at - timedelta(days=1) if late else found.at)

    def after(self, text: str, start: datetime) -> Typed:
        """A time alone falls on the day of the start, or soon after the midnight that follows."""
        found = typed.read_moment(text, self.typed_at, self.zone)
        moment = found.earliest(clock.midnight(start.date()))
        late = not found.has_day and start - moment >= _NIGHT
        return self._told(text, moment + timedelta(days=1) if late else moment)

    def ahead(self, text: str, start: datetime) -> Typed:
        """A time alone is the next that the clock shows it, unless it is only just overdue."""
        found = typed.read_moment(text, self.typed_at, self.zone)
        return self._told(text, found.earliest(max(self.typed_at - _OVERDUE, start)))

    def past(self, text: str, start: datetime) -> Typed:
        """A time alone is the last that the clock showed it, since the start. None is ahead."""
        found = typed.read_moment(text, self.typed_at, self.zone)
        latest = self.now + timedelta(minutes=1)
        moment = found.latest(latest) if found.latest(latest) >= start else found.at
        if moment > latest:
            raise InputError(
                f"{formats.moment(moment)} lies in the future. Give the time that it came back."
            )
        return self._told(text, moment)

    def steps(self, text: str, start: datetime) -> Typed:
        """Each is a time and the customers who came back then, with semicolons between."""
        steps: list[Step] = []
        for part in filter(None, map(str.strip, text.split(";"))):
            when, _, count = part.rpartition(" ")
            if not when or (customers := typed.read_number(count, whole=True)) % 1:
                raise InputError(f'"{part}" is not a step. Type a time and the customers back.')
            found = typed.read_moment(when, self.typed_at, self.zone)
            steps.append(Step(found.earliest(start), int(customers)))
        back = formats.number(sum(step.customers for step in steps))
        return Typed(
            tuple(steps), f"{back} back in {formats.count(len(steps), 'step')}" * bool(steps)
        )


def steps_shown(steps: Sequence[Step]) -> str:
    return "; ".join(f"{formats.moment(step.at)} {step.customers}" for step in steps)


def read_duration(text: str) -> Typed:
    if not text.strip():
        return Typed(None)
    minutes = typed.read_minutes(text)
    if not 0 <= minutes <= LONGEST_MIN:
        raise InputError("A duration cannot be negative, or over a century. Correct it.")
    is_plain = minutes < 60 and text == formats.exact(minutes)
    return Typed(minutes, "" if is_plain else formats.duration(minutes))
