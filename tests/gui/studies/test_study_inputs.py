"""A study takes times and rates as people say them, and keeps the digits that it was given."""

import re

import pytest

from lineward.gui.studies.study_inputs import StudyInputs
from lineward.studies.catalogue import KINDS, example, open_study
from lineward.studies.checking import checked_inputs

EXAMPLES = [name for kind in KINDS.values() for name in kind.examples.values()]


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_shown_in_everyday_figures_and_keeps_its_digits(qtbot, name):
    given = example(name)
    inputs = StudyInputs(kind := KINDS[given["study"]])
    qtbot.addWidget(inputs)
    inputs.set_values(given)
    assert checked_inputs(kind, inputs.values()) == given
    rows = [form.typed() for form in inputs.forms]
    rows += [row for section in inputs.sections.values() for row in section.rows]
    tiny = {
        key for row in rows for key, text in row.items() if re.search(r"\de-|^0\.00", str(text))
    }
    assert tiny <= {"alpha"}  # The α of a power law has no everyday unit, and is folded away.


def test_a_rate_is_exact_until_it_is_typed_over(desk, answer_files, tmp_path):
    def saved():
        answer_files(tmp_path / "s.toml")
        desk.click("Save…")
        return open_study(tmp_path / "s.toml")

    desk.page("Studies")
    desk.fill({"Question": "How often should we inspect"})
    assert desk.find("Hidden faults (a year)").text() == "once in 3.17 years"
    desk.fill({"Cost of a check (EUR)": "40"})
    assert saved()["failure_rate_per_hour"] == 3.6e-5
    desk.fill({"Hidden faults (a year)": "once in 3.17 years"})
    assert saved()["failure_rate_per_hour"] == pytest.approx(1 / (3.17 * 8766), rel=1e-12)
    desk.fill({"Hidden faults (a year)": "3 years"})
    assert "is not a rate. Type it as 2 a year" in desk.text()
    desk.fill({"Question": "How often should we test"})
    desk.fill({"Growth (a month of interval)": "0.02"})
    found = saved()
    assert [found[key]["initial_per_month"] for key in ("inadvertent", "stuck")] == [0.01, 0.001]
    desk.fill({"Question": "When should we replace"})
    desk.fill({"Mean life, MTBF (hours)": "30 years"})
    assert saved()["mtbf_hours"] == 262_980
