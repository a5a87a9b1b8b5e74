"""Findings on records whose coordinates are far from their line."""

from collections.abc import Iterator

import numpy as np

from lineward.analysis.fleet.checks.search import CheckScope
from lineward.domain.log.findings import FAR_FROM_LINE, ByHand, Finding
from lineward.domain.notes.codes import Fix, Found
from lineward.domain.notes.note import Note
from lineward.domain.register.routes import FAR_KM, Routes
from lineward.support import clock
from lineward.support.geo import km_apart, position_text


def far_from_line(search: CheckScope, routes: Routes, positions: np.ndarray) -> Iterator[Finding]:
    """Yield the findings. A mark holds the position, so that another wrong one is found again."""
    fleet = search.fleet
    far = positions[fleet.memory.of(Routes.are_far, most=1)(routes, positions)]
    line = np.array([fleet.number[key] for key in far["line_id"].tolist()], int)
    day = far["start_s"] / clock.DAY_S
    records = zip(search.record_marks(FAR_FROM_LINE, line, day), far["at"].tolist(), strict=True)
    marks = [f"{mark}:{north:.4f}:{east:.4f}" for mark, (east, north) in records]
    kept = np.flatnonzero(search.wants_each(marks) & (day < fleet.history.as_of))
    for rows in (kept[part] for part in search.parts(line[kept])):
        example, swapped = rows[0], far[rows[:1]]
        swapped["at"] = swapped["at"][:, ::-1]
        own = routes.spans[routes.of_line[far["line_id"][example]]]
        points = np.vstack((own.points, own.middles))  # These are near enough for a message.
        note = Note(
            Found.FAR_FROM_LINE,
            count=len(rows),
            where=search.where(line[rows]),
            line=fleet.lines[line[example]].name,
            day=clock.from_day_number(day[example]),
            position=position_text(far["at"][example]),
            km=max(float(km_apart(points, far["at"][example]).min()), FAR_KM),
            is_swapped=not routes.are_far(swapped)[0],
        )
        yield Finding(
            kind=FAR_FROM_LINE,
            line=search.only_line(line[rows]),
            note=note,
            distorts=(),
            records=search.records(line[rows], day[rows]),
            remedy=ByHand(Note(Fix.EDIT_RECORDS, count=len(rows))),
            marks=tuple(marks[row] for row in rows.tolist()),
        )
