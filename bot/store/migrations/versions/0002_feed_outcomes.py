"""A request from `glassplan send` keeps its outcome."""

from alembic import op
from sqlalchemy import Column, Text

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("inbox", Column("outcome", Text))
