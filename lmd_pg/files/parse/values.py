"""Text and attributes as PostgreSQL can store them. A ValueError says why a cell cannot be."""

import json
import math
import re
from datetime import date, time
from typing import Any

from lmd_pg.core.limits import MAX_ATTRIBUTE_DEPTH, MAX_NAME_BYTES
from lmd_pg.core.words import quoted

LARGEST_EXACT = 2**53  # of the whole numbers that a float holds
_UNSTORABLE = re.compile(r"[\0\ud800-\udfff]")
_TOO_DEEP = f"is nested deeper than the limit of {MAX_ATTRIBUTE_DEPTH} levels"


def text(cell: Any) -> str:
    """A cell as text. A spreadsheet's 1001.0 becomes "1001"."""
    if isinstance(cell, dict | list):
        json_value(cell)  # str() would overflow the stack on a deep one
    result = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    if found := _UNSTORABLE.search(result):
        what = "a NUL character" if found[0] == "\0" else "half of a surrogate pair"
        raise ValueError(f"{quoted(result)} holds {what}, which PostgreSQL cannot store")
    return result


def may_lack_digits(cell: Any) -> bool:
    """Whether an id has been through a float, or a spreadsheet's 1.23457E+17."""
    if isinstance(cell, str):
        return "E+" in cell and bool(re.fullmatch(r"\d[.,]\d+E\+\d\d", cell))
    return isinstance(cell, float) and abs(cell) >= LARGEST_EXACT


def bounded_name(cell: Any) -> str:
    result = text(cell)
    if len(result.encode()) > MAX_NAME_BYTES:
        raise ValueError(f"{quoted(result)} is longer than the limit of {MAX_NAME_BYTES} bytes")
    return result


def json_object(cell: Any) -> dict[str, Any]:
    try:
        value = json.loads(cell) if isinstance(cell, str) else cell
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None
    except ValueError:
        value = None
    if not isinstance(value, dict):
        raise ValueError(
            f"{quoted(cell)} is not a JSON object; to keep the column as a field of your own, "
            "pass --column attributes=attributes"
        )
    return json_value(value, depth=0)


def json_value(cell: Any, depth: int = 1) -> Any:
    """`depth` counts the objects and lists around it, `attributes` itself being the first."""
    if depth > MAX_ATTRIBUTE_DEPTH:
        raise ValueError(_TOO_DEEP)
    if isinstance(cell, float):
        return None if not math.isfinite(cell) else int(cell) if cell.is_integer() else cell
    if isinstance(cell, dict):
        return {text(str(key)): json_value(value, depth + 1) for key, value in cell.items()}
    if isinstance(cell, list | tuple):
        return [json_value(value, depth + 1) for value in cell]
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, bytes):
        return cell.hex()
    return cell if cell is None or isinstance(cell, int) else text(cell)
