"""A cache of compiled code that follows all the source it was compiled from.

Numba's own misses a change in a callee's file. Here each of lmd's folders caches under a hash of
its `kernels` folder or, without one, of all its files. Compiled code must use nothing outside that.
"""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

PACKAGE = Path(__file__).resolve().parents[2]


def cache_root() -> Path:
    """A server's runtime keeps its cache beside the package; anyone else, in their own folder."""
    beside = PACKAGE.parent / "compiled"
    if beside.is_dir():
        return beside
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "lmd" / "compiled"


@cache
def cache_name(folder: Path) -> str:
    own = sorted(folder.glob("kernels/**/*.py")) or sorted(folder.rglob("*.py"))
    digest = hashlib.sha256(numba.__version__.encode())
    for source in [*sorted(PACKAGE.glob("core/jit/*.py")), PACKAGE / "core/arrays.py", *own]:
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


class SourceCache(caching.FunctionCache):
    _impl_class = _CacheImpl
