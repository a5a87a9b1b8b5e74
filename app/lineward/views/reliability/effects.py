"""Did it work? Each action's measured effect, in words, a table and a chart."""

import numpy as np

from lineward.analysis.effects.ratios import Ratio
from lineward.analysis.fleet import verdicts
from lineward.analysis.fleet.checks.whole_log import log_cautions
from lineward.analysis.fleet.provenance import data_notes
from lineward.analysis.fleet.verdicts import Effect, Effects
from lineward.domain.log.findings import EFFECTS
from lineward.planning.valuing.basis import figure_used
from lineward.support.document import (
    Badge,
    Block,
    Chart,
    Document,
    Figure,
    Figures,
    Series,
    Table,
    Text,
)
from lineward.support.palette import Tone
from lineward.support.text.advice import Advised
from lineward.support.text.formats import between, count, number, some_of
from lineward.views import wording
from lineward.views.notes.words import caution_blocks, paragraph

_METHOD = (
    "Each line's failures, year by year, are set against what its own past and its like lines "
    "predict, with a level for every year. That takes off the luck of lines that were picked for "
    "failing, and storms and changes in reporting cancel. As a check, the same sum is done for "
    "the causes that the work cannot touch: it should show no change."
)
_WORDS = {
    verdicts.HELPED: Badge("helped", "good"),
    verdicts.NO_EFFECT: Badge("no clear gain", ""),
    verdicts.HARMED: Badge("more failures", "bad"),
    verdicts.DOUBTFUL: Badge("in doubt", "doubt"),
    verdicts.CANNOT_TELL: Badge("the log cannot tell", "doubt"),
    verdicts.NOT_DONE: Badge("not done yet", ""),
}
_EMPTY = Advised(
    "No past work is on record, so there is nothing to measure.",
    "Name the action when you log planned work or complete a job. For older work, select its "
    "records on the Interruptions page and edit them together, or import a log with a column "
    "named action.",
)
_LONG_YEARS = 50
_UNTOLD = (verdicts.DOUBTFUL, verdicts.CANNOT_TELL)


def _change(ratio: float) -> str:
    """Format a ratio as a change, such as "−40%"."""
    change = round(100 * (ratio - 1))
    return f"{'+' if change > 0 else '−'}{number(abs(change))}%" if change else "0%"


def _span(ratio: Ratio) -> str:
    return between(_change(ratio.low), _change(ratio.high))


def _targets(effect: Effect) -> str:
    if effect.past.is_renewal:
        return "preventable causes"
    action = effect.past.action
    return "all causes" if not effect.past.listed and len(action.targets) > 1 else action.causes


def _names(done: list[Effect], *wanted: str) -> list[str]:
    return [one.past.action.name for one in done if one.verdict in wanted]


def _answer(done: list[Effect]) -> str:
    parts = (
        ("failures fell after", _names(done, verdicts.HELPED)),
        ("failures rose after", _names(done, verdicts.HARMED)),
        ("no clear gain from", _names(done, verdicts.NO_EFFECT)),
        ("the log cannot tell for", _names(done, *_UNTOLD)),
    )
    text = "; ".join(f"{lead}: {some_of(names)}" for lead, names in parts if names)
    return f"{text[:1].upper()}{text[1:]}."


def _figures(done: list[Effect]) -> Figures:
    def tally(label: str, tone: Tone, *wanted: str) -> Figure:
        names = _names(done, *wanted)
        value = f"{len(names)} of {len(done)}"
        return Figure(label, value, some_of(names, 2) or "none", tone if names else "")

    figures = [
        tally("Work that helped", "good", verdicts.HELPED),
        tally("Work with no clear gain", "", verdicts.NO_EFFECT, verdicts.HARMED),
        tally("Work not yet judged", "doubt", *_UNTOLD),
    ]
    if helped := [(one, one.ratio) for one in done if one.ratio and one.verdict == verdicts.HELPED]:
        best, ratio = min(helped, key=lambda pair: pair[1].value)
        note = f"{best.past.action.name}; likely {_span(ratio)}"
        figures.insert(1, Figure("Largest fall in failures", _change(ratio.value), note, "good"))
    return Figures(figures, "figures")


def _sentence(effect: Effect) -> str:
    action, ratio, placebo = effect.past.action, effect.ratio, effect.placebo
    lead = f"{action.name}, on {count(effect.lines, 'line')}: "
    if ratio is None:
        return (
            f"{lead}the log cannot tell. It takes more failures of these causes, records from "
            "before and after the work, and like lines that went without it."
        )
    when = " when fresh" if action.fades else ""
    if not effect.past.listed and (action.lasts_years or 0) < _LONG_YEARS:
        when = f" in the {count(action.lasts_years or 0, 'year')} after"
    text = (
        f"{lead}failures from {_targets(effect)} changed by {_change(ratio.value)}{when} "
        f"(95% interval {_span(ratio)})."
    )
    if effect.verdict == verdicts.CANNOT_TELL:
        text += " That leaves room both for a real gain and for none."
    if effect.verdict == verdicts.HARMED:
        text += " Most often, such lines were picked for a risk that the log did not yet show."
    if placebo and placebo.differs_from_one:
        text += (
            f" Causes that it cannot touch changed too, by {_change(placebo.value)}, so something "
            "else may have changed on those lines, and the interval allows for that."
        )
    return text


def _planned_on(effect: Effect) -> str:
    if not effect.past.listed:
        return "its fitted wear" if effect.past.is_renewal else "not in the list"
    used = figure_used(effect)[0]
    how = (
        "as assumed"
        if used.measured is None
        else f"from {_change(1 - (used.action.reduction or 0))} assumed"
    )
    return f"{_change(1 - used.reduction)}, {how}"


def _chart(measured: list[Effect]) -> Chart:
    ratios = [one.ratio for one in measured if one.ratio]
    places = range(len(measured))
    low, middle, high = (
        [100 * (getattr(r, key) - 1) for r in ratios] for key in ("low", "value", "high")
    )
    series = [
        Series("95% interval", places, low, "spans", upper=high),
        Series("Measured", places, middle, "points"),
    ]
    if assumed := [
        (i, one.past.action.reduction or 0) for i, one in enumerate(measured) if one.past.listed
    ]:
        series.append(
            Series("Assumed", [i for i, _ in assumed], [-100 * r for _, r in assumed], "points")
        )
    names = [one.past.action.name for one in measured]
    return Chart("What the work changed", "", "Change in failures (%)", series, categories=names)


def _table(result: Effects) -> Table:
    rows = [
        (
            one.past.action.name,
            one.lines,
            _WORDS[one.verdict],
            _change(one.ratio.value) if one.ratio else "",
            _span(one.ratio) if one.ratio else "",
            f"{_change(one.placebo.value)} ({_span(one.placebo)})" if one.placebo else "",
            "the fleet's figure" if result.selection.name else _planned_on(one),
        )
        for one in result.effects
    ]
    columns = (
        "Action",
        "Lines",
        "Verdict",
        "Change in failures",
        "95% interval",
        "Other causes",
        "Plans use",
    )
    return Table("Each action", columns, rows, name="table")


def document(result: Effects) -> Document:
    fleet, history = result.fleet, result.fleet.history
    lines = np.flatnonzero(fleet.selected(result.selection)).tolist()
    done = [one for one in result.effects if one.lines]
    blocks: list[Block] = [Text(_EMPTY, name="empty")]
    if done:
        measured = [one for one in done if one.ratio]
        blocks = [
            Text(_answer(done), "answer", "effects"),
            _figures(done),
            *caution_blocks(log_cautions(fleet, lines, EFFECTS), "finding"),
            *([_chart(measured)] if measured else []),
            _table(result),
            *(Text(_sentence(one), name="effect") for one in done),
            Text(
                "The change is for a line or a zone that is treated whole, against what it would "
                "have had without the work. Other causes are those that the work cannot touch: as "
                "a check, their interval should hold 0%.",
                "note",
            ),
        ]
    assumed: list[str] = [
        Advised(
            f"{one.past.action.name} is not in the list of actions, so it is taken to act on "
            f"{_targets(one)}.",
            "Add it to the list to say better.",
        )
        for one in done
        if not one.past.listed and not one.past.is_renewal
    ]
    blocks += [Text(text, "note", "unlisted") for text in assumed]
    if done:
        assumed.append("Lines were picked for work by what the log shows, or at random.")
    if done and result.selection.name:
        assumed.append("The work in this district is set against the like lines of all districts.")
    data = paragraph(data_notes(fleet, lines))
    period = wording.period(history.start_day.min(initial=history.as_of - 1), history.as_of)
    title = result.selection.titled("What past work achieved")
    return Document(title, blocks, period, data, _METHOD, assumed)
