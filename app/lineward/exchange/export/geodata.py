"""Writing shapes with their figures: as GeoJSON (RFC 7946) for a GIS, and as KML for a phone."""

import html
import json
import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np

from lineward.support.disk.files import replacing
from lineward.support.errors import Progress, no_progress
from lineward.support.geo import Polylines

ENDINGS = (".geojson", ".kml")
_DECIMALS = 7
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Feature(NamedTuple):
    """Lines, or one position, in degrees. Those of one `layer` follow one another."""

    layer: str
    name: str
    shape: Polylines | np.ndarray
    properties: dict[str, Any]
    colour: str = ""


def save_features(
    path: Path, title: str, features: Iterable[Feature], progress: Progress = no_progress
) -> None:
    """Write KML if the name ends so, and else GeoJSON."""

    def watched() -> Iterator[Feature]:
        for feature in features:
            progress(0.5, f"Writing the {feature.layer}s")
            yield feature

    with replacing(path) as scratch:
        if path.suffix.lower() == ".kml":
            ElementTree(_kml(title, watched())).write(scratch, "utf-8", xml_declaration=True)
        else:
            rows = ",\n".join(map(_geojson, watched()))
            scratch.write_text(
                f'{{"type": "FeatureCollection", "features": [\n{rows}\n]}}\n', "utf-8"
            )


def _coordinates(shape: Polylines | np.ndarray) -> list[Any]:
    if not isinstance(shape, Polylines):
        return list(shape.round(_DECIMALS).tolist())
    points = shape.points.round(_DECIMALS).tolist()
    runs = zip(shape.first.tolist(), shape.sizes.tolist(), strict=True)
    return [points[first : first + size] for first, size in runs]


def _geojson(feature: Feature) -> str:
    kind = "MultiLineString" if isinstance(feature.shape, Polylines) else "Point"
    whole = {
        "type": "Feature",
        "properties": {"layer": feature.layer} | feature.properties,
        "geometry": {"type": kind, "coordinates": _coordinates(feature.shape)},
    }
    return json.dumps(whole, ensure_ascii=False, allow_nan=False)


def _add(parent: Element, tag: str, text: object) -> None:
    SubElement(parent, tag).text = _NOT_IN_XML.sub("", str(text))


def _kml(title: str, features: Iterable[Feature]) -> Element:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add(document, "name", title)
    for layer, own in groupby(features, lambda feature: feature.layer):
        folder = SubElement(document, "Folder")
        _add(folder, "name", f"{layer.capitalize()}s")
        folder.extend([_placemark(feature) for feature in own])
    return root


def _placemark(feature: Feature) -> Element:
    mark = Element("Placemark")
    given = {key: value for key, value in feature.properties.items() if value is not None}
    _add(mark, "name", feature.name)
    # A phone shows the description as HTML.
    rows = (f"{key.replace('_', ' ').capitalize()}: {value}" for key, value in given.items())
    _add(mark, "description", "<br>".join(map(html.escape, rows)))
    if colour := feature.colour:
        style = SubElement(SubElement(mark, "Style"), "LineStyle")
        _add(style, "color", f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}")
        _add(style, "width", 3)
    data = SubElement(mark, "ExtendedData")
    for key, value in given.items():
        _add(SubElement(data, "Data", name=key), "value", value)
    coordinates = _coordinates(feature.shape)
    if isinstance(feature.shape, Polylines):
        whole, tag, parts = SubElement(mark, "MultiGeometry"), "LineString", coordinates
    else:
        whole, tag, parts = mark, "Point", [[coordinates]]
    for part in parts:
        text = " ".join(f"{east:.{_DECIMALS}f},{north:.{_DECIMALS}f}" for east, north in part)
        _add(SubElement(whole, tag), "coordinates", text)
    return mark
