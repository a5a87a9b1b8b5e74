"""Interruptions get a place, steps, a crew and estimates. Dispatchers' remarks are kept."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("lines", sa.Column("added_on", sa.Date(), nullable=True))
    for name in ("location", "steps", "crew", "estimated"):
        op.add_column(
            "interruptions", sa.Column(name, sa.Text(), server_default="", nullable=False)
        )
    op.add_column("interruptions", sa.Column("expected_end", sa.BigInteger(), nullable=True))
    has_estimates = sa.text("estimated <> ''")
    op.create_index(
        "interruptions_estimated",
        "interruptions",
        ["start"],
        sqlite_where=has_estimates,
        postgresql_where=has_estimates,
    )
    op.create_table(
        "remarks",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("version", sa.Integer(), server_default="1", nullable=False),
        sa.Column("state", sa.SmallInteger(), server_default="0", nullable=False),
        sa.Column("created_in", sa.Integer(), sa.ForeignKey("changes.id"), nullable=False),
        sa.Column("written_at", sa.BigInteger(), nullable=False),
        sa.Column("text", sa.Text(), server_default="", nullable=False),
    )
