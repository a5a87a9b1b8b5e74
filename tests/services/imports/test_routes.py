"""Importing routes, and the coordinates of a log."""

import json
import socket
import zipfile
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import add_line, bring_in, read, records
from lineward.domain.register.lines import Line
from lineward.exchange.files import layers
from lineward.exchange.options import QuestionError
from lineward.exchange.values.positions import read_position
from lineward.services.interruptions import checking, log
from lineward.services.lines import register
from lineward.services.maps.atlas import load_atlas
from lineward.services.network import sections
from lineward.services.workspace import open_scratch, redo, undo
from lineward.support.errors import InputError, LinewardError
from lineward.support.geo import in_degrees, on_sheet, position_text
from lineward.views.notes.words import in_words
from routes import LOG, NETWORK, SPANS, at, geojson, gis_file, projected, two_lines

POINTS = np.array([point for _, points in SPANS for point in points])
# From the radii of WGS 84 at 46.5° N: 76.763 km to a degree east, and 111.161 km north.
LENGTHS = {"Ridge": 3 * 0.76763 + 1.11161, "Vale": 2 * 1.11157}


def routes_in(workspace, path, **options):
    return bring_in(workspace, path, target="routes", **options)


def lengths(workspace):
    return {line.name: line.length_km for line in register.listing(workspace, Line)}


def is_in_place(workspace):
    points = load_atlas(workspace).routes.spans.points
    return points == pytest.approx(POINTS, abs=2e-7) and lengths(workspace) == pytest.approx(
        LENGTHS, rel=1e-4
    )


def zipped(path, *files):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, f"Export/{file.name.upper()}")
    return path


@pytest.mark.parametrize(
    ("name", "projection"),
    [
        ("a.geojson", "EPSG:4326"),
        ("a.geojson", "EPSG:32635"),
        ("a.shp", "EPSG:3844"),
        ("a.gpkg", "EPSG:3857"),
        ("a.gpkg", "+proj=utm +zone=35 +datum=WGS84 +units=us-ft"),
        ("a.kml", "EPSG:4326"),
    ],
)
def test_each_format_and_projection_gives_the_same_place_and_length(tmp_path, name, projection):
    path = gis_file(tmp_path / name, projection=projection)
    packed = zipped(tmp_path / ("b.kmz" if "kml" in name else "b.zip"), *tmp_path.glob("a.*"))
    for source in (path, packed):
        with closing(open_scratch()) as workspace:
            done = routes_in(workspace, source)
            assert (done.imported, done.new_lines) == (5, 2) and is_in_place(workspace)


def test_routes_fill_blank_lengths_join_sections_and_are_one_undo_step(workspace, tmp_path):
    bring_in(workspace, NETWORK, target="network")
    add_line(workspace, "Vale", length_km=9)
    done = routes_in(workspace, path := geojson(tmp_path / "a.geojson"))
    assert lengths(workspace) == pytest.approx(LENGTHS | {"Vale": 9}, rel=1e-4)
    by_name = {one.name: one.length_km for one in sections.sections_of(workspace, 1)}
    assert (by_name["R1"], by_name["F1"]) == pytest.approx((0.76763, 1.11161), rel=1e-4)
    assert "Vale (9 km, not 2.22)" in " ".join(done.notes)
    assert "No connection is inferred" in done.notes[-1]
    again = routes_in(workspace, path)
    assert (again.imported, again.updated, again.duplicates) == (0, 0, 5)
    while load_atlas(workspace):
        undo(workspace)
    assert lengths(workspace) == {"Ridge": None, "Vale": 9}
    redo(workspace)
    assert len(load_atlas(workspace).routes.spans) == 5


def test_a_new_route_replaces_only_its_own_lines_and_the_length_it_gave(workspace, tmp_path):
    routes_in(workspace, geojson(tmp_path / "a.geojson"))
    shorter = [
        ({"line": "VALE"}, [at(0, -1), at(0, -2)]),
        ({"line": "Vale"}, [at(0, -2), at(0, -1)]),
    ]
    assert routes_in(workspace, geojson(tmp_path / "b.geojson", shorter)).updated == 2
    assert lengths(workspace) == pytest.approx(LENGTHS | {"Vale": 1.11157}, rel=1e-4)
    assert len(load_atlas(workspace).routes.spans) == 6


def test_sections_count_each_phase_once_and_follow_their_routes(workspace, tmp_path):
    def km():
        return [one.length_km for one in sections.sections_of(workspace, 1) if one.name == "CB"]

    whole = ({"line": "Ridge", "section": ""}, [at(0, 0), at(1, 0), at(2, 0)])
    routes_in(workspace, geojson(tmp_path / "a.geojson", [whole, *SPANS * 3]))
    bring_in(workspace, NETWORK, target="network")
    assert km() == pytest.approx([0.76763], rel=1e-4)
    assert lengths(workspace) == pytest.approx(LENGTHS, rel=1e-4)
    longer = [({"line": "Ridge", "section": "CB"}, [at(-1, 0), at(1, 0)])] * 3
    done = routes_in(workspace, geojson(tmp_path / "b.geojson", longer))
    assert "Ridge (3.41 km, now 1.54)" in " ".join(done.notes)
    assert bring_in(workspace, NETWORK, target="network").duplicates == 1
    assert km() == pytest.approx([2 * 0.76763], rel=1e-4)


def test_a_stray_point_is_named_and_a_span_on_another_continent_is_a_bad_row(workspace, tmp_path):
    strays = [[at(3, 0), [25.5, 41.5]], [at(0, 0)[::-1], at(1, 0)[::-1]], [[0, 0], [0, 0]]]
    spans = [*SPANS, *(({"line": "Ridge"}, points) for points in strays)]
    reading = read(geojson(tmp_path / "a.geojson", spans), workspace, target="routes")
    assert [one.row for one in reading.rejected] == [7, 8]
    assert "km from most of its line, in row 6 (Ridge)" in reading.notes[-1]


def kml(path, *folders):
    """Each folder is its name and the rest of its one placemark, which lies in an inner folder."""
    shape = "<LineString><coordinates>24.5,46.5,0 24.5,46.6,0</coordinates></LineString>"
    text = "".join(
        f"<Folder><name>{name}</name><Folder><name>Spans</name>"
        f"<Placemark><name>Path</name>{rest}{shape}</Placemark></Folder></Folder>"
        for name, rest in folders
    )
    path.write_text(f"<kml><Document>{text}</Document></kml>", "utf-8")
    return path


def test_kml_names_its_lines_by_a_folder_or_in_a_table_of_the_description(workspace, tmp_path):
    path = kml(tmp_path / "a.kml", ("Ridge &amp; Co", ""), ("Vale", ""))
    with pytest.raises(QuestionError) as asked:
        routes_in(workspace, path)
    assert [value for value, _ in asked.value.choices] == ["Name", "Outer_folder"]
    routes_in(workspace, path, columns={"line": "Outer_folder"})
    table = "<description><![CDATA[<table><tr><td>FEEDER</td><td>Mill</td></tr>]]></description>"
    routes_in(workspace, kml(path, ("MV", table)))
    assert list(lengths(workspace)) == ["Ridge & Co", "Vale", "Mill"]


def test_a_code_page_is_read_as_arcgis_names_it(workspace, tmp_path):
    path = gis_file(tmp_path / "a.shp", [({"line": "Łódź"}, SPANS[0][1])], encoding="cp1250")
    path.with_suffix(".cpg").write_text("ANSI 1250")
    routes_in(workspace, path)
    assert list(lengths(workspace)) == ["Łódź"]


def test_another_column_that_names_the_known_sections_is_offered(workspace, tmp_path):
    bring_in(workspace, NETWORK, target="network")
    spans = [({"line": "Ridge", "id": "7", "label": "CB"}, SPANS[0][1])]
    with pytest.raises(QuestionError) as asked:
        routes_in(workspace, geojson(tmp_path / "a.geojson", spans))
    assert (asked.value.option, asked.value.choices[0][0]) == ("columns.section", "label")


def test_a_route_follows_its_line_through_a_merge_and_a_deletion(workspace, tmp_path):
    routes_in(workspace, geojson(tmp_path / "a.geojson"))
    register.merge_lines(workspace, 2, 1)
    assert load_atlas(workspace).routes.line_id.tolist() == [1] * 5
    register.delete(workspace, register.listing(workspace, Line)[0])
    assert load_atlas(workspace) is None
    undo(workspace)
    undo(workspace)
    assert load_atlas(workspace).routes.line_id.tolist() == [1, 1, 1, 1, 2]


@pytest.mark.parametrize("name", ["a.shp", "a.geojson"])
def test_a_file_with_no_projection_is_refused_until_one_is_named(workspace, tmp_path, name):
    gis_file(tmp_path / "a.shp", projection="EPSG:3844")
    (tmp_path / "a.prj").unlink()
    geojson(tmp_path / "a.geojson", projected(SPANS, "EPSG:3844"))
    with pytest.raises(LinewardError, match=r"projection.*Name the one that they are in"):
        routes_in(workspace, tmp_path / name)
    with pytest.raises(InputError, match="not a projection that Lineward knows"):
        routes_in(workspace, tmp_path / name, projection="stereo")
    assert not lengths(workspace)
    routes_in(workspace, tmp_path / name, projection="EPSG:3844")
    assert is_in_place(workspace)


def test_swapped_axes_are_asked_about_where_the_log_says_where_the_utility_is(workspace, tmp_path):
    bring_in(workspace, LOG)
    swapped = [(names, [point[::-1] for point in points]) for names, points in SPANS]
    with pytest.raises(QuestionError, match="seem to be swapped") as asked:
        routes_in(workspace, path := geojson(tmp_path / "a.geojson", swapped))
    assert "near 46.50° N, 24.51° E" in dict(asked.value.choices)["yes"]
    routes_in(workspace, path, swap_axes="yes")
    assert is_in_place(workspace)


def test_a_latitude_beyond_the_pole_shows_that_the_axes_are_swapped(workspace, tmp_path):
    spans = [({"line": "A"}, [[38.5, -121.0], [38.6, -121.0]])]
    with pytest.raises(QuestionError, match="seem to be swapped"):
        routes_in(workspace, geojson(tmp_path / "a.geojson", spans))


def test_broken_shapes_are_named_and_nothing_goes_in_without_leave(workspace, tmp_path):
    bad = [
        ({"line": "Ridge"}, None),
        ({"line": "Ridge"}, []),
        ({"line": "Ridge"}, [at(0, 0)]),
        ({"line": "Ridge"}, [at(0, 0), [0, 0]]),
        ({"line": ""}, [at(0, 0), at(5, 5)]),
    ]
    pole = ({"line": "Ridge"}, {"type": "Point", "coordinates": at(0, 0)})
    path = geojson(tmp_path / "a.geojson", [*SPANS, *bad, pole])
    reading = read(path, workspace, target="routes")
    assert [one.row for one in reading.rejected] == [6, 7, 8, 9, 10]
    assert "Passed over as points or areas: row 11." in reading.notes
    assert not routes_in(workspace, path).saved and not lengths(workspace)
    routes_in(workspace, path, skip_bad_rows=True)
    assert is_in_place(workspace)


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.geojson", b"", "cannot be read as GeoJSON"),
        ("a.geojson", b'{"type": "FeatureCollection", "features": [{"ty', "cannot be read"),
        ("a.geojson", b'{"type": "FeatureCollection", "features": []}', "holds no lines"),
        ("a.kml", b"<kml><Document>", "cannot be read as KML"),
        ("a.gpkg", b"line,start", "cannot be read as a GeoPackage"),
        ("a.kmz", b"PK", "cannot be unpacked"),
        ("a.csv", b"line,section\nA,1\n", "is no GIS file"),
    ],
)
def test_a_file_that_is_not_routes_is_refused_by_name(workspace, tmp_path, name, content, said):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(LinewardError, match=f"{name} .*{said}|{name} {said}"):
        routes_in(workspace, tmp_path / name)


def test_a_feature_that_is_not_well_formed_is_not_lost_in_silence(workspace, tmp_path):
    path = geojson(tmp_path / "a.geojson")
    path.write_text(path.read_text("utf-8").replace('"Feature"', '"feature"', 1), "utf-8")
    with pytest.raises(LinewardError, match="cannot be read as GeoJSON"):
        routes_in(workspace, path)


def test_a_shapefile_without_its_table_says_what_it_lacks(workspace, tmp_path):
    gis_file(tmp_path / "a.shp")
    (tmp_path / "a.dbf").unlink()
    with pytest.raises(LinewardError, match=r"\.dbf"):
        routes_in(workspace, tmp_path / "a.shp")


@pytest.mark.parametrize("limit", ["MOST_GIS_BYTES", "MOST_SPANS"])
def test_a_file_past_a_limit_is_refused(workspace, tmp_path, monkeypatch, limit):
    monkeypatch.setattr(layers, limit, 4)
    with pytest.raises(LinewardError, match="more than Lineward reads"):
        routes_in(workspace, geojson(tmp_path / "a.geojson"))


def test_several_layers_are_asked_about(workspace, tmp_path):
    path = gis_file(tmp_path / "a.gpkg", SPANS[:4], layer="mv")
    gis_file(path, SPANS[4:], layer="lv")
    with pytest.raises(QuestionError) as asked:
        read(path, workspace, target="routes")
    assert [value for value, _ in asked.value.choices] == ["mv", "lv"]
    assert routes_in(workspace, path, sheet="lv").imported == 1


def test_names_that_match_no_line_are_named_and_can_be_left_out(workspace, tmp_path):
    add_line(workspace, "Ridge")
    path = geojson(tmp_path / "a.geojson")
    assert (
        'match no line, and become new ones: "Vale"'
        in read(path, workspace, target="routes").notes[-1]
    )
    routes_in(workspace, path, known_lines_only=True)
    assert list(lengths(workspace)) == ["Ridge"]
    with pytest.raises(LinewardError, match="nothing would be imported"):
        routes_in(workspace, geojson(path, SPANS[4:]), known_lines_only=True)


def test_another_column_that_names_the_known_lines_is_offered(workspace, tmp_path):
    add_line(workspace, "Ridge")
    spans = [({"line": "A-17", "label": "Ridge"}, SPANS[0][1])]
    with pytest.raises(QuestionError, match="another column") as asked:
        routes_in(workspace, geojson(tmp_path / "a.geojson", spans))
    assert asked.value.choices[0][0] == "label"


def test_no_file_or_address_that_a_file_refers_to_is_read(workspace, tmp_path):
    other = gis_file(tmp_path / "other.kml", SPANS[4:])
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/x"
        links = "".join(
            f"<NetworkLink><Link><href>{to}</href></Link></NetworkLink>" for to in (address, other)
        )
        kml = gis_file(tmp_path / "a.kml", SPANS[:4])
        kml.write_text(
            kml.read_text("utf-8").replace("</Document>", f"{links}</Document>"), "utf-8"
        )
        crs = {"type": "link", "properties": {"href": address, "type": "proj4"}}
        for path in (kml, geojson(tmp_path / "a.geojson", SPANS[:4], crs=crs)):
            assert list(read(path, workspace, target="routes").words["line"]) == ["Ridge"]
        source = f"<SrcDataSource>{other}</SrcDataSource>"
        pointer = (
            f'<OGRVRTDataSource><OGRVRTLayer name="other">{source}</OGRVRTLayer></OGRVRTDataSource>'
        )
        for name in ("b.geojson", "b.gpkg", "b.kml"):
            (tmp_path / name).write_text(pointer, "utf-8")
            with pytest.raises(LinewardError):
                routes_in(workspace, tmp_path / name)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_mux_comes_in_at_its_place_and_length_with_each_device_where_its_gis_has_it(real_data):
    path = real_data / "networks" / "mux.geojson"
    features = json.loads(path.read_text("utf-8"))["features"]
    with closing(open_scratch()) as workspace:
        bring_in(workspace, path.with_suffix(".csv"), target="network")
        assert routes_in(workspace, path).imported == 2173
        atlas, drawn_km = load_atlas(workspace), sum(lengths(workspace).values())
    assert drawn_km == pytest.approx(sum(f["properties"]["length_km"] for f in features), rel=0.003)
    ids, network = {line.name: line.id for line in atlas.fleet.lines}, atlas.fleet.network
    metres = [
        111_000 * np.hypot(*(in_degrees(atlas.section_heads[at]) - f["geometry"]["coordinates"]))
        for f in features
        if f["geometry"]["type"] == "Point"
        if (at := network.number_of(ids[f["properties"]["line"]], f["properties"]["section"]))
    ]
    assert len(metres) > 200 and np.quantile(metres, 0.98) < 1 and max(metres) < 100


@pytest.mark.parametrize("name", ["spans.shp", "spans.gpkg"])
def test_spans_in_us_feet_come_in_at_their_place_and_length(real_data, name):
    with closing(open_scratch()) as workspace:
        done = routes_in(workspace, real_data / "networks" / "pge_spans" / name)
        assert (done.imported, done.lines, round(sum(lengths(workspace).values()))) == (
            1223,
            43,
            101,
        )
        atlas = load_atlas(workspace)
    paradise = next(n for n, line in enumerate(atlas.fleet.lines) if line.name == "PARADISE 1103")
    town = (-121.62, 39.76)
    assert in_degrees(atlas.lines.centre[paradise]) == pytest.approx(town, abs=0.06)


# The coordinates of records


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("latitude;longitude", "46,5;-24,25", {}),
        ("lat;lon", "4.65E+01;-２４．２５", {}),
        ("POINT_Y;POINT_X", "46-30-00N;24˚15\N{RIGHT SINGLE QUOTATION MARK}W", {}),
        ("Position;Crew", "46.5N24.25W;B", {"projection": "EPSG:3844"}),
        ("Long;Lat", "24.25 W;46.5 N", {}),
        ("GPS Lat;GPS Lon", "46°30'N;24°15'00\"W", {}),
        ("Coordinates;Crew", "46.5, -24.25;B", {}),
        ("Easting;Northing", "-2699497.65;5860839.83", {"projection": "EPSG:3857"}),
    ],
)
def test_coordinates_are_read_as_people_write_them(workspace, header, cells, options):
    bring_in(workspace, f"line;start;{header}\nA;2024-01-10 08:00;{cells}\n", **options)
    (record,) = records(workspace)
    assert (record.latitude, record.longitude) == pytest.approx((46.5, -24.25), abs=1e-6)


def test_coordinates_that_cannot_be_read_lose_no_record(workspace):
    cells = ["46.5,24.5", "46.6,24.5", "46.7,24.5", "0,0", "north,24.5", "46.5,", "99,24.5"]
    rows = [f"A,2024-01-1{n} 08:00,{text}" for n, text in enumerate(cells)]
    done = bring_in(workspace, "\n".join(["line,start,latitude,longitude", *rows]))
    assert [one.latitude for one in records(workspace)] == [46.5, 46.6, 46.7, *[None] * 4]
    assert any("rows 6, 7" in note and "coordinates" in note for note in done.notes)


def test_a_grid_that_is_not_named_is_left_out_with_the_way_to_name_it(workspace):
    done = bring_in(workspace, "line,start,easting,northing\nA,2024-01-10 08:00,462000,555000\n")
    assert records(workspace)[0].latitude is None
    assert any("name their projection" in note for note in done.notes)


def test_a_later_export_adds_coordinates_to_the_records_that_it_gave_before(workspace):
    without = "\n".join(row.rsplit(",", 2)[0] for row in LOG.splitlines())
    bring_in(workspace, without)
    done = bring_in(workspace, LOG)
    assert (done.imported, done.updated, done.duplicates) == (0, 3, 3)
    assert bring_in(workspace, without).duplicates == 6
    assert sum(one.latitude is not None for one in records(workspace)) == 3


def test_corrected_coordinates_update_their_record_and_add_none(workspace):
    bring_in(workspace, LOG)
    done = bring_in(workspace, LOG.replace("46.475", "46.476").replace("46.5,24.501", ","))
    assert (done.imported, done.updated) == (0, 1)
    assert bring_in(workspace, LOG).duplicates == 6
    assert [one.latitude for one in records(workspace)][-2:] == [46.5, 46.476]
    twin = "Vale,2024-05-10 08:00,100,Broken conductor,40,,,46.48,24.5"
    assert bring_in(workspace, LOG + twin).imported == 1


def test_an_entry_far_from_its_line_is_doubted_before_it_is_saved(workspace, tmp_path):
    record = records(two_lines(workspace, tmp_path))[-1]
    assert "coordinates" not in log.check(workspace, record)
    assert (
        "latitude comes first"
        in log.check(workspace, replace(record, latitude=24.5))["coordinates"]
    )


def test_a_record_far_from_its_line_is_a_finding_until_it_is_mended(workspace, tmp_path):
    two_lines(workspace, tmp_path)

    def found_with(longitude, latitude):
        record = next(one for one in records(workspace) if one.line == "Vale")
        log.save(workspace, replace(record, longitude=longitude, latitude=latitude))
        return [one for one in checking.findings(workspace) if one.kind == "far-from-line"]

    assert not found_with(*at(1.25, -1.5))  # 960 m from the middle of a span.
    (finding,) = found_with(*at(1.35, -1.5))
    assert finding.line == "Vale" and len(log.search(workspace, finding.records).ids) == 1
    assert "exchanged" not in in_words(finding.note)
    checking.set_dismissed(workspace, finding, True, "")
    assert not found_with(*at(1.35, -1.5))
    (swapped,) = found_with(*at(0, -2)[::-1])
    assert "with latitude and longitude exchanged" in in_words(swapped.note)


def test_an_import_says_which_of_its_rows_are_far_from_their_line(workspace, tmp_path):
    routes_in(workspace, geojson(tmp_path / "a.geojson"))
    done = bring_in(workspace, LOG.replace("46.475", "47.475"))
    assert [one.rows for one in done.findings if one.kind == "far-from-line"] == [(("", (7,)),)]


@given(st.floats(-179.9, 179.9), st.floats(-84, 84), st.floats(-180, 180))
def test_a_position_survives_the_sheet_and_its_own_text(longitude, latitude, meridian):
    position = np.array([longitude, latitude])
    assert in_degrees(on_sheet(position, meridian)) == pytest.approx(position, abs=1e-9)
    assert read_position(position_text(position)) == pytest.approx(position, abs=6e-6)
