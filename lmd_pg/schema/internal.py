"""Private tables that the triggers keep."""

from sqlalchemy import Index, Text

from lmd_pg.schema.columns import column, plan, row_id, table

plan_changes = table(
    "plan_changes",
    "A row for each edit of a plan that its results do not reflect. A solve deletes those it saw.",
    row_id(),
    plan(),
    Index(None, "plan"),
    schema="lmd_internal",
)

pending_checks = table(
    "pending_checks",
    "Plan-wide rules that this transaction has broken and must mend. Empty after every commit.",
    row_id(),
    plan(),
    column("rule", Text, "The rule's name.", required=True),
    schema="lmd_internal",
)
