"""The `check` command."""

import argparse
from typing import Any

from lineward.cli.context import Result, opened
from lineward.domain.log.findings import ByHand, Finding
from lineward.services.interruptions import checking
from lineward.services.workspace import Changed, Workspace
from lineward.support.document import Text
from lineward.support.errors import LinewardError, Progress
from lineward.views.interruptions import findings as words
from lineward.views.notes.words import in_words, title_of

_NEXT_STEP = "--mend ID applies a remedy, and --dismiss ID dismisses a finding for good."


def finding_json(finding: Finding) -> dict[str, Any]:
    """Return a finding as JSON. Scripts rely on these keys, so none may be removed or changed."""
    return {
        "kind": finding.kind,
        "line": finding.line,
        "message": words.message(finding),
        "id": finding.id,
        "title": title_of(finding.note),
        "distorts": finding.distorts,
        "remedy": in_words(finding.remedy.label),
        "automatic": not isinstance(finding.remedy, ByHand),
    }


def run_check(args: argparse.Namespace, progress: Progress) -> Result:
    """List the log's findings. The command exits with 0 whether or not there are any."""
    with opened(args) as workspace:
        done = _act(workspace, args)
        found = checking.findings(workspace, args.as_of, dismissed=args.dismissed)
    blocks = words.listing(found, dismissed=args.dismissed)
    if done:
        blocks.insert(0, Text(f"{done}."))
    if found and not (args.dismissed or args.as_of):
        blocks.append(Text(_NEXT_STEP, "note"))
    values = {"findings": list(map(finding_json, found)), "done": done.label if done else None}
    return Result(values, blocks)


def _act(workspace: Workspace, args: argparse.Namespace) -> Changed | None:
    finding_id = args.mend or args.dismiss or args.bring_back
    if not finding_id:
        return None
    if args.as_of:
        raise LinewardError("A finding is mended or dismissed as it is now. Leave out --as-of.")
    finding = checking.find(workspace, finding_id, dismissed=bool(args.bring_back))
    if args.mend:
        return checking.mend(workspace, finding, in_words)
    return checking.set_dismissed(workspace, finding, bool(args.dismiss), title_of(finding.note))
