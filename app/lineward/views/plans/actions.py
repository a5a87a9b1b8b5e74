"""The list of actions, in words."""

from collections.abc import Sequence

from lineward.domain.plans.plan import ActionUsed
from lineward.domain.register.actions import Action
from lineward.domain.register.network import DEVICE_NAMES
from lineward.support.document import Badge, Table
from lineward.support.text import formats
from lineward.support.text.formats import number, percent


def lasting(action: Action) -> str:
    return formats.count(action.lasts_years or 0, "year") + (", fading" if action.fades else "")


def prevents(action: Action, reduction: float | None) -> str:
    """Return the share that it prevents, and that on storm days if it has its own."""
    if action.device:
        return ""
    if action.storm_reduction is None:
        return percent(reduction)
    return f"{percent(reduction)}; {percent(action.storm_reduction)} in storms"


def acts_on(action: Action) -> str:
    return f"fits a {DEVICE_NAMES[action.device].lower()}" if action.device else action.causes


def _rates(each: float | None, per_km: float | None, per_line: float | None) -> str:
    parts = ((each, "each"), (per_km, "a km"), (per_line, "a line"))
    return " + ".join(f"{number(amount)} {unit}" for amount, unit in parts if amount)


def price(action: Action) -> str:
    return _rates(action.cost_each, action.cost_per_km, action.cost_per_line)


def source(used: ActionUsed) -> str:
    """Say where the reduction that a plan took came from."""
    given = "an example" if used.action.example else "assumed"
    if used.measured is None:
        return given
    measured = percent(used.measured, 2) if used.measured > 0 else "no gain"
    return f"between {percent(used.action.reduction, 2)} ({given}) and {measured} (measured)"


def table(actions: Sequence[Action], currency: str) -> Table:
    rows = [
        (
            action.name,
            acts_on(action),
            prevents(action, action.reduction),
            lasting(action),
            price(action),
            _rates(action.crew_days_each, action.crew_days_per_km, action.crew_days_per_line),
            action.months or "any",
            Badge("example", "doubt") if action.example else Badge("your own", "good"),
        )
        for action in actions
    ]
    columns = (
        "Action",
        "Acts on",
        "Prevents",
        "Lasts",
        f"Price ({currency})",
        "Crew-days",
        "Months",
        "Figures",
    )
    return Table("", columns, rows, actions, name="actions")
