"""Small simulated GIS files, and a feeder whose every point is known."""

import json
import sqlite3
from contextlib import closing

import numpy as np
import shapely
from pyogrio import raw
from pyproj import Transformer

from helpers import bring_in

EAST, NORTH = 24.5, 46.5
STEP = 0.01
"""In degrees: 767.6 m eastwards there, and 1,111.6 m northwards."""
NETWORK = """line,section,from,to,length_km,customers,device
Ridge,CB,Bus,a,,100,breaker
Ridge,R1,a,b,,50,recloser
Ridge,S1,b,c,,20,switch
Ridge,F1,a,d,,10,fuse
"""
LOG = """line,start,duration_min,cause,customers,device,location,latitude,longitude
Ridge,2024-01-10 08:00,60,Tree on line,70,R1,Pole 7,46.5,24.515
Ridge,2024-02-10 08:00,30,Tree on line,70,R1,pole 7,,
Ridge,2024-03-10 08:00,10,Bird,10,F1,,,
Ridge,2024-04-10 08:00,1,Bird,180,CB,,46.5,24.501
Ridge,2023-05-10 08:00,20,Lightning,180,,,,
Vale,2024-05-10 08:00,100,Broken conductor,40,,,46.475,24.5
"""


def at(east, north):
    return [EAST + east * STEP, NORTH + north * STEP]


SPANS = [
    ({"line": "Ridge", "section": "CB"}, [at(1, 0), at(0, 0)]),
    ({"line": "Ridge", "section": "r1"}, [at(2, 0), at(1, 0)]),
    ({"line": "Ridge", "section": "S1"}, [at(2, 0), at(3, 0)]),
    ({"line": "Ridge", "section": "F1"}, [at(1, 0), at(1, 1)]),
    ({"line": "Vale", "section": ""}, [at(0, -1), at(0, -2), at(0, -3)]),
]


def geojson(path, spans=SPANS, **more):
    """A span's points may be a whole geometry, or None."""
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": "LineString", "coordinates": shape}
            if isinstance(shape, list)
            else shape,
        }
        for properties, shape in spans
    ]
    path.write_text(
        json.dumps({"type": "FeatureCollection", **more, "features": features}), "utf-8"
    )
    return path


def projected(spans, projection):
    move = Transformer.from_crs("EPSG:4326", projection, always_xy=True).transform
    return [(names, [list(move(*point)) for point in points]) for names, points in spans]


def gis_file(path, spans=SPANS, projection="EPSG:4326", **options):
    """Write any format that GDAL knows by its ending."""
    shapes = shapely.to_wkb([shapely.LineString(p) for _, p in projected(spans, projection)])
    options |= {"driver": "LIBKML"} if path.suffix == ".kml" else {}
    fields = list(spans[0][0])
    values = [np.array([names[field] for names, _ in spans], object) for field in fields]
    raw.write(
        str(path), shapes, values, fields, geometry_type="LineString", crs=projection, **options
    )
    return path


def two_lines(workspace, folder):
    bring_in(workspace, NETWORK, target="network")
    bring_in(workspace, LOG)
    bring_in(workspace, geojson(folder / "routes.geojson"), target="routes")
    return workspace


def mbtiles(path, tiles, credit=""):
    """`tiles` has rows of zoom, column, row from the south, and picture."""
    with closing(sqlite3.connect(path)) as file, file:
        file.execute("CREATE TABLE metadata (name, value)")
        file.execute("INSERT INTO metadata VALUES ('attribution', ?)", [credit])
        file.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        file.executemany("INSERT INTO tiles VALUES (?, ?, ?, ?)", tiles)
    return path
