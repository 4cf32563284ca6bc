"""ArcGIS's names for our tables and columns."""

import re

_IRREGULAR = {
    "source_id": "SourceID",
    "source_oid": "SourceOID",
    "additional_time": "Additional_Time",
    "additional_distance": "Additional_Distance",
}


def field_name(column: str) -> str:
    """route_name is RouteName, capacity_1 is Capacity_1, arrive_time_utc is ArriveTimeUTC."""
    words = re.split(r"_(?!\d)", column)
    return _IRREGULAR.get(column) or "".join("UTC" if w == "utc" else w.title() for w in words)
