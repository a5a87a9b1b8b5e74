"""The indices that a network can be expected to have, and the best sites for one more device."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import replace

from lineward.analysis.fleet.provenance import demo_notes
from lineward.analysis.network.faults import Rules
from lineward.analysis.network.indices import ExpectedIndices
from lineward.analysis.network.sites import FUSES_IN_SERIES
from lineward.domain.register.network import FUSE, RECLOSER, REMOTE_SWITCH, SWITCH, TIE
from lineward.services.network.indices import NetworkOutlook
from lineward.support.document import (
    LINE_HEADING,
    Block,
    Cell,
    Document,
    Figure,
    Figures,
    Fold,
    PageBreak,
    Table,
    Text,
)
from lineward.support.text import formats
from lineward.support.text.advice import ALL, MUCH, Advised, advice
from lineward.support.text.formats import count, number, percent, some_of
from lineward.views.network.diagram import line_diagram
from lineward.views.notes.words import paragraph

_MOST_SITES = 20
_MOST_LOAD_POINTS = 100
_MOST_DIAGRAMS = 12
_DEVICES = {
    RECLOSER: "a recloser",
    FUSE: "a fuse",
    SWITCH: "a switch",
    REMOTE_SWITCH: "remote control of a switch",
    TIE: "a proposed tie",
}
_METHOD = (
    "Billinton and Allan's analytical method, for one permanent fault at a time. The nearest "
    "breaker, recloser or fuse above it trips. The faulted stretch between devices waits for the "
    "repair. Those above it are back after switching, and so are those below it whom ties can "
    "feed. Customers count on the line of their own section."
)
_NOT_CHECKED = (
    "Protection settings and the capacity of ties are not checked. Temporary faults are left out, "
    "so a recloser above fuses may be worth more than is shown."
)


def no_network() -> Advised:
    remedy = advice(
        window="Import a table of sections, or add them on a line's page.",
        command="Import a table of them with: lineward import FILE --network",
    )
    return Advised("There are no sections to work from.", remedy)


def no_rates(outlook: NetworkOutlook) -> Advised:
    """Name the lines whose figures cannot be given."""
    lacking = outlook.without_rates
    fact = (
        f"Some failure rates or repair times are blank on {some_of(lacking)}, and the log does not "
        "give them."
    )
    if len(lacking) < len(outlook.lines):
        fact += f" The totals leave out {count(len(lacking), 'line')} of {len(outlook.lines)}."
    remedy = "Fill them in on the sections, or import a log with the durations of failures there."
    return Advised(fact, remedy, rank=ALL * len(lacking) / len(outlook.lines))


def _far_from_log(outlook: NetworkOutlook) -> list[Block]:
    if not outlook.far_from_log:
        return []
    scales = [f"by {number(scale, 2)} on {line}" for line, scale in outlook.far_from_log.items()]
    fact = (
        "The sections do not fit the log: to give its customer-minutes, the waits had to be "
        f"multiplied {some_of(scales)}. SAIFI and CAIDI are doubtful there."
    )
    remedy = "Check that the sections have all of their devices and customers."
    rank = MUCH * len(scales) / len(outlook.lines)
    return [Text(Advised(fact, remedy, rank=rank), "caution", "far-from-log")]


def document(outlook: NetworkOutlook | None) -> Document:
    if outlook is None:
        return Document("Network", [Text(no_network(), "answer", "empty")])
    is_known = len(outlook.without_rates) < len(outlook.lines)
    blocks: list[Block] = [Text(no_rates(outlook), "answer", "no-rates")]
    if is_known:
        blocks = [Text(_answer(outlook), "answer"), _figures(outlook)]
        if outlook.without_rates:
            blocks.append(Text(no_rates(outlook), "caution", "no-rates"))
        blocks += _far_from_log(outlook)
        blocks += [*_sites(outlook), *_sources(outlook), *_lines(outlook), *_load_points(outlook)]
    blocks.append(Text(_NOT_CHECKED, "note", "not-checked"))
    title = "all lines" if outlook.line_id is None else outlook.line_names[outlook.line_id]
    sections = sum(len(outlook.faults.network.sections_of(key)) for key in outlook.lines)
    data = (
        f"{count(sections, 'section')} of {count(len(outlook.lines), 'line')}, as they stood on "
        f"{formats.day(outlook.day)}. A section's own failure rate and repair time are used where "
        f"it has them, and otherwise the log's. {paragraph(demo_notes(outlook.simulated))}"
    )
    assumed = rules_in_words(outlook.faults.rules)
    return Document(f"Network: {title}", blocks, "", data.strip(), _METHOD, assumed)


def report(outlook: NetworkOutlook) -> Document:
    """Return the document with a diagram of each line, or of those that lose most."""
    plain = document(outlook)
    worst = heapq.nlargest(
        _MOST_DIAGRAMS, outlook.lines, key=lambda key: _customer_minutes(outlook.lines[key].used)
    )
    names = outlook.line_names
    diagrams: list[Block] = [
        line_diagram(outlook.faults, key, names[key], names)
        for key in outlook.lines
        if key in worst
    ]
    if outlook.line_id is not None:
        return replace(plain, blocks=[*plain.blocks[:2], *diagrams, *plain.blocks[2:]])
    if len(worst) < len(outlook.lines):
        said = f"These are the {len(worst)} lines whose customers lose most minutes in all."
        diagrams.insert(0, Text(said, "note"))
    return replace(plain, blocks=[*plain.blocks, PageBreak(), *diagrams])


def _customer_minutes(indices: ExpectedIndices) -> float:
    return (_known(indices.saidi_min) or 0) * indices.customers


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def _answer(outlook: NetworkOutlook) -> str:
    total = outlook.total.used
    if not total.customers:
        return (
            "The sections have no customers, so SAIFI and SAIDI cannot be given. Faults leave "
            f"{number(total.ens_mwh)} MWh a year not supplied."
        )
    where = f" on the {len(outlook.lines)} lines with a network" if len(outlook.lines) > 1 else ""
    return (
        f"The average customer{where} can expect {count(total.saifi, 'interruption')} and "
        f"{count(total.saidi_min, 'minute')} without supply in a year."
    )


def _figures(outlook: NetworkOutlook) -> Figures:
    total = outlook.total.used
    served = f"a year, for {count(total.customers, 'customer')}"
    figures = [
        Figure("Interruptions per customer (SAIFI)", number(total.saifi), served),
        Figure("Minutes lost per customer (SAIDI)", number(total.saidi_min), "a year"),
        Figure("Minutes per interruption (CAIDI)", number(total.caidi_min), "on average"),
        Figure("Energy not supplied", f"{number(total.ens_mwh)} MWh", "a year"),
    ]
    return Figures(figures, "figures")


def _columns(rows: Sequence[ExpectedIndices]) -> dict[str, list[Cell]]:
    return {
        "SAIFI": [_known(row.saifi) for row in rows],
        "SAIDI (min)": [_known(row.saidi_min) for row in rows],
        "CAIDI (min)": [_known(row.caidi_min) for row in rows],
        "Energy not supplied (MWh)": [_known(row.ens_mwh) for row in rows],
    }


def _sources(outlook: NetworkOutlook) -> list[Block]:
    """Say where the rates come from, and set the two sources side by side if both are whole."""
    used, own, calibrated = outlook.total
    has_own, has_log = (not math.isnan(one.ens_mwh) for one in (own, calibrated))
    if has_own and has_log:
        rates = {"Rates": ["The sections' own, as used above", "Calibrated to the log"]}
        title = "By the source of the rates"
        return [Table.of_columns(title, rates | _columns([own, calibrated]), name="sources")]
    if has_own:
        said = "These figures rest on the sections' own rates, and not on the log."
    elif all(map(_is_alike, used, calibrated)):
        said = "These figures are calibrated to the log."
    else:
        said = "These figures rest on the sections' own rates where given, and else on the log."
        if has_log:
            columns = {"Rates": ["As used above", "Calibrated to the log"]}
            table = Table.of_columns("", columns | _columns([used, calibrated]), name="sources")
            return [Text(said, "note", "source"), table]
    return [Text(said, "note", "source")]


def _is_alike(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-6) or (math.isnan(one) and math.isnan(other))


def _lines(outlook: NetworkOutlook) -> list[Block]:
    if len(outlook.lines) == 1:
        return []
    rows = list(outlook.lines.values())
    columns: dict[str, Sequence[Cell]] = {
        LINE_HEADING: [outlook.line_names[key] for key in outlook.lines],
        "Customers": [row.used.customers for row in rows],
        **_columns([row.used for row in rows]),
    }
    if not all(all(map(_is_alike, row.used, row.calibrated)) for row in rows):
        columns["SAIFI by the log"] = [_known(row.calibrated.saifi) for row in rows]
        columns["SAIDI by the log (min)"] = [_known(row.calibrated.saidi_min) for row in rows]
    return [Table.of_columns("Lines", columns, name="lines")]


def _load_points(outlook: NetworkOutlook) -> list[Block]:
    """List the load points with the most minutes first. For several lines, list only the worst."""
    points = [one for one in outlook.load_points if not math.isnan(one.indices.saidi_min)]
    is_one_line = len(outlook.lines) == 1
    most = len(points) if is_one_line else _MOST_LOAD_POINTS
    shown = heapq.nlargest(most, points, key=lambda one: one.indices.saidi_min)
    if not shown:
        return []
    columns: dict[str, Sequence[Cell]] = {
        LINE_HEADING: [None if is_one_line else one.line for one in shown],
        "Node": [one.node for one in shown],
        "Customers": [one.indices.customers for one in shown],
        **_columns([one.indices for one in shown]),
    }
    title = "Load points"
    if len(shown) < len(points):
        title = f"The worst {len(shown)} of {count(len(points), 'load point')}"
    return [Fold(title, [Table.of_columns("", columns, name="load-points")])]


def _sites(outlook: NetworkOutlook) -> list[Block]:
    if not outlook.place:
        return []
    device = _DEVICES[outlook.place]
    if not outlook.sites:
        return [Text(f"There is no site for {device}.", name="best-site")]
    shown = [site for site in outlook.sites[:_MOST_SITES] if site.customer_minutes > 0]
    if not shown:
        said = f"At none of its sites would {device} save any customer-minutes."
        if outlook.place == REMOTE_SWITCH and outlook.settings.remote_switch_min is None:
            remedy = advice(
                window="Set the remote switching time in the settings.",
                command="Give the remote switching time with --remote-switch-min.",
            )
            said = Advised(f"{said} It is assumed to be no quicker than by hand.", remedy)
        return [Text(said, name="best-site")]
    best = shown[0]
    said = (
        f"The best of {count(len(outlook.sites), 'site')} for {device} is {best.section} on "
        f"{best.line}. It would avoid {count(best.customer_minutes, 'customer-minute')} a year."
    )
    columns: dict[str, Sequence[Cell]] = {
        LINE_HEADING: [site.line for site in shown],
        "Section": [site.section for site in shown],
        "Customer-minutes avoided": [site.customer_minutes for site in shown],
        "Customer interruptions avoided": [site.customers for site in shown],
        "In a plan": [None if site.allowed else "Not allowed" for site in shown],
    }
    note = "Each figure is for a year, and for that device alone: they do not add up."
    if not all(site.allowed for site in shown):
        note += f" {_limit(outlook)}"
    table = Table.of_columns("The best sites", columns, name="sites")
    return [Text(said, name="best-site"), table, Text(note, "note")]


def _limit(outlook: NetworkOutlook) -> str:
    settings = outlook.settings
    if outlook.place == RECLOSER:
        return (
            f"A plan has at most {count(settings.reclosers_in_series, 'recloser')} in series, and "
            "puts none below a fuse."
        )
    return (
        f"A plan has at most {FUSES_IN_SERIES} fuses in series. It puts none above a breaker, a "
        f"recloser, a tie, or more than {count(settings.customers_behind_fuse, 'customer')}."
    )


def rules_in_words(rules: Rules) -> list[str]:
    by_hand = formats.duration(60 * rules.switch_hours)
    switching = f"Switching takes {by_hand}, by hand or by remote control."
    if rules.remote_hours < rules.switch_hours:
        remote = formats.duration(60 * rules.remote_hours)
        switching = f"Switching takes {by_hand} by hand, and {remote} by remote control."
    return [
        switching,
        f"A fuse clears {percent(rules.fuse_success)} of its faults, and "
        f"{percent(rules.transfer_success)} of transfers over ties succeed.",
        "Devices, busbars and the supply never fail.",
    ]
