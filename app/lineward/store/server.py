"""Connecting to PostgreSQL. A password is used, or kept in the system keyring, and never shown."""

from contextlib import suppress

import sqlalchemy as sa

from lineward.domain.errors import StoreError
from lineward.store import tables
from lineward.store.database import Database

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
    """The URL without its secrets."""
    url = _parsed(location)
    bare = sa.URL.create(
        "postgresql", url.username, None, url.host, url.port, url.database, url.query
    )
    return bare.difference_update_query(_SECRETS).render_as_string()


def address(host: str, port: int | None, name: str, user: str, password: str) -> str:
    url = sa.URL.create("postgresql", user or None, password or None, host or None, port, name)
    return url.render_as_string(hide_password=False)


def connect(location: str) -> Database:
    """Without a password in the URL or the keyring, libpq looks in its own files."""
    url, name = _parsed(location).set(drivername="postgresql+psycopg"), shown(location)
    if url.password is None and url.username and "password" not in url.query:
        url = url.set(password=_stored_password(name))
    options = {key: value for key, value in _PATIENCE.items() if key not in url.query}
    try:
        engine = sa.create_engine(
            url, pool_pre_ping=True, connect_args=options, hide_parameters=True
        )
    except ImportError as error:
        raise StoreError(
            'PostgreSQL needs the psycopg package. Install Lineward with its "postgresql" extra.'
        ) from error
    return Database(engine, name, None)


def _stored_password(name: str) -> str | None:
    import keyring

    with suppress(keyring.errors.KeyringError):
        return keyring.get_password(_KEYRING_SERVICE, name)
    return None


def keep_password(name: str, password: str) -> bool:
    """Put a password in the system keyring. Returns false where there is no safe one."""
    import keyring

    with suppress(keyring.errors.KeyringError):
        if keyring.get_keyring().priority >= 1:  # Lower ones keep plain text.
            keyring.set_password(_KEYRING_SERVICE, name, password)
            return True
    return False


def inspect(database: Database) -> str | None:
    """The schema revision; none for an empty database. Refuses another program's."""
    with database.read() as connection:
        found = set(sa.inspect(connection).get_table_names())
        if not found:
            return None
        if not found >= {"alembic_version", tables.changes.name, tables.interruptions.name}:
            raise StoreError(
                f"{database.name} holds another program's tables. It was left as it is. "
                "Create an empty database for Lineward."
            )
        return str(connection.scalar(sa.text("SELECT version_num FROM alembic_version")))
