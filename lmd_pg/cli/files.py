"""`lmd import` and `lmd export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from lmd_pg.cli.connection import Dsn, Plan, open_client
from lmd_pg.cli.console import err, out
from lmd_pg.cli.geocode import geocoding_bar
from lmd_pg.cli.import_report import print_import

Format = StrEnum("Format", ["csv", "xlsx", "geojson", "gpkg", "esrijson", "gpx", "phone"])
Decimal = StrEnum("Decimal", ["point", "comma"])
DateOrder = StrEnum("DateOrder", ["dmy", "mdy", "ymd"])
DurationFormat = StrEnum("DurationFormat", ["h:mm", "m:ss"])
TimeNumbers = StrEnum("TimeNumbers", ["hhmm", "hours", "minutes", "seconds"])
RuleCodes = StrEnum("RuleCodes", ["last-mile", "classic"])


def register(app: typer.Typer) -> None:
    app.command("import")(import_files)
    app.command()(export)


def _file(what: str) -> Any:
    return typer.Option(help=what, metavar="FILE", rich_help_panel="Files")


def _setting(what: str, metavar: str, *names: str) -> Any:
    return typer.Option(*names, help=what, metavar=metavar, rich_help_panel="The plan's settings")


def _fleet(what: str, metavar: str, *names: str) -> Any:
    return typer.Option(*names, help=what, metavar=metavar, rich_help_panel="Without a file")


def _reading(what: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=what, metavar=metavar, rich_help_panel="Reading the files")


Files = list[str] | None
Text = str | None


def import_files(
    plan: Plan,
    whole: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]", help="A workbook, GeoPackage or folder with tables by their names."
        ),
    ] = None,
    orders: Annotated[Files, _file("Orders. FILE#NAME picks a sheet or a layer.")] = None,
    depots: Annotated[Files, _file("Depots.")] = None,
    routes: Annotated[Files, _file("Routes: a row for each vehicle's shift.")] = None,
    zones: Annotated[Files, _file("Zones.")] = None,
    order_specialties: Annotated[Files, _file("What orders need.")] = None,
    route_specialties: Annotated[Files, _file("What routes offer.")] = None,
    point_barriers: Annotated[Files, _file("Point barriers.")] = None,
    line_barriers: Annotated[Files, _file("Line barriers.")] = None,
    polygon_barriers: Annotated[Files, _file("Polygon barriers.")] = None,
    travel_costs: Annotated[Files, _file("Your own matrix.")] = None,
    order_windows: Annotated[Files, _file("Further time windows of orders.")] = None,
    order_pairs: Annotated[Files, _file("Pickups, each with its delivery.")] = None,
    route_renewals: Annotated[Files, _file("The depots at which routes may reload.")] = None,
    breaks: Annotated[Files, _file("Drivers' breaks.")] = None,
    route_events: Annotated[Files, _file("What has happened on the routes.")] = None,
    traffic: Annotated[Files, _file("The times of day at which driving is slower.")] = None,
    depot: Annotated[
        Text,
        _fleet("The depot of routes that name none: LON,LAT or an address.", "[NAME=]PLACE"),
    ] = None,
    depot_row: Annotated[Text, _fleet("That row of the orders is the depot.", "NAME")] = None,
    vans: Annotated[int | None, _fleet("So many routes: Van 1, Van 2, ...", "N")] = None,
    capacity: Annotated[
        list[float] | None, _fleet("What a van carries. Repeat it for a second load.", "Q")
    ] = None,
    shift: Annotated[Text, _fleet("When routes start, and end at the latest.", "FROM-TO")] = None,
    shift_breaks: Annotated[
        list[str] | None,
        _fleet("A break, and when it may begin: 30min@12:00-13:30.", "BREAK", "--break"),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace/--add", help="Replace the tables given, or add to them.")
    ] = False,
    update: Annotated[
        bool, typer.Option("--update", help="Change rows by name and add new ones; keep the rest.")
    ] = False,
    drop_missing: Annotated[
        bool, typer.Option("--drop-missing", help="With --update, delete the orders not given.")
    ] = False,
    like: Annotated[
        Text, typer.Option(metavar="PLAN", help="Begin with that plan's fleet and settings.")
    ] = None,
    skip_bad_rows: Annotated[
        bool, typer.Option("--skip-bad-rows", help="Load the rest, and write them to a file.")
    ] = False,
    network: Annotated[Text, _setting("The streets. Default: the only network.", "NAME")] = None,
    travel_source: Annotated[Text, _setting("network, straight_line or table.", "WORD")] = None,
    start_date: Annotated[
        Text, _setting("The day of routes and times without one.", "DATE")
    ] = None,
    start_time: Annotated[Text, _setting("The start of routes without one.", "TIME")] = None,
    max_route_time: Annotated[
        Text, _setting("The longest duration of routes without one: 480, 8h.", "TIME")
    ] = None,
    time_units: Annotated[Text, _setting("minutes, seconds, hours or days.", "UNIT")] = None,
    distance_units: Annotated[Text, _setting("kilometers, miles, meters, ...", "UNIT")] = None,
    time_zone: Annotated[Text, _setting("The local zone, without a network.", "NAME")] = None,
    directions: Annotated[
        bool | None, _setting("Write turn-by-turn directions.", "", "--directions/--no-directions")
    ] = None,
    other_settings: Annotated[
        list[str] | None, _setting("Any column of lmd.plans.", "NAME=VALUE", "--set")
    ] = None,
    column: Annotated[list[str] | None, _reading("What a heading means.", "HEADING=COLUMN")] = None,
    encoding: Annotated[Text, _reading("Such as cp1252.", "NAME")] = None,
    separator: Annotated[Text, _reading("Of a CSV file: a character, or tab.", "CHAR")] = None,
    decimal: Annotated[Decimal | None, _reading("The decimal mark.")] = None,
    date_order: Annotated[DateOrder | None, _reading("How to read 03/04/2026.")] = None,
    crs: Annotated[Text, _reading("Of files that declare none: EPSG:27700.", "CODE")] = None,
    rule_codes: Annotated[RuleCodes | None, _reading("Whose AssignmentRule codes.")] = None,
    duration_format: Annotated[DurationFormat | None, _reading("How to read 5:00.")] = None,
    time_numbers: Annotated[
        TimeNumbers | None, _reading("What a time such as 540 or 8.50 counts.")
    ] = None,
    ignore_offsets: Annotated[
        bool, _reading("Take 08:00Z and 08:00+02:00 as 08:00.", None, "--ignore-offsets")
    ] = False,
    dsn: Dsn = None,
) -> None:
    """Load spreadsheets or GIS files into a plan, all or nothing. Creates the plan if it is new."""
    from lmd_pg.client import ReadOptions

    tables: dict[str, Any] = {
        "orders": orders,
        "depots": depots,
        "routes": routes,
        "zones": zones,
        "order_specialties": order_specialties,
        "route_specialties": route_specialties,
        "point_barriers": point_barriers,
        "line_barriers": line_barriers,
        "polygon_barriers": polygon_barriers,
        "travel_costs": travel_costs,
        "order_windows": order_windows,
        "order_pairs": order_pairs,
        "route_renewals": route_renewals,
        "breaks": breaks,
        "route_events": route_events,
        "traffic": traffic,
    }
    flagged = {
        "network": network,
        "travel_source": travel_source,
        "earliest_route_start_date": start_date,
        "earliest_route_start_time": start_time,
        "max_route_total_time": max_route_time,
        "time_units": time_units,
        "distance_units": distance_units,
        "time_zone": time_zone,
        "return_directions": directions,
    }
    tables = {table: files for table, files in tables.items() if files}
    settings = {name: value for name, value in flagged.items() if value is not None}
    settings |= _pairs("--set", other_settings)
    flags: dict[str, Any] = {
        "depot": depot,
        "depot_row": depot_row,
        "vans": vans,
        "capacity": capacity or None,
        "shift": shift,
        "shift_breaks": shift_breaks or None,
        "like": like,
    }
    if not (tables or settings or whole or any(flag is not None for flag in flags.values())):
        raise typer.BadParameter("name the plan, then its files: lmd import monday --orders a.xlsx")
    flags |= {"update": update, "drop_missing": drop_missing, "skip_bad_rows": skip_bad_rows}
    words: dict[str, Any] = {"decimal": decimal, "date_order": date_order, "rule_codes": rule_codes}
    words |= {"duration_format": duration_format, "time_numbers": time_numbers}
    options = ReadOptions(
        columns=_pairs("--column", column),
        encoding=encoding,
        separator=separator,
        crs=crs,
        ignore_offsets=ignore_offsets,
        **words,
    )
    with open_client(dsn) as client, geocoding_bar(client, "Importing"):
        loaded = client.import_files(
            plan, whole, replace=replace, settings=settings, options=options, **flags, **tables
        )
    print_import(plan, loaded)


def export(
    plan: Plan,
    path: Annotated[
        Path,
        typer.Argument(
            metavar="OUT", help="A .xlsx, .csv, .geojson, .gpkg, .json or .gpx file, or a folder."
        ),
    ],
    inputs: Annotated[
        bool, typer.Option("--inputs", help="The whole plan, to import again, not its results.")
    ] = False,
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="Just this table, such as route_results.")
    ] = None,
    format: Annotated[
        Format | None,
        typer.Option(help="Default: by OUT's ending; csv for a folder. phone is a page a route."),
    ] = None,
    arcgis_names: Annotated[
        bool, typer.Option("--arcgis-names", help="Headings such as RouteName, not route_name.")
    ] = False,
    dsn: Dsn = None,
) -> None:
    """Write a plan's results, with a sheet for each driver in Excel, or the whole plan."""
    with open_client(dsn) as client:
        with err.status("Exporting"):
            written = client.export(
                plan, path, format=format, inputs=inputs, table=table, arcgis_names=arcgis_names
            )
        [status] = client.rows(plan, "plan_status")
    if not inputs and status["solved_at"] and status["is_stale"]:
        err.print("Note: the plan has changed since it was solved; see lmd solve", style="yellow")
    for file in written:
        out.print(f"Wrote {file}")


def _pairs(flag: str, values: list[str] | None) -> dict[str, str]:
    if any("=" not in value for value in values or ()):
        raise typer.BadParameter("write it as NAME=VALUE", param_hint=flag)
    pairs = (value.rsplit("=", 1) for value in values or ())
    return {name.strip(): value.strip() for name, value in pairs}
