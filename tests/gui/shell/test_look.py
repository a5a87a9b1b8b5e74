"""The theme, the side bar, and the links between pages."""

import gc
from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractItemView, QGraphicsScene, QLabel, QScrollArea, QTabBar

from calendars import add_by_hand
from desk import cells
from helpers import DEMO_NOW, add_record
from lineward.charts.axes import DateAxis, NumberAxis
from lineward.domain.register.causes import FAMILY_COLOURS
from lineward.gui.navigation import PageId
from lineward.gui.shell.application import start
from lineward.gui.shell.theme import apply_theme
from lineward.gui.widgets.bar_painting import KIND_COLOURS
from lineward.gui.widgets.cards import FigureCard
from lineward.gui.widgets.chart import ChartView
from lineward.support.palette import DARK, LIGHT, contrast, ink_on
from lineward.views.interruptions.dispatch import handover

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def logged(desk, workspace):
    for month in range(1, 13):
        add_record(workspace, 1, datetime(2024, month, 20), 90, cause="Tree", customers=400)
    add_record(workspace, 1, datetime(2024, 6, 1), 1, cause="Tree")
    add_record(workspace, 2, datetime(2024, 6, 2), 30, cause="Ice", customers=10)
    add_record(workspace, 3, DEMO_NOW - timedelta(minutes=48))
    add_by_hand(workspace, 2, date(2025, 3, 3))
    desk.menu("refresh")
    return desk


def test_the_contrast_is_that_of_the_standard():
    assert (contrast("#000000", "#ffffff"), round(contrast("#777777", "#ffffff"), 2)) == (21, 4.48)


@pytest.mark.parametrize("look", [LIGHT, DARK])
def test_all_text_has_a_contrast_of_4_5_and_fields_have_an_edge(look):
    inks = [look.text, look.muted, look.link, *(tint.ink for tint in look.tones.values())]
    pairs = [(ink, ground) for ink in inks for ground in (look.page, look.card, look.selection)]
    pairs += [(ink, tint.fill) for tint in look.tones.values() for ink in (tint.ink, look.text)]
    pairs += [(look.on_accent, ground) for ground in (look.accent, look.accent_hover)]
    side_inks = (look.side_text, look.side_muted, look.side_alarm)
    pairs += [(ink, ground) for ink in side_inks for ground in (look.side, look.side_chosen)]
    pairs += [(ink_on(fill), fill) for fill in (*FAMILY_COLOURS.values(), *KIND_COLOURS)]
    assert [pair for pair in pairs if contrast(*pair) < 4.5] == []
    assert min(contrast(look.field_edge, ground) for ground in (look.page, look.card)) >= 3


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_the_labels_as_drawn_have_that_contrast(logged, theme):
    apply_theme(theme)
    logged.settle()
    picture, faint, checked = logged.window.grab().toImage(), [], 0
    for label in logged.window.findChildren(QLabel):
        if label.text() and not label.visibleRegion().isEmpty():
            corner = label.mapTo(logged.window, QPoint(label.width() // 2, 0))
            ink = label.palette().color(label.foregroundRole()).name()
            faint += [label.text()] * (contrast(ink, picture.pixelColor(corner).name()) < 4.5)
            checked += 1
    assert (faint, checked > 20) == ([], True)


def test_the_side_bar_counts_what_calls_for_attention_and_leads_to_each_page(logged):
    pages = logged.window.bench.pages
    assert pages.accessibleDescription() == "Overview: 1 out; Work: 1 late"
    assert logged.window.bench.lines.model.out == {3}
    for row, title in enumerate(page.value for page in PageId):
        logged.select(pages, row)
        bars = [bar for bar in logged.window.findChildren(QTabBar) if bar.isVisible()]
        assert (title in logged.text().splitlines(), len(bars) <= 1) == (True, True)
        holder = logged.window.bench.holders.currentWidget()
        assert holder.horizontalScrollBar().maximum() == holder.verticalScrollBar().maximum() == 0


def click_text(desk, view, row, heading):
    column = list(view.model().columns).index(heading)
    box = view.visualRect(view.model().index(row, column))
    x = box.right() - 12 if view.model().numeric[column] else box.left() + 12
    QTest.mouseClick(view.viewport(), LEFT, pos=QPoint(x, box.top() + 10))
    desk.settle()


def test_the_register_sorts_and_a_name_leads_to_its_line(logged):
    table = logged.page("Lines").table
    columns = list(table.table.columns)
    table.sortByColumn(columns.index("Customer-minutes"), Qt.SortOrder.DescendingOrder)
    rows = [dict(zip(columns, row, strict=True)) for row in cells(table)]
    assert [(r["Line"], r["Failures"], r["Customer-minutes"], r["Next job"]) for r in rows] == [
        ("North Ridge", "10", "360,000", ""),
        ("North Vale", "1", "300", "Cracked insulator"),
        ("Șoimuș", "1", "", ""),
    ]
    assert rows[2]["State"] == "out"
    click_text(logged, table, 1, "Line")
    assert (logged.session.line.name, "Open jobs" in logged.text()) == ("North Vale", True)
    logged.press("Ctrl+0")
    click_text(logged, logged.page("Overview").out, 0, "Line")
    assert (logged.window.bench.pages.front, logged.session.line.name) == (PageId.LINES, "Șoimuș")


def test_a_figure_a_cell_and_a_bar_lead_to_their_records(logged):
    def listed():
        assert logged.window.bench.pages.front is PageId.INTERRUPTIONS
        size = logged.window.bench.front().model.size
        logged.page("Overview")
        return size

    card = logged.find("Failures", FigureCard)
    QTest.mouseClick(card, LEFT)
    logged.settle()
    assert listed() == int(card.figure.value) == 12
    click_text(logged, logged.page("Overview").worst, 0, "Failures")
    assert listed() == 10
    logged.click("Back to all lines")
    chart = logged.charts()["Failures by month"]
    chart.setFocus()
    logged.press("Right", "Right", "Right", "Right")
    assert "2 at June 2024" in chart.readout.text()
    logged.press("Return")
    assert listed() == 2


def test_the_papers_path_starts_from_the_line(logged):
    logged.choose_line("ridge")
    for step in ("Histograms", "Maintenance estimation"):
        logged.page("Lines")
        logged.click(step)
        bench = logged.window.bench
        assert bench.page(bench.pages.front).tabs.front.value == step
    method = logged.find("Method")
    QTest.mouseClick(method, LEFT, pos=QPoint(method.width() - 10, 10))
    logged.settle()
    assert method.currentText() == "Sarchiz et al."


def test_a_lone_series_has_no_legend(logged):
    chart = logged.charts()["Failures by month"]
    assert len(chart.view.ci.items) == 2
    (bars,) = chart.chart.series
    chart.chart = replace(chart.chart, series=[bars, replace(bars, label="Again")])
    chart.draw()
    assert len(chart.view.ci.items) == 3


@pytest.mark.parametrize("pixels", [60, 300, 1500])
def test_an_axis_has_at_least_three_ticks(qapp, pixels):
    spans = [(0.3, 0.3 + 1.37**n) for n in range(-20, 40)]
    numbers, logs, days = NumberAxis("left"), NumberAxis("bottom"), DateAxis("bottom")
    logs.logMode = True
    cases = [(numbers, *span) for span in spans]
    cases += [(logs, *span) for span in spans if span[1] < 200]
    cases += [(days, 19_000 + low, 19_000 + high) for low, high in spans if 4 < high < 40_000]
    counts = [len(axis.tickValues(low, high, pixels)[0][1]) for axis, low, high in cases]
    assert min(counts) >= 3
    assert max(counts) <= max(pixels / 25, 9)


def test_the_first_steps_stay_in_view_after_the_first_line(open_desk):
    desk = open_desk(window=lambda: start(None))
    assert all(step in desk.text() for step in ("1. Bring a log", "2. Check it", "3. Plan"))
    desk.click("Add a line…")
    desk.type("North")
    desk.press("Return")
    desk.click("3. Plan")
    assert desk.window.bench.pages.front is PageId.PLANNING
    desk.page("Overview")
    desk.click("Hide this")
    assert "First steps" not in desk.text()


def test_a_late_job_stays_late_when_a_plan_gives_it_new_days(demo_desk):
    desk = demo_desk
    (late,) = desk.session.present.attention.late
    desk.page("Planning")
    desk.click("Save and adopt…")
    desk.press("Return")
    (still,) = desk.session.present.attention.late
    assert (still.job.id, still.first_day > late.first_day) == (late.job.id, True)
    assert "1 job is late" in desk.text()
    (jobs,) = (b for b in handover(desk.workspace).blocks if getattr(b, "name", "") == "jobs")
    assert still.line.name in [row[2] for row in jobs.rows]


@pytest.mark.slow
def test_no_page_scrolls_sideways_on_a_full_hd_screen_at_200_percent(demo_desk):
    desk, too_wide = demo_desk, {}
    desk.window.resize(960, 500)
    (line,) = (line.id for line in desk.session.lines if line.name == "Aluniș – Nucet")
    visits = [(page.value, line) for page in PageId]
    for title, line_id in [*visits, *((page.value, None) for page in PageId)]:
        desk.session.select(line_id)
        desk.page(title)
        tabs = getattr(desk.window.bench.page(PageId(title)), "tabs", None)
        for index in range(tabs.count() if tabs else 1):
            if tabs:
                desk.tab(tabs, tabs.tabText(index))
            for area in desk.window.findChildren(QScrollArea):
                if area.isVisible() and (excess := area.horizontalScrollBar().maximum()):
                    too_wide[title, line_id, index] = excess
    assert (too_wide, desk.window.size().toTuple()) == ({}, (960, 500))


@pytest.mark.slow
def test_charts_that_are_drawn_again_for_a_new_width_can_still_be_painted(demo_desk):
    desk = demo_desk
    for tab in ("Histograms", "Reliability curves"):
        desk.page("Reliability", tab)
        charts = [chart for chart in desk.window.findChildren(ChartView) if chart.isVisible()]
        for width in (1100, 1700) * 2:
            before = [chart.plot for chart in charts]
            desk.window.resize(width, 768)
            desk.settle()
            assert all(chart.plot is not old for chart, old in zip(charts, before, strict=True))
            del before
            gc.collect()
            assert not desk.window.grab().isNull()
        # With an index, whether the painting crashes depends on what has reused the memory.
        indexes = {chart.view.scene().itemIndexMethod() for chart in charts}
        assert indexes == {QGraphicsScene.ItemIndexMethod.NoIndex}


def test_menus_and_lists_have_the_typeface_that_windows_would_replace(logged):
    for theme in ("dark", "system"):
        apply_theme(theme)
        widgets = [logged.window.menuBar(), *logged.window.findChildren(QAbstractItemView)]
        assert {widget.font().family() for widget in widgets} == {"Inter"}
