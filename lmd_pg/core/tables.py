"""The tables that hold a plan's rows. `lmd install` writes these lists into sql/01_tables.sql."""

# Each refers only to those before it.
INPUT_TABLES = (
    "depots",
    "zones",
    "routes",
    "orders",
    "order_specialties",
    "route_specialties",
    "point_barriers",
    "line_barriers",
    "polygon_barriers",
    "travel_costs",
    "order_windows",
    "order_pairs",
    "route_renewals",
    "breaks",
    "route_manifests",
    "route_events",
    "traffic",
)

RESULT_TABLES = (
    "order_results",
    "route_results",
    "depot_results",
    "depot_visits",
    "direction_points",
    "direction_lines",
    "break_results",
)
