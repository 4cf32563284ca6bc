"""NumPy and Numba for the server's Python, which need not be the one running this command."""

import platform
import subprocess
import sys
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from lmd_pg.core.errors import NOT_READY, LmdError

DISTRIBUTIONS = ("numpy", "numba", "llvmlite")
OLDEST_MANYLINUX = 17


class Target(NamedTuple):
    """The server's Python, as `store.describe` reports it."""

    root: str
    python: str
    machine: str
    libc: list[str]
    host: str

    def runs_our_libraries(self) -> bool:
        ours = ("{}.{}".format(*sys.version_info), platform.machine(), list(platform.libc_ver()))
        return (self.python, self.machine, self.libc) == ours

    def runs_our_compiled_code(self) -> bool:
        """Whether the server can use code compiled here: Numba compiles for one processor model."""
        return self.runs_our_libraries() and self.host == platform.node()


def name(target: Target) -> str:
    return f"numba{metadata.version('numba')}-python{target.python}-{target.machine}"


def files(target: Target, scratch: Path) -> dict[str, Path]:
    """The libraries' files by relative name: our own if they fit, or else fetched by pip."""
    distributions = [metadata.distribution(library) for library in DISTRIBUTIONS]
    if target.runs_our_libraries() and all(map(_is_self_contained, distributions)):
        found = {
            str(file): Path(str(file.locate())) for d in distributions for file in d.files or []
        }
    else:
        _fetch(target, scratch)
        found = {str(file.relative_to(scratch)): file for file in scratch.rglob("*")}
    unwanted = {"..", "__pycache__", "tests"}
    return {
        relative: file
        for relative, file in found.items()
        if file.is_file() and unwanted.isdisjoint(Path(relative).parts)
    }


def _is_self_contained(distribution: metadata.Distribution) -> bool:
    """Whether a library can be copied alone: PyPI's can, conda's and Debian's cannot."""
    wheel = distribution.read_text("WHEEL") or ""
    return bool(distribution.files) and any(tag in wheel for tag in ("manylinux", "macosx"))


def _platform_tags(target: Target) -> Iterator[str]:
    library, version = target.libc
    if library == "glibc":
        yield f"manylinux2014_{target.machine}"
        for minor in range(OLDEST_MANYLINUX, int(version.split(".")[1]) + 1):
            yield f"manylinux_2_{minor}_{target.machine}"
    elif target.host != platform.node():
        yield f"musllinux_1_2_{target.machine}"


def _fetch(target: Target, folder: Path) -> None:
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile"]
    command += ["--only-binary=:all:", f"--target={folder}", f"--python-version={target.python}"]
    command += [f"--platform={tag}" for tag in _platform_tags(target)]
    command += [f"numba=={metadata.version('numba')}", "numpy>=2"]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode != 0:
        raise LmdError(
            f"pip could not fetch NumPy and Numba for the server's Python {target.python}",
            detail=result.stderr.strip()[-1000:],
            hint="Check pip's access to its index, or leave solving to this machine: "
            "lmd install --no-plpython",
            sqlstate=NOT_READY,
        )
