"""`Database` inside the server, over PL/Python's `plpy` module."""

import re
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from lmd_pg.core.database import Row, as_parameter

_ARRAY_CAST = re.compile(r"\$(\d+)::(\w+\[\])")


class PlpyDatabase:
    def __init__(self, plpy: Any) -> None:
        self._plpy = plpy

    def query(self, sql: str, *params: object) -> list[Row]:
        casts = {int(number): cast for number, cast in _ARRAY_CAST.findall(sql)}
        bound = [_bind(value, casts.get(number)) for number, value in enumerate(params, 1)]
        statement = self._plpy.prepare(sql, [type_name for type_name, _ in bound])
        return list(statement.execute([value for _, value in bound]))

    def savepoint(self) -> AbstractContextManager[object]:
        return self._plpy.subtransaction()

    def notice(self, message: str) -> None:
        self._plpy.notice(message)

    def check_cancelled(self) -> None:
        # The server looks for a cancel request or a timeout only while it runs SQL.
        self._plpy.execute("SELECT 1")


def _bind(value: object, array_cast: str | None) -> tuple[str, object]:
    # An array is bound in its own type: a cast from text would be parsed again for every row.
    if array_cast and isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return array_cast, value.tolist()
    if array_cast and isinstance(value, list | tuple | np.ndarray):
        return array_cast, [item.item() if isinstance(item, np.generic) else item for item in value]
    return "bytea" if isinstance(value, bytes) else "text", as_parameter(value)
