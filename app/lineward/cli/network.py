"""The `network` command and its report."""

import argparse
import math
from typing import Any

from lineward.analysis.network.indices import ExpectedIndices
from lineward.cli.context import Result, line_id, opened
from lineward.cli.network_flags import RULE_FLAGS
from lineward.cli.output import tell
from lineward.services.network.indices import BySource, NetworkOutlook, network_outlook
from lineward.services.workspace import Workspace
from lineward.support.document import Document, Text, is_caution
from lineward.support.errors import NoEstimateError, Progress
from lineward.views.network import indices as view


def _outlook(workspace: Workspace, args: argparse.Namespace, progress: Progress) -> NetworkOutlook:
    overrides = {key: getattr(args, key) for key in RULE_FLAGS}
    line = line_id(workspace, args)
    outlook = network_outlook(workspace, line, args.as_of, args.place, progress, overrides)
    if outlook is None:
        raise NoEstimateError(view.no_network())
    return outlook


def run_network(args: argparse.Namespace, progress: Progress) -> Result:
    with opened(args) as workspace:
        outlook = _outlook(workspace, args, progress)
    if len(outlook.without_rates) == len(outlook.lines):
        raise NoEstimateError(view.no_rates(outlook))
    document = view.document(outlook)
    if not args.json:
        closing = [f"Data: {document.data}", *(f"Assumed: {note}" for note in document.assumed)]
        return Result({}, [*document.blocks, *map(Text, closing)])
    cautions = [block.text for block in document.blocks if is_caution(block)]
    for caution in cautions:
        tell(caution)
    return Result(_outlook_json(outlook) | {"cautions": cautions}, [])


def network_report(workspace: Workspace, args: argparse.Namespace, progress: Progress) -> Document:
    return view.report(_outlook(workspace, args, progress))


def _indices_json(indices: ExpectedIndices) -> dict[str, Any]:
    return indices._asdict() | {"caidi_min": indices.caidi_min}


def _sources_json(found: BySource) -> dict[str, Any]:
    alone = {"own_rates": found.own_rates, "calibrated": found.calibrated}
    return _indices_json(found.used) | {
        key: None if math.isnan(one.ens_mwh) else _indices_json(one) for key, one in alone.items()
    }


def _outlook_json(outlook: NetworkOutlook) -> dict[str, Any]:
    values = _sources_json(outlook.total) | {
        "lines": [
            {"line": outlook.line_names[key]} | _sources_json(found)
            for key, found in outlook.lines.items()
        ],
        "load_points": [
            {"line": point.line, "node": point.node} | _indices_json(point.indices)
            for point in outlook.load_points
        ],
        "without_rates": outlook.without_rates,
    }
    if outlook.place:
        values["sites"] = [
            {
                "line": site.line,
                "section": site.section,
                "customer_minutes_avoided": site.customer_minutes,
                "customer_interruptions_avoided": site.customers,
                "allowed": site.allowed,
            }
            for site in outlook.sites
        ]
    return values
