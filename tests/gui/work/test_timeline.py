"""The timeline on its own, by mouse and keyboard."""

import time
from datetime import date, timedelta

import pytest
from PySide6.QtCore import QPoint, Qt

from lineward.domain.register.working_days import WorkingDays
from lineward.gui.widgets.timeline import Bar, GanttChart

Key, ALT, LEFT = Qt.Key, Qt.KeyboardModifier.AltModifier, Qt.MouseButton.LeftButton


def march(day):
    """The 1st is a Monday."""
    return date(2027, 3, day)


@pytest.fixture
def timeline(qtbot):
    view = GanttChart("Jobs")
    qtbot.addWidget(view)
    view.resize(900, 300)
    view.show()
    bars = [
        Bar("a", 0, march(1), march(5), "<b>North</b>", "Trim trees", "late"),
        Bar("b", 0, march(5), march(9), "South", "Renewal"),
        Bar("c", 1, march(8), march(9), "East", "Renewal", "done", movable=False),
    ]
    view.show_bars(["Crew 1", "Crew 2"], bars, march(1), march(31), WorkingDays(), march(10))
    view.moves = []
    view.moved.connect(lambda *move: view.moves.append(move))
    return view


def test_overlapping_bars_stack(timeline):
    assert not timeline.box_of("a").intersects(timeline.box_of("b"))
    assert timeline.lane_box(0).contains(timeline.box_of("b"))
    assert timeline.colours["Renewal"] != timeline.colours["Trim trees"]


def test_a_drag_lands_on_a_working_day_in_another_lane(timeline, qtbot):
    grip = timeline.box_of("a").topLeft().toPoint() + QPoint(4, 4)
    saturday = QPoint(int(timeline.x_of(march(13))) + 4, int(timeline.lane_box(1).center().y()))
    for give_up in (True, False):
        qtbot.mousePress(timeline.viewport(), LEFT, pos=grip)
        qtbot.mouseMove(timeline.viewport(), saturday)
        timeline.grab()
        if give_up:
            qtbot.keyClick(timeline, Key.Key_Escape)
        qtbot.mouseRelease(timeline.viewport(), LEFT, pos=saturday)
    assert timeline.moves == [("a", march(15), 1)]


def test_keys_choose_move_and_open(timeline, qtbot):
    qtbot.keyClick(timeline, Key.Key_Right)
    qtbot.keyClick(timeline, Key.Key_Right)
    assert timeline.selected == ["b"]
    qtbot.keyClick(timeline, Key.Key_Right, ALT)
    qtbot.keyClick(timeline, Key.Key_Right, ALT | Qt.KeyboardModifier.ShiftModifier)
    qtbot.keyClick(timeline, Key.Key_Down, ALT)
    qtbot.keyClick(timeline, Key.Key_Up, ALT)
    qtbot.keyClick(timeline, Key.Key_Down)
    qtbot.keyClick(timeline, Key.Key_Right, ALT)
    assert timeline.moves == [("b", march(8), 0), ("b", march(12), 0), ("b", march(5), 1)]
    with qtbot.waitSignal(timeline.opened) as opened:
        qtbot.keyClick(timeline, Key.Key_Return)
    assert opened.args == ["c"]


def test_ten_years_of_twenty_crews_paint_at_once_and_keep_their_place(timeline, qtbot):
    days = [march(1) + timedelta(days=7 * n) for n in range(500)]
    bars = [
        Bar(n, n % 20, d, d + timedelta(days=9), "Line", f"{n % 5}") for n, d in enumerate(days)
    ]
    shown = [f"Crew {n}" for n in range(20)], bars, march(1), date(2037, 3, 1), WorkingDays()
    began = time.process_time()
    timeline.show_bars(*shown)
    timeline.grab()
    assert time.process_time() - began < 0.3
    for key in [Key.Key_Plus] * 9 + [Key.Key_End]:
        qtbot.keyClick(timeline, key)
    in_view = timeline.days_in_view
    assert timeline.box_of(499) and not timeline.box_of(0)
    timeline.show_bars(*shown)
    assert timeline.days_in_view == in_view
    qtbot.keyClick(timeline, Key.Key_0)
    assert timeline.days_in_view == (march(1), date(2037, 3, 1))
