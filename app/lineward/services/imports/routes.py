"""Checking and storing a reading of routes. They give places and lengths, and never connections."""

from collections import defaultdict
from collections.abc import Mapping
from importlib.resources import files

import numpy as np
import sqlalchemy as sa

from lineward.domain.register.lines import Line
from lineward.domain.register.network import TIE, ListedZone
from lineward.domain.register.routes import MOST_POINTS, MOST_SPANS, Route
from lineward.exchange.options import QuestionError
from lineward.exchange.rows.joining import parts_of
from lineward.exchange.rows.reader import Reading
from lineward.exchange.rows.route_reader import RouteReading
from lineward.exchange.rows.shapes import swap_question
from lineward.services.imports.outcome import Imported
from lineward.services.workspace import settings_from
from lineward.store import log, records, routes, sections
from lineward.store import tables as t
from lineward.store.journal import Edit
from lineward.support.errors import LinewardError, Progress
from lineward.support.geo import Polylines, km_apart
from lineward.support.text.advice import advice
from lineward.support.text.formats import count, number, some_of
from lineward.support.text.names import name_key

_NEAR_KM, _NEAR_CITY_KM = 300, 1_500
"""Routes are where they belong if this near to the stored ones, or to the time zone's city."""
_DIFFERS = 0.1
_SHORTEST_SECTION_KM = 0.02
"""A GIS draws a switch as a short span, which is no length of line."""


def _parts(reading: Reading) -> list[RouteReading]:
    return [part for part in parts_of(reading) if isinstance(part, RouteReading) and part.rows]


def check(connection: sa.Connection | None, reading: Reading) -> None:
    """Ask about axes that seem swapped, and about names that match no line. Note what matches."""
    known = records.ids_by_key(connection, t.lines) if connection else {}
    home = _home(connection) if connection else None
    for part in _parts(reading):
        if home and not part.options.swap_axes:
            position, within_km, what = home
            now, swapped = (km_apart(one, position) for one in (part.middle, part.swapped_middle))
            if swapped < min(within_km, now / 3) and now > _NEAR_KM:
                doubt = f"as they are, they lie {number(float(now), 2)} km from {what}"
                raise swap_question(part.layout.sheet.file, doubt, part.middle, part.swapped_middle)
        if known and part.layout.columns.get("line") and "line" not in part.options.columns:
            _ask_for_better_column(part, known)
    merged = reading.options.line_names
    names = {name_key(name): name for name in reading.words["line"]}
    unknown = [name for key, name in names.items() if name_key(merged.get(key) or key) not in known]
    if unknown and reading.options.known_lines_only and len(unknown) == len(names):
        raise LinewardError(
            f'No name in the file, such as "{unknown[0]}", is that of a line in the register, so '
            "nothing would be imported. Take the lines' names from another column, or add them."
        )
    if known and reading.rows:
        reading.notes.append(_matching_note(len(names), unknown, reading.options.known_lines_only))


def _home(connection: sa.Connection) -> tuple[np.ndarray, float, str] | None:
    """Return where the utility is thought to be, how nearly, and what says so."""
    if stored := routes.load(connection):
        return np.median(stored.spans.ends[:, 0], axis=0), _NEAR_KM, "the routes that you have"
    if located := list(log.located(connection).values()):
        return np.median([row[-1] for row in located], axis=0), _NEAR_KM, "the log's coordinates"
    zone = settings_from(records.load_settings(connection)).zone
    for row in files("tzdata").joinpath("zoneinfo", "zone.tab").read_text("utf-8").splitlines():
        if zone and row.split("\t")[2:3] == [zone.key]:
            text = row.split("\t")[1]  # Degrees and minutes, as in +4426+02606.
            city = np.array([int(text[len(text) // 2 :][:4]), int(text[:3])], float)
            return city, _NEAR_CITY_KM, f"the time zone {zone.key}"
    return None


def _ask_for_better_column(part: RouteReading, known: Mapping[str, int]) -> None:
    layer, taken = part.layout.sheet.layer, part.layout.columns["line"]
    if layer is None or any(name_key(name) in known for name in part.words["line"]):
        return
    choices = []
    for index, field in enumerate(layer.fields):
        if matches := sum(name_key(text) in known for text in set(layer.texts(index))):
            choices.append((field, f"{field}: it names {count(matches, 'line')} that you have"))
    if choices:
        raise QuestionError(
            f'No name under "{taken}" is that of a line in the register, but another column has '
            "such names.",
            '--map "line=COLUMN"',
            "columns.line",
            [*choices, (taken, f"{taken}: add them all as new lines")],
        )


def _matching_note(names: int, unknown: list[str], are_left_out: bool) -> str:
    if not unknown:
        return "Every line that the file names is in the register."
    listed = some_of([f'"{name}"' for name in unknown], 5)
    found = f"The register has {number(names - len(unknown))} of the file's {count(names, 'line')}"
    if are_left_out:
        return f"{found}. The routes of the others are left out: {listed}."
    how = advice(
        window="choose another column in step 2, merge the names in step 3, or leave these lines "
        "out in step 1",
        command="undo the import in the window, and see --map, --merge-similar and --known-lines",
    )
    return (
        f"{found}. These names match no line, and become new ones: {listed}. If they are lines "
        f"that you have under other names, {how}."
    )


def store(
    edit: Edit, reading: Reading, line_ids: list[int], result: Imported, progress: Progress
) -> None:
    """Replace the routes of the lines that the file names. A line's id is 0 if it is left out."""
    progress(0.6, "Going through the routes")
    parts = _parts(reading)
    firsts = np.cumsum([0, *(len(part.rows) for part in parts)])
    place = np.concatenate([one.place + first for one, first in zip(parts, firsts, strict=False)])
    of_row = np.array(line_ids)
    order = np.argsort(of_row[place], kind="stable")[np.count_nonzero(of_row[place] == 0) :]
    spans, line = Polylines.joined([part.spans for part in parts])[order], of_row[place][order]
    km = np.concatenate([part.span_km for part in parts])[order]
    names = np.array(reading.values["section"], object)[place[order]].tolist()
    is_first = _is_drawn_first(spans, line, km)
    ids, starts = np.unique(line, return_index=True)
    own = dict(zip(ids.tolist(), map(slice, starts, [*starts[1:], len(line)]), strict=True))
    given = [
        Route(line_id, spans[at], names[at], round(float(km[at][is_first[at]].sum()), 6))
        for line_id, at in own.items()
    ]
    before = routes.lengths_km(edit.connection)
    changed = routes.replace(edit, given)
    stored = routes.load(edit.connection) if before.keys() - own.keys() else None
    whole = stored.spans if stored else spans
    if len(whole) > MOST_SPANS or len(whole.points) > MOST_POINTS:
        raise LinewardError(
            f"Nothing was imported, since a database holds at most {MOST_SPANS:,} spans with "
            f"{MOST_POINTS:,} points. Merge or simplify the spans in the GIS."
        )
    result.updated = int(np.isin(of_row, list(changed & before.keys())).sum())
    result.imported = int(np.isin(of_row, list(changed - before.keys())).sum())
    result.duplicates = int(np.count_nonzero(of_row)) - result.imported - result.updated
    if repeats := int((~is_first).sum()):
        result.notes.append(
            f"The length of a line leaves out spans that lie exactly on another, as those of "
            f"separate phases do: {number(repeats)}."
        )
    result.notes += _fill_lines(edit, given, before)
    result.notes += _join_sections(edit, {key: (names[at], km[at]) for key, at in own.items()})


def _is_drawn_first(spans: Polylines, line: np.ndarray, km: np.ndarray) -> np.ndarray:
    """Mark the spans that repeat no earlier one of their line, in either direction."""
    east, north = np.rint(spans.ends * 1e7).astype(np.int64).T
    ends = np.sort((east << 32) + north, axis=0)
    order = np.lexsort((ends[1], ends[0]))
    keys = np.array([*ends, line, np.rint(km * 1e5).astype(np.int64)])[:, order]
    is_first = np.ones(len(km), bool)
    is_first[order[1:]] = np.diff(keys).any(axis=0) | (km[order[1:]] == 0)
    return is_first


def _fill_lines(edit: Edit, given: list[Route], before: Mapping[int, float]) -> list[str]:
    """Give lines their routes' lengths, where they have none, or that of their earlier route."""
    lengths = {route.line_id: route.length_km for route in given if route.length_km}
    filled, differing, notes = {}, [], []
    for line in (line for line in records.load(edit.connection, Line) if line.id in lengths):
        km = lengths[line.id]
        if line.length_km is None or line.length_km == before.get(line.id):
            filled[line.id] = {"length_km": km}
        elif abs(line.length_km - km) > _DIFFERS * line.length_km:
            differing.append(f"{line.name} ({number(line.length_km)} km, not {number(km)})")
    if changed := edit.update(t.lines, filled):
        notes.append(
            f"The routes give the length of {count(changed, 'line')}. Plans price work by these "
            "lengths, so correct any line that the file has only a part of."
        )
    if differing:
        notes.append(
            f"The register's length differs from the route's, and is kept, for "
            f"{some_of(differing)}. Edit the line if the route is right."
        )
    return notes


def _join_sections(edit: Edit, spans: Mapping[int, tuple[list[str], np.ndarray]]) -> list[str]:
    """Match the spans' names with sections and listed zones, and fill in their blank lengths."""
    stored = sections.columns(edit.connection)
    zones = [zone for zone in records.load(edit.connection, ListedZone) if zone.line_id in spans]
    drawn_km: dict[tuple[int, str], float] = defaultdict(float)
    for line_id in spans.keys() & {*stored["line_id"], *(zone.line_id for zone in zones)}:
        for name, km in zip(spans[line_id][0], spans[line_id][1].tolist(), strict=True):
            drawn_km[line_id, name_key(name)] += km
    of_sections, of_zones, joined, undrawn = {}, {}, set(), []
    columns = (stored[key] for key in ("id", "line_id", "name", "length_km", "device"))
    for row_id, line_id, name, length_km, device in zip(*columns, strict=True):
        if (key := (line_id, name_key(name))) in drawn_km:
            joined.add(key)
            if not length_km and device != TIE and drawn_km[key] >= _SHORTEST_SECTION_KM:
                of_sections[row_id] = {"length_km": round(drawn_km[key], 6)}
        elif line_id in spans and length_km and device != TIE:
            undrawn.append(f'"{name}"')
    for zone in zones:
        if drawn_km.get(key := (zone.line_id, name_key(zone.name))):
            joined.add(key)
            if zone.length_km is None:
                of_zones[zone.id] = {"length_km": round(drawn_km[key], 6)}
    notes = []
    if drawn_km:
        notes.append(
            f"Sections and zones that are joined to their spans by name: {number(len(joined))}."
        )
    if strangers := [f'"{key[1]}"' for key in drawn_km if key[1] and key not in joined]:
        notes.append(
            f"These names match no section or zone of their line, so their spans are in no zone: "
            f"{some_of(strangers)}. Check the column that names the section."
        )
    if undrawn:
        notes.append(f"These sections have no route, and are not drawn: {some_of(undrawn)}.")
    if filled := edit.update(t.sections, of_sections) + edit.update(t.zones, of_zones):
        notes.append(f"The routes give a length to {number(filled)} of those that had none.")
    return [*notes, "No connection is inferred from the coordinates: only a network gives those."]
