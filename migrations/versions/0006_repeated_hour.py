"""An interruption can begin in the second passing of autumn's repeated hour."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column(
        "interruptions",
        sa.Column("start_fold", sa.Boolean(), server_default=sa.false(), nullable=False),
    )
