"""Keeping the list of actions: editing, importing and exporting it, and the examples."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from lineward.domain.register.actions import Action, checked_action
from lineward.domain.register.lines import Cause
from lineward.exchange.export.writers import save_table
from lineward.exchange.files.sheets import open_file
from lineward.exchange.options import ImportOptions
from lineward.exchange.rows import action_files
from lineward.exchange.rows.reader import Reading
from lineward.services.imports.importing import Imported
from lineward.services.lines.register import listing
from lineward.services.workspace import Changed, Workspace
from lineward.store import journal, log, records
from lineward.store import tables as t
from lineward.support.disk.folders import shipped
from lineward.support.errors import LinewardError
from lineward.support.text.formats import count

EXAMPLES = "examples"
"""Stands for the shipped examples wherever a file of actions is asked for."""
_LISTED = 10


def read_file(
    workspace: Workspace | None, source: Path | str, options: ImportOptions | None = None
) -> tuple[list[Action], Reading]:
    """Read a file's sound actions, checked against the database's causes. Nothing is stored."""
    options = options or ImportOptions()
    path = shipped("resources", "example_actions.csv") if str(source) == EXAMPLES else Path(source)
    causes = listing(workspace, Cause) if workspace else []
    actions, reading = action_files.read_actions(open_file(path, options.encoding), options, causes)
    if not actions and not reading.rejected:
        raise LinewardError(f"{path.name} lists no actions. Put a row under its header for each.")
    return actions, reading


class ActionFile(NamedTuple):
    actions: list[Action]
    notes: list[str]


def from_file(workspace: Workspace | None, source: Path | str) -> ActionFile:
    """Return a file's actions and the notes on it. One bad row refuses the whole file."""
    actions, reading = read_file(workspace, source)
    if reading.rejected:
        rows = [f"Row {bad.row}, {bad.reason}" for bad in reading.rejected[:_LISTED]]
        lead = f"{count(len(reading.rejected), 'action')} in {Path(source).name} cannot be used"
        raise LinewardError("\n".join([f"{lead}, so none is. Mend the file.", *rows]))
    return ActionFile(actions, reading.notes)


def compare(workspace: Workspace, actions: Sequence[Action]) -> Imported:
    """Return what storing these actions would add, update and leave as it is."""
    return _counted(_over(listing(workspace, Action), actions), len(actions))


def store(workspace: Workspace, actions: Sequence[Action], label: str) -> Imported:
    """Add the actions, and update those of the same name, as one undo step."""
    with workspace.edit(label, journal.IMPORT) as edit:
        changed = _over(records.load(edit.connection, Action), actions)
        for action in changed:
            records.save(edit, action)
    return replace(_counted(changed, len(actions)), saved=True)


def _over(stored: Sequence[Action], actions: Sequence[Action]) -> list[Action]:
    """Return the actions that are new or differ, each with the id of the one that it replaces."""
    known = {action.key: action for action in stored}
    matched = [
        replace(new, id=old.id, version=old.version) if (old := known.get(new.key)) else new
        for new in actions
    ]
    return [action for action in matched if action != known.get(action.key)]


def _counted(changed: Sequence[Action], given: int) -> Imported:
    updated = sum(bool(action.id) for action in changed)
    return Imported(len(changed) - updated, updated, given - len(changed))


def import_file(workspace: Workspace, path: Path) -> Changed:
    actions, notes = from_file(workspace, path)
    label = f"Import {path.name}"
    done = store(workspace, actions, label)
    said = f"Imported {count(done.imported, 'new action')}; {done.updated} updated."
    return Changed(label, message=" ".join([said, *notes]))


def add_examples(workspace: Workspace) -> Changed:
    """Add the examples that the list lacks. The planner's own actions stay as they are."""
    known = {action.key for action in listing(workspace, Action)}
    new = [action for action in from_file(None, EXAMPLES).actions if action.key not in known]
    store(workspace, new, "Add the example actions")
    return Changed("Add the example actions", message=f"Added {count(len(new), 'example action')}.")


def save(workspace: Workspace, action: Action) -> Changed:
    """Add or edit an action. Its past work and its jobs follow a change of name."""
    with workspace.edit("") as edit:
        action = checked_action(action, records.load(edit.connection, Cause))
        edit.label = f"{'Edit' if action.id else 'Add'} action {action.name}"
        former = records.get(edit.connection, Action, action.id) if action.id else action
        saved = records.save(edit, action)
        for table in (t.interruptions, t.jobs) if former.name != action.name else ():
            ids = log.ids_by_action(edit.connection, table, former.name)
            edit.update(table, {row_id: {"action": action.name} for row_id in ids})
    return Changed(edit.label, saved)


def confirm(workspace: Workspace, actions: Sequence[Action]) -> Changed:
    """Take these examples' figures as the planner's own."""
    with workspace.edit(f"Confirm {count(len(actions), 'action')}") as edit:
        for action in actions:
            records.save(edit, replace(action, example=False))
    return Changed(edit.label)


def export(actions: Sequence[Action], path: Path) -> None:
    """Write a file that imports again unchanged."""
    save_table(path, action_files.COLUMNS, action_files.action_rows(actions))
