from datetime import datetime
from pathlib import Path

from lineward.support import clock

END_TYPO = Path(__file__).parents[2] / "fixtures" / "end_typo.csv"


def test_the_last_step_names_a_mistyped_end(desk, answer_files, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda where=None: datetime(2025, 10, 1))
    answer_files(END_TYPO)
    desk.menu("import_log")
    desk.tab(desk.dialog.steps, "4. Check")
    assert "Row 3: The record of 2025-03-14 on A ends on 2052-03-14" in desk.text()
    desk.click("Import")
    assert "to check in the log" in desk.text()
