"""Work on part of a line: the zones that a job treats, and the devices that it fits.

The model's formula holds for each zone, and a line is the sum of its zones:

    left[line, kind] = Σ over zones of share · times · Π(1 − reduction · coverage)

`share` is the zone's share of the line's failures, minutes or customers. `times` is what new
devices leave of the minutes and the customers in each of its faults.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from lineward.analysis.effects.past_jobs import PastJobs
from lineward.analysis.model.kinds import Prevention, left_by_work
from lineward.analysis.model.line import LineModel
from lineward.analysis.model.zones import CUSTOMERS, MINUTES, Zones
from lineward.analysis.network.tree import Change
from lineward.analysis.network.variants import variant_losses
from lineward.support.floats import TINY


def on_zones(work: PastJobs, zones: Mapping[int, Zones]) -> PastJobs:
    """Return the work on these lines with each zone as a line, numbered on from line to line.

    A job that names no known zone has its share of every one. A zone that is named is all treated.
    """
    first = dict(zip(zones, np.cumsum([0, *map(len, zones.values())]).tolist(), strict=False))
    rows = []
    for (line, day, share), names in zip(work.rows(), work.zones_by_job, strict=True):
        if own := zones.get(line):
            named = own.numbers(names)
            treated = named or range(len(own))
            rows += [(first[line] + zone, day, 1.0 if named else share) for zone in treated]
    return PastJobs.of(rows)


def has_zone_work(models: Sequence[LineModel], work: Sequence[Prevention]) -> np.ndarray:
    """Return, by line, whether work or new devices have set some of its zones apart."""
    jobs = (one.treatment.work for one in work)
    named = {line for one in jobs if one.zones for line in one.line[one.names_zones].tolist()}
    return np.array(
        [bool(one.zones and (one.line in named or one.zones.resizings)) for one in models], bool
    )


def left_in_zones(
    models: Sequence[LineModel], work: Sequence[Prevention], edge_days: np.ndarray
) -> Iterator[np.ndarray]:
    """Yield, for each kind, the terms of the sum by measure, zone and period.

    The lines all have zones, which are laid end to end.
    """
    zones = {one.line: one.zones for one in models if one.zones}
    shares = np.concatenate([one.shares for one in zones.values()], axis=1)
    times = np.concatenate([_mean_times(one, edge_days) for one in zones.values()], axis=1)
    work = [one.of(on_zones(one.treatment.work, zones)) for one in work]
    every_zone, kinds = np.arange(shares.shape[1]), models[0].group.kinds
    for kind, left in enumerate(left_by_work(work, kinds, every_zone, edge_days)):
        yield shares[:, :, kind, None] * times * left


def first_zones(models: Sequence[LineModel]) -> np.ndarray:
    """Return the number of each line's first zone, where they are laid end to end."""
    return np.cumsum([0, *(len(one.zones or ()) for one in models)])[:-1]


def _mean_times(zones: Zones, edge_days: np.ndarray) -> np.ndarray:
    """Return `times` by measure, zone and period."""
    days = [-np.inf, *(one.day for one in zones.resizings)]
    times = [np.ones((3, len(zones))), *(one.times for one in zones.resizings)]
    return np.asarray(np.stack(times, axis=2) @ time_shares(days, edge_days))


def time_shares(from_days: Sequence[float], edge_days: np.ndarray) -> np.ndarray:
    """Return, by rising day and by period, the share of the period from that day to the next."""
    days = np.array([*from_days, np.inf])[:, None]
    return np.asarray(np.diff(np.clip(edge_days, days[:-1], days[1:])) / np.diff(edge_days))


def device_times(variants: Sequence[tuple[Zones, Sequence[Change]]]) -> list[np.ndarray]:
    """Return `times` by measure and zone, for each line with its own changes of devices alone."""
    feeders = [zones.feeder for zones, _ in variants if zones.feeder]
    if not feeders:
        return []
    faults = feeders[0].faults
    line_ids = faults.network.line_id[[feeder.sections[0] for feeder in feeders]].tolist()
    changed = [(line, changes) for line, (_, changes) in zip(line_ids, variants, strict=True)]
    losses, found = faults.losses(), []
    for (zones, _), feeder, after in zip(
        variants, feeders, variant_losses(faults, changed), strict=True
    ):
        times = np.ones((3, len(zones)))
        for measure, whole, own in (
            (MINUTES, losses.customer_minutes, after[0]),
            (CUSTOMERS, losses.customers, after[1]),
        ):
            before = np.bincount(feeder.zone, whole[feeder.sections], len(zones))
            now = np.bincount(feeder.zone, own, len(zones))
            np.divide(now, before, out=times[measure], where=before > 0)
        found.append(times)
    return found


def with_devices(
    models: Sequence[LineModel], changes: Mapping[int, Sequence[Change]]
) -> list[LineModel]:
    """Return the models as they will be once these devices are fitted, by line."""
    fitted = {one.line: one.zones for one in models if one.zones and changes.get(one.line)}
    variants = [(zones, changes[line]) for line, zones in fitted.items()]
    if not variants or not (feeder := variants[0][0].feeder):
        return list(models)
    times = dict(zip(fitted, device_times(variants), strict=True))
    faults = feeder.faults.with_changes([one for _, own in variants for one in own])

    def changed(model: LineModel) -> LineModel:
        if not (zones := model.zones) or not zones.feeder:
            return model
        shares = zones.shares * times.get(model.line, np.ones((3, 1)))[..., None]
        left = shares.sum(axis=1)
        return replace(
            model,
            customer_minutes=model.customer_minutes * left[MINUTES],
            customers=model.customers * left[CUSTOMERS],
            zones=replace(
                zones,
                shares=shares / np.maximum(left[:, None], TINY),
                feeder=zones.feeder._replace(faults=faults),
            ),
        )

    return list(map(changed, models))
