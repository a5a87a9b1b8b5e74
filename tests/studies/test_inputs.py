"""Every kind of input means the same in a file, in a report and against the log."""

from dataclasses import replace

import pytest

from lineward.studies.catalogue import KINDS, example
from lineward.studies.checking import checked_inputs
from lineward.studies.input_lists import inputs_blocks, overridden
from lineward.support.errors import InputError
from lineward.support.fields import Field

KIND = replace(
    KINDS["inspection"],
    fields=(Field("share", "Prevented", kind="share"), Field("spans", "Spans", kind="whole")),
)


def test_a_share_is_printed_as_a_percentage():
    _, facts = inputs_blocks(KIND, checked_inputs(KIND, {"share": 0.125, "spans": 3}), "EUR")
    assert facts.rows == [("Prevented", "12.5 %"), ("Spans", "3")]


def test_a_percentage_given_for_a_share_is_refused():
    with pytest.raises(InputError, match=r"share must be from 0 to 1 \(100%\), not 50"):
        checked_inputs(KIND, {"share": 50})


def test_a_share_that_was_typed_over_is_named():
    filled = {"share": 0.5, "spans": 3}
    assert overridden(KIND, filled, filled) == []
    assert overridden(KIND, filled, {"share": 0.6, "spans": 3}) == ["Prevented"]


def test_a_rate_is_printed_as_people_say_it():
    _, facts = inputs_blocks(KINDS["inspection"], example("inspection"), "EUR")
    assert facts.rows[0] == ("Hidden faults", "once in 3.169 years")  # 1 / (3.6e-5 · 8,766 h)
