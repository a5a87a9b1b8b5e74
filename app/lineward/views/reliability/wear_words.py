"""The one verdict on wear, in the words that every page and report uses."""

from typing import NamedTuple

from lineward.analysis.fleet.assessment import Assessment
from lineward.analysis.lifetimes.empirical import DECREASING, NO_EVIDENCE
from lineward.analysis.wear import candidate_models, findings, fit
from lineward.analysis.wear.candidate_models import LASTS, LEVELS_OFF, SOME_WEAR, STEADY
from lineward.analysis.wear.findings import TREND, Estimate, Wear
from lineward.analysis.wear.models import UNNAMED, Unit
from lineward.domain.register.causes import FAMILIES
from lineward.planning.valuing.economics import LEAST_EFFECTIVENESS
from lineward.support.document import Figure, Text
from lineward.support.palette import Tone
from lineward.support.text import formats
from lineward.support.text.advice import Advised, joined
from lineward.support.text.formats import between, count, number, percent, some_of
from lineward.views.notes.cautions import HOW_TO_SPLIT, IN_STEP_REASON

_VERY_STRONG_CHANCE, _STRONG_CHANCE = 1e-4, 0.005
_NOTABLE_CHANCE = 0.1
"""The candidate models that are not followed are mentioned if they have this chance."""
EXPLANATIONS = {
    candidate_models.STEADY: "A steady rate",
    candidate_models.WEARS: "Wear that grows",
    candidate_models.LEVELS_OFF: "Wear that levels off",
    candidate_models.LASTS: "Work that lasts, with no wear",
    candidate_models.SOME_WEAR: "Wear on some lines only",
    candidate_models.BUILT_WORSE: "Older lines were built worse",
    candidate_models.IMPROVES: "Improvement with age",
}


def interval(estimate: Estimate, scale: float = 1.0, unit: str = "") -> str:
    if estimate.low is None or estimate.high is None:
        return ""
    return between(*(f"{number(end * scale)}{unit}" for end in (estimate.low, estimate.high)))


class State(NamedTuple):
    """The verdict in a word or two, and in a short sentence."""

    word: str
    tone: Tone
    sentence: str


_CANNOT_TELL = State("Cannot tell", "doubt", "The log cannot yet tell whether there is wear.")
_NO_EVIDENCE = State("No evidence", "good", "The log shows no evidence of wear.")
_HINT = State("A hint only", "doubt", "The log hints that age or renewals matter, but is not sure.")
_IMPROVES = State("Improves", "good", "Failures grow rarer with age.")
_WEARS = State("Wears", "bad", "There is wear: failures grow more frequent with age.")
_BY_FORM = {
    LASTS: State("No evidence", "good", "No wear shows, but a renewal cuts failures for good."),
    candidate_models.BUILT_WORSE: State(
        "No evidence", "doubt", "Older lines fail more, but not clearly from wear."
    ),
    LEVELS_OFF: State("Wears", "bad", "There is wear, but it levels off."),
    SOME_WEAR: State("Some lines wear", "bad", "Some lines of the group wear, and others do not."),
}


def state(wear: Wear) -> State:
    if wear.untested_because:
        return _CANNOT_TELL
    if wear.is_steady_part:
        return _NO_EVIDENCE
    if wear.form == STEADY or wear.is_hint:
        return _HINT if wear.is_hint else _NO_EVIDENCE
    if wear.form == TREND:
        way = "falling" if wear.verdict == DECREASING else "rising"
        return State(way.capitalize(), "doubt", f"Failures are {way}, and the log cannot show why.")
    return _BY_FORM.get(wear.form, _IMPROVES if wear.verdict == DECREASING else _WEARS)


def leading(result: Assessment) -> Unit | None:
    """Return the fit that matters most."""
    return next(iter(_told(result)), None)


def headline(result: Assessment) -> str:
    if (unit := leading(result)) is None:
        return _CANNOT_TELL.sentence
    part, sentence = result.fleet.component_name(unit.component), state(unit.wear).sentence
    return f"{part}: {sentence}" if part else sentence


def figure(result: Assessment) -> Figure:
    if (unit := leading(result)) is None:
        return Figure("Wear", _CANNOT_TELL.word, tone=_CANNOT_TELL.tone)
    found, wear = state(unit.wear), unit.wear
    basis = f"from {count(wear.failures, 'failure')}"
    if wear.units > 1:
        basis += f" on {count(wear.units, 'line')}"
    part = result.fleet.component_name(unit.component)
    return Figure("Wear", found.word, f"{part}, {basis}" if part else basis, found.tone)


def doubling(beta: float) -> str:
    """Say what twice the age does to the failure rate, such as "+41%"."""
    change = 2 ** (beta - 1) - 1
    return f"{'−' if change < 0 else '+'}{percent(abs(change), 2)}"


def _told(result: Assessment) -> list[Unit]:
    """Return the separate fits that bear on the line or the group."""
    is_one_line = len(result.models) == 1
    units = [u for u in result.units if is_one_line or u.wear.units > 1] or result.units
    told = [
        unit
        for unit in units
        if unit.wear.failures and not (unit.component == UNNAMED and unit.wear.untested_because)
    ]
    if not is_one_line:
        told = [unit for unit in told if not unit.wear.is_steady_part] or told
    return told or units[:1]


def sentences(result: Assessment) -> list[Text]:
    """Return a sentence for each separate fit that bears on the line or the group."""
    if not (told := _told(result)):
        text = "No failure in its group names this component, so wear cannot be judged."
        return [Text(text, name="wear")]
    blocks = []
    for unit in told:
        part = result.fleet.component_name(unit.component)
        lead = f"{part}:" if part and not result.scope.component else ""
        text = joined(lead, wear_sentence(unit.wear))
        if unit.wear.form == SOME_WEAR or unit.wear.is_steady_part:
            text = joined(text, _which_lines(result, unit), HOW_TO_SPLIT)
        blocks.append(Text(text, name="wear"))
    return blocks


def _which_lines(result: Assessment, unit: Unit) -> str:
    if len(result.models) == 1:
        chance = min(max(unit.chance_if_mixed, 0.01), 0.99)
        return f"The chance that this line is one of them is {percent(chance, 2)}."
    wearing = [
        other
        for model in result.models
        for other in model.units
        if other.component == unit.component and other.wear.form == SOME_WEAR
    ]
    wearing.sort(key=lambda other: -other.chance_if_mixed)
    names = [result.fleet.lines[other.line].name for other in wearing]
    return f"It is likely on {count(len(names), 'line')}: {some_of(names, 20)}."


def wear_sentence(wear: Wear) -> str:
    where = "this line" if wear.units == 1 else f"the group's {count(wear.units, 'line')}"
    basis = f"{count(wear.failures, 'preventable failure')} on {where}"
    if wear.untested_because:
        return _untested(wear, basis)
    if wear.is_steady_part:
        return "No evidence of wear on this line, though some lines of its group wear."
    if wear.form == STEADY or wear.is_hint:
        return _no_evidence(wear, basis)
    sure = "moderate"
    if wear.p_steady < _STRONG_CHANCE:
        sure = "very strong" if wear.p_steady < _VERY_STRONG_CHANCE else "strong"
    shape = "" if wear.verdict == NO_EVIDENCE else f" ({_shape(wear.beta)})"
    parts = [_what_happens(wear), f"The evidence is {sure}, from {basis}{shape}.", _renewals(wear)]
    if wear.unmoved_families:
        unmoved = some_of([FAMILIES[family] for family in wear.unmoved_families], 9)
        parts.append(f"Renewals make no difference to {unmoved}.")
    others = wear.other_effects
    if sum(others.values()) > _NOTABLE_CHANCE:
        likeliest = EXPLANATIONS[max(others, key=others.__getitem__)]
        parts.append(
            "The rate is surely not steady, but how is less sure: other explanations have a "
            "chance of "
            f'{percent(sum(others.values()), 1)}, and the likeliest is "{likeliest.lower()}".'
        )
    return joined(*parts)


def _shape(beta: Estimate) -> str:
    return f"ageing exponent {number(beta.value)}, 95% interval {interval(beta)}"


def _untested(wear: Wear, basis: str) -> str:
    if wear.untested_because == findings.FEW_FAILURES:
        return Advised(
            f"Too few failures to judge wear ({basis}). A first test takes {fit.LEAST_FAILURES}, "
            "and a firm one about a hundred.",
            "Import more years, or group it with like lines.",
        )
    if wear.untested_because == findings.IN_STEP:
        return joined("Wear cannot be judged.", IN_STEP_REASON)
    return (
        f"No evidence of wear: {formats.span(wear.span_days)} of records cannot tell it from "
        f"seasons and storms. That takes {fit.LEAST_YEARS} years, or one year with at least "
        f"{fit.LEAST_RENEWALS} renewals on record whose effect shows."
    )


def _no_evidence(wear: Wear, basis: str) -> str:
    shape = f" ({_shape(wear.trial_beta)})" if wear.trial_beta else ""
    if wear.is_hint:
        hint = "that renewals help for good" if wear.form == LASTS else "at some"
        return (
            f"No evidence of wear in {basis}{shape}. The log hints {hint}, but leaves a chance of "
            f"{percent(wear.p_steady, 1)} that the rate is steady. Forecasts and plans allow for "
            "both."
        )
    text = f"No evidence of wear in {basis}{shape}, so the rate is taken not to depend on age."
    if wear.trial_beta and not (wear.trial_beta.low or 0) <= 1 <= (wear.trial_beta.high or 1):
        return (
            f"No evidence of wear in {basis}. The dates alone would give an ageing exponent of "
            f"{number(wear.trial_beta.value)}, but chance or a change in reporting could too, so "
            "the rate is taken not to depend on age."
        )
    if wear.ages_known or wear.renewals >= fit.LEAST_RENEWALS:
        return text
    return Advised(
        f"{text} Old lines age little in a few years, so their wear can hide.",
        "Enter commissioning dates, or mark past renewals.",
    )


def _what_happens(wear: Wear) -> str:
    change = percent(abs(2 ** (wear.beta.value - 1) - 1), 2)
    if wear.form == TREND:
        way, more = ("falling", "less") if wear.verdict == DECREASING else ("rising", "more")
        return (
            f"Failures are {way}, for a cause that the log cannot show: at twice the age they come "
            f"{change} {more} often."
        )
    if wear.form == LASTS:
        return f"No evidence of wear, but a renewal cuts these failures for good, {_cut(wear)}."
    if wear.form == candidate_models.BUILT_WORSE:
        return (
            "No evidence of wear: older lines fail more, but renewals have not helped them, so it "
            "may lie in how they were built."
        )
    if wear.form == LEVELS_OFF:
        years = formats.years(round(wear.curve.level_from_years, 1))
        return (
            f"It wears, but only so far: a renewal cuts these failures {_cut(wear)}, and they grow "
            f"back over about {years}."
        )
    if wear.verdict == DECREASING:
        return f"It improves with age: at twice the age it fails {change} less often."
    who = "The group's lines differ. Some wear, and at twice the age those fail"
    if wear.form != SOME_WEAR:
        who = "It wears: at twice the age it fails"
    return f"{who} {change} more often."


def _cut(wear: Wear) -> str:
    left = wear.share_left
    assert left and left.low is not None and left.high is not None
    cut, low, high = (percent(1 - share, 2) for share in (left.value, left.high, left.low))
    return f"by {cut} (95% interval {between(low, high)})"


def _renewals(wear: Wear) -> str:
    effect = wear.effectiveness
    if wear.form == LASTS:
        return "So it is planned once for a line, and the forecast credits those that had it."
    if wear.verdict == DECREASING or wear.form in (LEVELS_OFF, candidate_models.BUILT_WORSE):
        return ""
    if wear.form == TREND:
        return Advised(
            "Wear and fuller reporting would look the same, so no renewal is planned on it.",
            "If you know it to be wear, assume a renewal's effectiveness in the plan.",
        )
    if effect.low is None:
        return "Too few renewals are on record to show their effect, so it is assumed."
    share = f"{percent(effect.value, 2)} of the age ({interval(effect, 100, '%')})"
    if effect.low >= LEAST_EFFECTIVENESS:
        return f"Past renewals helped: each took away {share}."
    return f"It is not clear that past renewals helped: each took away {share}."
