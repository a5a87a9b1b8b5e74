"""Sharing a database: connecting to a server, copying to and from it, and its roles."""

from collections.abc import Mapping
from contextlib import closing

from lineward.domain.roles import ROLES
from lineward.services.workspace import Workspace, exists, open_workspace
from lineward.store import backups, copying, grants, opening, server
from lineward.support.errors import InputError, Progress, StoreError, no_progress
from lineward.support.text.advice import advice


def connect(
    host: str, port: int | None, name: str, user: str, password: str, **options: str
) -> Workspace:
    """Open a server's database. An empty one is set up."""
    location = server.address(host, port, name, user, password, **options)
    return open_workspace(location, create=True)


def keep_password(workspace: Workspace, password: str) -> bool:
    """Keep a password, or return False if the system has no safe keyring that works."""
    return server.keep_password(workspace.name, password)


def copy(workspace: Workspace, location: str, progress: Progress = no_progress) -> dict[str, int]:
    """Copy everything to a new file or an empty database, checked. Returns each table's rows."""
    path = opening.file_path(location)
    if path is not None and not exists(location):
        return backups.copy_to_file(workspace.database, path, progress)
    with closing(opening.open_database(location, create=True)) as target:
        return copying.copy_all(workspace.database, target, progress)


def set_roles(
    workspace: Workspace, wanted: Mapping[str, str | None]
) -> tuple[dict[str, str], list[str]]:
    """Set the roles up and assign them. Return every user's role, and the users just created."""
    if workspace.path:
        raise StoreError(
            "Roles need a PostgreSQL server. Copy this database to one"
            + advice(window=".", command=" with `lineward copy`.")
        )
    if wrong := [role for role in wanted.values() if role not in (None, *ROLES)]:
        raise InputError(f'"{wrong[0]}" is not a role. The roles are: {", ".join(ROLES)}.')
    with workspace.database.write() as connection:
        grants.require_administrator(connection)
        grants.set_up(connection)
        created = [user for user, role in wanted.items() if grants.assign(connection, user, role)]
        return grants.members(connection), created
