"""What an import is asked to do. Each field is an argument or a flag of `lmd import`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from lmd_pg.core.errors import LmdError
from lmd_pg.files.model import File, Mode, ReadOptions
from lmd_pg.files.text import key


@dataclass(frozen=True, kw_only=True)
class Request:
    whole: File | None = None  # a file or folder with several tables, found by name
    files: Mapping[str, Sequence[File]] = field(default_factory=dict)  # by table
    settings: Mapping[str, Any] = field(default_factory=dict)
    options: ReadOptions = field(default_factory=ReadOptions)
    replace: bool = False
    depot: str | None = None
    depot_row: str | None = None
    vans: int | None = None
    capacity: Sequence[float] = ()
    shift: str | None = None
    shift_breaks: Sequence[str] = ()
    update: bool = False
    drop_missing: bool = False
    like: str | None = None
    skip_bad_rows: bool = False

    @property
    def mode(self) -> Mode:
        """A file takes the place of the table that --like has copied."""
        return "update" if self.update else "replace" if self.replace or self.like else "add"

    def reading_flags(self) -> list[str]:
        """The flags with which cells of the same kind are read again."""
        names = ("decimal", "date_order", "crs", "rule_codes")
        given = {name.replace("_", "-"): getattr(self.options, name) for name in names}
        flags = [f"--{name}={value}" for name, value in given.items() if value]
        return flags + (["--ignore-offsets"] if self.options.ignore_offsets else [])

    def refuse_contradictions(self, tables: Sequence[str]) -> None:
        """`tables` are those that the files hold."""
        start = set(map(key, self.settings)) & {"earliestroutestarttime", "maxroutetotaltime"}
        for first, second, clash, what in (
            ("--vans", "a file of routes", self.vans and "routes" in tables, "the fleet"),
            ("--break", "a file of breaks", self.shift_breaks and "breaks" in tables, "the breaks"),
            ("--shift", "--start-time or --max-route-time", self.shift and start, "the shift"),
            ("--depot", "--depot-row", self.depot and self.depot_row, "the depot"),
            ("--update", "--replace", self.update and self.replace, "the fate of the plan's rows"),
        ):
            if clash:
                raise LmdError(f"{first} and {second} both give {what}", hint="Leave one out.")
        if self.drop_missing and not (self.update and "orders" in tables):
            raise LmdError("--drop-missing needs --update and a file of orders")
        if self.drop_missing and self.skip_bad_rows:
            raise LmdError(
                "with --skip-bad-rows, --drop-missing would delete the orders whose rows are bad",
                hint="Leave one out.",
            )
        if self.depot_row is not None and "orders" not in tables:
            raise LmdError(
                "--depot-row names a row of the orders, but there is no file of orders",
                hint="Add --orders FILE.",
            )
