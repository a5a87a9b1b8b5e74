"""The marks that stand on a map, each with its words and with what a click on it leads to."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from lineward.analysis.fleet.mapping.atlas import Atlas
from lineward.analysis.fleet.mapping.tallies import point_of, spans_cut_off
from lineward.analysis.network.forest import DEVICES
from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.log.interruptions import Interruption, LogFilter
from lineward.domain.register.network import DEVICE_NAMES
from lineward.support.geo import on_sheet
from lineward.support.maps import CLUSTER, FAULT, JOB, NEAR, OUT, Pin
from lineward.support.text import formats
from lineward.support.text.names import name_code
from lineward.views.work import job_words

_SHAPE_NAMES = {
    OUT: "Out now",
    JOB: "Job",
    FAULT: "Fault",
    NEAR: "Fault, place approximate",
    CLUSTER: "Several faults",
    **DEVICE_NAMES,
}
_MOST_JOBS_NAMED = 4


class OnLine(NamedTuple):
    """A line, or one of its zones, or a device of its network."""

    line_id: int
    is_zone: bool = False
    is_device: bool = False


class Marked(NamedTuple):
    pin: Pin
    words: str
    subject: OnLine | LogFilter | WorkJob


def named(shapes: Collection[str]) -> dict[str, str]:
    return {shape: name for shape, name in _SHAPE_NAMES.items() if shape in shapes}


def outages(atlas: Atlas, out: Sequence[Interruption]) -> tuple[list[Marked], np.ndarray]:
    """Return a mark for each record whose line has a route, and all the spans that are cut off."""
    marks, cut_off = [], [np.zeros(0, int)]
    for record in out:
        if (line := atlas.fleet.number.get(record.line_id, -1)) not in atlas.spans_of:
            continue
        cut_off.append(spans := spans_cut_off(atlas, line, record.device))
        words = [f"{record.line}: out since {formats.moment(record.start)}"]
        if record.customers_out:
            words.append(f"{formats.count(record.customers_out, 'customer')} off supply")
        if record.latitude is not None:
            at = on_sheet(np.array([record.longitude, record.latitude]), atlas.routes.meridian)
        else:
            words.append("The place is approximate")
            if np.isnan(at := atlas.place(line, name_code(record.location))).any():
                at = atlas.routes.drawn[spans].centres(np.zeros(len(spans), int), 1)[0]
        records = LogFilter(record.line_id, kind="open")
        marks.append(Marked(Pin(OUT, at), "\n".join(words), records))
    return marks, np.unique(np.concatenate(cut_off))


def job_text(one: WorkJob) -> str:
    title = job_words.with_zones(job_words.stored_title(one), one, brief=True)
    return f"{title}, {formats.day(one.first_day)}"


def jobs(atlas: Atlas, work: Sequence[WorkJob]) -> Iterator[Marked]:
    """Yield one mark for all the jobs at a point. It leads to the earliest."""
    at_point: dict[tuple[Any, ...], list[WorkJob]] = defaultdict(list)
    for one in sorted(work, key=lambda one: one.first_day):
        if (point := point_of(atlas, one)) is not None:
            at_point[one.line.name, *point.tolist()].append(one)
    for (line, *at), there in at_point.items():
        words = [line, *map(job_text, there[:_MOST_JOBS_NAMED])]
        if more := len(there[_MOST_JOBS_NAMED:]):
            words.append(f"and {formats.count(more, 'more job')}")
        yield Marked(Pin(JOB, at), "\n".join(words), there[0])


def devices(atlas: Atlas, line_ids: Sequence[int]) -> Iterator[Marked]:
    """Yield the devices of some lines. Those that cut off the most come first."""
    if (network := atlas.fleet.network) is None:
        return
    heads, lines = atlas.section_heads, atlas.fleet.register.lines
    found = np.flatnonzero(
        (network.device > 0) & ~np.isnan(heads[:, 0]) & np.isin(network.line_id, line_ids)
    )
    below = np.r_[network.customers_below, np.zeros(len(network) - network.radial)]
    for section in found[np.argsort(-below[found], kind="stable")].tolist():
        device, line = DEVICES[network.device[section]], lines[network.line_id[section]]
        words = f"{line.name}: {DEVICE_NAMES[device].lower()} {network.name[section]}"
        if below[section]:
            words += f"\n{formats.count(below[section], 'customer')} behind it"
        pin = Pin(device, heads[section], network.name[section])
        yield Marked(pin, words, OnLine(line.id, is_device=True))
