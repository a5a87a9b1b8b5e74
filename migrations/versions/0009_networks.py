"""Lines have zones and sections, records name a device, and work can go to zones or fit devices."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def _text(name: str) -> sa.Column[str]:
    return sa.Column(name, sa.Text(), nullable=False, server_default="")


def _of_a_line() -> list[sa.Column[int]]:
    return [
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("version", sa.Integer(), nullable=False, server_default="1"),
        sa.Column("state", sa.SmallInteger(), nullable=False, server_default="0"),
        sa.Column("created_in", sa.Integer(), sa.ForeignKey("changes.id"), nullable=False),
        sa.Column("line_id", sa.Integer(), sa.ForeignKey("lines.id"), nullable=False),
    ]


def upgrade() -> None:
    op.create_table(
        "zones",
        *_of_a_line(),
        *map(_text, ("name", "key")),
        sa.Column("length_km", sa.Double()),
        sa.Column("customers", sa.Integer()),
    )
    op.create_table(
        "sections",
        *_of_a_line(),
        *map(_text, ("name", "key", "from_node", "to_node", "device", "earlier_device")),
        sa.Column("length_km", sa.Double(), nullable=False),
        sa.Column("load_kw", sa.Double(), nullable=False),
        sa.Column("customers", sa.Integer(), nullable=False),
        sa.Column("failure_rate", sa.Double()),
        sa.Column("repair_hours", sa.Double()),
        sa.Column("proposed", sa.Boolean(), nullable=False, server_default=sa.false()),
        sa.Column("device_since", sa.Date()),
    )
    live = sa.text("state = 0")
    for table in ("zones", "sections"):
        op.create_index(
            f"{table}_unique",
            table,
            ["line_id", "key"],
            unique=True,
            sqlite_where=live,
            postgresql_where=live,
        )
    for table in ("interruptions", "actions", "jobs"):
        op.add_column(table, _text("device"))
    op.add_column("actions", sa.Column("cost_each", sa.Double()))
    op.add_column("actions", sa.Column("crew_days_each", sa.Double()))
    op.add_column("jobs", _text("zones"))
    op.add_column("jobs", _text("zone_km"))
