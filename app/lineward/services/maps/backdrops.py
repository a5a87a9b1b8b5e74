"""Opening a background of the user's own: a vector layer, or an MBTiles file."""

import html
import re
from functools import partial
from pathlib import Path

import numpy as np

from lineward.exchange.files.layers import FORMATS, Layer, is_gis, read_layers
from lineward.exchange.rows.shapes import shapes_of
from lineward.exchange.values import positions
from lineward.store import tiles
from lineward.support.errors import LinewardError, Progress, no_progress
from lineward.support.geo import Polylines, on_sheet
from lineward.support.maps import Backdrop

_LONGEST_CREDIT = 120


def open_backdrop(path: Path, meridian: float, progress: Progress = no_progress) -> Backdrop:
    """Open a background for routes that lie about a `meridian`."""
    if path.suffix.lower() == ".mbtiles":
        zooms, credit = tiles.survey(path)
        credit = html.unescape(re.sub(r"<[^>]*>", "", credit))[:_LONGEST_CREDIT]
        return Backdrop(tiles=partial(tiles.tiles, path), zooms=zooms, credit=credit)
    if not is_gis(path):
        raise LinewardError(f"{path.name} is no background. Give MBTiles, or {FORMATS}.")
    layers = read_layers(path, "", progress, ("Line", "Curve", "Polygon", "Surface"))
    lines = Polylines.joined([_outlines(layer) for layer in layers])
    if not len(lines):
        raise LinewardError(f"{path.name} has no lines or areas to draw. Choose another layer.")
    return Backdrop(Polylines(on_sheet(lines.points, meridian), lines.sizes))


def _outlines(layer: Layer) -> Polylines:
    spans = shapes_of(layer, outlines=True).spans
    if not len(spans):
        return spans
    projection = positions.projection_of(layer.projection)
    points = positions.to_positions(spans.points, projection) if projection else None
    if points is None or np.isnan(points).mean() > 0.5:
        raise LinewardError(
            f"{layer.name} states no projection that places it on the Earth. Export it again from "
            "the GIS, with its projection."
        )
    return Polylines(points, spans.sizes)
