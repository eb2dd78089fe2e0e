"""A version keeps what its export of orders said of each line."""

from alembic import op
from sqlalchemy import Column, LargeBinary

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("versions", Column("statuses", LargeBinary))
