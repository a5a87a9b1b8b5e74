"""Building the schema, and bringing it up to date."""

from dataclasses import replace
from pathlib import Path

import sqlalchemy as sa

from lineward.store import grants, guard, sqlite_file, tables
from lineward.store.database import Database
from lineward.support.disk.folders import shipped


def migrate(database: Database, revision: str = "") -> None:
    """Bring the schema up to date, or to an older `revision`, in one transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(shipped("migrations")).replace("%", "%%"))
    with database.write(slow=True) as connection:
        config.attributes["connection"] = connection
        if database.path is None:
            guard.remove(connection)
        command.upgrade(config, revision or tables.REVISION)
        if database.path:
            connection.execute(sa.text(f"PRAGMA application_id={tables.APPLICATION_ID}"))
        elif revision in ("", tables.REVISION):
            guard.install(connection)
            if grants.are_set_up(connection):
                grants.set_up(connection, upgrading=True)


def new_file(path: Path, revision: str = "", *, shown_as: Path | None = None) -> Database:
    """Create a database in an empty file, which is whole in itself as soon as it is closed."""
    database = replace(sqlite_file.connect(path, write_ahead=False), name=str(shown_as or path))
    try:
        migrate(database, revision)
    except BaseException:
        database.close()
        raise
    return database
