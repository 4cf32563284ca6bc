import json
import os
import shutil
import time
from pathlib import Path

import psycopg
import pytest

from lmd_pg import __version__
from lmd_pg.admin import libraries, runtime, store
from lmd_pg.admin.install import install
from lmd_pg.core.errors import LmdError


def version(dsn):
    with psycopg.connect(dsn) as connection:
        return connection.execute("SELECT lmd.version()").fetchone()[0]


def test_version_names_schema_and_runtime(dsn):
    assert version(dsn)["schema"] == version(dsn)["runtime"] == __version__


def test_a_runtime_of_another_version_is_refused_until_the_next_install(db, dsn):
    db.execute(
        "CREATE OR REPLACE FUNCTION lmd_internal.schema_version(OUT release text,"
        " OUT revision text) LANGUAGE sql"
        " AS $$ SELECT '0.0.1', version_num FROM lmd_internal.alembic_version $$"
    )
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState) as refusal:
        version(dsn)
    message = refusal.value.diag.message_primary
    assert f"runtime is version {__version__}" in message
    assert "schema is version 0.0.1" in message
    assert "lmd install" in refusal.value.diag.message_hint
    install(dsn, precompile=False)
    assert version(dsn)["schema"] == __version__


def test_a_moved_damaged_or_lost_runtime_is_explained_and_mended(db, dsn, server, lmd):
    db.execute("SELECT lmd.version()")
    root = server.folder / "a $$ 'quoted\" földer"
    folder = Path(install(dsn, runtime_dir=str(root), precompile=False).runtime)
    assert folder.is_relative_to(root)
    with pytest.raises(psycopg.Error, match="Open a new connection"):
        db.execute("SELECT lmd.version()")

    for lost, words in [(folder / "lmd_pg/admin", "is damaged"), (root, "cannot read")]:
        shutil.rmtree(lost)
        diagnosis = lmd("doctor", "--dsn", dsn)
        assert diagnosis.code == 1
        assert words in diagnosis.out
        assert "lmd install" in diagnosis.out
        install(dsn, precompile=False)
        assert version(dsn)["runtime"] == __version__


@pytest.mark.parametrize(
    ("folder", "words"), [("relative", "not an absolute path"), ("{}/log/in", "cannot write")]
)
def test_an_unusable_runtime_folder_changes_nothing(db, dsn, server, folder, words):
    before = runtime.present_folder(db)
    with pytest.raises(LmdError, match=words):
        install(dsn, runtime_dir=folder.format(server.folder))
    assert runtime.present_folder(db) == before


def test_libraries_are_fetched_for_a_server_with_another_python(tmp_path, monkeypatch):
    pip = tmp_path / "python"
    pip.write_text(f'#!/bin/sh\necho "$@" >{tmp_path}/asked; echo no index >&2; exit 1\n')
    pip.chmod(0o755)
    monkeypatch.setattr(libraries.sys, "executable", str(pip))
    target = libraries.Target("/runtime", "3.99", "aarch64", ["glibc", "2.28"], "elsewhere")
    with pytest.raises(LmdError, match=r"server's Python 3\.99") as refusal:
        libraries.files(target, tmp_path)
    assert refusal.value.detail == "no index"
    asked = (tmp_path / "asked").read_text().split()
    assert {"--python-version=3.99", "--platform=manylinux_2_28_aarch64"} <= set(asked)
    assert "--platform=manylinux_2_29_aarch64" not in asked


def test_pruning_spares_what_is_claimed_or_new(tmp_path):
    long_ago = time.time() - 2 * store.GRACE_SECONDS
    (tmp_path / "database").mkdir()
    for name in ("claimed", "dropped", "unclaimed", "new"):
        folder = tmp_path / "runtimes" / name
        (folder / "claims").mkdir(parents=True)
        (folder / "runtime.json").write_text(json.dumps({"needs": [f"compiled/{name}"]}))
        (tmp_path / "compiled" / name).mkdir(parents=True)
        os.utime(tmp_path / "compiled" / name, (long_ago, long_ago))
        if name != "new":
            os.utime(folder, (long_ago, long_ago))
    (tmp_path / "runtimes/claimed/claims/a").symlink_to(tmp_path / "database")
    (tmp_path / "runtimes/dropped/claims/b").symlink_to(tmp_path / "dropped database")

    store.release(str(tmp_path), "another database", None)

    for kind in ("runtimes", "compiled"):
        assert {folder.name for folder in (tmp_path / kind).iterdir()} == {"claimed", "new"}
