"""The findings in the log, in words."""

from collections.abc import Sequence

from lineward.domain.log import findings as results
from lineward.domain.log.findings import ByHand, Finding
from lineward.support.document import Block, Text
from lineward.support.text.advice import Advised
from lineward.support.text.formats import count, row_numbers, some_of
from lineward.views.notes.words import in_words

_RESULTS = {
    results.SUPPLY: "supply indices",
    results.ASSESS: "reliability",
    results.FORECAST: "forecasts",
    results.PLAN: "plans",
    results.EFFECTS: "the effects of past work",
}
LOOKED_FOR = (
    "Lineward looked for ends in the future, implausible durations, records never closed, "
    "stray dates, gaps in the log, lines that begin late, changes in reporting, near-identical "
    "names, more customers than a line has, too many renewals, and many blank causes.\n\n"
    "Overlapping records are no fault: they count as one failure. Lines with no length, and causes "
    "given as unknown, are named in the plan that they bear on."
)


def heading(found: Sequence[Finding]) -> str:
    return f"{count(len(found), 'thing') if found else 'Nothing'} to check in the log"


def message(finding: Finding) -> Advised:
    """Return what was found and what that does, after any rows of an import that it is about."""
    said = in_words(finding.note)
    if not finding.rows:
        return said
    where = "; ".join(
        f"{row_numbers(rows).capitalize()} of {table}" if table else row_numbers(rows).capitalize()
        for table, rows in finding.rows
    )
    return Advised(f"{where}: {said.fact}", said.remedy)


def bearing(finding: Finding) -> str:
    names = [name for result, name in _RESULTS.items() if result in finding.distorts]
    return f"It bears on {some_of(names, len(names))}." if names else "It bears on no result yet."


def listing(found: Sequence[Finding], *, dismissed: bool) -> list[Block]:
    """Return each finding with its id and its remedy."""
    lead = count(len(found), "dismissed finding") if dismissed else heading(found)
    blocks: list[Block] = [Text(f"{lead}.", "answer")]
    for finding in found:
        label, is_by_hand = in_words(finding.remedy.label), isinstance(finding.remedy, ByHand)
        remedy = f"Remedy, by hand: {label}." if is_by_hand else f"Remedy: {label}."
        blocks.append(Text(f"[{finding.id}] {message(finding)} {bearing(finding)} {remedy}"))
    return blocks
