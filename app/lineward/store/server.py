"""Connecting to PostgreSQL. A password is used, or kept in the system keyring, and never shown."""

import ipaddress
from contextlib import suppress
from functools import partial
from typing import Any

import sqlalchemy as sa

from lineward.store import tables
from lineward.store.database import Database
from lineward.support.errors import StoreError
from lineward.support.text.advice import advice

_KEYRING_SERVICE = "Lineward"
_SECRETS = ("password", "sslpassword")
# A dead network must fail a save within seconds, not after the system's own quarter of an hour.
_PATIENCE = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 3,
    "keepalives_count": 3,
    "tcp_user_timeout": 15_000,
}
# The server keeps these, so they hold whatever system the client runs. By itself it would wait two
# hours for a computer that has gone. A write shortens the last one.
_SERVERS_PATIENCE = {
    "tcp_keepalives_idle": 10,
    "tcp_keepalives_interval": 3,
    "tcp_keepalives_count": 3,
    "tcp_user_timeout": 30_000,
    "idle_in_transaction_session_timeout": 600_000,
}
# The tables may lie in the owner's own schema, which is on nobody else's path. A path that was set
# by hand is respected.
_OUR_SCHEMA = """
    SELECT quote_ident(nspname) FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relname IN ('alembic_version', 'changes', 'interruptions') AND relkind = 'r'
        AND relpersistence = 'p'
        AND (nspname = ANY (current_schemas(false))
            OR (SELECT source FROM pg_settings WHERE name = 'search_path')
                IN ('default', 'session'))
    GROUP BY nspname HAVING count(*) = 3
    ORDER BY array_position(current_schemas(false), nspname), min(c.oid) LIMIT 1
"""


def _parsed(location: str) -> sa.URL:
    try:
        url = sa.make_url(location)
    except (sa.exc.ArgumentError, ValueError):
        url = None
    # An unescaped @ would leave part of the password in the host, which messages show.
    if (
        url is None
        or "@" in f"{url.host}{url.database}"
        or not url.drivername.startswith("postgres")
    ):
        raise StoreError(
            "The database URL cannot be used. Write it as postgresql://user@host:5432/name, and "
            "any @, : or / in a password as %40, %3A or %2F."
        )
    return url


def shown(location: str) -> str:
    """Return the URL without its secrets."""
    url = _parsed(location)
    bare = sa.URL.create(
        "postgresql", url.username, None, url.host, url.port, url.database, url.query
    )
    return bare.difference_update_query(_SECRETS).render_as_string()


def address(
    host: str, port: int | None, name: str, user: str, password: str, **options: str
) -> str:
    """Build a server's URL. `options` are libpq's; blanks and its own default are left out."""
    given = {key: value for key, value in options.items() if value not in ("", "prefer")}
    url = sa.URL.create(
        "postgresql", user or None, password or None, host or None, port, name, given
    )
    return url.render_as_string(hide_password=False)


def connect(location: str) -> Database:
    """Connect to a server. With no password in the URL or the keyring, libpq reads its files."""
    url, name = _parsed(location).set(drivername="postgresql+psycopg"), shown(location)
    if url.password is None and url.username and "password" not in url.query:
        url = url.set(password=_stored_password(name))
    options: dict[str, Any] = {
        key: value for key, value in _PATIENCE.items() if key not in url.query
    }
    # Without this, text from a database that declares no encoding would arrive as bytes.
    options |= {"client_encoding": "utf8"}
    try:
        engine = sa.create_engine(
            url, pool_pre_ping=True, connect_args=options, hide_parameters=True
        )
    except ImportError as error:
        raise StoreError(
            'PostgreSQL needs the psycopg package. Install Lineward with its "postgresql" extra. '
            "On Windows on ARM, where that has no build, use Lineward's installer."
        ) from error
    sa.event.listen(engine, "connect", _prepare, insert=True)
    sa.event.listen(engine, "handle_error", partial(_explain_missing_password, name))
    return Database(engine, name, None)


def _explain_missing_password(name: str, context: sa.engine.ExceptionContext) -> None:
    attempt = getattr(context.original_exception, "pgconn", None)
    if attempt is not None and attempt.needs_password:
        raise StoreError(
            f"Could not open {name}: the server refused the login, since it needs a password and "
            "none is kept on this computer. "
            + advice(
                window="Type it under File > Connect to a server.",
                command="Give it in PGPASSWORD, or in libpq's password file.",
            )
        )


def _prepare(connection: Any, pooled: object) -> None:
    for name, value in _SERVERS_PATIENCE.items():
        connection.execute(f"SET {name} = {value}")
    for (schema,) in connection.execute(_OUR_SCHEMA).fetchall():
        connection.execute(f"SET search_path = {schema}")
    connection.commit()


def is_exposed(connection: sa.Connection) -> bool:
    """Return whether this connection crosses a network unencrypted."""
    driver: Any = connection.connection.driver_connection
    if driver.pgconn.ssl_in_use or _is_this_computer(driver.info.hostaddr):
        return False
    by_kerberos = sa.text("SELECT encrypted FROM pg_stat_gssapi WHERE pid = pg_backend_pid()")
    return not connection.scalar(by_kerberos)


def _is_this_computer(address: str) -> bool:
    """Return whether an address is a loopback one, or blank as a Unix socket's is."""
    return not address or ipaddress.ip_address(address).is_loopback


def _stored_password(name: str) -> str | None:
    """Return the keyring's password, or None if it fails. Each backend has its own errors."""
    with suppress(Exception):
        import keyring

        return keyring.get_password(_KEYRING_SERVICE, name)
    return None


def keep_password(name: str, password: str) -> bool:
    """Put a password in the system keyring. Returns false where no safe one works."""
    with suppress(Exception):
        import keyring

        if keyring.get_keyring().priority >= 1:  # Lower ones keep plain text.
            keyring.set_password(_KEYRING_SERVICE, name, password)
            return True
    return False


def inspect(database: Database) -> str | None:
    """Return the schema revision, or None for an empty database. Refuse another program's."""
    with database.read() as connection:
        found = set(sa.inspect(connection).get_table_names())
        if not found and connection.exec_driver_sql(_OUR_SCHEMA).first():
            raise StoreError(
                f"Could not read {database.name}: your role does not allow this. Ask its owner "
                "for a role."
            )
        if not found:
            return None
        if not found >= {"alembic_version", tables.changes.name, tables.interruptions.name}:
            raise StoreError(
                f"{database.name} holds another program's tables. It was left as it is. "
                "Create an empty database for Lineward."
            )
        return str(connection.scalar(sa.text("SELECT version_num FROM alembic_version")))


def require_utf8(database: Database) -> None:
    """Refuse to set up a database whose encoding is not UTF-8."""
    with database.read() as connection:
        encoding = connection.scalar(sa.text("SHOW server_encoding"))
    if encoding != "UTF8":
        raise StoreError(
            f"{database.name} has the encoding {encoding}, which cannot hold every name. It was "
            "left as it is. Create a database with ENCODING 'UTF8' TEMPLATE template0."
        )


def require_owner(database: Database) -> None:
    """Refuse an upgrade by anyone but the database's owner."""
    query = "SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = 'changes'::regclass"
    with database.read() as connection:
        if not connection.scalar(sa.text(query)):
            raise StoreError(
                f"{database.name} needs an upgrade, which only its owner can make. Ask the owner "
                "to open it once with this version of Lineward."
            )
