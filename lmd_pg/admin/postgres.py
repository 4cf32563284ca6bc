"""Finding PostgreSQL's programs on this machine."""

import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from lmd_pg.admin.resources import PACKAGE
from lmd_pg.core.errors import NOT_READY, LmdError

OLDEST_MAJOR = 15
DEBIAN_PACKAGES = {
    "postgis": "postgresql-{major}-postgis-3",
    "pgrouting": "postgresql-{major}-pgrouting",
    "plpython3u": "postgresql-plpython3-{major}",
}


@dataclass(frozen=True)
class Postgres:
    """One installed major version."""

    major: int
    programs: Path
    shared: Path

    def is_usable(self) -> bool:
        return self.major >= OLDEST_MAJOR and (self.programs / "initdb").exists()

    def missing_extensions(self) -> list[str]:
        folder = self.shared / "extension"
        return [name for name in DEBIAN_PACKAGES if not (folder / f"{name}.control").exists()]


def package_hint(extensions: list[str], major: int) -> str:
    packages = " ".join(DEBIAN_PACKAGES[name].format(major=major) for name in extensions)
    return f"On Debian or Ubuntu, run on the server's machine: sudo apt-get install {packages}"


def installed() -> list[Postgres]:
    """Debian's side-by-side versions and the one on PATH, newest first."""
    found = [
        Postgres(int(folder.name), folder / "bin", Path("/usr/share/postgresql") / folder.name)
        for folder in Path("/usr/lib/postgresql").glob("*")
        if folder.name.isdigit()
    ]
    if pg_config := shutil.which("pg_config"):
        answer = subprocess.run(
            [pg_config, "--version", "--bindir", "--sharedir"], capture_output=True, text=True
        )
        if answer.returncode == 0:
            version, programs, shared = answer.stdout.splitlines()
            major = version.split()[1].partition(".")[0]
            if major.isdigit():
                found.append(Postgres(int(major), Path(programs), Path(shared)))
    servers = {postgres for postgres in found if postgres.is_usable()}
    return sorted(servers, key=lambda postgres: -postgres.major)


def choose(major: int | None = None) -> Postgres:
    """The newest version that has every extension; or `major`, for an existing cluster."""
    candidates = [postgres for postgres in installed() if major in (None, postgres.major)]
    if not candidates:
        wanted = f"PostgreSQL {OLDEST_MAJOR} or later" if major is None else f"PostgreSQL {major}"
        raise LmdError(
            f"the embedded server needs {wanted}, which is not installed on this machine",
            hint=f"On Debian or Ubuntu, run `sh {PACKAGE}/admin/install-packages.sh`. "
            "Or name your own server with --dsn.",
            sqlstate=NOT_READY,
        )
    best = min(candidates, key=lambda postgres: len(postgres.missing_extensions()))
    if missing := best.missing_extensions():
        raise LmdError(
            f"PostgreSQL {best.major} on this machine lacks {', '.join(missing)}",
            hint=package_hint(missing, best.major),
            sqlstate=NOT_READY,
        )
    return best
