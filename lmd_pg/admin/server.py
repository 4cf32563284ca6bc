"""The embedded server: a private cluster, reached only through a socket in a closed folder."""

import fcntl
import hashlib
import os
import pwd
import shlex
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import psycopg
from psycopg import sql
from psycopg.conninfo import make_conninfo

from lmd_pg.admin import postgres
from lmd_pg.core.errors import NOT_READY, LmdError

SYSTEM_HOME = Path("/var/lib/lmd")
SYSTEM_ACCOUNT = "lmd-server"
SUPERUSER = "postgres"
DATABASE = "lmd"
PORT = 5432  # only names the socket file: nothing listens on TCP
LONGEST_SOCKET_FOLDER = 85  # a socket's whole path must fit in about 100 bytes

SETTINGS = {"shared_buffers": "256MB", "work_mem": "32MB", "max_wal_size": "2GB"}


def default_home() -> Path:
    if chosen := os.environ.get("LMD_HOME"):
        return Path(chosen).expanduser()
    if os.geteuid() == 0:
        return SYSTEM_HOME  # the account that the server runs as cannot enter /root
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "lmd"


class EmbeddedServer:
    """The cluster in `home`/server. It is made on its first start."""

    def __init__(self, home: Path | None = None) -> None:
        self.home = (home or default_home()).resolve()
        self.folder = self.home / "server"
        self.data = self.folder / "data"
        self.log = self.folder / "log"

    @property
    def socket_folder(self) -> Path:
        path = os.fsencode(self.folder)
        if len(path) <= LONGEST_SOCKET_FOLDER and b"," not in path:  # libpq splits hosts on ","
            return self.folder
        return Path("/tmp") / f"lmd-{hashlib.sha256(path).hexdigest()[:16]}"

    def dsn(self, database: str = DATABASE) -> str:
        host = str(self.socket_folder)
        return make_conninfo(host=host, port=PORT, user=SUPERUSER, dbname=database)

    def environment(self) -> dict[str, str]:
        """Variables that keep a client on this server, whatever database or role it names."""
        elsewhere = ("PGHOSTADDR", "PGSERVICE")
        kept = {name: value for name, value in os.environ.items() if name not in elsewhere}
        here = {"PGHOST": str(self.socket_folder), "PGPORT": str(PORT)}
        return {**kept, **here, "PGUSER": SUPERUSER, "PGDATABASE": DATABASE}

    def exists(self) -> bool:
        return (self.data / "PG_VERSION").exists()

    def is_running(self) -> bool:
        if not (self.data / "postmaster.pid").exists():
            return False
        return self._run("pg_ctl", "status", "-D", self.data).returncode == 0

    def program(self, name: str) -> Path:
        return self._postgres.programs / name

    def start(self, settings: Mapping[str, str] | None = None) -> bool:
        """Make sure that it runs. False if it already did."""
        with self._locked():
            if self.is_running():
                return False
            self.program("postgres")  # say what is missing before anything is made
            self._make_private(self.folder)
            self._make_private(self.socket_folder)
            if not self.exists():
                self._create()
            self._launch({**SETTINGS, **(settings or {})})
            self._create_database()
            return True

    def stop(self) -> bool:
        """Stop it, ending open sessions. False if it was not running."""
        if not self.is_running():
            return False
        self._check("stop", self._run("pg_ctl", "stop", "-D", self.data, "-m", "fast", "-w"))
        return True

    @cached_property
    def _postgres(self) -> postgres.Postgres:
        major = int((self.data / "PG_VERSION").read_text()) if self.exists() else None
        return postgres.choose(major)

    @cached_property
    def _account(self) -> pwd.struct_passwd:
        return _system_account() if os.geteuid() == 0 else pwd.getpwuid(os.geteuid())

    @contextmanager
    def _locked(self) -> Iterator[None]:
        if not self.home.exists():
            self.home.mkdir(parents=True, exist_ok=True)
            self.home.chmod(0o755)
        descriptor = os.open(self.home, os.O_RDONLY)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            yield
        finally:
            os.close(descriptor)

    def _make_private(self, folder: Path) -> None:
        """Make the folder, closed to other users: whoever can enter it is the superuser."""
        try:
            folder.mkdir(mode=0o700)
            os.chown(folder, self._account.pw_uid, -1, follow_symlinks=False)
        except FileExistsError:
            pass
        if folder.is_symlink() or folder.lstat().st_uid != self._account.pw_uid:
            raise LmdError(
                f"{folder} does not belong to {self._account.pw_name}",
                hint="Remove it, or set LMD_HOME to another folder.",
                sqlstate=NOT_READY,
            )
        folder.chmod(0o700)
        if self._run_as_server(["test", "-w", folder]).returncode != 0:
            raise LmdError(
                f"the server runs as {self._account.pw_name}, who cannot reach {folder}",
                hint="Set LMD_HOME to a folder whose parents others may enter, such as /srv/lmd.",
                sqlstate=NOT_READY,
            )

    def _create(self) -> None:
        draft = self.folder / "data.new"  # so that an interrupted start leaves no half cluster
        shutil.rmtree(draft, ignore_errors=True)
        options = ["--encoding=UTF8", "--locale=C.UTF-8", "--auth-local=trust", "--no-sync"]
        made = self._run("initdb", "-D", draft, "-U", SUPERUSER, "--auth-host=reject", *options)
        self._check("be created", made)
        draft.rename(self.data)

    def _launch(self, settings: Mapping[str, str]) -> None:
        private = {
            "listen_addresses": "",
            "port": str(PORT),
            "unix_socket_directories": '"{}"'.format(str(self.socket_folder).replace('"', '""')),
            "unix_socket_permissions": "0700",
        }
        options = shlex.join(f"--{name}={value}" for name, value in {**settings, **private}.items())
        started = self._run("pg_ctl", "start", "-D", self.data, "-l", self.log, "-w", "-o", options)
        self._check("start", started)

    def _create_database(self) -> None:
        # Or PGHOSTADDR would lead to another server, and PGOPTIONS might forbid writing.
        own: dict[str, Any] = {"hostaddr": "", "options": "", "client_encoding": "utf8"}
        with psycopg.connect(self.dsn("postgres"), autocommit=True, **own) as connection:
            known = connection.execute("SELECT 1 FROM pg_database WHERE datname = %s", [DATABASE])
            if known.fetchone() is None:
                connection.execute(sql.SQL("CREATE DATABASE {}").format(sql.Identifier(DATABASE)))

    def _run(self, program: str, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        return self._run_as_server([self.program(program), *arguments])

    def _run_as_server(self, command: list[str | Path]) -> subprocess.CompletedProcess[str]:
        account, as_root = self._account, os.geteuid() == 0
        # A bare environment: with the caller's PATH, PL/Python would adopt their virtualenv.
        home = account.pw_dir if as_root else str(Path.home())
        return subprocess.run(
            command,
            env={"PATH": "/usr/bin:/bin", "HOME": home, "LANG": "C.UTF-8"},
            cwd="/",
            user=account.pw_uid if as_root else None,
            group=account.pw_gid if as_root else None,
            extra_groups=[] if as_root else None,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )

    def _check(self, action: str, result: subprocess.CompletedProcess[str]) -> None:
        if result.returncode != 0:
            raise LmdError(
                f"the embedded server could not {action}",
                detail=result.stderr.strip(),
                hint=f"Its log is {self.log}.",
                sqlstate=NOT_READY,
            )


def _system_account() -> pwd.struct_passwd:
    """The account that runs the server for root, as which PostgreSQL refuses to run.

    It is not `postgres`, which has access to other clusters.
    """
    try:
        return pwd.getpwnam(SYSTEM_ACCOUNT)
    except KeyError:
        SYSTEM_HOME.mkdir(parents=True, exist_ok=True)
        SYSTEM_HOME.chmod(0o755)
    useradd = shutil.which("useradd") or "/usr/sbin/useradd"
    home = ["--create-home", "--home-dir", str(SYSTEM_HOME / "account")]
    options = ["--system", "--user-group", "--shell", "/usr/sbin/nologin", *home]
    added = subprocess.run([useradd, *options, SYSTEM_ACCOUNT], capture_output=True, text=True)
    try:
        return pwd.getpwnam(SYSTEM_ACCOUNT)
    except KeyError:
        raise LmdError(
            f"could not add the account {SYSTEM_ACCOUNT} for the embedded server to run as",
            detail=added.stderr.strip(),
            hint="Run lmd as an ordinary user, who needs no second account.",
            sqlstate=NOT_READY,
        ) from None
