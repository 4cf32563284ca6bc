"""What an import is asked to do. Each field is an argument or a flag of `lmd import`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from lmd_pg.core.errors import LmdError
from lmd_pg.files.model import File, Mode, ReadOptions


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

    @property
    def mode(self) -> Mode:
        return "replace" if self.replace else "add"

    def refuse_contradictions(self, tables: Sequence[str]) -> None:
        """`tables` are those that the files hold."""
        start = self.settings.keys() & {"earliest_route_start_time", "max_route_total_time"}
        for first, second, clash, what in (
            ("--vans", "a file of routes", self.vans and "routes" in tables, "the fleet"),
            ("--break", "a file of breaks", self.shift_breaks and "breaks" in tables, "the breaks"),
            ("--shift", "--start-time or --max-route-time", self.shift and start, "the shift"),
            ("--depot", "--depot-row", self.depot and self.depot_row, "the depot"),
        ):
            if clash:
                raise LmdError(f"{first} and {second} both give {what}", hint="Leave one out.")
        if self.depot_row is not None and "orders" not in tables:
            raise LmdError(
                "--depot-row names a row of the orders, but there is no file of orders",
                hint="Add --orders FILE.",
            )
