"""Events, manifests, the present, loaded orders and progress."""

from pathlib import Path

from alembic import op

from lmd_pg.admin.name_clashes import refuse_taken_names

revision = "0007"
down_revision = "0005"

NEW_RELATIONS = ["route_events", "route_manifests", "route_progress"]
NEW_COLUMNS = {
    "plans": ["as_of", "reassignment_cost"],
    "orders": ["is_loaded"],
    "order_results": ["progress", "promised_time", "promised_time_utc"],
    "route_results": ["progress"],
    "solves": ["reassignment_penalty"],
}


def upgrade() -> None:
    script = Path(__file__).with_suffix(".sql").read_text(encoding="utf-8")
    refuse_taken_names(op.get_bind(), NEW_RELATIONS, NEW_COLUMNS)
    op.get_bind().exec_driver_sql(script, execution_options={"no_parameters": True})
