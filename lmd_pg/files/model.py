"""What the steps of an import hand to each other."""

import json
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from lmd_pg.files.import_log import BadRow

File = str | PathLike[str]
Mode = Literal["add", "update", "replace"]  # what becomes of the rows that the table has
Place = tuple[str, int]  # a row's source, and its number there

DIMENSIONS = 9  # of loads
NAMED_TABLES = ("depots", "zones", "routes", "orders")
NAME_STEMS = {"orders": "Order", "routes": "Van", "depots": "Depot"}  # of rows without a name
GENERATED_NAMES = {table: re.compile(rf"{stem} \d+") for table, stem in NAME_STEMS.items()}
FLEET_WIDE_TABLES = ("route_renewals", "breaks")  # a row without a route is for every route


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Choices for files that can be read in several ways. Each is a flag of `lmd import`."""

    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    crs: str | None = None
    rule_codes: Literal["last-mile", "classic"] | None = None
    ignore_offsets: bool = False
    duration_format: Literal["h:mm", "m:ss"] | None = None
    time_numbers: Literal["hhmm", "hours", "minutes", "seconds"] | None = None


@dataclass(frozen=True)
class Origin:
    """Where rows came from: the file, and each row's number in it, for messages."""

    source: str
    unit: str  # line, row or feature
    numbers: Sequence[int]

    def of_rows(self, indexes: Iterable[int]) -> "Origin":
        return Origin(self.source, self.unit, [self.numbers[index] for index in indexes])

    def indexes_without(self, places: Collection[Place]) -> list[int]:
        return [at for at, number in enumerate(self.numbers) if (self.source, number) not in places]


class Epoch(datetime):
    """A cell that held Esri's milliseconds since 1970."""


@dataclass
class Sheet:
    """One table of a file, column by column, as the file holds it."""

    origin: Origin
    headings: list[str]
    columns: list[Sequence[Any]]
    shapes: Sequence[Any] | None = None  # shapely geometries or None, where the format has them
    crs: Any = None
    separator: str | None = None
    short_headings: bool = False  # cut to ten characters, as in a shapefile
    from_program: bool = False  # text is meant exactly as it stands
    export: Literal["0.1.0", "later"] | None = None  # part of a whole plan that lmd wrote
    mode: Mode = "add"
    local_epochs: str | None = None  # why its times that count from 1970 are not UTC
    path: Path | None = None  # None for rows from flags or from a program
    mappings: dict[str, str] = field(default_factory=dict)  # by --column, for its own headings
    added: list[str] = field(default_factory=list)  # the headings that lmd has put at its end
    used: dict[str, str] = field(default_factory=dict)  # headings that were read before parsing
    was_skipped: bool = False  # it holds the bad rows of an earlier import

    def __len__(self) -> int:
        return len(self.origin.numbers)

    def of_rows(self, indexes: Sequence[int]) -> "Sheet":
        return replace(
            self,
            origin=self.origin.of_rows(indexes),
            headings=list(self.headings),
            added=list(self.added),
            columns=[[cells[at] for at in indexes] for cells in self.columns],
            shapes=None if self.shapes is None else [self.shapes[at] for at in indexes],
        )

    def put(self, heading: str, cells: Sequence[Any], target: str | None = None) -> None:
        """Add a column, or fill in the one that an earlier import added."""
        if heading in self.headings and target is None:
            at = self.headings.index(heading)
            pairs = zip(cells, self.columns[at], strict=True)
            self.columns[at] = [old if new is None else new for new, old in pairs]
            return
        while heading in self.headings:
            heading += " by lmd"
        self.headings.append(heading)
        self.added.append(heading)
        self.columns.append(cells)
        self.mappings = self.mappings | ({heading: target} if target else {})

    def use(self, heading: str, meaning: str) -> None:
        """Mark a column as read. Parsing leaves it in the attributes."""
        self.used[heading] = meaning
        self.mappings[heading] = "attributes"


class HeadingNote(str):
    """A note that tells little more than the account of its sheet."""


@dataclass(frozen=True)
class Account:
    """What became of each heading of a sheet."""

    table: str
    read: dict[str, str]  # what each is read as
    kept: list[str]  # only in attributes
    ignored: list[str]  # dropped, or empty

    @property
    def headings(self) -> set[str]:
        return {*self.read, *self.kept, *self.ignored}


@dataclass
class Batch:
    """Typed columns for one of lmd's tables."""

    table: str
    origin: Origin
    values: dict[str, list[Any]] = field(default_factory=dict)
    headings: dict[str, str] = field(default_factory=dict)  # what the file calls each column
    refused: set[tuple[int | None, str | None]] = field(default_factory=set)  # row, column
    tentative: set[str] = field(default_factory=set)  # headings
    mode: Mode = "add"
    account: Account | None = None
    is_users_file: bool = False  # and not an export, flags or a program's rows
    owners: Sequence[str] = ()  # of specialties or windows that were columns: all the sheet's names
    changed_columns: list[str] | None = None  # of an update of rows that the plan has

    def __len__(self) -> int:
        return len(self.origin.numbers)

    @cached_property
    def as_json(self) -> list[str]:
        """An array for each column. For a finished batch only."""
        return [
            json.dumps(values, default=str, ensure_ascii=False) for values in self.values.values()
        ]

    def column(self, name: str) -> list[Any]:
        return self.values.get(name) or [None] * len(self)

    def of_rows(self, indexes: Sequence[int]) -> "Batch":
        moved: dict[int | None, int | None] = {old: new for new, old in enumerate(indexes)}
        moved[None] = None
        return replace(
            self,
            origin=self.origin.of_rows(indexes),
            values={name: [cells[at] for at in indexes] for name, cells in self.values.items()},
            refused={(moved[at], column) for at, column in self.refused if at in moved},
        )

    def without(self, places: Collection[Place]) -> "Batch":
        return self.of_rows(self.origin.indexes_without(places))

    def is_refused(self, index: int, column: str) -> bool:
        """Whether this cell, or its whole column, has been reported already."""
        return (index, column) in self.refused or (None, column) in self.refused


@dataclass
class Loaded:
    """What an import did, and what the user should know of it."""

    counts: dict[str, int]  # of the rows written, by table
    notes: list[str]
    accounts: dict[str, Account] = field(default_factory=dict)  # by file
    changes: list[str] = field(default_factory=list)  # of an update
    skipped: list["BadRow"] = field(default_factory=list)
    bad_row_files: list[Path] = field(default_factory=list)
    next_command: str | None = None
