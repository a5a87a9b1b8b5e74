"""Families of causes, actions, and the action and share of planned work and of jobs."""

from datetime import UTC, datetime

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _text(name: str) -> sa.Column:
    return sa.Column(name, sa.Text(), server_default="", nullable=False)


def _flag(name: str) -> sa.Column:
    return sa.Column(name, sa.Boolean(), server_default=sa.false(), nullable=False)


def upgrade() -> None:
    op.add_column("causes", _text("family"))
    for table in ("interruptions", "jobs"):
        op.add_column(table, _text("action"))
        op.add_column(table, sa.Column("share", sa.Double(), nullable=True))
    op.create_table(
        "actions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("version", sa.Integer(), server_default="1", nullable=False),
        sa.Column("state", sa.SmallInteger(), server_default="0", nullable=False),
        sa.Column("created_in", sa.Integer(), nullable=False),
        *map(_text, ("name", "key", "causes", "months")),
        sa.Column("reduction", sa.Double(), nullable=False),
        sa.Column("lasts_years", sa.Double(), nullable=False),
        sa.Column("cost_per_km", sa.Double(), nullable=True),
        sa.Column("cost_per_line", sa.Double(), nullable=True),
        sa.Column("outage_hours", sa.Double(), nullable=True),
        sa.Column("crew_days_per_km", sa.Double(), nullable=True),
        sa.Column("crew_days_per_line", sa.Double(), nullable=True),
        _flag("fades"),
        _flag("example"),
        sa.ForeignKeyConstraint(["created_in"], ["changes.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index(
        "actions_unique",
        "actions",
        ["key"],
        unique=True,
        sqlite_where=sa.text("state = 0"),
        postgresql_where=sa.text("state = 0"),
    )
    _keep_plans_undiscounted()


def _keep_plans_undiscounted() -> None:
    """A database that is in use planned with no discount, so its rate starts at zero."""
    connection, found = op.get_bind(), sa.MetaData()
    changes, settings = (
        sa.Table(name, found, autoload_with=connection) for name in ("changes", "settings")
    )
    if connection.scalar(sa.select(changes.c.id).limit(1)) is None:
        return
    entry: dict = {"label": "Upgrade: keep the discount rate at 0%", "action": "edit"}
    if connection.dialect.name == "sqlite":
        entry |= {"who": "Lineward", "at": datetime.now(UTC)}
    change_id = connection.scalar(changes.insert().values(entry).returning(changes.c.id))
    connection.execute(settings.insert().values(key="discount_rate", value=0, created_in=change_id))
