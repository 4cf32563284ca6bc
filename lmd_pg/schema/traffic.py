"""Traffic by time of day. That periods do not overlap is a trigger's rule, in sql/."""

from sqlalchemy import Index, Time

from lmd_pg.schema.columns import attributes, column, plan, positive, row_id, rule, table

traffic = table(
    "traffic",
    "Periods of every day in which driving is slower, or faster. They do not overlap.",
    row_id(),
    plan(),
    Index(None, "plan"),
    column("from_time", Time, "The local time of day at which it begins.", required=True),
    column(
        "to_time",
        Time,
        "When it ends; if earlier than from_time, on the next day. 24:00 is stored as 00:00, so "
        "00:00 to 00:00 is all day.",
        required=True,
    ),
    rule("from_time_differs_from_to_time", "from_time <> to_time OR from_time = '00:00'"),
    positive(
        "travel_time_factor", "Driving in the period takes so many times as long.", required=True
    ),
    attributes(),
)
