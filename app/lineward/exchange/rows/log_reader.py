"""Reading a table as a log of interruptions."""

import re
from collections import Counter
from statistics import median
from typing import Any
from zoneinfo import ZoneInfo

from lineward.domain.log.interruptions import AMOUNT_FIELDS, LONGEST_MIN, SHARE
from lineward.domain.register.lines import SERVICE_FIELDS
from lineward.exchange.layout.omissions import namesake_notes
from lineward.exchange.layout.table_layout import Layout
from lineward.exchange.options import ImportOptions, QuestionError
from lineward.exchange.rows.coordinates import read_coordinates
from lineward.exchange.rows.dispatch_columns import add_dispatch_columns
from lineward.exchange.rows.districts import read_districts
from lineward.exchange.rows.planned_rows import read_kinds
from lineward.exchange.rows.reader import Reader, Reading
from lineward.exchange.rows.titles import title_kind
from lineward.exchange.values import cells
from lineward.exchange.values.joins import SPAN
from lineward.exchange.values.meanings import HOURS_MINUTES, duration_minutes, unit_in_header
from lineward.exchange.values.moments import split_range
from lineward.exchange.values.time_zones import on_one_clock
from lineward.support import clock
from lineward.support.clock import DAY_S
from lineward.support.errors import InputError, Progress
from lineward.support.fields import Field
from lineward.support.text.advice import advice
from lineward.support.text.durations import UNIT_MINUTES
from lineward.support.text.names import name_key, plain_words, tidy
from lineward.support.text.vocabulary import meanings

LINE_FIELDS = ("voltage_kv", "length_km")
_CLOCK_CHANGE_S = 3_660


def read_log(
    layout: Layout, options: ImportOptions, zone: ZoneInfo | None, progress: Progress
) -> Reading:
    """Read a log. `start` and `end` come out as clock seconds, and `kind` as `planned`."""
    return _LogReader(layout, options, progress).read(zone)


class _LogReader(Reader):
    def read(self, zone: ZoneInfo | None) -> Reading:
        values: dict[str, list[Any]] = {
            key: self.names(key) for key in ("line", "component", "cause")
        }
        if "line" not in self.cells:
            values["line"] = [tidy(self.options.line_name)] * self.size
        for place in (place for place, name in enumerate(values["line"]) if not name):
            self.refuse(place, "line", "The line's name is missing.")
        kinds = read_kinds(self)
        if "line" in self.cells:
            header = self.layout.columns["line"]
            self.reading.notes += namesake_notes(self.table.left_out, header, self.cells["line"])
        for key in ("end", "end_date", "duration_min", *(spec.key for spec in AMOUNT_FIELDS)):
            self.blank_fillers(key)
        starts, ends, shifts = self._starts_and_ends(zone)
        values["start"], values["end"] = starts, ends
        values["duration_min"] = self._durations(starts, ends)
        self._complete(starts, ends, values["duration_min"], shifts, zone)
        values["planned"], values["renewal"] = self._renewals(kinds, values["cause"])
        values["action"], values["share"] = self._work(values["planned"], values["renewal"])
        values |= {"notes": self.texts("notes"), "reference": self._references()}
        values |= {spec.key: self.amounts(spec) for spec in AMOUNT_FIELDS}
        add_dispatch_columns(self, values, zone)
        values |= read_coordinates(self)
        self._add_line_facts(values)
        values["district"] = read_districts(self, values["line"])
        reading = self.finish(values, self._filler(values))
        for key in ("line", "cause"):
            reading.words[key] = dict(Counter(filter(None, reading.values[key])).most_common())
        return reading

    def _references(self) -> list[str]:
        """Read the references. A dash or "n/a" is none, unless Lineward's own export kept it."""
        if self.layout.columns.get("reference") == "reference":
            return self.texts("reference")
        return self.column(
            "reference", lambda c: "" if cells.hint(c) == "blank" else cells.text_of(c), ""
        )

    def _add_line_facts(self, values: dict[str, list[Any]]) -> None:
        refused = dict(self.problems)
        for spec in SERVICE_FIELDS:
            if spec.key in LINE_FIELDS:
                values[spec.key] = self.amounts(spec, zero_is_blank=True)
        # These two only fill blanks in the register, which is no reason to lose a record.
        self.note_rows(
            sorted(self.problems.keys() - refused.keys()), "Voltage or length is unreadable"
        )
        self.problems = refused

    def _filler(self, values: dict[str, list[Any]]) -> set[int]:
        starts, ends = values["start"], values["end"]
        names = {
            name for name, start in zip(values["line"], starts, strict=True) if start is not None
        }
        filler = {
            place
            for place in self.problems
            if starts[place] is None and (self.is_filler(place) or self._is_heading(place, names))
        }
        if titles := {n for n, text in self.table.headings.items() if title_kind(text)}:
            filler |= {place for place, number in enumerate(self.table.numbers) if number in titles}
        if self.layout.is_own_export:
            return filler
        lone = (place for place in range(self.size) if ends[place] is None)
        filler |= {
            p
            for p in lone
            if p in (0, 1, self.size - 2, self.size - 1)
            and cells.hint(values["line"][p]) == "stamp"
        }
        return filler

    def _is_heading(self, place: int, lines: set[str]) -> bool:
        """Return whether a row is one cell, like "March 2024" or a note, but no line or date."""
        filled = [(key, text) for key, c in self.cells.items() if (text := cells.text_of(c[place]))]
        if len(filled) != 1 or len(self.layout.header.names) < 3:
            return False
        key, text = filled[0]
        if key in ("start", "date"):
            heads_its_day = key == "date" and bool(self.table.dated_from_above)
            return heads_its_day or len(re.findall(r"\d+", text)) < 2 or len(text.split()) > 3
        words = plain_words(text).split()
        titled = len(words) > 3 or any(
            word in meanings("months") or meanings("columns").get(word) == "event" or word == "rows"
            for word in words
        )
        return key != "line" or (text not in lines and (titled or text[0] in "*#-=_"))

    def _has_ranges(self) -> bool:
        """Return whether starts are like 09:00-17:00. The same -05:00 on each date is an offset."""
        first = self.cells["start"][:400]
        tails = {split_range(cell)[1] for cell in first} - {None}
        offsets = len(tails) <= 2 and all(
            re.fullmatch(r"\d{4}-\S+ [\d:]+-(0\d|1[0-2]):[03]0", str(c)) for c in first
        )
        return bool(tails) and not (offsets and ("duration_min" in self.cells or len(first) > 3))

    def _starts_and_ends(
        self, zone: ZoneInfo | None
    ) -> tuple[list[Any], list[Any], dict[int, int]]:
        """Return starts and ends in clock seconds, and for some rows the clock change between."""
        if "end" not in self.cells and self._has_ranges():
            pairs = [split_range(cell) for cell in self.cells["start"]]
            self.cells["start"], self.cells["end"] = (
                [p[0] for p in pairs],
                [p[1] or "" for p in pairs],
            )
        read = self.moments(("date", "start", "end_date", "end"))
        self.reading.notes += on_one_clock(read, self.layout.columns, self.options, zone)
        columns = [
            read.get(key, [None] * self.size) for key in ("date", "start", "end_date", "end")
        ]
        starts: list[Any] = [None] * self.size
        ends: list[Any] = [None] * self.size
        shifts, overnight = {}, []
        for place, (day, start, end_day, end) in enumerate(zip(*columns, strict=True)):
            first = start and start.day
            if first is None and day and start:
                first = day.day
            if start is None or first is None:
                key = "date" if start and "date" in self.cells else "start"
                self.refuse(place, key, "The start, or its day, is missing.")
                continue
            begun = starts[place] = first * DAY_S + (start.seconds or 0)
            if end is None:
                if end_day:
                    self.refuse(place, "end", "The end has a day but no time.")
                continue
            last = end.day if end.day is not None or end_day is None else end_day.day
            ends[place] = (first if last is None else last) * DAY_S + (end.seconds or 0)
            if last is None and ends[place] < begun:
                ends[place] += DAY_S
                overnight.append(place)
            if start.offset_s is None or end.offset_s is None:
                continue
            shifts[place] = end.offset_s - start.offset_s
            if start.zone != end.zone:
                self.refuse(place, "end", "The start and the end name unlike zones. Use one.")
            elif abs(shifts[place]) > _CLOCK_CHANGE_S:  # The end goes on the start's clock.
                ends[place], shifts[place] = ends[place] - shifts[place], 0
        self.note_rows(self.table.dated_from_above, "A blank day is taken from the row above")
        self.note_rows(overnight, "An end time before its start time is taken as the next day's")
        if shifts:
            self.note("Times are kept as written; their offsets from UTC only correct durations.")
        return starts, ends, shifts

    def _durations(self, starts: list[Any], ends: list[Any]) -> list[Any]:
        if "duration_min" not in self.cells:
            if "end" not in self.cells:
                self.note("No column gives an end or a duration, so every record is still out.")
            return [None] * self.size
        mark = self.decimal("duration_min")
        unit = self._duration_unit(starts, ends, mark or ".")
        if unit is None:
            del self.cells["duration_min"], self.layout.mapping["duration_min"]
            return [None] * self.size
        # Joined parts spell out their own units, whatever format a header declares.
        join = self.layout.joins.get(self.layout.mapping["duration_min"])
        header = "" if join and join.kind == SPAN else self.layout.columns["duration_min"]

        def read(cell: Any) -> float | None:
            if cells.hint(cell) in ("blank", "still_out"):
                return None
            minutes = duration_minutes(cell, header, mark, unit)
            if not 0 <= minutes <= LONGEST_MIN:
                raise InputError(f'"{cell}" is not a possible duration.')
            return minutes if unit == 1 else round(minutes, 4 if unit > 60 else 6)

        minutes = self.column("duration_min", read)
        if "duration_hours" in self.cells:
            hours = self.amounts(Field("duration_hours", "Hours", high=LONGEST_MIN / 120))
            minutes = [
                m if h is None else 60 * h + (m or 0) for h, m in zip(hours, minutes, strict=True)
            ]
        # Beside "still out", a duration is only the time so far.
        for place in (
            place for place, end in enumerate(ends) if end is None and "end" in self.cells
        ):
            if cells.hint(self.cells["end"][place]) == "still_out":
                minutes[place] = None
        return minutes

    def _duration_unit(self, starts: list[Any], ends: list[Any], mark: str) -> float | None:
        """Return the minutes in a bare number: as told, by the header, or by starts and ends."""
        header = self.layout.columns["duration_min"]
        if told := self.options.duration_unit or self.layout.duration_unit:
            return UNIT_MINUTES["hours" if told == HOURS_MINUTES else told]
        if named := unit_in_header(header):
            return named
        rows = zip(self.cells["duration_min"][:2000], starts, ends, strict=False)
        bare = [(cells.read_number(c, mark), s, e) for c, s, e in rows if cells.is_number(c)]
        ratios = [(e - s) / 60 / value for value, s, e in bare if value > 0 and s and e and e > s]
        by_hand = "duration_min" in self.options.columns
        for name, unit in UNIT_MINUTES.items():
            if ratios and 0.8 < median(ratios) / unit < 1.25:
                self.note(f'"{header}" is in {name}, going by the starts and ends.')
                return unit
        if ratios and not by_hand:
            self.note(f'"{header}" is left out: it names no unit and disagrees with the ends.')
            return None
        values = [value for value, *_ in bare]
        if (
            values
            and not by_hand
            and max(values) < 100
            and sum(v % 1 > 0 for v in values) > len(values) / 3
        ):
            choices = [(name, f"{name}: {values[0]:g} {name}") for name in UNIT_MINUTES]
            if all(v % 1 < 0.6 for v in values):
                choices.append((HOURS_MINUTES, f"{HOURS_MINUTES}: 1.30 is 90 minutes"))
            raise QuestionError(
                f'"{header}" names no unit, and its numbers do not look like minutes.',
                "--duration-unit",
                "duration_unit",
                choices,
            )
        if values:
            where = advice(window="step 1 can change that", command="see --duration-unit")
            self.note(f'"{header}" names no unit, so it is read as minutes ({where}).')
        return 1.0

    def _complete(
        self,
        starts: list[Any],
        ends: list[Any],
        durations: list[Any],
        shifts: dict[int, int],
        zone: ZoneInfo | None,
    ) -> None:
        """Give each closed record both its end and its duration."""
        disagree = []
        for place, (start, end, minutes) in enumerate(zip(starts, ends, durations, strict=True)):
            if start is None or (end is None and minutes is None):
                continue
            if end is None:
                ends[place] = start + round(minutes * 60)
                if zone:
                    moment = clock.add_minutes(clock.from_seconds(start), minutes, zone)
                    ends[place] = clock.to_seconds(moment)
                continue
            if minutes is None:
                minutes = (end - start - shifts.get(place, 0)) / 60
                if zone and place not in shifts:
                    minutes = clock.minutes_between(
                        clock.from_seconds(start), clock.from_seconds(end), zone
                    )
                durations[place] = minutes
            gap = abs(end - start - minutes * 60)
            # An end may precede its start on the clock only when the clocks went back between.
            if minutes < 0 or (end < start and gap > _CLOCK_CHANGE_S) or minutes > LONGEST_MIN:
                self.refuse(place, "end", "The end is before the start, or a century after it.")
            elif gap > _CLOCK_CHANGE_S:
                disagree.append(place)
        self.note_rows(disagree, "The duration, which wins, is over an hour from what the end says")

    def _renewals(self, kinds: list[str], causes: list[str]) -> tuple[list[bool], list[bool]]:
        """Return which rows are planned work, and which of those renew."""
        options = self.options
        marked = self.answers("renewal")
        renewing = {c for c in set(causes) if options.causes.get(name_key(c)) == "renewal"}
        planned = [k != "forced" and (bool(k) or m) for k, m in zip(kinds, marked, strict=True)]
        rows = list(zip(planned, kinds, marked, causes, strict=True))
        self.note_rows(
            (place for place, row in enumerate(rows) if row[2] and not row[0]),
            "Only planned work can be a renewal, so the mark is dropped from forced records",
        )
        return planned, [p and (m or k == "renewal" or c in renewing) for p, k, m, c in rows]

    def _work(
        self, planned: list[bool], renewal: list[bool]
    ) -> tuple[list[str], list[float | None]]:
        """Read the action and share of planned work. Rows that say no kind may become planned here.

        Many logs have an "Action" column that says how each failure was mended, so the name alone
        makes no row planned: it takes a share beside it, or a mapping by hand.
        """
        actions = self.names("action")
        named = [place for place, action in enumerate(actions) if action]
        meant = "share" in self.cells or "action" in self.options.columns
        if meant and not self.options.kind:
            said = self.texts("kind")
            unsaid = [place for place in named if not planned[place] and not said[place]]
            for place in unsaid:
                planned[place] = True
            self.note_rows(unsaid, "Rows that name an action and no kind are planned work")
        forced = [place for place in named if not planned[place]]
        if "action" not in self.cells or (not meant and 2 * len(forced) > len(named)):
            self._leave_out_actions(keep_shares=any(renewal))
            actions, forced = [""] * self.size, []
        self.note_rows(forced, "Only planned work can name an action, so forced records lose it")
        for place in forced:
            actions[place] = ""
        rows = zip(self.amounts(SHARE), actions, renewal, strict=True)
        return actions, [share if action or renews else None for share, action, renews in rows]

    def _leave_out_actions(self, *, keep_shares: bool) -> None:
        if header := self.layout.columns.get("action"):
            how = advice(window="in step 1", command="with --kind planned")
            self.note(
                f'"{header}" is left out, since only planned work can name an action. If these '
                f"rows are planned work, say so {how}."
            )
        for key in self.cells.keys() & ({"action"} if keep_shares else {"action", "share"}):
            del self.cells[key], self.layout.mapping[key]
