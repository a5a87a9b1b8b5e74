import copy
import json
from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import add_line, add_record
from lineward.domain.log.interruptions import Interruption
from lineward.services.lines import register
from lineward.services.work import jobs
from lineward.services.workspace import undo
from lineward.studies import catalogue
from lineward.studies.calculators import adaptive
from lineward.studies.catalogue import KINDS, example, run_study
from lineward.support.disk.folders import shipped
from lineward.support.document import Chart, unfolded
from lineward.support.errors import InputError, no_progress

FILLING = {key: kind for key, kind in KINDS.items() if kind.from_line}
EXAMPLES = [name for kind in KINDS.values() for name in kind.examples.values()]


def answer(name, **changes):
    return run_study(example(name) | changes).answer


@pytest.mark.parametrize(
    ("name", "changes", "expected"),
    [
        ("renewals_095", {}, {"renewals": [16], "reliability": 0.9504213, "total_cost": 844862.7}),
        ("renewals_096", {}, {"renewals": [41], "expected_failures": 5.208287}),
        (
            "inspection",
            {},
            {
                "interval_hours": 105.3426,
                "approximate_interval_hours": 105.4093,
                "cost_per_hour": 0.189617,
                "published_cost_per_hour": 0.09690844,
            },
        ),
        (
            "replacement",
            {},
            {
                "scale_hours": 1673.035,
                "interval_hours": 357.5991,
                "kelly_interval_hours": 399.1604,
                "kelly_cost_per_hour": 1.463545,
                "run_to_failure_cost_per_hour": 2.8,
            },
        ),
        (
            "penalty",
            {},
            {
                "availability_interval_months": 50.04964,
                "availability": 0.9990393,
                "penalty_interval_months": 24.01446,
                "expected_penalty": 60722.14,
                "penalty_at_availability_interval": 93772.75,
            },
        ),
        (
            "adaptive",
            {
                "beta": 2.5,
                "scale_days": 9000,
                "operating_life_days": 5000,
                "service_age_days": 3000,
            },
            {"extended_life_days": 5516.943, "mean_residual_life_days": 5373.215},
        ),
    ],
)
def test_the_papers_figures(name, changes, expected):
    found = answer(name, **changes).values
    for key, value in expected.items():
        assert found[key] == pytest.approx(value, rel=1e-5)


def test_the_reference_studies(real_data, cli):
    folder = real_data.parent / "studies"
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        found = cli("study", folder / name, "--json").json
        for key, value in expected.items():
            assert found[key] == pytest.approx(value, rel=1e-5), (name, key)
        assert ("nearest" in found) == (expected.get("feasible") is False)


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_answers_with_a_marked_curve_and_saves_unchanged(name, tmp_path):
    found = answer(name)
    blocks = unfolded([*found.blocks, *found.detail(no_progress)])
    assert blocks[0].style == "answer"
    assert any(
        series.style == "mark"
        for block in blocks
        if isinstance(block, Chart)
        for series in block.series
    )
    catalogue.save_study(tmp_path / "s.toml", example(name))
    assert catalogue.open_study(tmp_path / "s.toml") == example(name)


@pytest.mark.parametrize(
    ("name", "old", "new", "named"),
    [
        (
            "inspection",
            "check_cost",
            "check_cots",
            '"check_cots" is not a key of this study. Did you mean "check_cost"',
        ),
        ("inspection", "check_cost = 10", "", "check_cost is missing"),
        ("inspection", "3.6e-5", "-1", "failure_rate_per_hour must be at least 0"),
        ("inspection", "3.6e-5", "nan", "failure_rate_per_hour must be a finite"),
        ("inspection", "3.6e-5", '"low"', "failure_rate_per_hour must be a number"),
        ("inspection", '"inspection"', '"inspect"', "study cannot be"),
        ("inspection", "= 10", "= 10,5", "not a study file"),
        ("adaptive", "count = 10", "count = 2.5", "count must be a whole"),
        ("penalty", "growth = 0.01867", "groth = 1", '"groth" in stuck'),
        ("penalty", "interval_months = 36", "interval_months = 0.01", "interval_months"),
        ("penalty", "repair_hours = 4.3861", "repair_hours = 90000", "fill the whole month"),
        ("renewals_095", "max_renewals = 100", "", "max_renewals in components 1"),
        ("renewals_095", "failure_rate = 0.031542", "", "failure_rate in components 1"),
        ("renewals_095", "energy_price = 530", "", "energy_price is missing"),
        ("renewals_095", "days = 172", "days = 0", "days must be"),
        ("renewals_095", "= 0.95", "= 95", "min_reliability must be at most 1"),
        ("renewals_095", "[[components]]", "[components]", "must be a list"),
    ],
)
def test_a_bad_file_names_the_key(cli, tmp_path, name, old, new, named):
    text = shipped("resources", "studies", f"{name}.toml").read_text("utf-8")
    (tmp_path / "s.toml").write_text(text.replace(old, new), "utf-8")
    ran = cli("study", tmp_path / "s.toml", "--json")
    assert (ran.code, ran.out) == (1, "")
    assert named in ran.err


@pytest.mark.parametrize(
    ("name", "changes", "key"),
    [
        ("replacement", {"beta": 1}, "interval_hours"),
        ("replacement", {"beta": 0.7}, "kelly_interval_hours"),
        ("replacement", {"extra_failure_cost": 0}, "interval_hours"),
        ("inspection", {"failure_rate_per_hour": 0}, "interval_hours"),
        ("inspection", {"downtime_cost_per_hour": 0}, "interval_hours"),
        (
            "penalty",
            {key: {"initial_per_month": 0.01, "growth": 0} for key in ("inadvertent", "stuck")},
            "penalty_interval_months",
        ),
    ],
)
def test_the_plain_answer_never(name, changes, key):
    found = answer(name, **changes)
    assert (found.values[key], found.blocks[0].text[:5]) == (None, "Never")


def test_kelly_has_no_answer_past_its_limit_while_the_exact_method_has():
    found = answer("replacement", extra_failure_cost=400).values
    assert (found["kelly_interval_hours"], "minimum only while" in found["kelly_reason"]) == (
        None,
        True,
    )
    assert found["interval_hours"] > 0


@pytest.mark.slow
@settings(max_examples=250)
@given(st.sampled_from(EXAMPLES), st.data())
def test_extreme_inputs_give_finite_numbers_or_a_message(name, data):
    inputs = copy.deepcopy(example(name)) | ({"months": 200} if name == "penalty" else {})
    tables = [
        inputs,
        *(
            row
            for v in inputs.values()
            for row in (v if isinstance(v, list) else [v])
            if isinstance(row, dict)
        ),
    ]
    places = [
        (table, key) for table in tables for key, value in table.items() if isinstance(value, float)
    ]
    for _ in range(2):
        table, key = places[data.draw(st.integers(0, len(places) - 1))]
        table[key] = data.draw(st.sampled_from([0.0, 1e-12, 1e-3, 0.3, 1.0, 20.0, 1e5, 1e12]))
    try:
        found = run_study(inputs).answer
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert json.dumps(found.values, allow_nan=False, default=str)
        for block in unfolded([*found.blocks, *found.detail(no_progress)]):
            for series in getattr(block, "series", ()):
                assert all(abs(value) < float("inf") for value in (*series.x, *series.y)), (
                    block.title
                )


@pytest.mark.parametrize("kind", FILLING.values(), ids=list(FILLING))
def test_each_kind_fills_from_a_line(demo, kind):
    filled = kind.from_line(demo, register.find_line(demo, "Aluniș – Nucet").id, {})
    inputs = example(next(iter(kind.examples.values())))
    merged = inputs | {
        k: inputs[k] | v if isinstance(v, dict) else v for k, v in filled.values.items()
    }
    assert filled.notes
    assert run_study(merged).answer.values != run_study(inputs).answer.values


def test_the_penalty_incurred_uses_each_months_own_days(workspace):
    line = add_line(workspace, records_from=date(2024, 1, 1))
    add_record(workspace, line, "2024-01-10 10:00", 400)
    add_record(workspace, line, "2024-02-10 10:00", 100)
    add_record(workspace, line, "2024-02-20 10:00", 600, planned=True)
    add_record(workspace, line, "2024-03-20 10:00")
    blocks = unfolded(KINDS["penalty"].on_line(workspace, line, example("penalty")))
    assert blocks[-1].rows == [
        ("2024-03", 0, 0, 0),
        ("2024-02", 1, 1, pytest.approx(2_150_000 * (150 * 100 + 10 * 600) / (1440 * 29))),
        ("2024-01", 1, 0, pytest.approx(2_150_000 * (150 * 300 + 10 * 100) / (1440 * 31))),
    ]
    assert any("no end yet: 1" in getattr(block, "text", "") for block in blocks)


def test_an_adaptive_schedule_is_worked_out_again_after_each_service(workspace):
    line, new = add_line(workspace), date(2020, 1, 1)
    given = {
        "beta": 2,
        "first_interval_days": 300,
        "inspection_interval_days": None,
        "service_age_days": 0,
        "count": 2,
    }
    adaptive.follow(workspace, line, "Conductor", example("adaptive") | given | {"installed": new})

    def ages():
        return [(one.job.due - new).days for one in jobs.open_jobs(workspace)]

    assert ages() == [300, 424]
    late = Interruption(
        line_id=line, start=datetime(2021, 2, 4), duration_min=60, planned=True
    )  # Day 400.
    jobs.complete_job(workspace, jobs.open_jobs(workspace)[0].job, late)
    assert ages() == [500, 583]
    undo(workspace)
    assert ages() == [300, 424]
