"""The options and plan settings on which parsing a cell depends."""

from dataclasses import dataclass, field
from datetime import date, time, tzinfo

from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.model import ReadOptions


class AmbiguousValueError(ValueError):
    """A value with two readings, between which a flag chooses. Reported once for its column."""


@dataclass
class Context:
    options: ReadOptions
    log: ImportLog = field(default_factory=ImportLog)
    day: date | None = None  # of times that have none
    zone: tzinfo | None = None  # of the plan's date-times; None where they have several
    time_units: str = "minutes"
    network_id: int | None = None
    own_export: bool = False  # the files are a whole plan that lmd wrote
    same_network: bool = False  # and it stays on the network that it had
    classic_seen: bool = False  # some file of this import has classic VRP fields
    base_depot: str | None = None  # of the routes that name none
    start_time: time | None = None  # of the routes that have none
    shift_starts: frozenset[time] = frozenset()  # of all routes
    # Each capacity that some route has, with its heading in the routes' file, or "".
    capacities: dict[str, str] = field(default_factory=dict)
    # Why a tentative heading has no effect, by table, source and heading.
    set_aside: dict[tuple[str, str, str], str] = field(default_factory=dict)
