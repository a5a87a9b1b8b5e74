"""A line's diagram in words: where it loses most, and what the devices on trial would save."""

from dataclasses import dataclass

import numpy as np

from lineward.analysis.network.forest import DEVICES
from lineward.analysis.network.sites import FUSES_IN_SERIES
from lineward.analysis.network.tree import Change, Network
from lineward.analysis.network.trials import LineTrial
from lineward.domain.register.network import DEVICE_NAMES, RECLOSER, REMOTE_SWITCH, TIE
from lineward.services.network.trials import CALIBRATED, OWN_RATES, LineNetwork
from lineward.support.diagram import Diagram
from lineward.support.document import Block, Document, Figure, Figures, Table, Text
from lineward.support.palette import Tone
from lineward.support.text.advice import Advised
from lineward.support.text.formats import count, money, number, percent, rounded, years
from lineward.views.network import diagram
from lineward.views.network.indices import rules_in_words

BASIS_NAMES = {CALIBRATED: "Calibrated to the log", OWN_RATES: "The sections' own"}
_BY = {CALIBRATED: "calibrated to the log", OWN_RATES: "by the sections' rates"}
NOT_CHECKED = "Protection settings and the capacity of ties are not checked."
_NO_RATES = Advised(
    "The diagram has no figures, since the log has no failures of this line and some sections "
    "have no rate or no repair time.",
    "Import a log, or fill those in under Sections.",
)
_RATES = {
    CALIBRATED: "The sections' rates and times are calibrated to the log.",
    OWN_RATES: "The rates and repair times are the sections' own, where they have them.",
}


@dataclass(frozen=True)
class TrialView:
    """`head` has the blocks that stand above the diagram."""

    line: LineNetwork
    trial: LineTrial
    head: list[Block]
    diagram: Diagram


def trial_view(line: LineNetwork, trial: LineTrial) -> TrialView:
    layout, after = line.layout, trial.after
    names = {line_id: one.name for line_id, one in line.register.lines.items()}
    tried = [change.section for change in trial.changes]
    best = after.best_site if line.basis else None
    marks = diagram.symbols(layout, after.faults.network, names, tried, best)
    title = "Simulated network" if line.is_simulated else "Network"
    title += f" with {count(len(tried), 'change')} on trial" if tried else ""
    title += ", coloured by the customer-minutes that faults cause" if line.basis else ""
    steps = diagram.scale(layout, line.today.minutes)
    drawn = diagram.diagram(layout, title, marks, after.minutes, steps)
    head: list[Block] = [Text(_NO_RATES, "caution", "no-rates")]
    if line.basis:
        answer = _saving(line, trial) if tried else _best_site(line, trial)
        head = [Text(answer, "answer", "answer"), _figures(line, trial)]
    head += [Text(_breach(line, one), "caution", "limits") for one in trial.breaches]
    return TrialView(line, trial, head, drawn)


def _rough(minutes: float) -> str:
    return number(rounded(minutes))


def _best_site(line: LineNetwork, trial: LineTrial) -> str:
    today = trial.before
    if today.best_site is None:
        return "No site for a recloser would save anything, within the limits in series."
    return (
        f"The best site for a recloser is {line.network.name[today.best_site]}, where it would "
        f"save {_rough(today.best_gain)} customer-minutes a year."
    )


def _saving(line: LineNetwork, trial: LineTrial) -> str:
    saved, changes = trial.minutes_saved, trial.changes
    subject = f"These {len(changes)} changes"
    if len(changes) == 1:
        subject = change_words(line.network, changes[0])
    rules = trial.after.faults.rules
    is_remote = any(change.device == REMOTE_SWITCH for change in changes)
    if not saved and is_remote and rules.remote_hours >= rules.switch_hours:
        fact = f"{subject} would save nothing, since remote switching is taken to be no quicker."
        return Advised(fact, "Give its time in the settings.")
    if not saved:
        return f"{subject} would save nothing."
    if saved < 0:
        return f"{subject} would add {_rough(-saved)} customer-minutes a year."
    said = f"{subject} would save {_rough(saved)} customer-minutes a year"
    elsewhere = saved - (trial.before.own_minutes - trial.after.own_minutes)
    if elsewhere > 0.001 * saved:
        return f"{said}, {_rough(elsewhere)} of them on other lines."
    return f"{said}."


def change_words(network: Network, change: Change) -> str:
    name, present = network.name[change.section], DEVICES[network.device[change.section]]
    if change.device == TIE:
        return f"Building the tie {name}"
    if change.device:
        return f"A {DEVICE_NAMES[change.device].lower()} at {name}"
    return f"Removing the {DEVICE_NAMES[present].lower()} {name}"


def _compared(basis: str, label: str, before: float, after: float) -> Figure:
    if np.isnan(before):
        return Figure(label, number(None), "The line has no customers")
    value = _rough(after)
    if np.isclose(before, after, rtol=1e-9):
        return Figure(label, value, f"a year, {_BY[basis]}")
    tone: Tone = "good" if after < before else "bad"
    share = f"{percent(abs(after / before - 1), 2)} " if before else ""
    note = f"{share}{'less' if after < before else 'more'} than {number(rounded(before))}"
    return Figure(label, value, note, note_tone=tone)


def _figures(line: LineNetwork, trial: LineTrial) -> Figures:
    before, after = trial.before, trial.after
    figures = [
        _compared(line.basis, "Customer-minutes", before.own_minutes, after.own_minutes),
        _compared(
            line.basis,
            "Minutes lost per customer (SAIDI)",
            before.indices.saidi_min,
            after.indices.saidi_min,
        ),
        _compared(
            line.basis,
            "Interruptions per customer (SAIFI)",
            before.indices.saifi,
            after.indices.saifi,
        ),
    ]
    if trial.changes:
        figures.append(_worth(trial, line.register.settings.currency))
    else:
        sections = line.network.sections_of(line.line_id)
        faults = before.faults.per_year[sections].sum()
        length = f"a year, on {number(line.network.length_km[sections].sum())} km"
        figures.append(Figure("Faults", number(faults), length))
    return Figures(figures, "trial")


def _worth(trial: LineTrial, currency: str) -> Figure:
    label = "Worth a year"
    if trial.yearly_worth is None:
        return Figure(label, number(None), "A customer-minute has no price", leads_to="settings")
    worth = money(rounded(trial.yearly_worth), currency)
    if trial.cost is None:
        return Figure(label, worth, "The actions list no such device", leads_to="actions")
    if not trial.cost:
        return Figure(label, worth, "in customer-minutes and energy")
    price = "Example price" if any(one.example for one in trial.priced_by) else "Costs"
    note = f"{price} {money(rounded(trial.cost))}"
    if trial.payback_years:
        note += f"; repaid in {years(trial.payback_years)}"
    return Figure(label, worth, note)


def _breach(line: LineNetwork, change: Change) -> Advised:
    settings = line.register.settings
    if change.device == RECLOSER:
        limits = (
            f"at most {count(settings.reclosers_in_series, 'recloser')} in series, and none "
            "behind a fuse"
        )
    else:
        limits = (
            f"at most {FUSES_IN_SERIES} fuses in series, with no recloser or tie and at most "
            f"{count(settings.customers_behind_fuse, 'customer')} behind a new one"
        )
    return Advised(f"{change_words(line.network, change)} breaks the limits: {limits}.")


def _device_name(network: Network, section: int) -> str:
    if section >= network.radial and not network.device[section]:
        return "Proposed tie"
    return DEVICE_NAMES.get(DEVICES[network.device[section]], "")


def pointed_at(view: TrialView, section: int) -> str:
    """Return a section's name and figures in one line."""
    network, minutes = view.trial.after.faults.network, view.trial.after.minutes[section]
    parts = [_device_name(network, section).lower(), f"{number(network.length_km[section])} km"]
    if section < network.radial:
        parts.append(f"{count(network.customers_below[section], 'customer')} beyond")
        parts += [f"{_rough(minutes)} customer-minutes a year"] if view.line.basis else []
    return f"{network.name[section]}: {', '.join(filter(None, parts))}"


def section_facts(view: TrialView, section: int) -> list[tuple[str, str]]:
    """Return what there is to say of a section, with the devices on trial in place."""
    after, layout = view.trial.after, view.line.layout
    network = after.faults.network
    facts = [
        ("Device", _device_name(network, section) or "None"),
        ("Length", f"{number(network.length_km[section])} km"),
    ]
    if section >= network.radial:
        return [*facts, ("From", network.from_node[section]), ("To", network.to_node[section])]
    facts.append(("Customers beyond", number(network.customers_below[section])))
    facts.append(("Cleared by", network.name[network.zone[section]]))
    if view.line.basis:
        facts.append(("Faults a year", number(after.faults.per_year[section], 2)))
        facts.append(("Customer-minutes", _rough(after.minutes[section])))
        run = layout.section[layout.run == layout.run[layout.section == section][0]]
        if len(run) > 1:
            facts.append((f"In its run of {len(run)}", _rough(after.minutes[run].sum())))
    return facts


def document(view: TrialView) -> Document:
    """Return the diagram as it is shown, with its trials, for paper."""
    line, changes = view.line, view.trial.changes
    rows = [(change_words(line.network, change),) for change in changes]
    listed = [Table("On trial, and not in the network", ("",), rows)] if rows else []
    rules, settings = line.today.faults.rules, line.register.settings
    assumed = [
        *rules_in_words(rules),
        NOT_CHECKED,
    ]
    if changes and settings.customer_minute_cost:
        price = money(settings.customer_minute_cost, settings.currency)
        assumed.append(f"A customer-minute is worth {price}. Nothing is discounted.")
    sections = count(len(line.network.sections_of(line.line_id)), "section")
    return Document(
        f"Network: {line.register.lines[line.line_id].name}",
        [*view.head, view.diagram, *listed],
        data=f"The line's {sections}. {_RATES.get(line.basis, '')}".strip(),
        method="Billinton and Allan's analytical method, for permanent faults.",
        assumed=assumed,
    )
