"""Checking and storing a reading of routes. They give places and lengths, and never connections."""

from collections.abc import Set
from importlib.resources import files

import numpy as np
import sqlalchemy as sa

from lineward.domain.register.routes import MOST_POINTS, MOST_SPANS, Route, Routes
from lineward.exchange.files.layers import KML_FOLDERS, KML_NAME
from lineward.exchange.options import QuestionError
from lineward.exchange.rows.joining import parts_of
from lineward.exchange.rows.reader import Reading
from lineward.exchange.rows.route_reader import RouteReading
from lineward.exchange.rows.shapes import swap_question
from lineward.services.imports import route_lengths
from lineward.services.imports.outcome import Imported
from lineward.services.workspace import settings_from
from lineward.store import log, records, routes
from lineward.store import tables as t
from lineward.store.journal import Edit
from lineward.support.errors import LinewardError, Progress
from lineward.support.geo import Polylines, km_apart
from lineward.support.text.advice import advice
from lineward.support.text.formats import count, number, some_of
from lineward.support.text.names import name_key

_NEAR_KM, _NEAR_CITY_KM = 300, 1_500
"""Routes are where they belong if this near to the stored ones, or to the time zone's city."""


def _parts(reading: Reading) -> list[RouteReading]:
    return [part for part in parts_of(reading) if isinstance(part, RouteReading) and part.rows]


def check(connection: sa.Connection | None, reading: Reading) -> None:
    """Ask about axes that seem swapped, and about names that match no line. Note what matches."""
    known = records.ids_by_key(connection, t.lines) if connection else {}
    home = _home(connection) if connection else None
    named = route_lengths.named_parts(connection) if connection else []
    for part in _parts(reading):
        if home and not part.options.swap_axes:
            position, within_km, what = home
            now, swapped = (km_apart(one, position) for one in (part.middle, part.swapped_middle))
            if swapped < min(within_km, now / 3) and now > _NEAR_KM:
                doubt = f"as they are, they lie {number(float(now), 2)} km from {what}"
                raise swap_question(part.layout.sheet.file, doubt, part.middle, part.swapped_middle)
        _ask_for_better_column(part, "line", known.keys())
        _ask_about_folders(part, known.keys())
        ids = {known.get(name_key(name)) for name in part.words["line"]}
        _ask_for_better_column(
            part, "section", {name_key(n) for line_id, n in named if line_id in ids}
        )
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
        return (
            np.median(stored.spans.points[stored.spans.first], axis=0),
            _NEAR_KM,
            "the routes that you have",
        )
    if located := list(log.located(connection).values()):
        return np.median([row[-1] for row in located], axis=0), _NEAR_KM, "the log's coordinates"
    zone = settings_from(records.load_settings(connection)).zone
    for row in files("tzdata").joinpath("zoneinfo", "zone.tab").read_text("utf-8").splitlines():
        if zone and row.split("\t")[2:3] == [zone.key]:
            text = row.split("\t")[1]  # Degrees and minutes, as in +4426+02606.
            city = np.array([int(text[len(text) // 2 :][:4]), int(text[:3])], float)
            return city, _NEAR_CITY_KM, f"the time zone {zone.key}"
    return None


def _ask_for_better_column(part: RouteReading, field: str, known: Set[str]) -> None:
    """Ask if no name that was read for the line or the section is known, but others are."""
    layer, taken = part.layout.sheet.layer, part.layout.columns.get(field, "")
    if not (layer and known) or field in part.options.columns or (field == "line" and not taken):
        return
    if any(name_key(name) in known for name in set(part.values[field])):
        return
    choices = []
    for index, column in enumerate(layer.fields):
        texts = layer.texts(index)
        if matches := sum(
            name_key(text) in known for text in {texts[row - 1] for row in part.rows}
        ):
            choices.append((column, f"{column}: it names {count(matches, field)} that you have"))
    if choices:
        read = f'No name under "{taken}"' if taken else "No name that was read"
        as_it_is = f"{taken}: add them all as new lines" if field == "line" else "none of them"
        raise QuestionError(
            f"{read} is that of a {field} that you have, but another column has such names.",
            f'--map "{field}=COLUMN"',
            f"columns.{field}",
            [*choices, (taken, as_it_is)],
        )


def _ask_about_folders(part: RouteReading, known: Set[str]) -> None:
    """In KML, a line's name may be that of a path, or of a folder around its paths."""
    layer, taken = part.layout.sheet.layer, part.layout.columns.get("line", "")
    is_settled = "line" in part.options.columns or known & set(map(name_key, part.words["line"]))
    if layer is None or taken != KML_NAME or is_settled:
        return
    columns = (index for index, name in enumerate(layer.fields) if name in (taken, *KML_FOLDERS))
    names = {layer.fields[index]: list(dict.fromkeys(layer.texts(index))) for index in columns}
    choices = [
        (key, f"{key}: {some_of(own)}") for key, own in names.items() if key == taken or own[1:]
    ]
    if len(choices) > 1:
        question = "Are the lines named by the paths, or by the folders that they are in?"
        raise QuestionError(question, '--map "line=COLUMN"', "columns.line", choices)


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
    spans, line = Polylines.joined([part.spans for part in parts]), of_row[place]
    is_first = route_lengths.are_first(spans, line)
    piece_km = np.concatenate([part.piece_km for part in parts])
    km = np.bincount(line[spans.segments[0]], piece_km * is_first).round(6).tolist()
    order = np.argsort(line, kind="stable")[np.count_nonzero(line == 0) :]
    names = np.array(reading.values["section"], object)[place[order]].tolist()
    ordered = Routes(line[order], spans[order], names)
    given = [
        Route(line_id, ordered.spans[at], names[at], km[line_id])
        for line_id, at in ordered.of_line.items()
    ]
    with_parts = ordered.of_line.keys() & dict(route_lengths.named_parts(edit.connection))
    before, parts_before = (
        routes.lengths_km(edit.connection),
        route_lengths.drawn_km(edit, with_parts),
    )
    changed = routes.replace(edit, given)
    stored = routes.load(edit.connection) if before.keys() - ordered.of_line.keys() else None
    whole = stored.spans if stored else ordered.spans
    if len(whole) > MOST_SPANS or len(whole.points) > MOST_POINTS:
        raise LinewardError(
            f"Nothing was imported, since a database holds at most {MOST_SPANS:,} spans with "
            f"{MOST_POINTS:,} points. Merge or simplify the spans in the GIS."
        )
    result.updated = int(np.isin(of_row, list(changed & before.keys())).sum())
    result.imported = int(np.isin(of_row, list(changed - before.keys())).sum())
    result.duplicates = int(np.count_nonzero(of_row)) - result.imported - result.updated
    if repeated_km := float(piece_km[~is_first].sum()):
        result.notes.append(
            f"Lengths leave out {number(repeated_km)} km that lie exactly on another span, as "
            "those of separate phases do."
        )
    result.notes += route_lengths.fill_lines(edit, given, before)
    result.notes += route_lengths.join_sections(edit, with_parts, parts_before)
    result.notes.append(
        "No connection is inferred from the coordinates: only a network gives those."
    )
