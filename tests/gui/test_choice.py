import pytest
from PySide6.QtWidgets import QComboBox

from lineward.gui.widgets.basics import DropDown


@pytest.mark.parametrize("characters", [4, 10, 24])
def test_a_choice_is_as_large_as_qt_would_make_it(open_desk, qtbot, characters):
    items = ["A", "A name far longer than any box that is meant to hold it"]
    ours, plain = DropDown("Line", enumerate(items), characters), QComboBox()
    plain.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    plain.setMinimumContentsLength(characters)
    plain.addItems(items)
    for box in (ours, plain):
        qtbot.addWidget(box)
        box.show()
    assert ours.sizeHint() == plain.sizeHint()
