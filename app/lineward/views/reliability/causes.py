"""Why a line fails, in a sentence, a chart and tables. Components lead if no cause is given."""

from dataclasses import replace

from lineward.analysis.fleet.breakdown import Breakdown, Tally
from lineward.domain.register.causes import FAMILIES, FAMILY_COLOURS
from lineward.support.document import Block, Cell, Chart, Figure, Figures, Series, Table, Text
from lineward.support.palette import Tone
from lineward.support.text.advice import Advised
from lineward.support.text.formats import count, number, percent
from lineward.views.reliability import components

_BEYOND_CHANCE = 2.5
"""Standard deviations of a Poisson count."""
_CLEARLY_MORE = 1.5


def sentence(found: Breakdown) -> str:
    if not found.failures:
        return "No failure is on record, so there is no cause to show."
    if not found.names_causes:
        if found.names_components:
            return components.sentence(found)
        return f"The log gives no cause or component for its {count(found.failures, 'failure')}."
    most = [one for one in found.families[:3] if one.failures]
    text = "Its commonest failures are " + ", ".join(
        f"{FAMILIES[one.family]} ({percent(one.failures / found.failures, 2)})" for one in most
    )
    if found.families[0].like_lines is None:
        return f"{text}."
    if (worst := _standing_out(found)) is None:
        return f"{text}. No family stands out from like lines."
    return (
        f"{text}. It stands out for {FAMILIES[worst.family]}: {number(worst.failures)}, where "
        f"like lines had {number(worst.like_lines, 2)}."
    )


def _standing_out(found: Breakdown) -> Tally | None:
    worst = max(found.families, key=_excess)
    if worst.like_lines is None or _excess(worst) < _BEYOND_CHANCE:
        return None
    return worst if worst.failures >= _CLEARLY_MORE * worst.like_lines else None


def _excess(one: Tally) -> float:
    usual = one.like_lines or 0
    return float((one.failures - usual) / (usual + 1) ** 0.5)


def chart(found: Breakdown, title: str = "Why it fails") -> list[Block]:
    if not found.names_causes:
        return [components.chart(found)] if found.names_components else []
    places = range(len(found.families))
    colours = [FAMILY_COLOURS[one.family] for one in found.families]
    failures, keys = [one.failures for one in found.families], [n.records for n in found.families]
    series = [Series("Recorded", places, failures, "bars", keys=keys, colours=colours)]
    if found.families[0].like_lines is not None:
        series.append(Series("Like lines", places, [n.like_lines for n in found.families], "mark"))
    names = [one.name for one in found.families]
    return [Chart(title, "", "Failures", series, categories=names, name="families")]


def _table(title: str, tallies: list[Tally], total: int, *, with_family: bool) -> Table:
    failures = "Failures"
    columns: dict[str, list[Cell]] = {
        "Cause" if with_family else "Family": [one.name for one in tallies],
        "Its family": [one.family if with_family else None for one in tallies],
        failures: [one.failures for one in tallies],
        "Share (%)": [round(100 * one.failures / total) for one in tallies],
        "Like lines": [one.like_lines and round(one.like_lines, 1) for one in tallies],
        "Customer-minutes": [one.customer_minutes or None for one in tallies],
    }
    links = {failures: [one.records for one in tallies]}
    return Table.of_columns(
        title, columns, name="by cause" if with_family else "by family", links=links
    )


def tables(found: Breakdown) -> list[Block]:
    if not found.names_causes:
        return components.table(found)
    same = "length and time" if found.by_length else "time"
    note = f"Like lines: the failures of the rest of its group, for the same {same}."
    if found.families[0].like_lines is None:
        note = ""
    return [
        _table("By family", found.families, found.failures, with_family=False),
        _table("By cause", found.causes, found.failures, with_family=True),
        Text(Advised(note, "Fleet > Causes sets the family of each cause."), "note"),
        *components.table(found),
    ]


def _figures(found: Breakdown) -> Figures:
    def named(label: str, one: Tally, note: str, tone: Tone = "") -> Figure:
        return Figure(label, one.name, note, tone, leads_to=one.records)

    first, cause = found.families[0], found.causes[0]
    figures = [
        named(label, one, f"{number(one.failures)} of {count(found.failures, 'failure')}")
        for label, one in (("Commonest family", first), ("Commonest cause", cause))
    ]
    if minutes := sum(one.customer_minutes for one in found.families):
        most = max(found.families, key=lambda one: one.customer_minutes)
        share = percent(most.customer_minutes / minutes, 2)
        figures.append(named("Most customer-minutes", most, f"{share} of them"))
    if worst := _standing_out(found):
        note = f"{number(worst.failures)} failures, against {number(worst.like_lines, 2)}"
        figures.append(named("Worse than like lines", worst, note, "bad"))
    elif first.like_lines is not None:
        figures.append(Figure("Worse than like lines", "None", "no family stands out", "good"))
    return Figures(figures, "figures")


def _minutes_chart(found: Breakdown) -> list[Block]:
    families = found.families
    if not any(minutes := [one.customer_minutes for one in families]):
        return []
    bars = Series(
        "Customer-minutes",
        range(len(families)),
        minutes,
        "bars",
        keys=[replace(one.records, sort="customers", descending=True) for one in families],
        colours=[FAMILY_COLOURS[one.family] for one in families],
    )
    names = [one.name for one in families]
    return [Chart("What customers lost", "", "Customer-minutes", [bars], categories=names)]


def blocks(found: Breakdown) -> list[Block]:
    if not found.names_causes:
        lead = [components.figures(found)] if found.names_components else []
        return [Text(sentence(found), "answer", "why"), *lead, *tables(found), *chart(found)]
    first = found.families[0]
    share = percent(first.failures / found.failures, 2)
    answer = Text(
        f"Its commonest failures are {FAMILIES[first.family]} ({share}).", "answer", "why"
    )
    return [answer, _figures(found), *chart(found), *_minutes_chart(found), *tables(found)]
