"""After any change, the results equal those with nothing remembered."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pytest

from helpers import add_line, add_record, bring_in
from lineward.analysis.fleet.assessment import Scope
from lineward.domain.register.actions import Action
from lineward.domain.register.lines import Cause, Component, Line
from lineward.services.fleet import load_fleet
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.services.plans import actions
from lineward.services.reliability.assessing import assess, fleet_models, forecast_fleet
from lineward.services.reliability.effects import effects
from lineward.services.workspace import undo
from lineward.store import records
from lineward.store import tables as t
from lineward.support.memory import Memory

AS_OF = date(2024, 1, 1)
TRIM = Action(name="Trim", causes="vegetation", reduction=0.5, lasts_years=2, cost_per_line=100)


@pytest.fixture
def filled(workspace):
    """Two groups of three lines, each trimmed once. The first of them is at 20 kV."""
    random, rows = np.random.default_rng(0), []
    for name, voltage in zip("ABCDEF", (20, 20, 20, 110, 110, 110), strict=True):
        line_id = add_line(
            workspace, name, voltage_kv=voltage, length_km=10, records_from=date(2020, 1, 1)
        )
        for hours in random.choice(24 * 1400, 30, replace=False).tolist():
            start = datetime(2020, 1, 1) + timedelta(hours=hours)
            rows.append(f"{name},{start},{start + timedelta(minutes=30)},Tree,{hours % 90 + 1}")
        add_record(
            workspace,
            line_id,
            f"{2020 + line_id % 3}-0{line_id}-01",
            60,
            planned=True,
            action="Trim",
        )
    bring_in(workspace, "\n".join(["line,start,end,cause,customers", *rows]))
    actions.save(workspace, TRIM)
    return workspace


def results(workspace):
    """Return the forecast, a line's fit to part of its log, and the measured effects."""
    part = assess(workspace, Scope(line_id=1, first_day=date(2021, 1, 1), as_of=AS_OF))
    measured = [(one.ratio, one.placebo) for one in effects(workspace, AS_OF).effects]
    return repr((forecast_fleet(workspace, AS_OF).models, part.models, measured))


def edit(workspace, kind, **values):
    save = actions.save if kind is Action else register.save
    save(workspace, replace(register.listing(workspace, kind)[0], **values))


CHANGES = {
    "a failure": lambda w: add_record(w, 1, "2023-12-01", 45),
    "a renewal": lambda w: add_record(w, 1, "2023-01-01", 45, planned=True, renewal=True),
    "work": lambda w: add_record(w, 1, "2023-06-01", 45, planned=True, action="Trim"),
    "a record's cause": lambda w: log.edit_many(w, [7, 8], {"cause": "Bird"}),
    "a deletion": lambda w: log.set_deleted(w, [7], True),
    "a length": lambda w: edit(w, Line, length_km=80),
    "a line's age": lambda w: edit(w, Line, commissioned=date(1990, 1, 1)),
    "its first day": lambda w: edit(w, Line, records_from=date(2019, 6, 1)),
    "its last day": lambda w: edit(w, Line, retired_on=date(2025, 1, 1)),
    "its group": lambda w: edit(w, Line, voltage_kv=110),
    "a cause's family": lambda w: edit(w, Cause, family="wildlife"),
    "a reduction": lambda w: edit(w, Action, reduction=0.2),
    "how long it lasts": lambda w: edit(w, Action, lasts_years=1),
    "a setting": lambda w: register.save_settings(w, {"momentary_min": 40}),
    "an undo": undo,
}
QUICK = ("a failure", "a length", "a reduction")


@pytest.mark.parametrize(
    "change", [pytest.param(one, marks=() if one in QUICK else pytest.mark.slow) for one in CHANGES]
)
def test_a_change_gives_what_no_memory_would(filled, change, monkeypatch):
    before = results(filled)
    CHANGES[change](filled)
    after = results(filled)
    monkeypatch.setattr(Memory, "of", lambda self, function, **_: function)
    assert before != after == results(filled)


def test_only_the_group_that_was_touched_is_fitted_again(filled):
    def models():
        return fleet_models(filled, load_fleet(filled, AS_OF))

    for change in ("a failure", "a renewal", "a length", "a line's age", "its last day"):
        edit(filled, Action, causes="lightning")  # Else all groups share its measured effect.
        before = models()
        CHANGES[change](filled)
        assert [a is b for a, b in zip(before, models(), strict=True)] == [False] * 3 + [True] * 3


def test_a_price_measures_and_fits_nothing_again(filled):
    (first,), (second,) = (
        effects(filled, AS_OF, [replace(TRIM, cost_per_line=cost)]).effects for cost in (1, 2)
    )
    assert first.ratio is second.ratio is not None
    before = fleet_models(filled, load_fleet(filled, AS_OF))
    edit(filled, Action, cost_per_line=5)
    assert fleet_models(filled, load_fleet(filled, AS_OF))[0] is before[0]


def test_a_reading_is_refused_a_table_that_it_was_not_given(filled):
    with filled.snapshot() as snapshot, pytest.raises(LookupError, match="reads components"):
        snapshot.read([t.lines], records.load, Component)
