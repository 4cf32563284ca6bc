"""Depot hours, reloads, pairs, further windows, breaks, priorities, groups and areas."""

from pathlib import Path

from alembic import op

from lmd_pg.admin.name_clashes import refuse_taken_names

revision = "0005"
down_revision = "0004"

# With those of 0006 and 0007: one refusal should list all that has to be renamed.
NEW_TABLES = [
    *("order_windows", "order_pairs", "route_renewals", "breaks", "break_results"),
    *("route_events", "route_manifests", "route_progress"),
    "traffic",
    "addresses",
]
NEW_COLUMNS = {
    "network_edges": ["restricted_access", "reverse_restricted_access", "access_hours"],
    "networks": [
        *("profile", "vehicle_height_m", "vehicle_width_m", "vehicle_length_m"),
        "vehicle_weight_t",
    ],
    "plans": ["area_change_cost", "as_of", "reassignment_cost", "import_options"],
    "depots": ["time_window_start", "time_window_end", "address", "geocoded_from"],
    "routes": ["max_trip_count", "network", "travel_time_factor", "ignores_traffic"],
    "orders": [
        *("depot_name", "priority", "revenue", "is_optional", "group_name", "area_name"),
        *("is_loaded", "address", "geocoded_from"),
    ],
    "order_results": [
        *("trip", *(f"load_{n}" for n in range(1, 10))),
        *("progress", "promised_time", "promised_time_utc"),
        *("location_warning", "source_id"),
    ],
    "route_results": ["trip_count", "total_break_time", "total_revenue", "progress"],
    "depot_results": ["location_warning", "source_id"],
    "depot_visits": ["wait_time"],
    "solves": [
        *("area_change_penalty", "total_revenue", "orders_moved", "orders_on_excluded_routes"),
        "reassignment_penalty",
    ],
}


def upgrade() -> None:
    script = Path(__file__).with_suffix(".sql").read_text(encoding="utf-8")
    refuse_taken_names(op.get_bind(), NEW_TABLES, NEW_COLUMNS)
    op.get_bind().exec_driver_sql(script, execution_options={"no_parameters": True})
