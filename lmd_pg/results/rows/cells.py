"""Names and figures as the result tables hold them."""

import math
from dataclasses import dataclass
from functools import cache

from lmd_pg.core.arrays import Floats
from lmd_pg.core.database import Row


@dataclass(frozen=True)
class Names:
    """The names of stops and routes when results are written: a row may have been renamed."""

    stops: list[str]
    routes: list[str]


def rounded(figure: float) -> float | None:
    """Round to twelve digits, to hide the error of unit conversions. None if it is not finite."""
    return float(f"{figure:.12g}") if math.isfinite(figure) else None


def quantities(prefix: str, amounts: Floats) -> Row:
    """The columns `prefix_1` to `prefix_9`."""
    figures = [rounded(amount) if amount else 0 for amount in amounts.tolist()]
    return dict(zip(_numbered(prefix), figures, strict=True))


@cache
def _numbered(prefix: str) -> list[str]:
    return [f"{prefix}_{k}" for k in range(1, 10)]
