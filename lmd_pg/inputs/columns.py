"""One input table's columns, as the database sends them, turned into arrays."""

import json
from typing import Any

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Floats, Ids, Indexes


class Columns:
    def __init__(self, values: dict[str, list[Any]]) -> None:
        self._values = values

    @classmethod
    def parse(cls, document: str) -> "Columns":
        return cls({name: values or [] for name, values in json.loads(document).items()})

    def __len__(self) -> int:
        return len(self["id"])

    def __contains__(self, column: str) -> bool:
        return column in self._values

    def __getitem__(self, column: str) -> list[Any]:
        return self._values[column]

    def __add__(self, other: "Columns") -> "Columns":
        """The rows of both, in the columns that they share."""
        shared = self._values.keys() & other._values.keys()
        return Columns({column: self[column] + other[column] for column in shared})

    def with_rows(self, rows: list[dict[str, Any]]) -> "Columns":
        """A column that a row lacks is NULL there."""
        return Columns({c: [*self[c], *(row.get(c) for row in rows)] for c in self._values})

    def with_column(self, column: str, values: np.ndarray) -> "Columns":
        return Columns({**self._values, column: values.tolist()})

    def floats(self, column: str, null: float | Floats = np.nan, unit: float = 1.0) -> Floats:
        """A column multiplied by `unit`. NULL becomes `null`, which is multiplied too."""
        values = np.array(self[column], dtype=np.float64)
        with np.errstate(over="ignore"):
            return np.where(np.isnan(values), null, values) * unit

    def dimensions(self, prefix: str, null: float = np.nan) -> Floats:
        """The columns `prefix_1` to `prefix_9`, side by side."""
        return np.column_stack([self.floats(f"{prefix}_{k}", null) for k in range(1, 10)])

    def codes(self, column: str) -> Indexes:
        return self.floats(column, 0).astype(np.int32)

    def ids(self) -> Ids:
        return np.array(self["id"], dtype=np.int64)

    def flags(self, column: str) -> Flags:
        return np.array(self[column], dtype=np.bool_)

    def names(self) -> list[str]:
        return [name or f"#{key}" for key, name in zip(self["id"], self["name"], strict=True)]

    def references(self, column: str, names: list[str]) -> Indexes:
        """The index of each value in `names`; NONE for NULL."""
        indexes = {name: index for index, name in enumerate(names)}
        return np.array([indexes.get(name, NONE) for name in self[column]], dtype=np.int32)
