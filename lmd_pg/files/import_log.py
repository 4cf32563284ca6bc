"""An import's log: notes, which only inform, and problems, which stop it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from lmd_pg.core.errors import LmdError
from lmd_pg.core.words import counted
from lmd_pg.files.model import HeadingNote, Origin

_SPELLED_OUT_PER_COLUMN = 20


@dataclass(frozen=True)
class BadRow:
    """One problem. `number` counts in `unit`s (line, row, feature); None means the whole file."""

    source: str
    unit: str
    number: int | None
    column: str | None
    message: str

    def __str__(self) -> str:
        row = f", {self.unit} {self.number}" if self.number is not None else ""
        column = f', column "{self.column}"' if self.column else ""
        return f"{self.source}{row}{column}: {self.message}"


class BadRowsError(LmdError):
    """Nothing was loaded, because of `rows`."""

    def __init__(self, rows: Sequence[BadRow]) -> None:
        super().__init__(
            f"nothing was loaded: {counted(len(rows), 'problem')} in the input",
            detail="\n".join(_listing(rows)),
            hint="Mend what is listed, then load it all again. If a file's column is not meant "
            'for lmd, pass --column "HEADING=attributes".',
        )
        self.rows = list(rows)


@dataclass
class ImportLog:
    notes: list[str] = field(default_factory=list)
    problems: list[BadRow] = field(default_factory=list)
    skips_bad_rows: bool = False

    def note(self, source: str, message: str, *, is_in_account: bool = False) -> None:
        if (text := f"{source}: {message}") not in self.notes:
            self.notes.append(HeadingNote(text) if is_in_account else text)

    def refuse(self, origin: Origin, index: int | None, column: str | None, message: str) -> None:
        number = None if index is None else origin.numbers[index]
        self.problems.append(BadRow(origin.source, origin.unit, number, column, message))

    def raise_problems(self) -> None:
        if self.problems:
            raise BadRowsError(sorted(self.problems, key=lambda p: (p.source, p.number or 0)))


def _listing(rows: Sequence[BadRow]) -> Iterable[str]:
    by_column: dict[tuple[str, str, str | None], list[int]] = defaultdict(list)
    for row in rows:
        numbers = by_column[row.source, row.unit, row.column]
        numbers.append(row.number or 0)
        if len(numbers) <= _SPELLED_OUT_PER_COLUMN:
            yield f"  {row}"
    for (source, unit, column), numbers in by_column.items():
        if rest := numbers[_SPELLED_OUT_PER_COLUMN:]:
            more = f"{len(rest):,} more, in {unit}s {_ranges(rest)}"
            yield f"  {BadRow(source, unit, None, column, more)}"


def _ranges(numbers: list[int]) -> str:
    ranked = enumerate(sorted(set(numbers)))
    runs = [[n for _, n in run] for _, run in groupby(ranked, lambda pair: pair[1] - pair[0])]
    spans = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(spans[:200]) + (", ..." if len(spans) > 200 else "")
