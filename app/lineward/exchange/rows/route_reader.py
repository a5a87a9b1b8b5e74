"""Reading a layer as the routes of lines. A row is one of its features."""

from dataclasses import dataclass, field
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from lineward.exchange.files.layers import Layer
from lineward.exchange.layout.network_columns import field_of
from lineward.exchange.layout.table_layout import Layout
from lineward.exchange.options import NETWORK, ImportOptions
from lineward.exchange.rows import shapes
from lineward.exchange.rows.raw_table import passing, row_filter
from lineward.exchange.rows.reader import Reading, Rejected
from lineward.exchange.values import positions
from lineward.support.errors import LinewardError, Progress
from lineward.support.geo import Polylines, km_apart, position_text
from lineward.support.text.advice import advice
from lineward.support.text.formats import count, number, row_numbers, some_of
from lineward.support.text.names import tidy

if TYPE_CHECKING:
    from pyproj import CRS

_LONGEST_STRAIGHT_KM = 1_000
"""A longer straight piece leads to a stray point, such as one at 0, 0."""
_STRAY_KM, _STRAY_TIMES, _WIDE_DEGREES, _ELSEWHERE_KM = 50, 8, 0.2, 1_000
"""A point strays if it is so many km, and so many times as far as most, from its line's middle."""
_UNITS_KM = np.array([1, 0.001, 0.0003048, 1.609344])
_SAMPLE = 2_000


@dataclass
class RouteReading(Reading):
    """The `spans` of the accepted rows, in degrees. `place` has each one's place among the rows.

    `middle` is where they lie, and `swapped_middle` where they would with the axes swapped.
    """

    spans: Polylines = field(default_factory=lambda: Polylines.joined([]))
    place: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    piece_km: np.ndarray = field(default_factory=lambda: np.zeros(0))
    middle: np.ndarray = field(default_factory=lambda: np.zeros(2))
    swapped_middle: np.ndarray = field(default_factory=lambda: np.zeros(2))


def read_routes(layout: Layout, options: ImportOptions, progress: Progress) -> Reading:
    layer, reading = layout.sheet.layer, RouteReading(layout, options, notes=list(layout.notes))
    assert layer is not None
    progress(0.3, "Reading the shapes")
    found = shapes.shapes_of(layer)
    if not np.isfinite(found.spans.points).any():
        kind = "points or areas" if found.is_other.any() else "empty or broken shapes"
        raise LinewardError(
            f"{layer.name} holds no lines, only {kind}. Export the layer of lines from the GIS."
        )
    if layout.question:
        raise layout.question
    spans = _projected(reading, layer, found)
    progress(0.4, "Measuring the routes")
    span_km = np.bincount(spans.segments[0], piece_km := shapes.segment_km(spans), len(spans))
    is_broken = np.zeros(len(layer.shapes), bool)
    is_broken[found.feature[spans.segments[0][~(piece_km < _LONGEST_STRAIGHT_KM)]]] = True

    lines, sections = (_names(layout, layer, key, options) for key in ("line", "section"))
    is_kept = _wanted(reading, layer, found.is_other)
    away_km = _strays(spans, found.feature, lines, is_kept & ~is_broken)
    is_broken |= away_km > _ELSEWHERE_KM
    for is_bad, column, reason in (
        (found.is_empty, "", "Its shape is empty or broken."),
        (is_broken, "", "A point of its shape is nowhere on Earth, or far from the rest."),
        (~np.fromiter(map(bool, lines), bool), layout.columns.get("line", ""), "It names no line."),
    ):
        for row in np.flatnonzero(is_bad & is_kept).tolist():
            cell, step = (
                lines[row] if column else sections[row],
                "Mend it in the GIS, or delete it.",
            )
            reading.rejected.append(Rejected(row + 1, column or "shape", cell, f"{reason} {step}"))
        is_kept &= ~is_bad
    reading.rejected.sort(key=lambda bad: bad.row)

    if len(strays := np.flatnonzero((away_km > 0) & is_kept)):
        named = some_of(list(dict.fromkeys(lines[at] for at in strays)))
        reading.notes.append(
            f"A point lies up to {number(away_km[strays].max())} km from most of its line, in "
            f"{row_numbers((strays + 1).tolist())} ({named}). "
            "If it is mistyped, mend it in the GIS, since it makes the line too long."
        )

    rows, of_kept = np.flatnonzero(is_kept), is_kept[found.feature]
    reading.spans = spans if of_kept.all() else spans[of_kept]
    reading.piece_km = piece_km[of_kept[spans.segments[0]]]
    reading.rows, reading.place = (rows + 1).tolist(), rows.searchsorted(found.feature[of_kept])
    kept = is_kept.tolist()
    reading.values = {
        "line": list(compress(lines, kept)),
        "section": list(compress(sections, kept)),
        "length_km": np.bincount(reading.place, span_km[of_kept], len(rows)).tolist(),
    }
    reading.words["line"] = dict.fromkeys(reading.values["line"], 1)
    foreign = (name for name in reading.words["line"] if not name.isascii())
    if layer.guessed_encoding and (example := next(foreign, "")):
        how = advice(window="in step 1", command="with --encoding")
        reading.notes.append(
            f"The Shapefile has no .cpg file, so its text is read in {layer.guessed_encoding} "
            f'unless its table says otherwise. If "{example}" is misspelt, name another {how}.'
        )
    return reading


def _strays(
    spans: Polylines, feature: np.ndarray, lines: list[str], is_kept: np.ndarray
) -> np.ndarray:
    """Return, by feature, how many km a point of it strays from its line, or else zero."""
    numbers = {name: place for place, name in enumerate(set(lines))}
    of_point = np.repeat(feature, spans.sizes)
    points, of_point = spans.points[is_kept[of_point]], of_point[is_kept[of_point]]
    line, away_km = np.array([*map(numbers.__getitem__, lines)])[of_point], np.zeros(len(lines))
    away_km[of_point[~points.any(axis=1)]] = np.inf  # Many systems write 0, 0 for none.
    any_point = np.zeros((len(numbers), 2))
    any_point[line] = points
    # Only the few lines that reach far are looked at.
    for wide in np.unique(line[(np.abs(points - any_point[line]) > _WIDE_DEGREES).any(axis=1)]):
        own = np.flatnonzero(line == wide)
        km = km_apart(points[own], np.quantile(points[own], 0.5, axis=0, method="lower"))
        is_stray = km > max(_STRAY_KM, _STRAY_TIMES * np.quantile(km, 0.5, method="lower"))
        np.maximum.at(away_km, of_point[own[is_stray]], km[is_stray])
    return away_km


def _projected(reading: RouteReading, layer: Layer, found: shapes.Shapes) -> Polylines:
    """Return all spans in degrees, and note where they lie."""
    options, points = reading.options, found.spans.points
    projection = shapes.projection_for(layer, points, options)
    points = points[:, ::-1] if options.swap_axes == "yes" else points
    middle = np.nanmedian(points[:: len(points) // _SAMPLE + 1], axis=0)
    both = positions.to_positions(np.array([middle, middle[::-1]]), projection)
    reading.middle, reading.swapped_middle = both
    if not options.swap_axes and _fits_lengths_if_swapped(layer, found, projection):
        doubt = "only then do the spans have the lengths that the file gives"
        raise shapes.swap_question(layer.name, doubt, *both)
    stated = positions.projection_of(layer.projection)
    origin = "as the file states"
    if options.projection:
        is_overruled = stated and not stated.is_geographic and stated != projection
        origin = f"though the file states {stated.name}" if stated and is_overruled else "as named"
    reading.notes.append(
        f"The coordinates are read in {positions.projection_words(projection)}, {origin}. The "
        f"routes lie around {position_text(reading.middle, 2)}."
    )
    if not positions.is_in_use_at(projection, reading.middle):
        reading.notes.append("That is outside the area that this projection is for. Check it.")
    return Polylines(positions.to_positions(points, projection), found.spans.sizes)


def _fits_lengths_if_swapped(layer: Layer, found: shapes.Shapes, projection: "CRS") -> bool:
    """Return whether a field of lengths, in any usual unit, agrees only with swapped axes."""
    named = (field_of(name, NETWORK) for name in layer.fields)
    columns = [n for n, meant in enumerate(named) if meant and meant[0] == "length_km"]
    if not (columns := [n for n in columns if layer.values[n].dtype.kind in "fi"]):
        return False
    spans, given = found.spans[:_SAMPLE], layer.values[columns[0]][found.feature[:_SAMPLE]]

    def agreeing(points: np.ndarray) -> float:
        km = shapes.span_km(Polylines(positions.to_positions(points, projection), spans.sizes))
        return float((np.abs(np.outer(_UNITS_KM, given) - km) < 0.02 * km).mean(axis=1).max())

    return agreeing(spans.points) < 0.5 and agreeing(spans.points[:, ::-1]) > 0.8


def _names(layout: Layout, layer: Layer, key: str, options: ImportOptions) -> list[str]:
    if (index := layout.mapping.get(key)) is None:
        return [tidy(options.line_name) if key == "line" else ""] * len(layer.shapes)
    join = layout.joins.get(index)
    texts = join.cells([layer.texts(at) for at in join.columns]) if join else layer.texts(index)
    if key == "section":
        return list(map(tidy, texts))
    names = {text: tidy(text) if text.strip(" -–—") else "" for text in set(texts)}
    return list(map(names.__getitem__, texts))


def _wanted(reading: Reading, layer: Layer, is_other: np.ndarray) -> np.ndarray:
    """Mark the features that pass the row filter, and are meant to be lines."""
    is_kept = np.ones(len(is_other), bool)
    for index, keys in row_filter(reading.layout, reading.options).items():
        is_kept &= passing(layer.texts(index), keys)
    if dropped := int((~is_kept).sum()):
        reading.notes.append(f"The row filter left out {count(dropped, 'row')}.")
    if others := (np.flatnonzero(is_other & is_kept) + 1).tolist():
        reading.notes.append(f"Passed over as points or areas: {row_numbers(others)}.")
    return is_kept & ~is_other
