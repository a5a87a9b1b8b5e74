"""The three roles, as PostgreSQL's own grants. `guard` adds the rules that grants cannot state."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import sqlalchemy as sa

from lineward.domain.roles import DISPATCHER, PLANNER, ROLES, VIEWER
from lineward.store import tables as t
from lineward.support.errors import InputError, StoreError


class _Right(NamedTuple):
    """On a table or a sequence, or on just one `column` of a table."""

    privilege: str
    relation: str
    column: str = ""


def _adding(table: sa.Table) -> list[_Right]:
    """Return the right to add a row, but not to choose its id or its state."""
    chosen = {"id", "version", "state", "merged_into"}
    return [_Right("INSERT", table.name, c.name) for c in table.c if c.name not in chosen]


_OURS = [table.name for table in t.metadata.sorted_tables]
_ADDED_ONLY = (t.lines, t.components, t.causes, t.remarks)
_FIXED_IN_A_JOB = ("id", "created_in", "plan_id", "schedule_id", "work", "action", "share")
_FITTED_BY_A_JOB = ("device", "earlier_device", "device_since", "proposed", "version")
_RIGHTS = {
    VIEWER: {_Right("SELECT", name) for name in (*_OURS, "alembic_version")},
    DISPATCHER: {
        # Leaving out `who` and `at` is what makes the server's own values the only possible ones.
        *(_Right("INSERT", "changes", name) for name in ("label", "action", "subject_id", "token")),
        *_adding(t.interruptions),
        _Right("UPDATE", "interruptions"),
        # A dispatcher adds these, and can undo that, but edits none.
        *(right for table in _ADDED_ONLY for right in _adding(table)),
        *(_Right("UPDATE", one.name, c) for one in _ADDED_ONLY for c in ("state", "version")),
        # The guard keeps a dispatcher to jobs by hand, and to beginning and completing the others.
        *_adding(t.jobs),
        *(_Right("UPDATE", "jobs", c.name) for c in t.jobs.c if c.name not in _FIXED_IN_A_JOB),
        # It lets these change only with the record of a job that fits a device.
        *(_Right("UPDATE", "sections", name) for name in _FITTED_BY_A_JOB),
        *(_Right("USAGE", f"{name}_id_seq") for name in _OURS),
    },
    PLANNER: {_Right(may, table.name) for table in t.JOURNALLED for may in ("INSERT", "UPDATE")},
}
_RIGHTS_HELD = """
    SELECT privilege_type, relname, name, pg_get_userbyid(grantor)
    FROM pg_class c, LATERAL (
        SELECT '' AS name, relacl AS acl
        UNION ALL SELECT attname, attacl FROM pg_attribute
            WHERE attrelid = c.oid AND NOT attisdropped
    ) parts, aclexplode(acl)
    WHERE pg_table_is_visible(c.oid) AND pg_get_userbyid(grantee) = :group
"""
# From PostgreSQL 16, a membership may give only the right to administer a role, and none of the
# role's own rights. Older servers lack those two columns.
_MEMBERSHIPS = """
    SELECT u.rolname, g.rolname, grantor.rolname, admin_option, u.rolcanlogin, coalesce(
        (to_jsonb(m) ->> 'inherit_option')::boolean OR (to_jsonb(m) ->> 'set_option')::boolean, true
    )
    FROM pg_auth_members m JOIN pg_roles g ON g.oid = m.roleid JOIN pg_roles u ON u.oid = m.member
        LEFT JOIN pg_roles grantor ON grantor.oid = m.grantor
    ORDER BY 1
"""


class _Membership(NamedTuple):
    member: str
    group: str
    grantor: str | None
    is_admin: bool
    can_log_in: bool
    gives_rights: bool


def run(connection: sa.Connection, statement: str, *names: str) -> None:
    """Run a statement with each {} replaced by a safely quoted name."""
    from psycopg import sql

    driver = connection.connection.driver_connection
    assert driver is not None
    driver.execute(sql.SQL(statement).format(*map(sql.Identifier, names)))


def group_names(connection: sa.Connection) -> dict[str, str]:
    """Return each role's name on the server. Roles are server-wide, so it has the database's."""
    name = str(connection.scalar(sa.text("SELECT current_database()")))
    if len(name.encode()) > 50:
        name = "lineward_" + hashlib.sha256(name.encode()).hexdigest()[:12]
    return {role: f"{name}_{role}" for role in ROLES}


def _exists(connection: sa.Connection, name: str) -> bool:
    query = sa.text("SELECT count(*) FROM pg_roles WHERE rolname = :name")
    return bool(connection.scalar(query, {"name": name}))


def are_set_up(connection: sa.Connection) -> bool:
    return _exists(connection, group_names(connection)[VIEWER])


def _attempt(connection: sa.Connection, statement: str, *names: str) -> None:
    """Grant or revoke, if this user may. The caller must read the result back.

    Without the right to, PostgreSQL sometimes refuses and sometimes only warns.
    """
    from psycopg.errors import InsufficientPrivilege

    with suppress(InsufficientPrivilege), connection.begin_nested():
        run(connection, statement, *names)


def _refusal(fault: str, who_can: Iterable[str | None], step: str) -> StoreError:
    names = [f'"{name}"' for name in sorted(set(filter(None, who_can)))]
    who = " or ".join([*names, "a superuser"])
    return StoreError(f"{fault}, so nothing was changed. Ask {who} to {step}.")


def require_administrator(connection: sa.Connection) -> None:
    """Refuse all but the tables' owner, a creator of roles, and an administrator of our roles."""
    query = """
        SELECT current_user, pg_get_userbyid(relowner),
            rolcreaterole OR pg_has_role(relowner, 'USAGE')
        FROM pg_roles, pg_class c WHERE rolname = current_user AND c.oid = 'changes'::regclass
    """
    user, owner, may = connection.execute(sa.text(query)).one()
    ours = group_names(connection).values()
    admins = [one.member for one in _memberships(connection) if one.group in ours and one.is_admin]
    if not may and user not in admins:
        raise _refusal("Your role does not allow this", [owner, *admins], "do it")


def set_up(connection: sa.Connection, *, upgrading: bool = False) -> None:
    """Create the roles and give their rights. Running it again changes nothing.

    A further right that someone else gave a role is refused, but does not hold up an upgrade.
    """
    groups, below = group_names(connection), None
    for role, group in groups.items():
        if not _exists(connection, group):
            run(connection, "CREATE ROLE {} NOLOGIN", group)
        if below:
            _join(connection, group, below)
        surplus = _give_rights(connection, group, _RIGHTS[role])
        if surplus and not upgrading:
            right = min(surplus)
            fault = f"The role {group} has a right too many, {right.privilege} on {right.relation}"
            raise _refusal(fault, [surplus[right]], "revoke it")
        below = group
    _let_in(connection, groups[VIEWER])


def _rights_held(connection: sa.Connection, group: str) -> dict[_Right, str]:
    """Return each right that was given to the group itself, with who gave it."""
    rows = connection.execute(sa.text(_RIGHTS_HELD), {"group": group})
    return {_Right(*right): grantor for *right, grantor in rows}


def _give_rights(connection: sa.Connection, group: str, wanted: set[_Right]) -> dict[_Right, str]:
    """Grant the `wanted` rights, and revoke the group's others on Lineward's tables.

    Return those that could not be revoked, with their grantors.
    """
    if _rights_held(connection, group).keys() == wanted:
        return {}
    _attempt(connection, f"REVOKE ALL ON {', '.join(_OURS)} FROM {{}}", group)
    by_relation = defaultdict(list)
    for privilege, relation, column in sorted(wanted):
        by_relation[relation].append(f'{privilege} ("{column}")' if column else privilege)
    for relation, privileges in by_relation.items():
        _attempt(connection, f"GRANT {', '.join(privileges)} ON {{}} TO {{}}", relation, group)
    held = _rights_held(connection, group)
    if missing := wanted - held.keys():
        right = min(missing)
        query = "SELECT pg_get_userbyid(relowner) FROM pg_class WHERE oid = to_regclass(:name)"
        owner = connection.scalar(sa.text(query), {"name": right.relation})
        fault = f"You cannot give the role {group} its right to {right.privilege} {right.relation}"
        raise _refusal(fault, [owner], "set the roles up")
    return {right: held[right] for right in held.keys() - wanted if right.relation in _OURS}


def _let_in(connection: sa.Connection, group: str) -> None:
    """Give the right to connect to the database, and to use its schema."""
    for privilege, kind, catalogue in (
        ("CONNECT", "database", "datname, pg_get_userbyid(datdba) FROM pg_database WHERE datname"),
        ("USAGE", "schema", "nspname, pg_get_userbyid(nspowner) FROM pg_namespace WHERE nspname"),
    ):
        name, owner = connection.execute(sa.text(f"SELECT {catalogue} = current_{kind}()")).one()
        _attempt(connection, f"GRANT {privilege} ON {kind} {{}} TO {{}}", name, group)
        held = sa.text(f"SELECT has_{kind}_privilege(:group, current_{kind}(), '{privilege}')")
        if not connection.scalar(held, {"group": group}):
            fault = f"You cannot let the role {group} into the {kind} {name}"
            raise _refusal(fault, [owner], f"grant it {privilege}")


def _memberships(connection: sa.Connection) -> list[_Membership]:
    return [_Membership(*row) for row in connection.execute(sa.text(_MEMBERSHIPS))]


def _held_by(connection: sa.Connection, member: str) -> list[_Membership]:
    """Return the member's own memberships that give it a role's rights, one for each grantor."""
    return [one for one in _memberships(connection) if one.member == member and one.gives_rights]


def _join(connection: sa.Connection, member: str, group: str) -> None:
    def has_joined() -> bool:
        return any(one.group == group for one in _held_by(connection, member))

    if not has_joined():
        _attempt(connection, "GRANT {} TO {}", group, member)
    if not has_joined():
        admins = (
            one.member for one in _memberships(connection) if one.group == group and one.is_admin
        )
        raise _refusal(f'You cannot give "{member}" the role {group}', admins, "do this")


def _leave(connection: sa.Connection, user: str, groups: set[str]) -> None:
    """Take a user out of the groups, naming each grantor.

    From PostgreSQL 16, a plain REVOKE takes away only what the same administrator granted.
    """
    for one in _held_by(connection, user):
        if one.group in groups and one.grantor:
            _attempt(connection, "REVOKE {} FROM {} GRANTED BY {}", one.group, user, one.grantor)
        elif one.group in groups:  # Older servers let a grantor be dropped.
            _attempt(connection, "REVOKE {} FROM {}", one.group, user)
    for one in _held_by(connection, user):
        if one.group in groups:
            fault = f'You cannot take the role {one.group} from "{user}", since another granted it'
            raise _refusal(fault, [one.grantor], "do this")


def _require_no_other_way(
    connection: sa.Connection, user: str, barred: set[str], ours: set[str]
) -> None:
    """Refuse if the user still has a barred role as a member of some group that is not ours."""
    ways = [(one, one) for one in _held_by(connection, user) if one.group not in ours]
    while ways:
        first, last = ways.pop()
        if last.group in barred:
            fault = f'"{user}" would keep the role {last.group} as a member of "{first.group}"'
            raise _refusal(fault, [first.grantor], "end that membership first")
        ways += [(first, one) for one in _held_by(connection, last.group)]


def assign(connection: sa.Connection, user: str, role: str | None) -> bool:
    """Give a user just this role, or none. Returns whether the user had to be created."""
    groups = group_names(connection)
    ours = set(groups.values())
    if user in ours or len(user.encode()) > 63:
        raise InputError(f'"{user}" cannot be a user here. Choose another name.')
    new = not _exists(connection, user)
    if new and role is None:
        raise InputError(f'The server has no user "{user}". Check the name.')
    if new:
        run(connection, "CREATE ROLE {} LOGIN", user)
    _leave(connection, user, {group for other, group in groups.items() if other != role})
    if role:
        _join(connection, user, groups[role])
    higher = ROLES[ROLES.index(role) + 1 :] if role else ROLES
    _require_no_other_way(connection, user, {groups[one] for one in higher}, ours)
    return new


def members(connection: sa.Connection) -> dict[str, str]:
    """Return each user's role: the highest, if there are several."""
    users = [one for one in _memberships(connection) if one.can_log_in and one.gives_rights]
    groups = group_names(connection).items()
    found = {one.member: role for role, group in groups for one in users if one.group == group}
    return dict(sorted(found.items()))


def own_role(connection: sa.Connection) -> str:
    """Return the role that the server's grants give the connected user."""
    query = sa.text("SELECT has_any_column_privilege(:name, 'INSERT')")
    for role, table in ((PLANNER, t.plans), (DISPATCHER, t.interruptions)):
        if connection.scalar(query, {"name": table.name}):
            return role
    return VIEWER
