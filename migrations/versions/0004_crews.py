"""Jobs get a crew and their days, and can be added by hand. Renewals get their crew-days."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    for table in ("levels", "lines", "components"):
        op.add_column(table, sa.Column("renewal_crew_days", sa.Double(), nullable=True))
    op.add_column("jobs", sa.Column("crew", sa.Integer(), nullable=True))
    op.add_column("jobs", sa.Column("crew_days", sa.Double(), nullable=True))
    for name in ("ends_on", "deadline", "begun_on", "done_on"):
        op.add_column("jobs", sa.Column(name, sa.Date(), nullable=True))
    for name in ("name", "location", "urgency", "reason"):
        op.add_column("jobs", sa.Column(name, sa.Text(), server_default="", nullable=False))
    op.add_column("jobs", sa.Column("plan_index", sa.Integer(), nullable=True))
    op.add_column("jobs", sa.Column("pinned_on", sa.Date(), nullable=True))
