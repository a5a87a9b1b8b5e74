"""A page shows the caution that matters most, folds the rest, and links each to its remedy."""

import pytest
from PySide6.QtWidgets import QFrame

from helpers import AWKWARD, doubtful_log, orders_in
from lineward.gui.navigation import PageId
from lineward.gui.widgets.document import DocumentView
from lineward.services.lines import register
from lineward.services.plans import actions
from lineward.services.workspace import open_workspace
from lineward.support.document import Text
from lineward.support.text.advice import ALL, LITTLE, Advised


def banners(widget):
    frames = widget.findChildren(QFrame)
    return [one for one in frames if one.property("role") == "caution" and one.isVisible()]


def test_cautions_fold_together_wherever_they_stand(qtbot):
    view = DocumentView("Answer")
    qtbot.addWidget(view)
    view.show()
    view.show_blocks(
        [
            Text(Advised("Small.", rank=LITTLE), "caution"),
            Text("Between them."),
            Text(Advised("Large.", f"Merge {AWKWARD}.", "check_log", ALL), "caution"),
        ]
    )
    (banner,) = banners(view)
    said = [child.text() for child in banner.findChildren(QFrame)]
    assert said == ["Large.", f"Merge {AWKWARD}."]


@pytest.fixture
def desk_with_doubts(open_desk, workspace, location):
    doubtful_log(workspace)
    register.save_prices(workspace, {"failure_cost": 5000})
    actions.add_examples(workspace)
    return open_desk(open_workspace(location))


def test_the_summary_shows_one_caution_and_its_remedies_are_links(desk_with_doubts):
    desk = desk_with_doubts
    desk.page("Planning", "Summary")
    assert len(banners(desk.window)) == 1
    assert "3 lines with no length" in desk.text()
    assert "Enter the causes." not in desk.text()
    desk.click("The other cautions")
    assert len(banners(desk.window)) > 4
    desk.click("Check and confirm them before you commit money.")
    assert desk.dialog.windowTitle() == "Actions"
    desk.press("Escape")
    desk.click("Enter the causes.")
    assert desk.window.bench.pages.front is PageId.INTERRUPTIONS
    assert "68 interruptions" in desk.text()


def test_no_page_on_a_doubtful_log_unfolds_two_cautions_or_prints_an_order(desk_with_doubts):
    desk = desk_with_doubts
    for page in (("Overview",), ("Reliability", "Forecast"), ("Reliability", "Supply indices")):
        desk.page(*page)
        assert len(banners(desk.window)) <= 1, page
        desk.press("Ctrl+P")
        assert orders_in(desk.dialog.pdf) == [], page
        desk.press("Escape")
