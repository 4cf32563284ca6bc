"""The tables as SQLAlchemy sees them. The migrations create them; a test holds the two equal."""

from lmd_pg.schema import barriers, codes, day, inputs, internal, networks, plans, results, solves
from lmd_pg.schema.base import metadata

__all__ = [
    "barriers",
    "codes",
    "day",
    "inputs",
    "internal",
    "metadata",
    "networks",
    "plans",
    "results",
    "solves",
]
