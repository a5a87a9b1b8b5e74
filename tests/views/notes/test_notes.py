"""Every note can be worded and saved, and what earlier or later releases saved can be read."""

import ast
import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import date, datetime
from enum import EnumType
from pathlib import Path
from string import Formatter

import numpy as np
import pytest

import lineward
from jobs_at_hand import plan_with, planned
from lineward.domain.log.interruptions import LogFilter
from lineward.domain.notes import codes
from lineward.domain.notes.codes import CODES, Assumption, Caution, Found, Item, Reason
from lineward.domain.notes.note import Note
from lineward.domain.plans.plan import Practice
from lineward.domain.plans.saved import SavedPlan
from lineward.support.plain import to_plain
from lineward.support.text import formats
from lineward.views.notes.findings import TITLES
from lineward.views.notes.templates import Filler, Wording
from lineward.views.notes.words import WORDINGS, in_words, paragraph
from lineward.views.plans import plan_assumptions, plan_reports, plan_summary

FIXTURES = Path(__file__).parents[2] / "fixtures"
KINDS = {name: kind for name, kind in vars(codes).items() if isinstance(kind, EnumType)}
DAY = date(2025, 3, 10)
SAMPLES = {
    "list": ("North", Note(Item.RECORD, line="South", day=DAY)),
    "month": DAY,
    "month_name": DAY,
    "weekday": DAY,
    "family": "wildlife",
    "zones": ("", (("F7", 1.5, True), ("R1", None, False))),
    "faults": (("vegetation", 2),),
}


def parts(template):
    """Every text of a wording, and every choice between texts."""
    match template:
        case Wording(fact, remedy):
            yield from parts((fact, remedy))
        case tuple():
            for one in template:
                yield from parts(one)
        case str():
            yield template
        case _:
            yield template
            yield from parts(tuple(one for key, one in vars(template).items() if key != "key"))


def texts(code):
    every = [*parts(WORDINGS[code]), *parts(TITLES.get(code, ""))]
    return [one for one in every if isinstance(one, str) and one]


def sample_values(code):
    values = {one.key: 2 for one in parts(WORDINGS[code]) if hasattr(one, "key")}
    for text in texts(code):
        for _, field, spec, _ in Formatter().parse(text):
            if field:
                name, kind = field.split("[")[0], "list" if "[" in field else spec.split(" ")[0]
                values[name] = SAMPLES.get(kind, values.get(name, 2))
                if kind == "money":
                    values["currency"] = "EUR"
    return values


def saved_and_read(plan):
    result = json.loads(json.dumps(to_plain(plan), allow_nan=False))
    return SavedPlan(name="A", saved_at=datetime.min, inputs=result.pop("request"), result=result)


def test_no_two_codes_share_a_name_and_each_has_a_wording():
    assert len(CODES) == sum(map(len, KINDS.values()))
    assert (WORDINGS.keys(), TITLES.keys()) == (CODES.keys(), set(Found))


def test_every_sentence_can_be_filled_in_and_every_note_survives_saving():
    notes = tuple(Note(code, 0.25, **sample_values(code)) for code in CODES.values())
    read = saved_and_read(plan_with(cautions=notes)).plan.cautions
    assert read == notes
    for note, code in zip(read, CODES.values(), strict=True):
        assert note.code is code
        assert in_words(note).fact
        for text in texts(code):
            assert "{" not in Filler(note.values, in_words).fill(text)


def test_a_note_is_made_with_the_values_that_its_wording_uses():
    """Calls that name their code and all their values are checked, though no test may run them."""
    wrong, checked = {}, 0
    for path in Path(lineward.__file__).parent.rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            match call:
                case ast.Call(ast.Name("Note"), [ast.Attribute(ast.Name(kind), name), *_]):
                    given = {keyword.arg for keyword in call.keywords} - {"rank", "records"}
                    if None in given or kind in ("Found", "Basis"):  # These gain values later.
                        continue
                    checked += 1
                    if differing := given ^ sample_values(KINDS[kind][name]).keys():
                        wrong[f"{path.name}:{call.lineno}"] = differing
    assert (wrong, checked > 50) == ({}, True)


def test_values_come_back_from_a_saved_plan_as_they_were():
    records = LogFilter(first_day=DAY, starts=((1, 60),))
    values = {"lines": ["{North}"], "at": datetime(2025, 3, 1, 9), "n": np.int64(3), "x": np.inf}
    note = Note(Caution.WORK_ON_NEW_LINES, 0.3, records=records, **values)
    (read,) = saved_and_read(plan_with(cautions=(note,))).plan.cautions
    said = in_words(read)
    assert (read, said.leads_to, said.rank) == (note, records, 0.3)
    assert said.fact == "Under three months of records stand behind the work on {North}."


def test_a_saved_note_is_worded_in_the_readers_locale():
    note = Note(Caution.KEPT_OVER_BUDGET, cost=1234.0, currency="RON", year=1)
    formats.use_locale("ro_RO")
    try:
        assert "cost 1.234 RON in year 1," in in_words(note)
    finally:
        formats.use_locale(None)


@pytest.mark.parametrize(
    ("note", "said"),
    [
        (
            Note(Caution.JOBS_TOO_LONG, jobs=["A"]),
            "Left out, though it would pay, since the crews could not finish it in any open "
            "stretch: A.",
        ),
        (
            Note(Caution.JOBS_TOO_LONG, jobs=["A", "B", "C"]),
            "Left out, though they would pay, since the crews could not finish them in any open "
            "stretch: A, B and 1 more.",
        ),
        (
            Note(Assumption.UNTIL_THE_START, day=DAY, jobs=0),
            "The lines age from 2025-03-10 until the plan starts, with no work done.",
        ),
        (
            Note(Reason.WORN, failures=1, observed_days=1461, per_year=2.04, last_year=2019),
            "Worn: 1 failure on record in 4 years. Estimated: 2 a year. Last renewed in 2019.",
        ),
    ],
)
def test_the_values_choose_between_whole_sentences(note, said):
    assert in_words(note).fact == said


@pytest.mark.parametrize("as_text", [str, "{}".format])
def test_a_note_cannot_be_shown_without_its_words(as_text):
    with pytest.raises(TypeError, match="in_words"):
        as_text(Note(Caution.FEW_FAILURES))


def test_a_code_of_a_later_release_is_named_and_stops_nothing():
    note = Note("zone_overloaded", zones=3)
    later = plan_with(planned(reason=note), cautions=(note,), assumed=(note,), data=(note,))
    later = replace(later, alternatives=(replace(later.planned, practice="by_zone"),))
    plan = saved_and_read(later).plan
    assert plan == later
    assert '"zone_overloaded"' in plan_reports.report(plan).assumed[-1]


@pytest.mark.parametrize("revision", ["0001", "0002", "0007"])
def test_a_plan_that_was_saved_in_words_keeps_them(revision):
    uri = f"{(FIXTURES / f'format_{revision}.sqlite').as_uri()}?immutable=1"
    with closing(sqlite3.connect(uri, uri=True)) as sample:
        inputs, old = map(json.loads, sample.execute("select inputs, result from plans").fetchone())
    plan = SavedPlan(name="A", saved_at=datetime.min, inputs=inputs, result=old).plan
    assert list(map(in_words, plan.cautions)) == old["cautions"]
    assert list(map(in_words, plan.assumed)) == old["assumed"]
    assert paragraph(plan.data) == old["data"]
    assert [in_words(job.reason) for job in plan.jobs] == [j.get("reason", "") for j in old["jobs"]]
    totals = [(plan_summary.practice_name(plan, one), one.spend) for one in plan.compared]
    assert totals == [(one["name"], one["spend"]) for one in old["totals"]]
    assert plan.alternative(Practice.FIXED_CYCLE if revision == "0001" else Practice.WORST_LINES)
    signed = {one.subject: one.text for one in plan_assumptions.ranked(plan)}
    assert signed["As saved"] == " ".join(old["assumed"])
    assert plan_reports.report(plan).blocks


@pytest.mark.parametrize("link", ["costs", LogFilter(kind="forced", cause_ids=(0,)), None])
def test_a_caution_that_was_saved_in_parts_keeps_its_remedy_link_and_rank(link):
    saved = saved_and_read(plan_with())
    parts = {"fact": "It is {odd}.", "remedy": "Look.", "leads_to": link, "rank": 0.1}
    totals = [saved.result["planned"]] * 2
    old = saved.result | {"totals": totals, "data": "", "caution_parts": [to_plain(parts)]}
    (caution,) = replace(saved, result=old).plan.cautions
    assert vars(in_words(caution)) == parts
