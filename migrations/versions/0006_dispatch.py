"""What the log of solves records of a dispatcher's edits."""

from pathlib import Path

from alembic import op

from lmd_pg.admin.name_clashes import refuse_taken_names

revision = "0006"
down_revision = "0005"

NEW_COLUMNS = {"solves": ["orders_moved", "orders_on_excluded_routes"]}


def upgrade() -> None:
    script = Path(__file__).with_suffix(".sql").read_text(encoding="utf-8")
    refuse_taken_names(op.get_bind(), [], NEW_COLUMNS)
    op.get_bind().exec_driver_sql(script, execution_options={"no_parameters": True})
