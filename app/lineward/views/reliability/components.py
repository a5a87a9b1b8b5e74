"""What fails on a line, by component: how often, for how long, and at what cost."""

from lineward.analysis.fleet.breakdown import Breakdown, ComponentTally
from lineward.support.document import Block, Cell, Chart, Figure, Figures, Series, Table
from lineward.support.text.formats import count, money, number, percent


def _name(one: ComponentTally) -> str:
    return one.name or "No component named"


def sentence(found: Breakdown) -> str:
    named = [one for one in found.components if one.name]
    first, dearest = named[0], max(named, key=lambda one: one.cost or 0)
    text = (
        f"The component that fails most is {first.name}: {number(first.failures)} of "
        f"{count(found.failures, 'failure')}."
    )
    if dearest is first or not dearest.cost:
        return text
    return f"{text} The costliest is {dearest.name}: {money(dearest.cost, found.currency)}."


def figures(found: Breakdown) -> Figures:
    """Return which component leads in each figure that the log has."""
    named, shown = [one for one in found.components if one.name], []
    for label, key, unit in (
        ("Most failures", "failures", "failures"),
        ("Most repair time", "repair_hours", "hours"),
        ("Most repair cost", "cost", found.currency),
        ("Most undelivered energy", "energy_kwh", "kWh"),
    ):
        first = max(named, key=lambda one: getattr(one, key) or 0)
        if amount := getattr(first, key):
            note = f"{number(amount)} {unit}, {percent(amount / found.total(key), 2)} of all"
            shown.append(Figure(label, first.name, note, leads_to=first.records))
    return Figures(shown, "figures")


def totals(found: Breakdown) -> list[Figure]:
    """Return the cost and the energy of all the failures, where the log has them."""
    return [
        Figure(label, number(amount), "in the whole log")
        for label, amount in (
            (f"Cost of repairs ({found.currency})", found.total("cost")),
            ("Undelivered energy (kWh)", found.total("energy_kwh")),
        )
        if amount
    ]


def chart(found: Breakdown) -> Chart:
    tallies = found.components
    failures, keys = [one.failures for one in tallies], [one.records for one in tallies]
    bars = Series("Recorded", range(len(tallies)), failures, "bars", keys=keys if all(keys) else ())
    names = [_name(one) for one in tallies]
    return Chart("Failures by component", "", "Failures", [bars], categories=names, name="parts")


def table(found: Breakdown, title: str = "By component") -> list[Block]:
    """Tabulate the components, unless the log names none and gives no cost or energy."""
    tallies = found.components
    if not any(one.name or one.cost or one.energy_kwh for one in tallies):
        return []
    failures = "Failures"
    columns: dict[str, list[Cell]] = {
        "Component": [_name(one) for one in tallies],
        failures: [one.failures for one in tallies],
        "Repair time in all (hours)": [one.repair_hours for one in tallies],
        "Mean repair time (hours)": [one.mean_repair_hours for one in tallies],
        f"Cost of repairs ({found.currency})": [one.cost for one in tallies],
        "Undelivered energy (kWh)": [one.energy_kwh for one in tallies],
    }
    links = {failures: [one.records for one in tallies]}
    return [Table.of_columns(title, columns, name="components", links=links)]
