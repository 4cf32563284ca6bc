import os
import pwd
import stat
import subprocess
import sys

import psycopg
import pytest

from lmd_pg.admin import postgres
from lmd_pg.admin.locate import named_dsn
from lmd_pg.admin.resources import PACKAGE
from lmd_pg.admin.server import EmbeddedServer
from lmd_pg.core.errors import LmdError


def test_start_stop_dsn_and_psql(home, lmd, monkeypatch):
    # Too long for a socket's path, and awkward for shells and libpq.
    monkeypatch.setenv("LMD_HOME", str(home / ("it's a long, long name " * 4)))
    try:
        assert "not running" in lmd("server", "stop").out
        assert "Started" in lmd("server", "start").out
        assert "is running" in lmd("server", "start").out
        dsn = lmd("server", "dsn").out.strip()
        with psycopg.connect(dsn) as connection:
            connection.execute("CREATE TABLE kept AS SELECT 42")
        assert "lmd is not installed" in lmd("doctor").out
        assert "Stopped" in lmd("server", "stop").out
        with pytest.raises(psycopg.OperationalError):
            psycopg.connect(dsn)
        assert "is not running" in lmd("doctor").out

        command = [sys.executable, "-m", "lmd_pg", "server", "psql", "-XAtc", "TABLE kept"]
        assert subprocess.check_output(command, cwd=PACKAGE.parent, text=True) == "42\n"
    finally:
        EmbeddedServer().stop()


def test_other_local_users_cannot_enter(server):
    with psycopg.connect(server.dsn()) as connection:
        assert connection.execute("SHOW listen_addresses").fetchone() == ("",)
    for path in (server.socket_folder, *server.socket_folder.glob(".s.PGSQL.*")):
        assert stat.S_IMODE(path.stat().st_mode) & 0o077 == 0
    if os.geteuid() == 0:  # only root can try it as somebody else
        nobody = pwd.getpwnam("nobody")
        attempt = subprocess.run(
            [server.program("psql"), "-Xc", "SELECT 1", server.dsn()],
            user=nobody.pw_uid,
            group=nobody.pw_gid,
            extra_groups=[],
            cwd="/",
            env={},
            capture_output=True,
            text=True,
        )
        assert "Permission denied" in attempt.stderr


def test_a_link_in_place_of_the_folder_is_refused(home, tmp_path):
    (home / "server").symlink_to(tmp_path)
    with pytest.raises(LmdError, match="does not belong to"):
        EmbeddedServer(home).start()
    assert not any(tmp_path.iterdir())


def test_the_newest_major_with_every_extension_is_chosen(tmp_path, monkeypatch):
    def fake(major, *extensions):
        (tmp_path / f"{major}/extension").mkdir(parents=True)
        for name in extensions:
            (tmp_path / f"{major}/extension/{name}.control").touch()
        return postgres.Postgres(major, tmp_path, tmp_path / str(major))

    versions = [fake(17, "postgis"), *(fake(n, *postgres.DEBIAN_PACKAGES) for n in (16, 15))]
    monkeypatch.setattr(postgres, "installed", lambda: versions)
    assert postgres.choose().major == 16
    with pytest.raises(LmdError, match="lacks pgrouting, plpython3u") as refusal:
        postgres.choose(17)
    assert "apt-get install postgresql-17-pgrouting postgresql-plpython3-17" in refusal.value.hint


def test_the_flag_comes_before_lmd_dsn_and_that_before_libpq(monkeypatch):
    assert named_dsn(None) is None
    monkeypatch.setenv("PGDATABASE", "from_libpq")
    assert named_dsn(None) == ""
    monkeypatch.setenv("LMD_DSN", "dbname=from_variable")
    assert named_dsn(None) == "dbname=from_variable"
    assert named_dsn("dbname=from_flag") == "dbname=from_flag"
