"""Fitting the fleet, and giving each line that has zones its `Zones`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.fleet.zoning.feeders import FaultCosts, Feeders
from lineward.analysis.fleet.zoning.layout import ZoneLayout
from lineward.analysis.fleet.zoning.shares import length_shares, share_of, total_of
from lineward.analysis.fleet.zoning.sizes import zone_sizes
from lineward.analysis.fleet.zoning.work import ZoneRecord, layout_of
from lineward.analysis.model.fit import fit_fleet
from lineward.analysis.model.forecast import YEAR_AHEAD_DAYS, expected_ahead, expected_by_zone
from lineward.analysis.model.kinds import Prevention
from lineward.analysis.model.line import LineModel
from lineward.analysis.model.zones import FAILURES, MINUTES, Feeder, Zones
from lineward.domain.register.causes import FAMILIES
from lineward.support.errors import Progress
from lineward.support.floats import TINY


def fleet_with_zones(
    fleet: Fleet, work: Sequence[Prevention], progress: Progress
) -> dict[int, LineModel]:
    """Return a model for each line that has been observed."""
    layout, to_first, costs = layout_of(fleet), None, None
    if layout:
        record = ZoneRecord.of(fleet, layout, work)
        shares = record.shares()
        work = [one.of(jobs) for one, jobs in zip(work, record.reached(shares), strict=True)]
        if layout.feeders:
            mix = np.bincount(fleet.history.family(fleet.failures), None, len(FAMILIES)) + TINY
            costs = layout.feeders.costs(fleet, shares @ (mix / mix.sum()))
            to_first = costs.to_first if layout.feeders.fittings else None
    models = fit_fleet(
        fleet.history,
        progress,
        work=work,
        customers=fleet.customers,
        size_factors=to_first,
        memory=fleet.memory,
    )
    if not layout or not models:
        return models
    models |= _zoned(fleet, models, record, shares, costs)
    return (
        models | _with_feeders(fleet, models, layout, layout.feeders) if layout.feeders else models
    )


def _zoned(
    fleet: Fleet,
    models: Mapping[int, LineModel],
    record: ZoneRecord,
    family_shares: np.ndarray,
    costs: FaultCosts | None,
) -> dict[int, LineModel]:
    """Return the lines that have zones. Arrays of three axes are by measure, zone, kind."""
    layout, line, fitted = record.layout, record.layout.frame.line, sorted(models.items())
    group = fitted[0][1].group
    kind = np.concatenate([model.kind_of_failure for _, model in fitted]).astype(int)
    line_sizes = np.zeros((2, len(fleet.lines), len(group.kinds)))
    for number, model in fitted:
        line_sizes[:, number] = model.customer_minutes, model.customers
    mix = np.bincount(kind, minlength=len(group.kinds)) + TINY
    of_line = line_sizes @ (mix / mix.sum())
    sizes = zone_sizes(layout, fleet.failures, ~group.is_storm[kind], of_line[1], costs)

    share = family_shares[:, [list(FAMILIES).index(one.family) for one in group.kinds]]
    today, first = (
        np.array([total_of(line, share * size[:, None]) for size in each])
        for each in (sizes.today, sizes.first)
    )
    sized = np.divide(
        share * sizes.today[..., None], today, out=np.array([share] * 2), where=today > 0
    )
    shares = np.concatenate([share[None], sized])
    resized = line_sizes[:, line] * np.divide(
        today, first, out=np.ones(today.shape), where=first > 0
    )
    resized *= _without_work(fleet, record, family_shares, sizes.first)[..., None]
    if costs and layout.feeders:  # Where the log gives no customers, the network does.
        is_blank = of_line[:, line] == 0
        is_blank[0] &= ~np.isin(line, layout.feeders.lines_without_times(fleet))
        for own, blank, cost in zip(resized, is_blank, costs.today, strict=True):
            own[blank] = total_of(line, share * cost[:, None])[blank]

    known = layout.zone_of_failure >= 0
    failures = np.zeros(share.shape)
    np.add.at(failures, (layout.zone_of_failure[known], kind[known]), 1)
    in_pool = length_shares(layout.frame, layout.trips.counts(len(line)), record.strengths)
    length = share_of(line, layout.length_share * np.where(layout.frame.is_pooled, in_pool, 1))
    length_km = length * layout.line_km

    def with_zones(model: LineModel, own: slice) -> LineModel:
        zones = Zones(
            names=tuple(layout.names[own]),
            length_share=length[own],
            length_km=length_km[own],
            is_estimated=layout.is_estimated[own],
            shares=shares[:, own],
            failures=failures[own],
            customers=sizes.usual_customers[own],
        )
        minutes, customers = resized[:, own.start]
        return replace(model, zones=zones, customer_minutes=minutes, customers=customers)

    return {
        number: with_zones(models[number], slice(own.start, own.stop))
        for number, own in layout.zones_of.items()
        if number in models
    }


def _without_work(
    fleet: Fleet, record: ZoneRecord, shares: np.ndarray, sizes: np.ndarray
) -> np.ndarray:
    """Return, by measure and zone, what brings its line's mean size to that with no work in effect.

    Work on a line's largest zones made its recorded failures smaller as well as fewer. The forecast
    takes that off, so it must not be in the size already.
    """
    zones, failures, times = record.treated, fleet.failures, np.ones(sizes.shape)
    if not len(zones):
        return times
    line, share, left = record.layout.frame.line[zones], shares[zones], record.left[-1]
    counts = np.zeros((len(fleet.lines), len(FAMILIES)))
    is_since = failures.day >= record.edge_days[0]
    np.add.at(counts, (failures.line, fleet.history.family(failures)), is_since)
    weight = (
        counts[line] / np.maximum(np.bincount(failures.line, minlength=len(counts)), 1)[line, None]
    )
    for measure, size in enumerate(sizes[:, zones, None]):
        idle, worked = (total_of(line, share_of(line, one) * size) for one in (share, share * left))
        change = np.divide(worked, idle, out=np.ones(idle.shape), where=idle > 0) - 1
        times[measure, zones] = 1 / (1 + (weight * change).sum(axis=1))
    return times


def _at_own_rates(fleet: Fleet, model: LineModel) -> LineModel:
    """Return the model with its sections' own rate, if they all have one and the log gives none."""
    if model.group.gives_rates or not (network := fleet.network):
        return model
    per_year = network.failure_rate[network.sections_of(fleet.lines[model.line].id)].sum()
    expected = expected_ahead([model], fleet.history.as_of, YEAR_AHEAD_DAYS).failures.sum()
    if not (per_year > 0 and expected > 0):
        return model
    return replace(model.scaled(per_year / expected, per_year / expected), has_own_rates=True)


def _with_feeders(
    fleet: Fleet, models: Mapping[int, LineModel], layout: ZoneLayout, feeders: Feeders
) -> dict[int, LineModel]:
    """Return the models of the lines with a network, which is calibrated to their next year."""
    own = [_at_own_rates(fleet, models[line]) for line in feeders.zones if line in models]
    if not own:
        return {}
    by_zone = np.zeros((3, len(layout.frame)))
    expected = expected_by_zone(own, fleet.history.as_of, YEAR_AHEAD_DAYS)
    for model, losses in zip(own, expected, strict=True):
        by_zone[:, layout.zones_of[model.line]] = losses
    faults, found = feeders.calibrated(by_zone[FAILURES], by_zone[MINUTES]), {}
    for model in own:
        sections = faults.network.sections_of(fleet.lines[model.line].id)
        zone = feeders.zone[sections] - layout.zones_of[model.line].start
        zones = model.zones and replace(model.zones, feeder=Feeder(faults, sections, zone))
        found[model.line] = replace(model, zones=zones)
    return found
