"""The limits on a plan's size and its values. A larger plan is refused before it is read."""

from lmd_pg.core.errors import LIMIT_EXCEEDED, LmdError

MAX_ORDERS = 200_000
MAX_ROUTES = 2_000
MAX_DEPOTS = 2_000
MAX_BARRIERS = 50_000
MAX_WINDOWS = 200_000  # rows of order_windows
MAX_BREAKS = 8  # of one route
MAX_RENEWALS = 16  # of one route
MAX_TRAFFIC_PERIODS = 1_440
MAX_NETWORKS = 8  # that one plan's routes drive on
MAX_TABLE_STOPS = 5_000  # orders and depots, when travel is by table
MAX_MATRIX_STOPS = 5_000  # orders and depots, for travel_matrix
MAX_ORDER_ZONE_PAIRS = 10_000_000
MAX_THREADS = 64

# Of one row, when it is written. The names of its key share an index entry of 2,704 bytes.
MAX_NAME_BYTES = 2_600
NAME_COLUMNS = (
    "plan",
    "name",
    "order_name",
    "route_name",
    "depot_name",
    "specialty_name",
    "origin",
    "destination",
)
MAX_ADDRESS_BYTES = 500  # of one that is looked up, and of each part of one on file
MAX_ATTRIBUTES = 1_000
MAX_ATTRIBUTE_DEPTH = 100


def refuse_beyond(
    limit: int, count: int, things: str, plan: str, hint: str = "Split it by area or by day."
) -> None:
    if count > limit:
        raise LmdError(
            f'plan "{plan}" has more than the limit of {limit:,} {things}',
            hint=hint,
            sqlstate=LIMIT_EXCEEDED,
        )
