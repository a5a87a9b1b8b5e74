"""What some devices would do for one line, if they were all fitted or removed together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lineward.analysis.network.faults import Faults
from lineward.analysis.network.forest import DEVICES, SWITCH
from lineward.analysis.network.gains import site_gains
from lineward.analysis.network.indices import ExpectedIndices, expected_supply, what_if
from lineward.analysis.network.sites import allowed_sites
from lineward.analysis.network.tree import Change, Network
from lineward.domain.register import network as names
from lineward.domain.register.actions import Action
from lineward.domain.register.settings import Settings


@dataclass(frozen=True)
class Outcome:
    """A year on a line's network, with the `faults` that its devices then give.

    minutes     by section, what its faults cost the customers of every line
    indices     what the line's own customers lose, wherever the fault is
    best_site   where one more recloser avoids most, which is `best_gain` minutes
    """

    faults: Faults
    minutes: np.ndarray
    indices: ExpectedIndices
    best_site: int | None
    best_gain: float

    @property
    def own_minutes(self) -> float:
        return self.indices.saidi_min * self.indices.customers if self.indices.customers else 0.0


@dataclass(frozen=True)
class LineTrial:
    """Some `changes`, and the line before and after them.

    `breaches` are the changes that pass a plan's limits. `cost` is that of the `priced_by` actions,
    and None unless the list has every device. `yearly_worth` is None if neither a minute nor a MWh
    has a price.
    """

    changes: Sequence[Change]
    before: Outcome
    after: Outcome
    minutes_saved: float
    breaches: Sequence[Change]
    yearly_worth: float | None
    cost: float | None
    priced_by: Sequence[Action]

    @property
    def payback_years(self) -> float | None:
        if self.cost and self.yearly_worth and self.yearly_worth > 0:
            return self.cost / self.yearly_worth
        return None


def outcome(faults: Faults, line_id: int, settings: Settings) -> Outcome:
    network = faults.network
    gains = np.nan_to_num(site_gains(faults, names.RECLOSER, [line_id])[0])
    gains *= _allowed(network, names.RECLOSER, settings)
    return Outcome(
        faults=faults,
        minutes=faults.losses().customer_minutes,
        indices=expected_supply(faults).of_sections(network.sections_of(line_id)),
        best_site=int(gains.argmax()) if gains.max() > 0 else None,
        best_gain=float(gains.max()),
    )


def trial(
    before: Outcome,
    line_id: int,
    changes: Sequence[Change],
    settings: Settings,
    actions: Sequence[Action],
    energy_price: float = 0.0,
) -> LineTrial:
    """Value the changes together. The saving counts the customers of other lines too."""
    after = outcome(before.faults.with_changes(changes), line_id, settings) if changes else before
    by_line = what_if(before.faults, changes).by_line.values() if changes else ()
    saved = float(np.nansum([each.customer_minutes for each in by_line]))
    network, price = after.faults.network, settings.customer_minute_cost
    breaches = [
        Change(section, device)
        for section, device in changes
        if device in (names.RECLOSER, names.FUSE)
        and network.parent[section] >= 0
        and not _allowed(network.with_changes([Change(section, "")]), device, settings)[section]
    ]
    cost, priced_by = _cost(before.faults.network, changes, actions)
    saved_mwh = float(np.nansum([each.energy_kwh for each in by_line])) / 1000
    worth = saved * (price or 0) + saved_mwh * energy_price if price or energy_price else None
    return LineTrial(changes, before, after, saved, breaches, worth, cost, priced_by)


def _allowed(network: Network, device: str, settings: Settings) -> np.ndarray:
    limits = settings.reclosers_in_series, settings.customers_behind_fuse
    return allowed_sites(network, device, *limits)


def _cost(
    network: Network, changes: Sequence[Change], actions: Sequence[Action]
) -> tuple[float | None, list[Action]]:
    """Price each device by its cheapest action. Remote control needs a switch to be there first."""
    fitted = [change for change in changes if change.device]
    fitted += [
        Change(section, DEVICES[SWITCH])
        for section, device in changes
        if device == names.REMOTE_SWITCH and network.device[section] != SWITCH
    ]
    total, used = 0.0, []
    for section, device in fitted:
        km = float(network.length_km[section])
        offers = {
            (action.cost_each or 0) + (action.cost_per_km or 0) * km: action
            for action in actions
            if action.device == device
        }
        if not offers:
            return None, []
        total += min(offers)
        used.append(offers[min(offers)])
    return total, used
