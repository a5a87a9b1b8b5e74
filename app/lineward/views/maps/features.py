"""The map's lines, zones, faults and jobs with their figures, for other programs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from lineward.analysis.fleet.mapping.tallies import point_of, sites_of
from lineward.domain.register.causes import FAMILIES
from lineward.exchange.export.geodata import Feature
from lineward.support import clock
from lineward.support.geo import in_degrees
from lineward.support.palette import LIGHT
from lineward.support.text.formats import rounded
from lineward.views.maps.scene import Scene
from lineward.views.work import job_words


def features(scene: Scene) -> Iterator[Feature]:
    """Yield every layer, whichever are shown. GIS projects rely on the names of the properties."""
    simulated = {"simulated": True} if scene.atlas.fleet.simulated else {}
    lines, zones = (replace(scene, wants_zones=wanted) for wanted in (False, True))
    of_zones = _stretches(zones) if zones.tally.by_zone else ()
    for layer in (_stretches(lines), of_zones, _faults(scene), _jobs(scene)):
        yield from (one._replace(properties=one.properties | simulated) for one in layer)


def _known(value: Any, digits: int = 9) -> float | int | None:
    if np.isnan(value):
        return None
    return int(value) if value == int(value) else rounded(float(value), digits)


def _stretches(scene: Scene) -> Iterator[Feature]:
    tally, routes, (looks, look, _) = scene.tally, scene.atlas.routes, scene.colours
    order = np.argsort(tally.stretches.of_span, kind="stable")
    spans = np.split(order, np.cumsum(np.bincount(tally.stretches.of_span)))
    for at in np.flatnonzero(scene.shown & tally.has_figures).tolist():
        line, zone = scene.atlas.fleet.lines[tally.stretches.line[at]], tally.zone_name(at)
        properties = {
            "line": line.name,
            **({"zone": zone} if zone else {"length_km": line.length_km}),
            "district": line.district or None,
            "first_day": clock.from_day_number(scene.period.first).isoformat(),
            "last_day": clock.from_day_number(scene.period.end - 1).isoformat(),
            "failures": _known(tally.failures[at]),
            "customer_minutes": _known(tally.customer_minutes[at]),
            "main_cause": scene.main_cause(at) or None,
            "expected_failures": _known(scene.expected[0, at], 4),
            "expected_customer_minutes": _known(scene.expected[1, at], 4),
            "jobs": len(scene.jobs_on[at]),
        }
        own = looks[max(look[at], 0)]
        name, colour = f"{line.name}: {zone}" if zone else line.name, LIGHT.heat[own.level]
        shape = routes.spans[spans[at]]
        yield Feature("zone" if zone else "line", name, shape, properties, own.colour or colour)


def _faults(scene: Scene) -> Iterator[Feature]:
    fleet, failures = scene.atlas.fleet, scene.atlas.fleet.failures[scene.faults]
    points, is_near = (one[scene.faults] for one in scene.atlas.failure_points)
    positions, family, families = in_degrees(points), fleet.history.family(failures), [*FAMILIES]
    for at, line in enumerate(failures.line.tolist()):
        start = clock.moment_of(failures.day[at])
        properties = {
            "line": fleet.lines[line].name,
            "start": start.isoformat(),
            "duration_min": _known(failures.duration_min[at]),
            "cause": fleet.register.causes_by_id[failures.cause[at]].name
            if failures.cause[at]
            else None,
            "family": families[family[at]],
            "device": fleet.devices.get((line, int(failures.device[at]))),
            "customers": _known(failures.customers[at]),
            "customer_minutes": _known(failures.customer_minutes[at]),
            "approximate": bool(is_near[at]),
        }
        name = f"Fault of {start:%Y-%m-%d}{' (approximate)' if is_near[at] else ''}"
        yield Feature("fault", name, positions[at], properties)


def _jobs(scene: Scene) -> Iterator[Feature]:
    for one in scene.own_jobs:
        if (point := point_of(scene.atlas, one)) is None:
            continue
        title = job_words.stored_title(one)
        properties = {
            "line": one.line.name,
            "job": one.job.id or None,
            "work": title,
            "zones": one.job.zones or None,
            "place": one.job.location or None,
            "first_day": one.first_day.isoformat(),
            "last_day": one.last_day.isoformat(),
            "crew": one.job.crew,
            "cost": one.job.cost,
            "approximate": not len(sites_of(scene.atlas, one)),
        }
        yield Feature("job", f"{one.line.name}: {title}", in_degrees(point), properties)
