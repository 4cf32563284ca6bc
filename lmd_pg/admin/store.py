"""The runtime's folders on the server's machine.

`lmd install` sends this file's text to the server and calls its functions in PL/Python, so they
run as the server's user, wherever it is. It may import only the standard library.

    ROOT/libraries/NAME/    NumPy and Numba, shared by runtimes
    ROOT/compiled/NAME/     Numba's cache of one sub-package, named by its source's hash
    ROOT/runtimes/NAME/     lmd_pg; links to the two above; claims/, a link for each database
"""

import fcntl
import importlib
import json
import os
import platform
import re
import shutil
import sys
import time
import zipfile
from pathlib import Path
from typing import Any

# An unclaimed folder may belong to an install in progress, or to an open session.
GRACE_SECONDS = 24 * 3600
CONTENTS = "contents.json"


def describe(root: str | None) -> dict[str, Any]:
    """Make the root, and say what the server's Python needs."""
    folder = Path(root) if root else Path.home() / ".local/share/lmd/runtime"
    for part in ("libraries", "compiled", "runtimes"):
        (folder / part).mkdir(mode=0o700, parents=True, exist_ok=True)
    return {
        "root": str(folder.resolve()),
        "python": "{}.{}".format(*sys.version_info),
        "machine": platform.machine(),
        "libc": platform.libc_ver(),
        "host": platform.node(),
    }


def keep(path: str) -> bool:
    """Whether `path` exists. If so it counts as new again, and `prune` leaves it."""
    try:
        os.utime(path)
    except FileNotFoundError:
        return False
    return True


def verify(folder: str) -> bool:
    """Whether `folder` is as it was unpacked. A damaged one is removed, to be sent again."""
    if not keep(folder):
        return False
    try:
        sizes = json.loads(Path(folder, CONTENTS).read_text())
        if all(Path(folder, name).stat().st_size == size for name, size in sizes.items()):
            return True
    except (OSError, ValueError):
        pass
    shutil.rmtree(folder)
    return False


def receive(folder: str, offset: int, data: bytes) -> None:
    """Take the next piece of the zip file that is to become `folder`."""
    with open(f"{folder}.{os.getpid()}.zip", "ab" if offset else "wb") as archive:
        archive.write(data)


def unpack(folder: str, links: dict[str, str]) -> None:
    """Turn the received file into `folder`, which appears whole or not at all."""
    archive, draft = Path(f"{folder}.{os.getpid()}.zip"), Path(f"{folder}.{os.getpid()}.new")
    try:
        with zipfile.ZipFile(archive) as files:
            files.extractall(draft)
            sizes = {file.filename: file.file_size for file in files.infolist()}
        (draft / CONTENTS).write_text(json.dumps(sizes))
        for name, target in links.items():
            (draft / name).symlink_to(target)
        draft.rename(folder)
    except OSError:
        if not os.path.isdir(folder):  # otherwise another install was first
            raise
    finally:
        archive.unlink()
        shutil.rmtree(draft, ignore_errors=True)


def seed(folder: str) -> None:
    """Add the received functions to a Numba cache, but for those that it has an index of."""
    archive = Path(f"{folder}.{os.getpid()}.zip")
    Path(folder).mkdir(exist_ok=True)
    with zipfile.ZipFile(archive) as files, open(Path(folder, "lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        for name in sorted(files.namelist(), key=lambda name: name.endswith(".nbi")):  # data first
            if not Path(folder, re.sub(r"\.\d+\.nbc$", ".nbi", name)).exists():
                draft = Path(folder, "draft")
                draft.write_bytes(files.read(name))
                draft.rename(Path(folder, name))
    archive.unlink()


def is_writable(folder: str) -> bool:
    return os.access(folder, os.W_OK)


def activate(runtime: str, database_folder: str) -> None:
    if runtime not in sys.path:
        sys.path.insert(0, runtime)
    importlib.import_module("lmd_pg.admin.activation").activate(runtime, database_folder)


def preload() -> None:
    """Import what a solve needs, which leaves its bytecode for the sessions to come."""
    importlib.import_module("lmd_pg.pipeline")


def warm_up(package: str) -> None:
    """Compile whatever the cache lacks of a sub-package of the active runtime."""
    importlib.import_module("lmd_pg.core.precompiled").compile_package(package)


def release(root: str, database_folder: str, still_used: str | None) -> None:
    """Withdraw a database's claims on other runtimes, and delete what nothing uses."""
    database = os.path.realpath(database_folder)
    for claim in Path(root).glob("runtimes/*/claims/*"):
        runtime = claim.parent.parent
        if not claim.exists() or (os.readlink(claim) == database and str(runtime) != still_used):
            claim.unlink(missing_ok=True)
    prune(Path(root))


def prune(root: Path) -> None:
    for runtime in root.glob("runtimes/*"):
        if not any(runtime.glob("claims/*")):
            _remove_if_old(runtime)
    needed = {
        root / part
        for manifest in root.glob("runtimes/*/runtime.json")
        for part in json.loads(manifest.read_text())["needs"]
    }
    for shared in {*root.glob("libraries/*"), *root.glob("compiled/*")} - needed:
        _remove_if_old(shared)


def _remove_if_old(path: Path) -> None:
    try:
        if time.time() - path.stat().st_mtime < GRACE_SECONDS:
            return
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
    except FileNotFoundError:
        pass  # another install is pruning too
