"""An action can prevent another share of the failures on storm days."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("actions", sa.Column("storm_reduction", sa.Double()))
