"""What the map says, against figures worked out by hand from the log in `routes`."""

import json
from dataclasses import replace
from datetime import date
from functools import partial
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import add_record, bring_in, pdf_pages
from lineward.analysis.fleet.assessment import Scope
from lineward.charts.map_marks import clusters
from lineward.domain.jobs.stored import Job
from lineward.domain.plans.plan import PlanRequest
from lineward.domain.register.settings import Settings
from lineward.exchange.rows.shapes import span_km
from lineward.reports import pdf
from lineward.services.interruptions import log
from lineward.services.maps.atlas import load_atlas
from lineward.services.reliability.assessing import assess, forecast_fleet
from lineward.services.work.crew_calendar import load_work
from lineward.store import records as stored
from lineward.support.errors import no_progress
from lineward.support.geo import in_degrees
from lineward.support.maps import CONTEXT, JOB, OUT, Hit, Map
from lineward.views.colours import round_steps, step_names
from lineward.views.lines import line_report
from lineward.views.maps import loading, prints
from lineward.views.maps.features import features
from lineward.views.maps.scene import LAYERS, Scene
from lineward.views.periods import chosen_period
from lineward.views.work import job_sheets
from routes import SPANS, at, geojson, two_lines

RIDGE, VALE = 1, 2


@pytest.fixture
def mapped(workspace, tmp_path):
    return two_lines(workspace, tmp_path)


def scene_of(workspace, period="all", line_id=None, **choices):
    atlas = load_atlas(workspace)
    selection = atlas.fleet.register.selection(line_id)
    scene = Scene(atlas, chosen_period(atlas.fleet, period), selection, layers=LAYERS, **choices)
    return loading.filled(workspace, scene, PlanRequest(), no_progress)


def by_name(scene, values):
    names = (scene.tally.zone_name(n) or scene.line_name(n) for n in range(len(values)))
    return dict(zip(names, [None if one != one else one for one in values], strict=True))


def legend(scene):
    drawn = scene.map
    return by_name(scene, [drawn.looks[n].name if n != CONTEXT else None for n in drawn.look])


def add_job(workspace, **values):
    with workspace.edit("Add a job") as edit:
        stored.save(edit, Job(**{"line_id": RIDGE, "due": date(2099, 1, 5)} | values))


def test_lines_and_zones_have_the_failures_of_the_period(mapped):
    whole, year = scene_of(mapped), scene_of(mapped, "2024", wants_zones=True)
    assert by_name(whole, whole.tally.failures) == {"Ridge": 4, "Vale": 1}
    assert by_name(whole, whole.tally.customer_minutes) == {"Ridge": 10_000, "Vale": 4_000}
    assert by_name(year, year.tally.customer_minutes) == {
        "CB": 0,
        "R1": 6300,
        "F1": 100,
        "Vale": None,
    }
    assert legend(year) == {"CB": "None", "R1": "2", "F1": "1", "Vale": "No zone, or no figure"}
    assert "The colours leave out 1 failure in no zone that is drawn." in year.notes()
    causes = replace(year, colour="cause")
    assert (legend(causes)["R1"], legend(causes)["F1"]) == ("Vegetation", "Wildlife")
    assert "Ridge, R1: vegetation" in causes.map.names


@pytest.mark.parametrize(("causes", "family"), [(["", ""], "unknown"), (["Tree"], "vegetation")])
def test_the_main_cause_is_the_commonest_family_of_the_causes_tab(mapped, causes, family):
    for day, cause in enumerate(causes, 1):
        add_record(mapped, VALE, f"2024-04-0{day} 08:00", 9, cause=cause, customers=1)
    on_the_tab = assess(mapped, Scope(line_id=VALE)).causes.families[0].family
    assert scene_of(mapped).main_cause(1) == on_the_tab == family


def test_minutes_that_the_log_does_not_give_are_not_shown_as_none(workspace, tmp_path):
    bring_in(workspace, "line,start\nRidge,2024-01-10 08:00\nVale,2023-01-10 08:00\n")
    bring_in(workspace, geojson(tmp_path / "a.geojson"), target="routes")
    assert legend(scene_of(workspace, "2024", colour="minutes")) == {
        "Ridge": "No figure",
        "Vale": "None",
    }


def test_a_fault_stands_at_its_coordinates_or_else_its_place_or_else_in_its_zone(mapped):
    scene = scene_of(mapped)
    assert in_degrees(scene.map.faults) == pytest.approx(
        np.array([at(1.5, 0), at(1.5, 0), at(1, 0.5), at(0, -2.5)]), abs=1e-6
    )
    assert scene.map.is_near.tolist() == [False, True, True, False]
    assert scene.notes() == ["The log gives no place on the map for 1 of 5 failures."]
    assert "approximate" in scene.describe(Hit(faults=[2]))
    assert "approximate" not in scene.describe(Hit(faults=[0]))
    assert len(log.search(mapped, scene.subject(Hit(faults=[0, 1]))).ids) == 2


def test_a_wrong_coordinate_does_not_move_the_other_faults_of_its_place(mapped):
    add_record(
        mapped, RIDGE, "2024-04-20 08:00", 9, location="Pole 7", latitude=47.5, longitude=24.5
    )
    assert in_degrees(scene_of(mapped).map.faults[1]) == pytest.approx(at(1.5, 0))


def test_a_failure_takes_the_coordinates_of_any_of_its_records(mapped):
    add_record(mapped, RIDGE, "2024-03-10 08:05", 30, latitude=46.509, longitude=24.51)
    drawn = scene_of(mapped).map
    assert len(drawn.faults) == 4 and not drawn.is_near[2]
    assert in_degrees(drawn.faults[2]) == pytest.approx(at(1, 0.9))


@pytest.mark.parametrize(("place", "norths"), [("N/A", [46.49]), ("Town", [46.49, 46.47])])
def test_a_name_that_is_no_one_spot_places_no_other_fault(mapped, place, norths):
    for day, north in enumerate(norths, 1):
        add_record(
            mapped, VALE, f"2024-04-0{day} 08:00", 9, location=place, latitude=north, longitude=24.5
        )
    add_record(mapped, VALE, "2024-04-09 08:00", 9, location=place)
    assert len(scene_of(mapped, line_id=VALE).faults) == len(norths) + 1


def test_an_export_that_is_imported_again_keeps_the_zones_and_the_lengths(mapped, tmp_path):
    before = scene_of(mapped, wants_zones=True)
    loading.export(mapped, before, tmp_path / "out.geojson", no_progress)
    bring_in(mapped, tmp_path / "out.geojson", target="routes")
    after = scene_of(mapped, wants_zones=True)
    assert legend(before).items() <= legend(after).items()
    assert [line.length_km for line in after.atlas.fleet.lines] == [
        line.length_km for line in before.atlas.fleet.lines
    ]


def test_two_faults_of_one_minute_keep_their_own_points(mapped):
    add_record(mapped, RIDGE, "2024-01-10 08:00", 9, device="F1", cause="Bird")
    scene = scene_of(mapped)
    assert in_degrees(scene.map.faults[:2]) == pytest.approx(
        np.array([at(1.5, 0), at(1, 0.5)]), abs=1e-6
    )


def test_devices_stand_at_their_sections_heads_whichever_way_the_spans_run(mapped):
    found = {pin.label: in_degrees(pin.at) for pin in scene_of(mapped).map.pins}
    for name, head in {"CB": at(0, 0), "R1": at(1, 0), "S1": at(2, 0), "F1": at(1, 0)}.items():
        assert found[name] == pytest.approx(head, abs=0.0007)


def test_an_outage_marks_the_spans_behind_its_device(mapped):
    add_record(mapped, RIDGE, "2024-06-01 08:00", device="R1", customers=70)
    scene = scene_of(mapped)
    assert [scene.atlas.routes.sections[n] for n in scene.map.cut_off] == ["r1", "S1"]
    assert scene.map.pins[0].shape == OUT and "70 customers off" in scene.describe(Hit(pin=0))
    assert not len(replace(scene, layers=()).map.cut_off)


def test_work_colours_only_its_zones_by_how_soon_it_is(mapped):
    add_job(mapped, zones="F1", action="Trim")
    add_job(mapped, line_id=VALE, due=date(2020, 1, 6))
    assert legend(scene_of(mapped, colour="work", wants_zones=True)) == {
        "CB": "No work",
        "R1": "No work",
        "F1": "Later",
        "Vale": "Within 30 days, or overdue",
    }


def test_the_forecast_on_the_map_is_that_of_the_reliability_page(demo):
    lines, zones = (scene_of(demo, colour="forecast", wants_zones=z) for z in (False, True))
    forecast = forecast_fleet(demo, None)
    assert by_name(lines, lines.expected[0]) == {
        r.line: r.expected_failures for r in forecast.rows()
    }
    drawn = sum(row.expected_failures for row in forecast.zones.rows if row.zone != "(rest)")
    assert np.nansum(zones.expected[0]) == pytest.approx(drawn, rel=0.01)


def test_the_demos_routes_are_as_long_as_its_lines_and_hold_its_faults(demo):
    atlas = load_atlas(demo)
    km = np.bincount(atlas.line_of_span, span_km(atlas.routes.spans))
    assert km == pytest.approx([line.length_km for line in atlas.fleet.lines], rel=0.01)
    assert len(atlas.positions) > 300 and not atlas.routes.are_far(atlas.positions).any()
    assert all(one.properties["simulated"] for one in features(scene_of(demo, "month")))


def test_an_export_has_every_layer_with_its_figures_and_keeps_text_as_text(mapped, tmp_path):
    odd = 'Pole 7"><b>&amp;'
    add_job(mapped, name=odd, location="Pole 7", cost=900.0)
    for name in ("out.geojson", "out.kml"):
        loading.export(mapped, scene_of(mapped, "2024", RIDGE), tmp_path / name, no_progress)
    whole = json.loads((tmp_path / "out.geojson").read_text("utf-8"))
    assert whole.keys() == {"type", "features"}
    line, *_, job = found = whole["features"]
    assert [f["properties"]["layer"] for f in found] == [
        "line",
        *["zone"] * 3,
        *["fault"] * 3,
        "job",
    ]
    assert np.array(line["geometry"]["coordinates"]) == pytest.approx(
        np.array([p for _, p in SPANS[:4]])
    )
    wanted = {"failures": 3, "customer_minutes": 6400, "main_cause": "vegetation", "jobs": 1}
    assert wanted.items() <= line["properties"].items()
    assert (job["properties"]["work"], job["geometry"]["coordinates"]) == (odd, [24.515, 46.5])
    mark = ElementTree.parse(tmp_path / "out.kml").findall(".//{*}Placemark")[-1]
    assert mark.findtext("{*}name") == f"Ridge: {odd}" and "<b>" not in mark.findtext(
        "{*}description"
    )
    assert mark.findtext(".//{*}coordinates") == "24.5150000,46.5000000"


@pytest.mark.parametrize("paper", ["a4", "us-letter"])
def test_each_job_sheet_has_its_map_and_stays_on_one_page(mapped, paper):
    add_job(mapped, zones="F1", action="Trim", reason="Trees fall there. " * 60, cost=100.0)
    add_job(mapped, name="Mend", location="Pole 7", due=date(2099, 1, 6))
    add_job(mapped, name="Mend", location="Pole 99", due=date(2099, 1, 7))
    work, draw = load_work(mapped), partial(prints.job_map, load_atlas(mapped))
    document = job_sheets.sheets(work, work.jobs, draw)
    zone, place, lost = pdf_pages(
        pdf.typeset(document, Settings(paper=paper), dict(pdf.drawn(document)))
    )
    assert "The work is near 46.5050° N, 24.5100° E" in zone and "Foreman" in zone
    assert "The site is near 46.5000° N, 24.5150° E" in place
    assert "does not know the job's place" in lost
    maps = [draw(one) for one in work.jobs]
    assert [name for name in maps[0].names if name] == ["F1"]
    assert [sum(pin.shape == JOB for pin in one.pins) for one in maps] == [0, 1, 0]


def test_a_lines_report_has_a_map_only_once_it_has_a_route(workspace, tmp_path):
    def maps():
        blocks = line_report.report(workspace, PlanRequest(line_id=1)).blocks
        return [block for block in blocks if isinstance(block, Map)]

    bring_in(workspace, "line,start\nRidge,2024-01-10 08:00\nRidge,2023-01-10 08:00\n")
    assert not maps()
    bring_in(workspace, geojson(tmp_path / "a.geojson"), target="routes")
    assert [one.title for one in maps()] == ["Failures, by line, in the whole log"]


def test_counts_get_a_scale_of_whole_numbers():
    steps = round_steps(np.array([0, 1, 1, 2, 4, 6.0]), 3, whole=True)
    assert step_names(steps, whole=True) == ["1", "2", "3 to 4", "5 or more"]


@given(st.lists(st.tuples(st.floats(0, 900), st.floats(0, 600)), max_size=60))
def test_every_fault_is_in_just_one_cluster(points):
    found = clusters(np.array(points).reshape(-1, 2), np.zeros(2))
    assert sorted(row for rows in found for row in rows) == list(range(len(points)))
