"""Numba decorators whose cache follows a whole package's source.

Numba's own cache misses a change in a callee's file. Here each sub-package caches under a hash
of all its files, so compiled code must not call across sub-packages.
"""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

Function = TypeVar("Function", bound=Callable[..., Any])

PACKAGE = Path(__file__).resolve().parent.parent


def cache_root() -> Path:
    """A server's runtime keeps its cache beside the package; anyone else, in their own folder."""
    beside = PACKAGE.parent / "compiled"
    if beside.is_dir():
        return beside
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "lmd" / "compiled"


@cache
def cache_name(folder: Path) -> str:
    digest = hashlib.sha256(numba.__version__.encode())
    for source in [
        PACKAGE / "core/jit.py",
        PACKAGE / "core/arrays.py",
        *sorted(folder.rglob("*.py")),
    ]:
        digest.update(source.read_bytes())
    return f"{folder.name}-{digest.hexdigest()[:16]}"


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file = file
        self._line = function.__code__.co_firstlineno
        self._name = cache_name(PACKAGE / Path(file).resolve().relative_to(PACKAGE).parts[0])

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(cache_root() / self._name)

    def get_source_stamp(self) -> str:
        return self._name

    def get_disambiguator(self) -> str:
        return str(self._line)


class _CacheImpl(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012


class _Cache(caching.FunctionCache):
    _impl_class = _CacheImpl


def _cached(function: Function, **options: Any) -> Function:
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def compiled(function: Function) -> Function:
    """A cached function that releases the GIL and may allocate."""
    return _cached(function)


def kernel(function: Function) -> Function:
    """A cached function that allocates nothing, and so counts no references to its arrays."""
    return _cached(function, _nrt=False)


_INTERNAL: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def step(function: Function) -> Function:
    """Part of a kernel: it allocates nothing, and Python must not call it."""
    return cast(Function, numba.njit(**_INTERNAL)(function))


def inline(function: Function) -> Function:
    """A step that is copied into its callers, for the innermost loops."""
    return cast(Function, numba.njit(forceinline=True, **_INTERNAL)(function))
