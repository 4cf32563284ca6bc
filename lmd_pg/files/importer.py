"""`lmd import`, step by step."""

from collections.abc import Mapping
from typing import Any

from lmd_pg.core.tables import INPUT_TABLES
from lmd_pg.files import fleet
from lmd_pg.files.bad_rows import SkippedRows, drop_reasons
from lmd_pg.files.catalog import Connection, columns_of
from lmd_pg.files.changes import Snapshot
from lmd_pg.files.depot import FleetDepots, depot_sheet
from lmd_pg.files.depot_rows import DepotRows
from lmd_pg.files.geocoding import geocode_imported
from lmd_pg.files.import_log import ImportLog
from lmd_pg.files.import_warnings import import_warnings, next_command
from lmd_pg.files.like import create_like
from lmd_pg.files.loader import Loader, sheet_of_records
from lmd_pg.files.mappings import SavedOptions, map_columns
from lmd_pg.files.model import Loaded, Sheet
from lmd_pg.files.names import name_rows
from lmd_pg.files.parse.context import Context
from lmd_pg.files.request import Request
from lmd_pg.files.settings import apply_settings, plan_context
from lmd_pg.files.sources import Sources, read_sources
from lmd_pg.files.start_date import choose_start, move_to_start_date, note_other_days, start_date_of
from lmd_pg.files.text import key
from lmd_pg.files.update import drop_missing_orders
from lmd_pg.files.van_rows import read_start_positions, with_counted_vans


def import_files(connection: Connection, plan: str, request: Request) -> Loaded:
    """Import files into a plan, in the caller's transaction."""
    log = ImportLog(skips_bad_rows=request.skip_bad_rows)
    if request.like is not None:
        create_like(connection, plan, request.like, log)
    saved = SavedOptions.of_plan(connection, plan)
    if request.replace and request.like is None:
        saved.forget(request.files)
    columns = {table: columns_of(connection, table) for table in (*INPUT_TABLES, "plans")}
    sources = read_sources(request, columns, [*request.options.columns, *saved.headings], log)
    request.refuse_contradictions([table for table, _ in sources.sheets])
    drop_reasons(sources.sheets)
    map_columns(sources.sheets, columns, request.options.columns, saved, log)

    context = _set_up_plan(connection, plan, request, sources, log)
    context.capacities = saved.capacities | dict.fromkeys(fleet.capacities(request.capacity), "")
    depots = FleetDepots(connection, plan)
    flagged = _sheets_of_flags(connection, plan, request, sources)
    sheets = sources.sheets + flagged
    context.base_depot = next(
        (s.columns[0][0] for t, s in flagged if t == "depots" and len(s)), None
    )
    loader = Loader(connection, plan, context, DepotRows(request.depot_row, saved.depot_rows))
    choose_start(loader, sheets, is_from_flags=bool(request.vans or request.shift))
    note_other_days(loader, sheets)
    sheets = with_counted_vans(loader, sheets)
    name_rows(loader, sheets)
    sheets += read_start_positions(loader, sheets)

    skipped = SkippedRows(sheets) if request.skip_bad_rows else None
    batches = loader.checked_batches(sheets, skipped)
    before = Snapshot(connection, plan, batches, is_wanted=request.mode != "add")
    loaded = loader.store(batches)
    if request.drop_missing:
        drop_missing_orders(connection, plan, batches, log)
    depots.assign(batches, request, context.base_depot, saved.depot, log)
    if request.capacity and request.vans is None:
        is_for_all = not any(table == "routes" for table, _ in sheets)
        fleet.set_capacity(connection, plan, request.capacity, log, of_all=is_for_all)
    if request.shift is not None:
        fleet.note_own_shifts(connection, plan, log)
    if sources.is_export:
        saved = SavedOptions.of_plan(connection, plan)
    saved.save(connection, plan, context, loader.depot_rows.taken)

    log.notes += geocode_imported(connection, plan)
    loaded.changes.extend(before.changes(request, log))
    log.notes += import_warnings(connection, plan)
    loaded.next_command = next_command(connection, plan)
    if skipped:
        skipped.write(loaded, loader, request)
    return loaded


def _set_up_plan(
    connection: Connection, plan: str, request: Request, sources: Sources, log: ImportLog
) -> Context:
    """Create the plan or change its settings. Flags outrank a file's table of settings."""
    flagged: Mapping[str, Any] = {**request.settings, **fleet.shift_settings(request.shift)}
    spelled = {key(name): name for name in flagged}
    merged = sources.settings | {key(name): value for name, value in flagged.items()}
    named = {spelled.get(word, word): value for word, value in merged.items()}
    old_day = start_date_of(connection, plan, or_of_routes=request.like is not None)
    apply_settings(connection, plan, named, request.options, log)
    replaced = {table for table, sheet in sources.sheets if sheet.mode == "replace"}
    if not (sources.is_export and request.replace):
        move_to_start_date(connection, plan, old_day, replaced, log, is_copy=bool(request.like))
    context = plan_context(connection, plan, request.options, log)
    context.own_export = sources.is_export and not request.files
    has_same_network = sources.settings.get("network") == merged.get("network")
    context.same_network = context.own_export and has_same_network
    return context


def _sheets_of_flags(
    connection: Connection, plan: str, request: Request, sources: Sources
) -> list[tuple[str, Sheet]]:
    sheets = []
    if request.depot is not None:
        mode = request.mode if request.like is None else "update"
        sheets.append(("depots", depot_sheet(request.depot, mode)))
    if request.vans is not None:
        sheets.append(("routes", fleet.vans_sheet(connection, plan, request)))
    if request.shift_breaks:
        sheets.append(("breaks", fleet.breaks_sheet(request.shift_breaks, request.shift)))
    if sources.is_export and request.replace:  # an export leaves out its empty tables
        present = {table for table, _ in sources.sheets + sheets}
        sheets += [
            (t, sheet_of_records(t, [], "replace")) for t in INPUT_TABLES if t not in present
        ]
    return sheets
