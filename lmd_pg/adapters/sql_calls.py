"""What the PL/Python functions call.

An exception that leaves PL/Python shows its traceback to the user, so a failure is returned as
data, and the PL/pgSQL caller raises it.
"""

import json
import time
from collections.abc import Iterator
from typing import Any

from lmd_pg.adapters.plpy import PlpyDatabase
from lmd_pg.core.errors import LmdError, internal_error
from lmd_pg.core.loading import for_the_life_of_the_process

with for_the_life_of_the_process():
    from lmd_pg import pipeline

OUT_OF_MEMORY = "53200"


def call(plpy: Any, action: str, plan: str, arguments: str) -> str:
    """The answer or the failure, as JSON."""
    try:
        db, options = PlpyDatabase(plpy), json.loads(arguments)
        if began := options.pop("began", None):
            options["started"] = time.monotonic() - max(0.0, time.time() - began)
        actions = {
            "solve": pipeline.solve,
            "evaluate": pipeline.evaluate,
            "insert_orders": pipeline.insert_orders,
            "move_order": pipeline.move_order,
            "validate": pipeline.validate,
        }
        answer = actions[action](db, plan, **options)  # type: ignore[operator]
        return json.dumps({"answer": answer}, ensure_ascii=False)
    except Exception as error:
        return _failure(error)


def departures(plpy: Any, plan: str) -> Iterator[tuple[object, ...]]:
    """A row a stop, with the failure in a last column."""
    try:
        for legs in pipeline.departures_by_stop(PlpyDatabase(plpy), plan):
            yield (*legs, None)
    except Exception as error:
        yield None, None, None, None, _failure(error)


def _failure(error: Exception) -> str:
    if not isinstance(error, LmdError):
        error = _translated(error)
    fields = {name: getattr(error, name) for name in ("sqlstate", "message", "hint", "detail")}
    return json.dumps(fields, ensure_ascii=False)


def _translated(error: Exception) -> LmdError:
    if sqlstate := getattr(error, "sqlstate", None):  # the server's own, such as a cancel
        _, detail, hint, *_ = getattr(error, "spidata", (None, None, None))
        return LmdError(str(error), hint=hint, detail=detail, sqlstate=sqlstate)
    if isinstance(error, MemoryError):
        hint = "Split the plan, or solve it on another machine with lmd solve."
        return LmdError("the server has too little memory", hint=hint, sqlstate=OUT_OF_MEMORY)
    return internal_error(error)
