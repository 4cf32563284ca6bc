"""The tables as SQLAlchemy sees them. The migrations create them; a test holds the two equal."""

from lmd_pg.schema.base import metadata

__all__ = ["metadata"]
