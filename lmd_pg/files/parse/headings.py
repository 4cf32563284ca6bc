"""The headings that lmd knows, for each table."""

from collections.abc import Collection, Mapping

from lmd_pg.files.parse.tentative import tentative_columns, tentative_spellings
from lmd_pg.files.text import key

# Targets that are not columns themselves: `positions`, `windows` and `classic` turn them into some.
POSITION_TARGETS = {
    "x": "x easting pointx xcoord xcoordinate shapex",
    "y": "y northing pointy ycoord ycoordinate shapey",
    "longitude": "longitude lon lng long",
    "latitude": "latitude lat",
    "geom": "geom geometry wkt shape thegeom wktgeom shapewkt",
}
CLASSIC_TARGETS = {
    "orders": [
        "delivery_quantities",
        "pickup_quantities",
        "specialty_names",
        "time_window_start_2",
        "time_window_end_2",
        "max_violation_time_2",
    ],
    "routes": ["capacities", "specialty_names", "latest_start_time"],
}
_ALIASES = {
    "time_window_start": "timewindowstart1 timewindow1start windowstart",
    "time_window_end": "timewindowend1 timewindow1end timewindowfinish windowend",
    "time_window_start_2": "timewindow2start",
    "time_window_end_2": "timewindow2end timewindow2finish",
    "max_violation_time": "maxviolationtime1",
    "delivery_quantity_1": "deliveryquantity",
    "pickup_quantity_1": "pickupquantity",
    "capacity_1": "capacity",
    "specialty_names": "specialties",
    "specialty_name": "specialty",
    "start_depot_name": "startdepot",
    "end_depot_name": "enddepot",
}
_ROUTE = "route van vehicle driver routeid vehicleid"
# Plain enough in these tables, which hold little else.
_TABLE_ALIASES = {
    "order_windows": {
        "order_name": "order name orderid ordernumber orderno reference",
        "time_window_start": "start from opens earliest",
        "time_window_end": "end to until closes latest",
        "time_window": "window",
    },
    "order_pairs": {
        "first_order_name": "firstorder first pickup pickuporder collection",
        "second_order_name": "secondorder second delivery deliveryorder dropoff",
        "max_transit_time": "maxtransit maxridetime",
    },
    "route_renewals": {
        "route_name": _ROUTE,
        "depot_name": "depot",
        "service_time": "duration reloadtime loadingtime",
    },
    "route_events": {
        "route_name": _ROUTE,
        "happened_at": "time timestamp at when",
        "order_name": "order orderid ordernumber orderno",
        "depot_name": "depot",
    },
    # Not Start and End, which may be the break itself and not the window in which it begins.
    "breaks": {
        "route_name": _ROUTE,
        "name": "break breakname",
        "service_time": "duration length breakduration",
        "time_window_start": "earliest earlieststart",
        "time_window_end": "latest lateststart",
        "time_window": "window",
        "max_travel_time_between_breaks": "maxdrivingtime maxdriving",
        "max_cumul_work_time": "maxworktime maxworkingtime",
        "is_paid": "paid",
    },
}
# Taken for the name, the first that fits, when no heading says Name.
_NAME_FALLBACKS = {
    "orders": "ordername order orderid ordernumber orderno reference id",
    "routes": "routename route vehicle van driver id",
    "depots": "depotname depot id",
    "zones": "zonename zone id",
}
# Too vague to act on, and too unlike the column's name to be found as a near miss.
LOOSE_SYNONYMS = {
    "earliest_start_time": "start starttime shiftstart departure",
    "earliest_start_date": "date startdate",
    "start_depot_name": "depot",
    "time_window_start": "from earliest notbefore",
    "time_window_end": "to until latest deadline",
    "time_window": "window slot timeslot deliverywindow deliveryslot",
    "service_time": "duration service stoptime",
    "delivery_quantity_1": "parcels packages pallets weight volume quantity qty demand load",
    "route_name": "route van vehicle",
    "max_order_count": "maxstops maxorders",
    "max_total_time": "maxtime maxduration maxhours shiftlength",
    "cost_per_unit_distance": "costperkm costpermile",
    "revenue": "value ordervalue profit",
    "area_name": "district neighborhood neighbourhood territory sector zonename",
}


def spellings(table: str, columns: Collection[str]) -> dict[str, str]:
    """Every heading that is understood in this table, by its key, with its target."""
    return tentative_spellings(table) | table_aliases(table) | firm_spellings(table, columns)


def table_aliases(table: str) -> dict[str, str]:
    aliases = _TABLE_ALIASES.get(table, {})
    return {word: target for target, words in aliases.items() for word in words.split()}


def firm_spellings(table: str, columns: Collection[str]) -> dict[str, str]:
    """The spellings that are neither tentative nor peculiar to the table."""
    later = tentative_columns(table)
    targets = [*(column for column in columns if column not in later)]
    targets += CLASSIC_TARGETS.get(table, [])
    targets += ["time_window"] if "time_window_start" in targets else []
    known = {key(target): target for target in targets}
    known |= {word: t for t in targets for word in _ALIASES.get(t, "").split()}
    if "geom" in columns:
        known |= {word: t for t, words in POSITION_TARGETS.items() for word in words.split()}
    return known


def name_fallbacks(table: str) -> list[str]:
    return _NAME_FALLBACKS.get(table, "").split()


def chosen_targets(
    table: str, known: Mapping[str, str], flags: Mapping[str, str]
) -> dict[str, str]:
    """The --column flags that apply to this table, by the heading's key."""
    chosen = {}
    for heading, target in flags.items():
        only_table, _, column = target.rpartition(".")
        if only_table in ("", table) and key(column) in (*known, "attributes"):
            chosen[key(heading)] = known.get(key(column), "attributes")
    return chosen
