"""One sheet into typed columns for one table."""

from lmd_pg.core.limits import MAX_ATTRIBUTES
from lmd_pg.core.words import listed
from lmd_pg.files.catalog import Column
from lmd_pg.files.model import Account, Batch, Sheet
from lmd_pg.files.parse import addresses, breaks, classic, effects, shapefile, shifts, windows
from lmd_pg.files.parse.context import Context
from lmd_pg.files.parse.positions import read_positions
from lmd_pg.files.parse.reader import SheetReader
from lmd_pg.files.parse.traffic import close_at_midnight
from lmd_pg.files.parse.values import json_object, json_value, text

LOCATION_FIELDS = ("source_id", "source_oid", "pos_along", "side_of_edge")
_READ_APART = ("geom", "attributes", "outbound_depart_time", *windows.ENDS)


def convert(sheet: Sheet, table: str, columns: dict[str, Column], context: Context) -> list[Batch]:
    """The table's batch, and those of any specialties and further windows among its columns."""
    reader = SheetReader(sheet, table, columns, context)
    if "geom" in columns:
        read_positions(reader)
        _drop_foreign_locations(reader)
    if "address" in columns:
        addresses.read_addresses(reader)
    classic.translate_assignment_rules(reader)
    for name, column in columns.items():
        if reader.has(name) and name not in _READ_APART:
            reader.read(column)
    if sheet.short_headings:
        shapefile.restore_nulls(reader.batch, context)
    specialties = classic.translate_fields(reader)
    shifts.read_shifts(reader)
    further_windows = windows.read_windows(reader)
    effects.read_ranks(reader)
    effects.move_pickups(reader)
    effects.refuse_doubtful(reader)
    effects.note_effects(reader)
    breaks.number_breaks(reader)
    breaks.note_defaults(reader)
    close_at_midnight(reader)
    _read_attributes(reader)
    _require_columns(reader)
    reader.batch.account = _account(reader)
    for batch in (reader.batch, *further_windows):
        windows.note_ends_without_a_time(batch, reader)
    return [reader.batch, *specialties, *further_windows]


def _drop_foreign_locations(reader: SheetReader) -> None:
    """Drop location fields that refer to another network.

    ArcGIS numbers its sources from 1 as well, so only lmd's own headings are trusted.
    """
    present = [name for name in LOCATION_FIELDS if reader.has(name)]
    if not present or reader.context.same_network or reader.sheet.from_program:
        return
    ours = all(
        reader.heading(name) == name or reader.layout.targets[name] in reader.layout.chosen
        for name in present
    )
    sources = set(map(str, reader.peek("source_id"))) if reader.has("source_id") else set()
    network = reader.context.network_id
    if ours and sources <= {"None", f"{network}", f"{network}.0"}:
        return
    dropped = [cell for name in present for cell in reader.take(name)]
    if any(cell is not None for cell in dropped):
        reader.note(
            f"dropped {listed(map(reader.heading, present))}, which locate points on another "
            "network. The geometry places them instead"
        )


def _read_attributes(reader: SheetReader) -> None:
    sheet = reader.sheet
    given = reader.take("attributes") if reader.has("attributes") else None
    tentative = {reader.layout.targets[target] for target in reader.layout.tentative}
    own = sorted({*reader.layout.own, *reader.untaken.values(), *tentative})
    own = [at for at in own if any(cell is not None for cell in reader.cells[at])]
    headings = [sheet.headings[at] for at in own]
    if "attributes" not in reader.columns:
        if own:
            reader.note(f"ignored {listed(headings)}")
        return
    if not own and given is None:
        return
    objects = reader.parsed("attributes", given or [None] * len(reader.batch), json_object)
    rows = [dict(fields or ()) for fields in objects]  # equal texts share one parsed object
    for at, name in zip(own, _distinct(headings), strict=True):
        for index, cell in enumerate(reader.cells[at]):
            # lmd writes an attribute that is named like a column into the JSON one.
            if cell is None or (at in tentative and name in rows[index]):
                continue
            try:
                rows[index][text(name)] = json_value(cell)
            except ValueError as error:
                reader.refuse(index, name, str(error))
    for index, row in enumerate(rows):
        if len(row) > MAX_ATTRIBUTES:
            reader.refuse(index, None, f"has more than the limit of {MAX_ATTRIBUTES:,} attributes")
    reader.batch.values["attributes"] = rows
    plain = [sheet.headings[at] for at in own if at not in tentative]
    if plain and not (sheet.from_program or reader.context.own_export):
        reader.note(f"kept as attributes: {listed(plain)}", is_in_account=True)


def _account(reader: SheetReader) -> Account:
    sheet, batch, layout = reader.sheet, reader.batch, reader.layout
    dropped = set(LOCATION_FIELDS) - batch.values.keys()
    targets = {at: t for t, at in layout.targets.items() if not reader.has(t) and t not in dropped}
    own = {*layout.own, *reader.untaken.values()} if "attributes" in reader.columns else set()
    account = Account(batch.table, {}, [], [])
    for at, heading in enumerate(sheet.headings[: len(sheet.headings) - len(sheet.added)]):
        if target := targets.get(at) or sheet.used.get(heading):
            account.read[heading] = target
        else:
            is_kept = at in own and any(cell is not None for cell in reader.cells[at])
            (account.kept if is_kept else account.ignored).append(heading)
    return account


def _distinct(headings: list[str]) -> list[str]:
    names: dict[str, None] = {}
    for heading in headings:
        name, count = heading, 1
        while name in names:
            count += 1
            name = f"{heading}_{count}"
        names[name] = None
    return list(names)


def _require_columns(reader: SheetReader) -> None:
    batch = reader.batch
    for name, column in reader.columns.items():
        if not column.required or column.default is not None or not len(batch):
            continue
        if name not in batch.values:
            wanted = "geometry or WKT" if name == "geom" else name
            message = (
                f"no column holds the {wanted}. It has {listed(reader.sheet.headings[:30])}; "
                f'name the right one with --column "HEADING={name}"'
            )
            reader.refuse(None, None, message)
            reader.give_up(name)
        for index, value in enumerate(batch.column(name)):
            if value is None and not reader.is_refused(index, name):
                reader.refuse(index, name, "is empty")
