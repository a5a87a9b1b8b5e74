"""Lines have routes, and records have coordinates."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.create_table(
        "routes",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("version", sa.Integer(), nullable=False, server_default="1"),
        sa.Column("state", sa.SmallInteger(), nullable=False, server_default="0"),
        sa.Column("created_in", sa.Integer(), sa.ForeignKey("changes.id"), nullable=False),
        sa.Column("line_id", sa.Integer(), sa.ForeignKey("lines.id"), nullable=False),
        sa.Column("length_km", sa.Double(), nullable=False),
        *(
            sa.Column(name, sa.Text(), nullable=False, server_default="")
            for name in ("sections", "sizes", "points")
        ),
    )
    for name in ("latitude", "longitude"):
        op.add_column("interruptions", sa.Column(name, sa.Double()))
    located = sa.text("latitude IS NOT NULL")
    op.create_index(
        "interruptions_located",
        "interruptions",
        ["id"],
        sqlite_where=located,
        postgresql_where=located,
    )
