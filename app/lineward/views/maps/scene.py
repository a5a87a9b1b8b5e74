"""The map as it is chosen: what is drawn, what pointing says, and where a click leads."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from lineward.analysis.fleet.mapping.atlas import Atlas
from lineward.analysis.fleet.mapping.tallies import StretchTally
from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.log.interruptions import Interruption, LogFilter
from lineward.domain.register.causes import FAMILIES
from lineward.domain.register.routes import FAR_KM
from lineward.domain.register.selection import ALL_LINES, Selection
from lineward.services.reliability.outlook import FleetForecast
from lineward.support import clock
from lineward.support.diagram import DASHED
from lineward.support.geo import box_of, sheet_km
from lineward.support.maps import CLUSTER, CONTEXT, FAULT, NEAR, Backdrop, Hit, Look, Map
from lineward.support.text import formats
from lineward.support.text.formats import count, number, rounded
from lineward.views.maps import colouring, marks
from lineward.views.maps.colouring import CAUSE, COLOURINGS, FAILURES, FORECAST, MINUTES, Colours
from lineward.views.maps.marks import Marked, OnLine
from lineward.views.periods import Period

OUT_NOW, FAULTS, DEVICES, JOBS = "out", "faults", "devices", "jobs"
LAYERS = {OUT_NOW: "Out now", FAULTS: "Faults", DEVICES: "Devices", JOBS: "Jobs"}


@dataclass(frozen=True, eq=False)
class Scene:
    """The lines outside the `selection` are drawn faintly. `jobs` and `out` may be on any line."""

    atlas: Atlas
    period: Period
    selection: Selection = ALL_LINES
    colour: str = FAILURES
    wants_zones: bool = False
    layers: Collection[str] = ()
    jobs: Sequence[WorkJob] = ()
    out: Sequence[Interruption] = ()
    forecast: FleetForecast | None = None
    backdrop: Backdrop | None = None
    first_day: date | None = None
    """The day from which the wait for work is counted, if not today."""

    @cached_property
    def is_selected(self) -> np.ndarray:
        """Mark the fleet's lines that are in the selection."""
        return self.atlas.fleet.selected(self.selection)

    @cached_property
    def tally(self) -> StretchTally:
        """Return the figures by zone if those are wanted and any is drawn, or else by line."""
        atlas = self.atlas
        by_zone = (
            self.wants_zones and self.is_selected[atlas.zones.line[atlas.zones.zone >= 0]].any()
        )
        return StretchTally(atlas, bool(by_zone), self.period.first, self.period.end)

    @cached_property
    def shown(self) -> np.ndarray:
        """Mark the stretches that are in the selection."""
        return np.asarray(self.is_selected[self.tally.stretches.line])

    @cached_property
    def expected(self) -> np.ndarray:
        return colouring.expected(self.tally, self.forecast)

    @cached_property
    def own_jobs(self) -> list[WorkJob]:
        return [one for one in self.jobs if one.job.line_id in self.selection]

    @cached_property
    def jobs_on(self) -> list[list[WorkJob]]:
        return self.tally.jobs(self.own_jobs)

    @cached_property
    def failures(self) -> np.ndarray:
        """Return the places, among the fleet's failures, of those of the selection and period."""
        return np.flatnonzero(
            self.tally.in_period & self.is_selected[self.atlas.fleet.failures.line]
        )

    @cached_property
    def faults(self) -> np.ndarray:
        """Return those of the `failures` that have a point."""
        return self.failures[~np.isnan(self.atlas.failure_points[0][self.failures, 0])]

    @cached_property
    def colours(self) -> Colours:
        tally = self.tally
        # One line keeps the colour that it has among the others.
        in_scale = self.shown | (self.selection.line_id is not None and not tally.by_zone)
        if self.colour == FAILURES:
            return colouring.by_amount(tally.failures, in_scale, whole=True)
        if self.colour in (MINUTES, FORECAST):
            values = tally.customer_minutes if self.colour == MINUTES else self.expected[0]
            return colouring.by_amount(values, in_scale)
        if self.colour == CAUSE:
            return colouring.by_cause(tally, self.shown)
        return colouring.by_work(self.jobs_on, self.first_day or self.atlas.fleet.today)

    @property
    def is_of_work(self) -> bool:
        return self.colour not in (FAILURES, MINUTES, CAUSE, FORECAST)

    @property
    def title(self) -> str:
        when = "the next 12 months" if self.colour == FORECAST else self.period.phrase
        what = f"{COLOURINGS[self.colour]}, by {'zone' if self.tally.by_zone else 'line'}"
        simulated = " (simulated routes)" if self.atlas.fleet.simulated else ""
        return f"{what}{'' if self.is_of_work else f', in {when}'}{simulated}"

    @cached_property
    def _outages(self) -> tuple[list[Marked], np.ndarray]:
        out = self.out if OUT_NOW in self.layers else ()
        return marks.outages(self.atlas, [one for one in out if one.line_id in self.selection])

    @cached_property
    def marked(self) -> list[Marked]:
        drawn = [line_id for line_id in self.atlas.routes.of_line if line_id in self.selection]
        return [
            *self._outages[0],
            *(marks.jobs(self.atlas, self.own_jobs) if JOBS in self.layers else ()),
            *(marks.devices(self.atlas, drawn) if DEVICES in self.layers else ()),
        ]

    @cached_property
    def map(self) -> Map:
        atlas, stretches, (looks, look, weight) = self.atlas, self.tally.stretches, self.colours
        drawn, shown = atlas.routes.drawn, np.flatnonzero(self.shown)
        if (look[shown] < 0).any():
            look = np.where(look < 0, len(looks), look)
            has_rest = not self.tally.has_figures[shown].all()
            looks = [*looks, Look("No zone, or no figure" if has_rest else "No figure", DASHED)]
        faults, is_near = np.zeros((0, 2)), np.zeros(0, bool)
        if FAULTS in self.layers:
            faults, is_near = (one[self.faults] for one in atlas.failure_points)
        shapes = {one.pin.shape for one in self.marked}
        shapes |= {NEAR if near else FAULT for near in np.unique(is_near)}
        shapes |= {CLUSTER} if len(faults) > 1 else set()
        order = shown[np.argsort(-weight[shown], kind="stable")]
        own = drawn.points[np.repeat(self.shown[stretches.of_span], drawn.sizes)]
        return Map(
            self.title,
            "",
            "Work begins" if self.is_of_work else COLOURINGS[self.colour],
            (),
            name="map",
            spans=drawn,
            stretch=stretches.of_span,
            look=np.where(self.shown, look, CONTEXT),
            looks=looks,
            names=self._labels(order),
            centres=stretches.centre,
            order=order.tolist(),
            frame=box_of(own if len(own) else drawn.points),
            pins=[one.pin for one in self.marked],
            shape_names=marks.named(shapes),
            cut_off=self._outages[1],
            faults=faults,
            is_near=is_near,
            backdrop=self.backdrop,
        )

    def prepare(self) -> None:
        """Work out all that showing and pointing need, so that neither keeps the window waiting."""
        self.describe(Hit(len(self.map.look) - 1))

    def line_name(self, stretch: int) -> str:
        return self.atlas.fleet.lines[self.tally.stretches.line[stretch]].name

    def main_cause(self, stretch: int) -> str:
        family = self.tally.main_family[stretch]
        return [*FAMILIES][family] if family >= 0 else ""

    def _labels(self, order: np.ndarray) -> list[str]:
        """Name the first stretch of each line, or all the zones of the one line that is chosen.

        A cause is written too, since colour alone cannot tell nine of them apart.
        """
        labels, of_one = [""] * len(self.shown), self.selection.line_id and self.tally.by_zone
        firsts = np.unique(self.tally.stretches.line[order], return_index=True)[1]
        for at in (order if of_one else order[firsts]).tolist():
            zone = self.tally.zone_name(at) if of_one or self.colours.weight[at] else ""
            name = zone if of_one else ", ".join(filter(None, (self.line_name(at), zone)))
            cause = self.main_cause(at) if self.colour == CAUSE else ""
            labels[at] = f"{name}: {cause}" if cause else name
        return labels

    def describe(self, hit: Hit) -> str:
        if hit.pin is not None:
            return self.marked[hit.pin].words
        if hit.stretch is None:
            return self._describe_faults(self.faults[hit.faults])
        at, tally = hit.stretch, self.tally
        words = [": ".join(filter(None, (self.line_name(at), self.tally.zone_name(at))))]
        if not tally.has_figures[at]:
            words.append("No zone is known here")
        elif np.isnan(tally.failures[at]):
            words.append(f"Not observed in {self.period.phrase}")
        else:
            words.append(f"{count(tally.failures[at], 'failure')} in {self.period.phrase}")
        if tally.customer_minutes[at] > 0:
            words.append(count(round(tally.customer_minutes[at]), "customer-minute"))
        if cause := self.main_cause(at):
            words.append(f"Main cause: {cause}")
        if not np.isnan(self.expected[0, at]):
            words.append(f"{count(rounded(self.expected[0, at]), 'failure')} expected in a year")
        if own := self.jobs_on[at]:
            words.append(f"{count(len(own), 'job')}; first: {marks.job_text(own[0])}")
        return "\n".join(words)

    def _describe_faults(self, rows: np.ndarray) -> str:
        fleet = self.atlas.fleet
        failures, near = fleet.failures[rows], int(self.atlas.failure_points[1][rows].sum())
        lines = [fleet.lines[line].name for line in np.unique(failures.line).tolist()]
        causes = Counter(failures.cause.tolist()).most_common()
        if len(rows) == 1:
            start = clock.moment_of(failures.day[0])
            words = [f"{lines[0]}: fault of {formats.moment(start)}"]
        else:
            words = [f"{count(len(rows), 'fault')} on {formats.some_of(lines, 2)}"]
        names = [fleet.register.causes_by_id[key].name for key, _ in causes if key]
        words += [formats.some_of(names, 2)] if names else []
        if minutes := np.nansum(failures.customer_minutes):
            words.append(count(round(minutes), "customer-minute"))
        if near:
            words.append(
                f"The place{f' of {number(near)}' if len(rows) > 1 else ''} is approximate"
            )
        return "\n".join(words)

    def subject(self, hit: Hit) -> OnLine | LogFilter | WorkJob:
        """Return what a click leads to."""
        fleet = self.atlas.fleet
        if hit.pin is not None:
            return self.marked[hit.pin].subject
        if hit.stretch is not None:
            line_id = fleet.lines[self.tally.stretches.line[hit.stretch]].id
            return OnLine(line_id, is_zone=bool(self.tally.zone_name(hit.stretch)))
        failures = fleet.failures[self.faults[hit.faults]]
        ids = [fleet.lines[line].id for line in failures.line.tolist()]
        starts = np.rint(failures.day * clock.DAY_S).astype(np.int64).tolist()
        within = LogFilter(self.selection.line_id, kind="forced")
        return replace(within, starts=tuple(zip(ids, starts, strict=True)))

    def notes(self) -> list[str]:
        """Say what the map leaves out."""
        fleet, notes = self.atlas.fleet, []
        serving = (line for line in fleet.in_service() if self.is_selected[line])
        lines = [fleet.number[self.selection.line_id]] if self.selection.line_id else serving
        if bare := [fleet.lines[line].name for line in lines if line not in self.atlas.spans_of]:
            notes.append(f"Not drawn, for lack of a route: {formats.some_of(bare)}.")
        elif self.wants_zones and not self.tally.by_zone and not self.selection.line_id:
            notes.append("No span is named after a section or a zone, so whole lines are coloured.")
        if not len(fleet.failures) and not self.is_of_work:
            notes.append("The log has no failures yet.")
        if FAULTS in self.layers and (lost := len(self.failures) - len(self.faults)):
            notes.append(
                f"The log gives no place on the map for {number(lost)} of "
                f"{count(len(self.failures), 'failure')}."
            )
        low, high = self.map.frame + np.outer((-1, 1), FAR_KM / sheet_km(self.map.frame))
        if beyond := int(((self.map.faults < low) | (self.map.faults > high)).any(axis=1).sum()):
            notes.append(
                f"The coordinates of {count(beyond, 'failure')} are far outside the routes."
            )
        off = (self.tally.stretch_of_failure[self.failures] < 0).sum()
        if self.tally.by_zone and off and self.colour in (FAILURES, MINUTES, CAUSE):
            notes.append(f"The colours leave out {count(off, 'failure')} in no zone that is drawn.")
        if self.colour == FORECAST and (not self.forecast or self.forecast.is_too_short):
            notes.append("The records are too few for a forecast.")
        return notes
