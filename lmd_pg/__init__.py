"""Last-mile delivery routing inside PostgreSQL."""

from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = ["Client", "LmdError", "connect"]

if TYPE_CHECKING:
    from lmd_pg.client import Client, connect
    from lmd_pg.core.errors import LmdError


def __getattr__(name: str) -> Any:
    # Imported on first use: the server loads this package too, and has no psycopg.
    from importlib import import_module

    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(
        import_module("lmd_pg.core.errors" if name == "LmdError" else "lmd_pg.client"), name
    )
