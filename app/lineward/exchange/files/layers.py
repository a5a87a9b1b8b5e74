"""A GIS file as layers of shapes. GDAL reads them, through pyogrio.

GDAL knows formats that only point at other files and at servers, and tells formats apart by their
content. So it is never given the user's file, but a copy that can only be one of four formats, and
from which the links of those formats are gone.
"""

import codecs
import html
import re
import shutil
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any
from xml.etree import ElementTree

import numpy as np

from lineward.domain.register.routes import MOST_SPANS
from lineward.exchange.values.cells import text_of
from lineward.support.disk.files import temporary_folder
from lineward.support.errors import LinewardError, Progress

MOST_GIS_BYTES = 500_000_000
FORMATS = "GeoJSON, a Shapefile (zipped or not), a GeoPackage, KML or KMZ"
KML_NAME, KML_FOLDERS = "Name", ("Folder", "Outer_folder", "Outermost_folder")
_FORMAT_NAMES = {
    ".geojson": "GeoJSON",
    ".json": "GeoJSON",
    ".shp": "a Shapefile",
    ".gpkg": "a GeoPackage",
    ".kml": "KML",
}
_ARCHIVES = (".zip", ".kmz")
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_FIRST_BYTES = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLite format 3\0"}
_SPELT = ("".join(rf"(?:{c}|\\u00[4-7]{ord(c) % 16:x})" for c in key) for key in ("href", "url"))
_LINK_KEY = re.compile(rf"""["'](?:{"|".join(_SPELT)})(?=["']\s*:|\\u0000)""".encode(), re.I)
"""The keys by which GeoJSON's `crs` can be an address, however JSON may spell them."""
_GEOJSON, _GEOMETRY_KEY = "GeoJSON:", re.compile(rb'"geometry"\s*:')
_TABLE_ROW = re.compile(r"(?i)<t[dh][^<>]*>([^<]+)</t[dh]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>")
"""ArcGIS writes a placemark's fields as a table in its description."""

_Parts = dict[PurePosixPath, Callable[[], IO[bytes]]]


@dataclass(frozen=True, eq=False)
class Layer:
    """`shapes` has each feature's well-known binary, or None. `projection` may be blank.

    `guessed_encoding` is set for a Shapefile that does not say how its text is encoded.
    """

    name: str
    fields: list[str]
    values: Sequence[np.ndarray]
    shapes: np.ndarray
    projection: str
    guessed_encoding: str = ""

    def texts(self, field: int) -> list[str]:
        values = self.values[field].tolist()
        return [value if value.__class__ is str else _text(value) for value in values]

    def rows(self) -> Iterator[list[Any]]:
        for place in range(len(self.shapes)):
            yield [_text(values[place]) for values in self.values]


def _text(value: Any) -> str:
    """Return a value as text. In a field of numbers, a blank comes as NaN."""
    return "" if isinstance(value, float) and value != value else text_of(value)


def is_gis(path: Path) -> bool:
    """Return whether a file is named as a GIS file is, or is a zip that holds one."""
    if path.suffix.lower() != ".zip" or not zipfile.is_zipfile(path):
        return path.suffix.lower() in (*_FORMAT_NAMES, ".kmz")
    with zipfile.ZipFile(path) as archive:
        return any(Path(name).suffix.lower() in _FORMAT_NAMES for name in archive.namelist())


def read_layers(
    path: Path, encoding: str, progress: Progress, kinds: Sequence[str] = ("Line", "Curve")
) -> list[Layer]:
    """Read a file's layers. Of several, skip those with none of these `kinds` of shape."""
    layers: list[Layer] = []
    try:
        codecs.lookup(encoding or "utf-8")
    except LookupError:
        raise LinewardError(f'"{encoding}" is no encoding. Use one such as cp1250.') from None
    with ExitStack() as stack:
        try:
            parts = _parts(path, stack)
            for name in sorted(name for name in parts if name.suffix in _FORMAT_NAMES):
                progress(0.1, f"Reading {name.name}")
                source = _plain_copy(name, parts, stack.enter_context(temporary_folder()))
                layers += _read(source, name, encoding, kinds, progress)
        except OSError as error:
            reason = error.strerror or error
            raise LinewardError(f"Could not read {path}: {reason}. Check the name.") from error
        except (zipfile.BadZipFile, RuntimeError, EOFError) as error:
            raise LinewardError(
                f"{path.name} cannot be unpacked: it is damaged, or has a password. Unpack it "
                "yourself, or export it again."
            ) from error
    if not (layers := [layer for layer in layers if len(layer.shapes)]):
        raise LinewardError(f"{path.name} holds no lines. Export the layer of lines from the GIS.")
    return layers


def _parts(path: Path, stack: ExitStack) -> _Parts:
    """Return a way to open each file that belongs to this one, by its name with a plain ending."""
    found: list[tuple[str, int, Any]]
    if path.suffix.lower() in _ARCHIVES:
        archive = stack.enter_context(zipfile.ZipFile(path))
        members = (one for one in archive.infolist() if "__MACOSX" not in one.filename)
        found = [(one.filename, one.file_size, partial(archive.open, one)) for one in members]
    else:
        beside = path.parent.iterdir() if path.suffix.lower() == ".shp" else ()
        files = [one for one in beside if one.stem == path.stem and one != path]
        files = [path, *(one for one in files if one.suffix.lower() in _SHAPEFILE_PARTS)]
        found = [(one.name, one.stat().st_size, partial(one.open, "rb")) for one in files]
    wanted = (*_FORMAT_NAMES, *_SHAPEFILE_PARTS)
    found = [one for one in found if PurePosixPath(one[0]).suffix.lower() in wanted]
    if sum(size for _, size, _ in found) > MOST_GIS_BYTES:
        raise _too_large(f"{path.name} is over {MOST_GIS_BYTES // 10**6} MB unpacked")
    names = (PurePosixPath(name) for name, _, _ in found)
    return {
        name.with_suffix(name.suffix.lower()): one[2]
        for name, one in zip(names, found, strict=True)
    }


def _too_large(what: str) -> LinewardError:
    return LinewardError(
        f"{what}, which is more than Lineward reads. Export only the layer that is needed, or "
        "one district at a time."
    )


def _unreadable(name: PurePosixPath) -> LinewardError:
    return LinewardError(
        f"{name.name} cannot be read as {_FORMAT_NAMES[name.suffix]}: it is damaged, or is in "
        "another format. Export it again from the GIS."
    )


def _plain_copy(name: PurePosixPath, parts: _Parts, folder: Path) -> str:
    """Copy a file into the folder, and return the name by which GDAL is to open it."""
    copy = folder / f"layer{name.suffix}"
    with parts[name]() as file:
        if name.suffix == ".kml":
            _flat_kml(name, file).write(copy, "utf-8")
            return str(copy)
        if name.suffix not in _FIRST_BYTES:
            copy.write_bytes(_LINK_KEY.sub(rb"\g<0>_", file.read()))
            return f"{_GEOJSON}{copy}"
        if not file.read(16).startswith(_FIRST_BYTES[name.suffix]):
            raise _unreadable(name)
    for ending in _SHAPEFILE_PARTS if name.suffix == ".shp" else (name.suffix,):
        if opened := parts.get(name.with_suffix(ending)):
            with opened() as file, copy.with_suffix(ending).open("wb") as target:
                if ending == ".cpg":  # GDAL does not know ArcGIS's "ANSI 1250" for "1250".
                    target.write(re.sub(rb"(?i)^(ANSI|OEM) *", b"", file.read(100)))
                shutil.copyfileobj(file, target)
        elif ending in (".shx", ".dbf"):
            raise LinewardError(
                f"{name.name} lacks its {name.stem}{ending}. A Shapefile is several files: keep "
                "them together, or zip them all."
            )
    return str(copy)


def _flat_kml(name: PurePosixPath, file: IO[bytes]) -> ElementTree.ElementTree:
    """Keep only the placemarks, with the folders of each as fields.

    GDAL would make a layer of each folder, and parse the whole file again for every one.
    """
    try:
        root = ElementTree.parse(file).getroot()
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise _unreadable(name) from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    flat = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = ElementTree.SubElement(flat, "Document")
    document.extend(list(root.iter("Schema")))
    parents = {
        child: one for one in root.iter() for child in one if one.tag in ("Folder", "Document")
    }
    for mark in list(root.iter("Placemark")):
        for link in [*mark.findall("styleUrl"), *mark.findall("Style")]:
            mark.remove(link)
        fields, folder = {}, mark
        if (data := mark.find("ExtendedData")) is None:
            data = ElementTree.SubElement(mark, "ExtendedData")
            fields = dict(_TABLE_ROW.findall(mark.findtext("description", "")))
        for own in data.iterfind("SchemaData"):
            own.set("schemaUrl", "#" + own.get("schemaUrl", "").rpartition("#")[2])
        for key in KML_FOLDERS:
            folder = parents.get(folder, root)
            fields[key] = html.escape(folder.findtext("name", ""))
        for key, text in fields.items():
            field = ElementTree.SubElement(data, "Data", name=html.unescape(key))
            ElementTree.SubElement(field, "value").text = html.unescape(text)
        document.append(mark)
    return ElementTree.ElementTree(flat)


def _read(
    source: str, name: PurePosixPath, encoding: str, kinds: Sequence[str], progress: Progress
) -> Iterator[Layer]:
    import pyogrio  # It takes a tenth of a second to load.
    from pyogrio import errors, raw

    is_shapefile = name.suffix == ".shp"
    try:
        for layer, kind in pyogrio.list_layers(source) if name.suffix == ".gpkg" else [(0, "")]:
            if layer and not any(one in (kind or "") for one in (*kinds, "Unknown", "Geometry")):
                continue
            progress(0.2, f"Reading {layer or name.name}")
            # What GDAL warns of comes back as a missing shape, which is then refused by its row.
            with warnings.catch_warnings(action="ignore"):
                facts, _, shapes, values = raw.read(
                    source,
                    layer=layer,
                    encoding=encoding if is_shapefile and encoding else None,
                    force_2d=True,
                    max_features=MOST_SPANS + 1,
                    datetime_as_string=True,
                )
            if shapes is None:
                continue
            if len(shapes) > MOST_SPANS:
                raise _too_large(f"{layer or name.name} has over {MOST_SPANS:,} shapes")
            if is_shapefile and not any(one in facts["geometry_type"] for one in kinds):
                continue
            is_told = not is_shapefile or encoding or Path(source).with_suffix(".cpg").exists()
            fields = facts["fields"].tolist()
            if source.startswith(_GEOJSON) and "geometry" not in fields:
                # GDAL passes over a feature that is not well formed, and says nothing.
                written = _GEOMETRY_KEY.findall(Path(source.removeprefix(_GEOJSON)).read_bytes())
                if len(written) > len(shapes):
                    raise _unreadable(name)
            # KML has a dozen fields on how to draw, most of them blank.
            kept = [n for n in range(len(fields)) if name.suffix != ".kml" or _says(values[n])]
            yield Layer(
                str(layer or name.stem),
                [fields[n] for n in kept],
                [values[n] for n in kept],
                shapes,
                facts["crs"] or "",
                "" if is_told else "the Western European encoding",
            )
    except UnicodeError as error:
        raise LinewardError(
            f"The text in {name.name} is not in the encoding that was taken for it. Name the real "
            "one for a Shapefile, or export the file again as UTF-8."
        ) from error
    except (errors.DataSourceError, errors.DataLayerError, ValueError, IndexError) as error:
        raise _unreadable(name) from error


def _says(values: np.ndarray) -> bool:
    return values.dtype.kind != "i" and any(map(_text, values))
