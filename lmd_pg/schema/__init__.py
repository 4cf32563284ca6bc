"""The tables as SQLAlchemy sees them. The migrations create them; a test holds the two equal."""

from lmd_pg.schema import (
    addresses,
    barriers,
    codes,
    day,
    events,
    inputs,
    internal,
    networks,
    plans,
    results,
    solves,
    traffic,
)
from lmd_pg.schema.base import metadata

__all__ = [
    "addresses",
    "barriers",
    "codes",
    "day",
    "events",
    "inputs",
    "internal",
    "metadata",
    "networks",
    "plans",
    "results",
    "solves",
    "traffic",
]
