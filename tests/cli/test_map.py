import json

import pytest
from PySide6.QtGui import QImage

from helpers import pdf_text
from routes import LOG, geojson, mbtiles

pytestmark = pytest.mark.usefixtures("qapp")


@pytest.fixture
def run(cli, tmp_path):
    (tmp_path / "log.csv").write_text(LOG, "utf-8")
    cli("import", tmp_path / "log.csv", "--db", tmp_path / "a.db")
    return lambda *arguments: cli(*arguments, "--db", tmp_path / "a.db", "--json")


def test_routes_come_in_and_the_map_goes_out_in_each_format(run, tmp_path):
    assert "import FILE --routes" in run("map", "--out", tmp_path / "a.png").err
    assert run("import", geojson(tmp_path / "in.geojson"), "--routes").json["routes"] == 5
    for name in ("a.png", "a.pdf", "a.kml"):
        assert run("map", "--out", tmp_path / name).json == {"out": str(tmp_path / name)}
    assert QImage(str(tmp_path / "a.png")).width() == 2000
    assert "Failures, by line, in the whole log" in pdf_text(tmp_path / "a.pdf")
    run("map", "--out", tmp_path / "a.geojson", "--line", "ridge", "--from", "2024-02-01")
    found = [
        one["properties"] for one in json.loads((tmp_path / "a.geojson").read_bytes())["features"]
    ]
    assert {one["line"] for one in found} == {"Ridge"} and found[0]["failures"] == 2


def test_what_cannot_be_drawn_is_refused_and_no_file_is_left(run, tmp_path):
    run("import", geojson(tmp_path / "in.geojson"), "--routes")
    vector = mbtiles(tmp_path / "v.mbtiles", [(0, 0, 0, b"\x1f\x8b")])
    (tmp_path / "x.mbtiles").write_text("no tiles here")
    for flags, said in (
        (("--out", tmp_path / "out.shp"), "must end in .geojson"),
        (("--line", "Rigde"), "Ridge"),
        (("--from", "2090-01-01"), "outside the log"),
        (("--background", vector), "vector tiles"),
        (("--background", tmp_path / "x.mbtiles"), "cannot be read as MBTiles"),
        (("--background", tmp_path / "log.csv"), "is no background"),
    ):
        ran = run("map", "--out", tmp_path / "out.png", *flags)
        assert ran.code and said in ran.err
    assert not list(tmp_path.glob("out.*"))


def test_a_gis_file_given_as_a_log_is_pointed_to_the_flag(run, tmp_path):
    assert "--routes" in run("import", geojson(tmp_path / "in.geojson")).err
