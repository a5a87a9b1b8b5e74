"""The remedies that the window offers each role are those that a server lets through."""

from contextlib import closing

from lineward.services.interruptions import checking
from lineward.services.workspace import open_workspace, undo
from lineward.views.notes.words import in_words
from logs import WRONG_YEAR, fill, row


def test_each_role_can_apply_and_undo_its_remedies(users):
    renewals = [row("South", 30 * n, work="yes") for n in range(1, 13)]
    with closing(open_workspace(users["planner"])) as planner:
        fill(planner, WRONG_YEAR, row("North", 50, cause="Tree-contact"), *renewals)
    for role, kinds in (
        ("dispatcher", ("future-end", "too-many-renewals")),
        ("planner", ("similar-causes",)),
    ):
        with closing(open_workspace(users[role])) as workspace:
            for kind in kinds:
                (finding,) = (one for one in checking.findings(workspace) if one.kind == kind)
                checking.mend(workspace, finding, in_words)
                assert finding not in checking.findings(workspace)
                undo(workspace)
                assert finding in checking.findings(workspace)
