"""The three roles, as PostgreSQL's own grants. `guard` adds the rules that grants cannot state."""

import hashlib

import sqlalchemy as sa

from lineward.domain.roles import DISPATCHER, PLANNER, ROLES, VIEWER
from lineward.store import tables as t
from lineward.support.errors import InputError


def _adding(table: sa.Table) -> str:
    """The right to add a row, but not to choose its id or its state."""
    chosen = {"id", "version", "state", "merged_into"}
    return "INSERT (" + ", ".join(f'"{c.name}"' for c in table.c if c.name not in chosen) + ")"


_OURS = ", ".join(table.name for table in t.metadata.sorted_tables)
_OF_A_JOB = ", ".join(
    column.name
    for column in t.jobs.c
    if column.name not in ("id", "created_in", "plan_id", "schedule_id", "work", "action", "share")
)
_GRANTS = {
    VIEWER: [f"SELECT ON {_OURS}, alembic_version"],
    DISPATCHER: [
        # Leaving out `who` and `at` is what makes the server's own values the only possible ones.
        "INSERT (label, action, subject_id, token) ON changes",
        f"{_adding(t.interruptions)}, UPDATE ON interruptions",
        # A dispatcher adds these, and can undo that, but edits none.
        *(
            f"{_adding(table)}, UPDATE (state, version) ON {table.name}"
            for table in (t.lines, t.components, t.causes, t.remarks)
        ),
        # The guard keeps a dispatcher to jobs by hand, and to beginning and completing the others.
        f"{_adding(t.jobs)}, UPDATE ({_OF_A_JOB}) ON jobs",
        "USAGE ON " + ", ".join(f"{table.name}_id_seq" for table in t.metadata.sorted_tables),
    ],
    PLANNER: ["INSERT, UPDATE ON " + ", ".join(table.name for table in t.JOURNALLED)],
}


def run(connection: sa.Connection, statement: str, *names: str) -> None:
    """Run a statement with each {} replaced by a safely quoted name."""
    from psycopg import sql

    driver = connection.connection.driver_connection
    assert driver is not None
    driver.execute(sql.SQL(statement).format(*map(sql.Identifier, names)))


def group_names(connection: sa.Connection) -> dict[str, str]:
    """Roles belong to the whole server, so each database's carry its name."""
    name = str(connection.scalar(sa.text("SELECT current_database()")))
    if len(name.encode()) > 50:
        name = "lineward_" + hashlib.sha256(name.encode()).hexdigest()[:12]
    return {role: f"{name}_{role}" for role in ROLES}


def _exists(connection: sa.Connection, name: str) -> bool:
    query = sa.text("SELECT count(*) FROM pg_roles WHERE rolname = :name")
    return bool(connection.scalar(query, {"name": name}))


def are_set_up(connection: sa.Connection) -> bool:
    return _exists(connection, group_names(connection)[VIEWER])


def set_up(connection: sa.Connection) -> None:
    """Create the roles and give their rights. Running it again changes nothing."""
    groups, below = group_names(connection), None
    database, schema = connection.execute(
        sa.text("SELECT current_database(), current_schema()")
    ).one()
    for role, group in groups.items():
        if not _exists(connection, group):
            run(connection, "CREATE ROLE {} NOLOGIN", group)
        # Only whoever made the roles may nest them, and that need not be the tables' owner.
        nested = sa.text("SELECT pg_has_role(:group, :below, 'MEMBER')")
        if below and not connection.scalar(nested, {"group": group, "below": below}):
            run(connection, "GRANT {} TO {}", below, group)
        run(connection, f"REVOKE ALL ON {_OURS} FROM {{}}", group)
        for rights in _GRANTS[role]:
            run(connection, f"GRANT {rights} TO {{}}", group)
        below = group
    run(connection, "GRANT CONNECT ON DATABASE {} TO {}", database, groups[VIEWER])
    run(connection, "GRANT USAGE ON SCHEMA {} TO {}", schema, groups[VIEWER])


def assign(connection: sa.Connection, user: str, role: str | None) -> bool:
    """Give a user just this role, or none. Returns whether the user had to be created."""
    groups = group_names(connection)
    if user in groups.values() or len(user.encode()) > 63:
        raise InputError(f'"{user}" cannot be a user here. Choose another name.')
    new = not _exists(connection, user)
    if new and role is None:
        raise InputError(f'The server has no user "{user}". Check the name.')
    if new:
        run(connection, "CREATE ROLE {} LOGIN", user)
    for group in groups.values():
        run(connection, "REVOKE {} FROM {}", group, user)
    if role:
        run(connection, "GRANT {} TO {}", groups[role], user)
    return new


def members(connection: sa.Connection) -> dict[str, str]:
    """Each user's role."""
    roles = {group: role for role, group in group_names(connection).items()}
    query = sa.text(
        "SELECT u.rolname, g.rolname FROM pg_auth_members m JOIN pg_roles g ON g.oid = m.roleid "
        "JOIN pg_roles u ON u.oid = m.member WHERE u.rolcanlogin ORDER BY 1"
    )
    return {user: roles[group] for user, group in connection.execute(query) if group in roles}


def own_role(connection: sa.Connection) -> str:
    """The role that the server's grants give the connected user."""
    query = sa.text("SELECT has_any_column_privilege(:name, 'INSERT')")
    for role, table in ((PLANNER, t.plans), (DISPATCHER, t.interruptions)):
        if connection.scalar(query, {"name": table.name}):
            return role
    return VIEWER
