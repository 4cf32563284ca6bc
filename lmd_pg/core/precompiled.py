"""Compiling all of a package's kernels ahead of a solve, so that no time limit pays for it."""

import contextlib
import fcntl
import importlib
import sys
from collections.abc import Iterable
from pathlib import Path

from lmd_pg.core.jit.cache import PACKAGE, cache_name, cache_root
from lmd_pg.core.loading import seldom_collecting

COMPILED_PACKAGES = ("solver", "travel")
NOTICE = "Compiling the solver for this machine; the first time takes about a minute"

_compiled_here: set[str] = set()  # for when the cache cannot be written


def cache_of(package: str) -> Path:
    return cache_root() / cache_name(PACKAGE / package)


def marker_name(python: str = "{}.{}".format(*sys.version_info)) -> str:
    """Of the file in a package's cache which says that all of it is there."""
    return f"warm-{python}"


def cold_packages(packages: Iterable[str] = COMPILED_PACKAGES) -> list[str]:
    return [
        package
        for package in packages
        if package not in _compiled_here and not (cache_of(package) / marker_name()).exists()
    ]


def compile_package(package: str) -> None:
    """Whatever its cache lacks. Of several processes, one compiles and the others wait."""
    cache = cache_of(package)
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            cache.mkdir(parents=True, exist_ok=True)
            fcntl.flock(stack.enter_context(open(cache / "lock", "w")), fcntl.LOCK_EX)
        if cold_packages([package]):
            with seldom_collecting():
                importlib.import_module(f"lmd_pg.{package}").warm_up()
            _compiled_here.add(package)
            with contextlib.suppress(OSError):
                (cache / marker_name()).touch()
