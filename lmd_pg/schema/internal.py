"""Private tables that the triggers keep."""

from sqlalchemy import ARRAY, BigInteger, Column, DateTime, ForeignKey, Index, Text, text

from lmd_pg.schema.columns import column, plan, row_id, table

plan_changes = table(
    "plan_changes",
    "A row for each edit of a plan that its results do not reflect. A solve deletes those it saw.",
    row_id(),
    Column(
        "plan_id",
        BigInteger,
        ForeignKey("lmd.plans.id", onupdate="CASCADE", ondelete="CASCADE"),
        nullable=False,
        comment="Not the name, which row-level security may hide.",
    ),
    Column(
        "changed_at",
        DateTime(timezone=True),
        server_default=text("clock_timestamp()"),
        nullable=False,
        comment="When the statement ran.",
    ),
    Index(None, "plan_id", "changed_at"),
    schema="lmd_internal",
)

pending_checks = table(
    "pending_checks",
    "The windows, pairs and traffic that this transaction has touched. Empty after every commit.",
    row_id(),
    plan(),
    column("rule", Text, "The rule's name.", required=True),
    column("order_ids", ARRAY(BigInteger), "The orders to check.", required=True),
    schema="lmd_internal",
)
