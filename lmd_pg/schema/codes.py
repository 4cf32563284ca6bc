"""Look-up tables for the codes in results. sql/10_codes.sql holds their rows."""

from sqlalchemy import Column, SmallInteger, Table, Text

from lmd_pg.schema.columns import column, table


def _codes(name: str, comment: str) -> Table:
    return table(
        name,
        comment,
        Column("code", SmallInteger, primary_key=True, autoincrement=False, comment="The code."),
        column("name", Text, "A short label.", required=True),
        column("description", Text, "What it means.", required=True),
    )


status_codes = _codes("status_codes", "Values of status in order_results and depot_results.")
violated_constraint_codes = _codes(
    "violated_constraint_codes", "Values of violated_constraint_1 to 4 in order_results."
)
maneuver_codes = _codes("maneuver_codes", "Values of maneuver_type in direction_points.")
