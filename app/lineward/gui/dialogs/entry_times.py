"""What the times that are typed for an interruption mean."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from lineward.domain.log.interruptions import LONGEST_MIN, Interruption, is_ahead, require_begun
from lineward.domain.log.steps import RestorationStep
from lineward.exchange.values import typed
from lineward.exchange.values.typed import Typed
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

    def _told(self, text: str, moment: datetime, query: str = "") -> Typed:
        moment = moment if clock.is_repeated(moment, self.zone) else moment.replace(fold=0)
        is_plain = text == typed.moment_text(moment, self.zone)
        if is_plain and abs(moment - self.now) > timedelta(days=1):
            return Typed(moment, "", query)
        reading = typed.moment_reading(moment, self.now, self.zone)
        return Typed(moment, reading, query or typed.shift_query(text))

    def start(self, text: str, base: Interruption, *, planned: bool) -> Typed:
        """Read a start. A time alone is on the record's day, or today; an unplanned one is past.

        A day alone counts from its midnight, as in a log that keeps no times.
        """
        try:
            found = typed.read_moment(text, self.typed_at, self.zone)
        except InputError as no_moment:
            try:
                day = typed.read_day(text, self.typed_at.date())
            except InputError:
                raise no_moment from None
            if not planned:
                require_begun(clock.midnight(day), self.now)
            return Typed(clock.midnight(day), f"{formats.spoken_day(day)}, with no time")
        moment = found.earliest(clock.midnight((base.start if base.id else self.typed_at).date()))
        is_as_stored = base.id and not base.planned and moment == base.start
        if planned or is_as_stored or not is_ahead(moment, self.typed_at):
            return self._told(text, moment)
        if found.has_day or is_ahead(moment - timedelta(days=1), self.now):
            require_begun(moment, self.now)
            return self._told(text, moment)
        query = f"It is only {self.typed_at:%H:%M}, so this reads as yesterday."
        is_soon = moment - self.typed_at <= _OVERDUE
        return self._told(text, moment - timedelta(days=1), query if is_soon else "")

    def after(self, text: str, start: datetime, *, planned: bool) -> Typed:
        """Read an end. A time alone is on the start's day, or soon after the next midnight."""
        found = typed.read_moment(text, self.typed_at, self.zone)
        moment = found.earliest(clock.midnight(start.date()))
        if not found.has_day and start - moment >= _NIGHT:
            moment += timedelta(days=1)
        query = "This is still to come, and a line with an end no longer counts as out."
        return self._told(text, moment, query if is_ahead(moment, self.now) and not planned else "")

    def ahead(self, text: str, start: datetime) -> Typed:
        """Read a time to come. Alone, it is the clock's next, unless it is only just overdue."""
        found = typed.read_moment(text, self.typed_at, self.zone)
        return self._told(text, found.earliest(max(self.typed_at - _OVERDUE, start)))

    def past(self, text: str, start: datetime) -> Typed:
        """Read a past time. Alone, it is the last that the clock showed it since the start."""
        found = typed.read_moment(text, self.typed_at, self.zone)
        moment = found.latest(clock.add_minutes(self.now, 1, self.zone))
        if clock.is_after(start, moment):
            moment = found.at
        if is_ahead(moment, self.now):
            raise InputError(
                f"{formats.moment(moment)} lies in the future. Give the time that it came back."
            )
        return self._told(text, moment)

    def may_be_a_time(self, text: str, start: datetime) -> bool:
        """Return whether a count, such as 1015, could as well be a time when supply came back."""
        with suppress(InputError):
            if text.strip().isdigit():
                return self.past(text, datetime.min).value >= min(start, self.now - _OVERDUE)
        return False

    def steps(self, text: str, start: datetime) -> Typed:
        """Read steps, each a time and the customers who came back, with semicolons between."""
        steps: list[RestorationStep] = []
        for part in filter(None, map(str.strip, text.split(";"))):
            when, _, count = part.rpartition(" ")
            if not when or (customers := typed.read_number(count, whole=True)) % 1:
                raise InputError(f'"{part}" is not a step. Type a time and the customers back.')
            found = typed.read_moment(when, self.typed_at, self.zone)
            steps.append(RestorationStep(found.earliest(start), int(customers)))
        back = formats.number(sum(step.customers for step in steps))
        reading = f"{back} back in {formats.count(len(steps), 'step')}" if steps else ""
        return Typed(tuple(steps), reading)


def steps_shown(steps: Sequence[RestorationStep], zone: ZoneInfo | None = None) -> str:
    return "; ".join(f"{typed.moment_text(step.at, zone)} {step.customers}" for step in steps)


def read_duration(text: str) -> Typed:
    if not text.strip():
        return Typed(None)
    minutes = typed.read_minutes(text)
    if not 0 <= minutes <= LONGEST_MIN:
        raise InputError("A duration cannot be negative, or over a century. Correct it.")
    is_plain = minutes < 60 and text == formats.exact(minutes)
    reading = formats.duration(minutes)
    return Typed(minutes, "" if is_plain else reading, typed.duration_query(text, reading))
