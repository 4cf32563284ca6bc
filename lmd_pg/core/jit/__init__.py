"""Numba decorators, set up so that the first run compiles as briefly as it can."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.cpython.unsafe import numbers

from lmd_pg.core.jit.cache import SourceCache, cache_name, cache_root
from lmd_pg.core.jit.internal import KernelCompiler, internal_function
from lmd_pg.core.jit.reference import by_reference

__all__ = [
    "by_reference",
    "cache_name",
    "cache_root",
    "compiled",
    "inline",
    "kernel",
    "step",
    "trailing_zeros",
]

trailing_zeros = cast(Callable[[int], int], numbers.trailing_zeros)

Function = TypeVar("Function", bound=Callable[..., Any])


def _cached(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(pipeline_class=KernelCompiler, **options)(function)
    dispatcher._cache = SourceCache(function)
    return cast(Function, dispatcher)


def compiled(function: Function) -> Function:
    """A cached function that releases the GIL and may allocate."""
    return _cached(function)


def kernel(function: Function) -> Function:
    """A cached function that allocates nothing, and so counts no references to its arrays."""
    return _cached(function, _nrt=False)


def step(function: Function) -> Function:
    """Part of a kernel: it allocates nothing, and Python must not call it."""
    return cast(Function, internal_function(function, forceinline=False))


def inline(function: Function) -> Function:
    """A step that is copied into its callers, for the innermost loops."""
    return cast(Function, internal_function(function, forceinline=True))
