"""Put this package, its libraries and its compiled code where the server's Python finds them.

Everything goes through the connection and is written by the server itself (see store.py). So the
server may be remote, and nothing that its user can write is ever loaded by the installer.
"""

import ast
import hashlib
import json
import tempfile
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

import psycopg

from lmd_pg.adapters.connections import own_transaction
from lmd_pg.admin import libraries
from lmd_pg.admin.resources import PACKAGE
from lmd_pg.admin.versions import package_version
from lmd_pg.core.errors import NOT_READY, LmdError

OLDEST_PYTHON = (3, 11)
PIECE_BYTES = 8 << 20

_STORE_FUNCTION = """
CREATE OR REPLACE FUNCTION pg_temp.lmd_store(source text, action text, arguments text, data bytea)
RETURNS text LANGUAGE plpython3u AS $$
import json
if not SD:
    exec(compile(source, "store.py", "exec"), SD)
try:
    return json.dumps(SD[action](*json.loads(arguments), *([] if data is None else [data])))
except OSError as error:
    plpy.error(str(error), sqlstate="58030")
$$"""


class Store:
    """Calls the functions of store.py inside the server."""

    def __init__(self, connection: psycopg.Connection[Any]) -> None:
        self._connection = connection
        self._source = (PACKAGE / "admin/store.py").read_text(encoding="utf-8")
        connection.execute(_STORE_FUNCTION)
        catalog = connection.execute(
            "SELECT pg_catalog.pg_relation_filepath('pg_catalog.pg_class')"
        )
        self.database_folder = str(PurePosixPath(catalog.fetchall()[0][0]).parent)

    def close(self) -> None:
        """Before the transaction ends, or a pooler would hand the function to its next client."""
        self._connection.execute("DROP FUNCTION pg_temp.lmd_store")

    def call(self, action: str, *arguments: object, data: bytes | None = None) -> Any:
        parameters = [self._source, action, json.dumps(arguments), data]
        try:
            answer = self._connection.execute(
                "SELECT pg_temp.lmd_store(%s, %s, %s, %b)", parameters
            )
        except psycopg.errors.IoError as error:
            raise LmdError(
                f"the server cannot write its runtime: {error.diag.message_primary}",
                hint="Name a folder that the server's user can write, with --runtime-dir.",
                sqlstate=NOT_READY,
            ) from None
        return json.loads(answer.fetchall()[0][0])

    def send(self, folder: str, files: Mapping[str, Path | bytes]) -> None:
        """Leave a zip file of `files` beside `folder`, for `unpack` or `seed`."""
        with tempfile.TemporaryFile() as stream:
            with zipfile.ZipFile(stream, "w") as archive:
                for name, content in files.items():
                    data = content if isinstance(content, bytes) else content.read_bytes()
                    archive.writestr(name, data)
            stream.seek(0)
            while piece := stream.read(PIECE_BYTES):
                self.call("receive", folder, stream.tell() - len(piece), data=piece)


def deploy(
    connection: psycopg.Connection[Any],
    root: str | None,
    precompile: bool,
    report: Callable[[str], None],
) -> str:
    """Send what the server lacks, and return the runtime's folder there."""
    from lmd_pg.core import precompiled

    store = Store(connection)
    if root and not PurePosixPath(root).is_absolute():
        raise LmdError(
            f'the runtime folder "{root}" is not an absolute path',
            hint="Give its whole path on the server's machine.",
        )
    target = libraries.Target(**store.call("describe", root or _present_root(connection, store)))
    _check_python(target)
    shared = f"libraries/{libraries.name(target)}"
    if not store.call("verify", f"{target.root}/{shared}"):
        report(f"Giving the server NumPy and Numba for its Python {target.python}")
        with tempfile.TemporaryDirectory() as scratch:
            store.send(f"{target.root}/{shared}", libraries.files(target, Path(scratch)))
        store.call("unpack", f"{target.root}/{shared}", {})

    caches = {package: precompiled.cache_of(package) for package in precompiled.COMPILED_PACKAGES}
    compiled = [f"compiled/{cache.name}" for cache in caches.values()]
    files = _package_files(target, [shared, *compiled])
    folder = f"{target.root}/runtimes/{package_version().release}-{_digest(files)}"
    if not store.call("verify", folder):
        store.send(folder, files)
        store.call("unpack", folder, {"libraries": f"../../{shared}", "compiled": "../../compiled"})
    store.call("activate", folder, store.database_folder)
    if precompile:
        _fill_caches(store, target, caches, report)
        store.call("preload")
    store.close()
    return folder


def release(connection: psycopg.Connection[Any], folder: str, *, keep: bool) -> None:
    """Free the runtimes that this database used before; without `keep`, `folder` as well."""
    root = str(PurePosixPath(folder).parent.parent)
    with own_transaction(connection, {"statement_timeout": "0"}):
        store = Store(connection)
        store.call("release", root, store.database_folder, folder if keep else None)
        store.close()


def present_folder(connection: psycopg.Connection[Any]) -> str | None:
    """The runtime that the database's functions load, read without running any of them."""
    found = connection.execute(
        "SELECT substring(prosrc FROM 'folder = ([^\n]*)') FROM pg_catalog.pg_proc"
        " WHERE oid = to_regprocedure('lmd_internal.load_runtime()') AND prolang ="
        " (SELECT oid FROM pg_catalog.pg_language WHERE lanname = 'plpython3u')"
    ).fetchone()
    return ast.literal_eval(found[0]) if found and found[0] else None


def _present_root(connection: psycopg.Connection[Any], store: Store) -> str | None:
    """The root folder of the last install, or None if it is gone, as after a restore."""
    folder = present_folder(connection)
    root = str(PurePosixPath(folder).parent.parent) if folder else None
    return root if root and store.call("is_writable", root) else None


def _check_python(target: libraries.Target) -> None:
    if tuple(map(int, target.python.split("."))) < OLDEST_PYTHON:
        raise LmdError(
            "the server's Python is {}; lmd needs {}.{}".format(target.python, *OLDEST_PYTHON),
            hint="Leave solving to `lmd solve` and `lmd worker`: lmd install --no-plpython",
            sqlstate=NOT_READY,
        )


def _package_files(target: libraries.Target, needs: list[str]) -> dict[str, bytes]:
    files = {
        str(file.relative_to(PACKAGE.parent)): file.read_bytes()
        for file in sorted(PACKAGE.rglob("*.py"))
    }
    manifest = {**package_version()._asdict(), "python": target.python, "needs": needs}
    return {**files, "runtime.json": json.dumps(manifest).encode()}


def _digest(files: Mapping[str, bytes]) -> str:
    digest = hashlib.sha256()
    for name, content in files.items():
        digest.update(name.encode() + hashlib.sha256(content).digest())
    return digest.hexdigest()[:12]


def _fill_caches(
    store: Store, target: libraries.Target, ours: dict[str, Path], report: Callable[[str], None]
) -> None:
    """Compile once for both sides where they are alike; the server then finds nothing to do."""
    from lmd_pg.admin.compiling import compile_missing
    from lmd_pg.core import precompiled

    theirs = {package: f"{target.root}/compiled/{cache.name}" for package, cache in ours.items()}
    marker = precompiled.marker_name(target.python)
    cold = [package for package in ours if not store.call("keep", f"{theirs[package]}/{marker}")]
    if target.runs_our_compiled_code():
        compile_missing(cold)
        for package in cold:
            store.send(theirs[package], {f.name: f for f in ours[package].glob("*.nb[ic]")})
            store.call("seed", theirs[package])
    elif cold:
        report(precompiled.NOTICE)
    for package in cold:
        store.call("warm_up", package)
