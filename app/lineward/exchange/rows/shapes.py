"""A layer's shapes as spans in degrees, with the checks that they are in the right place."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lineward.domain.register.routes import MOST_POINTS
from lineward.exchange.files.layers import Layer
from lineward.exchange.options import ImportOptions, QuestionError
from lineward.exchange.values import positions
from lineward.support.errors import LinewardError
from lineward.support.geo import Polylines, are_degrees, position_text

if TYPE_CHECKING:
    from pyproj import CRS

_LINE, _RING, _POLYGON, _FIRST_COLLECTION = 1, 2, 3, 4
"""Shapely's numbers for kinds of shape."""


@dataclass(frozen=True)
class Shapes:
    """The lines of a layer. `feature` is by span, and rises. The masks are by feature."""

    spans: Polylines
    feature: np.ndarray
    is_empty: np.ndarray
    is_other: np.ndarray
    """It has only points or areas."""


def shapes_of(layer: Layer, *, outlines: bool = False) -> Shapes:
    """Take a layer's lines apart, still in its own coordinates. `outlines` adds those of areas."""
    import shapely

    with np.errstate(invalid="ignore"):
        whole = shapely.from_wkb(layer.shapes, on_invalid="ignore")
    sizes = shapely.get_num_coordinates(whole)
    if sizes.sum() > MOST_POINTS:
        raise LinewardError(
            f"{layer.name} has over {MOST_POINTS:,} points, which is more than Lineward reads. "
            "Simplify its lines in the GIS, or export one district at a time."
        )
    parts, feature = whole, np.arange(len(whole))
    while True:
        kind = shapely.get_type_id(parts)
        if outlines and (is_area := kind == _POLYGON).any():
            parts = np.where(is_area, shapely.boundary(parts), parts)
            continue
        # Most spans come as collections of one line, which need not be opened.
        is_simple = (kind == _FIRST_COLLECTION + _LINE) & (shapely.get_num_geometries(parts) == 1)
        if not (is_nested := (kind >= _FIRST_COLLECTION) & ~is_simple).any():
            break
        inner, outer = shapely.get_parts(parts[is_nested], return_index=True)
        parts = np.concatenate((parts[~is_nested], inner))
        feature = np.concatenate((feature[~is_nested], feature[is_nested][outer]))
    counts = shapely.get_num_coordinates(parts)
    kept = np.flatnonzero((is_simple | np.isin(kind, (_LINE, _RING))) & (counts > 1))
    kept = kept[np.argsort(feature[kept], kind="stable")]
    spans = Polylines(shapely.get_coordinates(parts[kept]), counts[kept].astype(int))
    has_line = np.bincount(feature[kept], minlength=len(whole)) > 0
    return Shapes(spans, feature[kept], sizes == 0, (sizes > 0) & ~has_line)


def swap_question(source: str, doubt: str, now: np.ndarray, swapped: np.ndarray) -> QuestionError:
    """Ask whether the axes are swapped, given where the routes lie either way."""

    def place(position: np.ndarray) -> str:
        is_there = are_degrees(position)
        return f"near {position_text(position, 2)}" if is_there else "nowhere on Earth"

    return QuestionError(
        f"The axes of {source} seem to be swapped: {doubt}.",
        "--swap-axes yes or --swap-axes no",
        "swap_axes",
        [
            ("yes", f"yes, swap them: the routes lie {place(swapped)}"),
            ("no", f"no, take them as they are: the routes lie {place(now)}"),
        ],
    )


def projection_for(layer: Layer, points: np.ndarray, options: ImportOptions) -> "CRS":
    """Return the projection that the user named, or else the layer's. Refuse what cannot be it."""
    middle = np.nanmedian(points[:: len(points) // 2_000 + 1], axis=0)
    may_be_degrees = are_degrees(middle) or are_degrees(middle[::-1])
    sample = f"Its coordinates are such as {middle[0]:.6g} and {middle[1]:.6g}"
    how = f"Name the one that they are in {positions.name_projection()}"
    if options.projection:
        projection = positions.named_projection(options.projection)
    elif not (stated := positions.projection_of(layer.projection)):
        degrees = ", or EPSG:4326 if they are degrees" if may_be_degrees else ""
        raise LinewardError(
            f"{layer.name} states no projection that places it on the Earth. {sample}. "
            f"{how}{degrees}. A Shapefile has its projection in its .prj file."
        )
    else:
        projection = stated
    if projection.is_geographic != bool(may_be_degrees):
        are = "are not degrees" if projection.is_geographic else "look like degrees"
        raise LinewardError(
            f"The projection of {layer.name} is missing or wrong. {sample}, which {are}, so "
            f"{projection.name} cannot be it. {how}."
        )
    now, swapped = positions.to_positions(np.array([middle, middle[::-1]]), projection)
    fits, would_fit = (positions.is_in_use_at(projection, one) for one in (now, swapped))
    if not fits and would_fit and not options.swap_axes:
        doubt = f"as they are, they lie outside the area of {projection.name}"
        raise swap_question(layer.name, doubt, now, swapped)
    if not are_degrees(swapped if options.swap_axes == "yes" else now):
        raise LinewardError(
            f"In {projection.name}, {layer.name} lies nowhere on Earth. {sample}. {how}, and "
            "check the order of the axes."
        )
    return projection


def segment_km(spans: Polylines) -> np.ndarray:
    """Return the length of each straight piece, on the ellipsoid."""
    from pyproj import Geod

    earth = Geod(ellps="WGS84")
    return positions.in_parts(lambda ends: earth.inv(*ends.T)[2] / 1000, spans.segments[1].T)


def span_km(spans: Polylines) -> np.ndarray:
    return np.bincount(spans.segments[0], segment_km(spans), len(spans))
