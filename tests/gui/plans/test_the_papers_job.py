"""The job of Sarchiz et al., from an empty database to a printed estimate: Figs. 14 to 22."""

import csv
from datetime import datetime
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QRadioButton

from desk import cells
from helpers import bring_in, orders_in, pdf_text, records
from lineward.gui.navigation import ReliabilityTab
from lineward.gui.shell.application import start
from lineward.services.lines import register
from lineward.services.workspace import open_workspace

LOG = Path(__file__).parents[2] / "fixtures" / "cases" / "paper_inputs.csv"
BY_COMPONENT = [
    ["Insulators", "6", "16.7", "2.79", "2,520", "8,400"],
    ["Conductor", "3", "14.8", "4.92", "5,050", "7,500"],
    ["Pillars", "2", "18.7", "9.35", "8,000", "9,700"],
]
RENEWAL, ENERGY = (
    "What does it cost to renew the line? (EUR)",
    "What is undelivered energy worth? (EUR/MWh)",
)


def no_error(desk):
    labels = [one for one in desk.window.findChildren(QLabel) if one.isVisible() and one.text()]
    assert [one.text() for one in labels if one.property("role") == "error"] == []
    assert not any(word in desk.text() for word in ("is missing", "unknown cause", "no voltage"))


def type_the_log(desk):
    """As in Fig. 16: a day with no time, a click on the component, and three figures."""
    for row in csv.DictReader(LOG.read_text().splitlines()):
        day = datetime.fromisoformat(row["start"])
        desk.fill({"Start": f"{day.day}.{day.month}.{day.year}"})
        buttons = desk.dialog.findChildren(QRadioButton)
        (part,) = (one for one in buttons if one.text().startswith(row["component"]))
        QTest.mouseClick(part, Qt.MouseButton.LeftButton)
        desk.fill(
            {
                "Duration (min)": row["duration_min"],
                "Cost (EUR)": row["cost"],
                "Undelivered energy (kWh)": row["energy_kwh"],
            }
        )
        yield
        desk.press("Ctrl+Return")


@pytest.mark.slow
def test_from_an_empty_database_to_a_printed_estimate(open_desk, look):
    desk = open_desk(window=lambda: start(None))
    desk.click("Add a line…")  # Fig. 14
    desk.fill({"Name": "OEL 20 kV", "Voltage (kV)": "20"})
    desk.press("Return")
    for page in ("Overview", "Interruptions", "Reliability", "Planning", "Work"):
        desk.page(page)
        look(desk)
        no_error(desk)
    desk.page("Lines", "Its data")  # Fig. 15
    assert desk.find("Voltage (kV)").text() == "20"
    desk.page("Lines", "This line")
    desk.click("Unplanned interruption…")  # Fig. 16
    for number, _ in enumerate(type_the_log(desk)):
        if number == 1:
            look(desk)
    desk.find("History of this line").click()
    desk.settle()
    assert (desk.dialog, len(cells(desk.find("Interruptions")))) == (None, 11)
    assert records(desk.workspace)[0].start == datetime(2022, 3, 4)
    look(desk)

    desk.page("Lines")
    assert "The component that fails most is Insulators: 6 of 11 failures." in desk.text()
    assert cells(desk.find("By component, in the whole log")) == BY_COMPONENT
    look(desk)
    for tab, charts in {  # Figs. 17 to 20
        "Verdict": {"Failures by component"},
        "Causes": {"Failures by component"},
        "Histograms": {"Histogram of operating times", "Distribution of repair times"},
        "Reliability curves": {"Reliability and failure probability"},
        "Supply indices": set(),
    }.items():
        page = desk.page("Reliability", tab)
        assert charts <= desk.charts().keys()
        look(desk)
        no_error(desk)
    assert (
        "Weibull law fits the operating"
        in page.views[ReliabilityTab.HISTOGRAMS].named("laws")[0].text
    )

    desk.click("Maintenance estimation")  # Figs. 21 and 22
    assert "Influence of the number of renewals" in desk.charts()
    assert all(words in desk.text() for words in ("With no renewal, expect", "coincide, since"))
    look(desk)
    no_error(desk)
    desk.fill({RENEWAL: "20000", ENERGY: "1000"})
    answer = desk.window.bench.front().result.answer.values
    failures = answer["expected_failures"]
    assert answer["costs"]["repairs"] == pytest.approx(failures * 15_570 / 11, rel=1e-5)
    assert answer["costs"]["energy"] == pytest.approx(failures * 25_600 / 11, rel=1e-5)
    look(desk)
    desk.fill({"Method": "Sarchiz"})
    assert (desk.find(RENEWAL).text(), desk.find(ENERGY).text()) == ("20000", "1000")
    assert "more renewals give more failures" in desk.text()
    look(desk)
    no_error(desk)
    desk.press("Ctrl+P")
    text = pdf_text(desk.dialog.pdf)
    assert all(
        words in text
        for words in ("Maintenance estimation: OEL 20 kV", "A repair costs 1,415 EUR", "20,000")
    )
    assert orders_in(desk.dialog.pdf) == []
    look(desk)


@pytest.fixture
def desk(open_desk, workspace, location):
    bring_in(workspace, LOG)
    desk = open_desk(open_workspace(location))
    desk.choose_line("oel")
    desk.menu("maintenance_estimation")
    return desk


def test_each_method_keeps_its_own_parameters_and_both_keep_the_costs(desk):
    desk.click("Model parameters")
    typed = {"Cost of a repair (EUR)": "900", "Cost of a renewal (EUR)": "7000"}
    desk.fill({"Ageing exponent (1 is no wear)": "2", **typed})
    assert desk.find(RENEWAL).text() == "7000"
    desk.fill({"Method": "Sarchiz"})
    assert {name: desk.find(name).text() for name in typed} == typed
    assert desk.find("Ageing exponent (1 is no wear)").text() != "2"
    desk.fill({"Method": "Standard"})
    assert desk.find("Ageing exponent (1 is no wear)").text() == "2"
    desk.click("Reset to the log")
    assert [desk.find(name).text() for name in typed] == ["1415.45", ""]


def test_components_have_their_own_means_and_their_prices_can_be_kept(desk, workspace):
    desk.fill({RENEWAL: "20000"})
    desk.click("By component")
    rows = desk.window.bench.front().inputs.values()["components"]
    means = ("failure_cost", "energy_kwh", "repair_hours")
    assert {row["name"]: [row[key] for key in means] for row in rows} == {
        "Insulator": [420, 1400, 2.78889],
        "Conductor": [1683.33, 2500, 4.92222],
        "Pillar": [4000, 4850, 9.35],
    }
    desk.fill({"What does it cost to renew its Pillar? (EUR)": "9000", ENERGY: "800"})
    desk.click("Keep these prices for the line")
    parts = register.listing(workspace, register.Component)
    assert {part.name: part.renewal_cost for part in parts}["Pillar"] == 9000
    line = register.find_line(workspace, "OEL 20 kV")
    assert (line.energy_price, line.renewal_cost) == (800, 20_000)
    assert "What does it cost" not in desk.text()
    desk.fill({"Method": "Sarchiz"})
    page = desk.window.bench.front()
    assert "Pillar" in [row["name"] for row in page.result.inputs["components"]]
    assert page.view.named("fit")[0].text.startswith("Pillar: 2 failures cannot be fitted")


def test_reliability_has_five_tabs_and_follows_the_line(desk):
    page = desk.page("Reliability", "Supply indices")
    titles = lambda: [page.tabs.tabText(n) for n in range(page.tabs.count())]  # noqa: E731
    assert titles() == ["Verdict", "Causes", "Histograms", "Reliability curves", "Supply indices"]
    assert "OEL 20 kV" in page.document.title
    desk.click("Back to all lines")
    assert titles() == ["Forecast", "Verdict", "Histograms", "Reliability curves", "Supply indices"]
    desk.page("Reliability", "Verdict")
    assert "All lines failed 11 times" in desk.text()
