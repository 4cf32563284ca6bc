"""Run by a server process when it first loads the runtime. Standard library only."""

import contextlib
import ctypes
import functools
import hashlib
import importlib
import os
import sys
import threading
from pathlib import Path

from lmd_pg.core.loading import for_the_life_of_the_process


def activate(runtime: str, database_folder: str) -> None:
    """Load the runtime's own NumPy and Numba, and record that this database relies on it."""
    _claim(Path(runtime), os.path.realpath(database_folder))
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its thread pool has no place in a backend
    libraries = os.path.realpath(Path(runtime) / "libraries")
    if libraries not in sys.path:
        sys.path.insert(1, libraries)
    with for_the_life_of_the_process():
        _import_numba()
    _guard_exit()


@functools.cache  # once a process, and the callback stays alive
def _guard_exit() -> object:
    """A terminated backend exits without unwinding Python, so search threads may still be running.

    exit() would destroy LLVM under them, and PostgreSQL answers such a crash by ending every
    session. So after PostgreSQL's own clean-up, the process leaves without those destructors.
    """
    process = ctypes.CDLL(None)

    @ctypes.CFUNCTYPE(None, ctypes.c_int, ctypes.c_void_p)
    def before_exit(code: int, _: object) -> None:
        if threading.active_count() > 1:
            process.__cxa_atexit(process._exit, ctypes.c_void_p(code), None)

    process.on_proc_exit(before_exit, None)
    return before_exit


def _claim(runtime: Path, database: str) -> None:
    """Record, by a link to the database's folder, that it uses this runtime.

    The link dangles once the database is dropped, which frees the runtime for pruning.
    """
    claim = runtime / "claims" / hashlib.sha256(os.fsencode(database)).hexdigest()[:16]
    with contextlib.suppress(OSError):  # claimed already, or a read-only disk
        claim.parent.mkdir(exist_ok=True)
        claim.symlink_to(database)


def _import_numba() -> None:
    # Numba looks for SciPy, and the system's may be built for another NumPy than ours.
    hide_scipy = "scipy" not in sys.modules
    if hide_scipy:
        sys.modules["scipy"] = None  # type: ignore[assignment]
    try:
        importlib.import_module("numba.np.arraymath")
    finally:
        if hide_scipy:
            del sys.modules["scipy"]
