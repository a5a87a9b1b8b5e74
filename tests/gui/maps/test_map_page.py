"""The Map page, driven with keys and mouse."""

import json
from datetime import date

import numpy as np
import pytest
from PySide6.QtCore import QBuffer, QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest

from helpers import pdf_text, records
from lineward.domain.jobs.stored import Job
from lineward.gui.navigation import PageId
from lineward.gui.shell.theme import apply_theme
from lineward.services.workspace import open_workspace
from lineward.store import records as stored
from lineward.support.geo import in_degrees, on_sheet
from lineward.support.palette import DARK, LIGHT
from routes import at, geojson, mbtiles, two_lines


@pytest.fixture
def mapped(open_desk, workspace, location, tmp_path):
    two_lines(workspace, tmp_path)
    with workspace.edit("Add a job") as edit:
        stored.save(edit, Job(line_id=2, due=date(2099, 1, 5), name="Patrol"))
    return open_desk(open_workspace(location))


def drawn(desk, view):
    """Wait for the picture of what is now in view."""
    view.repaint()
    desk.until(lambda: view.repaint() or not desk.busy())
    return view


def pixel(view, east, north):
    return QPointF(*view.port.pixels(on_sheet(np.array(at(east, north))))).toPoint()


def click(desk, view, east, north):
    QTest.mouseClick(drawn(desk, view), Qt.MouseButton.LeftButton, pos=pixel(view, east, north))
    desk.settle()


def test_routes_are_brought_in_from_the_empty_page_and_undone(desk, answer_files, tmp_path, look):
    page = desk.page("Map")
    assert "No line has a route yet." in desk.text() and not page.view.isVisible()
    desk.press("Ctrl+L")
    assert not desk.dialog.form.editors["coordinates"].isVisible()
    desk.press("Escape")
    answer_files(geojson(tmp_path / "a.geojson"))
    desk.click("Import routes…")
    assert desk.dialog.routes.isVisible() and desk.dialog.routes.map.names == ["Ridge", "Vale"]
    assert desk.find("Layer") and desk.find("Projection")
    for _ in range(3):
        desk.click("Next")
    assert "match no line" in desk.text()
    look(desk)
    desk.click("Import")
    assert page.view.isVisible() and "Not drawn, for lack of a route: North Ridge" in desk.text()
    desk.press("Ctrl+Z")
    assert "No line has a route yet." in desk.text() and len(desk.session.lines) == 3


def test_pointing_gives_the_figures_and_a_click_leads_on(mapped, look):
    desk, bench = mapped, mapped.window.bench
    view = desk.page("Map").view
    desk.fill({"Period": "2024"})
    QTest.mouseMove(drawn(desk, view), pixel(view, 2.6, 0))
    assert view.readout.text().startswith("Ridge\n3 failures in 2024\n6,400 customer-minutes")
    look(desk)
    click(desk, view, 1.5, 0)
    assert bench.pages.front is PageId.INTERRUPTIONS and len(bench.front().model.ids) == 2
    desk.page("Map")
    click(desk, view, 0, -1.5)
    assert [one.job.name for one in bench.front().selected_jobs()] == ["Patrol"]
    desk.page("Map")
    click(desk, view, 2.6, 0)
    assert (bench.pages.front, desk.session.line.name) == (PageId.LINES, "Ridge")


def test_choosing_a_line_zooms_to_its_zones(mapped):
    page = mapped.page("Map")
    whole = page.view.port.step[0]
    mapped.choose_line("ridge")
    assert page.view.port.step[0] > 1.5 * whole and "by zone" in page.view.map.title
    assert in_degrees(page.view.middle) == pytest.approx(at(1.5, 0.5), abs=1e-4)
    mapped.press("Ctrl+0")
    assert (
        page.view.port.step[0] == pytest.approx(whole, rel=0.1) and "by line" in page.view.map.title
    )


def test_the_keys_pan_zoom_pick_and_open(mapped):
    view = mapped.page("Map").view
    view.setFocus()
    middle, scale = drawn(mapped, view).middle, view.port.step[0]
    mapped.press("Right", "=")
    assert view.middle[0] > middle[0] and view.port.step[0] == pytest.approx(1.4 * scale)
    mapped.press("0", "PgDown")
    assert view.port.step[0] == scale and view.accessibleDescription().startswith("Ridge\n")
    mapped.press("N")
    assert view.readout.text().startswith("Vale\nPatrol")
    mapped.press("N")
    assert "fault" in view.readout.text()
    mapped.press("Shift+N", "PgUp", "Return")
    assert mapped.session.line.name == "Vale"


def test_a_drag_moves_the_map_and_opens_nothing(mapped):
    view = drawn(mapped, mapped.page("Map").view)
    start, left = pixel(view, 2.6, 0), Qt.MouseButton.LeftButton
    QTest.mousePress(view, left, pos=start)
    QTest.mouseMove(view, start + QPoint(-40, 30))
    QTest.mouseRelease(view, left, pos=start + QPoint(-40, 30))
    assert pixel(view, 2.6, 0) == start + QPoint(-40, 30) and mapped.session.line is None


def test_layers_and_themes_change_what_is_painted(mapped):
    page = mapped.page("Map")

    def colour_at(east, north):
        view = drawn(mapped, page.view)
        return view.grab().toImage().pixelColor(pixel(view, east, north)).name()

    try:
        for theme, palette in (("dark", DARK), ("light", LIGHT)):
            apply_theme(theme)
            assert (colour_at(0, -2.5), colour_at(2, -2)) == (palette.text, palette.card)
    finally:
        apply_theme("light")
    mapped.click("Faults")
    assert colour_at(0, -2.5) != LIGHT.text and "Fault" not in page.view.map.shape_names.values()


def test_a_record_gets_its_coordinates_by_a_click_and_keeps_them(mapped, workspace):
    desk = mapped
    desk.press("Ctrl+L")
    desk.type("ridge")
    desk.press("Tab", "Alt+M")
    click(desk, desk.dialog.view, 2.5, 0)
    desk.press("Return")
    newest = records(workspace)[-1]
    assert [newest.longitude, newest.latitude] == pytest.approx(at(2.5, 0), abs=1e-4)
    desk.press("Ctrl+L")
    desk.type("vale")
    desk.fill({"Coordinates": "north of the mill"})
    desk.press("Return")
    assert "is not a position" in desk.dialog.form.problems["coordinates"]
    desk.dialog.done(0)


def test_an_interruption_is_logged_from_the_map_on_the_nearest_line(mapped):
    mapped.choose_line("ridge")
    view = mapped.page("Map").view
    view.zoom_by(0.15)
    drawn(mapped, view)
    QTest.mousePress(view, Qt.MouseButton.RightButton, pos=pixel(view, 0.2, -2))
    view.setFocus()
    mapped.press("L")
    (record,) = mapped.dialog.form.records()
    assert record.line == "Vale" and record.latitude == pytest.approx(46.48, abs=2e-4)
    mapped.dialog.done(0)


def test_a_background_of_tiles_lies_in_its_place_and_a_lost_one_is_named(
    mapped, answer_files, tmp_path
):
    tile, picture = QImage(256, 256, QImage.Format.Format_RGB32), QBuffer()
    tile.fill("#00ff00")
    tile.save(picture, "PNG")
    # At zoom 13 this tile runs from 24.5215° to 24.5654° E, and from 46.4681° to 46.4984° N.
    tiles = [(13, 4654, 8191 - 2898, picture.data().data())]
    answer_files(path := mbtiles(tmp_path / "a.mbtiles", tiles, "<a href='x'>&copy; Town</a>"))
    page = mapped.page("Map")
    page.backgrounds.menu().actions()[0].trigger()
    mapped.settle()
    image = drawn(mapped, page.view).grab().toImage()
    inside, west, north = (
        image.pixelColor(pixel(page.view, *p)) for p in ((2.4, -2), (1.9, -2), (2.4, 0.4))
    )
    assert inside.green() > inside.red() + 100 and west == north == QColor(LIGHT.card)
    assert page.view.map.backdrop.credit == "© Town"
    path.unlink()
    mapped.press("F5")
    assert "a.mbtiles cannot be read" in mapped.text() and page.view.isVisible()


def test_a_background_of_areas_is_drawn_as_outlines(mapped, answer_files, tmp_path):
    area = {"type": "Polygon", "coordinates": [[at(1, -1), at(2, -1), at(2, -2), at(1, -1)]]}
    answer_files(geojson(tmp_path / "districts.geojson", [({}, area)]))
    page = mapped.page("Map")
    page.backgrounds.menu().actions()[0].trigger()
    mapped.settle()
    assert in_degrees(page.view.map.backdrop.lines.points) == pytest.approx(
        np.array(area["coordinates"][0])
    )
    page.backgrounds.menu().actions()[1].trigger()
    mapped.settle()
    assert page.view.map.backdrop is None


def test_the_map_is_exported_and_printed(mapped, answer_files, tmp_path):
    mapped.page("Map")
    answer_files(tmp_path / "out.geojson")
    mapped.click("Export…")
    found = json.loads((tmp_path / "out.geojson").read_bytes())["features"]
    assert {one["properties"]["layer"] for one in found} == {"line", "zone", "fault", "job"}
    mapped.press("Ctrl+P")
    assert "Vale" in pdf_text(mapped.dialog.pdf)


def test_the_demo_shows_each_colouring_for_a_district(demo_desk, look):
    page = demo_desk.page("Map")
    demo_desk.session.select_district("North")
    north = demo_desk.session.district_selection.ids
    for choice in ("Customer-minutes", "Main cause", "Forecast", "Work on the", "Work in the plan"):
        demo_desk.fill({"Colour by": choice})
        shown = page.view.map
        assert shown.title.startswith(choice) and len(shown.order) == len(north)
        assert len({shown.look[stretch] for stretch in shown.order}) > 1
        look(demo_desk)
