from datetime import date, datetime, timedelta

import numpy as np
import pytest

from helpers import DEMO_AS_OF, add_line, add_record, records
from lineward.analysis.fleet.assessment import Scope
from lineward.domain.register.lines import Cause
from lineward.services.lines import register
from lineward.services.reliability.assessing import assess, check_forecast, forecast_fleet
from lineward.support.document import Chart, Text, unfolded
from lineward.views.overview.at_a_glance import overview
from lineward.views.reliability import curves, forecasts, timing, verdict, wear_evidence

VIEWS = (
    verdict.summary,
    curves.histograms,
    curves.distributions,
    curves.reliability,
    wear_evidence.blocks,
)


def texts(blocks, name):
    return [
        block.text for block in unfolded(blocks) if isinstance(block, Text) and block.name == name
    ]


@pytest.mark.parametrize("method", ["standard", "published"])
@pytest.mark.parametrize(
    ("days", "minutes"),
    [
        ([], 60),
        ([0], 60),
        ([40], None),
        ([40, 40, 40], None),
        ([0, 30, 60, 90], 60),
        ([5, 5.001, 20, 20.001, 50], 4),
        ([1, 2], 0),
    ],
    ids=["none", "at zero", "one open", "ties", "all alike", "close", "momentary"],
)
def test_thin_data_gives_sentences_and_no_made_up_curve(workspace, method, days, minutes):
    line = add_line(workspace, records_from=date(2024, 1, 1))
    for day in days:
        add_record(workspace, line, datetime(2024, 1, 1) + timedelta(days=day), minutes)
    result = assess(workspace, Scope(line, method=method, as_of=date(2024, 7, 1)))
    for view in VIEWS:
        blocks = unfolded(view(result))
        charts = [block for block in blocks if isinstance(block, Chart)]
        assert any(isinstance(block, Text) for block in blocks)
        assert "nan" not in " ".join(getattr(block, "text", "") for block in blocks).split()
        assert all(np.isfinite([*s.x, *s.y]).all() for chart in charts for s in chart.series)
        assert len(result.failures) or not charts


def test_a_verdict_says_how_often_whether_it_wears_and_whether_renewals_helped(demo):
    blocks = verdict.summary(
        assess(demo, Scope(register.find_line(demo, "Aluniș – Nucet").id, as_of=DEMO_AS_OF))
    )
    assert "a year, against" in texts(blocks, "rate")[0]
    assert all(
        words in texts(blocks, "wear")[0]
        for words in ("It wears", "evidence is very strong", "renewals helped")
    )
    (table,) = (block for block in unfolded(blocks) if getattr(block, "name", "") == "parameters")
    assert all(
        " to " in interval for *_, interval, source in table.rows if source.startswith("estimated")
    )


def test_a_published_result_carries_a_caution_and_the_standard_figure(demo):
    result = assess(demo, Scope(1, method="published", as_of=DEMO_AS_OF))
    assert "The standard method gives 1." in texts(verdict.summary(result), "published")[0]
    assert "not rejected" in texts(verdict.summary(result), "chi-square")[0]
    assert "The standard method gives 39%." in texts(curves.reliability(result), "published")[0]


def test_component_period_and_causes_narrow_the_scope(demo):
    line = register.find_line(demo, "Brădet – Răchita")
    lightning = next(cause for cause in register.listing(demo, Cause) if cause.name == "Lightning")
    for scope, wanted in (
        ({"component": "insulators"}, {"component": "Insulators"}),
        ({"first_day": date(2023, 1, 1)}, {"first_day": date(2023, 1, 1)}),
        ({"causes": (lightning.id,)}, {"cause": "Lightning"}),
    ):
        result = assess(demo, Scope(line.id, as_of=DEMO_AS_OF, **scope))
        assert (
            result.forced_records
            == len(records(demo, line_id=line.id, kind="forced", **wanted))
            > 0
        )
        assert all(view(result) for view in VIEWS)


def test_components_have_their_own_verdicts(demo):
    found = [
        assess(demo, Scope(group="20 kV", component=name, as_of=DEMO_AS_OF))
        for name in ("Insulators", "Pillars")
    ]
    assert [result.units[0].wear.verdict for result in found] == ["increasing", "no-evidence"]
    assert all(view(result) for view in VIEWS for result in found)


def test_a_mission_begun_at_an_age(demo):
    result = assess(demo, Scope(1, method="published", as_of=DEMO_AS_OF))
    fit = result.published_fit()
    mission = next(b for b in curves.reliability(result, 500) if isinstance(b, Chart)).series[-1]
    assert mission.y == pytest.approx(
        np.exp(-fit.alpha * ((500 + mission.x) ** fit.beta - 500**fit.beta))
    )


def test_the_fleets_forecast_and_its_check(demo):
    found = forecast_fleet(demo, DEMO_AS_OF).forecast
    assert found.total.low < found.expected.sum() == found.total.expected < found.total.high
    assert (
        "better than repeating"
        in texts(forecasts.check_document(*check_forecast(demo, DEMO_AS_OF)).blocks, "check")[0]
    )


def test_the_worst_lines_by_each_measure(workspace):
    for name, count, minutes, cost in (
        ("Often", 3, 10, 1),
        ("Long", 1, 600, 1),
        ("Dear", 2, 10, 900),
    ):
        line = add_line(workspace, name)
        for day in range(count):
            add_record(
                workspace,
                line,
                datetime(2024, 1, 1 + day),
                minutes,
                cost=cost,
                cause=f"{name} cause",
            )
    tops = [
        overview(workspace, ranking).blocks[2].rows[0]
        for ranking in ("failures", "downtime", "cost")
    ]
    assert [top[:-1] for top in tops] == [("Often", 3), ("Long", 1, 10), ("Dear", 2, 1800)]


def test_the_figure_of_failures_leads_to_the_records_in_scope(workspace):
    line, other = add_line(workspace), add_line(workspace, "South")
    for start, minutes in (("2023-05-01", 60), ("2024-02-01", 60), ("2024-03-01", 0)):
        add_record(workspace, line, f"{start} 10:00", minutes)
        add_record(workspace, other, f"{start} 18:00", minutes)
    result = assess(workspace, Scope(line, first_day=date(2024, 1, 1), as_of=date(2024, 7, 1)))
    figure = verdict.summary(result)[1].figures[0]
    (record,) = records(workspace, **vars(figure.leads_to))
    assert (figure.value, record.start) == ("1", datetime(2024, 2, 1, 10))


def test_failures_by_month_and_hour(workspace):
    line = add_line(workspace)
    for start in ("2023-12-31 23:30", "2024-02-01 07:00", "2025-02-10 07:59"):
        add_record(workspace, line, start, 20)
    charts = timing.charts(assess(workspace, Scope(line, as_of=date(2025, 3, 1))))
    months, hours = ({at: n for at, n in enumerate(c.series[0].y) if n} for c in charts)
    assert (months, hours) == ({1: 2, 11: 1}, {7: 2, 23: 1})
